//! The coercion calculus F_c of Manzonetto and Tranquilli's *Harnessing MLF with the Power of
//! System F* (Figure 2), in Church style.
//!
//! `fun^l` is the paper's linear abstraction, applied with `|>`, and `fun^c` is its coercion
//! abstraction, applied with `<|`.
//!
//! ```
//! use retype_fc::{Module, erase, show};
//!
//! let module = Module::new(
//!     r"let hide = /\a. fun^c (c : Int -o a) -> c |> 1
//!       let one = hide [Int] <| (fun^l (z : Int) -> z)",
//! );
//! assert_eq!(module.type_of("hide").unwrap(), "forall a. (Int -o a) -> a");
//!
//! let one = module.term("one").unwrap();
//! assert_eq!(show(&erase(one)), "hide");
//! let rules: Vec<_> = module.reduce(one).map(|(rule, _)| rule.name).collect();
//! assert_eq!(rules, ["unfold", "type-β", "cv-coercion", "cv-linear"]);
//! ```
//!
//! The rules are the published ones, under which subject reduction fails: instantiating `a` can
//! give a coercion variable a type that is not of the form `T -o a`.

mod check;
mod erase;
mod ir;
mod lower;
mod print;
mod reduce;
mod study;

pub use ir::{CTerm, CType, CoercionType, Fc};
pub use reduce::is_cv;
pub use retype_db::show;
pub use retype_lambda::erase;

/// An F_c program.
pub type Module = retype_db::Module<Fc>;

/// The calculus as a value. Its generic code is compiled here, and other crates reuse that.
pub static CALCULUS: retype_db::CalculusId = retype_db::CalculusId::of::<Fc>();
