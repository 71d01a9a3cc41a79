//! The examples of the paper, by section. ω† is `omega`, and σ_id is `Id`.

use retype::Code;
use retype::types::Relation::{
    EmlfAbstraction, EmlfEquivalence, EmlfInstance, ImlfEquivalence, ImlfInstance,
};
use retype::types::{self, Options};

use super::{answer, holds};
use crate::Program;

const ID: &str = "(forall i. i -> i)";

const ITEMS: &str = "\
type Id = forall a. a -> a
let id x = x
let succ n = n + 1
let choose x y = if true then x else y
let apply f x = f x
let omega : Id -> Id = fun x -> x x
let comp g x = g (succ x) + 0
";

/// `term` in `target`, which is a calculus and a dialect.
fn program(target: &str, term: &str) -> Program {
    let (calculus, dialect) = target.split_once(':').unwrap();

    Program::new(calculus, &format!("dialect {dialect}\n{ITEMS}let it = {term}"))
}

#[track_caller]
fn type_in(target: &str, term: &str) -> String {
    let program = program(target, term);
    assert_eq!(program.errors(), "", "{term} in {target}");
    program.last_type().unwrap()
}

#[track_caller]
fn has_type(target: &str, term: &str, ty: &str) {
    let relation = if target.starts_with("imlf") { ImlfEquivalence } else { EmlfEquivalence };
    let found = type_in(target, term);
    assert!(holds(relation, &found, &ty.replace("Id", ID)), "{term} : {found}");
}

#[track_caller]
fn fails(target: &str, term: &str, code: Code) {
    assert_eq!(program(target, term).codes(), [code], "{term} in {target}");
}

#[test]
fn section_1_3_a_polymorphic_parameter_needs_an_annotation() {
    has_type("emlf:shallow", r#"let f = fun x -> x in (f 42, f "foo")"#, "Int * String");
    fails("emlf:shallow", r#"(fun f -> (f 42, f "foo")) id"#, Code::NeedsAnnotation);
    for target in ["emlf:shallow", "imlf:simple"] {
        has_type(target, r#"(fun (f : Id) -> (f 42, f "foo")) id"#, "Int * String");
    }
}

#[test]
fn section_1_3_choose_id_is_let_bound_in_shallow_and_lambda_bound_only_in_full() {
    let body = "(f succ, choose f omega)";
    let abstracted = format!("(fun (f : forall (a >= Id). a -> a) -> {body}) (choose id)");
    for calculus in ["emlf", "imlf"] {
        let shallow = format!("{calculus}:shallow");
        let ty = type_in(&shallow, &format!("let f = choose id in {body}"));
        assert!(holds(ImlfEquivalence, &ty, &format!("(Int -> Int) * ({ID} -> {ID})")), "{ty}");
        assert!(holds(EmlfEquivalence, &type_in(&format!("{calculus}:full"), &abstracted), &ty));
        assert!(program(&shallow, &abstracted).errors().contains("needs the dialect `full`"));
    }
    fails("imlf:simple", &format!("let f = choose id in {body}"), Code::OutsideDialect);
}

#[test]
fn section_2_2_2_flexible_quantification() {
    has_type("imlf:shallow", "choose id", "forall (a >= Id). a -> a");
    assert!(holds(ImlfEquivalence, "bot", "forall a. a"));
    assert!(holds(ImlfInstance, ID, &format!("forall (a >= {ID}). a -> a")));
    assert!(!holds(ImlfInstance, &format!("{ID} -> {ID}"), "forall a. (a -> a) -> a -> a"));
}

#[test]
fn section_2_3_1_polymorphism_is_carried_but_never_guessed() {
    let ty = |term| type_in("emlf:shallow", term);
    assert_eq!(ty("let x = id in x"), ty("id"));
    assert_eq!(ty("(fun z -> z) omega"), ty("omega"));
    fails("emlf:shallow", "fun x -> x x", Code::NeedsAnnotation);
    fails("emlf:shallow", "(fun x -> x x) id", Code::NeedsAnnotation);
    assert_eq!(ty("fun z -> z omega"), ty("(fun y z -> z y) omega"));
    assert!(holds(EmlfInstance, &ty("fun z -> omega z"), &ty("(fun x y -> x y) omega")));
}

#[test]
fn section_2_3_2_abstraction_shares_and_only_an_annotation_reveals() {
    let shared = format!("forall (a = {ID}). a -> a");
    let apart = format!("forall (a = {ID}) (b = {ID}). a -> b");
    assert!(holds(EmlfAbstraction, &apart, &shared) && !holds(EmlfInstance, &shared, &apart));
    assert!(holds(ImlfEquivalence, &apart, &shared));
    let prefix = format!("(a = {ID})");
    assert!(answer(EmlfAbstraction, &prefix, ID, "a").holds);
    assert!(!answer(EmlfInstance, &prefix, "a", ID).holds);
    has_type("emlf:shallow", "fun x -> (x : Id) x", "forall (a = Id). a -> a");
    has_type("emlf:shallow", "fun x -> (x : Id)", "forall (a = Id) (b >= Id). a -> b");
}

#[test]
fn section_2_3_4_flexible_bindings_are_shared_along_instance() {
    let shared = format!("forall (a >= {ID}). a -> a");
    let apart = format!("forall (a >= {ID}) (b >= {ID}). a -> b");
    assert!(holds(ImlfInstance, &apart, &shared) && !holds(ImlfInstance, &shared, &apart));
}

#[test]
fn section_3_2_example_3_1() {
    let is_in = |ty: &str, scheme: &str| types::is_member(ty, scheme, Options::default()).unwrap();
    assert!(is_in("forall a b. (a -> b) -> a -> b", ID) && !is_in("forall a b. a -> b", ID));
    let choose_id = format!("forall (a >= {ID}). a -> a");
    let half = "(forall a. (a -> b) -> a -> b)";
    assert!(is_in(&format!("forall b. {half} -> {half}"), &choose_id));
    // The two sides vary together, and no further than the bound allows.
    assert!(!is_in(&format!("{ID} -> Int -> Int"), &choose_id));
    assert!(!is_in("Int -> Int", &choose_id));
}

#[test]
fn section_3_2_instance_reaches_under_an_arrow_only_through_a_bound() {
    let instance = format!("Int -> {ID} -> {ID}");
    assert!(holds(ImlfInstance, &format!("forall (a >= {ID}). Int -> a"), &instance));
    assert!(!holds(ImlfInstance, &format!("Int -> {ID}"), &instance));
}

#[test]
fn section_3_3_iins_subst_needs_its_variable_not_exposed() {
    let exposed = format!("forall (a >= {ID}) (b >= a) (c >= a). b -> c");
    assert!(!holds(ImlfInstance, &exposed, &format!("forall (b >= {ID}) (c >= {ID}). b -> c")));
    let guarded = format!("forall (a >= {ID}). a -> a");
    assert!(holds(ImlfEquivalence, &exposed, &guarded));
    let proof = answer(ImlfInstance, "", &guarded, &format!("{ID} -> {ID}"));
    assert!(proof.holds && proof.explanation.contains("iIns-Subst"));
}

#[test]
fn section_3_4_the_admissible_rule_for_functions_and_recursion() {
    has_type("imlf:shallow", "fun (n : Int) -> id", "forall (a >= Id). Int -> a");
    let nested = "let rec f : a -> Int = fun x -> f (x, x) in f";
    has_type("imlf:shallow", nested, "forall a. a -> Int");
}

/// `choose (choose (… a))`, the paper's aⁿ.
fn nested(a: &str, n: usize) -> String {
    (0..n).fold(a.to_owned(), |a, _| format!("(choose {a})"))
}

fn uses(n: usize) -> String {
    format!("let z = x {} in x {}", nested("omega", n), nested("comp", n))
}

#[test]
fn section_3_7_one_typing_of_a_collection_serves_every_use() {
    for n in 0..5 {
        let scheme = (0..=n).fold(ID.to_owned(), |ty, _| format!("forall (a >= {ty}). a -> a"));
        let b = nested("id", n + 1);
        has_type("imlf:shallow", &b, &scheme);
        let shared = type_in("imlf:shallow", &format!("let x = {b} in {}", uses(n)));
        let abstracted = format!("apply (fun (x : {scheme}) -> {}) {b}", uses(n));
        assert_eq!(type_in("imlf:full", &abstracted), shared);
        fails("imlf:shallow", &abstracted, Code::OutsideDialect);
    }
}

/// The section says that these programs have no type in System F. With ω at σ_id → σ_id they do:
/// `x` can be `/\a. choose [a -> a] (id [a])`, and so on outwards.
#[test]
fn section_3_7_erratum_the_let_family_is_in_system_f() {
    let source = Program::open(&crate::repository().join("test-data/errata/modularity.f"));
    assert_eq!(source.types().len(), 7);
    let erased = source.translate("lam");
    assert!(erased.contains("let x = choose id in let z = x omega in x comp"), "{erased}");
}

#[test]
fn section_4_2_a_flexible_bound_is_not_abstracted() {
    let weakened = format!("forall (a = {ID}) (b >= {ID}). b -> a");
    let shared = format!("forall (a = {ID}). a -> a");
    assert!(!holds(EmlfAbstraction, &weakened, &shared) && holds(EmlfInstance, &weakened, &shared));
    // Were it, this annotation would let ω be applied to `succ`.
    fails("emlf:shallow", &format!("(omega : {weakened}) succ"), Code::NotPolymorphic);
}

#[test]
fn section_4_3_the_identity_with_and_without_an_annotation() {
    let plain = type_in("emlf:shallow", "fun x -> x");
    assert!(holds(EmlfInstance, &plain, &format!("forall (a = {ID}). a -> a")));
    let annotated = type_in("emlf:shallow", "fun (x : Id) -> x");
    assert!(holds(EmlfInstance, &annotated, &format!("forall (a = {ID}) (b = {ID}). b -> a")));
    has_type("emlf:shallow", "fun (x : Id) -> x x", "forall (a = Id) (b >= Id). a -> b");
}

#[test]
fn section_4_3_exists_asks_for_less_polymorphism_than_forall() {
    let rho = "forall a. a -> b -> a";
    let ty = |quantifier| type_in("emlf:shallow", &format!("fun (x : {quantifier} b. {rho}) -> x"));
    let shared = format!("forall b (c = {rho}) (d = {rho}). c -> d");
    let apart = format!("forall (c = forall b. {rho}) (d = forall b. {rho}). c -> d");
    assert!(holds(EmlfInstance, &ty("exists"), &shared));
    assert!(holds(EmlfInstance, &ty("forall"), &apart));
    assert!(!holds(EmlfInstance, &ty("forall"), &shared));
    has_type("emlf:shallow", "(id : exists a. a)", "Id");
}

#[test]
fn section_4_4_system_f_needs_no_type_abstraction_or_application() {
    let source = Program::new(
        "f",
        r"let it = /\b. fun (f : forall a. a -> b) (x : b) -> (f [Int] 1, f [b] x)",
    );
    let image = source.along(&source.route("emlf").simplify(true));
    assert!(image.contains("fun (f : exists b. forall a. a -> b) x -> (f 1, f x)"), "{image}");
}

#[test]
fn section_4_5_the_ml_approximation() {
    let mut program = Program::new("emlf", "let k x y = x\nlet omega (x : forall a. a -> a) = x x");
    program.db.set_ml_approximations(true);
    assert_eq!(
        program.types(),
        [
            "k : forall a b. a -> b -> a",
            "omega : forall (b >= forall a. a -> a). (forall a. a -> a) -> b"
        ]
    );
}

#[test]
fn section_4_6_parametric_uses_need_no_annotation() {
    for term in ["fun x -> x omega", "fun x -> omega x", "fun x -> choose omega x"] {
        type_in("emlf:shallow", term);
    }
    fails("emlf:shallow", "fun x -> let y = x in y y", Code::InfiniteType);
    type_in("emlf:shallow", "fun (x : Id) -> let y = x in y y");
    type_in("emlf:shallow", "fun x -> let y = omega x in y y");
    assert!(program("emlf:shallow", "(fun z x -> let y = z x in y y) omega").last_type().is_none());
    type_in("emlf:shallow", "(fun (z : exists a. a -> Id) x -> let y = z x in y y) omega");
}
