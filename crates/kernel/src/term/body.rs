//! A finished term.

use rustc_hash::FxHashMap;

use crate::{Binders, Children, Language, Store, TermId, Terms, TypeId, Types, grow};

/// A term with arenas of its own. It is a tree: each subterm has one parent and none is unused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Body<L: Language> {
    store: Store<L>,
    root: TermId,
}

impl<L: Language> Body<L> {
    /// The subterms.
    pub fn terms(&self) -> &Terms<L::Term> {
        &self.store.terms
    }

    /// The types that they mention.
    pub fn types(&self) -> &Types<L::Type> {
        &self.store.types
    }

    /// The term itself.
    pub fn root(&self) -> TermId {
        self.root
    }

    /// A copy of the arenas to build on, in which [`Body::root`] is still the term.
    pub fn to_store(&self) -> Store<L> {
        self.store.clone()
    }

    /// Equality up to renaming and abbreviations.
    pub fn equal(&self, other: &Self) -> bool {
        // Both arenas list their trees in the same order, so they can be compared entry by entry.
        let mut types = Types::default();
        let (mut ours, mut theirs) = (FxHashMap::default(), FxHashMap::default());
        self.terms().node_count() == other.terms().node_count()
            && self.terms().iter().zip(other.terms().iter()).all(|((_, a), (_, b))| {
                let ((a, a_parts), (b, b_parts)) = (a.split(), b.split());
                a == b
                    && a_parts.types.iter().zip(&b_parts.types).all(|(&(a, _), &(b, _))| {
                        let a = types.copy_from(self.types(), a, &mut ours);
                        let b = types.copy_from(other.types(), b, &mut theirs);
                        types.equal(a, b)
                    })
            })
    }
}

impl<L: Language> Store<L> {
    /// Copies `term` out of this store.
    pub fn export(&self, term: TermId) -> Body<L> {
        let mut store = Self::default();
        let root = store.copy_from(self, term);
        store.terms.0.shrink_to_fit();
        store.types.shrink();
        Body { store, root }
    }

    /// Copies `body` into this store.
    pub fn import(&mut self, body: &Body<L>) -> TermId {
        self.copy_from(&body.store, body.root)
    }

    fn copy_from(&mut self, source: &Self, term: TermId) -> TermId {
        Copier { source, target: self, types: FxHashMap::default() }.term(term, Binders::NONE)
    }
}

struct Copier<'a, L: Language> {
    source: &'a Store<L>,
    target: &'a mut Store<L>,
    types: FxHashMap<TypeId, TypeId>,
}

impl<L: Language> Children for Copier<'_, L> {
    fn term(&mut self, term: TermId, _: Binders) -> TermId {
        let source = &self.source.terms;
        let copy = grow(|| source[term].map(self));
        self.target.add_with(copy, source.meta(term))
    }

    fn ty(&mut self, ty: TypeId, _: u32) -> TypeId {
        self.target.types.copy_from(&self.source.types, ty, &mut self.types)
    }
}
