//! MLF types as graphs, after Rémy and Yakobowski.
//!
//! A node is a constructor with children, or ⊥, a variable. It also has a binder, which is a node
//! that dominates it or a scope, and the edge to its binder is flexible or rigid. The type
//! `forall (a >= S) (b = T). a -> b` is an arrow whose two children are bound at it.
//!
//! - A node is *polymorphic* if it is ⊥, or some ⊥ is bound at it through flexible edges alone.
//!   Otherwise it is *inert*: it has no instance but itself.
//! - A node is *locked* if it is polymorphic and flexible, with a rigid edge above it. That is
//!   polymorphism which something requires, so unification must leave it as it is.
//!
//! ```
//! use retype_kernel::Standalone;
//! use retype_mlf_graph::{Flag, Graph, MlfType, Source};
//!
//! let identity = Standalone::build(|types| {
//!     let a = types.var(0);
//!     let body = types.arrow(a, a);
//!     MlfType::unbounded(types, None, body)
//! });
//! let endless = Standalone::build(|types| {
//!     let a = types.var(0);
//!     let list = types.list(a);
//!     let body = types.arrow(a, list);
//!     MlfType::unbounded(types, None, body)
//! });
//! let mut graph = Graph::default();
//! let scope = graph.root_scope();
//! let [a, b] = [&identity, &endless].map(|ty| graph.build(Source::of(ty), scope, Flag::Flexible));
//! assert!(graph.unify(a, b).is_err());
//! ```

mod build;
mod expand;
mod graph;
mod in_place;
mod instance;
mod normal;
mod origin;
mod read;
mod shape;
mod ty;
mod unify;
mod weak;
mod weaken;

pub use build::Source;
pub use graph::{Graph, Head, NodeId, Scheme};
pub use instance::{Prefix, Step, Unsolved, Witness, Witnesses};
pub use normal::{flattened, is_instance, normal_form};
pub use origin::Origin;
pub use read::{Reader, Sharing};
pub use shape::{Shape, Shapes};
pub use ty::{Flag, MlfType};
pub use unify::Failure;
pub use weak::{WEAK, new_weak_position};
pub use weaken::{Weakening, weakened};
