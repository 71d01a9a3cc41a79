//! Equivalence, abstraction, instance and unification, on random types.

use retype::types::Relation::{
    self, EmlfAbstraction, EmlfEquivalence, EmlfInstance, ImlfEquivalence, ImlfInstance,
};
use retype::types::{self, Options};

use super::{answer, holds, unifier};
use crate::Program;
use crate::generate::types::{Grammar, ty};
use crate::generate::{Dice, for_all};

const IMLF_RULES: &[&str] = &[
    "iCon-AllLeft",
    "iCon-AllRight",
    "iCon-Arrow",
    "iEqu-Comm",
    "iEqu-Free",
    "iEqu-Inert",
    "iEqu-Var",
    "iIns-Equiv",
    "iIns-Bot",
    "iIns-Hyp",
    "iIns-Subst",
];

const EMLF_RULES: &[&str] = &[
    "eCon-AllLeft",
    "eCon-FlexLeft",
    "eCon-AllRight",
    "eEqu-Comm",
    "eEqu-Free",
    "eEqu-Mono",
    "eEqu-Var",
    "eEqu-Inert",
    "eAbs-Equiv",
    "eAbs-Sharp",
    "eAbs-SharpLeft",
    "eAbs-Hyp",
    "eIns-Abstract",
    "eIns-Bot",
    "eIns-Hyp",
];

/// Decides, and notes the rules of the derivation, which has passed its checker.
#[track_caller]
fn derives(dice: &mut Dice<'_>, relation: Relation, prefix: &str, from: &str, to: &str) -> bool {
    let answer = answer(relation, prefix, from, to);
    let used = [IMLF_RULES, EMLF_RULES].concat().into_iter();
    used.filter(|rule| answer.explanation.contains(rule)).for_each(|rule| dice.reach(rule));
    answer.holds
}

/// Some closed types. Random types are seldom related, so each comes with an instance.
fn pool(dice: &mut Dice<'_>, grammar: Grammar) -> Vec<String> {
    let mut pool = vec![ty(dice, grammar, 1, 0)];
    for _ in 0..2 {
        let other = ty(dice, grammar, 2, 0);
        let common = unifier(pool.last().unwrap(), &other);
        pool.push(other);
        pool.extend(common);
    }
    pool
}

fn is_a_preorder(dice: &mut Dice<'_>, relation: Relation, prefix: &str, pool: &[String]) {
    let row =
        |from: &String| pool.iter().map(|to| derives(dice, relation, prefix, from, to)).collect();
    let related: Vec<Vec<bool>> = pool.iter().map(row).collect();
    for (a, row) in related.iter().enumerate() {
        assert!(row[a], "{relation:?} ({prefix}) {}", pool[a]);
        for b in (0..pool.len()).filter(|&b| row[b]) {
            for c in (0..pool.len()).filter(|&c| related[b][c]) {
                assert!(row[c], "{relation:?} ({prefix}) {:?}", [a, b, c].map(|n| &pool[n]));
                if !related[b][a] && !related[c][b] {
                    dice.reach("a strict chain");
                }
            }
        }
    }
}

#[test]
fn instance_and_abstraction_are_reflexive_and_transitive() {
    for_all(25, &[IMLF_RULES, EMLF_RULES, &["a strict chain"]], |dice| {
        let (implicit, explicit) = (pool(dice, Grammar::Flexible), pool(dice, Grammar::Rigid));
        is_a_preorder(dice, ImlfInstance, "", &implicit);
        is_a_preorder(dice, EmlfInstance, "", &explicit);

        let bounds = [ty(dice, Grammar::Rigid, 2, 0), ty(dice, Grammar::Rigid, 2, 1)];
        let prefix = format!("(a0 = {}) (a1 >= {})", bounds[0], bounds[1]);
        let mut open = vec!["a0".to_owned(), "a1".to_owned(), ty(dice, Grammar::Rigid, 2, 2)];
        open.extend([&bounds[0], "a0"].map(|ty| format!("forall (b = {ty}) c. b -> c")));
        open.push(format!("forall (b >= ({}) -> Int). List b", bounds[0]));
        open.extend(bounds);
        for relation in [ImlfInstance, EmlfAbstraction, EmlfInstance] {
            is_a_preorder(dice, relation, &prefix, &open);
        }
    });
}

/// ≡ ⊂ abstraction ⊂ ⊑, each sound for its counterpart in iMLF (Lemmas 4.2.11 and 4.2.12), and
/// equivalence is the kernel of instance.
#[test]
fn the_relations_include_each_other() {
    for_all(20, &[&["abstraction", "instance"]], |dice| {
        let mut pool = pool(dice, Grammar::Rigid);
        let part = pool[0].clone();
        pool.extend([format!("({part}) -> ({part})"), format!("forall (b = {part}). b -> b")]);
        for (from, to) in pool.iter().flat_map(|from| pool.iter().map(move |to| (from, to))) {
            let all =
                [EmlfEquivalence, EmlfAbstraction, EmlfInstance, ImlfEquivalence, ImlfInstance];
            let [same, abstracts, instance, same_projection, projection] =
                all.map(|relation| holds(relation, from, to));
            assert!(same <= abstracts && abstracts <= instance, "{from} ~ {to}");
            assert!(abstracts <= same_projection && instance <= projection, "{from} ~ {to}");
            assert_eq!(same, instance && holds(EmlfInstance, to, from), "{from} ~ {to}");
            assert_eq!(
                same_projection,
                projection && holds(ImlfInstance, to, from),
                "{from} ~ {to}"
            );
            if instance && !same {
                dice.reach(if abstracts { "abstraction" } else { "instance" });
            }
        }
    });
}

/// Unification works on graphs and derivations on syntax, so each checks the other.
#[test]
fn a_unifier_is_the_most_general_common_instance() {
    for_all(60, &[&["unify", "clash"]], |dice| {
        let pool = pool(dice, Grammar::Rigid);
        for pair in pool.windows(2) {
            let is_common = |ty: &&String| pair.iter().all(|from| holds(EmlfInstance, from, ty));
            let found = unifier(&pair[0], &pair[1]);
            dice.reach(if found.is_some() { "unify" } else { "clash" });
            assert!(found.iter().all(|ty| is_common(&ty)), "{pair:?}: {found:?}");
            for common in pool.iter().filter(is_common) {
                let is_above = |ty: &String| holds(EmlfInstance, ty, common);
                assert!(found.as_ref().is_some_and(is_above), "{pair:?}: {found:?}, {common}");
            }
        }
    });
}

/// Lemma 3.3.12, and Conjecture 3.3.13: where there is no derivation, a small member shows why.
#[test]
fn instance_is_inclusion_of_members() {
    for_all(40, &[IMLF_RULES, &["refuted"]], |dice| {
        let [bound, other] = [1, 2].map(|depth| ty(dice, Grammar::Shallow, depth, 0));
        let result = dice.pick(&["b", "c"]);
        let apart = format!("forall (b >= {bound}) (c >= {bound}). b -> c");
        let pool =
            [apart, format!("forall (b >= {bound}) (c >= {other}). b -> {result}"), bound, other];
        for to in &pool {
            let members = types::members(to, 8, Options::default()).unwrap();
            for from in &pool {
                let is_in = |ty: &&String| types::is_member(ty, from, Options::default()).unwrap();
                let outside = members.iter().find(|ty| !is_in(ty));
                if derives(dice, ImlfInstance, "", from, to) {
                    assert_eq!(outside, None, "{from} <= {to}");
                } else {
                    let more = || types::members(to, 500, Options::default()).unwrap();
                    assert!(
                        outside.is_some() || !more().iter().all(|ty| is_in(&ty)),
                        "{from} <= {to}"
                    );
                    dice.reach("refuted");
                }
            }
            // A member is a System F type, and an instance.
            let declared: String = members.iter().map(|ty| format!("val x : {ty}\n")).collect();
            assert_eq!(Program::new("f", &declared).errors(), "");
            assert!(
                !members.is_empty() && members.iter().all(|ty| holds(ImlfInstance, to, ty)),
                "{to}"
            );
        }
    });
}

#[test]
fn many_variables_do_not_make_the_semantics_search() {
    let ty = (0..20).map(|n| format!("a{n} -> ")).collect::<String>() + "Int";
    let mut options = Options::default();
    options.limits = options.limits.with(retype::Limit::Steps, 2_000_000);
    assert_eq!(types::is_member(&ty, &ty, options), Ok(true));
    assert_eq!(types::members(&ty, 3, options).unwrap().len(), 3);
}
