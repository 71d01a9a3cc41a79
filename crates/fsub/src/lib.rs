//! F_<:, System F with subtyping and bounded quantifiers, in the three variants of Figure 13 in
//! Cretin and Rémy's *On the Power of Coercion Abstraction*. Subsumption is implicit.
//!
//! ```
//! use retype_fsub::{Module, erase, show};
//!
//! let module = Module::new(
//!     r"let first = /\b (a <: b * Top). fun (x : a) -> fst [b] [Top] x
//!       let seven = first [Int] [Int * Bool * Top] (7, true, 0)",
//! );
//! assert_eq!(module.type_of("first").unwrap(), "forall b (a <: b * Top). a -> b");
//! assert_eq!(module.type_of("seven").unwrap(), "Int");
//! assert_eq!(show(&erase(module.term("seven").unwrap())), "first (7, true, 0)");
//! ```

mod check;
mod erase;
mod goal;
mod ir;
mod join;
mod lower;
mod memo;
mod print;
mod study;
mod subtype;

pub use ir::{Fsub, STerm, SType};
pub use retype_db::show;
pub use retype_lambda::erase;
pub use subtype::{Derivation, Rule, Step, StepId, derive};

/// An F_<: program.
pub type Module = retype_db::Module<Fsub>;

/// The calculus as a value. Its generic code is compiled here, and other crates reuse that.
pub static CALCULUS: retype_db::CalculusId = retype_db::CalculusId::of::<Fsub>();
