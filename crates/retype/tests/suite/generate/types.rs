//! Random MLF types, as text.

use super::Dice;

/// Which quantifiers a type may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grammar {
    /// Only unbounded ones.
    SystemF,
    /// Flexible ones too, except under a constructor.
    Shallow,
    /// Flexible ones anywhere.
    Flexible,
    /// Flexible and rigid ones anywhere.
    Rigid,
}

/// A type nested up to `depth` deep, which may mention the first `scope` of `a0`, `a1` and so on.
pub(crate) fn ty(dice: &mut Dice<'_>, grammar: Grammar, depth: usize, scope: usize) -> String {
    let Some(depth) = depth.checked_sub(1) else { return leaf(dice, scope) };
    let count = dice.below(4);
    let mut text = String::new();
    for n in scope..scope + count {
        text += &match dice.below(if grammar == Grammar::SystemF { 1 } else { 4 }) {
            0 | 1 => format!("forall a{n}. "),
            3 if grammar == Grammar::Rigid => {
                format!("forall (a{n} = {}). ", ty(dice, grammar, depth, n))
            }
            _ => format!("forall (a{n} >= {}). ", ty(dice, grammar, depth, n)),
        };
    }
    let (scope, shape) = (scope + count, dice.below(8));
    let inner = if grammar == Grammar::Shallow { Grammar::SystemF } else { grammar };
    let mut part = || match dice.below(4) {
        3 => format!("({})", ty(dice, inner, depth, scope)),
        _ => leaf(dice, scope),
    };
    text + &match shape {
        6 => format!("List {}", part()),
        7 => leaf(dice, scope),
        _ => format!("{} -> {}", part(), part()),
    }
}

fn leaf(dice: &mut Dice<'_>, scope: usize) -> String {
    match scope == 0 || dice.below(8) == 7 {
        true => "Int".to_owned(),
        false => format!("a{}", scope - 1 - dice.below(scope.min(3))),
    }
}
