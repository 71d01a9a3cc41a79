//! The papers, run on a program: their theorems, their reductions and their derivations.
//!
//! ```
//! use retype::lab::{TraceOptions, VerifyOptions};
//!
//! let mut db = retype::Database::new();
//! let file = db.set_file("main.f", "f".parse()?, r"let id = /\a. fun (x : a) -> x  eval id [Int] 1");
//!
//! assert!(!db.verify(file, &VerifyOptions::default(), &mut |_, _| {})?.is_broken());
//! let trace = &db.trace(file, &TraceOptions::default(), None)?[0];
//! assert_eq!(trace.steps[1].redexes[0].rule, "type-β");
//! assert_eq!(db.derivation(file, "id")?.judgments[0].rule, "Gen");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod random;

pub use retype_lab::{
    Counterexample, Derivation, Ending, Error, Finding, Hypothesis, Judgment, Link, Outcome,
    Picture, Redex, Report, Step, Strategy, Trace, TraceOptions, VerifyOptions,
};
use retype_translate::{COMPACT_EDGES, EDGES, EdgeId, write_out};

pub use self::random::{random_program, verify_random};
use crate::{Calculus, Database, File, Rejected, Route, Target};

/// A translation, and which part of it comes from which part of the source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Linked {
    /// What [`Database::translate`] gives.
    pub text: String,
    /// The items and subterms of the file that have an image in the text. A translation that copies a
    /// subterm gives it several.
    pub links: Vec<Link>,
}

impl Calculus {
    /// Whether its terms have types, and so [derivations](Database::derivation).
    pub fn is_typed(self) -> bool {
        self.0.is_typed()
    }

    /// Whether its types can be [drawn as graphs](Database::graphic_type).
    pub fn has_graphic_types(self) -> bool {
        retype_lab::has_graphic_types(self.0)
    }
}

impl Database {
    /// Checks each theorem about the calculus of `file`, and about each route out of it, on its terms.
    /// `progress` gets the work done so far, and all the work.
    ///
    /// # Errors
    /// If `file` has errors.
    pub fn verify(
        &self,
        file: File,
        options: &VerifyOptions,
        progress: &mut dyn FnMut(usize, usize),
    ) -> Result<Report, Error> {
        let start = (file.0.calculus(&self.db), retype_db::program_dialect(&self.db, file.0));
        let leaves = |edge: &&EdgeId| {
            edge.from().0 == start.0
                && start.1 <= edge.from().1
                && (edge.to().0 != start.0 || edge.to().1 < start.1 && edge.from().1 == start.1)
        };
        let direct = EDGES.iter().filter(leaves).map(|&edge| vec![edge]);
        let targets = Calculus::all().filter(|target| target.0 != start.0);
        let compact = COMPACT_EDGES.iter().filter_map(|edge| {
            let route = self.hops(file, Calculus(edge.to().0).into(), true)?;
            // A program that the edge refuses has gone round it, and the report says why.
            Some(if route.contains(edge) || edge.from().0 != start.0 { route } else { vec![*edge] })
        });
        let routes: Vec<_> = targets
            .filter_map(|to| self.hops(file, to.into(), false))
            .chain(direct)
            .chain(compact)
            .collect();
        retype_lab::verify(&self.db, file.0, &routes, options, self.style().unicode, progress)
    }

    /// The steps of each `eval` of `file`, with those of its translation into `beside`.
    ///
    /// # Errors
    /// If `file` has errors, or the options do not fit it.
    pub fn trace(
        &self,
        file: File,
        options: &TraceOptions,
        beside: Option<Target>,
    ) -> Result<Vec<Trace>, Error> {
        let no_route = |to| Error::Question(format!("there is no translation to `{to}`"));
        let beside = beside
            .map(|to| self.hops(file, to, options.compact).ok_or_else(|| no_route(to)))
            .transpose()?;
        retype_lab::trace(&self.db, file.0, options, beside.as_deref(), self.style())
    }

    /// All the reduction paths of each `eval` of `file`, as far as the limit on steps goes.
    ///
    /// # Errors
    /// If `file` has errors, the options do not fit it, or the picture passes a limit.
    pub fn reductions(&self, file: File, options: &TraceOptions) -> Result<Picture, Error> {
        retype_lab::reductions(&self.db, file.0, options, self.style())
    }

    /// The typing derivation of the `let` called `name`, or of the `eval` that it numbers.
    ///
    /// # Errors
    /// If there is none, it is rejected, or it passes a limit.
    pub fn derivation(&self, file: File, name: &str) -> Result<Derivation, Error> {
        retype_lab::derive(&self.db, file.0, name, self.style())
    }

    /// The type of the eMLF or iMLF item called `name`, as a graph.
    ///
    /// # Errors
    /// If there is none, it is rejected, or it passes a limit.
    pub fn graphic_type(&self, file: File, name: &str) -> Result<Picture, Error> {
        retype_lab::graphic_type(&self.db, file.0, name)
    }

    /// As [`Database::translate`], with the image of each subterm.
    ///
    /// # Errors
    /// Those of [`Database::translate`].
    ///
    /// # Panics
    /// If `route` does not start at the calculus of `file`.
    pub fn translate_with_links(&self, file: File, route: &Route) -> Result<Linked, Rejected> {
        self.refuse_denied(file, Self::source_warnings)?;
        let arrival = self.queries().follow(file, route)?;
        let hops = route.itinerary.hops(&arrival.edges);
        let listing = write_out(&self.db, file.0, &hops, route.itinerary.to, self.style())
            .map_err(|diagnostics| Rejected { diagnostics })?;
        let target = route.to().calculus().0;
        let mut links = retype_lab::links(&self.db, file.0, &arrival.items, (target, &listing));

        // The whole text also has the route at its top.
        let text = self.queries().translate(file, route)?;
        let heading = text.len() - listing.text.len();
        links.iter_mut().for_each(|it| it.image = it.image.start + heading..it.image.end + heading);
        Ok(Linked { text, links })
    }

    /// The edges that `file` takes to `to`, or those that it would take if none refused it.
    fn hops(&self, file: File, to: Target, compact: bool) -> Option<Vec<EdgeId>> {
        let route =
            Route::find(Calculus(file.0.calculus(&self.db)), &[], to).ok()?.compact(compact);
        let (itinerary, dialect) = (&route.itinerary, retype_db::program_dialect(&self.db, file.0));
        let taken = self.queries().follow(file, &route).ok().map(|arrival| arrival.edges);
        taken.or_else(|| itinerary.edges(dialect, &[]).ok())
    }
}
