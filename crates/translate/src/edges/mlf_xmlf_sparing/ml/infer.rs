//! Hindley–Milner inference, which notes the types that the image must state.

use retype_kernel::data::{Arm, Field, Form, Match, Pattern, Record};
use retype_kernel::{Builtin, Environment, Standalone, Symbol, Term, TermId, Types, grow};
use retype_mlf::MlfTerm;
use retype_xmlf::{XType, Xmlf};

use super::Source;
use super::monotypes::{Mono, Monotypes, Node, Row, Scheme};

/// The types of one definition.
pub(super) struct Typing {
    pub(super) monotypes: Monotypes,
    /// The type that it must have.
    pub(super) goal: Scheme,
    /// By term, the types that its image states.
    pub(super) notes: Vec<Option<Note>>,
}

#[derive(Clone, Copy)]
pub(super) enum Note {
    /// The types that a variable or a list is used at.
    Arguments(Row),
    /// The type of a function's parameter.
    Parameter(Mono),
    /// The type of the variable of a `let`.
    Scheme(Scheme),
    /// The type of a record, and that of the record which it updates.
    Record(Mono, Option<Mono>),
}

pub(super) fn definition(
    source: Source<'_>,
    ty: &Standalone<XType>,
    env: &dyn Environment<Xmlf>,
) -> Option<Typing> {
    let size = source.terms.node_count();
    let mut monotypes = Monotypes::for_size(size + ty.types().node_count());
    let goal = monotypes.goal(ty.types(), ty.root())?;
    let mut cx =
        Inference { source, env, types: monotypes, variables: Vec::new(), notes: vec![None; size] };
    cx.expect(source.root, goal.body)?;
    Some(Typing { monotypes: cx.types, goal, notes: cx.notes })
}

struct Inference<'a> {
    source: Source<'a>,
    env: &'a dyn Environment<Xmlf>,
    types: Monotypes,
    variables: Vec<Scheme>,
    notes: Vec<Option<Note>>,
}

fn monomorphic(body: Mono) -> Scheme {
    Scheme { variables: Row::default(), body }
}

impl Inference<'_> {
    fn term(&mut self, term: TermId) -> Option<Mono> {
        grow(|| self.rule(term))
    }

    fn expect(&mut self, term: TermId, expected: Mono) -> Option<()> {
        let found = self.term(term)?;
        self.types.unify(found, expected)
    }

    fn expect_builtin(&mut self, term: TermId, builtin: Builtin) -> Option<()> {
        let expected = self.types.builtin(builtin);
        self.expect(term, expected)
    }

    fn note(&mut self, term: TermId, note: Note) {
        self.notes[term.position()] = Some(note);
    }

    fn rule(&mut self, term: TermId) -> Option<Mono> {
        let Source { terms, types, .. } = self.source;
        let instance = match terms[term] {
            Term::Var(index) => self.types.instantiate(*index.of(&self.variables))?,
            Term::Global(symbol) => self.global(symbol)?,
            Term::Constant(constant) if !constant.is_marker() => {
                let mut types = Types::<XType>::default();
                let ty = constant.ty::<Xmlf>(&mut types);
                self.types.instance(&types, ty)?
            }
            Term::Literal(ref literal) => return Some(self.types.builtin(literal.ty())),
            Term::Lam(annotation, body) => {
                let param = match annotation {
                    Some(ty) => self.types.annotation(types, ty)?,
                    None => self.types.unknown(),
                };
                self.note(term, Note::Parameter(param));
                let result = self.under(monomorphic(param), body)?;
                return Some(self.types.add(Node::Arrow(param, result)));
            }
            Term::App(..) if Form::is_at(terms, term) => return self.data(term),
            Term::App(function, arg) => {
                let function = self.term(function)?;
                let (param, result) = self.arrow(function)?;
                return self.expect(arg, param).map(|()| result);
            }
            Term::Let(value, body) => {
                self.types.level += 1;
                let ty = self.term(value)?;
                self.types.level -= 1;
                let scheme = self.types.generalize(ty, self.types.level)?;
                self.note(term, Note::Scheme(scheme));
                return self.under(scheme, body);
            }
            Term::Pair(left, right) => {
                let pair = Node::Pair(self.term(left)?, self.term(right)?);
                return Some(self.types.add(pair));
            }
            Term::If(test, yes, no) => {
                self.expect_builtin(test, Builtin::Bool)?;
                let result = self.term(yes)?;
                return self.expect(no, result).map(|()| result);
            }
            Term::Binary(op, left, right) => {
                self.expect_builtin(left, Builtin::Int)?;
                self.expect_builtin(right, Builtin::Int)?;
                return Some(self.types.builtin(op.result()));
            }
            Term::Ascribe(inner, ty) => {
                let ty = self.types.annotation(types, ty)?;
                return self.expect(inner, ty).map(|()| ty);
            }
            Term::Own(MlfTerm::List(ref elements)) => {
                let element = self.types.unknown();
                elements.iter().try_for_each(|&next| self.expect(next, element))?;
                Scheme { variables: self.types.row(&[element]), body: self.list(element) }
            }
            Term::Constant(_) | Term::Own(MlfTerm::Signature(_)) => return None,
        };
        self.note(term, Note::Arguments(instance.variables));
        Some(instance.body)
    }

    fn under(&mut self, variable: Scheme, body: TermId) -> Option<Mono> {
        self.variables.push(variable);
        let ty = self.term(body);
        self.variables.pop();
        ty
    }

    fn global(&mut self, symbol: Symbol) -> Option<Scheme> {
        let ty = self.env.signature(symbol)?;
        self.types.instance(ty.types(), ty.root())
    }

    fn list(&mut self, element: Mono) -> Mono {
        self.types.constructed(Builtin::List.symbol(), &[element])
    }

    /// The two sides of `ty`, which must be an arrow. One that is known already is not walked, or a call
    /// would be quadratic in its arguments.
    fn arrow(&mut self, ty: Mono) -> Option<(Mono, Mono)> {
        if let Node::Arrow(param, result) = self.types.resolve(ty).1 {
            return Some((param, result));
        }
        let (param, result) = (self.types.unknown(), self.types.unknown());
        let arrow = self.types.add(Node::Arrow(param, result));
        self.types.unify(ty, arrow).map(|()| (param, result))
    }

    fn data(&mut self, term: TermId) -> Option<Mono> {
        match Form::of(self.source.terms, term)? {
            Form::Match(Match { subject, arms, .. }) => {
                let (subject, result) = (self.term(subject)?, self.types.unknown());
                arms.into_iter().try_for_each(|arm| self.arm(arm, subject, result)).map(|()| result)
            }
            Form::Record(record) => self.record(term, &record),
            Form::Project(Field { symbol, value, .. }) => {
                let record = self.term(value)?;
                self.field(symbol, record)
            }
            Form::Prepend(head, tail) => {
                let element = self.term(head)?;
                let list = self.list(element);
                self.expect(tail, list).map(|()| list)
            }
            _ => None,
        }
    }

    /// The type of the field `symbol` of a record of the type `record`.
    fn field(&mut self, symbol: Symbol, record: Mono) -> Option<Mono> {
        let projection = self.global(symbol)?.body;
        let (from, field) = self.arrow(projection)?;
        self.types.unify(from, record).map(|()| field)
    }

    fn record(&mut self, term: TermId, Record { base, fields, .. }: &Record) -> Option<Mono> {
        let role = |field: &Field| self.env.signature(field.symbol)?.role();
        let of = &role(&fields[0])?.of;
        let tags: Vec<_> =
            fields.iter().map(|field| Some(role(field)?.tag)).collect::<Option<_>>()?;
        let (mut args, mut old) =
            (Vec::from_iter((0..of.params).map(|_| self.types.unknown())), None);
        if let Some(base) = *base {
            let ty = *old.insert(self.types.constructed(of.symbol, &args));
            self.expect(base, ty)?;
            for (arg, _) in args.iter_mut().zip(of.changeable(tags)).filter(|it| it.1) {
                *arg = self.types.unknown();
            }
        }
        let own = self.types.constructed(of.symbol, &args);
        for field in fields {
            let ty = self.field(field.symbol, own)?;
            self.expect(field.value, ty)?;
        }
        self.note(term, Note::Record(own, old));
        Some(own)
    }

    fn arm(&mut self, arm: TermId, subject: Mono, result: Mono) -> Option<()> {
        let (arm, outer) = (Arm::of(self.source.terms, arm)?, self.variables.len());
        self.variables.extend(arm.variables.iter().map(|_| monomorphic(self.types.unknown())));
        self.pattern(arm.pattern, subject)?;
        arm.guard.into_iter().try_for_each(|guard| self.expect_builtin(guard, Builtin::Bool))?;
        self.expect(arm.body, result)?;
        self.variables.truncate(outer);
        Some(())
    }

    /// Checks that the pattern `term` fits the type `inspected`.
    fn pattern(&mut self, term: TermId, inspected: Mono) -> Option<()> {
        let part = |cx: &mut Self, part, ty| grow(|| cx.pattern(part, ty));
        let own = match Pattern::of(self.source.terms, term)? {
            Pattern::Wildcard => inspected,
            Pattern::Variable(index) => index.of(&self.variables).body,
            Pattern::Literal(literal) => self.types.builtin(literal.ty()),
            Pattern::Unit => self.types.builtin(Builtin::Unit),
            Pattern::Either(first, second) | Pattern::Both(first, second) => {
                part(self, first, inspected)?;
                return part(self, second, inspected);
            }
            Pattern::Annotated(inner, ty) => {
                part(self, inner, inspected)?;
                self.types.annotation(self.source.types, ty)?
            }
            Pattern::Pair(left, right) => {
                let (first, second) = (self.types.unknown(), self.types.unknown());
                part(self, left, first)?;
                part(self, right, second)?;
                self.types.add(Node::Pair(first, second))
            }
            Pattern::Nil => {
                let element = self.types.unknown();
                self.list(element)
            }
            Pattern::Cons(head, tail) => {
                let element = self.types.unknown();
                part(self, head, element)?;
                part(self, tail, inspected)?;
                self.list(element)
            }
            Pattern::Constructor(symbol, _, args) => {
                self.env.signature(symbol)?.role()?.member().hidden.is_empty().then_some(())?;
                let constructor = self.global(symbol)?.body;
                args.into_iter().try_fold(constructor, |ty, arg| {
                    let (field, rest) = self.arrow(ty)?;
                    part(self, arg, field).map(|()| rest)
                })?
            }
            Pattern::Record(fields) => {
                return fields.into_iter().try_for_each(|field| {
                    let ty = self.field(field.symbol, inspected)?;
                    part(self, field.value, ty)
                });
            }
            _ => return None,
        };
        self.types.unify(own, inspected)
    }
}
