//! Shifting and substitution in terms. Both leave closed subterms shared.

use crate::{Binders, Children, Index, Language, Store, Term, TermId, TypeId, Types, grow};

struct Rewrite<'a, L: Language, F, G> {
    store: &'a mut Store<L>,
    under: Binders,
    on_term: F,
    on_type: G,
}

impl<L, F, G> Children for Rewrite<'_, L, F, G>
where
    L: Language,
    F: FnMut(&mut Store<L>, TermId, Binders) -> Option<TermId>,
    G: FnMut(&mut Types<L::Type>, TypeId, u32) -> TypeId,
{
    fn term(&mut self, term: TermId, bound: Binders) -> TermId {
        if self.store.is_overfull() {
            return term;
        }
        let outside = self.under;
        self.under = outside + bound;
        let result = (self.on_term)(self.store, term, self.under).unwrap_or_else(|| {
            let old = self.store.terms[term].clone();
            let new = grow(|| old.map(self));
            if new == old { term } else { self.store.add_with(new, self.store.terms.meta(term)) }
        });
        self.under = outside;
        result
    }

    fn ty(&mut self, ty: TypeId, bound: u32) -> TypeId {
        (self.on_type)(&mut self.store.types, ty, self.under.types + bound)
    }
}

impl<L: Language> Store<L> {
    /// What `f` gives, unless the store then holds more than `most` terms.
    ///
    /// One substitution can square the size of a term, so all rewriting stops at that point. What `f`
    /// computes from there on means nothing, and is thrown away.
    pub fn within<R>(&mut self, most: usize, f: impl FnOnce(&mut Self) -> R) -> Option<R> {
        let outer = std::mem::replace(&mut self.terms.ceiling, most);
        let result = Some(f(self)).filter(|_| !self.is_overfull());
        self.terms.ceiling = outer;
        result
    }

    pub(crate) fn is_overfull(&self) -> bool {
        self.terms.node_count() > self.terms.ceiling
    }

    /// Rebuilds `term` from the top. Each callback gets the binders crossed so far.
    ///
    /// Where `on_term` returns a term, that stands for the whole subterm. Elsewhere the children
    /// are rewritten, and the types go through `on_type`.
    pub fn rewrite(
        &mut self,
        term: TermId,
        on_term: impl FnMut(&mut Self, TermId, Binders) -> Option<TermId>,
        on_type: impl FnMut(&mut Types<L::Type>, TypeId, u32) -> TypeId,
    ) -> TermId {
        Rewrite { store: self, under: Binders::NONE, on_term, on_type }.term(term, Binders::NONE)
    }

    /// `term` with each direct subterm replaced by `f`.
    pub fn map_subterms(
        &mut self,
        term: TermId,
        mut f: impl FnMut(&mut Self, TermId) -> TermId,
    ) -> TermId {
        self.rewrite(
            term,
            |store, child, _| (child != term).then(|| f(store, child)),
            |_, ty, _| ty,
        )
    }

    /// Moves `term` under more binders.
    pub fn shift(&mut self, term: TermId, by: Binders) -> TermId {
        self.rewrite(
            term,
            |store, term, under| {
                let free = store.terms.free(term);
                let moves_terms = by.terms > 0 && free.terms > under.terms;
                let moves_types = by.types > 0 && free.types > under.types;
                match store.terms[term] {
                    _ if !moves_terms && !moves_types => Some(term),
                    Term::Var(Index(index)) => Some(
                        store.add_with(Term::Var(Index(index + by.terms)), store.terms.meta(term)),
                    ),
                    _ => None,
                }
            },
            |types, ty, under| types.shift_under(ty, under, by.types),
        )
    }

    /// `body[x ← arg]`, which removes the nearest term binder of `body`.
    pub fn instantiate(&mut self, body: TermId, arg: TermId) -> TermId {
        self.rewrite(
            body,
            |store, term, under| match store.terms[term] {
                _ if store.terms.free(term).terms <= under.terms => Some(term),
                Term::Var(index) if index.0 == under.terms => Some(store.shift(arg, under)),
                Term::Var(Index(index)) => {
                    Some(store.add_with(Term::Var(Index(index - 1)), store.terms.meta(term)))
                }
                _ => None,
            },
            |_, ty, _| ty,
        )
    }

    /// `body[α ← arg]`, which removes the nearest type binder of `body`.
    pub fn instantiate_type(&mut self, body: TermId, arg: TypeId) -> TermId {
        self.rewrite(
            body,
            |store, term, under| (store.terms.free(term).types <= under.types).then_some(term),
            |types, ty, under| types.instantiate_under(ty, under, &[arg]),
        )
    }
}
