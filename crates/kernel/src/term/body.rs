//! A finished term.

use std::ops::Range;

use la_arena::Idx;
use smallvec::SmallVec;

use super::{Node, TermId};
use crate::types::Copies;
use crate::{Binders, Children, Language, Store, Symbol, Terms, TypeId, Types, grow};

/// A term with arenas of its own. It is a tree: each subterm has one parent and none is unused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Body<L: Language> {
    store: Store<L>,
    root: TermId,
    follows_and: bool,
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

    /// Whether its item is written after `and`, in one recursive group with the item before it.
    pub fn follows_and(&self) -> bool {
        self.follows_and
    }

    /// The same term, for an item that is written after `and` or is not.
    #[must_use]
    pub fn following_and(self, follows_and: bool) -> Self {
        Self { follows_and, ..self }
    }

    /// Whether it is evaluated by value and may have effects. Then only its values may be generalised.
    pub fn is_strict(&self) -> bool {
        self.store.terms.is_strict
    }

    /// The same term, [strict](Body::is_strict) or not. What is exported from its store is so too.
    #[must_use]
    pub fn strict(mut self, is_strict: bool) -> Self {
        self.store.terms.is_strict = is_strict;
        self
    }

    /// A copy of the arenas to build on, in which [`Body::root`] is still the term.
    pub fn to_store(&self) -> Store<L> {
        self.store.clone()
    }

    /// The top-level items that it mentions, the prelude's constants among them, as often as it does.
    pub fn mentions(&self) -> impl Iterator<Item = Symbol> {
        self.terms().iter().filter_map(|(_, term)| term.mention())
    }

    /// Equality up to renaming and abbreviations.
    pub fn equal(&self, other: &Self) -> bool {
        // Both arenas list their trees in the same order, so they can be compared entry by entry.
        let mut types = Types::default();
        let (mut ours, mut theirs) = (Copies::of(self.types()), Copies::of(other.types()));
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
        let mut store = Self::with_capacity((term.position() + 1).min(256));
        store.types = Types::with_capacity(self.types.node_count().min(128));
        let root = store.copy_from(self, term, Copies::all_new(&self.types));
        store.terms.is_strict = self.terms.is_strict;
        store.terms.nodes.shrink_to_fit();
        store.types.shrink();
        Body { store, root, follows_and: false }
    }

    /// As [`Store::export`], but without a copy if the store holds `term` alone, in the right order.
    pub fn into_body(mut self, term: TermId) -> Body<L> {
        if self.types.node_count() > 0 || !self.is_tree(term) {
            return self.export(term);
        }
        self.terms.nodes.shrink_to_fit();
        Body { store: self, root: term, follows_and: false }
    }

    /// Whether the arena lists the tree of `root` in post-order, and nothing else.
    fn is_tree(&self, root: TermId) -> bool {
        // Where the subtree of each term starts. Its children's must follow each other up to it.
        let mut starts = SmallVec::<[usize; 64]>::with_capacity(self.terms.node_count());
        for (id, form) in self.terms.iter() {
            let mut subtrees = Subtrees { starts: &starts, covered: None, has_gap: false };
            _ = form.map(&mut subtrees);
            let covered = subtrees.covered.unwrap_or(id.position()..id.position());
            if subtrees.has_gap || covered.end != id.position() {
                return false;
            }
            starts.push(covered.start);
        }
        root.position() + 1 == starts.len() && starts[root.position()] == 0
    }

    /// Copies `body` into this store.
    pub fn import(&mut self, body: &Body<L>) -> TermId {
        self.copy_from(&body.store, body.root, Copies::of(body.types()))
    }

    #[inline(never)]
    fn copy_from(&mut self, source: &Self, term: TermId, types: Copies) -> TermId {
        Copier { source, target: self, types }.term(term, Binders::NONE)
    }
}

/// Finds the positions that the subtrees of one term cover.
struct Subtrees<'a> {
    starts: &'a [usize],
    covered: Option<Range<usize>>,
    has_gap: bool,
}

impl Children for Subtrees<'_> {
    #[inline]
    fn term(&mut self, term: TermId, _: Binders) -> TermId {
        let start = self.starts[term.position()];
        let covered = self.covered.get_or_insert(start..start);
        self.has_gap |= covered.end != start;
        covered.end = term.position() + 1;
        term
    }

    fn ty(&mut self, ty: TypeId, _: u32) -> TypeId {
        ty
    }
}

struct Copier<'a, L: Language> {
    source: &'a Store<L>,
    target: &'a mut Store<L>,
    types: Copies,
}

impl<L: Language> Children for Copier<'_, L> {
    fn term(&mut self, term: TermId, _: Binders) -> TermId {
        let node = &self.source.terms.nodes[Idx::from_raw(term.0)];
        let copy = Node { term: grow(|| node.term.map(self)), ..*node };
        TermId(self.target.terms.nodes.alloc(copy).into_raw())
    }

    fn ty(&mut self, ty: TypeId, _: u32) -> TypeId {
        self.target.types.copy_from(&self.source.types, ty, &mut self.types)
    }
}
