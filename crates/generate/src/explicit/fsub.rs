use retype_fsub::{Fsub, STerm, SType};
use retype_kernel::{Index, Term, TermId, Type, TypeId};

use super::{Generate, Generator, Typed};

type G<'a, 'b> = Generator<'a, 'b, Fsub>;

impl Generate for Fsub {
    const RULES: &[&str] =
        &["TABS", "TAPP", "SUB", "S-TOP", "S-VAR", "S-ARROW", "S-PAIR", "S-ALL", "F-bound"];

    fn own_type(g: &mut G<'_, '_>, depth: usize) -> TypeId {
        if g.dice.below(3) == 0 {
            return g.store.types.add_own(SType::Top);
        }
        let bound = bound(g);
        let body = g.bind_type(Some(bound), |g| g.ty(depth));
        g.store.types.add_own(SType::Forall(bound, body))
    }

    fn own_term(g: &mut G<'_, '_>, depth: usize) -> Typed {
        let roll = g.dice.below(3);
        if roll == 0 {
            let bound = bound(g);
            let (body, ty) = g.bind_type(Some(bound), |g| g.term(depth));
            return (
                g.own("TABS", STerm::TypeLam(bound, body)),
                g.store.types.add_own(SType::Forall(bound, ty)),
            );
        }
        let (term, ty) = g.term(depth);
        if let (1, Some(SType::Forall(bound, body))) = (roll, g.store.types.own(ty))
            && let Some(bound) = g.store.types.unshift(bound, 1)
        {
            let arg = related(g, bound, false);
            return (
                g.own("TAPP", STerm::TypeApp(term, arg)),
                g.store.types.instantiate(body, &[arg]),
            );
        }
        let supertype = related(g, ty, true);
        g.dice.reach("SUB");
        (g.add(Term::Ascribe(term, supertype)), supertype)
    }

    fn disguise(g: &mut G<'_, '_>, term: TermId, ty: TypeId) -> TermId {
        // The function is used through a variable whose bound is its type.
        let (x, variable) = (g.store.var(0), g.store.types.var(0));
        let bound = g.store.types.shift(ty, 1);
        let body = g.store.add(Term::Ascribe(x, bound));
        let body = g.store.add(Term::Lam(Some(variable), body));
        let abstraction = g.own("TABS", STerm::TypeLam(bound, body));
        let instance = g.own("TAPP", STerm::TypeApp(abstraction, ty));
        g.store.add(Term::App(instance, term))
    }
}

/// A bound, written under its variable.
fn bound(g: &mut G<'_, '_>) -> TypeId {
    let (top, bound) = (g.store.types.add_own(SType::Top), g.bind_type(None, |g| g.ty(1)));
    if g.store.types[bound] == Type::Var(Index(0)) {
        return top;
    }
    if g.store.types.unshift(bound, 1).is_none() {
        g.dice.reach("F-bound");
    }
    bound
}

/// A supertype of `ty` if `up` is set, or else a subtype.
fn related(g: &mut G<'_, '_>, ty: TypeId, up: bool) -> TypeId {
    let top = Type::Own(SType::Top);
    let (rule, form) = match (g.dice.below(6), g.store.types[ty].clone()) {
        (0, _) => return ty,
        (1, _) if up => ("S-TOP", top),
        (_, Type::Own(SType::Top)) if !up => return g.ty(2),
        (_, Type::Var(index)) if up => {
            g.dice.reach("S-VAR");
            return index.of(&g.bounds).map_or(ty, |bound| g.store.types.shift(bound, index.0));
        }
        (_, Type::Arrow(param, result)) => {
            ("S-ARROW", Type::Arrow(related(g, param, !up), related(g, result, up)))
        }
        (_, Type::Pair(left, right)) => {
            ("S-PAIR", Type::Pair(related(g, left, up), related(g, right, up)))
        }
        (_, Type::Own(SType::Forall(old, body))) => {
            let new = if up && g.store.types[old] == top { bound(g) } else { old };
            (
                "S-ALL",
                Type::Own(SType::Forall(new, g.bind_type(Some(new), |g| related(g, body, up)))),
            )
        }
        _ => return ty,
    };
    g.dice.reach(rule);
    g.store.types.add(form)
}
