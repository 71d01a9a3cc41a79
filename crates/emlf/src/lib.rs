//! eMLF, from Le Botlan and Rémy's *Recasting MLF*. The default dialect lifts the paper's
//! restriction to shallow types. Notation and inference are shared with iMLF, in `retype_mlf`.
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

mod check;

pub use check::Explicit;
pub use retype_db::show;
pub use retype_lambda::erase;

/// eMLF.
pub type Emlf = retype_mlf::Mlf<Explicit>;

/// An eMLF program.
pub type Module = retype_db::Module<Emlf>;

/// The calculus as a value. Its generic code is compiled here, and other crates reuse that.
pub static CALCULUS: retype_db::CalculusId = retype_db::CalculusId::of::<Emlf>();
