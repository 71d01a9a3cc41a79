//! Ways from one calculus to another.

use std::fmt;
use std::str::FromStr;

use retype_db::{CalculusId, Dialect};
use retype_translate::{Boxing, EDGES, EdgeId, Stop};

use crate::Calculus;

/// A calculus, and perhaps a dialect of it. It parses from, and displays as, `f` or `f:let`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    calculus: Calculus,
    pub(crate) dialect: Option<Dialect>,
}

impl Target {
    /// The calculus.
    pub fn calculus(self) -> Calculus {
        self.calculus
    }

    /// The name of the dialect.
    pub fn dialect(self) -> Option<&'static str> {
        self.calculus.0.dialects().get(self.dialect?.0).copied()
    }

    /// An end of an edge, with its dialect only where that is a calculus in its own right.
    fn of_end((calculus, dialect): (CalculusId, Dialect), is_distinct: bool) -> Self {
        Self {
            calculus: Calculus(calculus),
            dialect: (is_distinct && dialect != calculus.default_dialect()).then_some(dialect),
        }
    }
}

impl From<Calculus> for Target {
    fn from(calculus: Calculus) -> Self {
        Self { calculus, dialect: None }
    }
}

impl FromStr for Target {
    /// A sentence that lists the calculi or the dialects.
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, dialect) =
            text.split_once(':').map_or((text, None), |(name, dialect)| (name, Some(dialect)));
        let calculus = name.parse::<Calculus>().map_err(|error| error.to_string())?;
        Ok(Self {
            calculus,
            dialect: dialect.map(|dialect| calculus.0.dialect(dialect)).transpose()?,
        })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.calculus)?;
        self.dialect().map_or(Ok(()), |dialect| write!(f, ":{dialect}"))
    }
}

/// A direct translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge(EdgeId);

impl Edge {
    /// Every direct translation.
    pub fn all() -> impl Iterator<Item = Self> {
        EDGES.iter().copied().map(Self)
    }

    /// What it translates.
    pub fn from(self) -> Target {
        let (calculus, dialect) = self.0.to();
        Target::of_end(
            self.0.from(),
            self.changes_dialect() && dialect == calculus.default_dialect(),
        )
    }

    /// What it produces.
    pub fn to(self) -> Target {
        let is_left_by_an_edge =
            |edge: Self| edge.from().dialect.is_some() && edge.0.from() == self.0.to();
        Target::of_end(self.0.to(), self.changes_dialect() || Self::all().any(is_left_by_an_edge))
    }

    fn changes_dialect(self) -> bool {
        self.0.from().0 == self.0.to().0
    }

    /// The result that justifies it.
    pub fn theorem(self) -> &'static str {
        self.0.theorem()
    }

    /// Whether a term and its image erase to the same untyped term.
    pub fn preserves_erasure(self) -> bool {
        self.0.caveat().is_none()
    }
}

/// A way to a target. It displays as `emlf -> xmlf -> fc`.
///
/// Its edges are those for a file in the default dialect. Another dialect may add one, and a
/// program outside the domain of one takes a route without it, if there is such a route.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    from: Calculus,
    via: Vec<Calculus>,
    to: Target,
    edges: Vec<EdgeId>,
    simplify: bool,
    boxing: Boxing,
    pub(crate) is_direct: bool,
    /// Why it is not the shortest, if it is a detour.
    pub(crate) obstacle: Option<String>,
}

impl Route {
    /// The shortest route from `from` to `to` that passes through `via` in order.
    ///
    /// # Errors
    /// If there is none.
    pub fn find(from: Calculus, via: &[Calculus], to: impl Into<Target>) -> Result<Self, NoRoute> {
        let route = Self {
            from,
            via: via.to_vec(),
            to: to.into(),
            edges: Vec::new(),
            simplify: false,
            boxing: Boxing::default(),
            is_direct: false,
            obstacle: None,
        };
        route.starting_in(from.0.default_dialect(), &[])
    }

    /// The same stops from `dialect`. It takes none of the `closed` edges.
    pub(crate) fn starting_in(&self, dialect: Dialect, closed: &[EdgeId]) -> Result<Self, NoRoute> {
        let via = self.via.iter().map(|stop| (stop.0, None));
        let stops: Vec<Stop> = via.chain([(self.to.calculus.0, self.to.dialect)]).collect();
        let allowed = |edge: EdgeId| {
            !closed.contains(&edge) && edge.boxing().is_none_or(|own| own == self.boxing)
        };
        let edges = retype_translate::route((self.from.0, dialect), &stops, &allowed);
        let edges =
            edges.map_err(|(from, to)| NoRoute { from: Calculus(from), to: Calculus(to) })?;
        Ok(Self { edges, ..self.clone() })
    }

    /// The same ends with a stop in System F, if the route has no stop yet.
    pub(crate) fn through_system_f(&self) -> Option<Self> {
        let via = vec!["f".parse().ok()?];
        self.via.is_empty().then(|| Self { via, ..self.clone() })
    }

    /// The same route. With `simplify`, it reduces administrative redexes at every stop, and drops
    /// each annotation that eMLF does not need.
    #[must_use]
    pub fn simplify(self, simplify: bool) -> Self {
        Self { simplify, ..self }
    }

    /// The same route. With `direct`, a program outside its domain is an error, and takes no other.
    #[must_use]
    pub fn direct(self, direct: bool) -> Self {
        Self { is_direct: direct, ..self }
    }

    /// The same route, with this way to remove the administrative arrow.
    #[must_use]
    pub fn boxing(self, boxing: Boxing) -> Self {
        let route = Self { boxing, ..self };
        route.starting_in(route.from.0.default_dialect(), &[]).unwrap_or(route)
    }

    /// Where it starts.
    pub fn from(&self) -> Calculus {
        self.from
    }

    /// Where it ends.
    pub fn to(&self) -> Target {
        self.to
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

    /// The first comment of a file that took this route.
    pub(crate) fn comment(&self) -> String {
        let mut caveats: Vec<_> = self.edges.iter().filter_map(|edge| edge.caveat()).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        caveats.retain(|caveat| seen.insert(*caveat));
        let caveats =
            if caveats.is_empty() { String::new() } else { format!(" ({})", caveats.join("; ")) };
        let obstacle =
            self.obstacle.as_ref().map(|why| format!("-- The direct route is closed: {why}\n"));
        format!("-- Route: {self}{caveats}\n{}", obstacle.unwrap_or_default())
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.edges().next().map_or(self.from.into(), Edge::from))?;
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
