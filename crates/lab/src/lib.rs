//! The papers, run on one program: their theorems, their reductions and their derivations.
//!
//! Each calculus is seen through one interface for taking steps, so the search of reduction paths,
//! the strategies and the pictures exist once. The `retype` crate is the way to use this one.

mod calculi;
mod declarations;
mod derive;
mod explore;
mod graphic;
mod indexed;
mod links;
mod picture;
mod program;
mod simulation;
mod stepper;
mod stop;
mod trace;
mod verify;

use std::fmt;

pub use derive::{Derivation, Hypothesis, Judgment, Subterm, derive, subterms};
pub use graphic::{graphic_type, has_graphic_types};
pub use links::{Link, links};
pub use picture::Picture;
use retype_db::Message;
pub use trace::{Ending, Redex, Step, Strategy, Trace, TraceOptions, reductions, trace};
pub use verify::{Counterexample, Finding, Outcome, Report, VerifyOptions, verify};

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The program has errors, or passes a limit.
    Rejected(Vec<Message>),
    /// The question does not fit the program. This says why.
    Question(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected(errors) => {
                errors.iter().try_for_each(|it| writeln!(f, "{}", it.message))
            }
            Self::Question(why) => f.write_str(why),
        }
    }
}

impl std::error::Error for Error {}

impl From<Vec<Message>> for Error {
    fn from(errors: Vec<Message>) -> Self {
        Self::Rejected(errors)
    }
}
