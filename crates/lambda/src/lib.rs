//! The untyped λ-calculus with the prelude's constants, to which every calculus erases.
//!
//! ```
//! use retype_lambda::{Module, Normalizer, show};
//!
//! let module = Module::new("let two f x = f (f x)  let four = two two");
//! let four = module.term("four").unwrap();
//! let normal = Normalizer::new(&module, Default::default()).normalize(four).unwrap();
//! assert_eq!(show(&normal), "fun x x1 -> x (x (x (x x1)))");
//!
//! // The small-step reducer is separate, and agrees.
//! let (_, last) = module.reduce(four).last().unwrap();
//! assert!(last.equal(&normal));
//! ```

mod erase;
mod ir;
mod normalize;

pub use erase::{Erase, Erased, erase};
pub use ir::Lambda;
pub use normalize::Normalizer;
pub use retype_db::show;

/// An untyped program.
pub type Module = retype_db::Module<Lambda>;

/// The calculus as a value. Its generic code is compiled here, and other crates reuse that.
pub static CALCULUS: retype_db::CalculusId = retype_db::CalculusId::of::<Lambda>();
