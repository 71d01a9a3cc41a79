//! From a graph to a written type.
//!
//! A flexible polymorphic node is a variable, quantified at its binder with its own structure as
//! its bound. Quantifiers come in the order of a left-to-right post-order walk. With
//! [`Sharing::None`] every other node is written in place, and the result is a *normal form*: no
//! unused quantifier, no inert bound, no bound that is a bare variable. Equivalent iMLF types have
//! the same normal form, and substitution keeps a type normal.
//!
//! eMLF also tells types apart by where their rigid bounds are, and a type written in place counts
//! as bound at the constructor just above it. So [`Sharing::Rigid`] writes `Id` in place in
//! `Int -> Id`, but keeps the quantifier of `forall (b = Id). Int -> Int -> b`.

use retype_kernel::{Type, TypeId, Types, grow};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Flag, Graph, Head, MlfType, NodeId, Scheme};

/// Which nodes are named by a rigid quantifier, as in `forall (t = T). t -> t`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sharing {
    /// None, as in iMLF and xMLF.
    None,
    /// Those that hold a quantifier, and are shared or bound above their parent. In eMLF both are
    /// part of the type, so this reads back as an equivalent one.
    Rigid,
    /// Also every other shared node but a leaf, which keeps the text as small as the graph.
    All,
}

#[derive(Clone, Copy, Default)]
struct Info {
    /// Its type, and the number of variables that were in scope for it.
    value: Option<(TypeId, u32)>,
    is_polymorphic: bool,
    /// Whether it is ⊥, or some ⊥ is bound under it through edges of either kind.
    has_quantifier: bool,
    is_named: bool,
    /// How often it would be written, up to twice.
    uses: u8,
    survey: u32,
}

/// Reads the nodes of one graph, each once, into one arena.
pub struct Reader<'a> {
    /// Whether variables also keep names that come from the types of other definitions.
    pub foreign_names: bool,
    /// Whether a required ⊥ that was written `forall a. a` is read like that.
    pub names_bottom: bool,
    /// What a variable that is bound at a scope and was not assigned is read as, given its bound.
    pub unconstrained: fn(&mut Types<MlfType>, TypeId) -> TypeId,
    graph: &'a Graph,
    sharing: Sharing,
    info: Vec<Info>,
    surveys: u32,
    quantified: FxHashMap<NodeId, SmallVec<[NodeId; 4]>>,
    /// The nodes given a value by the read under way.
    trail: SmallVec<[NodeId; 16]>,
    /// How many marks are open, and the value that each node had before it was assigned since the first.
    marks: usize,
    undo: Vec<(usize, Option<(TypeId, u32)>)>,
}

impl<'a> Reader<'a> {
    /// A reader of `graph`.
    pub fn new(graph: &'a Graph, sharing: Sharing) -> Self {
        Self {
            foreign_names: false,
            names_bottom: false,
            unconstrained: |_, bound| bound,
            graph,
            sharing,
            info: vec![Info::default(); graph.node_count()],
            surveys: 0,
            quantified: FxHashMap::default(),
            trail: SmallVec::new(),
            marks: 0,
            undo: Vec::new(),
        }
    }

    /// From now on reads `node` as `ty`, which is written under `depth` variables.
    pub fn assign(&mut self, node: NodeId, ty: TypeId, depth: u32) {
        let position = self.graph.find(node).position();
        let old = self.info[position].value.replace((ty, depth));
        self.undo.extend((self.marks > 0).then_some((position, old)));
    }

    /// The present point, to go back to with [`Reader::forget_since`].
    pub fn mark(&mut self) -> usize {
        self.marks += 1;
        self.undo.len()
    }

    /// Forgets all that was assigned or read since the latest `mark`.
    pub fn forget_since(&mut self, mark: usize) {
        self.marks -= 1;
        for (position, old) in self.undo.drain(mark..).rev() {
            self.info[position].value = old;
        }
    }

    /// From now on reads `nodes` as the only variables in scope, outermost first.
    pub fn assign_free(&mut self, types: &mut Types<MlfType>, nodes: &[NodeId]) {
        let nearest = types.var(0);
        for (depth, &node) in (1..).zip(nodes) {
            self.assign(node, nearest, depth);
        }
    }

    /// The type of `node` under `depth` variables.
    pub fn read(&mut self, types: &mut Types<MlfType>, node: NodeId, depth: u32) -> TypeId {
        let node = self.graph.find(node);
        self.survey(node, None);
        self.reference(types, node, depth)
    }

    /// The type of an instance of `scheme`, with what is general in it quantified.
    pub fn generalize(&mut self, types: &mut Types<MlfType>, scheme: Scheme, depth: u32) -> TypeId {
        let root = self.graph.find(scheme.root);
        if self.graph.binder(root) != scheme.scope {
            return self.read(types, root, depth);
        }
        self.survey(root, Some(scheme.scope));
        self.write_once(types, root, depth)
    }

    /// The variables bound at the scope of `scheme` that its root contains, and the root's type
    /// with those as its first quantifiers.
    pub fn parameters(
        &mut self,
        types: &mut Types<MlfType>,
        scheme: Scheme,
        depth: u32,
    ) -> Option<(Vec<NodeId>, TypeId)> {
        let root = self.graph.find(scheme.root);
        self.survey(root, None);
        let parameters = self.quantified.remove(&scheme.scope)?;
        self.quantified.entry(root).or_default().insert_from_slice(0, &parameters);
        Some((parameters.into_vec(), self.write_once(types, root, depth)))
    }

    /// Whether `node` is flexible and polymorphic. A read must have reached it.
    pub fn is_variable(&self, node: NodeId) -> bool {
        self.info[self.graph.find(node).position()].is_polymorphic
            && self.graph.flag(node) == Flag::Flexible
    }

    /// Writes `root` with its scope's variables quantified, and forgets that it did.
    fn write_once(&mut self, types: &mut Types<MlfType>, root: NodeId, depth: u32) -> TypeId {
        let ty = self.write(types, root, depth);
        for node in self.trail.drain(..) {
            self.info[node.position()].value.take_if(|(ty, _)| types.free(*ty) > 0);
        }
        ty
    }

    /// Decides which unread nodes under `root` are quantified, and where. Those bound at `general`
    /// are quantified at `root`.
    fn survey(&mut self, root: NodeId, general: Option<NodeId>) {
        self.surveys += 1;
        self.quantified.clear();
        self.trail.clear();
        let mut order = Vec::with_capacity(16);
        self.post_order(root, &mut order);
        for &node in &order {
            let is_bottom = self.graph.head(node) == Head::Bottom;
            let info = &mut self.info[node.position()];
            info.is_polymorphic |= is_bottom;
            info.has_quantifier |= is_bottom;
            let (has_quantifier, is_variable) = (info.has_quantifier, self.is_variable(node));
            self.info[node.position()].is_named = is_variable;
            let binder = &mut self.info[self.graph.binder(node).position()];
            binder.is_polymorphic |= is_variable;
            binder.has_quantifier |= has_quantifier;
        }
        let place = |binder| if Some(binder) == general { root } else { binder };
        if self.sharing != Sharing::None {
            self.name_rigid(&order, place);
        }
        order.pop();
        for node in order.into_iter().filter(|node| self.info[node.position()].is_named) {
            // A monotype may be written twice, so a name that it would hold moves out of it.
            let mut owner = self.graph.binder(node);
            let is_written_once = |info: Info| info.has_quantifier || info.is_named;
            while owner != root
                && self.graph.head(owner) != Head::Scope
                && !is_written_once(self.info[owner.position()])
            {
                owner = self.graph.binder(owner);
            }
            self.quantified.entry(place(owner)).or_default().push(node);
        }
    }

    fn post_order(&mut self, node: NodeId, order: &mut Vec<NodeId>) {
        let info = &mut self.info[node.position()];
        if info.value.is_none() && info.survey != self.surveys {
            (info.survey, info.uses) = (self.surveys, 0);
            for child in self.graph.children(node) {
                grow(|| self.post_order(child, order));
            }
            order.push(node);
        }
    }

    /// Names the nodes that [`Sharing`] asks for. `place` gives the node at which the quantifiers
    /// of a binder are written.
    fn name_rigid(&mut self, order: &[NodeId], place: impl Fn(NodeId) -> NodeId) {
        for &node in order.iter().rev() {
            let info = &mut self.info[node.position()];
            let is_candidate =
                info.has_quantifier || self.sharing == Sharing::All && self.graph.arity(node) > 0;
            info.is_named |= is_candidate && info.uses > 1;
            let written = if info.is_named { 1 } else { info.uses.max(1) };
            for child in self.graph.children(node) {
                let info = &mut self.info[child.position()];
                info.uses = (info.uses + written).min(2);
                info.is_named |= info.has_quantifier && place(self.graph.binder(child)) != node;
            }
        }
    }

    fn reference(&mut self, types: &mut Types<MlfType>, node: NodeId, depth: u32) -> TypeId {
        if let Some((ty, written_at)) = self.info[node.position()].value {
            return match depth.checked_sub(written_at) {
                Some(deeper) => types.shift(ty, deeper),
                None => {
                    types.unshift(ty, written_at - depth).expect("binders dominate their nodes")
                }
            };
        }
        let mut ty = self.write(types, node, depth);
        if self.is_variable(node) {
            ty = (self.unconstrained)(types, ty);
        } else if self.names_bottom
            && self.graph.head(node) == Head::Bottom
            && let Some(name) = self.graph.origin(node).name
        {
            let variable = types.var(0);
            ty = MlfType::unbounded(types, Some(name), variable);
        }
        self.remember(node, ty, depth);
        ty
    }

    fn remember(&mut self, node: NodeId, ty: TypeId, depth: u32) {
        self.assign(node, ty, depth);
        self.trail.push(node);
    }

    /// The structure of `node`, under the quantifiers that it holds.
    fn write(&mut self, types: &mut Types<MlfType>, node: NodeId, mut depth: u32) -> TypeId {
        let graph = self.graph;
        let variables = self.quantified.remove(&node).unwrap_or_default();
        let mut bounds = SmallVec::<[TypeId; 4]>::new();
        for &variable in &variables {
            bounds.push(grow(|| self.write(types, variable, depth)));
            depth += 1;
            let nearest = types.var(0);
            self.remember(variable, nearest, depth);
        }

        let mut child = |n| grow(|| self.reference(types, graph.child(node, n), depth));
        let form = match graph.head(node) {
            Head::Arrow => Type::Arrow(child(0), child(1)),
            Head::Pair => Type::Pair(child(0), child(1)),
            Head::Con(symbol) => Type::Con(symbol, (0..graph.arity(node)).map(child).collect()),
            Head::Bottom | Head::Scope => Type::Own(MlfType::Bottom),
        };
        let mut ty = types.add(form);
        for (variable, bound) in variables.into_iter().zip(bounds).rev() {
            let flag = if self.is_variable(variable) { Flag::Flexible } else { Flag::Rigid };
            let origin = graph.origin(variable);
            let name = origin.name.filter(|_| origin.is_local || self.foreign_names);
            ty = types.binder(MlfType::Forall(flag, bound, ty), name);
        }
        types.with_alias(ty, graph.origin(node).alias)
    }
}
