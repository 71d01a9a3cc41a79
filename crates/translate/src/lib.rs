//! The translations between calculi, and the routes that they make.
//!
//! A translation takes one definition at a time. After each hop the target's checker must accept it at
//! the translated type, or the program has no translation. Other definitions see only that type, so
//! editing a body translates no other again. In a short program, routes with a common start share
//! those hops.
//!
//! The way into F^let and the way out are the exceptions: there a definition's image depends on its
//! uses, so one query takes the whole program. On a compact route only a definition's type does, so one
//! query finds which definitions must keep their flexible bounds, and the rest is as usual.

pub mod calculi;
mod comments;
mod edge;
pub mod edges;
mod items;
mod itinerary;
mod jobs;
mod queries;
mod recheck;
mod routes;
mod shared;
mod writing;

pub use calculi::CALCULI;
pub use edge::{Boxing, EdgeId};
pub use items::{Detached, translate_detached};
pub use itinerary::{Arrival, Itinerary};
pub use queries::{Refusal, Translated, hops_taken, translate};
pub use routes::{COMPACT_EDGES, EDGES, Stop, route, simplifying};
pub use writing::write_out;
