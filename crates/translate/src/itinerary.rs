//! Taking a file where the user asks, and round each edge that refuses it.

use retype_db::{CalculusId, Db, Dialect, File, Message, program_dialect};
use retype_kernel::Code;
use retype_kernel::print::Style;

use crate::queries::{Route, all_translated, confirmed_route};
use crate::routes::{route_with_compact_edges, simplifying_towards};
use crate::writing::write_along;
use crate::{Boxing, EdgeId, Refusal, Stop, Translated};

/// Where a program is to go, and how. The edges follow from that, and from the program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Itinerary {
    /// The calculus of the program.
    pub from: CalculusId,
    /// The calculi to pass through, in order.
    pub via: Vec<CalculusId>,
    /// The calculus of the result.
    pub to: Stop,
    /// Whether administrative redexes are reduced at every stop.
    pub simplify: bool,
    /// Whether MLF goes to System F by the compact edge, wherever that makes the route no longer.
    pub compact: bool,
    /// What becomes of the administrative arrow.
    pub boxing: Boxing,
    /// Whether a refusal is an error, even where a longer route is open.
    pub is_direct: bool,
}

/// The edges by which a file has got to the end of its [`Itinerary`].
struct Way<'db> {
    edges: Vec<EdgeId>,
    /// With the simplifications.
    route: Option<Route<'db>>,
    obstacle: Option<String>,
}

/// A file at the end of its [`Itinerary`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Arrival<'db> {
    /// The edges that it took, without the simplifications between them.
    pub edges: Vec<EdgeId>,
    /// Its items, as [`translate`](crate::translate) gives them.
    pub items: Vec<Translated<'db>>,
    /// Why the shortest route was closed to it, if it took another.
    pub obstacle: Option<String>,
}

impl Itinerary {
    /// From `from` to `to`, with no stop and no option.
    pub fn new(from: CalculusId, to: Stop) -> Self {
        let boxing = Boxing::default();
        Self {
            from,
            via: Vec::new(),
            to,
            simplify: false,
            compact: false,
            boxing,
            is_direct: false,
        }
    }

    /// The shortest route for a program in `dialect`, without the `closed` edges.
    ///
    /// # Errors
    /// The first two consecutive calculi that no route joins.
    pub fn edges(
        &self,
        dialect: Dialect,
        closed: &[EdgeId],
    ) -> Result<Vec<EdgeId>, (CalculusId, CalculusId)> {
        let stops: Vec<Stop> = self.via.iter().map(|&it| (it, None)).chain([self.to]).collect();
        let allowed = |edge: EdgeId| {
            // F^let is asked for to see its intersections, which the compact edge would skip.
            let skips_target =
                self.to.0 == edge.to().0 && self.to.1.is_some_and(|it| it != edge.to().1);
            (!edge.is_compact() || self.compact && !skips_target)
                && !closed.contains(&edge)
                && edge.boxing().is_none_or(|own| own == self.boxing)
        };
        route_with_compact_edges((self.from, dialect), &stops, &allowed)
    }

    /// `edges`, with the simplifications that are asked for.
    pub fn hops(&self, edges: &[EdgeId]) -> Vec<EdgeId> {
        match self.simplify {
            true => simplifying_towards(self.from, edges, Some(self.to)),
            false => edges.to_vec(),
        }
    }

    /// Translates `file`. When an edge refuses it, the shortest route that is left is tried.
    ///
    /// # Errors
    /// The errors of `file`, or a limit that it passes, or else the first refusal.
    ///
    /// # Panics
    /// If `file` is of another calculus, or there is no route at all.
    pub fn follow<'db>(&self, db: &'db dyn Db, file: File) -> Result<Arrival<'db>, Refusal> {
        let Way { edges, obstacle, route } = self.way(db, file)?;
        Ok(Arrival { edges, items: all_translated(db, file, route), obstacle })
    }

    /// As [`Itinerary::follow`], but gives the [text](crate::write_out) in place of the items.
    /// `heading` makes its first comment, from the [edges](Arrival::edges) and the [obstacle](Arrival::obstacle).
    ///
    /// # Errors
    /// Those of `follow`, and those of writing the text.
    pub fn write(
        &self,
        db: &dyn Db,
        file: File,
        style: Style,
        heading: &dyn Fn(&[EdgeId], Option<&str>) -> String,
    ) -> Result<String, Vec<Message>> {
        let Way { edges, obstacle, route } = self.way(db, file).map_err(|it| it.errors)?;
        let heading = heading(&edges, obstacle.as_deref());
        Ok(write_along(db, file, route, (self.to, &heading), style)?.text)
    }

    fn way<'db>(&self, db: &'db dyn Db, file: File) -> Result<Way<'db>, Refusal> {
        assert_eq!(self.from, file.calculus(db), "the route must start at the file's calculus");
        let dialect = program_dialect(db, file);
        let shortest = self.edges(dialect, &[]).expect("every dialect has a way to its default");
        let first = match confirmed_route(db, file, &self.hops(&shortest)) {
            Ok(route) => return Ok(Way { edges: shortest, route, obstacle: None }),
            Err(refusal) => refusal,
        };
        let closed = refusing_edge(&first).filter(|&edge| !self.asks_for_image_of(edge));
        let Some(closed) = closed else { return Err(first) };
        let (cause, is_asked) = (&first.errors[0], self.is_stop(closed.to().0));
        let by_dialect = self.closing_dialect(dialect, &shortest).filter(|_| !is_asked);
        if let Some(way) = self.detour(db, file, closed)? {
            let obstacle = match by_dialect {
                Some(dialect) => format!("it does not take the dialect `{dialect}`"),
                None if is_asked => cause.message.clone(),
                None => cause.message.replace(closed.to().0.title(), "a calculus on the way"),
            };
            return Ok(Way { obstacle: Some(obstacle), ..way });
        }
        if is_asked {
            return Err(first);
        }
        Err(Refusal { errors: vec![self.reworded(cause, closed, by_dialect)], ..first })
    }

    /// The shortest route that takes `file` and does not have the edge `refusing`.
    fn detour<'db>(
        &self,
        db: &'db dyn Db,
        file: File,
        refusing: EdgeId,
    ) -> Result<Option<Way<'db>>, Refusal> {
        // With every way closed, System F may still make the program fit a closed edge.
        #[cfg(feature = "system-f")]
        let system_f = self.via.is_empty().then(CalculusId::of::<crate::calculi::SystemF>);
        #[cfg(not(feature = "system-f"))]
        let system_f = None;
        let through_system_f = system_f.map(|it| Self { via: vec![it], ..self.clone() });
        let plans = [(Some(self), vec![refusing]), (through_system_f.as_ref(), Vec::new())];
        for (plan, mut closed) in plans.into_iter().filter(|_| !self.is_direct) {
            while let Some(Ok(edges)) = plan.map(|it| it.edges(program_dialect(db, file), &closed))
            {
                let refusal = match confirmed_route(db, file, &self.hops(&edges)) {
                    Ok(route) => return Ok(Some(Way { edges, route, obstacle: None })),
                    Err(refusal) => refusal,
                };
                // A simplifying edge stands for the plain one, which the routes are made of.
                let Some(refusing) = refusing_edge(&refusal) else { return Err(refusal) };
                let is_it =
                    |edge: &&EdgeId| (edge.from(), edge.to()) == (refusing.from(), refusing.to());
                let Some(&refusing) = edges.iter().find(is_it).filter(|it| it.sparing.is_none())
                else {
                    break;
                };
                closed.push(refusing);
            }
        }
        Ok(None)
    }

    /// Whether the target is a dialect that `edge` makes, as `f:let` is. Whoever names it asks
    /// for that edge's result, and another edge's would only happen to fit.
    fn asks_for_image_of(&self, edge: EdgeId) -> bool {
        let (calculus, dialect) = edge.to();
        self.to == (calculus, Some(dialect)) && dialect != calculus.default_dialect()
    }

    fn is_stop(&self, calculus: CalculusId) -> bool {
        self.to.0 == calculus || self.via.contains(&calculus)
    }

    /// The name of `dialect`, if it is why `edges` are not the route of the default dialect.
    fn closing_dialect(&self, dialect: Dialect, edges: &[EdgeId]) -> Option<&'static str> {
        let usual = self.edges(self.from.default_dialect(), &[]).ok()?;
        let is_closed = !self.from.dialect_includes(usual.first()?.from().1, dialect)
            && edges.first()?.to().0 != self.from;
        is_closed.then(|| self.from.dialects()[dialect.0])
    }

    /// The error `cause` of an edge into a calculus that is only on the way, told of the target.
    fn reworded(&self, cause: &Message, edge: EdgeId, by_dialect: Option<&str>) -> Message {
        let (mut error, target) = (cause.clone(), self.to.0.title());
        let direct = if self.is_direct { "direct " } else { "" };
        error.message = format!("this has no {direct}translation into {target}");
        error.notes.push(match by_dialect {
            Some(dialect) => format!("the direct route does not take the dialect `{dialect}`"),
            None => {
                format!("the route passes through {}, and {}", edge.to().0.title(), cause.message)
            }
        });
        if by_dialect.is_some() {
            error.primary.message.clear();
        }
        error
    }
}

/// The edge whose domain the file is outside of, if that is all that is wrong.
fn refusing_edge(refusal: &Refusal) -> Option<EdgeId> {
    refusal.edge.filter(|_| refusal.errors[0].code == Code::OutsideDomain)
}
