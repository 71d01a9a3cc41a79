//! ML with subtyping constraints into F_cc: a derivation is an F_cc term, with every proof written.
//!
//! ```text
//! forall (a b | b <: a). T     ↦   forall (a b | b |> a). T
//! GEN, with an instance S̄      ↦   /\(a b | b |> a by exists [S̄ by p]). e
//! INST at S̄                    ↦   e [S̄ by p]
//! SUB to T                     ↦   (e :> T by c)
//! ```
//!
//! The variables of a constrained scheme become the components of one variable, since only together do
//! they have a witness. A scheme without constraints keeps its plain quantifiers.

use retype_constraints::types::collapse;
use retype_constraints::{CTerm, CType, Instance, Proof, Side};
use retype_db::{Calculus, Dialect, Mode};
use retype_fcc::Fcc;
use retype_kernel::translate::{self, Translation, Translator, TypeMap};
use retype_kernel::{
    Binders, Body, Builtin, Constant, Diagnostic, Index, Language, Limits, Name, Standalone, Store,
    Term, TermId, Type, TypeId, Types,
};
use retype_mlsub::{Coercion, Derivation, Mlsub, Rule, SubType, elaborate, solved};
use rustc_hash::FxHashSet;

use crate::edge::{Edge, Ends, Input, TypedTerm, outside};

pub(crate) struct MlsubToFcc;

impl Ends for MlsubToFcc {
    type From = Mlsub;
    type To = Fcc;

    const THEOREM: &'static str =
        "Cretin and Rémy, System F with Coercion Constraints, section 6.1";
    const TO_DIALECT: Option<&'static str> = Some("plain");
}

impl Edge for MlsubToFcc {
    fn ty(ty: &Standalone<SubType>, _: usize, _: Limits) -> Result<Standalone<CType>, Diagnostic> {
        check_well_founded(ty.types())?;
        Ok(translate::standalone(ty, Proving::own_type))
    }

    fn body(input: Input<'_, Self>) -> Result<Body<Fcc>, Diagnostic> {
        let derivation = elaborate(input.body, input.ty, input.env, input.limits)?;
        check_well_founded(derivation.types())?;
        Ok(Translator::run(Proving, &derivation))
    }

    /// Its users prove its constraints as they are once split, and not as they are written.
    fn prepare_val(ty: &Standalone<SubType>, limits: Limits) -> Option<Standalone<SubType>> {
        Mlsub::assume(ty, Mode::new(Dialect(0), limits)).ok()
    }

    /// In System F a constraint ends up as a parameter, so `eval [1]` would become a function.
    fn prepare_eval(body: &Body<Mlsub>, ty: &Standalone<SubType>) -> Option<TypedTerm<Mlsub>> {
        matches!(ty.types().own(ty.root()), Some(SubType::Constrained(..))).then_some(())?;
        Some((body.clone(), solved(ty, Limits::default())?))
    }
}

/// Refuses a `mu` whose variable is in an argument of a declared type, which F_cc does not allow.
fn check_well_founded(types: &Types<SubType>) -> Result<(), Diagnostic> {
    let bodies = types.iter().filter_map(|ty| match *ty {
        Type::Own(SubType::Mu(body)) => Some((body, 0, None)),
        _ => None,
    });
    let (mut pending, mut seen): (Vec<_>, _) = (bodies.collect(), FxHashSet::default());
    while let Some((ty, variable, mut data)) = pending.pop() {
        if types.free(ty) <= variable || !seen.insert((ty, variable, data.is_some())) {
            continue;
        }
        match (&types[ty], data) {
            (&Type::Var(Index(index)), Some(name)) if index == variable => {
                let message = format!("F_cc has no type that is recursive through `{name}`");
                return Err(outside(&message)
                    .with_label(format!("this definition needs one, such as `mu a. {name} a`"))
                    .with_help("declare a recursive data type in its place"));
            }
            (Type::Con(symbol, _), _) if *symbol != Builtin::List.symbol() => {
                data = Some(symbol.name)
            }
            _ => {}
        }
        let parts = types[ty].split().1.into_iter();
        pending.extend(parts.map(|(part, bound)| (part, variable + bound, data)));
    }
    Ok(())
}

struct Proving;

type Cx<'a> = Translator<'a, Proving>;

impl Translation for Proving {
    type From = Derivation;
    type To = Fcc;

    fn own_type(
        map: &mut TypeMap<'_, SubType, CType>,
        target: &mut Types<CType>,
        ty: TypeId,
        own: SubType,
    ) -> TypeId {
        let name = map.source.hints(ty).binder;
        let own = match own {
            SubType::Top => CType::Top,
            SubType::Bottom => CType::Bottom,
            SubType::Mu(body) => CType::Mu(map.ty(target, body)),
            SubType::Forall(body) => {
                let body = map.ty(target, body);
                return Fcc::forall(target, name, body);
            }
            SubType::Constrained(count, constraints, body) => {
                let [constraints, body] = [constraints, body].map(|it| map.ty(target, it));
                let kind = block_kind(target, name, count as usize, constraints);
                CType::Forall(kind, collapse(target, body, 0, count as usize))
            }
            SubType::Below(from, to) => CType::Coerces(map.ty(target, from), map.ty(target, to)),
            SubType::And(first, rest) => CType::And(map.ty(target, first), map.ty(target, rest)),
            _ => unreachable!("inference has replaced the unknowns of annotations"),
        };
        target.binder(own, name)
    }

    fn own_term(cx: &mut Cx<'_>, term: TermId, own: &Rule) -> TermId {
        match *own {
            Rule::Gen { ref names, given: None, body } => {
                let (body, meta) = (cx.term(body), cx.source.meta(term));
                let [star, ty] = [CType::Star, CType::Top].map(|it| cx.target.types.add_own(it));
                let witness = Proof::Exists(plain(cx, ty)).add_to(&mut cx.target);
                names.iter().rfold(body, |body, &name| {
                    cx.target.add_with(Term::Own(CTerm::Gen(star, witness, body)), meta.named(name))
                })
            }
            Rule::Gen { ref names, given: Some((constraints, ref witness)), body } => {
                let (constraints, name) = (cx.ty(constraints), cx.source.meta(term).name);
                let kind = block_kind(&mut cx.target.types, name, names.len(), constraints);
                let witness = Proof::Exists(block_instance(cx, witness)).add_to(&mut cx.target);
                let body = cx.term(body);
                let body = in_block(&mut cx.target, body, names.len());
                cx.image(term, Term::Own(CTerm::Gen(kind, witness, body)))
            }
            Rule::Inst(inner, ref instance) if instance.proofs.is_empty() => {
                instance.types.iter().fold(cx.term(inner), |image, &ty| {
                    let ty = cx.ty(ty);
                    let applied = CTerm::Inst(image, plain(cx, ty));
                    cx.image(term, Term::Own(applied))
                })
            }
            Rule::Inst(inner, ref instance) => {
                let applied = CTerm::Inst(cx.term(inner), block_instance(cx, instance));
                cx.image(term, Term::Own(applied))
            }
            Rule::Sub(inner, to, coercion) => {
                let coercion = Proof::To(cx.ty(to), cx.term(coercion)).add_to(&mut cx.target);
                let cast = CTerm::Cast(cx.term(inner), coercion);
                cx.image(term, Term::Own(cast))
            }
            Rule::List(element, ref elements) => {
                let element = cx.ty(element);
                let [cons, nil] = [Constant::Cons, Constant::Nil].map(|constant| {
                    let applied = CTerm::Inst(
                        cx.target.add(Term::Global(constant.symbol())),
                        plain(cx, element),
                    );
                    cx.target.own(applied)
                });
                elements.iter().rfold(nil, |tail, &head| {
                    let head = cx.term(head);
                    let partial = cx.target.add(Term::App(cons, head));
                    cx.target.add(Term::App(partial, tail))
                })
            }
            Rule::Coercion(own) => coercion(cx, own),
        }
    }
}

fn coercion(cx: &mut Cx<'_>, own: Coercion) -> TermId {
    let hypothesis = match own {
        Coercion::Given { variable, position, count } => {
            let all = Proof::Fact(cx.ty(variable)).add_to(&mut cx.target);
            let last = (position + 1 < count).then_some(Side::Left);
            let path = (0..position).map(|_| Side::Right).chain(last);
            path.fold(all, |proof, side| Proof::Project(side, proof).add_to(&mut cx.target))
        }
        Coercion::Fix(claim, body) => {
            let fix = Proof::Fix(cx.under_binder(body)).named(&mut cx.target, Some(Name::new("h")));
            Proof::Stated(fix, cx.ty(claim)).add_to(&mut cx.target)
        }
        Coercion::Again(variable) => cx.term(variable),
        Coercion::Then(first, second) => {
            let steps = [cx.term(first), cx.term(second)];
            return Proof::sequence(&mut cx.target, &steps);
        }
        Coercion::Refl => return Proof::Refl.add_to(&mut cx.target),
        Coercion::Top => return Proof::Top.add_to(&mut cx.target),
        Coercion::Bottom(to) => return Proof::Bottom(cx.ty(to)).add_to(&mut cx.target),
        Coercion::Arrow(param, p, q) => {
            return Proof::Arrow(cx.ty(param), cx.term(p), cx.term(q)).add_to(&mut cx.target);
        }
        Coercion::Pair(p, q) => return Proof::Pair(cx.term(p), cx.term(q)).add_to(&mut cx.target),
        Coercion::Unfold => return Proof::Unfold.add_to(&mut cx.target),
        Coercion::Fold(to) => return Proof::Fold(cx.ty(to)).add_to(&mut cx.target),
    };
    Proof::Use(hypothesis, Proof::Trivial.add_to(&mut cx.target)).add_to(&mut cx.target)
}

/// `ty` for a variable that has no constraint.
fn plain(cx: &mut Cx<'_>, ty: TypeId) -> Instance {
    Instance { ty, proof: Proof::Trivial.add_to(&mut cx.target) }
}

/// `{a b | constraints}`, where `constraints` is under `count` separate variables.
fn block_kind(
    types: &mut Types<CType>,
    name: Option<Name>,
    count: usize,
    constraints: TypeId,
) -> TypeId {
    let star = types.add_own(CType::Star);
    let base = (1..count).fold(star, |rest, _| types.add(Type::Pair(star, rest)));
    let constraints = collapse(types, constraints, 0, count);
    types.binder(CType::Refine(base, constraints), name)
}

/// `[S, T by (p, q)]`
fn block_instance(cx: &mut Cx<'_>, instance: &retype_mlsub::Instance) -> Instance {
    let types: Vec<_> = instance.types.iter().rev().map(|&ty| cx.ty(ty)).collect();
    let proofs: Vec<_> = instance.proofs.iter().rev().map(|&proof| cx.term(proof)).collect();
    let ty =
        types.into_iter().reduce(|rest, first| cx.target.types.add_own(CType::Tuple(first, rest)));
    let proof =
        proofs.into_iter().reduce(|rest, first| Proof::Both(first, rest).add_to(&mut cx.target));
    let (ty, proof) = ty.zip(proof).expect("a block has a variable and a constraint");
    Instance { ty, proof }
}

/// `term` with its `count` nearest type variables as the components of one.
fn in_block(store: &mut Store<Fcc>, term: TermId, count: usize) -> TermId {
    let is_done = |store: &mut Store<Fcc>, term, under: Binders| {
        (count < 2 || store.terms.free(term).types <= under.types).then_some(term)
    };
    store.rewrite(term, is_done, |types, ty, under| collapse(types, ty, under, count))
}
