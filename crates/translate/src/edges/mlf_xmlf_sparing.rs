//! eMLF and iMLF into xMLF, with only the flexible bounds that the program needs.

mod ml;

use std::marker::PhantomData;

use retype_db::{Erased, Extended, Signatures};
use retype_kernel::translate::{self, TypeMap};
use retype_kernel::{
    Body, Code, Definition, Diagnostic, Index, Limit, Limits, Span, Standalone, Store, Symbol,
    Term, TermId, TypeId, Types,
};
use retype_lambda::{Lambda, erase};
use retype_mlf::compact::{Goal, declared_type, has_signature, inferred_type, is_ml};
use retype_mlf::{Mlf, Variant};
use retype_mlf_graph::{Flag, MlfType};
use retype_xmlf::{XType, Xmlf};
use rustc_hash::FxHashMap;

use super::mlf_xmlf::{MlfToXmlf, in_xmlf, witnessed};
use super::xmlf_f::CAVEAT;
use crate::EdgeId;
use crate::edge::{Edge, Ends, Input, Role, Roles, Sparing, Typed};

struct SparingElaboration<V>(PhantomData<V>);

pub(super) const fn edge<V: Variant>() -> EdgeId {
    let sparing = const {
        &Sparing { is_declared: is_declared::<V>, is_strict: is_strict::<V>, needs: needs::<V> }
    };
    EdgeId { sparing: Some(sparing), ..EdgeId::of::<SparingElaboration<V>>() }
}

impl<V: Variant> Ends for SparingElaboration<V> {
    type From = Mlf<V>;
    type To = Xmlf;

    const THEOREM: &'static str =
        "Rémy and Yakobowski's elaboration, at an instance of each principal type";
    /// An η-expansion can stand in for a bound.
    const CAVEAT: Option<&'static str> = Some(CAVEAT);
    const IS_COMPACT: bool = true;
}

impl<V: Variant> Edge for SparingElaboration<V> {
    fn ty(
        ty: &Standalone<MlfType>,
        params: usize,
        limits: Limits,
    ) -> Result<Standalone<XType>, Diagnostic> {
        MlfToXmlf::<V>::ty(ty, params, limits)
    }

    fn item_ty(
        ty: &Standalone<MlfType>,
        role: Role,
        limits: Limits,
    ) -> Result<Standalone<XType>, Diagnostic> {
        let approximation = (role == Role::Spared).then(|| ml::approximation(ty)).flatten();
        approximation.map_or_else(|| Ok(in_xmlf(&kept_type(ty, role, limits)?)), Ok)
    }

    fn body(input: Input<'_, Self>) -> Result<Body<Xmlf>, Diagnostic> {
        let Input { body, env, image_ty, image_env, is_declared, is_eval, limits, .. } = input;
        if let Some(image) = ml::elaborate(body, image_ty, image_env, is_eval) {
            return Ok(image);
        }
        let goal = Goal { body, ty: &in_mlf(image_ty), env, is_declared, limits };
        let mut images = Extended::<Mlf<V>>(FxHashMap::default(), &());
        // Lists and `let rec` use the prelude without mentioning it.
        let prelude = retype_kernel::Constant::ALL.iter().map(|constant| constant.symbol());
        for symbol in body.mentions().chain(prelude) {
            if let Some(ty) = image_env.signature(symbol) {
                images.0.entry(symbol).or_insert_with(|| in_mlf(ty));
            }
        }
        let image = witnessed(goal.derivation(&images)?, is_eval);
        if body.is_strict() && !evaluated(erase(body)).equal(&evaluated(erase(&image))) {
            let message = "the image of a strict term is not evaluated as that term is";
            return Err(Diagnostic::new(Code::Internal, Span::ITEM, message));
        }
        Ok(image)
    }
}

/// `body` with `e` for each `let x = e in x`, which is all that the elaboration of a strict term may add.
fn evaluated(body: Body<Lambda>) -> Body<Lambda> {
    fn within(store: &mut Store<Lambda>, term: TermId) -> TermId {
        let term = store.map_subterms(term, within);
        match store.terms[term] {
            Term::Let(value, body) if store.terms[body] == Term::Var(Index(0)) => value,
            _ => term,
        }
    }
    let mut store = body.to_store();
    let root = within(&mut store, body.root());
    store.export(root)
}

fn kept_type(
    ty: &Standalone<MlfType>,
    role: Role,
    limits: Limits,
) -> Result<Standalone<MlfType>, Diagnostic> {
    let kept = match role {
        Role::Declared => declared_type(ty, limits),
        Role::Needed | Role::Spared => inferred_type(ty, role == Role::Needed, limits),
    };
    kept.ok_or_else(|| limits.error(Limit::TypeSize, Span::ITEM_NAME))
}

fn is_declared<V: Variant>(definition: &Erased) -> bool {
    match definition.definition::<Mlf<V>>() {
        Definition::Val(_) => true,
        Definition::Let(body) => has_signature(body),
        Definition::Eval(_) | Definition::Type { .. } => false,
    }
}

fn is_strict<V: Variant>(definition: &Erased) -> bool {
    definition.definition::<Mlf<V>>().body().is_some_and(Body::is_strict)
}

fn needs<V: Variant>(
    source: &Typed,
    env: &Signatures<'_>,
    roles: Roles<'_>,
    limits: Limits,
) -> Vec<Symbol> {
    let needs = || {
        let body = source.definition.definition::<Mlf<V>>().body()?;
        let principal = source.ty.as_ref()?.ty::<Mlf<V>>();
        if is_ml(body, (principal, roles.own != Role::Spared), env, roles.is_declared) {
            return None;
        }
        let limits = limits.for_term(body.terms().node_count());
        let ty = &kept_type(principal, roles.own, limits).ok()?;
        Goal { body, ty, env, is_declared: roles.is_declared, limits }.needs().ok()
    };
    // The translation meets the same error, and reports it.
    needs().unwrap_or_default()
}

fn in_mlf(ty: &Standalone<XType>) -> Standalone<MlfType> {
    fn own_type(
        map: &mut TypeMap<'_, XType, MlfType>,
        target: &mut Types<MlfType>,
        ty: TypeId,
        own: XType,
    ) -> TypeId {
        let XType::Forall(bound, body) = own else { return target.add_own(MlfType::Bottom) };
        let form = MlfType::Forall(Flag::Flexible, map.ty(target, bound), map.ty(target, body));
        target.binder(form, map.source.hints(ty).binder)
    }
    translate::standalone(ty, own_type)
}
