//! Instance and abstraction between normal forms.

use retype_kernel::{Index, Name, Type, TypeId, grow};
use retype_mlf_graph::{Flag, MlfType, Unsolved};

use super::{Binding, ProofId, Prover, Relation, Rule, split};

/// Why two types are not related: the comparison that it came down to.
pub(super) struct Refutation {
    pub(super) cause: Cause,
    pub(super) types: [TypeId; 2],
    /// The variables in scope there.
    pub(super) names: Vec<Option<Name>>,
}

#[derive(Clone, Copy)]
pub(super) enum Cause {
    /// The normal forms differ.
    NotEquivalent,
    /// The first has no quantifier left to instantiate.
    Differ,
    /// The same, and it has a variable with a rigid bound.
    Reveals,
    /// The second is a variable with no bound.
    Unconstrained,
    Clash,
    Escape,
    /// It would take more than abstraction.
    Instantiates,
}

type Derived = Result<Option<ProofId>, Refutation>;

impl Prover<'_> {
    pub(super) fn refute<T>(
        &self,
        cause: Cause,
        from: TypeId,
        to: TypeId,
    ) -> Result<T, Refutation> {
        Err(Refutation {
            cause,
            types: [from, to],
            names: self.bindings.iter().map(|binding| binding.name).collect(),
        })
    }

    pub(super) fn derive(&mut self, relation: Relation, from: TypeId, to: TypeId) -> Derived {
        if self.types.equal(from, to) {
            return Ok(None);
        }
        if relation.is_instance() && self.types.own(from) == Some(MlfType::Bottom) {
            return Ok(Some(self.add(Rule::Bottom, relation, [from, to], &[])));
        }
        grow(|| match (split(self.types, from), &self.types[to]) {
            (_, &Type::Var(variable)) => self.hypothesis(relation, from, to, variable),
            (Some((binding, body)), _) => {
                // Between types that are not variables, abstraction is under rigid bounds only.
                let relation = if relation == Relation::EmlfAbstraction {
                    Relation::EmlfProtectedAbstraction
                } else {
                    relation
                };
                self.first_quantifier(relation, from, to, binding, body)
            }
            (None, _) => {
                let cause = if self.hides_a_bound(from) { Cause::Reveals } else { Cause::Differ };
                self.refute(cause, from, to)
            }
        })
    }

    /// Whether `ty` has a variable of the prefix that is rigidly bound.
    fn hides_a_bound(&mut self, ty: TypeId) -> bool {
        let mut hides = false;
        self.types.map_free(ty, 0, |types, index, under| {
            hides |= Index(index).of(&self.bindings).flag == Flag::Rigid;
            types.var(index + under)
        });
        hides
    }

    /// Goes to the bound of `variable`, and from there to the variable.
    fn hypothesis(
        &mut self,
        relation: Relation,
        from: TypeId,
        to: TypeId,
        variable: Index,
    ) -> Derived {
        let is_rigid = variable.of(&self.bindings).flag == Flag::Rigid;
        let (bound, normalization) = self.normal_bound(variable);
        if !is_rigid && self.types.own(bound) == Some(MlfType::Bottom) && relation.is_instance() {
            return self.refute(Cause::Unconstrained, from, to);
        }
        if !is_rigid && !relation.is_instance() {
            return self.refute(Cause::Instantiates, from, to);
        }
        let to_bound = self.derive(relation, from, bound)?;
        let written = normalization.map_or(bound, |proof| self.proofs[proof].from);
        let back = normalization.map(|proof| self.reversed(proof));
        let last = self.add(
            Rule::Hypothesis,
            if is_rigid { Relation::EmlfAbstraction } else { relation },
            [written, to],
            &[],
        );
        Ok(self.chain(relation, &[to_bound, back, Some(last)]))
    }

    fn first_quantifier(
        &mut self,
        relation: Relation,
        from: TypeId,
        to: TypeId,
        binding: Binding,
        body: TypeId,
    ) -> Derived {
        let can_eliminate = relation.is_instance() || binding.flag == Flag::Rigid;
        match (self.normal_bounds.solve(self.types, from, 1, to), split(self.types, to)) {
            (Ok(values), _) if can_eliminate => {
                self.eliminate(relation, binding, body, values[0], to)
            }
            (Ok(_), _) => self.refute(Cause::Instantiates, from, to),
            (Err(Unsolved::Clash), _) => self.refute(Cause::Clash, from, to),
            (Err(Unsolved::Escape), None) => self.refute(Cause::Escape, from, to),
            // The variable's value needs a quantifier of `to`, which is put in front, unused.
            (Err(Unsolved::Escape), Some((theirs, rest)))
                if relation.is_instance() || theirs.flag == Flag::Rigid =>
            {
                let shifted = self.types.shift(from, 1);
                let unused = self.forall(theirs, shifted);
                let free = self.add(Rule::Free, self.equivalence, [unused, from], &[]);
                let steps =
                    [Some(self.reversed(free)), self.under(relation, theirs, shifted, rest)?];
                Ok(self.chain(relation, &steps))
            }
            // Abstraction keeps the flexible variables, so these two must be the same one.
            (Err(Unsolved::Escape), Some((theirs, rest))) if binding.flag == Flag::Flexible => {
                let bounds = self.derive(relation, binding.bound, theirs.bound)?;
                let steps = [
                    bounds.map(|proof| self.left(relation, binding, body, proof)),
                    self.under(relation, theirs, body, rest)?,
                ];
                Ok(self.chain(relation, &steps))
            }
            (Err(Unsolved::Escape), Some(_)) => self.refute(Cause::Instantiates, from, to),
        }
    }

    /// Takes the bound of the first variable to `value`, writes that in its place, and goes on.
    fn eliminate(
        &mut self,
        relation: Relation,
        binding: Binding,
        body: TypeId,
        value: TypeId,
        to: TypeId,
    ) -> Derived {
        let (inner, outer) = match binding.flag {
            Flag::Flexible => (relation, relation),
            Flag::Rigid => (Relation::EmlfAbstraction, Relation::EmlfProtectedAbstraction),
        };
        let inside = self.derive(inner, binding.bound, value)?.map(|proof| {
            let proof = self.lift(proof, inner);
            self.left(outer, binding, body, proof)
        });
        let binding = Binding { bound: value, ..binding };
        let (result, substitution) = if relation.is_implicit() {
            let ends = [self.forall(binding, body), self.types.instantiate(body, &[value])];
            (ends[1], Some(self.add(Rule::Substitute, relation, ends, &[])))
        } else {
            self.inline_first(binding, body)
        };
        let rest = self.derive(relation, result, to)?;
        Ok(self.chain(relation, &[inside, substitution, rest]))
    }

    fn under(&mut self, relation: Relation, binding: Binding, from: TypeId, to: TypeId) -> Derived {
        self.bindings.push(binding);
        self.normal_bounds.push(binding.bound);
        let inner = self.derive(relation, from, to);
        self.bindings.pop();
        self.normal_bounds.pop();
        Ok(inner?.map(|proof| self.right(binding, proof)))
    }
}
