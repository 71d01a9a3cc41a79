//! Theorems 8 and 9: without annotations eMLF is ML, as a separate Hindley-Milner inferencer has it.

use retype::types::Relation::ImlfEquivalence;

use super::holds;
use crate::Program;
use crate::generate::{Dice, for_all};

const RULES: &[&str] =
    &["variable", "literal", "fun", "application", "let", "let rec", "pair", "if", "list"];

#[derive(Clone, PartialEq)]
enum Ty {
    Var(usize),
    Con(&'static str, Vec<Ty>),
}

fn arrow(from: Ty, to: Ty) -> Ty {
    Ty::Con("->", vec![from, to])
}

/// Algorithm J, run on a term as that is generated.
struct Inferencer<'a, 'b> {
    dice: &'a mut Dice<'b>,
    solved: Vec<Option<Ty>>,
    /// Each variable's quantified type variables, and its type.
    scope: Vec<(Vec<usize>, Ty)>,
    is_typed: bool,
}

impl Inferencer<'_, '_> {
    fn fresh(&mut self) -> Ty {
        self.solved.push(None);
        Ty::Var(self.solved.len() - 1)
    }

    /// `ty` under the solution so far, with `free` for each variable that is left.
    fn map(&self, ty: &Ty, free: &mut dyn FnMut(usize) -> Ty) -> Ty {
        match ty {
            &Ty::Var(n) => match &self.solved[n] {
                Some(value) => self.map(value, free),
                None => free(n),
            },
            Ty::Con(name, args) => {
                Ty::Con(name, args.iter().map(|arg| self.map(arg, free)).collect())
            }
        }
    }

    fn variables(&self, ty: &Ty) -> Vec<usize> {
        let mut found = Vec::new();
        self.map(ty, &mut |n| {
            found.push(n);
            Ty::Var(n)
        });
        found
    }

    fn unify(&mut self, a: &Ty, b: &Ty) {
        match (self.map(a, &mut Ty::Var), self.map(b, &mut Ty::Var)) {
            (a, b) if a == b => {}
            (Ty::Var(n), ty) | (ty, Ty::Var(n)) if !self.variables(&ty).contains(&n) => {
                self.solved[n] = Some(ty)
            }
            (Ty::Con(a, ours), Ty::Con(b, theirs)) if a == b => {
                ours.iter().zip(&theirs).for_each(|(a, b)| self.unify(a, b))
            }
            _ => self.is_typed = false,
        }
    }

    fn under(&mut self, quantified: Vec<usize>, ty: Ty, depth: usize) -> (String, Ty) {
        self.scope.push((quantified, ty));
        let body = self.term(depth);
        self.scope.pop();
        body
    }

    fn generalizable(&self, ty: &Ty) -> Vec<usize> {
        let is_held = |n: &usize| {
            self.scope.iter().any(|(own, ty)| !own.contains(n) && self.variables(ty).contains(n))
        };
        self.variables(ty).into_iter().filter(|n| !is_held(n)).collect()
    }

    fn leaf(&mut self) -> (String, Ty) {
        if self.scope.is_empty() || self.dice.below(8) == 7 {
            self.dice.reach("literal");
            let (text, ty) = self.dice.pick(&[("1", "Int"), ("true", "Bool")]);
            return (text.to_owned(), Ty::Con(ty, Vec::new()));
        }
        self.dice.reach("variable");
        let level = self.dice.below(self.scope.len());
        let (quantified, ty) = self.scope[level].clone();
        let copies: Vec<_> = quantified.iter().map(|_| self.fresh()).collect();
        let mut copy =
            |n| quantified.iter().position(|&m| m == n).map_or(Ty::Var(n), |at| copies[at].clone());
        (format!("x{level}"), self.map(&ty, &mut copy))
    }

    fn term(&mut self, depth: usize) -> (String, Ty) {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        let (x, unknown) = (self.scope.len(), self.fresh());
        let (rule, text, ty) = match self.dice.below(16) {
            0..=1 => return self.leaf(),
            2..=6 => {
                let (body, result) = self.under(Vec::new(), unknown.clone(), depth);
                ("fun", format!("fun x{x} -> {body}"), arrow(unknown, result))
            }
            7..=9 => {
                let ((function, ty), (argument, param)) = (self.term(depth / 2), self.term(depth));
                self.unify(&ty, &arrow(param, unknown.clone()));
                ("application", format!("{function} {argument}"), unknown)
            }
            roll @ 10..=12 => {
                let rule = if roll == 12 { "let rec" } else { "let" };
                let (value, ty) = match rule {
                    "let" => self.term(depth),
                    _ => self.under(Vec::new(), unknown.clone(), depth),
                };
                self.unify(&unknown, &ty);
                let (body, result) = self.under(self.generalizable(&ty), ty, depth);
                (rule, format!("{rule} x{x} = {value} in {body}"), result)
            }
            13 => {
                let ((left, first), (right, second)) = (self.term(depth), self.term(depth));
                ("pair", format!("{left}, {right}"), Ty::Con("*", vec![first, second]))
            }
            roll => {
                let ((a, ty), (b, other)) = (self.term(depth), self.term(depth / 2));
                self.unify(&ty, &other);
                match roll {
                    14 => ("if", format!("if true then {a} else {b}"), ty),
                    _ => ("list", format!("[{a}, {b}]"), Ty::Con("List", vec![ty])),
                }
            }
        };
        self.dice.reach(rule);
        (format!("({text})"), ty)
    }
}

fn show(ty: &Ty) -> String {
    match ty {
        Ty::Var(n) => format!("a{n}"),
        Ty::Con(name, args) => match &args[..] {
            [] => (*name).to_owned(),
            [arg] => format!("({name} {})", show(arg)),
            [left, .., right] => format!("({} {name} {})", show(left), show(right)),
        },
    }
}

/// An unannotated term, and its type scheme in ML if it has one.
fn inferred(dice: &mut Dice<'_>) -> (String, Option<String>) {
    let mut hm = Inferencer { dice, solved: Vec::new(), scope: Vec::new(), is_typed: true };
    let (term, ty) = hm.term(5);
    let binders: String = hm.variables(&ty).iter().map(|n| format!("forall a{n}. ")).collect();
    (term, hm.is_typed.then(|| binders + &show(&hm.map(&ty, &mut Ty::Var))))
}

#[test]
fn emlf_and_imlf_agree_with_hindley_milner() {
    for_all(500, &[RULES, &["rejected"]], |dice| {
        let (term, expected) = inferred(dice);
        let sources =
            [("emlf", ""), ("emlf", "dialect shallow"), ("emlf", "dialect ml"), ("imlf", "")];
        for (calculus, header) in sources {
            let mut program = Program::new(calculus, &format!("{header}\nlet it = {term}"));
            program.db.set_ml_approximations(header != "dialect ml");
            match (program.last_type(), &expected) {
                (Some(found), Some(expected)) => {
                    assert!(holds(ImlfEquivalence, &found, expected), "{term} : {found}")
                }
                (found, _) => assert_eq!(&found, &expected, "{term} in {calculus} {header}"),
            }
        }
        if expected.is_none() {
            dice.discard();
            dice.reach("rejected");
        }
    });
}

#[test]
fn an_unannotated_program_goes_to_ml_and_back() {
    for_all(150, &[RULES], |dice| {
        let (term, Some(expected)) = inferred(dice) else { return dice.discard() };
        let source = Program::new("emlf", &format!("let it = {term}"));
        let ml = source.image("emlf:ml");
        assert!(holds(ImlfEquivalence, &ml.last_type().unwrap(), &expected), "{term}");
        assert_eq!(ml.image("emlf").last_type(), source.last_type(), "{term}");
    });
}

#[test]
fn an_ml_program_needs_no_flexible_bound_and_no_intersection() {
    for_all(150, &[RULES], |dice| {
        let (term, Some(expected)) = inferred(dice) else { return dice.discard() };
        let source =
            Program::new("imlf", &format!("let k x y = x\nlet it = k {term} 1\nlet use = k it"));
        assert!(!source.translate("f:let").contains('&'), "{term}");
        let ty = source.image("imlf:simple").types().remove(1).replace("it : ", "");
        assert!(holds(ImlfEquivalence, &ty, &expected), "{term}");
    });
}

#[test]
fn a_program_that_needs_a_flexible_bound_is_outside_ml_and_simple() {
    let text = "let k x y = x\nlet it = (k : Int -> forall c. c -> Int) 1 2";
    for (calculus, to) in [("emlf", "emlf:ml"), ("imlf", "imlf:simple")] {
        let source = Program::new(calculus, text);
        let rejected = source.db.translate(source.file, &source.route(to)).unwrap_err();
        assert_eq!(rejected.diagnostics[0].code, retype::Code::OutsideDomain, "{rejected}");
    }
}
