//! Verifying, tracing and explaining.

use std::collections::BTreeSet;

use expect_test::expect;
use retype::Calculus;
use retype::lab::{
    Ending, Error, Finding, Outcome, Report, Strategy, Trace, TraceOptions, VerifyOptions,
    random_program, verify_random,
};

use crate::{Program, calculus, files_in, repository};

fn within(budget: usize) -> VerifyOptions {
    let mut options = VerifyOptions::default();
    options.budget = budget;
    options
}

impl Program {
    #[track_caller]
    fn verified(&self, options: &VerifyOptions) -> Report {
        let report = self.db.verify(self.file, options, &mut |_, _| {}).unwrap();
        assert!(!report.is_broken(), "{}", report.to_text(false));
        report
    }

    fn traced(
        &self,
        beside: Option<&str>,
        set: impl FnOnce(&mut TraceOptions),
    ) -> Result<Trace, Error> {
        let mut options = TraceOptions::default();
        set(&mut options);
        Ok(self.db.trace(self.file, &options, beside.map(|it| it.parse().unwrap()))?.remove(0))
    }

    fn rules(&self, strategy: Strategy) -> String {
        let trace = self.traced(None, |options| options.strategy = strategy).unwrap();
        let rules = trace.steps.iter().flat_map(|step| &step.redexes).map(|redex| redex.rule);
        format!("{}: {:?}", rules.collect::<Vec<_>>().join(" "), trace.ending)
    }

    fn derivation(&self) -> String {
        self.db.derivation(self.file, "it").unwrap().to_text(true)
    }
}

#[test]
fn the_extra_budget_finishes_a_pair_without_interleaving_its_halves() {
    let counts = |text: &str, budget, extra_budget| {
        let mut options = within(budget);
        (options.extra_budget, options.reduces_everywhere) = (extra_budget, false);
        let report = Program::new("lam", text).verified(&options);
        let found = finding(&report, "lam", "confluence");
        (found.outcome.clone(), found.terms)
    };
    let half = "(fun x -> x + 1) ((fun y -> y) 2)";
    let pair = format!("eval ({half}, {half})");
    let (_, alone) = counts(&format!("eval {half}"), 1000, 0);
    assert_eq!(counts(&pair, 1000, 0), (Outcome::Held, alone * alone));
    // The start, and then each term of one half beside the value of the other.
    assert_eq!(counts(&pair, 0, 1000), (Outcome::Held, 2 * alone));
    // Where it does not finish, the report is that of the budget alone.
    assert_eq!(counts(&pair, 2, 6), counts(&pair, 2, 0));
    assert_eq!(counts(&pair, 2, 0).0, Outcome::OutOfBudget);
}

#[test]
fn a_failure_in_one_half_of_a_pair_is_found_and_shown_step_by_step() {
    let (fork, plain) = ("(fun (x : Int) -> block (| true). x) (1 + 1)", "1 + 2 + 3");
    for text in [format!("eval ({fork}, {plain})"), format!("eval ({plain}, {fork})")] {
        let mut options = within(0);
        options.extra_budget = 1000;
        let report = Program::new("fcc", &text).verified(&options);
        let example = finding(&report, "fcc", "confluence").outcome.counterexample().unwrap();
        // The way to `block. 2` takes all three additions and the β-step, one at a time.
        let whole = example.reductions.iter().find(|it| it.len() == 5).expect(&text);
        assert!(whole[4].term.contains("block. 2") && whole[4].term.contains('6'), "{whole:?}");
    }
}

fn finding<'a>(report: &'a Report, route: &str, theorem: &str) -> &'a Finding {
    report.findings.iter().find(|it| it.route == route && it.theorem == theorem).unwrap()
}

#[test]
fn every_theorem_holds_on_the_test_data() {
    let folders = ["examples", "errata", "errors", "expected"];
    let paths = folders.into_iter().flat_map(|folder| files_in(&format!("test-data/{folder}")));
    let programs =
        paths.filter(|path| Calculus::of_path(path).is_some()).map(|path| Program::open(&path));
    let mut options = within(6);
    options.reduces_everywhere = false;
    // Unoptimised, the longest example alone would take several seconds. `cargo xtask verify` has it.
    let programs = programs.filter(|it| it.db.text(it.file).lines().count() < 300);
    let accepted = programs.filter(|program| program.codes().is_empty());
    let reports: Vec<_> = accepted.map(|program| program.verified(&options)).collect();
    assert!(reports.len() >= 19);
}

#[test]
fn every_theorem_holds_on_random_programs_of_each_calculus() {
    let mut checked = BTreeSet::new();
    for calculus in Calculus::all() {
        let report = verify_random(calculus, 0..6, &within(12), &mut || {}).unwrap();
        assert!(!report.is_broken(), "{}", report.to_text(false));
        checked.extend(report.findings.iter().filter(|it| it.terms > 0).map(|it| it.theorem));
    }
    assert_eq!(checked.len(), 17, "{checked:?}");
}

#[test]
fn a_small_program_is_explored_in_full_and_a_divergent_one_is_not() {
    let small = Program::new("xmlf", r"val one : Int  eval (/\a. fun (x : a) -> x) [<Int>] one");
    let report = small.verified(&within(100));
    let kept = finding(&report, "xmlf", "subject reduction");
    assert_eq!((&kept.outcome, kept.terms, kept.steps), (&Outcome::Held, 5, 4));
    assert_eq!(report.notes, ["Assumed constants take no step, like free variables: `one`."]);

    let report =
        Program::new("emlf", "let rec up n = up (n + 1)  let fine = 1").verified(&within(20));
    let sound = finding(&report, "emlf", "absence of errors");
    assert_eq!((&sound.outcome, sound.completed, sound.unfinished), (&Outcome::OutOfBudget, 1, 1));
    assert_eq!(finding(&report, "emlf", "termination").outcome, Outcome::Held);
    assert!(report.notes[0].ends_with("or a recursive type: `up`."));
}

#[test]
fn the_known_failures_are_found_and_break_no_promise() {
    let file = |path: &str| Program::open(&repository().join("test-data").join(path));
    let redex = "((fun (y : Int) -> y) 1)";
    let blocked = format!("eval (fun (x : Int) -> block (| true). x) {redex}");
    let assumed = format!(
        "dialect nohide eval fun (w : [true]) -> (fun (x : Int) -> assume h = w in x) {redex}"
    );
    for (program, route, theorem, reductions) in [
        (file("errata/subject-reduction.fc"), "fc", "subject reduction", 1),
        (file("errors/wedge.fip"), "fip:full", "erasure is followed", 1),
        (Program::new("fcc", &blocked), "fcc", "confluence", 2),
        (Program::new("fth", &assumed), "fth:nohide", "confluence", 2),
        (Program::new("fth", &assumed), "fth:nohide", "parallel steps join", 2),
    ] {
        let report = program.verified(&within(30));
        let Outcome::KnownToFail(example) = &finding(&report, route, theorem).outcome else {
            panic!("{route}")
        };
        assert_eq!(example.reductions.len(), reductions);
    }
    let hidden = Program::new("fth", &assumed.replace("dialect nohide", "")).verified(&within(30));
    assert_eq!(finding(&hidden, "fth", "confluence").outcome, Outcome::Held);
    let joined = finding(&hidden, "fth", "parallel steps join");
    assert!(joined.outcome == Outcome::Held && joined.steps > 0);
}

#[test]
fn closure_is_checked_in_the_fragments_of_f_iota_p() {
    for dialect in ["x", "mux"] {
        let text = format!(r"dialect {dialect} eval (/\(a <| c : Int). c<1>) {{Int <| <>}}");
        let report = Program::new("fip", &text).verified(&within(20));
        let closure = finding(&report, &format!("fip:{dialect}"), "closure");
        assert_eq!((&closure.outcome, closure.steps), (&Outcome::Held, 2));
    }
}

#[test]
fn a_parallel_step_fires_all_the_redexes_or_the_chosen_ones() {
    let text = "eval (fun (x : Int) -> assume h = (<> : [true]) in (x, 2 + 2)) (1 + 1)";
    let program = Program::new("fth", text);
    assert_eq!(program.rules(Strategy::Parallel), "β δ + +: Normal");
    let chosen = |choices: &[&[usize]]| {
        program.rules(Strategy::ChosenInParallel(choices.iter().map(|it| it.to_vec()).collect()))
    };
    assert_eq!(chosen(&[&[2, 0, 2]]), "β + δ: Halted");
    assert_eq!([chosen(&[&[0, 3]]), chosen(&[&[]])], ["β δ +: Halted"; 2]);

    let parallel = |options: &mut TraceOptions| options.strategy = Strategy::Parallel;
    let refusal =
        |program: &Program, beside| program.traced(beside, parallel).unwrap_err().to_string();
    assert!(refusal(&program, Some("fcc")).contains("cannot follow a parallel step"));
    for calculus in ["fcc", "emlf", "fip", "lam"] {
        assert!(refusal(&Program::new(calculus, "eval 1"), None).contains("defined for F_th"));
    }
}

#[test]
fn parallel_reduction_of_data_and_recursion_ends_in_the_value() {
    let program = Program::new(
        "fth",
        "type Nat = | Z | S Nat
        let rec add : Nat -> Nat -> Nat = fun a b -> match a with | Z -> b | S n -> S (add n b)
        eval fun (w : [true]) -> (fun (n : Nat) -> assume h = w in n) (add (S (S Z)) (S Z))",
    );
    let trace = program.traced(None, |options| options.strategy = Strategy::Parallel).unwrap();
    assert_eq!([trace.steps.last().unwrap().term.clone()], program.values()[..]);
    let mut options = within(20);
    options.reduces_everywhere = false;
    assert!(finding(&program.verified(&options), "fth", "parallel steps join").steps > 20);
}

#[test]
fn a_random_program_that_fails_is_shrunk() {
    let (fc, options) = (calculus("fc"), within(20));
    let known = |report: &Report| {
        finding(report, "fc", "subject reduction").outcome.counterexample().cloned()
    };
    let fails = |&case: &u64| {
        known(&Program::new("fc", &random_program(fc, 0, case)).verified(&options)).is_some()
    };
    let case = (0..200).find(fails).unwrap();
    let shrunk = known(&verify_random(fc, case..case + 1, &options, &mut || {}).unwrap())
        .unwrap()
        .program
        .unwrap();
    assert!(shrunk.len() < random_program(fc, 0, case).len(), "{shrunk}");
    assert!(known(&Program::new("fc", &shrunk).verified(&options)).is_some());
}

#[test]
fn each_strategy_takes_its_own_path() {
    let program = Program::new(
        "xmlf",
        r"eval (/\a. fun (x : a) (y : a) -> (x, 2 * 2)) [<Int>] (1 + 1) (3 - 1)",
    );
    assert_eq!(program.rules(Strategy::Normal), "ι-seq ι-inside ι-elim β β + *: Normal");
    assert_eq!(program.rules(Strategy::Value), "ι-seq ι-inside ι-elim + β - β *: Normal");
    assert_eq!(program.rules(Strategy::Administrative), "ι-seq ι-inside ι-elim: Halted");
    assert_eq!(program.rules(Strategy::Chosen(vec![3, 1])), "- * ι-seq +: Halted");
    let paths: BTreeSet<_> = (0..8).map(|seed| program.rules(Strategy::Random(seed))).collect();
    assert!(paths.len() > 4 && paths.contains(&program.rules(Strategy::Random(3))));
}

#[test]
fn call_by_value_runs_recursive_functions_and_stops_at_abstractions() {
    let sum = "let rec sum n = if n < 1 then 0 else n + sum (n - 1)  eval (sum 3, fun x -> 1 + 1)";
    let trace = Program::new("emlf", sum).traced(None, |it| it.strategy = Strategy::Value).unwrap();
    assert_eq!(trace.steps.last().unwrap().term, "(6, fun x -> 1 + 1)");
}

#[test]
fn a_trace_says_why_it_ends() {
    let ending = |from, text, indexed| {
        Program::new(from, text)
            .traced(None, |it| (it.steps, it.indexed) = (5, indexed))
            .unwrap()
            .ending
    };
    let omega = "eval (fun x -> x x) (fun x -> x x)";
    assert!(
        matches!(ending("lam", omega, None), Ending::Limit(error) if error.help.as_ref().unwrap().contains("--steps"))
    );
    assert_eq!(ending("lam", omega, Some(3)), Ending::Blocked);
    assert_eq!(ending("lam", "eval (fun x -> x 1) 2", None), Ending::Wrong);
    let wedge = Program::open(&repository().join("test-data/errors/wedge.fip"));
    assert_eq!(wedge.traced(None, |_| {}).unwrap().ending, Ending::Blocked);
}

#[test]
fn a_translation_keeps_up_with_each_step_and_ends_in_the_same_value() {
    let source = Program::new(
        "emlf",
        "let id x = x  let rec len xs = if null xs then 0 else 1 + len (tail xs)  eval id (len [id])",
    );
    for (from, targets) in [
        ("emlf", &["xmlf", "fc", "fip", "f", "fcc", "fth", "lam"][..]),
        ("xmlf", &["fc", "f", "lam"]),
        ("fip", &["f", "fcc"]),
        ("fcc", &["fth"]),
    ] {
        let program = source.image(from);
        for to in targets {
            let trace = program.traced(Some(to), |_| {}).unwrap();
            let last = &trace.beside.last().unwrap()[0].term;
            assert_eq!((trace.ending, last.as_str()), (Ending::Normal, "1"), "{from} beside {to}");
            assert_eq!(trace.beside.len(), trace.steps.len());
        }
    }
    let refused = Program::new("fcc", "eval 1").traced(Some("f"), |_| {}).unwrap_err();
    assert!(refused.to_string().starts_with("no theorem lines up the steps from fcc to f"));
}

#[test]
fn derivations_name_their_rules_and_contexts() {
    let programs = [
        ("emlf", "let it = let id x = x in (id 1, id)"),
        ("xmlf", r"let it = /\(a >= Int). (/\b. fun (x : b) -> x) [forall (b >=) 1; <a>] (1 [!a])"),
        ("fc", r"let it = /\a. fun^c (c : Int -o a) -> (fun^l (z : Int) -> c |> z) |> 1"),
        ("fip", r"let it = /\(a |> c : Int). fun (f : Int -> Int) -> (c -> Top)<f>"),
        ("fsub", r"let it = (/\(a <: Int). fun (x : a) -> x + 1) [Int]"),
        (
            "fcc",
            r"let it = /\(a b | a |> b). fun (x : a + Unit) -> case x of inl y -> (y :> Top) | inr u -> (u :> Top)",
        ),
        ("fth", "let it = fun (w : [Int |> Bool]) -> assume h = w in ((1 :> Bool), hide h in 2)"),
    ];
    let texts = programs.map(|(from, text)| Program::new(from, text).derivation());
    expect![[r#"
        Let  ⊢ let id = fun x -> x in (id 1, id) : forall (a >= forall b. b -> b). Int * a
        ├ Gen  ⊢ fun x -> x : forall a. a -> a
        │ └ Fun  a ⊢ fun x -> x : a -> a
        │   └ Var  a, x : a ⊢ x : a
        └ Gen  id : forall a. a -> a ⊢ (id 1, id) : forall (a >= forall b. b -> b). Int * a
          └ Pair  ..., a >= forall b. b -> b ⊢ (id 1, id) : Int * a
            ├ App  ..., a >= forall b. b -> b ⊢ id 1 : Int
            │ ├ Inst  ..., a >= forall b. b -> b ⊢ id : Int -> Int
            │ │ ├ Var  ..., a >= forall b. b -> b ⊢ id : forall a1. a1 -> a1
            │ │ └ where  ..., a >= forall b. b -> b ⊢ (forall b. b -> b) <= Int -> Int
            │ └ Literal  ..., a >= forall b. b -> b ⊢ 1 : Int
            └ Inst  ..., a >= forall b. b -> b ⊢ id : a
              ├ Var  ..., a >= forall b. b -> b ⊢ id : forall a1. a1 -> a1
              └ where  ..., a >= forall b. b -> b ⊢ (forall b. b -> b) <= a

        TAbs  ⊢ /\(a >= Int). (/\b. fun (x : b) -> x) [forall ... @a); &] (1 [!a]) : forall (a >= Int). a
        └ App  a >= Int ⊢ (/\b. fun (x : b) -> x) [forall (b >=) 1; forall (>= @a); &] (1 [!a]) : a
          ├ TApp  a >= Int ⊢ (/\b. fun (x : b) -> x) [forall (b >=) 1; forall (>= @a); &] : a -> a
          │ ├ TAbs  a >= Int ⊢ /\b. fun (x : b) -> x : forall b. b -> b
          │ │ └ Abs  a >= Int, b ⊢ fun (x : b) -> x : b -> b
          │ │   └ Var  a >= Int, b, x : b ⊢ x : b
          │ └ IComp  a >= Int ⊢ forall (b >=) 1; forall (>= @a); & : (forall b. b -> b) <= a -> a
          │   ├ IUnder  a >= Int ⊢ forall (b >=) 1 : (forall b. b -> b) <= forall b. b -> b
          │   │ └ IId  a >= Int, b ⊢ 1 : b -> b <= b -> b
          │   └ IComp  a >= Int ⊢ forall (>= @a); & : (forall b. b -> b) <= a -> a
          │     ├ IInside  a >= Int ⊢ forall (>= @a) : (forall b. b -> b) <= forall (b >= a). b -> b
          │     │ └ IBot  a >= Int ⊢ @a : bot <= a
          │     └ IElim  a >= Int ⊢ & : (forall (b >= a). b -> b) <= a -> a
          └ TApp  a >= Int ⊢ 1 [!a] : a
            ├ Literal  a >= Int ⊢ 1 : Int
            └ IAbs  a >= Int ⊢ !a : Int <= a

        Gen  ⊢ /\a. fun^c (c : Int -o a) -> (fun^l (z : Int) -> c |> z) |> 1 : forall a. (Int -o a) -> a
        └ CAbs  a ⊢ fun^c (c : Int -o a) -> (fun^l (z : Int) -> c |> z) |> 1 : (Int -o a) -> a
          └ LApp  a, c : Int -o a ⊢ (fun^l (z : Int) -> c |> z) |> 1 : a
            ├ LAbs  a, c : Int -o a ⊢ fun^l (z : Int) -> c |> z : Int -o a
            │ └ LApp  a, c : Int -o a, z : Int ⊢ c |> z : a
            │   ├ Ax  a, c : Int -o a, z : Int ⊢ c : Int -o a
            │   └ Ax  a, c : Int -o a, z : Int ⊢ z : Int
            └ Literal  a, c : Int -o a ⊢ 1 : Int

        TermTCoerLam  ⊢ /\(a |> c : Int). fun (f : Int -> Int) -> (c -> Top)<f> : forall (a |> Int). (Int -> Int) -> a -> Top
        └ TermLam  a, c : a |> Int ⊢ fun (f : Int -> Int) -> (c -> Top)<f> : (Int -> Int) -> a -> Top
          └ TermCoer  a, c : a |> Int, f : Int -> Int ⊢ (c -> Top)<f> : a -> Top
            ├ CoerArrow  a, c : a |> Int, f : Int -> Int ⊢ c -> Top : Int -> Int |> a -> Top
            │ ├ CoerVar  a, c : a |> Int, f : Int -> Int ⊢ c : a |> Int
            │ └ CoerTop  a, c : a |> Int, f : Int -> Int ⊢ Top : Int |> Top
            └ TermVar  a, c : a |> Int, f : Int -> Int ⊢ f : Int -> Int

        TApp  ⊢ (/\(a <: Int). fun (x : a) -> x + 1) [Int] : Int -> Int
        ├ TAbs  ⊢ /\(a <: Int). fun (x : a) -> x + 1 : forall (a <: Int). a -> Int
        │ └ Abs  a <: Int ⊢ fun (x : a) -> x + 1 : a -> Int
        │   └ Operator  a <: Int, x : a ⊢ x + 1 : Int
        │     ├ Sub  a <: Int, x : a ⊢ x : Int
        │     │ ├ Var  a <: Int, x : a ⊢ x : a
        │     │ └ where  a <: Int, x : a ⊢ a <: Int
        │     └ Literal  a <: Int, x : a ⊢ 1 : Int
        └ where  ⊢ Int <: Int

        TermCoer/Gen  ⊢ /\(a b | a |> b by exists [Top, Top by refl]). ... (u :> Top by top) : forall (a b | a |> b). a + Unit -> Top
        ├ PropExi  ⊢ exists [Top, Top by refl] : exists (a b | a |> b)
        │ └ CoerRefl  ⊢ refl : Top |> Top
        └ TermLam  (a, b) : {a1 b1 | a1 |> b1} ⊢ fun (x : a + Unit) -> case x of inl y -> (y :> ... (u :> Top by top) : a + Unit -> Top
          └ TermCase  ..., x : a + Unit ⊢ case x of inl y -> (y :> Top by top) | inr u -> (u :> Top by top) : Top
            ├ Var  ..., x : a + Unit ⊢ x : a + Unit
            ├ TermCoer  ..., x : a + Unit, y : a ⊢ (y :> Top by top) : Top
            │ ├ Var  ..., x : a + Unit, y : a ⊢ y : a
            │ └ CoerTop  ..., x : a + Unit, y : a ⊢ top : a |> Top
            └ TermCoer  ..., x : a + Unit, u : Unit ⊢ (u :> Top by top) : Top
              ├ Var  ..., x : a + Unit, u : Unit ⊢ u : Unit
              └ CoerTop  ..., x : a + Unit, u : Unit ⊢ top : Unit |> Top

        TermLam  ⊢ fun (w : [Int |> Bool]) -> assume h = w in ((1 ... h), hide h in 2) : [Int |> Bool] -> Bool * Int
        └ TermAssume  w : [Int |> Bool] ⊢ assume h = w in ((1 :> Bool by use h), hide h in 2) : Bool * Int
          ├ Var  w : [Int |> Bool] ⊢ w : [Int |> Bool]
          └ TermPair  w : [Int |> Bool], h : Int |> Bool ⊢ ((1 :> Bool by use h), hide h in 2) : Bool * Int
            ├ TermCoer  w : [Int |> Bool], h : Int |> Bool ⊢ (1 :> Bool by use h) : Bool
            │ ├ Literal  w : [Int |> Bool], h : Int |> Bool ⊢ 1 : Int
            │ └ CoerProp  w : [Int |> Bool], h : Int |> Bool ⊢ use h : Int |> Bool
            │   └ Var  w : [Int |> Bool], h : Int |> Bool ⊢ h : Int |> Bool
            └ TermHide  w : [Int |> Bool], h : Int |> Bool ⊢ hide h in 2 : Int
              └ Literal  w : [Int |> Bool], h : Int |> Bool ⊢ 2 : Int
    "#]].assert_eq(&texts.join("\n"));
}

#[test]
fn every_random_program_has_a_derivation_that_ends_in_its_type() {
    for calculus in Calculus::all().filter(|calculus| calculus.name() != "lam") {
        for case in 0..25 {
            let program = Program::new(calculus.name(), &random_program(calculus, 5, case));
            let derivation = program.db.derivation(program.file, "it").unwrap();
            // An inferred type is derived in its normal form.
            if !calculus.name().ends_with("mlf") {
                let is_in_name = |c: char| c.is_lowercase() || c.is_numeric() || c == '\'';
                let unnamed = |ty: &str| ty.replace(is_in_name, "");
                assert_eq!(
                    unnamed(&derivation.judgments[0].claim),
                    unnamed(&program.last_type().unwrap())
                );
            }
            let premises: usize = derivation.judgments.iter().map(|it| it.premises.len()).sum();
            assert_eq!(premises + 1, derivation.judgments.len());
            assert!(
                derivation
                    .judgments
                    .iter()
                    .all(|it| !it.claim.contains('?') && !it.claim.is_empty())
            );
            assert!(derivation.to_latex().ends_with("\\end{document}\n"));
        }
    }
}

#[test]
fn a_graphic_type_binds_each_polymorphic_node_as_its_quantifier_does() {
    let program =
        Program::new("emlf", "val it : forall (a >= forall b. b -> b). a -> (forall c. c) -> Int");
    expect![[r#"
        digraph {
          ordering=out
          node [fontname=monospace]
          n0 [label="→", shape=ellipse, width=0.4, height=0.4, margin=0.03]
          n1 [label="→", shape=ellipse, width=0.4, height=0.4, margin=0.03]
          n2 [label="⊥", shape=ellipse, width=0.4, height=0.4, margin=0.03]
          n3 [label="→", shape=ellipse, width=0.4, height=0.4, margin=0.03]
          n4 [label="⊥", shape=ellipse, width=0.4, height=0.4, margin=0.03]
          n5 [label="Int", shape=ellipse, width=0.4, height=0.4, margin=0.03]
          n1 -> n0 [style=dotted, constraint=false]
          n0 -> n1 [arrowhead=none]
          n0 -> n3 [arrowhead=none]
          n3 -> n0 [style=dotted, constraint=false]
          n1 -> n2 [arrowhead=none]
          n1 -> n2 [arrowhead=none]
          n2 -> n1 [style=dotted, constraint=false]
          n4 -> n3 [style=dashed, constraint=false]
          n3 -> n4 [arrowhead=none]
          n3 -> n5 [arrowhead=none]
        }
    "#]]
    .assert_eq(&program.db.graphic_type(program.file, "it").unwrap().to_dot());
}

#[test]
fn text_of_the_program_stays_text_in_pictures_and_documents() {
    let program =
        Program::new("emlf", r#"let x_1' é = (é, "</text>&\\end{document}%$#")  eval x_1' 1"#);
    let picture = program.db.reductions(program.file, &TraceOptions::default()).unwrap();
    assert!(picture.to_svg().contains("&lt;/text&gt;&amp;"));
    assert!(picture.to_dot().contains(r#"\"</text>&amp;\\\\end{document}%$#\""#));
    let latex = program.db.derivation(program.file, "x_1'").unwrap().to_latex();
    assert_eq!(latex.matches(r"\end{document}").count(), 1);
    assert!(latex.contains(r"x\symbol{95}1\textquotesingle{}") && latex.contains('é'));
}

#[test]
fn a_step_is_followed_where_a_blocked_one_would_give_the_same_term() {
    let blocks = "dialect flat\neval (block (| Int |> Top). (block (| Int |> Top). 0) # [() by top]) # [() by top]";
    let assumptions = "eval (fun (w : [Int |> Top]) -> assume h = w in assume k = w in 0) <> {top}";
    for (calculus, text, route) in
        [("fcc", blocks, "fcc:flat -> fcc"), ("fth", assumptions, "fth -> fth:nohide -> fcc:flat")]
    {
        let report = Program::new(calculus, text).verified(&within(100));
        let is_it = |it: &&Finding| it.route == route && it.theorem.ends_with("simulation");
        assert_eq!(report.findings.iter().find(is_it).unwrap().outcome, Outcome::Held);
    }
}
