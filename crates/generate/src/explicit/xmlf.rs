use retype_kernel::{Binders, TermId, TypeId};
use retype_xmlf::{Inst, XTerm, XType, Xmlf};

use super::{Generate, Generator, Typed};

type G<'a, 'b> = Generator<'a, 'b, Xmlf>;

impl Generate for Xmlf {
    const RULES: &[&str] =
        &["TABS", "TAPP", "IID", "IBOT", "IABS", "IINTRO", "IELIM", "IINSIDE", "IUNDER", "ICOMP"];

    fn own_type(g: &mut G<'_, '_>, depth: usize) -> TypeId {
        if g.dice.below(4) == 0 {
            return g.store.types.add_own(XType::Bottom);
        }
        let bound = bound(g, depth);
        let body = g.bind_type(Some(bound), |g| g.ty(depth));
        g.store.types.add_own(XType::Forall(bound, body))
    }

    fn own_term(g: &mut G<'_, '_>, depth: usize) -> Typed {
        if g.dice.below(5) < 2 {
            let bound = bound(g, 1);
            let (body, ty) = g.bind_type(Some(bound), |g| g.term(depth));
            return (
                g.own("TABS", XTerm::TypeLam(bound, body)),
                g.store.types.add_own(XType::Forall(bound, ty)),
            );
        }
        let (term, from) = g.term(depth);
        let (inst, to) = instantiation(g, from, 3);
        (g.own("TAPP", XTerm::TypeApp(term, inst)), to)
    }

    fn disguise(g: &mut G<'_, '_>, term: TermId, ty: TypeId) -> TermId {
        let (term, variable) = (g.store.shift(term, Binders::TYPE), g.store.types.var(0));
        let hide = g.own("IABS", XTerm::Inst(Inst::Abstract(variable)));
        let hidden = g.own("TAPP", XTerm::TypeApp(term, hide));
        let abstraction = g.own("TABS", XTerm::TypeLam(ty, hidden));
        let reveal = g.own("IELIM", XTerm::Inst(Inst::Elim));
        g.own("TAPP", XTerm::TypeApp(abstraction, reveal))
    }
}

/// Often the type of a constant, so that `!a` has something to apply to.
fn bound(g: &mut G<'_, '_>, depth: usize) -> TypeId {
    match g.dice.below(4) {
        0 => g.store.types.add_own(XType::Bottom),
        1 => g.ty(depth),
        _ => g.leaf().1,
    }
}

fn instantiation(g: &mut G<'_, '_>, from: TypeId, depth: usize) -> Typed {
    let types = &mut g.store.types;
    let abstraction = (0..).zip(g.bounds.iter().rev()).find_map(|(index, bound)| {
        let bound = types.shift((*bound)?, index + 1);
        types.equal(bound, from).then(|| types.var(index))
    });
    let deeper = depth.saturating_sub(1);
    let (rule, inst, to) = match (g.dice.below(10), abstraction, g.store.types.own(from)) {
        (1..=6, Some(variable), _) => ("IABS", Inst::Abstract(variable), variable),
        (1..=8, _, Some(XType::Bottom)) => {
            let to = g.ty(2);
            ("IBOT", Inst::Bottom(to), to)
        }
        (1..=2, _, Some(XType::Forall(bound, body))) => {
            ("IELIM", Inst::Elim, g.store.types.instantiate(body, &[bound]))
        }
        (3..=5, _, Some(XType::Forall(bound, body))) => {
            let (inner, bound) = instantiation(g, bound, deeper);
            ("IINSIDE", Inst::Inside(inner), g.store.types.add_own(XType::Forall(bound, body)))
        }
        (6..=7, _, Some(XType::Forall(bound, body))) => {
            let (inner, body) = g.bind_type(Some(bound), |g| instantiation(g, body, deeper));
            ("IUNDER", Inst::Under(inner), g.store.types.add_own(XType::Forall(bound, body)))
        }
        (roll, ..) if roll > 5 && depth > 0 => {
            let (first, middle) = instantiation(g, from, deeper);
            let (second, to) = instantiation(g, middle, deeper);
            ("ICOMP", Inst::Sequence(first, second), to)
        }
        (0, ..) => ("IID", Inst::Identity, from),
        _ => {
            let body = g.store.types.shift(from, 1);
            ("IINTRO", Inst::Intro, g.forall(body))
        }
    };
    (g.own(rule, XTerm::Inst(inst)), to)
}
