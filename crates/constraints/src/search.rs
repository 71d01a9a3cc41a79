//! The search for omitted proofs. It is not trusted: the checker gets whatever it finds.
//!
//! A goal without quantifiers is [decided](first_order). Any other is searched for by the
//! [rules](coercions) and along [chains of hypotheses](chains), with [guessed types](instances).
//!
//! The search goes in rounds, so that a proof needs as little as it can. The first has the hypotheses
//! alone. The second may also add a `mu` or a `fix` to a program that has none, which keeps that program
//! from most translations. The others have the top-level lemmas, and may nest more and more of them.

mod chains;
mod coercions;
mod failure;
mod first_order;
mod heads;
mod instances;
mod propositions;
mod scope;
mod solving;

use retype_kernel::{
    Diagnostic, Environment, Limit, Standalone, Store, Symbol, Term, TermId, TypeId, Types, grow,
};
use rustc_hash::{FxHashMap, FxHashSet};

use self::chains::{Attempt, Chain};
use self::coercions::{Goal, Visit};
use self::first_order::Order;
use self::scope::{Hypothesis, Scope};
use crate::context::Hole;
use crate::judge::Prover;
use crate::types::is_proposition;
use crate::{CType, Constrained, Feature, Proof, Source};

/// A goal is as much work as this many comparisons of the kind that the limit counts.
const COST_OF_A_GOAL: usize = 20;
const COST_OF_AN_EASY_PROOF: u64 = 4000;

/// Searches for the proofs of one definition.
pub(crate) struct Searcher<'a> {
    lemmas: Vec<(Symbol, &'a Standalone<CType>)>,
}

impl<'a> Searcher<'a> {
    /// One that may use the lemmas that `env` offers.
    pub(crate) fn new<V: Source>(env: &'a dyn Environment<Constrained<V>>) -> Self {
        let items = env.offered().into_iter().filter_map(|it| Some((it, env.signature(it)?)));
        let mut lemmas: Vec<_> =
            items.filter(|(_, it)| is_proposition(it.types(), it.root())).collect();
        // Each tool must find the same proof, in whatever order it lists the items.
        lemmas.sort_by_key(|&(symbol, claim)| {
            (claim.types().tree_size(claim.root()), symbol.name.as_str(), symbol.occurrence)
        });
        Self { lemmas }
    }
}

impl<V: Source> Prover<V> for Searcher<'_> {
    #[inline(never)]
    fn propose(
        &self,
        store: &mut Store<Constrained<V>>,
        hole: &Hole<'_>,
    ) -> Result<TermId, Diagnostic> {
        let mut budget = hole.limits.get(Limit::Search);
        // Coherence that rests on an assumption would stop it from being hidden.
        if matches!(store.types.own(hole.goal), Some(CType::Inhabited(_)))
            && V::dialect_with(Feature::Truths).is_some()
        {
            let mut frugal = Search { is_frugal: true, ..Search::new(store, hole, budget) };
            if let Ok(found) = frugal.with_half_the_budget(|it| it.rounds(&self.lemmas)) {
                return Ok(found);
            }
            budget = frugal.budget;
        }
        let mut search = Search::new(store, hole, budget);
        search.rounds(&self.lemmas).map_err(|failure| search.report(failure))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Failure {
    /// The goal has no proof.
    Refuted,
    /// It may have one.
    NotFound,
    /// The search has reached a limit.
    Spent,
}

/// The search for one proof.
struct Search<'a, V: Source> {
    store: &'a mut Store<Constrained<V>>,
    hole: &'a Hole<'a>,
    /// What the search has added to the context of the hole.
    scope: Scope,
    budget: u64,
    /// How many types the store may come to hold.
    most_types: u64,

    /// Whether to do without what `assume` has bound.
    is_frugal: bool,
    /// Whether this round may add recursion, and whether an earlier one could have used it.
    adds_recursion: bool,
    wants_recursion: bool,
    /// The conjuncts of the lemmas, in the rounds that have them.
    lemmas: Vec<Hypothesis>,
    /// How many more lemmas may be applied in a row or within each other, and whether that was too few.
    allowance: usize,
    wants_allowance: bool,
    /// Whether the first guess at the types of a `forall` hypothesis is to make its source the type at hand.
    follows_sources: bool,

    /// The coercions that are being looked for.
    open: FxHashMap<Goal, Visit>,
    /// How many of them are coinduction hypotheses.
    fixes: usize,
    /// The kinds whose coherence is being looked for, which cannot rest on itself.
    inhabiting: FxHashSet<Goal>,
    /// The nearest chain of hypotheses that the goal at hand is a part of.
    chain: Option<Chain>,
    /// The hypotheses that are being applied, outermost first.
    attempts: Vec<Attempt>,
    orders: FxHashMap<TypeId, Order>,
    unfoldings: FxHashMap<TypeId, TypeId>,

    /// For the message: whether a type was guessed, whether a hypothesis that kept needing itself was
    /// given up, and the first comparison to which no rule applied.
    has_guessed: bool,
    has_given_up: bool,
    dead_end: Option<String>,
}

impl<'a, V: Source> Search<'a, V> {
    fn new(store: &'a mut Store<Constrained<V>>, hole: &'a Hole<'a>, budget: u64) -> Self {
        let (scope, lemmas, open, inhabiting, attempts, orders, unfoldings) = Default::default();
        Self {
            store,
            hole,
            scope,
            budget,
            most_types: hole.limits.get(Limit::TypeSize),
            is_frugal: false,
            adds_recursion: false,
            wants_recursion: false,
            lemmas,
            allowance: 0,
            wants_allowance: false,
            follows_sources: false,
            open,
            fixes: 0,
            inhabiting,
            chain: None,
            attempts,
            orders,
            unfoldings,
            has_guessed: false,
            has_given_up: false,
            dead_end: None,
        }
    }

    fn rounds(&mut self, lemmas: &[(Symbol, &Standalone<CType>)]) -> Result<TermId, Failure> {
        if lemmas.is_empty() {
            return self.rounds_without_lemmas();
        }
        match self.with_half_the_budget(Self::rounds_without_lemmas) {
            Err(failure) if failure != Failure::Refuted => self.rounds_with(lemmas).ok_or(failure),
            outcome => outcome,
        }
    }

    fn rounds_without_lemmas(&mut self) -> Result<TermId, Failure> {
        if let Some(found) = self.round() {
            return Ok(found);
        }
        if self.refutes(self.hole.goal) {
            return Err(Failure::Refuted);
        }
        self.adds_recursion = Self::has_fix();
        let found = (self.adds_recursion && self.wants_recursion).then(|| self.round()).flatten();
        found.ok_or(if self.budget == 0 { Failure::Spent } else { Failure::NotFound })
    }

    fn rounds_with(&mut self, lemmas: &[(Symbol, &Standalone<CType>)]) -> Option<TermId> {
        let lemmas = lemmas.iter().rev().map(|&(symbol, claim)| {
            (self.store.add(Term::Global(symbol)), self.store.types.import(claim))
        });
        let lemmas = lemmas.collect();
        let all = self.conjuncts(lemmas);
        // Lemmas that lead nowhere must leave room for the types of the rest of the definition.
        let most_types = self.most_types;
        self.most_types = most_types.midpoint(self.store.types.node_count() as u64);
        let (dead_end, has_guessed) = (self.dead_end.take(), self.has_guessed);
        self.adds_recursion = false;
        // A lemma such as `forall a. a |> forall b. a` fits everywhere, and seldom helps.
        let mut hard = all.clone();
        self.with_half_the_budget(|search| hard.retain(|it| !search.is_easy_scheme(it.1)));
        self.follows_sources = true;
        let found = (!hard.is_empty()).then(|| self.with_half_the_budget(|it| it.deepening(hard)));
        self.follows_sources = false;
        let found = found.flatten().or_else(|| self.deepening(all));
        (self.most_types, self.dead_end, self.has_guessed) = (most_types, dead_end, has_guessed);
        found
    }

    /// Whether `claim` is a `forall` that the search proves in a few steps by itself.
    fn is_easy_scheme(&mut self, claim: TypeId) -> bool {
        let reserve = self.budget.saturating_sub(COST_OF_AN_EASY_PROOF);
        self.budget -= reserve;
        let is_easy = self.is_quantified(claim) && self.prove(claim).is_some();
        self.budget += reserve;
        is_easy
    }

    /// The rounds that apply more and more of `lemmas`.
    fn deepening(&mut self, lemmas: Vec<Hypothesis>) -> Option<TermId> {
        (self.lemmas, self.allowance) = (lemmas, 1);
        loop {
            (self.wants_allowance, self.wants_recursion) = (false, false);
            let mut found = self.round();
            if found.is_none() && self.wants_recursion && Self::has_fix() {
                self.adds_recursion = true;
                found = self.round();
                self.adds_recursion = false;
            }
            if found.is_some() || !self.wants_allowance || self.budget == 0 {
                return found;
            }
            self.allowance = self.allowance.saturating_mul(2);
        }
    }

    /// A proof for the hole, which is a coercion if the goal is one.
    fn round(&mut self) -> Option<TermId> {
        match self.own(self.hole.goal) {
            Some(CType::Coerces(from, to)) => self.coerce(from, to),
            _ => self.prove(self.hole.goal),
        }
    }

    fn has_fix() -> bool {
        V::dialect_with(Feature::Recursion).is_some()
    }

    /// Runs `f` so that, however it ends, half of the budget is left.
    fn with_half_the_budget<R>(&mut self, f: impl FnOnce(&mut Self) -> R) -> R {
        let reserve = self.budget / 2;
        self.budget -= reserve;
        let result = f(self);
        self.budget += reserve;
        result
    }

    /// Pays for one goal, unless the budget is spent.
    fn spend(&mut self) -> Option<()> {
        // Each binder that the search opens adds a hypothesis to go through.
        self.spend_comparisons(COST_OF_A_GOAL * (1 + self.scope.binders.len()))
    }

    fn spend_comparisons(&mut self, count: usize) -> Option<()> {
        // Every loop of the search comes through here, and `grow` lets it be cancelled.
        self.budget = grow(|| self.budget.saturating_sub(count as u64));
        // A goal costs the same whatever its size, and a chain of hypotheses can make ever larger ones.
        if self.has_too_many_types() {
            self.budget = 0;
        }
        (self.budget > 0).then_some(())
    }

    fn has_too_many_types(&self) -> bool {
        self.store.types.node_count() as u64 > self.most_types
    }

    fn types(&mut self) -> &mut Types<CType> {
        &mut self.store.types
    }

    fn own(&self, ty: TypeId) -> Option<CType> {
        self.store.types.own(ty)
    }

    fn equal(&self, a: TypeId, b: TypeId) -> bool {
        self.store.types.equal(a, b)
    }

    fn add(&mut self, proof: Proof) -> TermId {
        proof.add_to(self.store)
    }
}
