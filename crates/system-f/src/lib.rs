//! System F in Church style, over the common language. Its dialect `let` is the F^let of Le
//! Botlan and Rémy's *Recasting MLF*, in which a `let`-bound variable may have several types.
//!
//! ```
//! use retype_system_f::{Module, show};
//!
//! let module = Module::new(r"let id = /\a. fun (x : a) -> x  let one = id [Int] 1");
//! assert_eq!(module.type_of("id").unwrap(), "forall a. a -> a");
//!
//! let steps = module.reduce(module.term("one").unwrap());
//! let steps: Vec<_> = steps.map(|(rule, term)| (rule.name, show(&term))).collect();
//! assert_eq!(steps[1], ("type-β", "(fun (x : Int) -> x) 1".to_owned()));
//! assert_eq!(steps[2], ("β", "1".to_owned()));
//! ```

mod check;
mod erase;
mod intersection;
mod ir;
mod lower;
mod print;
mod reduce;
mod study;

pub use ir::{FTerm, FType, SystemF};
pub use retype_db::show;
pub use retype_lambda::erase;

/// A System F program.
pub type Module = retype_db::Module<SystemF>;

/// The calculus as a value. Its generic code is compiled here, and other crates reuse that.
pub static CALCULUS: retype_db::CalculusId = retype_db::CalculusId::of::<SystemF>();
