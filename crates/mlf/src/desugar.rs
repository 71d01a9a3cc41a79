//! Passing written types inwards to the parameters that they describe, and removing signatures.

use retype_kernel::data::{Arm, Form, Group};
use retype_kernel::print::Signature;
use retype_kernel::{
    Body, Constant, Environment, Index, Meta, Name, Span, Store, Term, TermId, Type, TypeId, Types,
    grow,
};
use retype_mlf_graph::{Flag, MlfType, Shape, Shapes};
use rustc_hash::FxHashMap;

use crate::{Mlf, MlfTerm, Variant};

/// `body` with each parameter annotated whose polymorphic type follows from a hint around it.
pub fn with_hints_pushed<V: Variant>(
    body: &Body<Mlf<V>>,
    env: &dyn Environment<Mlf<V>>,
) -> Body<Mlf<V>> {
    Desugarer::run(body, env, None).0
}

/// `body` with its types passed inwards and no signature left, unless that changes nothing.
/// With it come the functions whose parameter a signature or hint proves to have a monotype.
pub(crate) fn desugar<V: Variant>(
    body: &Body<Mlf<V>>,
    env: &dyn Environment<Mlf<V>>,
    recursion: Recursion,
) -> Option<(Body<Mlf<V>>, Vec<Meta>)> {
    let has_signature =
        body.terms().iter().any(|(_, term)| matches!(term, Term::Own(MlfTerm::Signature(_))));
    (V::IS_IMPLICIT || has_signature).then(|| Desugarer::run(body, env, Some(recursion)))
}

/// The type that a recursive definition with a signature has in its own body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Recursion {
    Polymorphic,
    Monomorphic,
}

/// `ty` under an `exists` for each free variable, whose name `name_of` gives from its index.
pub fn close(
    types: &mut Types<MlfType>,
    ty: TypeId,
    name_of: impl Fn(u32) -> Option<Name>,
) -> TypeId {
    // The first to occur is the outermost, so they are counted before they are numbered.
    let (mut used, mut positions) = (Vec::new(), FxHashMap::default());
    types.map_free(ty, 0, |types, index, under| {
        positions.entry(index).or_insert_with(|| {
            used.push(name_of(index));
            used.len() as u32
        });
        types.var(index + under)
    });
    let body = types.map_free(ty, 0, |types, index, under| {
        types.var(used.len() as u32 - positions[&index] + under)
    });
    used.into_iter().rfold(body, |body, name| types.binder(MlfType::Exists(body), name))
}

struct Desugarer<'a, V: Variant> {
    env: &'a dyn Environment<Mlf<V>>,
    /// `None` if signatures stay, and then only polymorphic types are worth passing.
    recursion: Option<Recursion>,
    shapes: Shapes,
    monomorphic: Vec<Meta>,
}

/// A written type on its way inwards.
#[derive(Clone)]
struct Hint {
    ty: TypeId,
    /// Where it was written.
    span: Span,
    /// Whether the term must have all of it, unlike an argument, which needs only an instance.
    is_required: bool,
    /// The flexible variables crossed so far, each with its bound.
    variables: Vec<(Option<Name>, Option<TypeId>)>,
}

impl<'a, V: Variant> Desugarer<'a, V> {
    #[inline(never)]
    fn run(
        body: &Body<Mlf<V>>,
        env: &'a dyn Environment<Mlf<V>>,
        recursion: Option<Recursion>,
    ) -> (Body<Mlf<V>>, Vec<Meta>) {
        let mut store = body.to_store();
        let mut this = Self { env, recursion, shapes: Shapes::default(), monomorphic: Vec::new() };
        let root = this.term(&mut store, body.root());
        (store.export(root), this.monomorphic)
    }

    fn term(&mut self, store: &mut Store<Mlf<V>>, term: TermId) -> TermId {
        if Form::is_at(&store.terms, term) {
            return self.data(store, term);
        }
        if V::IS_IMPLICIT && matches!(store.terms[term], Term::App(..)) {
            return self.application(store, term).0;
        }
        let term = store.map_subterms(term, |store, child| self.term(store, child));
        let meta = store.terms.meta(term);
        match store.terms[term] {
            Term::Own(MlfTerm::Signature(signature)) => {
                let value = self.pass(store, signature.value, Hint::new(signature.ty, meta.detail));
                self.signature(store, Signature { value, ..signature }, meta)
            }
            Term::Ascribe(inner, ty) if V::IS_IMPLICIT => {
                let inner = self.pass(store, inner, Hint::new(ty, meta.detail));
                store.add_with(Term::Ascribe(inner, ty), meta)
            }
            _ => term,
        }
    }

    /// A signature in a group becomes the type of its variable. In iMLF, a field's type is a hint for its value.
    fn data(&mut self, store: &mut Store<Mlf<V>>, term: TermId) -> TermId {
        let (meta, is_polymorphic) =
            (store.terms.meta(term), self.recursion == Some(Recursion::Polymorphic));
        if let Some(Form::Group(group)) = Form::of(&store.terms, term)
            && self.recursion.is_some()
        {
            let (mut binders, mut values) = (Vec::new(), Vec::new());
            for (&binder, &value) in group.binders.iter().zip(&group.values) {
                let (mut name, mut ty) = Group::binder(&store.terms, binder);
                let mut image = grow(|| self.term(store, value));
                if let Some(&MlfTerm::Signature(signature)) = store.terms.own(value)
                    && is_polymorphic
                {
                    (name, ty) =
                        (name.with_detail(store.terms.meta(value).detail), Some(signature.ty));
                    image = store.terms[image].subterms().next().unwrap_or(image);
                }
                binders.push((name, ty));
                values.push(image);
            }
            let body = grow(|| self.term(store, group.body));
            return Group::add(store, &binders, &values, body, meta);
        }
        let term = store.map_subterms(term, |store, child| self.term(store, child));
        let Some(Form::Record(mut record)) =
            Form::of(&store.terms, term).filter(|_| V::IS_IMPLICIT)
        else {
            return term;
        };
        for field in &mut record.fields {
            let Some(ty) = self.env.signature(field.symbol) else { continue };
            let hint =
                Hint { is_required: false, ..Hint::new(store.types.import(ty), field.label.span) };
            if let Some((Type::Arrow(_, ty), hint)) = hint.open(&mut store.types) {
                field.value = self.pass(store, field.value, Hint { ty, ..hint });
            }
        }
        Form::Record(record).add_to(store, meta)
    }

    /// `term` with `hint` passed to the result of each arm, if it is a `match`.
    fn pass_to_arms(
        &mut self,
        store: &mut Store<Mlf<V>>,
        term: TermId,
        hint: &Hint,
    ) -> Option<Term<MlfTerm>> {
        let Form::Match(mut parts) = Form::of(&store.terms, term)? else { return None };
        for id in &mut parts.arms {
            let arm = Arm::of(&store.terms, *id)?;
            let variables: Vec<_> = arm.variables.iter().map(|&it| store.terms.meta(it)).collect();
            let body = self.pass(store, arm.body, hint.clone());
            *id = Arm::add(
                store,
                [&[], &variables],
                (arm.pattern, arm.guard, body),
                store.terms.meta(*id),
            );
        }
        let passed = Form::Match(parts).add_to(store, store.terms.meta(term));
        Some(store.terms[passed].clone())
    }

    /// A top-level function's type is a hint for its arguments. Gives what is left of that type.
    fn application(&mut self, store: &mut Store<Mlf<V>>, term: TermId) -> (TermId, Option<Hint>) {
        let meta = store.terms.meta(term);
        match store.terms[term] {
            Term::Global(symbol) => (
                term,
                self.env.signature(symbol).map(|ty| Hint {
                    is_required: false,
                    ..Hint::new(store.types.import(ty), meta.span)
                }),
            ),
            Term::App(function, arg) if !Form::is_at(&store.terms, term) => {
                let (function, hint) = grow(|| self.application(store, function));
                let mut arg = grow(|| self.term(store, arg));
                let Some((Type::Arrow(param, result), hint)) =
                    hint.and_then(|hint| hint.open(&mut store.types))
                else {
                    return (store.add_with(Term::App(function, arg), meta), None);
                };
                arg = self.pass(store, arg, Hint { ty: param, ..hint.clone() });
                (store.add_with(Term::App(function, arg), meta), Some(Hint { ty: result, ..hint }))
            }
            _ => (self.term(store, term), None),
        }
    }

    fn signature(&self, store: &mut Store<Mlf<V>>, signature: Signature, meta: Meta) -> TermId {
        let Signature { ty, value, is_recursive } = signature;
        let ascribe = |store: &mut Store<Mlf<V>>, term| {
            store.add_with(
                Term::Ascribe(term, ty),
                Meta::at(store.terms.span(term)).with_detail(meta.detail),
            )
        };
        let tie = |store: &mut Store<Mlf<V>>, annotation, body| {
            let fix = store.add_with(
                Term::Global(Constant::Fix.symbol()),
                Meta::at(Span::token(meta.span.first)),
            );
            let step = store.add_with(Term::Lam(annotation, body), meta);
            store.add_with(Term::App(fix, step), Meta::at(meta.span))
        };
        match self.recursion {
            None => store.add_with(Term::Own(MlfTerm::Signature(signature)), meta),
            Some(_) if !is_recursive => ascribe(store, value),
            Some(Recursion::Polymorphic) => {
                let body = ascribe(store, value);
                tie(store, Some(ty), body)
            }
            Some(Recursion::Monomorphic) => {
                let knot = tie(store, None, value);
                ascribe(store, knot)
            }
        }
    }

    /// `term` with the parameter types of `hint`. eMLF passes them through functions alone.
    fn pass(&mut self, store: &mut Store<Mlf<V>>, term: TermId, hint: Hint) -> TermId {
        let mut meta = store.terms.meta(term);
        let form = store.terms[term].clone();
        let passed = grow(|| match form {
            Term::Lam(written, body) => {
                let (Type::Arrow(param, result), hint) = hint.open(&mut store.types)? else {
                    return None;
                };
                let is_plain = self.shapes.of(&store.types, param) == Shape::Mono;
                let annotation = written.or_else(|| {
                    if matches!(store.types[param], Type::Var(_))
                        || is_plain && self.recursion.is_none()
                    {
                        return None;
                    }
                    meta = meta.with_detail(hint.span);
                    let name_of =
                        |index| hint.variables[hint.variables.len() - 1 - index as usize].0;
                    Some(close(&mut store.types, param, name_of))
                });
                if is_plain && hint.fixes(&mut store.types, param) {
                    self.monomorphic.push(meta);
                }
                Some(Term::Lam(annotation, self.pass(store, body, Hint { ty: result, ..hint })))
            }
            _ if !V::IS_IMPLICIT => None,
            Term::App(..) => self.pass_to_arms(store, term, &hint),
            Term::Let(value, body) => Some(Term::Let(value, self.pass(store, body, hint))),
            Term::If(test, yes, no) => Some(Term::If(
                test,
                self.pass(store, yes, hint.clone()),
                self.pass(store, no, hint),
            )),
            Term::Pair(left, right) => {
                let (Type::Pair(first, second), hint) = hint.open(&mut store.types)? else {
                    return None;
                };
                let left = self.pass(store, left, Hint { ty: first, ..hint.clone() });
                Some(Term::Pair(left, self.pass(store, right, Hint { ty: second, ..hint })))
            }
            Term::Own(MlfTerm::List(elements)) => {
                let (Type::Con(_, args), hint) = hint.open(&mut store.types)? else { return None };
                let hint = Hint { ty: *args.first()?, ..hint };
                Some(Term::Own(MlfTerm::List(
                    elements
                        .iter()
                        .map(|&element| self.pass(store, element, hint.clone()))
                        .collect(),
                )))
            }
            _ => None,
        });
        passed.map_or(term, |passed| store.add_with(passed, meta))
    }
}

impl Hint {
    fn new(ty: TypeId, span: Span) -> Self {
        Self { ty, span, is_required: true, variables: Vec::new() }
    }

    /// Whether no choice of its variables can make the part `ty` polymorphic.
    fn fixes(&self, types: &mut Types<MlfType>, ty: TypeId) -> bool {
        let mut is_fixed = true;
        types.map_free(ty, 0, |types, index, under| {
            let bound = Index(index).of(&self.variables).1;
            is_fixed &= self.is_required
                && bound.and_then(|bound| types.own(bound)) == Some(MlfType::Bottom);
            types.var(index + under)
        });
        is_fixed
    }

    /// The constructor that the type is, looking through its quantifiers and into bounds.
    fn open(mut self, types: &mut Types<MlfType>) -> Option<(Type<MlfType>, Self)> {
        loop {
            let name = types.hints(self.ty).binder;
            self.ty = match types[self.ty] {
                Type::Var(index) => types.shift(index.of(&self.variables).1?, index.0 + 1),
                Type::Own(MlfType::Forall(Flag::Rigid, bound, body)) => {
                    types.instantiate(body, &[bound])
                }
                Type::Own(MlfType::Forall(Flag::Flexible, bound, body)) => {
                    self.variables.push((name, Some(bound)));
                    body
                }
                Type::Own(MlfType::Exists(body)) => {
                    self.variables.push((name, None));
                    body
                }
                Type::Own(_) => return None,
                ref constructor => return Some((constructor.clone(), self)),
            };
        }
    }
}
