//! The commands that read a file and print a result.

use std::io::Read;
use std::path::Path;

use expect_test::expect;

use crate::Folder;

#[test]
fn the_tour_goes_to_system_f_and_keeps_its_values() {
    let tour = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data/examples/tour.emlf");
    let folder = Folder::with(&[("tour.emlf", &std::fs::read_to_string(tour).unwrap())]);
    let translated = folder.run("translate tour.emlf --to f");
    assert_eq!((translated.status, translated.err.as_str()), (0, ""));
    assert!(translated.out.starts_with("-- Route: emlf -> xmlf -> fc -> f"));
    assert_eq!(folder.pipe("check - --from f", &translated.out).status, 0);
    let values = folder.run("run tour.emlf").out;
    assert!(values.starts_with("20\n"));
    assert_eq!(folder.pipe("run - --from f", &translated.out).out, values);
}

#[test]
fn check_prints_types_on_one_stream_and_errors_on_the_other() {
    let folder = Folder::with(&[
        ("a.emlf", "let id x = x\nlet bad = 1 2\nlet one = id 1"),
        ("b.f", "let two = 2"),
    ]);
    let checked = folder.run("check a.emlf b.f");
    assert_eq!(
        (checked.status, checked.out.as_str()),
        (1, "id : forall a. a -> a\none : Int\ntwo : Int\n")
    );
    assert!(checked.err.starts_with("error[E0102]") && !checked.err.contains('\u{1b}'));
}

#[test]
fn json_is_one_object() {
    let folder = Folder::with(&[("a.emlf", "let id x = x\nlet bad = \"é\\\"\" + 1")]);
    let checked = folder.run("check --format json a.emlf");
    assert_eq!((checked.status, checked.err.as_str()), (1, ""));
    expect![[r#"
        {"definitions":[{"name":"id","type":"forall a. a -> a"},
        {"name":"bad","type":null}],
        "diagnostics":[{"severity":"error","code":"E0101","message":"expected `Int`, found `String`","file":"a.emlf","line":2,"column":11,"end_line":2,"end_column":16,"labels":[{"message":"this has type `String`","file":"a.emlf","line":2,"column":11,"end_line":2,"end_column":16},
        {"message":"`+` works on `Int`","file":"a.emlf","line":2,"column":17,"end_line":2,"end_column":18}],
        "notes":[],
        "help":null,"edits":[]}]}
    "#]].assert_eq(&checked.out.replace("},{", "},\n{").replace("],\"", "],\n\""));
}

#[test]
fn output_replaces_its_file_only_on_success() {
    let folder =
        Folder::with(&[("good.emlf", "let x = 1"), ("bad.emlf", "let x = y"), ("out.f", "old")]);
    assert_eq!(folder.run("translate bad.emlf --to f -o out.f").status, 1);
    assert_eq!(folder.read("out.f"), "old");
    let written = folder.run("translate good.emlf --to f:plain -o out.f");
    assert_eq!((written.status, written.out.as_str()), (0, ""));
    assert!(folder.read("out.f").ends_with("let x = 1\n"));
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 3);
}

#[test]
fn via_chooses_the_route() {
    let translated =
        Folder::with(&[]).pipe("translate - --from xmlf --to lam --via f,xmlf", "let x = 1");
    assert!(
        translated.out.starts_with("-- Route: xmlf -> fc -> f -> xmlf -> lam"),
        "{}",
        translated.out
    );
}

#[test]
fn a_failed_eval_does_not_stop_the_others() {
    let text = "let rec loop x = loop x\neval 1\neval loop 1\neval 2";
    let ran = Folder::with(&[]).pipe("run - --from emlf --max-steps 500", text);
    assert_eq!((ran.status, ran.out.as_str()), (1, "1\n2\n"));
    assert!(ran.err.contains("limit of 500 steps") && ran.err.contains("<stdin>:3:1"));
}

#[test]
fn wrong_usage_names_its_cause() {
    let folder = Folder::with(&[("a.emlf", "let x = 1"), ("a.txt", "")]);
    folder.write("binary.f", b"\x7fELF\x02\x01\x01\0\0\0\x03");
    let commands = [
        "check missing.emlf",
        "check .",
        "check a.txt",
        "check -",
        "check binary.f",
        "translate a.emlf --to g",
        "translate a.emlf --to f:fancy",
        "translate a.emlf --to f -o missing/out.f",
        "translate a.emlf --to f --via lam",
    ];
    let report = commands.map(|args| {
        let outcome = folder.run(args);
        format!("{} {}\n", outcome.status, outcome.err.lines().next().unwrap())
    });
    expect![[r#"
        2 error: cannot read `missing.emlf`: there is no such file or folder
        2 error: cannot read `.`: it is a folder
        2 error: cannot tell the calculus of `a.txt`: give it the right extension, or use `--from` (emlf, imlf, xmlf, fc, fip, fil, fcc, fth, fsub, mlsub, f, lam)
        2 error: cannot tell the calculus of `<stdin>`: name it with `--from` (emlf, imlf, xmlf, fc, fip, fil, fcc, fth, fsub, mlsub, f, lam)
        2 error: cannot read `binary.f`: it is a binary file, not text
        2 error: invalid value 'g' for '--to <CALCULUS[:DIALECT]>': `g` is not a calculus; the calculi are emlf, imlf, xmlf, fc, fip, fil, fcc, fth, fsub, mlsub, f, lam
        2 error: invalid value 'f:fancy' for '--to <CALCULUS[:DIALECT]>': System F has no dialect `fancy`; it has `plain`, `let`
        2 error: cannot write `missing/out.f`: there is no such file or folder
        1 error: there is no translation from the untyped λ-calculus to System F; `retype routes` lists those that exist
    "#]].assert_eq(&report.concat());
}

#[test]
fn routes_lists_each_edge_with_its_theorem() {
    expect![[r#"
        emlf -> xmlf            preserves erasure  Rémy and Yakobowski's elaboration (Harnessing MLF, Theorem 2)
        xmlf -> fc              preserves erasure  Manzonetto and Tranquilli, Harnessing MLF, Lemmas 22 and 26
        fc -> f                 changes erasure    Manzonetto and Tranquilli, Harnessing MLF, Lemma 11
        f -> xmlf               preserves erasure  inclusion: System F's rules are TABS and TAPP at the bound bot
        emlf -> imlf            preserves erasure  Le Botlan and Rémy, Recasting MLF, Theorem 3
        imlf -> emlf            preserves erasure  Le Botlan and Rémy, Recasting MLF, Theorem 4
        imlf -> xmlf            preserves erasure  Rémy and Yakobowski's elaboration (Harnessing MLF, Theorem 2)
        imlf -> f:let           preserves erasure  Le Botlan and Rémy, Recasting MLF, Theorem 2 (Shallow programs)
        f:let -> f              changes erasure    let-expansion (Le Botlan and Rémy, Recasting MLF, section 3.6.1)
        f -> imlf               preserves erasure  Le Botlan and Rémy, Recasting MLF, Theorem 1
        f -> emlf               preserves erasure  Le Botlan and Rémy, Recasting MLF, Theorems 5 to 7
        emlf:ml -> emlf         preserves erasure  Le Botlan and Rémy, Recasting MLF, Theorem 8
        emlf -> emlf:ml         preserves erasure  Le Botlan and Rémy, Recasting MLF, Theorem 9 (programs that require no polymorphism)
        imlf -> imlf:simple     preserves erasure  Le Botlan and Rémy, Recasting MLF, Definition 4.5.5 (programs that require no flexible bound)
        f -> fip                preserves erasure  inclusion (Cretin and Rémy, On the Power of Coercion Abstraction, section 2.1)
        fsub -> fip             preserves erasure  Cretin and Rémy, On the Power of Coercion Abstraction, section 6
        xmlf -> fip             preserves erasure  Cretin and Rémy, On the Power of Coercion Abstraction, section 6
        fip -> xmlf             preserves erasure  Cretin and Rémy, On the Power of Coercion Abstraction, section 6 (programs in F_ι^x)
        fip -> fip:full         preserves erasure  Cretin and Rémy, On the Power of Coercion Abstraction, section 5
        fip -> f                changes erasure    Cretin and Rémy, On the Power of Coercion Abstraction, Proposition 3
        fip -> fcc              preserves erasure  Cretin and Rémy, System F with Coercion Constraints, section 7.1
        fth -> fth:nohide       changes erasure    Scherer and Rémy, Full reduction in the face of absurdity, hide-extrusion
        fth -> fcc:flat         changes erasure    Scherer and Rémy, Full reduction in the face of absurdity, from F_t to F_cc♭
        fcc -> fth:flat         changes erasure    Scherer and Rémy, Full reduction in the face of absurdity, Lemma 19 (programs without μ or coinduction)
        fcc:flat -> fcc         changes erasure    Scherer and Rémy, Full reduction in the face of absurdity, appendix A.2 (--boxing identity)
        fcc:flat -> fcc         changes erasure    Scherer and Rémy, Full reduction in the face of absurdity, appendix A.2 (--boxing pair)
        fcc:flat -> fcc         changes erasure    Scherer and Rémy, Full reduction in the face of absurdity, appendix A.2 (--boxing function)
        fth:flat -> fth         changes erasure    Scherer and Rémy, Full reduction in the face of absurdity, appendix A.2 (--boxing identity)
        fth:flat -> fth         changes erasure    Scherer and Rémy, Full reduction in the face of absurdity, appendix A.2 (--boxing pair)
        fth:flat -> fth         changes erasure    Scherer and Rémy, Full reduction in the face of absurdity, appendix A.2 (--boxing function)
        fcc -> f                changes erasure    evidence passing, which is in no paper (programs without μ or coinduction)
        emlf:guided -> emlf     preserves erasure  by definition, after Serrano, Hage, Peyton Jones and Vytiniotis, A Quick Look at Impredicativity
        mlsub -> fcc            preserves erasure  Cretin and Rémy, System F with Coercion Constraints, section 6.1
        fip -> fil              preserves erasure  Cretin and Rémy, On the Power of Coercion Abstraction, section 4
        fil -> fip              preserves erasure  Cretin and Rémy, On the Power of Coercion Abstraction, section 4
        fil -> f                changes erasure    Cretin and Rémy, On the Power of Coercion Abstraction, section 4
        emlf -> lam             preserves erasure  erasure, by definition
        imlf -> lam             preserves erasure  erasure, by definition
        xmlf -> lam             preserves erasure  erasure, by definition
        fc -> lam               preserves erasure  erasure, by definition
        fip -> lam              preserves erasure  erasure, by definition
        fil -> lam              preserves erasure  erasure, by definition
        fcc -> lam              changes erasure    erasure, and Church's encodings
        fth -> lam              changes erasure    erasure, and Church's encodings
        fsub -> lam             preserves erasure  erasure, by definition
        mlsub -> lam            preserves erasure  erasure, by definition
        f -> lam                preserves erasure  erasure, by definition
        xmlf -> f               changes erasure    Leijen, A type directed translation of MLF to System F (--compact)
    "#]].assert_eq(&Folder::with(&[]).run("routes").out);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let text = format!("let a_long_name_{} = 1\n", "x".repeat(500)).repeat(500);
    let folder = Folder::with(&[("a.emlf", &text)]);
    let mut child = folder.command("check a.emlf").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn a_question_about_types_has_an_answer_or_a_placed_error() {
    let questions = [
        "instance Int Bool --from imlf --relation instance",
        "instance Int Int --from imlf --relation abstraction",
        "instance Int Int-> --from imlf",
        "instance a b --prefix (a>=Missing)",
        "instance a b --prefix (a>=b)(b>=Int)",
        "instance Int Int --prefix a.Int->∀b",
        "instance a b --prefix (a=∀x.x->x)(b=∀x.x->x) --from emlf --relation instance",
        "unify ∀a.a->a (∀b.b->b)->(∀b.b->b)",
        "unify a->a Int->b",
        "unify Int->a Bool->a",
        "members a->a Int->Int",
        "members a->a Int->Bool",
        "members List(forall(a>=∀b.b->b).a->a)",
    ];
    let report = questions.map(|args| {
        let outcome = Folder::with(&[]).run(args);
        let lines: Vec<_> = outcome.out.lines().chain(outcome.err.lines()).take(2).collect();
        format!("{} {}\n", outcome.status, lines.join(" |"))
    });
    expect![[r#"
        0 iMLF instance: no |  `Int` would have to become `Bool`, but has no quantifier at its top that allows it
        2 error: iMLF has equivalence and instance, eMLF has abstraction too, and no other calculus has any
        1 error[E0001]: expected a type, found the end of the input | --> <second>:1:4
        1 error[E0006]: unknown type `Missing` | --> <prefix>:1:5
        1 error[E0006]: the prefix binds `b` after it has used or bound it | --> <prefix>:1:1
        1 error[E0001]: expected only binders as the prefix | --> <prefix>:1:1
        0 eMLF instance: no |  `a` would have to become `forall x. x -> x`, but has no quantifier at its top that allows it, and only an annotation reveals or unshares a rigid bound
        0 forall (a = forall b. b -> b). a -> a
        0 Int -> Int |  a = Int
        1 error: the types do not unify: one has `Int` where the other has `Bool`
        0 yes
        0 no
        1 error[E0201]: the semantics covers only shallow types, and this has a flexible bound under a constructor | --> <scheme>:1:1
    "#]].assert_eq(&report.concat());
}

#[test]
fn json_is_withheld_if_a_file_cannot_be_read() {
    let checked = Folder::with(&[("a.emlf", "let x = 1")]).run("check --format json a.emlf b.emlf");
    assert_eq!((checked.status, checked.out.as_str()), (2, ""));
}

#[test]
#[cfg(unix)]
fn a_file_reached_through_a_link_is_the_same_file() {
    let main = "import \"lib.emlf\"\nlet first = t\nimport \"link.emlf\"\nlet both = [first, t]";
    let folder = Folder::with(&[("lib.emlf", "type T\nval t : T"), ("main.emlf", main)]);
    std::os::unix::fs::symlink("lib.emlf", folder.0.path().join("link.emlf")).unwrap();
    assert_eq!(folder.run("check main.emlf").out, "first : T\nboth : List T\n");
}

#[test]
fn a_theorem_that_is_known_to_fail_is_no_failure_of_ours() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../playground/programs/wedge.fip");
    let folder = Folder::with(&[
        ("wedge.fip", &std::fs::read_to_string(path).unwrap()),
        ("bad.f", "eval 1 1"),
    ]);
    let known = folder.run("verify wedge.fip");
    assert!(known.status == 0 && !known.out.contains(" 0 failed as known"), "{}", known.out);
    let statuses = [
        "verify bad.f",
        "trace bad.f",
        "explain bad.f 1",
        "explain wedge.fip missing",
        "explain E9999",
        "verify --random 1 --seed 5 --from f",
    ];
    assert_eq!(statuses.map(|args| folder.run(args).status), [1, 1, 1, 2, 2, 0]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_evaluation_that_the_system_has_no_memory_for_is_an_error() {
    let folder = Folder::with(&[("a.lam", "eval fix (fun spin x -> spin (cons 1 x)) nil\neval 2")]);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -v 300000; exec \"$0\" run a.lam", env!("CARGO_BIN_EXE_retype")]);
    let output = shell.current_dir(&folder.0).output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert!(errors.contains("the system ran out of memory"), "{errors}");
    assert_eq!((output.status.code(), output.stdout), (Some(1), b"2\n".to_vec()));
}

#[test]
fn compact_is_a_flag_of_translate_and_trace_and_is_not_mentioned_in_a_pipe() {
    let folder = Folder::with(&[("id.emlf", "let id x = x\neval id 1")]);
    let plain = folder.run("translate id.emlf --to f");
    assert_eq!((plain.status, plain.err.as_str()), (0, ""));
    assert!(plain.out.contains("(i_a : "), "{}", plain.out);
    let compact = folder.run("translate id.emlf --to f --compact").out;
    assert!(compact.ends_with("let id = /\\a. fun (x : a) -> x\neval id [Int] 1\n"), "{compact}");
    let trace = folder.run("trace id.emlf --beside f --compact").out;
    assert!(trace.contains("{|id|} [Int] 1") && trace.contains("normal      1"), "{trace}");
}
