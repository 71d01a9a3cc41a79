use retype_fc::{CTerm, CType, CoercionType, Fc};
use retype_kernel::{Binders, TermId, Type, TypeId};

use super::{Generate, Generator, Typed};

type G<'a, 'b> = Generator<'a, 'b, Fc>;

impl Generate for Fc {
    const RULES: &[&str] = &["AX", "LAX", "LABS", "CABS", "CAPP", "LAPP", "GEN", "INST"];

    fn own_type(g: &mut G<'_, '_>, depth: usize) -> TypeId {
        let body = g.bind_type(None, |g| {
            let (body, param) = (g.ty(depth), CoercionType { from: g.ty(depth), to: g.ty(0) });
            let arrow = g.store.types.add_own(CType::CoercionArrow(param, body));
            g.dice.pick(&[body, arrow])
        });
        g.forall(body)
    }

    fn own_term(g: &mut G<'_, '_>, depth: usize) -> Typed {
        retyping(g, &mut |g| g.term(depth))
    }

    fn disguise(g: &mut G<'_, '_>, term: TermId, ty: TypeId) -> TermId {
        let (term, nearest) = (g.store.shift(term, Binders::TERM + Binders::TYPE), g.store.var(0));
        let param = CoercionType { from: g.store.types.shift(ty, 1), to: g.store.types.var(0) };
        let hidden = g.own("LAPP", CTerm::LinearApp(nearest, term));
        let abstraction = g.own("CABS", CTerm::CoercionLam(param, hidden));
        let abstraction = g.own("GEN", CTerm::TypeLam(abstraction));
        let instance = g.own("INST", CTerm::TypeApp(abstraction, ty));
        let identity = g.own("LABS", CTerm::LinearLam(ty, nearest));
        g.own("CAPP", CTerm::CoercionApp(instance, identity))
    }
}

/// One of the rules that the term and the linear judgment share, around what `inner` makes.
fn retyping(g: &mut G<'_, '_>, inner: &mut dyn FnMut(&mut G<'_, '_>) -> Typed) -> Typed {
    match g.dice.below(6) {
        0 => {
            let (body, ty) = g.bind_type(None, |g| inner(g));
            return (g.own("GEN", CTerm::TypeLam(body)), g.forall(ty));
        }
        1 | 2 => {
            let (body, ty) = g.bind_type(None, |g| {
                let param = CoercionType { from: g.leaf().1, to: g.store.types.var(0) };
                let entry = g.store.types.arrow(param.from, param.to);
                let (body, ty) = g.bind(entry, false, |g| inner(g));
                (
                    g.own("CABS", CTerm::CoercionLam(param, body)),
                    g.store.types.add_own(CType::CoercionArrow(param, ty)),
                )
            });
            return (g.own("GEN", CTerm::TypeLam(body)), g.forall(ty));
        }
        _ => {}
    }
    let (term, ty) = inner(g);
    let (Some(CType::Forall(body)), 1..) = (g.store.types.own(ty), g.dice.below(3)) else {
        let (coercion, to) = coercion(g, ty);
        return (g.own("LAPP", CTerm::LinearApp(coercion, term)), to);
    };
    // A coercion for `from -o a` is made first, and decides what `a` is.
    if let Some(CType::CoercionArrow(param, result)) = g.store.types.own(body)
        && g.store.types.var(0) == param.to
        && let Some(from) = g.store.types.unshift(param.from, 1)
    {
        let (coercion, to) = coercion(g, from);
        let instance = g.own("INST", CTerm::TypeApp(term, to));
        return (
            g.own("CAPP", CTerm::CoercionApp(instance, coercion)),
            g.store.types.instantiate(result, &[to]),
        );
    }
    let arg = g.ty(2);
    (g.own("INST", CTerm::TypeApp(term, arg)), g.store.types.instantiate(body, &[arg]))
}

/// A coercion from `from`, and the type that it gives.
fn coercion(g: &mut G<'_, '_>, from: TypeId) -> Typed {
    for (index, entry) in g.in_scope(false) {
        if let Type::Arrow(domain, to) = g.store.types[entry]
            && g.store.types.equal(domain, from)
        {
            g.dice.reach("AX");
            return (g.store.var(index), to);
        }
    }
    // Nothing can pick the linear variable by chance: it is no term, and its entry is no arrow.
    let entry = g.store.types.list(from);
    let (body, to) = g.bind(entry, false, |g| {
        let outside = Binders { terms: g.variables.len() as u32, types: g.bounds.len() as u32 };
        linear(g, from, outside)
    });
    (g.own("LABS", CTerm::LinearLam(from, body)), to)
}

fn linear(g: &mut G<'_, '_>, from: TypeId, outside: Binders) -> Typed {
    if g.dice.below(5) >= 3 {
        return retyping(g, &mut |g| linear(g, from, outside));
    }
    g.dice.reach("LAX");
    let variable = g.store.var(g.variables.len() as u32 - outside.terms);
    (variable, g.store.types.shift(from, g.bounds.len() as u32 - outside.types))
}
