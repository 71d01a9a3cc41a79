//! Each rule with a step that it allows, and one that its side condition stops.
//!
//! The prover never builds a wrong step, so these are built by hand.

use retype_kernel::{Builtin, Index, TypeId, Types};
use retype_mlf_graph::Flag::{self, Flexible, Rigid};
use retype_mlf_graph::MlfType;

use crate::relation::Relation::*;
use crate::relation::{Binding, ProofId, Prover, Relation, Rule};

struct Bench<'a> {
    prover: Prover<'a>,
    bot: TypeId,
    int: TypeId,
    id: TypeId,
    /// The nearest variable, and an arrow from it to itself.
    a: TypeId,
    endo: TypeId,
}

fn with_bench(test: impl FnOnce(&mut Bench<'_>)) {
    let mut types = Types::default();
    let (bot, int, a) = (types.add_own(MlfType::Bottom), types.builtin(Builtin::Int), types.var(0));
    let endo = types.arrow(a, a);
    let id = MlfType::unbounded(&mut types, None, endo);
    test(&mut Bench { prover: Prover::new(&mut types, ImlfEquivalence), bot, int, id, a, endo });
}

impl Bench<'_> {
    fn forall(&mut self, flag: Flag, bound: TypeId, body: TypeId) -> TypeId {
        self.prover.forall(Binding { name: None, flag, bound }, body)
    }

    fn step(&mut self, rule: Rule, relation: Relation, ends: [TypeId; 2]) -> ProofId {
        self.prover.add(rule, relation, ends, &[])
    }

    fn allows(
        &mut self,
        rule: Rule,
        relation: Relation,
        ends: [TypeId; 2],
        premises: &[ProofId],
    ) -> bool {
        let proof = self.prover.add(rule, relation, ends, premises);
        self.prover.verify(proof, relation, ends)
    }

    fn assume(&mut self, flag: Flag, bound: TypeId) {
        self.prover.bindings.push(Binding { name: None, flag, bound });
    }
}

#[test]
fn subst_needs_its_variable_not_exposed() {
    with_bench(|b| {
        let ends = [b.forall(Flexible, b.id, b.endo), b.prover.types.arrow(b.id, b.id)];
        assert!(b.allows(Rule::Substitute, ImlfInstance, ends, &[]));
        assert!(!b.allows(Rule::Substitute, ImlfEquivalence, ends, &[]));

        // Section 3.3: this would take `forall (a >= Id). a -> a` back from its own instance.
        let exposed = b.forall(Flexible, b.a, b.endo);
        let ends = [b.forall(Flexible, b.id, exposed), b.forall(Flexible, b.id, b.endo)];
        assert!(!b.allows(Rule::Substitute, ImlfInstance, ends, &[]));
    });
}

#[test]
fn free_var_and_commute() {
    with_bench(|b| {
        let (unused, bare) = (b.forall(Flexible, b.id, b.int), b.forall(Flexible, b.id, b.a));
        assert!(b.allows(Rule::Free, ImlfEquivalence, [unused, b.int], &[]));
        assert!(!b.allows(Rule::Free, ImlfEquivalence, [b.id, b.endo], &[]));
        assert!(b.allows(Rule::Var, EmlfEquivalence, [bare, b.id], &[]));
        assert!(!b.allows(Rule::Var, EmlfEquivalence, [unused, b.id], &[]));

        let (bot, id, endo) = (b.bot, b.id, b.endo);
        let mut two = |first, second| {
            let inner = b.forall(Flexible, second, b.int);
            b.forall(Flexible, first, inner)
        };
        let ends = [two(bot, id), two(id, bot), two(bot, endo), two(endo, bot)];
        assert!(b.allows(Rule::Commute, ImlfEquivalence, [ends[0], ends[1]], &[]));
        assert!(!b.allows(Rule::Commute, ImlfEquivalence, [ends[2], ends[3]], &[]));
    });
}

#[test]
fn only_a_bound_without_instances_is_inlined() {
    with_bench(|b| {
        let arrow = b.prover.types.arrow(b.id, b.id);
        for (bound, implicit, explicit) in
            [(b.int, true, true), (arrow, true, false), (b.id, false, false)]
        {
            b.assume(Flexible, bound);
            assert_eq!(
                b.allows(Rule::Inline(Index(0)), ImlfEquivalence, [b.a, bound], &[]),
                implicit
            );
            assert_eq!(
                b.allows(Rule::Inline(Index(0)), EmlfEquivalence, [b.a, bound], &[]),
                explicit
            );
        }
        let inert = b.forall(Rigid, b.id, b.endo);
        for (bound, allowed) in [(inert, true), (b.id, false)] {
            let ends = [Flexible, Rigid].map(|flag| b.forall(flag, bound, b.endo));
            assert_eq!(b.allows(Rule::Inert, EmlfEquivalence, ends, &[]), allowed);
        }
    });
}

#[test]
fn bot_and_hyp() {
    with_bench(|b| {
        assert!(b.allows(Rule::Bottom, EmlfInstance, [b.bot, b.int], &[]));
        assert!(!b.allows(Rule::Bottom, EmlfAbstraction, [b.bot, b.int], &[]));
        assert!(!b.allows(Rule::Bottom, ImlfInstance, [b.id, b.int], &[]));
        assert!(!b.allows(Rule::Hypothesis, ImlfInstance, [b.id, b.a], &[]));
        b.assume(Flexible, b.id);
        assert!(b.allows(Rule::Hypothesis, ImlfInstance, [b.id, b.a], &[]));
        assert!(!b.allows(Rule::Hypothesis, ImlfInstance, [b.int, b.a], &[]));
        assert!(!b.allows(Rule::Hypothesis, EmlfAbstraction, [b.id, b.a], &[]));
        b.assume(Rigid, b.id);
        assert!(b.allows(Rule::Hypothesis, EmlfAbstraction, [b.id, b.a], &[]));
        assert!(!b.allows(Rule::Hypothesis, EmlfProtectedAbstraction, [b.id, b.a], &[]));
    });
}

#[test]
fn instance_is_not_congruent_under_a_constructor_or_a_rigid_bound() {
    with_bench(|b| {
        let premise = b.step(Rule::Bottom, ImlfInstance, [b.bot, b.int]);
        let lists = [b.bot, b.int].map(|ty| b.prover.types.list(ty));
        assert!(!b.allows(Rule::Arguments, ImlfInstance, lists, &[premise]));
        assert!(!b.allows(Rule::Symmetric, ImlfInstance, [b.int, b.bot], &[premise]));
        assert!(!b.allows(Rule::Included, ImlfEquivalence, [b.bot, b.int], &[premise]));
        assert!(!b.allows(Rule::Transitive, ImlfInstance, [b.bot, b.int], &[premise, premise]));
        assert!(!b.allows(Rule::Reflexive, ImlfEquivalence, [b.bot, b.int], &[]));

        let premise = b.step(Rule::Bottom, EmlfInstance, [b.bot, b.int]);
        for (flag, allowed) in [(Flexible, true), (Rigid, false)] {
            let ends = [b.bot, b.int].map(|bound| b.forall(flag, bound, b.endo));
            assert_eq!(b.allows(Rule::Left, EmlfInstance, ends, &[premise]), allowed);
        }
        let ends = [b.forall(Flexible, b.id, b.bot), b.forall(Flexible, b.bot, b.int)];
        assert!(!b.allows(Rule::Right, EmlfInstance, ends, &[premise]));
    });
}

/// Section 4.2: abstraction is protected only by a rigid bound that is truly in a context.
#[test]
fn sharp_left_needs_a_body_that_is_no_variable() {
    with_bench(|b| {
        b.assume(Rigid, b.id);
        let premise = b.step(Rule::Hypothesis, EmlfAbstraction, [b.id, b.a]);
        for (flag, body, allowed) in
            [(Rigid, b.endo, true), (Rigid, b.a, false), (Flexible, b.endo, false)]
        {
            let ends = [b.id, b.a].map(|bound| b.forall(flag, bound, body));
            assert_eq!(b.allows(Rule::Left, EmlfProtectedAbstraction, ends, &[premise]), allowed);
        }
    });
}
