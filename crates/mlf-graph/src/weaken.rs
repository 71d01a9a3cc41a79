//! Instances of a type that have fewer flexible bounds, and so need less evidence in System F.
//!
//! The principal type of `fun x y -> choose id` is, with `Id` for `forall e. e -> e`,
//!
//! ```text
//! forall a (r >= forall b (s >= forall (c >= Id). c -> c). b -> s). a -> r
//! ```
//!
//! Currying alone makes the bounds of `r` and `s`. Without them it is
//! `forall a b (c >= Id). a -> b -> c -> c`, and η-expanding twice gives them back. Without any bound it
//! is `forall a b e. a -> b -> (e -> e) -> e -> e`, which is less general for good.

use retype_kernel::{Limits, Standalone};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Flag, Graph, Head, MlfType, NodeId, Reader, Scheme, Sharing, Source};

/// Which flexible bounds to give up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weakening {
    /// Those that currying makes: the variable occurs once, as the result of a function.
    Currying,
    /// All that are not under a rigid bound.
    All,
}

/// The closed type `ty` without some of its bounds, if it fits `limits`. With it comes the number of
/// parameters that an η-expansion needs to get back those that currying makes.
pub fn weakened(
    ty: &Standalone<MlfType>,
    weakening: Weakening,
    sharing: Sharing,
    limits: Limits,
) -> Option<(Standalone<MlfType>, usize)> {
    let mut graph = Graph::default();
    let scope = graph.scope(graph.root_scope());
    let source = Source::local(ty.types(), ty.root()).within(limits);
    let scheme = Scheme { scope, root: graph.build(source, scope, Flag::Flexible) };
    graph.fits(limits).then_some(())?;
    let arity = graph.uncurry(scheme);
    if weakening == Weakening::All {
        graph.flatten(scheme);
    }
    let mut reader = Reader::new(&graph, sharing);
    Some((Standalone::build(|types| reader.generalize(types, scheme, 0)), arity))
}

impl Graph {
    /// Takes the instance of `scheme` in which each flexible bound is rigid, but for those of the
    /// results of a function, which go to the top: `forall (a >= Id). a -> a` becomes `Id -> Id`.
    pub fn freeze(&mut self, scheme: Scheme) {
        let (mut results, mut node) = (FxHashSet::default(), self.find(scheme.root));
        while results.insert(node) && self.head(node) == Head::Arrow {
            node = self.child(node, 1);
        }
        // The nodes that are general through flexible edges alone. Binders come before what they bind.
        let (mut general, mut quantified) = (FxHashSet::from_iter([scheme.scope]), Vec::new());
        for node in self.reachable(&[scheme.root]) {
            let binder = self.binder(node);
            if !general.contains(&binder) {
                continue;
            }
            if self.flag(node) == Flag::Flexible {
                general.insert(node);
            }
            if results.contains(&binder) {
                self.node_mut(node).binder = scheme.scope;
            } else if binder != scheme.scope && self.head(node) == Head::Bottom {
                quantified.push(binder);
            }
        }
        self.is_unannotated &= quantified.is_empty();
        quantified.into_iter().for_each(|node| self.node_mut(node).flag = Flag::Rigid);
    }

    /// Binds at the root of `scheme` all that is bound at its results, and gives the number of arrows
    /// above the last result that was polymorphic.
    fn uncurry(&mut self, scheme: Scheme) -> usize {
        let (root, nodes) = (self.find(scheme.root), self.reachable(&[scheme.root]));
        let (mut parents, mut polymorphic) =
            (FxHashMap::<NodeId, usize>::default(), FxHashSet::default());
        for &node in &nodes {
            self.children(node).for_each(|child| *parents.entry(child).or_default() += 1);
        }
        // Binders come before the nodes that they bind.
        for &node in nodes.iter().rev().filter(|&&node| self.flag(node) == Flag::Flexible) {
            if self.head(node) == Head::Bottom || polymorphic.contains(&node) {
                polymorphic.insert(self.binder(node));
            }
        }
        let (mut results, mut node, mut arrows, mut arity) = (FxHashSet::default(), root, 0, 0);
        while self.head(node) == Head::Arrow {
            (node, arrows) = (self.child(node, 1), arrows + 1);
            if parents[&node] > 1 || self.flag(node) == Flag::Rigid {
                break;
            }
            if polymorphic.contains(&node) {
                results.insert(node);
                arity = arrows;
            }
        }
        for node in nodes {
            if results.contains(&self.binder(node)) {
                self.node_mut(node).binder = root;
            }
        }
        arity
    }
}
