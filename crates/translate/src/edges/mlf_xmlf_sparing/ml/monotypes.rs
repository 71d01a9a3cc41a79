//! Types without quantifiers, with unknowns that unification solves in place.

use retype_kernel::{Builtin, Hints, Index, Name, Symbol, Type, TypeForm, TypeId, Types, grow};
use retype_mlf_graph::{Flag, MlfType};
use retype_xmlf::XType;

/// A type in [`Monotypes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mono(u32);

impl Mono {
    pub(super) fn position(self) -> usize {
        self.0 as usize
    }
}

/// A sequence of types in [`Monotypes`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Row {
    start: u32,
    length: u32,
}

impl Row {
    pub(super) fn len(self) -> usize {
        self.length as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Node {
    /// A type that is not decided yet. `level` counts the `let`s whose values it is local to.
    Unknown {
        level: u32,
        name: Option<Name>,
    },
    /// An unknown that has become this type.
    Solved(Mono),
    /// The variable at `position` of a local definition's scheme.
    Generic {
        position: u32,
        name: Option<Name>,
    },
    /// A variable of the type that the whole definition must have. It equals only itself.
    Fixed(Option<Name>),
    Arrow(Mono, Mono),
    Pair(Mono, Mono),
    Con(Symbol, Row),
}

/// `forall variables. body`
#[derive(Clone, Copy, Debug)]
pub(super) struct Scheme {
    pub(super) variables: Row,
    pub(super) body: Mono,
}

/// The own type forms of a calculus that has flexible bounds.
pub(super) trait Bounded: TypeForm {
    const BOTTOM: Self;

    /// The bound and the body of a flexible quantifier.
    fn quantifier(self) -> Option<(TypeId, TypeId)>;
}

impl Bounded for XType {
    const BOTTOM: Self = Self::Bottom;

    fn quantifier(self) -> Option<(TypeId, TypeId)> {
        if let Self::Forall(bound, body) = self { Some((bound, body)) } else { None }
    }
}

impl Bounded for MlfType {
    const BOTTOM: Self = Self::Bottom;

    fn quantifier(self) -> Option<(TypeId, TypeId)> {
        if let Self::Forall(Flag::Flexible, bound, body) = self {
            Some((bound, body))
        } else {
            None
        }
    }
}

/// An arena of types. They are walked as trees, so each step spends fuel, and a method gives `None` when
/// that runs out. The work is thus linear in the size of the input.
pub(super) struct Monotypes {
    nodes: Vec<Node>,
    rows: Vec<Mono>,
    /// The level of new unknowns.
    pub(super) level: u32,
    fuel: usize,
}

impl Monotypes {
    /// An arena for an input of so many nodes.
    pub(super) fn for_size(size: usize) -> Self {
        let (nodes, rows) = (Vec::with_capacity(4 * size), Vec::with_capacity(2 * size));
        Self { nodes, rows, level: 1, fuel: 4096 + 256 * size }
    }

    pub(super) fn spend(&mut self) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        Some(())
    }

    pub(super) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn add(&mut self, node: Node) -> Mono {
        self.nodes.push(node);
        Mono(self.nodes.len() as u32 - 1)
    }

    pub(super) fn unknown(&mut self) -> Mono {
        self.add(Node::Unknown { level: self.level, name: None })
    }

    pub(super) fn builtin(&mut self, builtin: Builtin) -> Mono {
        self.constructed(builtin.symbol(), &[])
    }

    pub(super) fn constructed(&mut self, symbol: Symbol, args: &[Mono]) -> Mono {
        let args = self.row(args);
        self.add(Node::Con(symbol, args))
    }

    pub(super) fn row(&mut self, types: &[Mono]) -> Row {
        let row = Row { start: self.rows.len() as u32, length: types.len() as u32 };
        self.rows.extend_from_slice(types);
        row
    }

    fn unknowns(&mut self, count: usize) -> Row {
        let row = Row { start: self.rows.len() as u32, length: count as u32 };
        for _ in 0..count {
            let unknown = self.unknown();
            self.rows.push(unknown);
        }
        row
    }

    pub(super) fn types_in(&self, row: Row) -> &[Mono] {
        &self.rows[row.start as usize..][..row.len()]
    }

    /// What `ty` has become, and the top of that.
    pub(super) fn resolve(&mut self, mut ty: Mono) -> (Mono, Node) {
        while let Node::Solved(next) = self.nodes[ty.position()] {
            // Halving the path keeps later walks short.
            if let shorter @ Node::Solved(_) = self.nodes[next.position()] {
                self.nodes[ty.position()] = shorter;
            }
            ty = next;
        }
        (ty, self.nodes[ty.position()])
    }

    pub(super) fn is_unknown(&mut self, ty: Mono) -> bool {
        matches!(self.resolve(ty).1, Node::Unknown { .. })
    }

    /// Makes the two types equal, unless they clash.
    pub(super) fn unify(&mut self, left: Mono, right: Mono) -> Option<()> {
        self.spend()?;
        match (self.resolve(left), self.resolve(right)) {
            ((left, _), (right, _)) if left == right => Some(()),
            ((unknown, Node::Unknown { level, .. }), (ty, _))
            | ((ty, _), (unknown, Node::Unknown { level, .. })) => {
                self.each_unknown(ty, &mut |node, inner| {
                    if let Node::Unknown { level: own, .. } = node {
                        *own = level.min(*own);
                    }
                    (inner != unknown).then_some(())
                })?;
                self.nodes[unknown.position()] = Node::Solved(ty);
                Some(())
            }
            ((_, Node::Arrow(a, b)), (_, Node::Arrow(c, d)))
            | ((_, Node::Pair(a, b)), (_, Node::Pair(c, d))) => {
                grow(|| self.unify(a, c).and_then(|()| self.unify(b, d)))
            }
            ((_, Node::Con(symbol, ours)), (_, Node::Con(other, theirs))) if symbol == other => {
                let unify = |n| self.unify(self.types_in(ours)[n], self.types_in(theirs)[n]);
                grow(|| (0..ours.len()).try_for_each(unify))
            }
            _ => None,
        }
    }

    /// Visits the unknowns of `ty` from left to right, for as long as `visit` gives `Some`.
    fn each_unknown(
        &mut self,
        ty: Mono,
        visit: &mut impl FnMut(&mut Node, Mono) -> Option<()>,
    ) -> Option<()> {
        self.spend()?;
        match self.resolve(ty) {
            (unknown, Node::Unknown { .. }) => visit(&mut self.nodes[unknown.position()], unknown),
            (_, Node::Arrow(a, b) | Node::Pair(a, b)) => {
                grow(|| self.each_unknown(a, visit).and_then(|()| self.each_unknown(b, visit)))
            }
            (_, Node::Con(_, args)) => (0..args.len())
                .try_for_each(|n| grow(|| self.each_unknown(self.types_in(args)[n], visit))),
            _ => Some(()),
        }
    }

    /// Quantifies the unknowns of `body` that are deeper than the level `outer`, in the order of their first use.
    pub(super) fn generalize(&mut self, body: Mono, outer: u32) -> Option<Scheme> {
        let mut variables = Vec::new();
        self.each_unknown(body, &mut |node, unknown| {
            if let Node::Unknown { level, name } = *node
                && level > outer
            {
                *node = Node::Generic { position: variables.len() as u32, name };
                variables.push(unknown);
            }
            Some(())
        })?;
        Some(Scheme { variables: self.row(&variables), body })
    }

    /// The body of `scheme` with new unknowns for its variables, and those.
    pub(super) fn instantiate(&mut self, scheme: Scheme) -> Option<Scheme> {
        if scheme.variables.len() == 0 {
            return Some(scheme);
        }
        let variables = self.unknowns(scheme.variables.len());
        Some(Scheme { variables, body: self.copy(scheme.body, variables)? })
    }

    fn copy(&mut self, ty: Mono, args: Row) -> Option<Mono> {
        self.spend()?;
        let (ty, node) = self.resolve(ty);
        let mut part = |part| grow(|| self.copy(part, args));
        let node = match node {
            Node::Generic { position, .. } => return Some(self.types_in(args)[position as usize]),
            Node::Arrow(from, to) => Node::Arrow(part(from)?, part(to)?),
            Node::Pair(left, right) => Node::Pair(part(left)?, part(right)?),
            Node::Con(symbol, own) if own.len() > 0 => Node::Con(
                symbol,
                self.row_of(own.len(), |this, n| grow(|| this.copy(this.types_in(own)[n], args)))?,
            ),
            _ => return Some(ty),
        };
        Some(self.add(node))
    }

    /// A row of `length` types. Making one may add other rows.
    fn row_of(
        &mut self,
        length: usize,
        mut make: impl FnMut(&mut Self, usize) -> Option<Mono>,
    ) -> Option<Row> {
        let start = self.rows.len();
        self.rows.resize(start + length, Mono(0));
        for n in 0..length {
            self.rows[start + n] = make(self, n)?;
        }
        Some(Row { start: start as u32, length: length as u32 })
    }

    /// The body of the written ML scheme `ty` with new unknowns for its variables, and those.
    pub(super) fn instance<X: Bounded>(&mut self, types: &Types<X>, ty: TypeId) -> Option<Scheme> {
        let level = self.level;
        self.open(types, ty, |_| Node::Unknown { level, name: None })
    }

    /// The same with [`Node::Fixed`] variables.
    pub(super) fn goal(&mut self, types: &Types<XType>, ty: TypeId) -> Option<Scheme> {
        self.open(types, ty, Node::Fixed)
    }

    fn open<X: Bounded>(
        &mut self,
        types: &Types<X>,
        mut ty: TypeId,
        variable: impl Fn(Option<Name>) -> Node,
    ) -> Option<Scheme> {
        let start = self.rows.len();
        while let Some((bound, body)) = types.own(ty).and_then(X::quantifier) {
            self.spend()?;
            (types.own(bound) == Some(X::BOTTOM) && types.hints(ty).alias.is_none())
                .then_some(())?;
            let variable = self.add(variable(types.hints(ty).binder));
            self.rows.push(variable);
            ty = body;
        }
        let variables = Row { start: start as u32, length: (self.rows.len() - start) as u32 };
        let variable = &|this: &Self, index: Index| {
            Some(*this.types_in(variables).iter().nth_back(index.0 as usize)?)
        };
        Some(Scheme { variables, body: self.written(types, ty, variable)? })
    }

    /// The closed annotation `ty`.
    pub(super) fn annotation(&mut self, types: &Types<MlfType>, ty: TypeId) -> Option<Mono> {
        self.written(types, ty, &|_, _| None)
    }

    /// The most general type without quantifiers that is an instance of `ty`.
    pub(super) fn approximation(&mut self, types: &Types<MlfType>, ty: TypeId) -> Option<Mono> {
        self.flattened(types, ty, &mut Vec::new())
    }

    fn flattened(
        &mut self,
        types: &Types<MlfType>,
        mut ty: TypeId,
        scope: &mut Vec<Mono>,
    ) -> Option<Mono> {
        let outer = scope.len();
        while let Some((bound, body)) = types.own(ty).and_then(MlfType::quantifier) {
            self.spend()?;
            let Hints { binder: name, alias } = types.hints(ty);
            alias.or(types.hints(bound).alias).is_none().then_some(())?;
            let value = match types.own(bound) {
                Some(MlfType::Bottom) => self.add(Node::Unknown { level: self.level, name }),
                _ => grow(|| self.flattened(types, bound, scope))?,
            };
            scope.push(value);
            ty = body;
        }
        let body = self.written(types, ty, &|_, index| Some(*index.of(scope)));
        scope.truncate(outer);
        body
    }

    /// The written type `ty`, in which `variable` gives what each variable stands for.
    fn written<X: TypeForm>(
        &mut self,
        types: &Types<X>,
        ty: TypeId,
        variable: &impl Fn(&Self, Index) -> Option<Mono>,
    ) -> Option<Mono> {
        self.spend()?;
        types.hints(ty).alias.is_none().then_some(())?;
        let part = |this: &mut Self, part| grow(|| this.written(types, part, variable));
        let node = match types[ty] {
            Type::Var(index) => return variable(self, index),
            Type::Arrow(from, to) => Node::Arrow(part(self, from)?, part(self, to)?),
            Type::Pair(left, right) => Node::Pair(part(self, left)?, part(self, right)?),
            Type::Con(symbol, ref args) => {
                Node::Con(symbol, self.row_of(args.len(), |this, n| part(this, args[n]))?)
            }
            Type::Own(_) => return None,
        };
        Some(self.add(node))
    }
}
