//! What tells the calculi apart.

use std::fmt::Debug;
use std::hash::Hash;

use retype_db::Dialect;

/// F_cc, F_th, or their erased terms.
pub trait Variant: Copy + Debug + Eq + Hash + Send + Sync + 'static {
    /// The name that readers know it by.
    const TITLE: &'static str;
    /// Whether its terms have no types and no proofs.
    const IS_ERASED: bool = false;
}

/// A variant that programs are written in.
pub trait Source: Variant {
    /// Its name on the command line.
    const NAME: &'static str;
    /// Its dialects, smallest first.
    const DIALECTS: &'static [&'static str];
    /// The dialect of a file that declares none.
    const DEFAULT_DIALECT: Dialect;

    /// The smallest dialect that has `feature`, if one does.
    fn dialect_with(feature: Feature) -> Option<Dialect>;
}

/// A part of the language that some dialect lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// μ, and proofs by coinduction.
    Recursion,
    /// Π, ∂ and ♦.
    Blocking,
    /// `[P]`, ◇ and δ.
    Truths,
    /// `hide`.
    Hiding,
    /// →♭.
    FlatArrow,
}

impl Feature {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Recursion => "recursive types or coinduction",
            Self::Blocking => "incoherent abstraction",
            Self::Truths => "propositional truths",
            Self::Hiding => "hiding",
            Self::FlatArrow => "administrative arrow",
        }
    }
}

/// Erased terms. With `HIDES`, substitution is F_th's, which hides the assumptions that it crosses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Erased<const HIDES: bool>;

impl<const HIDES: bool> Variant for Erased<HIDES> {
    const TITLE: &'static str = "the erased calculus";
    const IS_ERASED: bool = true;
}
