//! Printing and then parsing is the identity, in every calculus and both spellings.

use retype_db::{Calculus, Module};
use retype_emlf::Emlf;
use retype_fc::Fc;
use retype_kernel::print::{self, Item, Style};
use retype_kernel::{Body, Definition, Limits};
use retype_lambda::erase;
use retype_system_f::SystemF;
use retype_xmlf::Xmlf;

use crate::generate::explicit::{self, COMMON_RULES, Generate};
use crate::generate::{for_all, implicit};

/// `term` must read back the same, on one line and laid out as an item.
#[track_caller]
fn reads_back<C: Calculus>(items: &str, term: &Body<C>) {
    for style in [false, true].map(|unicode| Style::new(unicode, Limits::default())) {
        let definition = Definition::Eval(term.clone());
        let laid_out =
            print::program(&[Item { symbol: None, definition: &definition }], style).unwrap();
        for text in [format!("eval {}", print::term(term, style).unwrap()), laid_out] {
            let module = Module::<C>::new(&format!("{items}\n{text}"));
            let read = module
                .definitions()
                .last()
                .and_then(|(name, it)| it.body().filter(|_| name.is_none()));
            assert!(read.is_some_and(|read| read.equal(term)), "{text}\n{:?}", module.errors());
        }
    }
}

fn explicit_terms_read_back<C: Generate>() {
    for_all(150, &[COMMON_RULES, C::RULES], |dice| reads_back("", &explicit::term::<C>(dice, 6).0));
}

#[test]
fn system_f() {
    explicit_terms_read_back::<SystemF>();
}

#[test]
fn xmlf() {
    explicit_terms_read_back::<Xmlf>();
}

#[test]
fn fc() {
    explicit_terms_read_back::<Fc>();
}

#[test]
fn fip() {
    explicit_terms_read_back::<retype_fip::Fip>();
}

#[test]
fn fsub() {
    explicit_terms_read_back::<retype_fsub::Fsub>();
}

#[test]
fn emlf_and_lambda() {
    let declarations = Module::<Emlf>::new(implicit::ITEMS);
    let names = declarations.definitions().filter(|(_, it)| !matches!(it, Definition::Type { .. }));
    let untyped: String = names.map(|(name, _)| format!("val {}\n", name.unwrap())).collect();
    for_all(150, &[implicit::RULES], |dice| {
        let module = Module::<Emlf>::new(&format!(
            "{}let it = {}",
            implicit::ITEMS,
            implicit::term(dice, 5)
        ));
        let term = module.term("it").unwrap();
        implicit::reach_rules_of(dice, term);
        reads_back(implicit::ITEMS, term);
        reads_back(&untyped, &erase(term));
    });
}
