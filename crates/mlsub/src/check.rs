//! Inference for whole definitions: their types, their errors and their derivations.

use retype_db::GroupMember;
use retype_kernel::check::Checked;
use retype_kernel::data::{Arm, Form, Pattern};
use retype_kernel::print::Signature;
use retype_kernel::{
    Body, Builtin, Code, Constant, Diagnostic, Environment, Limits, Literal, Span, Standalone,
    Store, Symbol, Term, TermId, Type, TypeId, grow,
};
use retype_theory::Typed;
use rustc_hash::FxHashSet;

use crate::infer::{Inference, MOST_ERRORS, unsatisfiable};
use crate::solver::{Solver, Stop, Work};
use crate::{Derivation, Mlsub, SubTerm, SubType};

type Scheme = Standalone<SubType>;

fn stopped(stop: Stop, limits: Limits) -> Diagnostic {
    match stop {
        Stop::Limit(limit) => limits.error(limit, Span::ITEM_NAME),
        Stop::Fault(what) => Diagnostic::new(Code::Internal, Span::ITEM_NAME, what)
            .with_help("this is a fault in Retype, not in your program"),
    }
}

/// `errors` in the order of the text, with one for each place.
fn distinct(mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut places = FxHashSet::default();
    errors.retain(|error| places.insert(error.primary.span));
    errors.truncate(MOST_ERRORS);
    Diagnostic::sort(&mut errors);
    errors
}

/// The draft of `body` and its scheme, which is `ty` if that is given.
fn infer(
    cx: &mut Inference<'_>,
    body: &Body<Mlsub>,
    ty: Option<&Scheme>,
    solves: bool,
) -> Work<(TermId, Scheme)> {
    // The unknowns belong to the level that the definition opens, unless its signature opens none.
    let written = cx.full_signature(body.root()).map(|it| body.types().own(it.ty));
    let stated = ty.map(|ty| ty.types().own(ty.root())).or(written);
    let opens_level = |own| matches!(own, Some(SubType::Forall(_) | SubType::Constrained(..)));
    cx.outermost = usize::from(stated.is_none_or(opens_level));
    let (term, scheme) = match ty {
        Some(ty) => {
            let ty = cx.import(ty);
            (cx.check(body.root(), ty)?, ty)
        }
        None => cx.value(body.root())?,
    };
    cx.finish(solves)?;
    Ok((term, cx.solver.export(scheme)))
}

pub(crate) fn definition(
    body: &Body<Mlsub>,
    env: &dyn Environment<Mlsub>,
    limits: Limits,
) -> Checked<SubType> {
    let mut cx = Inference::new(body, env, limits, false);
    match infer(&mut cx, body, None, false) {
        Ok((_, ty)) if cx.errors.is_empty() && !cx.uses_rejected => Ok(ty).into(),
        Err(stop) if cx.errors.is_empty() => Err(stopped(stop, limits)).into(),
        _ => Checked { ty: None, errors: distinct(cx.errors) },
    }
}

pub(crate) fn group(
    members: &[GroupMember<'_, Mlsub>],
    env: &dyn Environment<Mlsub>,
    limits: Limits,
) -> Vec<Checked<SubType>> {
    let Some(first) = members.first() else { return Vec::new() };
    let limits = limits.for_term(members.iter().map(|it| it.body.terms().node_count()).sum());
    let mut cx = Inference::new(first.body, env, limits, false);
    let schemes = group_schemes(&mut cx, members);
    let mut checked: Vec<_> =
        members.iter().map(|_| Checked { ty: None, errors: Vec::new() }).collect();
    match schemes {
        Ok(schemes) if cx.errors.is_empty() && !cx.uses_rejected => {
            checked.iter_mut().zip(schemes).for_each(|(it, scheme)| it.ty = Some(scheme));
        }
        Err(stop) if cx.errors.is_empty() => checked[0].errors.push(stopped(stop, limits)),
        _ => {
            for error in distinct(cx.errors) {
                let at = members.iter().rposition(|it| it.span.first <= error.primary.span.first);
                checked[at.unwrap_or(0)].errors.push(error);
            }
        }
    }
    checked
}

fn group_schemes<'a>(
    cx: &mut Inference<'a>,
    members: &[GroupMember<'a, Mlsub>],
) -> Work<Vec<Scheme>> {
    cx.outermost = 1;
    cx.enter();
    let (mut types, mut unsigned) = (Vec::new(), Vec::new());
    for member in members {
        cx.turn_to(member.body);
        let (ty, is_signed) =
            (cx.member_type(member.body.root())?, cx.full_signature(member.body.root()).is_some());
        cx.items.insert(member.symbol, ty);
        types.push((ty, is_signed));
        unsigned.extend((!is_signed).then_some(ty));
    }
    for (member, &(ty, _)) in members.iter().zip(&types) {
        cx.turn_to(member.body);
        cx.member_value(member.body.root(), ty)?;
    }
    let mut inferred = cx.generalize_each(&unsigned)?.into_iter();
    let scheme =
        |(ty, is_signed)| if is_signed { Some(cx.solver.export(ty)) } else { inferred.next() };
    Ok(types.into_iter().map_while(scheme).collect())
}

/// The scheme that `val x : ty` gives `x`.
pub(crate) fn assumed(ty: &Scheme, limits: Limits) -> Result<Scheme, Diagnostic> {
    let mut solver = Solver::new(limits);
    let written = solver.import(ty.types(), ty.root(), &mut Default::default());
    match solver.declared(written, Span::ITEM_NAME).map_err(|stop| stopped(stop, limits))? {
        Ok(scheme) => Ok(solver.export(scheme)),
        Err(clash) => Err(unsatisfiable(&mut solver, clash)),
    }
}

/// The type that the rejected `body` states in full. It is inferred for the definition's header:
/// `let f (x : a) : a = e` has the header `fun (x : a) -> (? : a)`, where `?` has every type.
pub(crate) fn declared_type(body: &Body<Mlsub>, limits: Limits) -> Option<Scheme> {
    let mut store = body.to_store();
    let header = header(&mut store, body.root())?;
    let header = store.export(header);
    let mut cx = Inference::new(&header, &(), limits, false);
    let (_, ty) = infer(&mut cx, &header, None, false).ok()?;
    cx.errors.is_empty().then_some(ty)
}

fn header(store: &mut Store<Mlsub>, mut term: TermId) -> Option<TermId> {
    let is_whole =
        |store: &Store<Mlsub>, ty| !matches!(store.types.own(ty), Some(SubType::Exists(_)));
    let value = store.add(Term::Global(Symbol::prelude("?")));
    if let Some(&SubTerm::Signature(Signature { ty, .. })) = store.terms.own(term) {
        let signature = Signature { ty, value, is_recursive: false };
        return is_whole(store, ty).then(|| store.own(SubTerm::Signature(signature)));
    }
    if let Term::App(fix, step) = store.terms[term]
        && Constant::Fix.is_at(&store.terms, fix)
        && let Term::Lam(None, inner) = store.terms[step]
    {
        term = inner;
    }
    let mut parameters = Vec::new();
    while let Term::Lam(ty, body) = store.terms[term] {
        parameters.push((ty, store.terms.meta(term).detail));
        term = body;
    }
    let Term::Ascribe(mut rest, result) = store.terms[term] else { return None };
    // The body starts by matching each parameter that is a pattern.
    let mut stated = |(ty, place): (Option<TypeId>, Span)| {
        ty.or_else(|| {
            let Form::Match(parts) = Form::of(&store.terms, rest)? else { return None };
            let arm = Arm::of(&store.terms, *parts.arms.first()?)?;
            rest = arm.body;
            place
                .contains(store.terms.span(arm.pattern))
                .then(|| pattern_type(store, arm.pattern))?
        })
    };
    let types = parameters.into_iter().map(&mut stated).collect::<Option<Vec<_>>>()?;
    types.iter().chain([&result]).all(|&ty| is_whole(store, ty)).then_some(())?;
    let result = store.add(Term::Ascribe(value, result));
    Some(types.into_iter().rfold(result, |body, ty| store.add(Term::Lam(Some(ty), body))))
}

fn pattern_type(store: &mut Store<Mlsub>, pattern: TermId) -> Option<TypeId> {
    grow(|| match Pattern::of(&store.terms, pattern)? {
        Pattern::Annotated(_, ty) => {
            Some(ty).filter(|&ty| !matches!(store.types.own(ty), Some(SubType::Exists(_))))
        }
        Pattern::Unit => Some(store.types.builtin(Builtin::Unit)),
        Pattern::Both(first, _) => pattern_type(store, first),
        Pattern::Pair(left, right) => {
            let pair = Type::Pair(pattern_type(store, left)?, pattern_type(store, right)?);
            Some(store.types.add(pair))
        }
        _ => None,
    })
}

/// The finished inference of `body` at the scheme `ty`, with the root of its draft.
///
/// By itself a definition gets the scheme that it was checked with, unless it is in a recursive group.
/// Then, or for an instance, `ty` is checked like a signature.
fn inferred_at<'a>(
    body: &'a Body<Mlsub>,
    ty: Option<&Scheme>,
    env: &'a dyn Environment<Mlsub>,
    limits: Limits,
    wants_proofs: bool,
) -> Work<(Inference<'a>, TermId)> {
    let mut cx = Inference::new(body, env, limits, wants_proofs);
    let (mut root, found) = infer(&mut cx, body, None, true)?;
    if ty.is_some_and(|ty| !ty.equal(&found) || !cx.errors.is_empty()) {
        cx = Inference::new(body, env, limits, wants_proofs);
        (root, _) = infer(&mut cx, body, ty, true)?;
    }
    Ok((cx, root))
}

/// A derivation of the scheme `ty` for `body`, with a coercion for each use of subtyping.
///
/// # Errors
/// If it passes a limit, or if none is found. That can happen only where `ty` is not the scheme that
/// `body` has by itself, as for a definition of a recursive group.
pub fn elaborate(
    body: &Body<Mlsub>,
    ty: &Standalone<SubType>,
    env: &dyn Environment<Mlsub>,
    limits: Limits,
) -> Result<Body<Derivation>, Diagnostic> {
    let stop = |stop| stopped(stop, limits);
    let (mut cx, root) = inferred_at(body, Some(ty), env, limits, true).map_err(stop)?;
    if !cx.errors.is_empty() {
        let message = "found no derivation of the scheme that this has in its group";
        return Err(Diagnostic::new(Code::OutsideDomain, Span::ITEM_NAME, message)
            .with_note(&cx.errors[0].message)
            .with_help("give the definitions of the group signatures"));
    }
    cx.derivation(root).map_err(stop)
}

/// The types of the subterms of `body`, whose scheme is `ty` unless it has errors.
pub(crate) fn typing(
    body: &Body<Mlsub>,
    ty: Option<&Scheme>,
    env: &dyn Environment<Mlsub>,
    limits: Limits,
) -> Result<Typed<Derivation>, Diagnostic> {
    let typed =
        inferred_at(body, ty, env, limits, false).and_then(|(mut cx, root)| cx.typing(root));
    typed.map_err(|stop| stopped(stop, limits))
}

/// An instance of the scheme `ty` that has no variable, or `None` if finding one passes a limit.
pub fn solved(ty: &Standalone<SubType>, limits: Limits) -> Option<Standalone<SubType>> {
    let mut store = Store::<Mlsub>::default();
    let unused = store.add(Term::Literal(Literal::Bool(true)));
    let unused = store.export(unused);
    let mut cx = Inference::new(&unused, &(), limits, false);
    let scheme = cx.import(ty);
    let instance = cx.instance_of(scheme);
    cx.finish(true).ok()?;
    Some(cx.solver.export(instance))
}
