//! F_cc, from Cretin and Rémy's *System F with Coercion Constraints*, with the three corrections
//! that Scherer and Rémy make to it. The rules are shared with F_th, in `retype_constraints`.
//!
//! ```
//! use retype_fcc::{Module, erase, show, steps};
//!
//! let module = Module::new(
//!     r"let twice = /\(a b | b |> a). fun (f : a -> b) (x : a) -> f (f x :> a)
//!       let blocked = block (| Int |> Int -> Int). (1 :> Int -> Int) 2",
//! );
//! assert_eq!(module.type_of("twice").unwrap(), "forall (a b | b |> a). (a -> b) -> a -> b");
//!
//! // Under an assumption that may be false, nothing is reduced.
//! let blocked = erase(module.term("blocked").unwrap());
//! assert_eq!(show(&blocked), "block. 1 2");
//! assert_eq!(steps(&blocked, &()).count(), 0);
//! ```

use retype_constraints::{Claims, Constrained, Erased, Feature, Source, Variant};
pub use retype_constraints::{is_error, is_error_in, normalize, show, steps};
use retype_db::Dialect;
use retype_kernel::Body;
use retype_theory::{Law, Paper, Theorem};

/// The variant with recursive types and incoherent abstraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Blocking;

impl Variant for Blocking {
    const TITLE: &'static str = "F_cc";
}

impl Source for Blocking {
    const NAME: &'static str = "fcc";
    const DIALECTS: &'static [&'static str] = &["plain", "flat"];
    const DEFAULT_DIALECT: Dialect = Dialect(0);

    fn dialect_with(feature: Feature) -> Option<Dialect> {
        match feature {
            Feature::Recursion | Feature::Blocking => Some(Dialect(0)),
            Feature::FlatArrow => Some(Dialect(1)),
            Feature::Truths | Feature::Hiding => None,
        }
    }
}

impl Claims for Blocking {
    fn theorems(_: Dialect) -> Vec<Theorem> {
        let claims = [
            (Law::NoErrors, "Theorem 29"),
            (Law::Confluence, "section 3.1"),
            (Law::Termination, "Theorem 30"),
        ];
        Paper::CONSTRAINTS.claims(&claims, &[Law::Confluence])
    }
}

/// F_cc.
pub type Fcc = Constrained<Blocking>;

/// Its terms without their types and proofs, which are the ones that reduce.
pub type Untyped = Constrained<Erased<false>>;

/// An F_cc program. Its accepted terms have all their proofs.
pub type Module = retype_db::Module<Fcc>;

/// The calculus as a value. Its generic code is compiled here, and other crates reuse that.
pub static CALCULUS: retype_db::CalculusId = retype_db::CalculusId::of::<Fcc>();

/// The Curry-style term that `body` annotates.
pub fn erase(body: &Body<Fcc>) -> Body<Untyped> {
    retype_constraints::erase(body)
}
