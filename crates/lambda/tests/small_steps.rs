//! The machine against the small-step reducer, on seeded random terms.

use std::collections::BTreeSet;

use retype_generate::untyped::{CALL_FORMS, CALL_ITEMS, DATA_FORMS, DATA_ITEMS, with_calls};
use retype_generate::{Dice, rolls};
use retype_kernel::{Body, Code, Diagnostic, Limit, Limits};
use retype_lambda::{Lambda, Module, Normalizer, show};

const QUICK: &str = "let slowly x = x";
/// An identity that lasts long enough for garbage to be collected, and for speculations to be frozen.
const SLOW: &str = "let rec spin n x = if n == 0 then fst x else spin (n - 1) (fst x, n)
    let slowly x = spin 2000 (x, 0)";

fn module(slowly: &str, term: &str) -> Module {
    let module = Module::new(&format!(
        "{DATA_ITEMS} {CALL_ITEMS} {slowly} let it = {term} let delayed u = it"
    ));
    assert!(module.type_of("it").is_some(), "{term}: {:?}", module.errors());
    module
}

fn by_machine(module: &Module, term: &Body<Lambda>) -> Result<Body<Lambda>, Diagnostic> {
    Normalizer::new(module, Limits::default().with(Limit::Steps, 3_000_000)).normalize(term)
}

/// The normal form of `term` by small steps, if a few of them reach it.
fn by_small_steps(module: &Module, term: &Body<Lambda>) -> Option<Body<Lambda>> {
    let mut last = term.clone();
    for (count, (_, next)) in module.reduce(term).enumerate() {
        if count > 150 || next.terms().node_count() > 1500 {
            return None;
        }
        last = next;
    }
    Some(last)
}

fn body_of(function: &Body<Lambda>) -> Body<Lambda> {
    let body = function.terms()[function.root()].subterms().next().unwrap();
    function.to_store().export(body)
}

fn shown(outcome: Result<Body<Lambda>, Diagnostic>) -> Result<String, (Code, String)> {
    outcome.map(|value| show(&value)).map_err(|error| (error.code, error.message.clone()))
}

#[test]
fn the_machine_agrees_with_the_small_steps() {
    let cases: u64 =
        400 * std::env::var("RETYPE_CASES").map_or(1, |factor| factor.parse().unwrap());
    let (mut reached, mut compared, mut failed) = (BTreeSet::new(), 0, 0);
    for case in 0..cases {
        let rolls = rolls(2009, case);
        let mut dice = Dice::new(&rolls);
        let term = with_calls(&mut dice);
        let (quick, slow) = (module(QUICK, &term), module(SLOW, &term));
        let run = |module: &Module, name| by_machine(module, module.term(name).unwrap());
        // Under a binder nothing fails, so there the two must always give the same term.
        let Some(expected) = by_small_steps(&quick, quick.term("delayed").unwrap()) else {
            continue;
        };
        let found =
            run(&quick, "delayed").unwrap_or_else(|error| panic!("{term}: {}", error.message));
        assert!(found.equal(&expected), "{term}\n{}\n{}", show(&found), show(&expected));
        assert_eq!(shown(run(&slow, "delayed")), Ok(show(&found)), "{term}");

        let outcome = run(&quick, "it");
        match &outcome {
            Ok(value) => assert!(value.equal(&body_of(&expected)), "{term}"),
            // The small steps leave what fails in place, where it is the first thing to be needed.
            Err(error) => {
                let first = by_machine(&quick, &body_of(&expected)).expect_err(&term);
                assert_eq!((error.code, &error.message), (first.code, &first.message), "{term}");
                failed += 1;
            }
        }
        assert_eq!(shown(run(&slow, "it")), shown(outcome), "{term}");
        compared += 1;
        reached.append(&mut dice.reached());
    }
    assert!(compared > cases * 3 / 4 && (1..compared / 3).contains(&failed), "{compared} {failed}");
    let missed: Vec<_> =
        DATA_FORMS.iter().chain(CALL_FORMS).filter(|it| !reached.contains(*it)).collect();
    assert!(missed.is_empty(), "no case reached {missed:?}");
}
