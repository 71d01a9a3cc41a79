//! Routes with several hops, detours, and the flags that change them.

use retype::{Code, Database, Limit, Limits, Route};
use retype_db::{CalculusId, RootDatabase};
use retype_translate::{Detached, Itinerary, translate_detached};

use crate::{Program, calculus};

/// The second component of `size` is copied into the `eval`, and brings `base` with it.
const COPIES: &str = "dialect let
let base = 40
let size = (fun (n : Int) -> base + 2) & (fun (n : String) -> base + 2)
eval size.2 \"text\"";

const UNBOUNDED: &str = r"dialect full
let cast = /\(up : Bool |> Bool). up<true>";

fn id(name: &str) -> CalculusId {
    *retype_translate::CALCULI.iter().find(|it| it.name() == name).unwrap()
}

#[test]
fn a_copy_of_a_definition_can_use_what_the_original_does() {
    let source = Program::new("f", COPIES);
    for to in ["xmlf", "fip", "fc", "emlf", "imlf", "fcc", "fth", "f"] {
        let image = Program::new(to, &source.along(&source.route(to).simplify(true)));
        assert_eq!(image.values(), ["42"], "{to}");
    }
    let report = source.db.verify(source.file, &Default::default(), &mut |_, _| {}).unwrap();
    assert!(!report.is_broken());
}

#[test]
fn a_detached_copy_can_too() {
    let mut db = RootDatabase::default();
    let text = COPIES.replace("eval", "let it =");
    let file = db.set_file("main.f".as_ref(), id("f"), &text);
    let detach = |it: retype_translate::Translated<'_>| {
        let references = retype_db::lower(&db, it.item).references.iter();
        let references = references.filter_map(|used| used.symbol(&db)).collect();
        Detached {
            symbol: it.item.symbol(&db).unwrap(),
            definition: it.definition,
            ty: it.ty,
            references,
        }
    };
    let mut items: Vec<_> =
        retype_translate::translate(&db, file, &[]).unwrap().into_iter().map(detach).collect();
    let dialect = retype_db::dialect(&db, file);
    for edge in Itinerary::new(id("f"), (id("xmlf"), None)).edges(dialect, &[]).unwrap() {
        items = translate_detached(&items, edge, Limits::default()).unwrap();
    }
    let last = items.last().unwrap();
    let names: Vec<_> = last.references.iter().map(|it| it.name.as_str()).collect();
    assert_eq!(names, ["size", "base"]);
    assert_eq!(id("xmlf").show(last.ty.as_ref().unwrap(), Default::default()).unwrap(), "Int");
}

#[test]
fn a_detour_reaches_a_named_dialect_and_names_no_calculus_that_was_not_asked_for() {
    let source = Program::new("fip", UNBOUNDED);
    for to in ["fth:nohide", "fcc:flat", "fcc", "fc", "emlf:shallow"] {
        let output = source.translate(to);
        assert!(!output.contains("xMLF"), "{output}");
        assert_eq!(source.image(to).errors(), "");
    }
    assert!(source.translate("fcc").contains("closed: it does not take the dialect `full`\n"));
    assert!(source.translate("xmlf").contains("has no counterpart in xMLF\n"));

    let refusal = source.db.translate(source.file, &source.route("fcc").direct(true)).unwrap_err();
    let error = &refusal.diagnostics[0];
    assert_eq!(error.message, "this has no direct translation into F_cc");
    assert_eq!(error.notes, ["the direct route does not take the dialect `full`"]);
}

#[test]
fn a_refusal_has_the_edge_that_refused() {
    let mut db = RootDatabase::default();
    let file = db.set_file("main.fcc".as_ref(), id("fcc"), "val stream : mu s. Int * s");
    let refusal = Itinerary::new(id("fcc"), (id("xmlf"), None)).follow(&db, file).unwrap_err();
    assert_eq!(refusal.edge.map(|edge| (edge.from().0, edge.to().0)), Some((id("fcc"), id("f"))));
    assert_eq!(refusal.errors[0].message, "this has no translation into xMLF");
}

#[test]
fn simplifying_keeps_to_a_side_dialect_that_is_asked_for() {
    let text = r"dialect weak
let late = (/\(c : Bool |> Bool). <>)<(2 == 3)>
let plain = <><7>";
    let source = Program::new("fip", text);
    let output = source.along(&source.route("fip:weak").simplify(true));
    // In xMLF this is `/\a. 1 == 0` once it is simplified, and weak F_ι abstracts over values alone.
    let earlier = Program::new("xmlf", "let it = (1 == 0) [intro]");
    assert!(earlier.along(&earlier.route("fip:weak").simplify(true)).contains("dialect weak"));
    assert!(output.contains("let plain = 7"), "{output}");
    assert_eq!(Program::new("fip", &output).types(), source.types());
}

#[test]
fn a_wrapper_is_no_value_of_the_weak_dialect() {
    let source = Program::new("xmlf", r"let first = /\(a >= Int). fst");
    let refusal = source.db.translate(source.file, &source.route("fip:weak")).unwrap_err();
    assert_eq!(refusal.diagnostics[0].code, Code::OutsideDomain);
    assert_eq!(Program::new("f", r"let first = /\a. fst").image("fip:weak").errors(), "");
}

#[test]
fn simplifying_stops_at_the_limit_on_terms() {
    // Each level makes the coercion twice as large, or twenty times.
    for copies in [2, 20] {
        let step = format!("{}c{}", "c<".repeat(copies - 1), ">".repeat(copies - 1));
        let nest = |inner, _| format!(r"(/\(c : Int |> Int). {inner}) {{{step}}}");
        let term = (0..40).fold("c<0>".to_owned(), nest);
        let mut source =
            Program::new("fip", &format!("dialect full\nlet big = /\\(c : Int |> Int). {term}"));
        source.db.set_limits(Limits::default().with(Limit::TermSize, 5000));
        let refusal =
            source.db.translate(source.file, &source.route("f").simplify(true)).unwrap_err();
        assert_eq!(refusal.diagnostics[0].code, Code::Limit);
        assert_eq!(
            refusal.diagnostics[0].help.as_deref(),
            Some("`--max-term-size` raises the limit")
        );
    }
}

#[test]
fn text_that_is_nested_too_deeply_to_be_read_is_not_printed() {
    let mut source = Program::new("emlf", &format!("let ones = [{}1]", "1, ".repeat(200)));
    source.db.set_limits(Limits::default().with(Limit::Nesting, 100));
    assert_eq!(source.errors(), "");
    let refusal = source.db.translate(source.file, &source.route("xmlf")).unwrap_err();
    let error = &refusal.diagnostics[0];
    assert_eq!((error.code, error.primary.location.start), (Code::Limit, (1, 5)));
    assert_eq!(error.help.as_deref(), Some("`--max-nesting` raises the limit"));
}

#[test]
fn the_smallest_dialect_is_not_declared_where_it_reduces_otherwise() {
    let text =
        "eval (fun (n : Int) (w : [Int |> String]) -> assume same = w in (n :> String)) (2 * 3)";
    let source = Program::new("fth", text);
    assert_eq!(source.values(), ["fun w -> assume same = w in hide same in 6"]);
    assert_eq!(source.image("fth").values(), source.values());
    let unhidden = Program::new("fth", &format!("dialect nohide\n{text}"));
    assert_eq!(unhidden.image("fth").values(), unhidden.values());
}

#[test]
fn invisible_characters_stay_escaped() {
    let text = r#""\u{200b}é\u{2066}\u{2029}\u{ad}🙂\u{e0041} \u{0}""#;
    let source = Program::new("emlf", &format!("eval {text}"));
    assert_eq!(source.values(), [text]);
    assert!(source.translate("f").contains(text));
}

#[test]
fn importing_a_larger_dialect_is_accepted_with_a_warning() {
    let cases = [
        ("emlf", "ml", "full", true),
        ("emlf", "full", "ml", false),
        ("fip", "weak", "parametric", true),
        ("fip", "parametric", "weak", true),
        ("fip", "weak", "eta", false),
        ("fip", "full", "weak", false),
        ("fip", "x", "mux", true),
        ("fip", "mux", "x", false),
        ("fip", "x", "eta", true),
        ("fip", "eta", "x", true),
        ("fip", "weak", "x", true),
        ("fip", "parametric", "mux", false),
    ];
    for (name, ours, theirs, warns) in cases {
        let mut db = Database::new();
        db.set_file(
            format!("lib.{name}"),
            calculus(name),
            &format!("dialect {theirs}\nlet one = 1"),
        );
        let text = format!("dialect {ours}\nimport \"lib.{name}\"\neval one");
        let file = db.set_file(format!("main.{name}"), calculus(name), &text);
        assert_eq!(db.run(file).unwrap(), [Ok("1".to_owned())]);
        assert!(
            db.translate(file, &Route::find(calculus(name), &[], calculus("f")).unwrap()).is_ok()
        );
        let found =
            db.source_warnings(file).into_iter().map(|it| (it.code, it.primary.location.start));
        assert!(found.eq(warns.then_some((Code::LargerImport, (2, 8)))), "{ours} imports {theirs}");
    }
}

#[test]
fn a_group_whose_own_type_is_refused_says_why() {
    for text in ["let rec k x = k and other x = x", "let rec a x = fst (1, b) and b x = (a, b)"] {
        let source = Program::new("mlsub", text);
        let refusal = source.db.translate(source.file, &source.route("f")).unwrap_err();
        assert_eq!(refusal.diagnostics[0].code, Code::OutsideDomain, "{text}");
    }
}
