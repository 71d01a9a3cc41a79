//! Properties of eMLF's inference and elaboration, on random terms.

use retype::{Limits, Route};
use retype_db::Calculus;
use retype_emlf::Emlf;
use retype_kernel::print::{self, Style};
use retype_mlf::{Strategy, solve};
use retype_mlf_graph::Sharing;
use retype_xmlf::{Inst, XTerm};

use crate::generate::for_all;
use crate::generate::implicit::{ITEMS, RULES, accepted, term};
use crate::{Program, calculus};

fn program(term: &str) -> Program {
    Program::new("emlf", &format!("{ITEMS}let it = {term}"))
}

/// `ty` in normal form with canonical names, which a definition without a body of its own gets.
fn normal(ty: &str) -> String {
    let xmlf = program(&format!("1\nval assumed : {ty}\nlet alias = assumed")).translate("xmlf");
    Program::new("xmlf", &format!("{xmlf}let last = alias")).last_type().unwrap()
}

#[test]
fn a_printed_type_pastes_back_as_a_signature() {
    for_all(200, &[RULES], |dice| {
        let (term, ty) = accepted(dice, 5);
        let signed =
            Program::new("emlf", &format!("{ITEMS}let it : {ty} = {term}\nlet alias = it"));
        let unsigned = program(&format!("{term}\nlet alias = it"));
        assert_eq!(signed.errors(), "", "{term}");
        // An alias has the type without the user's names, sharing included.
        assert_eq!(signed.last_type(), unsigned.last_type(), "{term} : {ty}");
    });
}

#[test]
fn every_accepted_term_passes_every_edge_and_keeps_its_erasure_as_far_as_fc() {
    for_all(80, &[RULES], |dice| {
        let (term, _) = accepted(dice, 5);
        let source = program(&term);
        let expected = source.erasure();
        for (to, simplify) in [("xmlf", false), ("fc", false), ("fc", true)] {
            let image = Program::new(to, &source.along(&source.route(to).simplify(simplify)));
            assert_eq!(image.erasure(), expected, "{term} in {to}");
        }
        let back = Route::find(calculus("emlf"), &[calculus("f")], calculus("xmlf")).unwrap();
        assert_eq!(Program::new("xmlf", &source.along(&back)).errors(), "", "{term}");
    });
}

#[test]
fn elaboration_writes_no_identity_and_instantiates_no_abstraction_of_its_own() {
    for_all(200, &[RULES], |dice| {
        let (term, _) = accepted(dice, 5);
        let text = program(&term).translate("xmlf");
        let module = retype_xmlf::Module::new(&text);
        let terms = module.term("it").unwrap().terms();
        for (id, _) in terms.iter() {
            assert_ne!(Inst::at(terms, id), Some(Inst::Identity), "{text}");
            if let Some(&XTerm::TypeApp(inner, mut inst)) = terms.own(id)
                && let Some(XTerm::TypeLam(..)) = terms.own(inner)
            {
                while let Some(Inst::Sequence(first, _)) = Inst::at(terms, inst) {
                    inst = first;
                }
                assert!(matches!(Inst::at(terms, inst), Some(Inst::Abstract(_))), "{text}");
            }
        }
    });
}

#[test]
fn the_short_cuts_of_inference_and_printing_change_no_type() {
    for_all(300, &[RULES, &["rejected"]], |dice| {
        let term = if dice.below(2) == 0 { accepted(dice, 5).0 } else { term(dice, 4) };
        let module = retype_emlf::Module::new(&format!("{ITEMS}let it = {term}"));
        // Only the first of these unifies in place.
        let [quick, full] = [Strategy::default(), Strategy::keeping_subterms()].map(|strategy| {
            let solution = solve(module.term("it").unwrap(), &module, strategy, Limits::default());
            solution.ok().map(|it| it.ty(Sharing::Rigid).without_hints())
        });
        assert_eq!(quick, full, "{term}");
        let Some(ty) = quick else { return dice.reach("rejected") };
        for style in [false, true].map(|unicode| Style::new(unicode, Limits::default())) {
            assert_eq!(Emlf::show(&ty, style), print::ty::<Emlf>(&ty, style), "{term}");
        }
    });
}

#[test]
fn application_is_not_special() {
    for_all(200, &[RULES, &["rejected"]], |dice| {
        let (f, x) = (accepted(dice, 3).0, accepted(dice, 3).0);
        let variants =
            [format!("{f} {x}"), format!("apply {f} {x}"), format!("let arg = {x} in {f} arg")];
        let [direct, applied, named] =
            variants.map(|term| program(&term).last_type().map(|ty| normal(&ty)));
        assert_eq!((&applied, &named), (&direct, &direct), "{f} {x}");
        if direct.is_none() {
            dice.discard();
            dice.reach("rejected");
        }
    });
}
