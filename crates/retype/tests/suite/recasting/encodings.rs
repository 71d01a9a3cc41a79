//! Theorems 1 to 7, on random terms. Each image is printed, read back and checked again.

use retype::types::Relation::{ImlfEquivalence, ImlfInstance};
use retype_system_f::{SystemF, show};

use super::{holds, without_declarations};
use crate::Program;
use crate::generate::explicit::{self, COMMON_RULES, Generate};
use crate::generate::implicit::{ITEMS, RULES, accepted};
use crate::generate::{Dice, for_all};

#[track_caller]
fn type_of(program: &Program) -> String {
    assert_eq!(program.errors(), "");
    program.last_type().unwrap()
}

fn system_f(dice: &mut Dice<'_>) -> (String, Program) {
    let text = format!("let it = {}", show(&explicit::term::<SystemF>(dice, 5).0));
    let program = Program::new("f", &text);
    (text, program)
}

#[test]
fn theorem_1_system_f_is_in_simple_imlf() {
    for_all(120, &[COMMON_RULES, SystemF::RULES], |dice| {
        let (text, source) = system_f(dice);
        let image = source.image("imlf:simple");
        assert!(holds(ImlfEquivalence, &type_of(&image), &type_of(&source)), "{text}");
        assert_eq!(image.erasure(), source.erasure());
    });
}

#[test]
fn theorems_5_to_7_system_f_is_in_emlf_at_a_type_at_least_as_general() {
    for_all(120, &[COMMON_RULES, SystemF::RULES], |dice| {
        let (text, source) = system_f(dice);
        for simplify in [false, true] {
            let route = source.route("emlf:shallow").simplify(simplify);
            let image = Program::new("emlf", &source.along(&route));
            assert!(holds(ImlfInstance, &type_of(&image), &type_of(&source)), "{text}");
            assert_eq!(image.erasure(), source.erasure());
        }
    });
}

#[test]
fn theorems_3_and_4_keep_the_erasure_and_the_imlf_type() {
    for_all(120, &[RULES], |dice| {
        let (term, ty) = accepted(dice, 5);
        let source = Program::new("emlf", &format!("{ITEMS}let it = {term}"));
        let implicit = source.image("imlf");
        let back = implicit.image("emlf");
        for image in [&implicit, &back, &implicit.image("xmlf")] {
            let found = type_of(image);
            assert_eq!(image.erasure(), source.erasure(), "{term}");
            let is_kept = |ty| holds(ImlfEquivalence, ty, &found);
            assert!(without_declarations(&ty).is_none_or(is_kept), "{term} : {found}");
        }
    });
}

#[test]
fn theorem_2_shallow_imlf_is_in_f_let_and_expands_to_system_f() {
    let shallow: String = ITEMS.replace("(forall (a >= Id). a -> a) -> Int", "Id -> Int");
    // Each has a flexible bound, and is used at two of its members.
    let uses = [
        ("pick id", "(pick v self, v inc)"),
        ("fun n -> id", "(poly (v 1), [v true, inc])"),
        ("[id]", "(pick v ids, cons inc v)"),
    ];
    for_all(120, &[RULES, &["intersection", "full"]], |dice| {
        let (mut term, _) = accepted(dice, 5);
        if dice.below(3) == 2 {
            let (value, body) = dice.pick(&uses);
            term = format!("let v = {value} in ({term}, {body})");
        }
        let source = Program::new("emlf", &format!("{shallow}let it = {term}"));
        if source.last_type().is_none() {
            return dice.discard();
        }
        let text = source.translate("imlf");
        let implicit = Program::new("imlf", &text);
        if text.contains("dialect full") {
            let refusal =
                implicit.db.translate(implicit.file, &implicit.route("f:let")).unwrap_err();
            assert!(refusal.to_string().contains("--via xmlf"), "{refusal}");
            dice.discard();
            return dice.reach("full");
        }
        let text = implicit.translate("f:let");
        if text.contains('&') {
            dice.reach("intersection");
        }
        let image = Program::new("f", &text);
        assert_eq!(image.erasure(), source.erasure(), "{term}");
        let (scheme, member) = (type_of(&implicit), type_of(&image));
        assert!(without_declarations(&scheme).is_none_or(|_| holds(
            ImlfInstance,
            &scheme,
            &member
        )));
        assert_eq!(type_of(&image.image("f:plain")), member, "{term}");
    });
}
