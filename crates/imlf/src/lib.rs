//! iMLF, the Curry-style calculus of Le Botlan and Rémy's *Recasting MLF*.
//!
//! Whether a term has a type is undecidable. The checker rebuilds a derivation from signatures,
//! unification and erasable hints, and has its steps checked against the rules of the paper's Figure 4.
//! It is trusted to have derived the term that it was given.
//!
//! ```
//! use retype_imlf::{Module, erase, show};
//!
//! let module = Module::new(
//!     "type Id = forall a. a -> a
//!      let omega : Id -> Id = fun x -> x x
//!      let unsure = fun x -> x x
//!      let wrong = 1 2",
//! );
//! assert_eq!(module.type_of("omega").unwrap(), "(forall a. a -> a) -> (forall a. a -> a)");
//! assert_eq!(show(&erase(module.term("omega").unwrap())), "fun x -> x x");
//!
//! let messages: Vec<_> = module.errors().iter().map(|error| &error.message).collect();
//! assert_eq!(messages, ["could not find a derivation; add a hint here", "expected a function, found `Int`"]);
//! ```

mod check;
mod classify;
pub mod semantics;

pub use check::{Implicit, derive};
pub use retype_db::show;
pub use retype_lambda::erase;

/// iMLF.
pub type Imlf = retype_mlf::Mlf<Implicit>;

/// An iMLF program.
pub type Module = retype_db::Module<Imlf>;

/// The calculus as a value. Its generic code is compiled here, and other crates reuse that.
pub static CALCULUS: retype_db::CalculusId = retype_db::CalculusId::of::<Imlf>();
