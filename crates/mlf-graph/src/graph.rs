//! The nodes, and the two structures over them: the term graph and the binding tree.

use std::cell::Cell;

use retype_kernel::{Limit, Limits, Name, Symbol, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Flag;
use crate::in_place::FIRST_TYPE_RANK;
use crate::origin::{NameTable, NamesId};
use crate::unify::Scratch;

/// A type node or a scope. After unification several ids may stand for one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);

impl NodeId {
    pub(crate) fn position(self) -> usize {
        self.0 as usize
    }
}

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Head {
    /// ⊥: a variable.
    Bottom,
    /// `->`
    Arrow,
    /// `*`
    Pair,
    /// A named constructor.
    Con(Symbol),
    /// Not a type but a place to bind types. There is one for most subterms.
    Scope,
}

impl Head {
    /// A constructor, as a message names it.
    pub fn describe(self) -> String {
        match self {
            Self::Con(symbol) => format!("`{}`", symbol.name),
            Self::Pair => "a pair".to_owned(),
            Self::Arrow => "a function".to_owned(),
            Self::Bottom | Self::Scope => "a variable".to_owned(),
        }
    }
}

/// A type together with the scope whose nodes are general in it.
#[derive(Clone, Copy, Debug)]
pub struct Scheme {
    /// Nodes bound here, directly or not, are copied at each use.
    pub scope: NodeId,
    /// The type.
    pub root: NodeId,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) head: Head,
    /// The node that this one was merged into, or itself.
    link: Cell<NodeId>,
    pub(crate) binder: NodeId,
    pub(crate) flag: Flag,
    /// More than its binder's. Raising keeps that true, so it is not the exact depth.
    pub(crate) depth: u32,
    first_child: u32,
    arity: u32,
    /// Belongs to the operation under way, which checks it against a table of its own.
    pub(crate) mark: u32,
    /// Whether [`Graph::unify_in_place`] is among its parts.
    pub(crate) is_on_path: bool,
    /// With `names`, its origin.
    pub(crate) term: Option<TermId>,
    pub(crate) names: NamesId,
}

/// The types of one definition.
#[derive(Debug)]
pub struct Graph {
    pub(crate) nodes: Vec<Node>,
    children: Vec<NodeId>,
    pub(crate) names: NameTable,
    /// Given to new nodes as their origin.
    pub term: Option<TermId>,
    pub(crate) unknowns: FxHashMap<Name, NodeId>,
    pub(crate) unknowns_scope: NodeId,
    /// The weak variables that were met, while those are [open](Graph::open_weak).
    pub(crate) weak: Option<FxHashMap<Symbol, NodeId>>,
    pub(crate) scratch: Scratch,
    /// Whether no polymorphism is required anywhere, and no variable has a name from this definition.
    pub(crate) is_unannotated: bool,
    /// The latest mark that [`Graph::unify_in_place`] has given.
    pub(crate) last_rank: u32,
}

impl Default for Graph {
    fn default() -> Self {
        let root = NodeId(0);
        let scope = Node {
            head: Head::Scope,
            link: Cell::new(root),
            binder: root,
            flag: Flag::Flexible,
            depth: 0,
            first_child: 0,
            arity: 0,
            mark: 0,
            is_on_path: false,
            term: None,
            names: NamesId::NONE,
        };
        // Room for a typical definition, which then needs no second allocation.
        let mut nodes = Vec::with_capacity(112);
        nodes.push(scope);
        Self {
            nodes,
            children: Vec::with_capacity(112),
            names: NameTable::default(),
            term: None,
            unknowns: FxHashMap::default(),
            unknowns_scope: root,
            weak: None,
            scratch: Scratch::default(),
            is_unannotated: true,
            last_rank: FIRST_TYPE_RANK,
        }
    }
}

impl Graph {
    /// The scope that all others are under.
    pub fn root_scope(&self) -> NodeId {
        NodeId(0)
    }

    /// From now on, the free variables of annotations are new unknowns, bound at `scope`.
    pub fn start_unknowns(&mut self, scope: NodeId) {
        self.unknowns.clear();
        self.unknowns_scope = scope;
    }

    /// From now on, the free variable `name` of annotations is a new unknown, bound at `scope`.
    pub fn renew_unknown(&mut self, name: Name, scope: NodeId) {
        let unknown = self.variable(scope);
        self.set_name(unknown, name);
        self.unknowns.insert(name, unknown);
    }

    /// A new scope under `parent`.
    #[inline]
    pub fn scope(&mut self, parent: NodeId) -> NodeId {
        self.add(Head::Scope, &[], parent)
    }

    /// A new variable, bound at `binder`.
    #[inline]
    pub fn variable(&mut self, binder: NodeId) -> NodeId {
        self.add(Head::Bottom, &[], binder)
    }

    /// A new flexible node, bound at `binder`.
    #[inline]
    pub fn add(&mut self, head: Head, children: &[NodeId], binder: NodeId) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(Node {
            head,
            link: Cell::new(id),
            binder,
            flag: Flag::Flexible,
            depth: self.node(binder).depth + 1,
            first_child: self.children.len() as u32,
            arity: children.len() as u32,
            mark: 0,
            is_on_path: false,
            term: self.term,
            names: NamesId::NONE,
        });
        // There are so few that a loop is faster than copying the slice.
        children.iter().for_each(|&child| self.children.push(child));
        id
    }

    /// Fills in a node that had to exist before its children, to be their binder.
    #[inline]
    pub(crate) fn set_structure(&mut self, id: NodeId, head: Head, children: &[NodeId]) {
        let node = &mut self.nodes[id.position()];
        (node.head, node.first_child, node.arity) =
            (head, self.children.len() as u32, children.len() as u32);
        children.iter().for_each(|&child| self.children.push(child));
    }

    /// Whether the graph is within the limit on the size of types.
    #[inline]
    pub fn fits(&self, limits: Limits) -> bool {
        !limits.exceeded(Limit::TypeSize, self.nodes.len())
    }

    /// How many nodes were made.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The one id of all those that stand for the same node as `id`.
    #[inline]
    pub fn find(&self, mut id: NodeId) -> NodeId {
        loop {
            let link = &self.nodes[id.position()].link;
            if link.get() == id {
                return id;
            }
            link.set(self.nodes[link.get().position()].link.get());
            id = link.get();
        }
    }

    #[inline]
    pub(crate) fn link(&mut self, from: NodeId, to: NodeId) {
        self.nodes[from.position()].link.set(to);
    }

    #[inline]
    pub(crate) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[self.find(id).position()]
    }

    #[inline]
    pub(crate) fn node_mut(&mut self, id: NodeId) -> &mut Node {
        let id = self.find(id);
        &mut self.nodes[id.position()]
    }

    /// What `id` is.
    #[inline]
    pub fn head(&self, id: NodeId) -> Head {
        self.node(id).head
    }

    /// Where `id` is bound.
    #[inline]
    pub fn binder(&self, id: NodeId) -> NodeId {
        self.find(self.node(id).binder)
    }

    /// How `id` is bound.
    #[inline]
    pub fn flag(&self, id: NodeId) -> Flag {
        self.node(id).flag
    }

    #[inline]
    pub(crate) fn arity(&self, id: NodeId) -> usize {
        self.node(id).arity as usize
    }

    #[inline]
    pub(crate) fn child(&self, id: NodeId, n: usize) -> NodeId {
        self.find(self.children[self.node(id).first_child as usize + n])
    }

    /// The children of `id`, left to right.
    #[inline]
    pub fn children(&self, id: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + '_ {
        let node = self.node(id);
        let children = &self.children[node.first_child as usize..][..node.arity as usize];
        children.iter().map(|&child| self.find(child))
    }

    /// Every node.
    pub(crate) fn all(&self) -> impl Iterator<Item = NodeId> {
        (0..self.nodes.len() as u32).map(NodeId).filter(|&id| self.find(id) == id)
    }

    /// The nodes that `roots` reach, each once and after some path to it.
    pub fn reachable(&self, roots: &[NodeId]) -> Vec<NodeId> {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<NodeId> = roots.iter().rev().map(|&root| self.find(root)).collect();
        let mut nodes = Vec::new();
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                nodes.push(node);
                pending.extend(self.children(node).rev());
            }
        }
        nodes
    }

    /// Whether `part` is `id`, or is among the first few nodes under it.
    pub fn holds_nearby(&self, id: NodeId, part: NodeId) -> bool {
        const MOST: usize = 32;
        let (part, mut nodes) = (self.find(part), vec![self.find(id)]);
        for position in 0..MOST {
            let Some(&node) = nodes.get(position) else { break };
            nodes.extend(self.children(node).take(MOST));
        }
        nodes.contains(&part)
    }

    /// Whether `id` is ⊥, or some ⊥ is bound at it through flexible edges alone.
    pub fn is_polymorphic(&self, id: NodeId) -> bool {
        // For each node bound under `id`, whether all the edges from it up to `id` are flexible.
        let mut inside = FxHashMap::from_iter([(self.find(id), true)]);
        let mut pending = vec![self.find(id)];
        while let Some(node) = pending.pop() {
            if self.head(node) == Head::Bottom && inside[&node] {
                return true;
            }
            for child in self.children(node) {
                if let Some(&flexible) = inside.get(&self.binder(child))
                    && inside
                        .insert(child, flexible && self.flag(child) == Flag::Flexible)
                        .is_none()
                {
                    pending.push(child);
                }
            }
        }
        false
    }
}
