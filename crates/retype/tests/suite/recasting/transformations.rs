//! The transformations of section 4.6 keep typings. `inference.rs` has the one with `apply`.

use retype::types::Relation::EmlfInstance;

use super::{holds, without_declarations};
use crate::Program;
use crate::generate::implicit::{ITEMS, RULES, accepted};
use crate::generate::{Dice, for_all};

fn type_of(term: &str) -> Option<String> {
    Program::new("emlf", &format!("{ITEMS}let it = {term}")).last_type()
}

/// Asserts that all typings of `from` are typings of `to`, and returns whether there are any.
#[track_caller]
fn keeps_typings(from: &str, to: &str) -> bool {
    let Some(before) = type_of(from) else { return false };
    let after = type_of(to).unwrap_or_else(|| panic!("{from} has a type, and {to} has none"));
    let is_kept = |_| holds(EmlfInstance, &after, &before);
    assert!(without_declarations(&(before.clone() + &after)).is_none_or(is_kept), "{from}\n{to}");
    true
}

/// A term in which `HOLE` occurs.
fn context(dice: &mut Dice<'_>) -> String {
    let shapes = [
        "(HOLE, HOLE)",
        "HOLE OTHER",
        "OTHER HOLE",
        "HOLE HOLE",
        "(pick HOLE OTHER, HOLE)",
        "fun w -> [w, HOLE]",
        "(poly HOLE, HOLE 1)",
    ];
    dice.pick(&shapes).replace("OTHER", &accepted(dice, 3).0)
}

#[test]
fn let_conversion() {
    for_all(150, &[RULES], |dice| {
        let (value, body) = (accepted(dice, 3).0, context(dice));
        let named = format!("let v = {value} in {}", body.replace("HOLE", "v"));
        let inlined = body.replace("HOLE", &value);
        if !(keeps_typings(&named, &inlined) | keeps_typings(&inlined, &named)) {
            dice.discard();
        }
    });
}

#[test]
fn beta_reduction_of_an_unannotated_function() {
    for_all(200, &[RULES], |dice| {
        let (argument, body) = (accepted(dice, 3).0, context(dice));
        // The paper has no unknown that two copies of an annotation would share.
        if argument.contains(" t)") {
            return dice.discard();
        }
        let redex = format!("(fun v -> {}) {argument}", body.replace("HOLE", "v"));
        if !keeps_typings(&redex, &body.replace("HOLE", &argument)) {
            dice.discard();
        }
    });
}

#[test]
fn reversed_application() {
    for_all(200, &[RULES], |dice| {
        let (f, x) = (accepted(dice, 3).0, accepted(dice, 3).0);
        let (direct, reversed) = (format!("{f} {x}"), format!("(fun v w -> w v) {x} {f}"));
        if !(keeps_typings(&direct, &reversed) | keeps_typings(&reversed, &direct)) {
            dice.discard();
        }
    });
}

#[test]
fn eta_expansion_of_a_function() {
    for_all(200, &[RULES], |dice| {
        let (f, ty) = accepted(dice, 4);
        let is_function = |ty| holds(EmlfInstance, "forall a b. a -> b", ty);
        if without_declarations(&ty).is_some_and(is_function) {
            assert!(keeps_typings(&f, &format!("fun v -> {f} v")));
        } else {
            dice.discard();
        }
    });
}
