//! Firing all the administrative redexes of a term.

use rustc_hash::FxHashSet;

use super::{Kind, Reduce, Rule, contract};
use crate::{Body, Environment, Store, Term, TermId, TreeSizes, grow};

/// Each step leaves the old term in the store, so that may hold this many times the largest term.
const GARBAGE_FACTOR: usize = 8;

/// Fires administrative redexes in `term` until it has none. It must be well typed.
pub fn simplify<L: Reduce>(store: &mut Store<L>, term: TermId) -> TermId {
    simplify_by(store, term, keeps_annotations)
}

/// As [`simplify`], with the administrative rules that are `allowed`, which may drop annotations.
pub fn simplify_by<L: Reduce>(
    store: &mut Store<L>,
    term: TermId,
    allowed: fn(Rule) -> bool,
) -> TermId {
    simplify_in(store, &(), term, allowed)
}

/// As [`simplify_by`], where `env` tells which items are constructors.
#[inline(never)]
pub fn simplify_in<L: Reduce>(
    store: &mut Store<L>,
    env: &dyn Environment<L>,
    term: TermId,
    allowed: fn(Rule) -> bool,
) -> TermId {
    Simplifier::new(env, allowed, usize::MAX).normalize(store, term)
}

/// [`Reduce::simplified`], unless a term on the way has `copies` more nodes than `body` has.
pub fn simplified_within<L: Reduce>(body: &Body<L>, copies: usize) -> Option<Body<L>> {
    let most = copies.saturating_add(body.terms().node_count());
    let (mut store, mut simplifier) =
        (body.to_store(), Simplifier::new(&(), keeps_annotations, most));
    let normalize = |store: &mut Store<L>| simplifier.normalize(store, body.root());
    let root = store.within(most.saturating_mul(GARBAGE_FACTOR), normalize)?;
    // No redex is left, so the calculus only tidies the result.
    (!simplifier.is_too_large).then(|| L::simplified(&store.export(root)))
}

fn keeps_annotations(rule: Rule) -> bool {
    rule != Rule::ANNOTATION
}

struct Simplifier<'a, L: Reduce> {
    env: &'a dyn Environment<L>,
    allowed: fn(Rule) -> bool,
    /// The terms that are known to have no redex.
    normal: FxHashSet<TermId>,
    most: usize,
    sizes: TreeSizes,
    is_too_large: bool,
}

impl<'a, L: Reduce> Simplifier<'a, L> {
    fn new(env: &'a dyn Environment<L>, allowed: fn(Rule) -> bool, most: usize) -> Self {
        let (normal, sizes) = Default::default();
        Self { env, allowed, normal, most, sizes, is_too_large: false }
    }

    fn normalize(&mut self, store: &mut Store<L>, term: TermId) -> TermId {
        if self.normal.contains(&term) || self.must_stop(store, term) {
            return term;
        }
        let term = store.map_subterms(term, |store, child| self.normalize(store, child));
        if !self.must_stop(store, term)
            && let Some((rule, contractum)) = match store.terms[term] {
                Term::Own(_) | Term::Ascribe(..) => contract(store, self.env, term),
                Term::App(function, arg) => L::contract_application(store, function, arg),
                _ => None,
            }
            && rule.kind == Kind::Administrative
            && (self.allowed)(rule)
        {
            return grow(|| self.normalize(store, contractum));
        }
        self.normal.insert(term);
        term
    }

    fn must_stop(&mut self, store: &Store<L>, term: TermId) -> bool {
        self.is_too_large |= store.is_overfull()
            || self.most < usize::MAX && self.sizes.of(&store.terms, term) > self.most;
        self.is_too_large
    }
}
