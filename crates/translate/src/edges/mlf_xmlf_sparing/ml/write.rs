//! Writing an ML term in xMLF, once its types are known.

use retype_kernel::data::{Arm, Field, Form, Match, Pattern, Record};
use retype_kernel::{
    Body, Builtin, Constant, Language, Level, Meta, Name, Standalone, Store, Term, TermId, Type,
    TypeId, Types, grow,
};
use retype_mlf::MlfTerm;
use retype_xmlf::{Inst, XTerm, XType, Xmlf, type_argument};
use rustc_hash::FxHashSet;

use super::Source;
use super::infer::{Note, Typing};
use super::monotypes::{Mono, Monotypes, Node, Row, Scheme};

/// The image of `source`, whose type is `ty`.
pub(super) fn definition(
    source: Source<'_>,
    Typing { mut monotypes, goal, notes }: Typing,
    ty: &Standalone<XType>,
    is_eval: bool,
) -> Option<Body<Xmlf>> {
    let written: FxHashSet<Name> =
        ty.types().binder_names().chain(source.types.binder_names()).collect();
    let mut cx = Writer {
        source,
        notes,
        types: TypeWriter::new(&mut monotypes),
        target: Store {
            types: Types::with_capacity(16),
            ..Store::with_capacity(4 * source.terms.node_count())
        },
        letters: Vec::new(),
        unused_letters: &mut (0..).map(Name::letter).filter(|name| !written.contains(name)),
        recursions: Vec::new(),
    };
    let root = cx.value(source.root, goal, !is_eval)?;
    Some(cx.target.export(root))
}

/// `scheme` as a closed type.
pub(super) fn scheme(monotypes: &mut Monotypes, scheme: Scheme) -> Option<Standalone<XType>> {
    let (mut writer, mut types) = (TypeWriter::new(monotypes), Types::with_capacity(16));
    let names = writer.enter(scheme.variables);
    let body = writer.ty(&mut types, scheme.body)?;
    let ty = names.into_iter().rfold(body, |body, name| Xmlf::forall(&mut types, name, body));
    Some(types.export(ty))
}

/// Writes monotypes under the type variables in scope.
struct TypeWriter<'a> {
    monotypes: &'a mut Monotypes,
    /// How many type variables are in scope.
    depth: usize,
    /// By node.
    known: Vec<Known>,
}

#[derive(Clone, Copy)]
enum Known {
    Nothing,
    Variable(Level),
    /// Its image under so many variables.
    Image(TypeId, u32),
}

impl<'a> TypeWriter<'a> {
    fn new(monotypes: &'a mut Monotypes) -> Self {
        Self { known: vec![Known::Nothing; monotypes.node_count()], monotypes, depth: 0 }
    }

    /// Brings `variables` into scope, and gives the user's names for them.
    fn enter(&mut self, variables: Row) -> Vec<Option<Name>> {
        let enter = |n| {
            let (variable, node) = self.monotypes.resolve(self.monotypes.types_in(variables)[n]);
            self.known[variable.position()] = Known::Variable(Level(self.depth as u32));
            self.depth += 1;
            if let Node::Generic { name, .. } | Node::Fixed(name) = node { name } else { None }
        };
        (0..variables.len()).map(enter).collect()
    }

    fn ty(&mut self, types: &mut Types<XType>, ty: Mono) -> Option<TypeId> {
        self.monotypes.spend()?;
        let (ty, node) = self.monotypes.resolve(ty);
        match self.known[ty.position()] {
            Known::Variable(level) => return Some(types.add(Type::Var(level.index(self.depth)))),
            Known::Image(image, depth) if depth as usize == self.depth => return Some(image),
            _ => {}
        }
        let mut part = |this: &mut Self, part| grow(|| this.ty(types, part));
        let form = match node {
            Node::Arrow(from, to) => Type::Arrow(part(self, from)?, part(self, to)?),
            Node::Pair(left, right) => Type::Pair(part(self, left)?, part(self, right)?),
            Node::Con(symbol, args) => {
                let arg = |n| {
                    let arg = self.monotypes.types_in(args)[n];
                    part(self, arg)
                };
                Type::Con(symbol, (0..args.len()).map(arg).collect::<Option<_>>()?)
            }
            // Nothing decides it, so any type will do.
            Node::Unknown { .. } => return Some(types.builtin(Builtin::Int)),
            Node::Solved(_) | Node::Generic { .. } | Node::Fixed(_) => return None,
        };
        let image = types.add(form);
        self.known[ty.position()] = Known::Image(image, self.depth as u32);
        Some(image)
    }
}

struct Writer<'a> {
    source: Source<'a>,
    notes: Vec<Option<Note>>,
    types: TypeWriter<'a>,
    target: Store<Xmlf>,
    /// A name for the type variable at each depth, which is none of the user's.
    letters: Vec<Name>,
    unused_letters: &'a mut dyn Iterator<Item = Name>,
    /// For each term variable in scope, the types that it is applied to if it is a recursive call.
    recursions: Vec<Row>,
}

impl Writer<'_> {
    fn ty(&mut self, ty: Mono) -> Option<TypeId> {
        self.types.ty(&mut self.target.types, ty)
    }

    fn note(&self, term: TermId) -> Option<Note> {
        self.notes[term.position()]
    }

    fn without_annotations(&self, mut term: TermId) -> TermId {
        while let Term::Ascribe(inner, _) = self.source.terms[term] {
            term = inner;
        }
        term
    }

    /// The value of a definition or a `let`, which has the type `scheme`. With `is_let`, recursion goes
    /// outside the type abstractions, as in [`retype_mlf::with_recursion_outermost`].
    fn value(&mut self, term: TermId, scheme: Scheme, is_let: bool) -> Option<TermId> {
        let (terms, term) = (self.source.terms, self.without_annotations(term));
        if scheme.variables.len() == 0 {
            return self.term(term);
        }
        if let Term::Var(_) | Term::Global(_) | Term::Constant(_) = terms[term] {
            return self.synonym(term, scheme);
        }
        let depth = self.types.depth;
        let names = self.types.enter(scheme.variables).into_iter().zip(depth..);
        let names: Vec<_> =
            names.map(|(name, depth)| name.unwrap_or_else(|| self.letter(depth))).collect();
        let image = match terms[term] {
            Term::App(fix, step)
                if let [fix, step] = [fix, step].map(|it| self.without_annotations(it))
                    && let Term::Lam(_, body) = terms[step]
                    && is_let
                    && Constant::Fix.is_at(terms, fix) =>
            {
                let instance = self.ty(scheme.body)?;
                let types = &mut self.target.types;
                let general = names
                    .iter()
                    .rfold(instance, |body, &name| Xmlf::forall(types, Some(name), body));
                let body = self.under(scheme.variables, body)?;
                let body = self.abstracted(&names, body);
                let (fix, argument) = (self.name(fix)?, type_argument(&mut self.target, general));
                let fix = self.target.own(XTerm::TypeApp(fix, argument));
                let step = self.target.add_with(Term::Lam(Some(general), body), terms.meta(step));
                self.target.add_with(Term::App(fix, step), terms.meta(term))
            }
            _ => {
                let body = self.term(term)?;
                self.abstracted(&names, body)
            }
        };
        self.types.depth = depth;
        Some(image)
    }

    /// The polymorphic name `term`, which needs no type abstraction if it has the type `scheme` already.
    fn synonym(&mut self, term: TermId, scheme: Scheme) -> Option<TermId> {
        let Note::Arguments(args) = self.note(term)? else { return None };
        let monotypes = &mut *self.types.monotypes;
        let mut is_variable = |n| {
            monotypes.resolve(monotypes.types_in(args)[n]).0
                == monotypes.types_in(scheme.variables)[n]
        };
        (args.len() == scheme.variables.len() && (0..args.len()).all(&mut is_variable))
            .then_some(())?;
        self.name(term)
    }

    fn letter(&mut self, depth: usize) -> Name {
        let missing = (depth + 1).saturating_sub(self.letters.len());
        self.letters.extend(self.unused_letters.take(missing));
        self.letters[depth]
    }

    /// `/\names. body`
    fn abstracted(&mut self, names: &[Name], body: TermId) -> TermId {
        let bottom = self.target.types.add_own(XType::Bottom);
        names
            .iter()
            .rfold(body, |body, &name| self.target.binder(XTerm::TypeLam(bottom, body), Some(name)))
    }

    /// `term [<S>; <T>; …]`
    fn applied(&mut self, term: TermId, args: Row) -> Option<TermId> {
        let mut rest = None;
        for n in (0..args.len()).rev() {
            let arg = self.ty(self.types.monotypes.types_in(args)[n])?;
            let step = type_argument(&mut self.target, arg);
            rest =
                Some(rest.map_or(step, |rest| Inst::Sequence(step, rest).add_to(&mut self.target)));
        }
        Some(rest.map_or(term, |inst| self.target.own(XTerm::TypeApp(term, inst))))
    }

    /// The variable, item or constant `term`, without its type arguments.
    fn name(&mut self, term: TermId) -> Option<TermId> {
        let image = match self.source.terms[term] {
            Term::Var(index) => Term::Var(index),
            Term::Global(symbol) => Term::Global(symbol),
            Term::Constant(constant) if constant.is_named() => {
                return Some(self.target.add(Term::Constant(constant)));
            }
            Term::Constant(constant) => Term::Constant(constant),
            _ => return None,
        };
        Some(self.target.add_with(image, self.source.terms.meta(term)))
    }

    /// `body`, under a variable that is applied to `recursion` at each use.
    fn under(&mut self, recursion: Row, body: TermId) -> Option<TermId> {
        self.recursions.push(recursion);
        let body = self.term(body);
        self.recursions.pop();
        body
    }

    fn term(&mut self, term: TermId) -> Option<TermId> {
        grow(|| self.form(term))
    }

    fn form(&mut self, term: TermId) -> Option<TermId> {
        let terms = self.source.terms;
        let image = match (&terms[term], self.note(term)) {
            (Term::Own(MlfTerm::List(elements)), Some(Note::Arguments(element))) => {
                let list = self.list(elements, element)?;
                self.target.terms[list].clone()
            }
            (&Term::Var(index), _) if index.of(&self.recursions).len() > 0 => {
                let variable = self.name(term)?;
                return self.applied(variable, *index.of(&self.recursions));
            }
            (_, Some(Note::Arguments(args))) => {
                let name = self.name(term)?;
                return self.applied(name, args);
            }
            (Term::Literal(literal), _) => Term::Literal(literal.clone()),
            (&Term::Lam(_, body), Some(Note::Parameter(param))) => {
                Term::Lam(Some(self.ty(param)?), self.under(Row::default(), body)?)
            }
            (Term::App(..), _) if Form::is_at(terms, term) => return self.data(term),
            (&Term::App(function, arg), _) => Term::App(self.term(function)?, self.term(arg)?),
            (&Term::Let(value, body), Some(Note::Scheme(scheme))) => {
                Term::Let(self.value(value, scheme, true)?, self.under(Row::default(), body)?)
            }
            (&Term::Pair(left, right), _) => Term::Pair(self.term(left)?, self.term(right)?),
            (&Term::If(test, yes, no), _) => {
                Term::If(self.term(test)?, self.term(yes)?, self.term(no)?)
            }
            (&Term::Binary(op, left, right), _) => {
                Term::Binary(op, self.term(left)?, self.term(right)?)
            }
            (&Term::Ascribe(inner, _), _) => return self.term(inner),
            _ => return None,
        };
        Some(self.target.add_with(image, terms.meta(term)))
    }

    fn list(&mut self, elements: &[TermId], element: Row) -> Option<TermId> {
        let [cons, nil] = [Constant::Cons, Constant::Nil].map(|constant| {
            let name = self.target.add(Term::Global(constant.symbol()));
            self.applied(name, element)
        });
        elements.iter().try_rfold(nil?, |tail, &head| {
            let partial = Term::App(cons?, self.term(head)?);
            let partial = self.target.add(partial);
            Some(self.target.add(Term::App(partial, tail)))
        })
    }

    fn data(&mut self, term: TermId) -> Option<TermId> {
        let field =
            |cx: &mut Self, field: Field| Some(Field { value: cx.term(field.value)?, ..field });
        let image = match (Form::of(self.source.terms, term)?, self.note(term)) {
            (Form::Match(Match { subject, arms, is_let }), _) => {
                let subject = self.term(subject)?;
                let arms = arms.into_iter().map(|arm| self.arm(arm)).collect::<Option<_>>()?;
                Form::Match(Match { subject, arms, is_let })
            }
            (Form::Record(Record { base, fields, .. }), Some(Note::Record(own, old))) => {
                let base = base.map_or(Some(None), |base| self.term(base).map(Some))?;
                let fields = fields.into_iter().map(|it| field(self, it)).collect::<Option<_>>()?;
                // The type is left out where it is that of the base, or has no argument.
                let (own, old) =
                    (self.ty(own)?, old.map_or(Some(None), |old| self.ty(old).map(Some))?);
                let is_evident = old == Some(own) || self.target.types[own].split().1.is_empty();
                Form::Record(Record { ty: (!is_evident).then_some(own), base, fields })
            }
            (Form::Project(projection), _) => Form::Project(field(self, projection)?),
            (Form::Prepend(head, tail), _) => Form::Prepend(self.term(head)?, self.term(tail)?),
            _ => return None,
        };
        Some(image.add_to(&mut self.target, self.source.terms.meta(term)))
    }

    fn arm(&mut self, id: TermId) -> Option<TermId> {
        let (terms, outer) = (self.source.terms, self.recursions.len());
        let arm = Arm::of(terms, id)?;
        let pattern = Pattern::copy(terms, arm.pattern, &mut self.target)?;
        self.recursions.resize(outer + arm.variables.len(), Row::default());
        let guard = arm.guard.map_or(Some(None), |guard| self.term(guard).map(Some))?;
        let body = self.term(arm.body)?;
        self.recursions.truncate(outer);
        let variables: Vec<_> = arm.variables.iter().map(|&binder| terms.meta(binder)).collect();
        Some(Arm::add(
            &mut self.target,
            [&[], &variables],
            (pattern, guard, body),
            Meta::at(terms.span(id)),
        ))
    }
}
