//! ML with subtyping constraints, which section 6.1 of Cretin and Rémy's *System F with Coercion
//! Constraints* claims that F_cc can simulate. Types are inferred, with no annotation.
//!
//! ```
//! use retype_mlsub::Module;
//!
//! let module = Module::new(
//!     r#"let twice f x = f (f x)
//!        let one = fst (if true then (1, true) else (2, "two"))"#,
//! );
//! assert_eq!(module.type_of("twice").unwrap(), "forall (a b | b <: a). (a -> b) -> a -> b");
//! assert_eq!(module.type_of("one").unwrap(), "Int");
//! ```
//!
//! `infer` walks a term and collects its constraints, and `solver` works on those. [`elaborate`] gives
//! the derivation, with a proof of each subtyping and a solution of each scheme's constraints.

mod check;
mod derivation;
mod erase;
mod infer;
mod ir;
mod lower;
mod print;
mod solver;
mod study;

pub use check::{elaborate, solved};
pub use derivation::{Coercion, Derivation, Instance, Rule};
pub use ir::{Mlsub, SubTerm, SubType};
pub use retype_db::show;
pub use retype_lambda::erase;

/// A program of ML with subtyping constraints.
pub type Module = retype_db::Module<Mlsub>;

/// The calculus as a value. Its generic code is compiled here, and other crates reuse that.
pub static CALCULUS: retype_db::CalculusId = retype_db::CalculusId::of::<Mlsub>();
