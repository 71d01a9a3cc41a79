//! Random eMLF terms, as text. Inference decides which of them are well typed.

use retype_emlf::{Emlf, Module};
use retype_kernel::{Body, Constant, Term};

use crate::Dice;

/// The items that generated terms may mention.
pub const ITEMS: &str = "\
type Id = forall a. a -> a
type ST s a
let id x = x
let apply f x = f x
let pick x y = if true then x else y
let self (f : Id) = f f
val inc : Int -> Int
val ids : List Id
val poly : Id -> Int * Bool
val shared : forall (a = Id). a -> a
val flexible : (forall (a >= Id). a -> a) -> Int
val konst : a -> (forall b. b -> a)
val runST : (forall s. ST s a) -> a
val pure : a -> ST s a
";

/// The forms that generated terms have.
pub const RULES: &[&str] = &[
    "variable",
    "global",
    "fix",
    "literal",
    "fun",
    "annotated fun",
    "application",
    "let",
    "annotation",
    "pair",
    "list",
    "if",
    "operator",
];

const GLOBALS: &[&str] = &[
    "id", "apply", "pick", "self", "inc", "ids", "poly", "shared", "flexible", "konst", "runST",
    "pure", "cons", "head", "nil", "fst",
];

const TYPES: &[&str] = &[
    "Id",
    "Int -> Int",
    "Id -> Id",
    "List Id",
    "bot",
    "t",
    "u -> t",
    "forall a. a -> a -> a",
    "forall b a. a -> b -> a",
    "forall (a >= Id). a -> a",
    "forall (a = Id). a -> a",
    "forall a (b >= forall c. c -> a). a -> b",
    "exists b. forall a. a -> b",
    "exists b. b -> Id",
    "exists b. forall (a >= forall c. c -> b). List a",
];

/// A closed term, nested up to `depth` deep, which is often ill typed.
pub fn term(dice: &mut Dice<'_>, depth: usize) -> String {
    Generator { dice, variables: Vec::new() }.term(depth)
}

/// A well-typed term and its type.
///
/// Few large random terms are well typed, so each subterm that inference blames is replaced by
/// one that has every type.
pub fn accepted(dice: &mut Dice<'_>, depth: usize) -> (String, String) {
    let header = format!("{ITEMS}let it = ");
    let mut text = format!("{header}{}", term(dice, depth));
    loop {
        let module = Module::new(&text);
        let Some(error) = module.errors().first() else {
            reach_rules_of(dice, module.term("it").unwrap());
            return (text.split_off(header.len()), module.type_of("it").unwrap());
        };
        let blamed = error.primary.location.range.clone();
        let is_stuck = text[blamed.clone()].trim_matches(['(', ')']) == "head nil";
        text.replace_range(if is_stuck { header.len()..text.len() } else { blamed }, "(head nil)");
    }
}

/// Notes the rules that `term` needs.
pub fn reach_rules_of(dice: &mut Dice<'_>, term: &Body<Emlf>) {
    for (_, form) in term.terms().iter() {
        dice.reach(match form {
            Term::Var(_) => "variable",
            Term::Global(symbol) if *symbol == Constant::Fix.symbol() => "fix",
            Term::Global(_) | Term::Constant(_) => "global",
            Term::Literal(_) => "literal",
            Term::Lam(None, _) => "fun",
            Term::Lam(Some(_), _) => "annotated fun",
            Term::App(..) => "application",
            Term::Let(..) => "let",
            Term::Pair(..) => "pair",
            Term::If(..) => "if",
            Term::Binary(..) => "operator",
            Term::Ascribe(..) => "annotation",
            Term::Own(_) => "list",
        });
    }
}

struct Generator<'a, 'b> {
    dice: &'a mut Dice<'b>,
    variables: Vec<&'static str>,
}

impl Generator<'_, '_> {
    fn term(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        // Few names, one of them a global's, so that shadowing is common.
        let x = self.dice.pick(&["x", "y", "z", "f", "id"]);
        let text = match self.dice.below(24) {
            0..=1 => return self.leaf(),
            2..=6 => format!("fun {x} -> {}", self.under(x, depth)),
            7..=9 => format!("fun ({x} : {}) -> {}", self.dice.pick(TYPES), self.under(x, depth)),
            10..=14 => format!("{} {}", self.term(depth), self.term(depth)),
            15..=16 => {
                format!("let {x} = {} in {}", self.term(depth), self.under(x, depth))
            }
            17 => format!("let rec {x} = {} in {}", self.under(x, depth), self.under(x, depth)),
            18 => {
                let ty = self.dice.pick(TYPES);
                format!("let {x} : {ty} = {} in {}", self.term(depth), self.under(x, depth))
            }
            19 => format!("{} : {}", self.term(depth), self.dice.pick(TYPES)),
            20 => format!("{}, {}", self.term(depth), self.term(depth)),
            21 => format!("[{}, {}]", self.term(depth), self.term(depth)),
            22 => format!("if true then {} else {}", self.term(depth), self.term(depth)),
            _ => format!("{} + 1", self.term(depth)),
        };
        format!("({text})")
    }

    fn leaf(&mut self) -> String {
        let text = match self.dice.below(10) {
            0..=5 if !self.variables.is_empty() => self.dice.pick(&self.variables),
            9 => self.dice.pick(&["1", "true"]),
            _ => self.dice.pick(GLOBALS),
        };
        text.to_owned()
    }

    fn under(&mut self, variable: &'static str, depth: usize) -> String {
        self.variables.push(variable);
        let body = self.term(depth);
        self.variables.pop();
        body
    }
}
