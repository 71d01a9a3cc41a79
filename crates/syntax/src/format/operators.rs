//! Chains of operators, in terms, types and patterns.
//!
//! The operators of one precedence break their lines together. A tighter chain breaks only if it
//! does not fit by itself, and then stands further right:
//!
//! ```text
//! low <= code             List a *
//!   && code <= high         List b ->
//! || code == 95           List (a * b)
//! ```

use crate::Node;
use crate::SyntaxKind::{self, *};

/// Where an operator goes when the line breaks at it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    StartOfLine,
    EndOfLine,
}

/// Where the operator of a node of this kind goes, if it has one.
pub(super) fn operator_side(kind: SyntaxKind) -> Option<Side> {
    match kind {
        BinaryTerm | PassTerm | ConsPattern => Some(Side::StartOfLine),
        ArrowType | FlatArrowType | ImpliesType | CoercionType | PairType | SumType
        | RetypingType | IntersectionType | IntersectionTerm | CoerceTerm | ArrowTerm => {
            Some(Side::EndOfLine)
        }
        _ => None,
    }
}

/// Whether both nodes are operations, with operators that bind equally tightly.
pub(super) fn have_same_precedence(a: Node<'_>, b: Node<'_>) -> bool {
    precedence_class(a).is_some_and(|class| precedence_class(b) == Some(class))
}

/// One kind that stands for all the operators that bind as tightly as that of `node`.
fn precedence_class(node: Node<'_>) -> Option<SyntaxKind> {
    operator_side(node.kind())?;
    Some(match node.kind() {
        BinaryTerm => match node.tokens().next()?.kind() {
            Star | Slash | Percent => Star,
            Plus | Minus => Plus,
            DoubleColon | Caret => DoubleColon,
            logical @ (DoubleBar | DoubleAmpersand) => logical,
            _ => DoubleEquals,
        },
        FlatArrowType | ImpliesType | CoercionType => ArrowType,
        kind => kind,
    })
}
