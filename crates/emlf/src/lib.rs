//! eMLF, from Le Botlan and Rémy's *Recasting MLF*, without its restriction to shallow types.
//!
//! Inference is complete and finds principal types. Only a parameter that is *used* at several
//! types needs an annotation.
//!
//! ```
//! use retype_emlf::{Module, erase, show};
//!
//! let module = Module::new(
//!     "let choose x y = if true then x else y
//!      let choose_id = choose (fun x -> x)
//!      let both = (fun (f : forall a. a -> a) -> (f 1, f true)) (fun x -> x)
//!      let neither = fun f -> (f 1, f true)",
//! );
//! assert_eq!(module.type_of("choose_id").unwrap(), "forall (a >= forall b. b -> b). a -> a");
//! assert_eq!(module.errors()[0].message, "`f` is used at two types, so it needs an annotation");
//!
//! // An eMLF term reduces as its erasure does.
//! let untyped = retype_lambda::Module::new("");
//! let (_, value) = untyped.reduce(&erase(module.term("both").unwrap())).last().unwrap();
//! assert_eq!(show(&value), "(1, true)");
//! ```

mod erase;
mod explain;
mod infer;
mod ir;
mod lower;
mod print;

pub use infer::{Solution, solve};
pub use ir::{ETerm, Emlf};
pub use retype_db::show;
pub use retype_lambda::erase;

/// An eMLF program.
pub type Module = retype_db::Module<Emlf>;
