//! Writing all superscripts, as reduction needs, and leaving out those that the context determines.

use retype_kernel::{
    Body, Diagnostic, Environment, Limits, Store, Term, TermId, Type, TypeId, check, grow,
};

use crate::{Coercion, Context, Fip, ITerm};

/// `body` with every superscript.
///
/// # Errors
/// If it is ill typed in `env`.
pub fn completed(
    body: &Body<Fip>,
    env: &dyn Environment<Fip>,
    limits: Limits,
) -> Result<Body<Fip>, Diagnostic> {
    fn complete(
        store: &mut Store<Fip>,
        id: TermId,
        domain: &dyn Fn(TermId) -> Option<TypeId>,
    ) -> TermId {
        let image = store.map_subterms(id, |store, child| complete(store, child, domain));
        let superscript = match Coercion::at(&store.terms, id) {
            Some(Coercion::Arrow(left, ..)) => domain(left),
            Some(_) => domain(id),
            None => return image,
        };
        let coercion =
            Coercion::at(&store.terms, image).map(|own| own.with_superscript(superscript));
        coercion.map_or(image, |own| replace(store, id, ITerm::Coercion(own)))
    }
    let (typing, mut store) = (check::typing(body, env, limits)?, body.to_store());
    store.types = typing.types.clone();
    let domain = |id| {
        if let Type::Arrow(from, _) = typing.types[typing.of(id)?] { Some(from) } else { None }
    };
    let root = complete(&mut store, body.root(), &domain);
    Ok(store.export(root))
}

/// The well-typed `body`, which has every superscript, without those that its reader can tell.
pub fn elided(body: &Body<Fip>) -> Body<Fip> {
    let mut store = body.to_store();
    let root = term(&mut store, body.root());
    store.export(root)
}

fn term(store: &mut Store<Fip>, id: TermId) -> TermId {
    let Some(&ITerm::Retype(context, hole)) = store.terms.own(id) else {
        return store.map_subterms(id, term);
    };
    let own = ITerm::Retype(arguments(store, context, false), grow(|| term(store, hole)));
    replace(store, id, own)
}

/// `context`, whose hole has a known type, and whose result has one if `to` is set.
fn arguments(store: &mut Store<Fip>, context: Context, to: bool) -> Context {
    match context {
        Context::Coerce(outer) => Context::Coerce(coercion(store, outer, [true, to])),
        Context::CoercionApp(arg) => Context::CoercionApp(coercion(store, arg, [true; 2])),
        Context::BoundedApp(polarity, ty, arg) => {
            Context::BoundedApp(polarity, ty, coercion(store, arg, [true; 2]))
        }
        _ => context,
    }
}

/// The coercion `id`, where the context knows the ends that `known` says.
fn coercion(store: &mut Store<Fip>, id: TermId, known: [bool; 2]) -> TermId {
    let (Some(own), [from, to]) = (Coercion::at(&store.terms, id), known) else { return id };
    let image = grow(|| match own {
        Coercion::Identity(_) if from || to => own.with_superscript(None),
        Coercion::Top(_) | Coercion::Dist(_) if from => own.with_superscript(None),
        Coercion::Arrow(left, ty, right) => {
            let is_plain =
                matches!(Coercion::at(&store.terms, left), None | Some(Coercion::Identity(_)));
            let ty = ty.filter(|_| !(to || from && is_plain));
            let left = coercion(store, left, [to || ty.is_some(), from]);
            Coercion::Arrow(left, ty, coercion(store, right, known))
        }
        Coercion::Pair(left, right) => {
            Coercion::Pair(coercion(store, left, known), coercion(store, right, known))
        }
        Coercion::Retype(context, inner) => {
            let inner = coercion(store, inner, [from, to && context.is_abstraction()]);
            Coercion::Retype(arguments(store, context, to), inner)
        }
        _ => own,
    });
    replace(store, id, ITerm::Coercion(image))
}

fn replace(store: &mut Store<Fip>, id: TermId, own: ITerm) -> TermId {
    store.add_with(Term::Own(own), store.terms.meta(id))
}
