//! F_ι^λ, from section 4 of Cretin and Rémy's *On the Power of Coercion Abstraction*: F_ι with its
//! coercions written as *retyping functions*, which are functions that erase to the identity.
//!
//! The paper gives the idea and the atomic η-expansion. The rules here are a reconstruction.
//!
//! ```
//! use retype_fil::{Module, erase, show};
//!
//! let module = Module::new(
//!     r"let constant = /\a. fun (n : Int) -> nil [a]
//!       let moved = fun (n : Int) -> (/\a. r) {r <- constant [a] n}",
//! );
//! assert_eq!(module.type_of("moved").unwrap(), "Int -> forall a. List a");
//!
//! let moved = module.term("moved").unwrap();
//! assert_eq!(show(&erase(moved)), "constant");
//! assert_eq!(show(&module.reduce(moved).last().unwrap().1), r"fun (n : Int) -> /\a. nil [a]");
//! ```

mod check;
mod equivalence;
mod erase;
mod ir;
mod lower;
mod print;
mod reduce;
mod study;
mod value;

pub use equivalence::canonical;
pub use ir::{Context, Fil, LTerm, LType};
pub use retype_db::show;
pub use retype_lambda::erase;

/// An F_ι^λ program.
pub type Module = retype_db::Module<Fil>;

/// The calculus as a value. Its generic code is compiled here, and other crates reuse that.
pub static CALCULUS: retype_db::CalculusId = retype_db::CalculusId::of::<Fil>();
