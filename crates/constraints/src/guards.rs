//! The assumptions that block a place in a term, and the operations that keep track of them.

use retype_kernel::{Binders, Body, Children, Index, Store, Term, TermId, TypeId, grow};

use crate::{CTerm, Constrained, Variant};

/// The assumptions that block a place, each as the number of term binders outside its own.
#[derive(Clone, Default)]
pub(crate) struct Guard {
    open: Vec<u32>,
    /// The term binders around the place.
    pub(crate) depth: u32,
}

impl Guard {
    pub(crate) fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    /// The guard of a subterm of `parent` that is under `bound` of its variables.
    pub(crate) fn inside<V: Variant>(
        &self,
        store: &Store<Constrained<V>>,
        parent: TermId,
        bound: Binders,
    ) -> Self {
        let mut inner = Self { open: self.open.clone(), depth: self.depth + bound.terms };
        match store.terms.own(parent) {
            Some(CTerm::Assume(..)) if bound.terms > 0 => inner.open.push(self.depth),
            Some(&CTerm::Hide(hidden, _)) if let Term::Var(Index(index)) = store.terms[hidden] => {
                inner.open.retain(|&level| level + index + 1 != self.depth);
            }
            _ => {}
        }
        inner
    }

    /// `hide S in term`, for those of its assumptions that `other` lacks. The latest is outermost.
    fn hide<V: Variant>(
        &self,
        store: &mut Store<Constrained<V>>,
        other: &Self,
        term: TermId,
    ) -> TermId {
        self.open.iter().filter(|level| !other.open.contains(level)).fold(term, |inner, level| {
            let hidden = store.var(self.depth - 1 - level);
            store.own(CTerm::Hide(hidden, inner))
        })
    }
}

/// `term` with each direct subterm replaced by `f`, which is told what is bound in it.
pub fn map_children<V: Variant>(
    store: &mut Store<Constrained<V>>,
    term: TermId,
    f: impl FnMut(&mut Store<Constrained<V>>, TermId, Binders) -> TermId,
) -> TermId {
    struct Each<'a, V: Variant, F>(&'a mut Store<Constrained<V>>, F);
    impl<V: Variant, F: FnMut(&mut Store<Constrained<V>>, TermId, Binders) -> TermId> Children
        for Each<'_, V, F>
    {
        fn term(&mut self, term: TermId, bound: Binders) -> TermId {
            grow(|| (self.1)(self.0, term, bound))
        }

        fn ty(&mut self, ty: TypeId, _: u32) -> TypeId {
            ty
        }
    }
    let old = store.terms[term].clone();
    let new = old.map(&mut Each(store, f));
    if new == old { term } else { store.add_with(new, store.terms.meta(term)) }
}

/// The hiding substitution `body[value/x]`, for an erased `body` and its nearest variable.
pub(crate) fn substitute<V: Variant>(
    store: &mut Store<Constrained<V>>,
    body: TermId,
    value: TermId,
) -> TermId {
    fn walk<V: Variant>(
        store: &mut Store<Constrained<V>>,
        term: TermId,
        value: TermId,
        guard: &Guard,
    ) -> TermId {
        match store.terms[term] {
            _ if store.terms.free(term).terms <= guard.depth => term,
            Term::Var(Index(index)) if index == guard.depth => {
                let value = store.shift(value, Binders { terms: guard.depth, types: 0 });
                guard.hide(store, &Guard::default(), value)
            }
            Term::Var(Index(index)) => store.var(index - 1),
            _ => map_children(store, term, |store, child, bound| {
                walk(store, child, value, &guard.inside(store, term, bound))
            }),
        }
    }
    walk(store, body, value, &Guard::default())
}

/// The unhiding substitution `body[◇/φ]`, for the nearest variable.
pub(crate) fn unhide<V: Variant>(store: &mut Store<Constrained<V>>, body: TermId) -> TermId {
    fn strip<V: Variant>(store: &mut Store<Constrained<V>>, term: TermId, depth: u32) -> TermId {
        match store.terms[term] {
            _ if store.terms.free(term).terms <= depth => term,
            Term::Own(CTerm::Hide(hidden, inner))
                if store.terms[hidden] == Term::Var(Index(depth)) =>
            {
                grow(|| strip(store, inner, depth))
            }
            _ => map_children(store, term, |store, child, bound| {
                strip(store, child, depth + bound.terms)
            }),
        }
    }
    let (stripped, witness) = (strip(store, body, 0), store.own(CTerm::Witness(None)));
    store.instantiate(stripped, witness)
}

/// Hide-normalisation: each variable of `body` hides the assumptions made since it was bound. After
/// it, the hiding substitution is the ordinary one. The result may not have a type.
pub fn with_hides<V: Variant>(body: &Body<Constrained<V>>) -> Body<Constrained<V>> {
    /// `scope` has the guard at the binder of each variable that stands for a term.
    fn walk<V: Variant>(
        store: &mut Store<Constrained<V>>,
        term: TermId,
        guard: &Guard,
        scope: &mut Vec<Option<Guard>>,
    ) -> TermId {
        if let Term::Var(index) = store.terms[term] {
            return index.of(scope).as_ref().map_or(term, |outer| guard.hide(store, outer, term));
        }
        let binds_a_term = !matches!(
            store.terms.own(term),
            Some(CTerm::Assume(..) | CTerm::Have(..) | CTerm::Proof(_))
        );
        map_children(store, term, |store, child, bound| {
            let outer = scope.len();
            scope.extend((0..bound.terms).map(|_| binds_a_term.then(|| guard.clone())));
            let image = walk(store, child, &guard.inside(store, term, bound), scope);
            scope.truncate(outer);
            image
        })
    }
    let mut store = body.to_store();
    let root = walk(&mut store, body.root(), &Guard::default(), &mut Vec::new());
    store.export(root)
}
