//! Ways from one calculus to another.

use std::fmt;
use std::str::FromStr;

use retype_db::{CalculusId, Dialect};
use retype_translate::{Boxing, COMPACT_EDGES, EDGES, EdgeId, Itinerary};

use crate::Calculus;

/// A calculus, and perhaps a dialect of it. It parses from, and displays as, `f` or `f:let`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    calculus: Calculus,
    dialect: Option<Dialect>,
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
        EDGES.iter().chain(COMPACT_EDGES).copied().map(Self)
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

    /// Whether only a [compact](Route::compact) route takes it.
    pub fn is_compact(self) -> bool {
        self.0.is_compact()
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
    pub(crate) itinerary: Itinerary,
    edges: Vec<EdgeId>,
}

impl Route {
    /// The shortest route from `from` to `to` that passes through `via` in order.
    ///
    /// # Errors
    /// If there is none.
    pub fn find(from: Calculus, via: &[Calculus], to: impl Into<Target>) -> Result<Self, NoRoute> {
        let Target { calculus, dialect } = to.into();
        let mut itinerary = Itinerary::new(from.0, (calculus.0, dialect));
        itinerary.via = via.iter().map(|stop| stop.0).collect();
        Self::of(itinerary)
    }

    fn of(itinerary: Itinerary) -> Result<Self, NoRoute> {
        let edges = itinerary.edges(itinerary.from.default_dialect(), &[]);
        let edges =
            edges.map_err(|(from, to)| NoRoute { from: Calculus(from), to: Calculus(to) })?;
        Ok(Self { itinerary, edges })
    }

    /// The route with a `change` to its options, which never leaves its ends unjoined.
    fn with(mut self, change: impl FnOnce(&mut Itinerary)) -> Self {
        change(&mut self.itinerary);
        Self::of(self.itinerary.clone()).unwrap_or(self)
    }

    /// The same route. With `simplify`, it reduces administrative redexes at every stop, and drops
    /// each annotation that eMLF does not need.
    #[must_use]
    pub fn simplify(self, simplify: bool) -> Self {
        self.with(|it| it.simplify = simplify)
    }

    /// The route between the same stops. With `compact`, it takes MLF to the System F that a person
    /// would write: a definition has ML's type, and takes no evidence, unless a use of it needs more.
    ///
    /// A route on which MLF does not go to System F stays as it is.
    #[must_use]
    pub fn compact(self, compact: bool) -> Self {
        self.with(|it| it.compact = compact)
    }

    /// The same route. With `direct`, a program outside its domain is an error, and takes no other.
    #[must_use]
    pub fn direct(self, direct: bool) -> Self {
        self.with(|it| it.is_direct = direct)
    }

    /// The same route, with this way to remove the administrative arrow.
    #[must_use]
    pub fn boxing(self, boxing: Boxing) -> Self {
        self.with(|it| it.boxing = boxing)
    }

    /// Where it starts.
    pub fn from(&self) -> Calculus {
        Calculus(self.itinerary.from)
    }

    /// Where it ends.
    pub fn to(&self) -> Target {
        let (calculus, dialect) = self.itinerary.to;
        Target { calculus: Calculus(calculus), dialect }
    }

    /// Its translations, in order.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.edges.iter().copied().map(Edge)
    }

    /// The first comment of a file that has taken `edges`, which are this route or a detour round `obstacle`.
    pub(crate) fn comment(&self, edges: &[EdgeId], obstacle: Option<&str>) -> String {
        let taken = Self { edges: edges.to_vec(), ..self.clone() };
        let mut caveats: Vec<_> = taken.edges.iter().filter_map(|edge| edge.caveat()).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        caveats.retain(|caveat| seen.insert(*caveat));
        let caveats =
            if caveats.is_empty() { String::new() } else { format!(" ({})", caveats.join("; ")) };
        let obstacle = obstacle.map(|why| format!("-- The direct route is closed: {why}\n"));
        format!("-- Route: {taken}{caveats}\n{}", obstacle.unwrap_or_default())
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.edges().next().map_or(self.from().into(), Edge::from))?;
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
