//! The grammar of F_cc and F_th, which have kinds, propositions and proofs.

mod proofs;
pub(super) mod terms;
pub(super) mod types;

use crate::SyntaxKind::{self, *};

/// The words that name no term in these two calculi.
pub const CONSTRAINT_KEYWORDS: &[&str] = &{
    let mut words = [""; KEYWORDS.len()];
    let mut n = 0;
    while n < words.len() {
        words[n] = KEYWORDS[n].0;
        n += 1;
    }
    words
};

/// The words that start a rule where a proof is expected.
pub const PROOF_RULES: &[&str] = &[
    "refl", "top", "bot", "unfold", "fold", "inst", "exists", "gen", "weak", "use", "to", "arr",
    "prod", "sum", "pi", "fix", "wit", "under",
];

const KEYWORDS: [(&str, SyntaxKind); 13] = [
    ("absurd", Absurd),
    ("assume", Assume),
    ("block", Block),
    ("by", By),
    ("case", Case),
    ("have", Have),
    ("hide", Hide),
    ("inl", Inl),
    ("inr", Inr),
    ("of", Of),
    ("pack", Pack),
    ("prove", Prove),
    ("unpack", Unpack),
];

/// What the name `word` is in these two calculi.
pub(crate) fn constraint_keyword(word: &str) -> SyntaxKind {
    KEYWORDS.iter().find(|keyword| keyword.0 == word).map_or(Name, |keyword| keyword.1)
}
