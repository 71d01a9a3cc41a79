//! The theorems of *Harnessing MLF with the Power of System F*, on random well-typed terms.

use std::cmp::Reverse;
use std::mem::discriminant;

use retype_db::{Calculus, Module, show};
use retype_fc::{CType, Fc, is_cv};
use retype_kernel::check::{self, Rules};
use retype_kernel::reduce::{self, Kind, Reduce, Rule};
use retype_kernel::{Body, Constant, Environment, FileId, Limits, Standalone, Symbol};
use retype_lambda::{Erase, Lambda, Normalizer, erase};
use retype_system_f::SystemF;
use retype_translate::edges::literal_xmlf_to_fc;
use retype_xmlf::Xmlf;

use crate::Program;
use crate::generate::explicit::{self, COMMON_RULES, Generate};
use crate::generate::{Dice, for_all};

const COMMON_STEPS: &[&str] =
    &["β", "let", "if", "+", "<", "unfold", "head", "tail", "null", "annotation"];
const F_STEPS: &[&str] = &["type-β"];
const IOTA_STEPS: &[&str] = &["ι-id", "ι-seq", "ι-intro", "ι-elim", "ι-under", "ι-inside"];
const C_STEPS: &[&str] = &["type-β", "c-linear", "c-coercion", "cv-linear", "cv-coercion"];

trait Explicit: Generate + Rules + Reduce + Erase {}
impl<C: Generate + Rules + Reduce + Erase> Explicit for C {}

/// Calls `f` on each step of a random reduction of a random term to its normal form, and gives both.
fn walk<C: Explicit>(
    dice: &mut Dice<'_>,
    depth: usize,
    env: &Module<C>,
    mut f: impl FnMut(&Body<C>, Rule, &Body<C>),
) -> [Body<C>; 2] {
    let (start, _) = explicit::term::<C>(dice, depth);
    let mut term = start.clone();
    for _ in 0..5000 {
        let Some((rule, next)) = reduce::steps(&term, env, |_| true).take(1 + dice.below(4)).last()
        else {
            return [start, term];
        };
        dice.reach(rule.name);
        f(&term, rule, &next);
        term = next;
    }
    panic!("no normal form in 5000 steps: {}", show(&start));
}

#[track_caller]
fn type_of<C: Explicit>(term: &Body<C>, env: &dyn Environment<C>) -> Standalone<C::Type> {
    let checked = check::check(term, env, Limits::default());
    checked.ty.unwrap_or_else(|| panic!("{}\n{:?}", show(term), checked.errors)).without_hints()
}

fn normalize<C: Reduce>(
    term: &Body<C>,
    env: &dyn Environment<C>,
    allowed: fn(Rule) -> bool,
) -> Body<C> {
    let reducts =
        std::iter::successors(Some(term.clone()), |term| Some(reduce::step(term, env, allowed)?.1));
    reducts.last().unwrap()
}

fn is_beta(rule: Rule) -> bool {
    rule.kind == Kind::Beta
}

fn is_administrative(rule: Rule) -> bool {
    rule.kind == Kind::Administrative
}

fn the_checker_finds_the_generated_type<C: Explicit>() {
    let prelude = Module::<C>::new("");
    for_all(300, &[COMMON_RULES, C::RULES], |dice| {
        let (term, ty) = explicit::term::<C>(dice, 6);
        assert_eq!(type_of(&term, &prelude), ty.without_hints(), "{}", show(&term));
    });
}

#[test]
fn generated_terms_are_well_typed() {
    the_checker_finds_the_generated_type::<SystemF>();
    the_checker_finds_the_generated_type::<Xmlf>();
    the_checker_finds_the_generated_type::<Fc>();
}

fn subject_reduction<C: Explicit>(steps: &[&'static str]) {
    let prelude = Module::<C>::new("");
    for_all(200, &[COMMON_RULES, C::RULES, COMMON_STEPS, steps], |dice| {
        walk(dice, 5, &prelude, |term, rule, next| {
            assert_eq!(
                type_of(term, &prelude),
                type_of(next, &prelude),
                "{} by {}",
                show(term),
                rule.name
            );
        });
    });
}

#[test]
fn reduction_keeps_types_in_system_f_and_xmlf() {
    subject_reduction::<SystemF>(F_STEPS);
    subject_reduction::<Xmlf>(IOTA_STEPS);
}

/// Every reduction ends (Corollaries 13 and 25), and in the same normal form (Proposition 9).
/// Administrative steps keep the erasure, and the others are steps of it (Proposition 19).
fn termination_confluence_and_erasure<C: Explicit>(steps: &[&'static str]) {
    let (prelude, untyped) = (Module::<C>::new(""), Module::<Lambda>::new(""));
    for_all(200, &[COMMON_RULES, C::RULES, COMMON_STEPS, steps], |dice| {
        let [start, normal] = walk(dice, 5, &prelude, |term, rule, next| {
            let (before, after) = (erase(term), erase(next));
            let is_step = || {
                reduce::steps(&before, &untyped, |same| same == rule)
                    .any(|(_, it)| it.equal(&after))
            };
            assert!(
                if is_administrative(rule) { before.equal(&after) } else { is_step() },
                "{}",
                show(term)
            );
        });
        assert!(normalize(&start, &prelude, |_| true).equal(&normal), "{}", show(&start));
    });
}

#[test]
fn reduction_terminates_is_confluent_and_follows_the_erasure() {
    termination_confluence_and_erasure::<SystemF>(F_STEPS);
    termination_confluence_and_erasure::<Xmlf>(IOTA_STEPS);
    termination_confluence_and_erasure::<Fc>(C_STEPS);
}

#[test]
fn the_normaliser_agrees_with_small_steps() {
    let (prelude, untyped) = (Module::<Xmlf>::new(""), Module::<Lambda>::new(""));
    for_all(400, &[COMMON_RULES, COMMON_STEPS], |dice| {
        let [start, _] = walk(dice, 5, &prelude, |_, _, _| {});
        let erased = erase(&start);
        let fast = Normalizer::new(&untyped, Limits::default()).normalize(&erased).unwrap();
        assert!(fast.equal(&normalize(&erased, &untyped, |_| true)), "{}", show(&erased));
    });
}

/// The β-reducts of the erasure of `term` are the erasures of its β-reducts after `silent` steps.
#[track_caller]
fn bisimulates<C: Reduce + Erase + Calculus>(term: &Body<C>, silent: fn(Rule) -> bool) -> bool {
    let ours: Vec<_> = reduce::steps(&normalize(term, &(), silent), &(), is_beta)
        .map(|(_, it)| erase(&it))
        .collect();
    let theirs: Vec<_> = reduce::steps(&erase(term), &(), is_beta).map(|(_, it)| it).collect();
    assert!(
        ours.len() == theirs.len() && ours.iter().zip(&theirs).all(|(a, b)| a.equal(b)),
        "{}",
        show(term)
    );
    ours.len() > reduce::steps(term, &(), is_beta).count()
}

/// Theorem 29, and Theorem 21 on the translations of xMLF terms, where it holds.
#[test]
fn no_instantiation_or_coercion_blocks_a_beta_step() {
    let prelude = Module::<Xmlf>::new("");
    for_all(200, &[Xmlf::RULES, &["uncovered"]], |dice| {
        let mut uncovered = false;
        walk(dice, 4, &prelude, |term, _, _| {
            uncovered |= bisimulates(term, is_administrative);
            // The paper has no annotations, and cv does not look through them.
            let term = normalize(term, &(), |rule| rule.name == "annotation");
            bisimulates(&literal_xmlf_to_fc(&term, &prelude, Limits::default()).unwrap(), is_cv);
        });
        if uncovered {
            dice.reach("uncovered");
        }
    });
}

/// Theorem 24, with Lemmas 22 and 26: a β-step is one β-step of the image, and an ι-step is up to
/// three steps that only move coercions and types. The image is well typed at both ends.
#[test]
fn fc_simulates_xmlf() {
    let prelude = Module::<Xmlf>::new("");
    let names = Constant::ALL.iter().map(|constant| constant.symbol().name);
    let uses: String = names.map(|name| format!("let use_{name} = {name}\n")).collect();
    let wrapped = Wrapped(Module::new(&Program::new("xmlf", &uses).translate("fc")));
    for_all(100, &[Xmlf::RULES, IOTA_STEPS, &["β"]], |dice| {
        walk(dice, 4, &prelude, |term, rule, next| {
            let [from, to] =
                [term, next].map(|it| literal_xmlf_to_fc(it, &prelude, Limits::default()).unwrap());
            assert!(erase(&from).equal(&erase(term)), "{}", show(term));
            assert_eq!(type_of(&from, &wrapped), type_of(&to, &wrapped), "{}", show(term));
            let simulated = match rule.kind {
                Kind::Beta => reaches(&from, &to, 1, is_beta),
                Kind::Administrative => reaches(&from, &to, 3, is_administrative),
                _ => return,
            };
            assert!(simulated, "{} by {}", show(term), rule.name);
        });
    });
}

/// The prelude at its translated types.
struct Wrapped(Module<Fc>);

impl Environment<Fc> for Wrapped {
    fn signature(&self, symbol: Symbol) -> Option<&Standalone<CType>> {
        self.0.signature(Symbol { file: FileId(1), ..symbol })
    }
}

/// Whether between one and `most` steps lead from `from` to `to`.
fn reaches(from: &Body<Fc>, to: &Body<Fc>, most: usize, allowed: fn(Rule) -> bool) -> bool {
    let mut reducts: Vec<_> = reduce::steps(from, &(), allowed).map(|(_, reduct)| reduct).collect();
    if reducts.iter().any(|reduct| reduct.equal(to)) {
        return true;
    }
    // The search is exhaustive, but tries first the reducts that look most like the goal.
    let shapes = |term: &Body<Fc>| -> Vec<_> {
        term.terms()
            .iter()
            .map(|(id, it)| (discriminant(it), term.terms().own(id).map(discriminant)))
            .collect()
    };
    let goal = shapes(to);
    reducts.sort_by_cached_key(|reduct| {
        let shapes = shapes(reduct);
        let same = |pair: &(_, _)| pair.0 == pair.1;
        Reverse(
            shapes.iter().zip(&goal).take_while(same).count()
                + shapes.iter().rev().zip(goal.iter().rev()).take_while(same).count(),
        )
    });
    most > 1 && reducts.iter().any(|reduct| reaches(reduct, to, most - 1, allowed))
}

/// Lemma 11, which holds even where subject reduction in F_c does not, and the other edges out of
/// the explicit calculi. Each hop is re-checked, and so is the printed result.
#[test]
fn every_explicit_term_passes_every_edge() {
    fn passes<C: Explicit>(targets: &[&str]) {
        for_all(80, &[COMMON_RULES, C::RULES], |dice| {
            let text = format!("let it = {}", show(&explicit::term::<C>(dice, 5).0));
            let source = Program::new(C::NAME, &text);
            for (to, simplify) in targets.iter().flat_map(|to| [(to, false), (to, true)]) {
                assert_eq!(
                    Program::new(to, &source.along(&source.route(to).simplify(simplify))).errors(),
                    "",
                    "{text}"
                );
            }
        });
    }
    passes::<SystemF>(&["xmlf", "lam"]);
    passes::<Xmlf>(&["f", "lam"]);
    passes::<Fc>(&["f", "lam"]);
}

/// Lemma 12: the image in System F takes exactly the steps that the F_c term takes.
#[test]
fn fc_is_a_decoration_of_system_f() {
    let image = |term: &Body<Fc>| {
        let text = Program::new("fc", &format!("let it = {}", show(term))).translate("f");
        Module::<SystemF>::new(&text).term("it").cloned().unwrap()
    };
    let prelude = Module::<Fc>::new("");
    // A reduct that has lost its type in F_c cannot be given to the translation.
    let is_typed = |term: &Body<Fc>| check::check(term, &prelude, Limits::default()).ty.is_some();
    for_all(100, &[Fc::RULES, C_STEPS, &["β"]], |dice| {
        walk(dice, 4, &prelude, |term, rule, next| {
            if rule.kind == Kind::Delta || !is_typed(term) || !is_typed(next) {
                return;
            }
            let not_delta = |rule: Rule| rule.kind != Kind::Delta;
            let theirs: Vec<_> =
                reduce::steps(&image(term), &(), not_delta).map(|(_, it)| it).collect();
            assert_eq!(reduce::steps(term, &(), not_delta).count(), theirs.len(), "{}", show(term));
            let next = image(next);
            assert!(theirs.iter().any(|it| it.equal(&next)), "{}", show(term));
        });
    });
}
