use retype_kernel::{Binders, TermId, TypeId};
use retype_system_f::{FTerm, FType, SystemF};

use super::{Generate, Generator, Typed};

impl Generate for SystemF {
    const RULES: &[&str] = &["GEN", "INST"];

    fn own_type(g: &mut Generator<'_, '_, Self>, depth: usize) -> TypeId {
        let body = g.bind_type(None, |g| g.ty(depth));
        g.forall(body)
    }

    fn own_term(g: &mut Generator<'_, '_, Self>, depth: usize) -> Typed {
        if g.dice.below(2) == 0 {
            let (body, ty) = g.bind_type(None, |g| g.term(depth));
            return (g.own("GEN", FTerm::TypeLam(body)), g.forall(ty));
        }
        let (term, ty) = g.term(depth);
        let Some(FType::Forall(body)) = g.store.types.own(ty) else { return (term, ty) };
        let arg = g.ty(2);
        (g.own("INST", FTerm::TypeApp(term, arg)), g.store.types.instantiate(body, &[arg]))
    }

    fn disguise(g: &mut Generator<'_, '_, Self>, term: TermId, ty: TypeId) -> TermId {
        let body = g.store.shift(term, Binders::TYPE);
        let abstraction = g.own("GEN", FTerm::TypeLam(body));
        g.own("INST", FTerm::TypeApp(abstraction, ty))
    }
}
