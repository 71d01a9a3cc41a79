//! xMLF into System F, with no evidence for the bound `bot`. The idea is that of Daan Leijen's
//! *A type directed translation of MLF to System F*, stated on xMLF.
//!
//! A quantifier is *plain* if its bound is `bot`. Braces hold what is there only for one that is not.
//!
//! ```text
//! bot                  forall x. x
//! forall (a >= S). T   forall a. {(S -> a) ->} T
//! /\(a >= S). e        /\a. {fun (k_a : S -> a) ->} e
//! e [φ]                C(φ, e)
//! ```

mod effects;
mod evidence;

use retype_kernel::check::{self, Typing};
use retype_kernel::translate::{self, Images, Translation, Translator, TypeMap};
use retype_kernel::{
    Binders, Body, Diagnostic, Index, Language, Level, Limits, Name, Standalone, Term, TermId,
    Terms, Type, TypeId, Types, grow,
};
use retype_system_f::{FTerm, FType, SystemF};
use retype_xmlf::{Inst, XTerm, XType, Xmlf};
use rustc_hash::FxHashSet;

use self::evidence::Marked;
pub use self::evidence::{is_evidence_redex, without_evidence};
use crate::edge::{Edge, Ends, Input, TypedTerm, outside};
use crate::shared::grounding::grounded;

pub(super) const CAVEAT: &str = "compact: a flexible bound is a function where it is needed";

pub(crate) struct XmlfToF;

impl Ends for XmlfToF {
    type From = Xmlf;
    type To = SystemF;

    const THEOREM: &'static str =
        "Leijen, A type directed translation of MLF to System F (--compact)";
    const CAVEAT: Option<&'static str> = Some(CAVEAT);
    const TO_DIALECT: Option<&'static str> = Some("plain");
    const IS_COMPACT: bool = true;
}

impl Edge for XmlfToF {
    fn ty(ty: &Standalone<XType>, _: usize, _: Limits) -> Result<Standalone<FType>, Diagnostic> {
        Ok(translate::standalone(ty, State::own_type))
    }

    /// A `match` puts types for the parameters, where no instantiation shows that one is `bot`.
    fn field(
        ty: &Standalone<XType>,
        params: usize,
        limits: Limits,
    ) -> Result<Standalone<FType>, Diagnostic> {
        match (0..params as u32).any(|index| is_a_bound(ty.types(), ty.root(), index)) {
            true => {
                Err(outside("a field whose type has a parameter for a bound has no compact form"))
            }
            false => Self::ty(ty, params, limits),
        }
    }

    fn body(input: Input<'_, Self>) -> Result<Body<SystemF>, Diagnostic> {
        let typing = needs_typing(input.body)
            .then(|| check::term_typing(input.body, input.env, input.limits));
        let typing = typing.transpose()?;
        let known = typing.as_ref().map_or(input.body.types(), |typing| &typing.types);
        let is_trapped = &std::cell::Cell::new(false);
        let (types, images, evidence) = (known.clone(), Images::default(), Vec::new());
        let state = State { typing: typing.as_ref(), types, images, evidence, is_trapped };
        let image = Translator::run_with_types(state, input.body, known);
        if is_trapped.get() {
            let error = outside("`bot` for a variable that is itself a bound has no compact form");
            return Err(error.with_label("it would leave a quantifier without its evidence"));
        }
        if input.body.is_strict() {
            effects::check(&image, input.image_env)?;
        }
        Ok(image)
    }

    fn prepare_eval(body: &Body<Xmlf>, ty: &Standalone<XType>) -> Option<TypedTerm<Xmlf>> {
        let (types, mut rest) = (ty.types(), ty.root());
        while let Some(XType::Forall(bound, body)) = types.own(rest)
            && is_plain(types, bound)
        {
            rest = body;
        }
        grounded(body, ty).filter(|_| matches!(types.own(rest), Some(XType::Forall(..))))
    }
}

struct State<'a> {
    /// Absent unless the term [needs it](needs_typing).
    typing: Option<&'a Typing<XType>>,
    /// An extension of the typing's arena, for the types between the steps of an instantiation.
    types: Types<XType>,
    images: Images,
    /// For each type variable in scope, where its evidence is bound, unless it is plain.
    evidence: Vec<Option<Level>>,
    /// Whether a substitution has made a quantifier plain, although its image takes evidence.
    is_trapped: &'a std::cell::Cell<bool>,
}

type Cx<'a, 'b> = Translator<'a, State<'b>>;

/// A term of System F, and the xMLF type that it is the image at.
type Typed = (TermId, TypeId);

fn is_plain(types: &Types<XType>, bound: TypeId) -> bool {
    types.own(bound) == Some(XType::Bottom)
}

/// Whether the image of `body` depends on the types of its subterms. It does not if each instantiation
/// is `<S>; <T>; …`, as in ML: those are well typed only on plain quantifiers, and give `t [S] [T] …`.
fn needs_typing(body: &Body<Xmlf>) -> bool {
    let is_simple = |arg: Option<TypeId>| arg.is_some_and(|arg| !is_plain(body.types(), arg));
    body.terms().iter().any(|(_, term)| {
        matches!(*term, Term::Own(XTerm::TypeApp(_, inst)) if !written_arguments(body.terms(), inst).all(is_simple))
    })
}

/// The `T` of each step `<T>` of the sequence `inst`, and `None` for any other step.
fn written_arguments(terms: &Terms<XTerm>, inst: TermId) -> impl Iterator<Item = Option<TypeId>> {
    let mut rest = Some(inst);
    std::iter::from_fn(move || {
        let id = rest.take()?;
        Some(Inst::type_argument(terms, id).or_else(|| {
            let Inst::Sequence(first, next) = Inst::at(terms, id)? else { return None };
            rest = Some(next);
            Inst::type_argument(terms, first)
        }))
    })
}

impl Translation for State<'_> {
    type From = Xmlf;
    type To = SystemF;

    fn own_type(
        map: &mut TypeMap<'_, XType, FType>,
        target: &mut Types<FType>,
        ty: TypeId,
        own: XType,
    ) -> TypeId {
        let body = match own {
            XType::Bottom => target.var(0),
            XType::Forall(bound, body) if is_plain(map.source, bound) => map.ty(target, body),
            XType::Forall(bound, body) => {
                let (bound, body) = (map.ty(target, bound), map.ty(target, body));
                let evidence = evidence_type(target, bound);
                target.arrow(evidence, body)
            }
        };
        SystemF::forall(target, map.source.hints(ty).binder, body)
    }

    fn own_term(cx: &mut Cx<'_, '_>, term: TermId, own: &XTerm) -> TermId {
        match *own {
            XTerm::TypeLam(bound, body) => {
                abstraction(cx, cx.source.meta(term).name, bound, |cx| (cx.term(body), bound)).0
            }
            XTerm::TypeApp(inner, inst) => {
                let from =
                    cx.state.typing.map(|it| it.of(inner).expect("a well-typed term has a type"));
                let inner = cx.term(inner);
                let image = match from {
                    Some(from) => instantiated(cx, (inner, from), inst).0,
                    None => {
                        written_arguments(cx.source, inst).flatten().fold(inner, |term, arg| {
                            let arg = cx.ty(arg);
                            cx.target.own(FTerm::TypeApp(term, arg))
                        })
                    }
                };
                // `[]` is an instantiation with a place of its own.
                match cx.target.terms[image] {
                    ref form @ Term::Own(FTerm::TypeApp(..)) if image != inner => {
                        cx.image(term, form.clone())
                    }
                    _ => image,
                }
            }
            XTerm::Inst(_) => unreachable!("the checker has accepted this as a term"),
        }
    }
}

/// `bound -> a`, where `a` is the nearest variable and `bound` is written outside it.
fn evidence_type(types: &mut Types<FType>, bound: TypeId) -> TypeId {
    let (bound, variable) = (types.shift(bound, 1), types.var(0));
    types.arrow(bound, variable)
}

fn image(cx: &mut Cx<'_, '_>, ty: TypeId) -> TypeId {
    TypeMap::new(&cx.state.types, State::own_type, &mut cx.state.images)
        .ty(&mut cx.target.types, ty)
}

/// `/\a. {fun k_a ->} body`
fn abstraction(
    cx: &mut Cx<'_, '_>,
    name: Option<Name>,
    bound: TypeId,
    body: impl FnOnce(&mut Cx<'_, '_>) -> Typed,
) -> Typed {
    let under = |cx: &mut Cx<'_, '_>, evidence| {
        cx.state.evidence.push(evidence);
        let typed = body(cx);
        cx.state.evidence.pop();
        typed
    };
    let (term, ty) = if is_plain(&cx.state.types, bound) {
        under(cx, None)
    } else {
        let (body, ty) = cx.under_new_binder(|cx, level| under(cx, Some(level)));
        let bound = image(cx, bound);
        let param = Some(evidence_type(&mut cx.target.types, bound));
        let name = name.map_or_else(|| "k".to_owned(), |name| format!("k_{name}"));
        (Marked::Parameter.add(&mut cx.target, Term::Lam(param, body), Some(Name::new(&name))), ty)
    };
    (
        cx.target.binder(FTerm::TypeLam(term), name),
        cx.state.types.binder(XType::Forall(bound, ty), name),
    )
}

/// What [`abstraction`] binds for `bound`.
fn binders(cx: &Cx<'_, '_>, bound: TypeId) -> Binders {
    Binders { terms: u32::from(!is_plain(&cx.state.types, bound)), types: 1 }
}

/// `C(φ, t)`, for the instantiation `id`.
fn instantiated(cx: &mut Cx<'_, '_>, mut typed: Typed, id: TermId) -> Typed {
    let mut steps = steps(cx, id);
    while !steps.is_empty() {
        typed = grow(|| next(cx, typed, &mut steps));
    }
    typed
}

/// The steps of the sequence `id`, last first, without the identities.
fn steps(cx: &Cx<'_, '_>, id: TermId) -> Vec<(TermId, Inst)> {
    let (mut steps, mut pending) = (Vec::new(), vec![id]);
    while let Some(id) = pending.pop() {
        match Inst::at(cx.source, id).expect("the checker has accepted this as an instantiation") {
            Inst::Sequence(first, second) => pending.extend([first, second]),
            Inst::Identity => {}
            step => steps.push((id, step)),
        }
    }
    steps
}

/// Takes one or more of `steps`.
fn next(cx: &mut Cx<'_, '_>, (term, from): Typed, steps: &mut Vec<(TermId, Inst)>) -> Typed {
    if let Some(typed) = type_arguments(cx, (term, from), steps) {
        return typed;
    }
    let (id, step) = steps.pop().expect("there is a step");
    match step {
        Inst::Identity | Inst::Sequence(..) => (term, from),
        // C(@T, t) = t [T]
        Inst::Bottom(to) => (at_type(cx, term, to), to),
        Inst::Abstract(variable) => (abstracted(cx, term, variable), variable),
        Inst::Elim => eliminated(cx, (term, from), None),
        Inst::Inside(inner) if steps.pop_if(|it| it.1 == Inst::Elim).is_some() => {
            eliminated(cx, (term, from), Some(inner))
        }
        // C(intro, t) = /\a. t. The steps that fill the new quantifier go with it, and leave no redex.
        Inst::Intro => {
            let mut bound = cx.state.types.add_own(XType::Bottom);
            if let Some(to) = steps.last().and_then(|&(_, step)| new_bound(cx, step)) {
                steps.pop();
                bound = to;
            }
            let under = steps.pop_if(|it| matches!(it.1, Inst::Under(_)));
            let moved = (cx.target.shift(term, binders(cx, bound)), cx.state.types.shift(from, 1));
            abstraction(cx, under.and_then(|it| cx.source.meta(it.0).name), bound, |cx| match under
            {
                Some((_, Inst::Under(inner))) => instantiated(cx, moved, inner),
                _ => moved,
            })
        }
        // C(forall (a >=) φ, t) = /\a. {fun k_a ->} C(φ, t [a] {k_a})
        Inst::Under(inner) => {
            let (bound, body) = split(cx, from);
            let term = cx.target.shift(term, binders(cx, bound));
            abstraction(cx, cx.source.meta(id).name, bound, |cx| {
                let evidence =
                    cx.state.evidence.last().copied().flatten().map(|it| cx.variable(it));
                let variable = cx.state.types.var(0);
                let opened = applied(cx, term, variable, evidence);
                instantiated(cx, (opened, body), inner)
            })
        }
        // C(forall (>= φ), t) = /\a. {fun k_a ->} t [a] {(fun z -> C(!a, C(φ, z)))}
        Inst::Inside(inner) => {
            let (bound, body) = split(cx, from);
            let (function, new_bound) = coercion(cx, bound, Some(inner));
            let [term, function] =
                [term, function].map(|it| cx.target.shift(it, binders(cx, new_bound)));
            abstraction(cx, cx.state.types.hints(from).binder, new_bound, |cx| {
                let Term::Lam(param, coerced) = cx.target.terms[function] else {
                    unreachable!("a coercion is a function")
                };
                let variable = cx.state.types.var(0);
                let coerced = cx.under_new_binder(|cx, _| abstracted(cx, coerced, variable));
                let function =
                    cx.target.add_with(Term::Lam(param, coerced), cx.target.terms.meta(function));
                let evidence = Some(function).filter(|_| !is_plain(&cx.state.types, bound));
                (applied(cx, term, variable, evidence), body)
            })
        }
    }
}

/// The `T` of `forall (>= @T)`.
fn new_bound(cx: &Cx<'_, '_>, step: Inst) -> Option<TypeId> {
    let Inst::Inside(inner) = step else { return None };
    if let Inst::Bottom(to) = Inst::at(cx.source, inner)? { Some(to) } else { None }
}

/// `C(<S>; <T>; …, t) = t [S] [T] …`, if `steps` start so. The types are substituted together, or a
/// long run of them would take quadratic time.
fn type_arguments(
    cx: &mut Cx<'_, '_>,
    (mut term, mut from): Typed,
    steps: &mut Vec<(TermId, Inst)>,
) -> Option<Typed> {
    let mut args = Vec::new();
    while let [.., (_, Inst::Elim), (_, step)] = steps[..]
        && let Some(arg) = new_bound(cx, step).filter(|&arg| !is_plain(&cx.state.types, arg))
        && let Some(XType::Forall(bound, body)) = cx.state.types.own(from)
        && is_plain(&cx.state.types, bound)
    {
        steps.truncate(steps.len() - 2);
        args.push(arg);
        (term, from) = (at_type(cx, term, arg), body);
    }
    (!args.is_empty()).then(|| (term, cx.state.types.instantiate(from, &args)))
}

/// `C(forall (>= φ); &, t) = t [S'] {(fun z -> C(φ, z))}`, where φ takes the bound to `S'`.
fn eliminated(cx: &mut Cx<'_, '_>, (term, from): Typed, inner: Option<TermId>) -> Typed {
    let (bound, body) = split(cx, from);
    let (function, value) = coercion(cx, bound, inner);
    if is_plain(&cx.state.types, value) && is_a_bound(&cx.state.types, body, 0) {
        cx.state.is_trapped.set(true);
    }
    let evidence = Some(function).filter(|_| !is_plain(&cx.state.types, bound));
    (applied(cx, term, value, evidence), cx.state.types.instantiate(body, &[value]))
}

/// `fun (z : from) -> C(φ, z)`, and the type that φ gives. Without φ it is the identity.
fn coercion(cx: &mut Cx<'_, '_>, from: TypeId, inst: Option<TermId>) -> Typed {
    let z = (cx.target.var(0), from);
    let (body, to) = inst.map_or(z, |inst| cx.under_new_binder(|cx, _| instantiated(cx, z, inst)));
    let function = Term::Lam(Some(image(cx, from)), body);
    (cx.target.add_with(function, retype_kernel::Meta::default().named(Some(Name::new("z")))), to)
}

/// `C(!a, t)`, which is `t [a]` if `a` is plain, and otherwise `k_a t`.
fn abstracted(cx: &mut Cx<'_, '_>, term: TermId, variable: TypeId) -> TermId {
    let Type::Var(index) = cx.state.types[variable] else { unreachable!("IABS takes a variable") };
    let Some(level) = *index.of(&cx.state.evidence) else { return at_type(cx, term, variable) };
    let evidence = cx.variable(level);
    Marked::Use.add(&mut cx.target, Term::App(evidence, term), None)
}

/// `term [ty] {evidence}`, with `k` for `fun z -> k z`.
fn applied(cx: &mut Cx<'_, '_>, term: TermId, ty: TypeId, evidence: Option<TermId>) -> TermId {
    let term = at_type(cx, term, ty);
    let Some(mut evidence) = evidence else { return term };
    let terms = &cx.target.terms;
    if let Term::Lam(_, body) = terms[evidence]
        && let Term::App(function, arg) = terms[body]
        && let (&Term::Var(Index(outer @ 1..)), Term::Var(Index(0))) =
            (&terms[function], &terms[arg])
    {
        evidence = cx.target.var(outer - 1);
    }
    Marked::Argument.add(&mut cx.target, Term::App(term, evidence), None)
}

fn at_type(cx: &mut Cx<'_, '_>, term: TermId, ty: TypeId) -> TermId {
    let ty = image(cx, ty);
    cx.target.own(FTerm::TypeApp(term, ty))
}

fn split(cx: &Cx<'_, '_>, ty: TypeId) -> (TypeId, TypeId) {
    let Some(XType::Forall(bound, body)) = cx.state.types.own(ty) else {
        unreachable!("the checker has found a quantifier here")
    };
    (bound, body)
}

/// Whether the variable `index` of `ty` is the whole bound of a quantifier in it. No normal form has
/// such a bound, so only xMLF that is written by hand does.
fn is_a_bound(types: &Types<XType>, ty: TypeId, index: u32) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![(ty, index)]);
    while let Some((ty, under)) = pending.pop() {
        if types.free(ty) <= under || !seen.insert((ty, under)) {
            continue;
        }
        if matches!(types.own(ty), Some(XType::Forall(bound, _)) if types[bound] == Type::Var(Index(under)))
        {
            return true;
        }
        pending.extend(types[ty].split().1.into_iter().map(|(part, bound)| (part, under + bound)));
    }
    false
}
