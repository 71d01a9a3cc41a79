//! F_th, from Scherer and Rémy's *Full reduction in the face of absurdity*. Its dialect `nohide` is
//! their F_t. The rules are shared with F_cc, in `retype_constraints`.
//!
//! ```
//! use retype_fth::{Module, erase, normalize, show};
//!
//! let module = Module::new(
//!     r"let it = (fun (x : Int) (w : [Int |> Bool]) -> assume h = w in (x :> Bool)) (1 + 1)",
//! );
//! assert_eq!(module.type_of("it").unwrap(), "[Int |> Bool] -> Bool");
//!
//! // Substitution hides the assumption, so the argument goes on reducing under it.
//! let normal = normalize(&erase(module.term("it").unwrap()), &(), Default::default()).unwrap();
//! assert_eq!(show(&normal), "fun w -> assume h = w in hide h in 2");
//! ```

mod extrusion;

pub use extrusion::{extrude, extrude_root};
use retype_constraints::{Claims, Constrained, Erased, Feature, Source, Variant};
pub use retype_constraints::{is_error, is_error_in, normalize, parallel, show, steps, with_hides};
use retype_db::Dialect;
use retype_kernel::Body;
use retype_theory::{Law, Paper, Theorem};

/// The variant with propositional truths and hiding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hiding;

impl Variant for Hiding {
    const TITLE: &'static str = "F_th";
}

impl Source for Hiding {
    const NAME: &'static str = "fth";
    const DIALECTS: &'static [&'static str] = &["nohide", "plain", "flat"];
    const DEFAULT_DIALECT: Dialect = Dialect(1);

    fn dialect_with(feature: Feature) -> Option<Dialect> {
        match feature {
            Feature::Truths => Some(Dialect(0)),
            Feature::Hiding => Some(Dialect(1)),
            Feature::FlatArrow => Some(Dialect(2)),
            Feature::Recursion | Feature::Blocking => None,
        }
    }
}

impl Claims for Hiding {
    fn theorems(dialect: Dialect) -> Vec<Theorem> {
        if Self::DIALECTS[dialect.0] == "nohide" {
            let claims = [
                (Law::NoErrors, "Theorem 4"),
                (Law::Confluence, "section 2.4"),
                (Law::Diamond, "section 3.5"),
            ];
            return Paper::ABSURDITY.claims(&claims, &[Law::Confluence, Law::Diamond]);
        }
        let claims = [
            (Law::NoErrors, "Theorem 3"),
            (Law::Confluence, "Corollary 3"),
            (Law::Diamond, "Theorem 2"),
        ];
        Paper::ABSURDITY.claims(&claims, &[])
    }
}

/// F_th.
pub type Fth = Constrained<Hiding>;

/// Its terms without their types and proofs, which are the ones that reduce.
pub type Untyped = Constrained<Erased<true>>;

/// The same terms as F_t reduces them, with ordinary substitution.
pub type Unhidden = Constrained<Erased<false>>;

/// An F_th program. Its accepted terms have all their proofs.
pub type Module = retype_db::Module<Fth>;

/// The calculus as a value. Its generic code is compiled here, and other crates reuse that.
pub static CALCULUS: retype_db::CalculusId = retype_db::CalculusId::of::<Fth>();

/// The Curry-style term that `body` annotates.
pub fn erase(body: &Body<Fth>) -> Body<Untyped> {
    retype_constraints::erase(body)
}
