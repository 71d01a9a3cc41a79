//! F_ι^p, from Cretin and Rémy's *On the Power of Coercion Abstraction*. Its dialects are the
//! paper's other calculi: F_η (`eta`), F_ι (`full`), Weak F_ι (`weak`), F_ι^x (`x`) and F_ι^μx (`mux`).
//!
//! ```
//! use retype_fip::{Module, erase, show};
//!
//! let module = Module::new(
//!     r"let first = /\b (a |> c : b * Top). fun (x : a) -> fst [b] [Top] c<x>
//!       let seven = first [Int] {Int * Bool |> <> * Top} (7, true)",
//! );
//! assert_eq!(module.type_of("first").unwrap(), "forall b (a |> b * Top). a -> b");
//!
//! let seven = module.term("seven").unwrap();
//! assert_eq!(show(&erase(seven)), "first (7, true)");
//! assert_eq!(show(&module.reduce(seven).last().unwrap().1), "7");
//! ```

mod check;
mod dialect;
mod erase;
mod fragment;
mod ir;
mod lower;
mod print;
mod reduce;
mod stuck;
mod study;
mod superscripts;
mod value;
pub mod weak;

pub use ir::{Coercion, Context, Fip, ITerm, IType, Polarity, apply};
pub use retype_db::show;
pub use retype_lambda::erase;
pub use superscripts::{completed, elided};
pub use value::{Wedge, is_value, wedge};

/// An F_ι^p program. Its terms have all their superscripts.
pub type Module = retype_db::Module<Fip>;

/// The calculus as a value. Its generic code is compiled here, and other crates reuse that.
pub static CALCULUS: retype_db::CalculusId = retype_db::CalculusId::of::<Fip>();
