//! From a term to a [`Tree`].
//!
//! In `f (g x) + 1`, the call of `f` is needed now, and that of `g` only if `f` uses its argument.
//! So the call of `g` is marked *optional*, and the machine [decides](super::machine::speculation) whether
//! to make it at once or to build a thunk. Anything else that could fail or take long in such a place
//! is lifted into a block of its own, which an optional call runs.

mod data;
mod items;
pub(super) mod scope;

use retype_kernel::data::Form;
use retype_kernel::{Constant, Literal, NoForm, Term, TermId, Terms, grow};

use self::items::{Linker, Meaning};
pub(super) use self::items::{Meanings, link};
use self::scope::Scope;
use super::instruction::Primitive;
use super::shape::{Atom, Shape, ShapeId};
use super::tree::{Block, BlockId, Callee, Expr, ExprId, Tree};
use super::value::{Head, Kind, Value};

/// An unneeded term costs time for its outer layers. Those below this depth go into one block.
const OPEN_LAYERS: u32 = 12;

/// What a term's context does with its value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    /// The block returns it.
    Returned,
    Now,
    /// It may be left unused, like the terms that are this many layers around it.
    Maybe(u32),
}

impl Need {
    fn is_optional(self) -> bool {
        matches!(self, Self::Maybe(_))
    }

    /// For an argument or a field.
    fn lazy_part(self) -> Self {
        Self::Maybe(if let Self::Maybe(depth) = self { depth + 1 } else { 0 })
    }

    /// For a part that is needed whenever the whole is.
    fn strict_part(self) -> Self {
        if self.is_optional() { self.lazy_part() } else { Self::Now }
    }
}

/// Lifts one definition.
struct Lifter<'l, 'a> {
    linker: &'l mut Linker<'a>,
    terms: &'l Terms<NoForm>,
    tree: Tree,
    scope: Scope,
}

/// `head args…`
struct Spine {
    head: TermId,
    args: Vec<TermId>,
    /// The head with its first argument, with its first two, and so on.
    prefixes: Vec<TermId>,
}

impl Spine {
    fn of(terms: &Terms<NoForm>, term: TermId) -> Self {
        let (mut head, mut args, mut prefixes) = (bare(terms, term), Vec::new(), Vec::new());
        while let Term::App(function, arg) = terms[head]
            && !Form::is_at(terms, head)
        {
            args.push(arg);
            prefixes.push(head);
            head = bare(terms, function);
        }
        args.reverse();
        prefixes.reverse();
        Self { head, args, prefixes }
    }
}

/// `term` without the annotations around it.
fn bare(terms: &Terms<NoForm>, mut term: TermId) -> TermId {
    while let Term::Ascribe(inner, _) = terms[term] {
        term = inner;
    }
    term
}

/// The shape for each parameter of `term`, and the body under them.
fn parameters(terms: &Terms<NoForm>, term: TermId) -> (Vec<Shape>, TermId) {
    let (mut shapes, mut body) = (Vec::new(), bare(terms, term));
    while let Term::Lam(_, inner) = terms[body] {
        shapes.push(Shape::Lambda(terms.meta(body).name));
        body = bare(terms, inner);
    }
    (shapes, body)
}

impl Lifter<'_, '_> {
    fn add(&mut self, expression: Expr) -> ExprId {
        self.tree.expressions.push(expression);
        self.tree.expressions.len() - 1
    }

    fn neutral(&mut self, shape: Shape, fields: usize) -> Head {
        self.linker.program.shapes.head(Kind::Neutral, shape, fields)
    }

    fn all(&mut self, terms: &[TermId], need: Need) -> Vec<ExprId> {
        terms.iter().map(|&term| self.term(term, need)).collect()
    }

    fn term(&mut self, term: TermId, need: Need) -> ExprId {
        let term = bare(self.terms, term);
        let expression = grow(|| self.expression(term, need));
        self.add(expression)
    }

    fn expression(&mut self, term: TermId, need: Need) -> Expr {
        let is_deep = matches!(need, Need::Maybe(OPEN_LAYERS..));
        match self.terms[term] {
            Term::Var(index) => {
                self.scope.mention(index).unwrap_or_else(|| self.application(term, need))
            }
            Term::Literal(ref literal) => self.literal(literal),
            Term::Global(_) | Term::Constant(_) => self.application(term, need),
            Term::Lam(..) => Expr::Closure(self.function(term, None)),
            _ if is_deep => self.outlined(term, need),
            Term::App(..) if Form::is_at(self.terms, term) => self.form(term, need),
            Term::App(..) => self.application(term, need),
            Term::Pair(left, right) => self.build(Head::PAIR, &[left, right], need),
            Term::Let(value, body) => {
                let value = self.term(value, need.lazy_part());
                let variable = self.scope.bind();
                let body = self.term(body, need);
                self.scope.unbind(1);
                Expr::Let(variable, value, body)
            }
            Term::If(test, yes, no) if need == Need::Returned => Expr::If {
                test: self.term(test, Need::Now),
                yes: self.term(yes, need),
                no: self.term(no, need),
                neutral: self.neutral(Shape::If, 3),
            },
            Term::Binary(op, left, right) if !need.is_optional() => {
                Expr::Compute(Primitive::Operator(op), self.all(&[left, right], Need::Now))
            }
            _ => self.outlined(term, need),
        }
    }

    fn literal(&mut self, literal: &Literal) -> Expr {
        Expr::Value(match *literal {
            Literal::Bool(value) => Value::bool(value),
            Literal::String(ref text) => {
                Value::with_payload(Kind::Literal, self.linker.program.strings.add(text) as usize)
            }
            Literal::Int(number) => match Value::small(number) {
                Some(small) => small,
                None => {
                    let halves = Value::halves(number).map(|half| self.add(Expr::Value(half)));
                    return Expr::Build(Head::LARGE_INT, halves.into());
                }
            },
        })
    }

    fn build(&mut self, head: Head, fields: &[TermId], need: Need) -> Expr {
        Expr::Build(head, self.all(fields, need.lazy_part()))
    }

    /// Runs `term` as a block of its own.
    fn outlined(&mut self, term: TermId, need: Need) -> Expr {
        let block = self.block(&[], None, |this| this.term(term, Need::Returned));
        Expr::Run { block, is_optional: need.is_optional() }
    }

    /// The block for `term`, with as many parameters as it starts with. A top-level one has its `shape`.
    fn function(&mut self, term: TermId, shape: Option<ShapeId>) -> BlockId {
        let (parameters, body) = parameters(self.terms, term);
        self.block(&parameters, shape, |this| this.term(body, Need::Returned))
    }

    fn block(
        &mut self,
        shapes: &[Shape],
        shape: Option<ShapeId>,
        body: impl FnOnce(&mut Self) -> ExprId,
    ) -> BlockId {
        self.scope.open();
        let parameters = shapes.iter().map(|_| self.scope.bind()).collect();
        let body = body(self);
        self.scope.unbind(shapes.len());
        let captures = self.scope.close();
        let all = &mut self.linker.program.shapes;
        let shape = shape.unwrap_or_else(|| all.add_function(shapes, captures.count()));
        self.tree.blocks.push(Block { shape, parameters, captures, body });
        self.tree.blocks.len() - 1
    }

    /// An item or a constant, or anything with arguments.
    fn application(&mut self, term: TermId, need: Need) -> Expr {
        let Spine { head, args, prefixes } = Spine::of(self.terms, term);
        let meaning = match self.terms[head] {
            Term::Global(symbol) => Some(self.linker.meaning(symbol)),
            Term::Constant(constant) if constant.is_marker() => None,
            Term::Constant(constant) => Some(Meaning::of(constant)),
            Term::Var(index) => self.scope.item(index),
            _ => None,
        };
        let arity = meaning.map_or(0, Meaning::arity);
        if args.len() > arity {
            let function = arity.checked_sub(1).map_or(head, |last| prefixes[last]);
            let callee = Callee::Computed(self.term(function, need.strict_part()));
            return self.call(callee, &args[arity..], need);
        }
        match meaning {
            None => self.malformed(need),
            Some(Meaning::Value(value)) => Expr::Value(value),
            Some(meaning) if args.len() < arity => {
                let shape = self.linker.as_function(meaning).plus(args.len());
                let last_first: Vec<_> = args.into_iter().rev().collect();
                self.build(Head::new(Kind::Function, shape), &last_first, need)
            }
            Some(Meaning::Function { shape, .. }) => self.call(Callee::Known(shape), &args, need),
            Some(Meaning::Constructor { head, .. }) => self.build(head, &args, need),
            Some(Meaning::Constant(Constant::Cons)) => {
                let is_constant = matches!(self.terms[head], Term::Constant(_));
                let is_sign = is_constant && self.terms.meta(head).name.is_some();
                self.build(if is_sign { Head::CONS_SIGN } else { Head::CONS }, &args, need)
            }
            Some(Meaning::Constant(constant)) => self.operation(term, constant, &args, need),
        }
    }

    fn call(&mut self, callee: Callee, args: &[TermId], need: Need) -> Expr {
        Expr::Call {
            callee,
            args: self.all(args, need.lazy_part()),
            is_optional: need.is_optional(),
        }
    }

    /// `term`, which is `constant` with all its `args`.
    fn operation(&mut self, term: TermId, constant: Constant, args: &[TermId], need: Need) -> Expr {
        let neutral = self.neutral(Shape::Applied(Atom::Constant(constant)), args.len());
        let (head, index) = match constant {
            Constant::Fix => return self.fixed_point(args[0]),
            Constant::And | Constant::Or if need == Need::Returned => {
                let (test, right) = (self.term(args[0], Need::Now), self.term(args[1], need));
                let decided = self.add(Expr::Value(Value::bool(constant == Constant::Or)));
                let (yes, no) =
                    if constant == Constant::And { (right, decided) } else { (decided, right) };
                return Expr::If { test, yes, no, neutral };
            }
            Constant::And | Constant::Or => return self.outlined(term, need),
            _ if need.is_optional() => return self.outlined(term, need),
            Constant::Fst => (Head::PAIR, 0),
            Constant::Snd => (Head::PAIR, 1),
            Constant::Head => (Head::CONS, 0),
            Constant::Tail => (Head::CONS, 1),
            _ => return Expr::Compute(Primitive::Constant(constant), self.all(args, Need::Now)),
        };
        Expr::Field { object: self.term(args[0], Need::Now), head, index, neutral }
    }

    /// `fix (fun x -> e)` is `let rec x = e in x`, and any other `fix f` is `let rec x = f x in x`.
    fn fixed_point(&mut self, function: TermId) -> Expr {
        let (knot, block) = if let Term::Lam(_, value) = self.terms[bare(self.terms, function)] {
            let knot = self.scope.bind();
            let block = self.function(value, None);
            self.scope.unbind(1);
            (knot, block)
        } else {
            let knot = self.scope.fresh();
            let block = self.block(&[], None, |this| {
                let callee = Callee::Computed(this.term(function, Need::Now));
                let arg = this.scope.reach(knot);
                let args = vec![this.add(arg)];
                this.add(Expr::Call { callee, args, is_optional: false })
            });
            (knot, block)
        };
        Expr::Group(vec![(knot, block)], self.add(Expr::Variable(knot)))
    }

    /// It is an error only once its value is needed.
    fn malformed(&mut self, need: Need) -> Expr {
        let block = self.block(&[], None, |this| this.add(Expr::Malformed));
        Expr::Run { block, is_optional: need.is_optional() }
    }
}
