//! System F into eMLF (Theorems 5 to 7) and into Simple iMLF (Theorem 1).
//!
//! Type abstractions and applications are dropped. The variables that they bound are left to be
//! inferred, by an `exists` in each annotation.

use std::marker::PhantomData;

use retype_kernel::check::{self, Typing};
use retype_kernel::data::{Arm, Form, Pattern};
use retype_kernel::translate::{self, Translation, Translator, TypeMap};
use retype_kernel::{
    Body, Constant, Diagnostic, Limits, Name, Standalone, Term, TermId, Type, TypeId, Types,
};
use retype_mlf::{Mlf, MlfTerm, Variant, close};
use retype_mlf_graph::{MlfType, is_instance};
use retype_system_f::{FTerm, FType, SystemF};
use rustc_hash::FxHashSet;

use crate::EdgeId;
use crate::edge::{Edge, Ends, Input};
use crate::recheck::mode;
use crate::shared::hints::{normal, pruned, signed};

pub(crate) struct FToMlf<V, const SIMPLIFY: bool>(PhantomData<V>);

impl<V: Variant, const SIMPLIFY: bool> Ends for FToMlf<V, SIMPLIFY> {
    type From = SystemF;
    type To = Mlf<V>;

    const THEOREM: &'static str = match V::IS_IMPLICIT {
        true => "Le Botlan and Rémy, Recasting MLF, Theorem 1",
        false => "Le Botlan and Rémy, Recasting MLF, Theorems 5 to 7",
    };
    const FROM_DIALECT: Option<&'static str> = Some("plain");
    const TO_DIALECT: Option<&'static str> =
        Some(if V::IS_IMPLICIT { "simple" } else { "shallow" });
    const SIMPLIFYING: Option<EdgeId> = Some(EdgeId::of::<FToMlf<V, true>>());
}

impl<V: Variant, const SIMPLIFY: bool> Edge for FToMlf<V, SIMPLIFY> {
    const IS_EXACT: bool = false;

    fn ty(
        ty: &Standalone<FType>,
        params: usize,
        limits: Limits,
    ) -> Result<Standalone<MlfType>, Diagnostic> {
        let image = translate::standalone(ty, State::<V>::own_type);
        if V::IS_IMPLICIT { normal(&image, params, limits) } else { Ok(image) }
    }

    fn body(input: Input<'_, Self>) -> Result<Body<Mlf<V>>, Diagnostic> {
        let typing = check::typing(input.body, input.env, input.limits)?;
        let revealed = polymorphic_variables(input.body, &typing);
        let state = State { typing: &typing, names: Vec::new(), revealed, variant: PhantomData };
        let mut image = Translator::run_with_types(state, input.body, &typing.types);
        if V::IS_IMPLICIT && !input.is_eval {
            image = signed(&image, input.image_ty);
        }
        let good = |ty: &Standalone<MlfType>| {
            input.is_eval || Self::accepts(ty, input.image_ty, input.limits)
        };
        Ok(pruned(
            image,
            input.image_env,
            mode::<Self>(input.limits),
            |_| V::IS_IMPLICIT || SIMPLIFY,
            good,
        ))
    }

    /// eMLF infers the principal type, of which the one from System F is an instance.
    fn accepts(
        found: &Standalone<MlfType>,
        expected: &Standalone<MlfType>,
        limits: Limits,
    ) -> bool {
        if V::IS_IMPLICIT {
            found.equal(expected)
        } else {
            is_instance(found, expected, limits) == Some(true)
        }
    }
}

struct State<'a, V> {
    typing: &'a Typing<FType>,
    /// The names of the type variables whose abstractions were dropped.
    names: Vec<Option<Name>>,
    /// The patterns that bind a variable of a polymorphic type, which they must state.
    revealed: FxHashSet<TermId>,
    variant: PhantomData<V>,
}

fn polymorphic_variables(body: &Body<SystemF>, typing: &Typing<FType>) -> FxHashSet<TermId> {
    let (terms, mut found) = (body.terms(), FxHashSet::default());
    let is_polymorphic =
        |ty| typing.types.export(ty).types().iter().any(|it| matches!(it, Type::Own(_)));
    for (id, _) in terms.iter() {
        let Some(Form::Match(parts)) = Form::of(terms, id) else { continue };
        let arms = parts.arms.iter().filter_map(|&arm| Arm::of(terms, arm));
        let patterns: Vec<_> = arms.flat_map(|arm| Pattern::walk(terms, arm.pattern)).collect();
        // Parts come before their whole, so that it can take one back.
        for (id, pattern) in patterns.into_iter().rev() {
            let binds = matches!(pattern, Pattern::Variable(_) | Pattern::Both(..));
            found.extend(typing.of(id).filter(|&ty| binds && is_polymorphic(ty)).map(|_| id));
            // After `as` comes a bare name, so the whole pattern states the type.
            if let Pattern::Both(_, variable) = pattern {
                found.remove(&variable);
            }
        }
    }
    found
}

impl<V: Variant> Translation for State<'_, V> {
    type From = SystemF;
    type To = Mlf<V>;

    fn own_type(
        map: &mut TypeMap<'_, FType, MlfType>,
        target: &mut Types<MlfType>,
        ty: TypeId,
        own: FType,
    ) -> TypeId {
        let FType::Forall(body) = own else { unreachable!("plain System F has no intersections") };
        let body = map.ty(target, body);
        MlfType::unbounded(target, map.source.hints(ty).binder, body)
    }

    fn own_term(cx: &mut Translator<'_, Self>, term: TermId, own: &FTerm) -> TermId {
        let (FTerm::TypeLam(inner)
        | FTerm::TypeApp(inner, _)
        | FTerm::Both(inner, _)
        | FTerm::Component(inner, _)) = *own;
        let outer = cx.state.names.len();
        if let FTerm::TypeLam(_) = own {
            cx.state.names.push(cx.source.meta(term).name);
        }
        let image = cx.term(inner);
        cx.state.names.truncate(outer);
        image
    }

    fn annotation(cx: &mut Translator<'_, Self>, ty: TypeId) -> TypeId {
        let (image, names) = (cx.ty(ty), &cx.state.names);
        close(&mut cx.target.types, image, |index| names[names.len() - 1 - index as usize])
    }

    fn in_context(cx: &mut Translator<'_, Self>, term: TermId, image: TermId) -> TermId {
        let Some(ty) = cx.state.typing.of(term).filter(|_| cx.state.revealed.contains(&term))
        else {
            return image;
        };
        let ty = Self::annotation(cx, ty);
        cx.image(term, Term::Ascribe(image, ty))
    }

    /// Simple iMLF would otherwise have to guess which System F type a `let` is to have.
    fn common(cx: &mut Translator<'_, Self>, term: TermId, mut image: Term<MlfTerm>) -> TermId {
        if V::IS_IMPLICIT
            && let (&Term::Let(source, _), Term::Let(value, _)) = (&cx.source[term], &mut image)
            && let Some(ty) = cx.state.typing.of(source)
        {
            let ty = Self::annotation(cx, ty);
            *value = cx.image(source, Term::Ascribe(*value, ty));
        }
        // The type of a record is inferred.
        if let Term::Lam(ty, body) = &mut image
            && cx.target.terms[*body] == Term::Constant(Constant::Blank)
        {
            *ty = None;
        }
        cx.image(term, image)
    }
}
