//! Translations are what a person would write.

use expect_test::{Expect, expect};

use crate::Program;

/// The result must also be accepted by its own calculus.
#[track_caller]
fn translates(from: &str, text: &str, to: &str, simplify: bool, expected: Expect) {
    let source = Program::new(from, text);
    let output = source.along(&source.route(to).simplify(simplify));
    expected.assert_eq(&output);
    assert_eq!(Program::new(to, &output).errors(), "");
}

#[test]
fn elaboration_is_minimal() {
    let text = "val choose : forall a. a -> a -> a
        let id x = x
        let choose_id = choose id
        let plain n = if n < 1 then n + 1 else n
        let swap : t * u -> u * t = fun p -> (snd p, fst p)";
    translates(
        "emlf",
        text,
        "xmlf",
        false,
        expect![[r#"
        -- Route: emlf -> xmlf

        val choose : forall a. a -> a -> a
        let id = /\a. fun (x : a) -> x
        let choose_id = /\(a >= forall b. b -> b). choose [<a>] (id [!a])
        let plain = fun (n : Int) -> if n < 1 then n + 1 else n
        let swap = /\t u. fun (p : t * u) -> (snd [<t>; <u>] p, fst [<t>; <u>] p)
    "#]],
    );
}

#[test]
fn abbreviations_are_kept() {
    let text = "type Age = Int
        type Endo a = a -> a
        type K = forall b a. a -> b -> a
        val older : Age -> Int -> Age
        let twice (f : Endo Age) (n : Int) = f (f 0)
        let first (k : K) = k 1 k";
    translates(
        "emlf",
        text,
        "xmlf",
        false,
        expect![[r#"
        -- Route: emlf -> xmlf

        type Age = Int
        type Endo a = a -> a
        type K = forall a b. a -> b -> a
        val older : Age -> Int -> Age
        let twice = fun (f : Endo Age) (n : Int) -> f (f 0)
        let first = fun (k : K) -> k [<Int>; <K>] 1 k
    "#]],
    );
}

#[test]
fn what_is_shadowed_but_needed_gets_a_second_name() {
    let text = "type T
        val t : T
        type T
        type List a = a
        let cons = 1
        let pair x = ([t], cons, x)";
    translates(
        "emlf",
        text,
        "xmlf",
        false,
        expect![[r#"
        -- Route: emlf -> xmlf

        let cons' = cons
        type T
        type T' = T
        val t : T
        type T
        type List a = a
        let cons = 1
        let pair = /\a. fun (x : a) -> (cons' [<T'>] t (nil [<T'>]), cons, x)
    "#]],
    );
}

#[test]
fn a_binder_is_renamed_only_where_it_would_capture() {
    let text = "let f fix nil = let x = 1 in let x = x in let rec g y = [x] in g";
    translates(
        "emlf",
        text,
        "lam",
        false,
        expect![[r#"
        -- Route: emlf -> lam

        let f = fun fix1 nil -> let x = 1 in let x = x in let g = fix (fun g y -> [x]) in g
    "#]],
    );
}

#[test]
fn changed_types_come_with_wrappers_for_the_constants_in_use() {
    let text = "val any : bot  let first = fst [<Int>]";
    translates(
        "xmlf",
        text,
        "fc",
        false,
        expect![[r#"
        -- Route: xmlf -> fc

        let fst =
          /\a. fun^c (i_a : (forall b. b) -o a) -> /\b. fun^c (i_b : (forall c. c) -o b) -> fst [a] [b]

        val any : forall a. a

        let first =
          (fun^l (x : forall a. ((forall b. b) -o a) -> forall c. ((forall d. d) -o c) -> a * c -> a) ->
             x [Int] <| (fun^l (z : forall a. a) -> z [Int])) |>
          fst
    "#]],
    );
}

#[test]
fn simplify_reduces_administrative_redexes_only() {
    let text = r"let one = (/\a. fun (x : a) -> x) [<Int>] 1";
    translates(
        "xmlf",
        text,
        "f",
        false,
        expect![[r#"
        -- Route: xmlf -> fc -> f (coercions became functions)

        let one =
          (fun (x : forall a. ((forall b. b) -> a) -> a -> a) -> x [Int] (fun (z : forall b. b) -> z [Int]))
            (/\a. fun (i_a : (forall b. b) -> a) (x : a) -> x)
            1
    "#]],
    );
    translates(
        "xmlf",
        text,
        "f",
        true,
        expect![[r#"
        -- Route: xmlf -> fc -> f (coercions became functions)

        let one = (fun (x : Int) -> x) 1
    "#]],
    );
}

#[test]
fn simplify_leaves_an_fc_term_whose_reduct_has_no_type() {
    let text = r"let it = (/\a. fun^c (c : Int -o a) -> c |> 1) [Bool]";
    translates(
        "fc",
        text,
        "fc",
        true,
        expect![[r#"
        -- Route: fc

        let it = (/\a. fun^c (c : Int -o a) -> c |> 1) [Bool]
    "#]],
    );
}

#[test]
fn system_f_embeds_in_xmlf() {
    let text = r"type Id = forall t. t -> t  let self (f : Id) = f [Id] f  let bot = /\t. self";
    translates(
        "f",
        text,
        "xmlf",
        false,
        expect![[r#"
        -- Route: f -> xmlf

        type Id = forall t. t -> t
        let self = fun (f : Id) -> f [<Id>] f
        let bot = /\t. self
    "#]],
    );
}

#[test]
fn unicode_is_written_on_request() {
    let mut program = Program::new("emlf", "let k x y = (x, y)");
    program.db.set_unicode(true);
    assert_eq!(program.types(), ["k : ∀a (b ≥ ∀c. c → a × c). a → b"]);
    assert!(program.translate("xmlf").ends_with("λ(x : a). (Λc. λ(y : c). (x, y)) [!b]\n"));
}
