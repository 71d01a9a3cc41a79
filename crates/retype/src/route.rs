//! Ways from one calculus to another.

use std::fmt;

use retype_translate::{EDGES, EdgeId};

use crate::Calculus;

/// A direct translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge(EdgeId);

impl Edge {
    /// Every direct translation.
    pub fn all() -> impl Iterator<Item = Self> {
        EDGES.iter().copied().map(Self)
    }

    /// The calculus that it translates.
    pub fn from(self) -> Calculus {
        Calculus(self.0.from())
    }

    /// The calculus that it produces.
    pub fn to(self) -> Calculus {
        Calculus(self.0.to())
    }

    /// The result that justifies it.
    pub fn theorem(self) -> &'static str {
        self.0.theorem()
    }

    /// Whether a term and its image erase to the same untyped term.
    pub fn preserves_erasure(self) -> bool {
        self.0.preserves_erasure()
    }
}

/// A sequence of translations. It displays as `emlf -> xmlf -> fc`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    from: Calculus,
    edges: Vec<EdgeId>,
    simplify: bool,
}

impl Route {
    /// The shortest route from `from` to `to` that passes through `via` in order.
    ///
    /// # Errors
    /// If there is none.
    pub fn find(from: Calculus, via: &[Calculus], to: Calculus) -> Result<Self, NoRoute> {
        let stops: Vec<_> = [&[from], via, &[to]].concat().into_iter().map(|stop| stop.0).collect();
        let edges = retype_translate::route(&stops)
            .map_err(|(from, to)| NoRoute { from: Calculus(from), to: Calculus(to) })?;
        Ok(Self { from, edges, simplify: false })
    }

    /// The same route, reducing administrative redexes at every stop if `simplify` is set.
    #[must_use]
    pub fn simplify(self, simplify: bool) -> Self {
        Self { simplify, ..self }
    }

    /// Where it starts.
    pub fn from(&self) -> Calculus {
        self.from
    }

    /// Where it ends.
    pub fn to(&self) -> Calculus {
        self.edges().last().map_or(self.from, Edge::to)
    }

    /// Its translations, in order.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.edges.iter().copied().map(Edge)
    }

    pub(crate) fn hops(&self) -> Vec<EdgeId> {
        if self.simplify {
            retype_translate::simplifying(self.from.0, &self.edges)
        } else {
            self.edges.clone()
        }
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.from)?;
        self.edges().try_for_each(|edge| write!(f, " -> {}", edge.to()))
    }
}

/// No sequence of translations joins two calculi.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NoRoute {
    /// The one that cannot be left.
    pub from: Calculus,
    /// The one that cannot be reached from it.
    pub to: Calculus,
}

impl fmt::Display for NoRoute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "there is no translation from {} to {}", self.from.title(), self.to.title())
    }
}

impl std::error::Error for NoRoute {}
