//! The translations between calculi, and the routes that they make.
//!
//! A translation is a query for each definition and each hop. Its result is checked again by the
//! target's checker, at the translated type, before anything can use it. The type of a translated
//! definition is a query of its own that never looks at the body, so editing a body translates no
//! other definition again. Routes with a common start share those hops.

mod edge;
pub mod edges;
mod queries;
mod routes;

pub use edge::EdgeId;
pub use queries::{Translated, translate};
pub use routes::{CALCULI, EDGES, route, simplifying};
