//! xMLF, the fully explicit MLF of Rémy and Yakobowski, as in Figure 1 of Manzonetto and
//! Tranquilli's *Harnessing MLF with the Power of System F*.
//!
//! ```
//! use retype_xmlf::{Module, show};
//!
//! let module = Module::new(
//!     r"val choose : forall a. a -> a -> a
//!       let id = /\a. fun (x : a) -> x
//!       let choose_id = /\(b >= forall a. a -> a). choose [<b>] (id [!b])
//!       let on_ints = choose_id [forall (>= <Int>); &]",
//! );
//! assert_eq!(module.type_of("on_ints").unwrap(), "(Int -> Int) -> Int -> Int");
//!
//! let (_, normal) = module.reduce(module.term("on_ints").unwrap()).last().unwrap();
//! assert_eq!(show(&normal), "choose [forall (>= @(Int -> Int))] [&] (fun (x : Int) -> x)");
//! ```

mod check;
mod erase;
mod ir;
mod lower;
mod print;
mod reduce;
mod study;

pub use ir::{Inst, XTerm, XType, Xmlf, sequence, type_argument};
pub use retype_db::show;
pub use retype_lambda::erase;

/// An xMLF program.
pub type Module = retype_db::Module<Xmlf>;

/// The calculus as a value. Its generic code is compiled here, and other crates reuse that.
pub static CALCULUS: retype_db::CalculusId = retype_db::CalculusId::of::<Xmlf>();
