//! From a written type to its graph.
//!
//! eMLF's own grammar has no quantifier under a constructor. One that is written there is read by
//! the translation of section 4.2.2 in *Recasting MLF*, which binds each argument rigidly at its
//! own constructor: `Int -> Int -> Id` is `forall (r = forall (b = Id). Int -> b). Int -> r`.

use retype_kernel::{Limit, Limits, Standalone, Type, TypeId, Types, grow};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::origin::Names;
use crate::{Flag, Graph, Head, MlfType, NodeId, WEAK};

/// A written type to build a graph from.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    types: &'a Types<MlfType>,
    ty: TypeId,
    free: &'a [NodeId],
    is_local: bool,
    most_nodes: u64,
}

impl<'a> Source<'a> {
    /// The type of another definition.
    pub fn of(ty: &'a Standalone<MlfType>) -> Self {
        Self { is_local: false, ..Self::local(ty.types(), ty.root()) }
    }

    /// A type written in the definition at hand.
    pub fn local(types: &'a Types<MlfType>, ty: TypeId) -> Self {
        Self { types, ty, free: &[], is_local: true, most_nodes: Limit::TypeSize.default_value() }
    }

    /// The same type, with `free` for its free variables, outermost first.
    #[must_use]
    pub fn with_free(self, free: &'a [NodeId]) -> Self {
        Self { free, ..self }
    }

    /// Gives up once the graph no longer [fits](Graph::fits) `limits`, which the caller must check.
    ///
    /// Abbreviations can describe exponentially many quantifiers, and each needs its own node.
    #[must_use]
    #[inline]
    pub fn within(self, limits: Limits) -> Self {
        Self { most_nodes: limits.get(Limit::TypeSize), ..self }
    }
}

impl Graph {
    /// Builds `source`, bound at `binder` with `flag`, unless it is just a free variable.
    pub fn build(&mut self, source: Source<'_>, binder: NodeId, flag: Flag) -> NodeId {
        let mut builder = Builder {
            graph: self,
            source,
            variables: SmallVec::from_slice(source.free),
            shared: FxHashMap::default(),
            frame: 0,
            frames: 0,
        };
        builder.scheme(source.ty, binder, flag)
    }

    /// Takes the `exists` off the top of an annotation, with a new variable at `scope` for each.
    pub fn open_annotation(
        &mut self,
        types: &Types<MlfType>,
        mut ty: TypeId,
        scope: NodeId,
    ) -> (TypeId, Vec<NodeId>) {
        let mut unknowns = Vec::new();
        while let Some(MlfType::Exists(body)) = types.own(ty) {
            let unknown = self.variable(scope);
            if let Some(name) = types.hints(ty).binder {
                self.set_name(unknown, name);
            }
            unknowns.push(unknown);
            ty = body;
        }
        (ty, unknowns)
    }
}

/// Smaller types are cheaper to rebuild than to look up.
const WORTH_SHARING: u32 = 16;

struct Builder<'a> {
    graph: &'a mut Graph,
    source: Source<'a>,
    variables: SmallVec<[NodeId; 8]>,
    /// Parts without quantifiers are built once for each frame, so that a large type stays small.
    shared: FxHashMap<(TypeId, u32), NodeId>,
    /// Identifies the body being built, which fixes its variables and its binder.
    frame: u32,
    frames: u32,
}

impl Builder<'_> {
    fn is_past_limit(&self) -> bool {
        self.graph.node_count() as u64 > self.source.most_nodes
    }

    fn scheme(&mut self, whole: TypeId, binder: NodeId, flag: Flag) -> NodeId {
        let types = self.source.types;
        let root = self.graph.variable(binder);
        self.graph.nodes[root.position()].flag = flag;
        self.graph.is_unannotated &= flag == Flag::Flexible || types.own(whole).is_none();
        if self.is_past_limit() {
            return root;
        }
        let (outer_variables, outer_frame) = (self.variables.len(), self.frame);

        let mut ty = whole;
        while let Some(MlfType::Forall(flag, bound, body)) = types.own(ty) {
            let first_new = self.graph.node_count();
            let is_unbounded = flag == Flag::Flexible
                && types.own(bound) == Some(MlfType::Bottom)
                && types.without_hints(bound) == bound;
            let variable = match is_unbounded {
                true => self.graph.variable(root),
                false => grow(|| self.scheme(bound, root, flag)),
            };
            let (name, is_local) = (types.hints(ty).binder, self.source.is_local);
            if variable.position() >= first_new && (name.is_some() || !is_unbounded) {
                self.graph.rename(variable, |names| Names { name, is_local, ..names });
            }
            self.variables.push(variable);
            ty = body;
        }

        self.frames += 1;
        self.frame = self.frames;
        let result = match self.variable(ty) {
            // `forall (a >= S). a` is `S`, with the other quantifiers moved into it.
            Some(inner) if self.graph.binder(inner) == root => {
                self.graph.replace_binder(root, inner, binder);
                self.graph.node_mut(inner).flag = flag;
                inner
            }
            Some(outer) => outer,
            None => {
                self.structure(root, ty, root);
                root
            }
        };
        if result.position() >= root.position() {
            self.graph.set_alias(result, types.hints(whole).alias);
        }
        self.variables.truncate(outer_variables);
        self.frame = outer_frame;
        result
    }

    #[inline]
    fn variable(&mut self, ty: TypeId) -> Option<NodeId> {
        match self.source.types[ty] {
            Type::Var(index) => Some(self.graph.find(*index.of(&self.variables))),
            Type::Own(MlfType::Unknown(name)) => Some(match self.graph.unknowns.get(&name) {
                Some(&unknown) => self.graph.find(unknown),
                None => {
                    let unknown = self.graph.variable(self.graph.unknowns_scope);
                    self.graph.set_name(unknown, name);
                    self.graph.unknowns.insert(name, unknown);
                    unknown
                }
            }),
            Type::Con(symbol, _) if symbol.file == WEAK => self.graph.weak_variable(symbol),
            _ => None,
        }
    }

    /// Makes `node` the constructor at the top of `ty`, which is in the body of the scheme `root`.
    /// Tells whether it is free of quantifiers.
    fn structure(&mut self, node: NodeId, ty: TypeId, root: NodeId) -> bool {
        let (head, parts): (Head, &[TypeId]) = match self.source.types[ty] {
            Type::Arrow(from, to) => (Head::Arrow, &[from, to]),
            Type::Pair(left, right) => (Head::Pair, &[left, right]),
            Type::Con(symbol, ref args) => (Head::Con(symbol), args),
            Type::Var(_) | Type::Own(_) => return false,
        };
        let (mut children, mut is_plain) = (SmallVec::<[NodeId; 4]>::new(), true);
        for &part in parts {
            let (child, plain) = match self.variable(part) {
                Some(variable) => (variable, true),
                None => grow(|| self.child(part, node, root)),
            };
            is_plain &= plain;
            children.push(child);
        }
        self.graph.set_structure(node, head, &children);
        is_plain
    }

    /// The node for `ty`, which is not a variable, and whether it is free of quantifiers.
    fn child(&mut self, ty: TypeId, parent: NodeId, root: NodeId) -> (NodeId, bool) {
        let types = self.source.types;
        // A quantifier under a constructor is rigid. Past the limit, `scheme` gives up.
        if types.own(ty).is_some() || self.is_past_limit() {
            return (self.scheme(ty, parent, Flag::Rigid), false);
        }
        let share = types.tree_size(ty) > WORTH_SHARING;
        if share && let Some(&node) = self.shared.get(&(ty, self.frame)) {
            return (node, true);
        }
        let node = self.graph.variable(parent);
        self.graph.set_alias(node, types.hints(ty).alias);
        let is_plain = self.structure(node, ty, root);
        // A part without quantifiers means the same wherever it is bound, and may be shared.
        if is_plain {
            self.graph.node_mut(node).binder = root;
        }
        if share && is_plain {
            self.shared.insert((ty, self.frame), node);
        }
        (node, is_plain)
    }
}
