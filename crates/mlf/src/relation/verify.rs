//! The rules of Figures 5 to 7 and 9 to 12, as a checker of proofs.

use retype_kernel::{Index, Type, TypeId, Types, grow};
use retype_mlf_graph::{Flag, MlfType, Shape, Shapes};

use super::normalize::commuted;
use super::{Binding, Proof, ProofId, Prover, Relation, Rule, split};

impl Prover<'_> {
    /// Whether `proof` shows that `ends` are in `relation`, under the prefix.
    pub(super) fn verify(&mut self, proof: ProofId, relation: Relation, ends: [TypeId; 2]) -> bool {
        let proof = self.proofs[proof].clone();
        proof.relation == relation
            && self.types.equal(proof.from, ends[0])
            && self.types.equal(proof.to, ends[1])
            && grow(|| self.follows(&proof)) == Some(true)
    }

    fn follows(&mut self, proof: &Proof) -> Option<bool> {
        let &Proof { rule, relation, from, to, ref premises } = proof;
        Some(match (rule, &premises[..]) {
            (Rule::Reflexive, []) => relation.is_equivalence() && self.types.equal(from, to),
            (Rule::Symmetric, &[premise]) => {
                relation.is_equivalence() && self.verify(premise, relation, [to, from])
            }
            (Rule::Transitive, _) => {
                let reached = premises.iter().try_fold(from, |here, &link| {
                    let next = self.proofs[link].to;
                    self.verify(link, relation, [here, next]).then_some(next)
                });
                self.types.equal(reached?, to)
            }
            // iIns-Equiv, eAbs-Equiv, eAbs-Sharp and eIns-Abstract
            (Rule::Included, &[premise]) => {
                let smaller = self.proofs[premise].relation;
                smaller.larger() == Some(relation) && self.verify(premise, smaller, [from, to])
            }
            // Con-AllLeft, eCon-FlexLeft and eAbs-SharpLeft
            (Rule::Left, &[premise]) => {
                let ((ours, body), (theirs, their_body)) =
                    (split(self.types, from)?, split(self.types, to)?);
                let inner = match (relation, ours.flag) {
                    (Relation::EmlfAbstraction, _) | (Relation::EmlfInstance, Flag::Rigid) => {
                        return None;
                    }
                    (Relation::EmlfProtectedAbstraction, Flag::Rigid)
                        if !has_variable_head(self.types, body) =>
                    {
                        Relation::EmlfAbstraction
                    }
                    _ => relation,
                };
                ours.flag == theirs.flag
                    && self.types.equal(body, their_body)
                    && self.verify(premise, inner, [ours.bound, theirs.bound])
            }
            // Con-AllRight
            (Rule::Right, &[premise]) => {
                let ((ours, body), (theirs, their_body)) =
                    (split(self.types, from)?, split(self.types, to)?);
                self.bindings.push(ours);
                let holds = self.verify(premise, relation, [body, their_body]);
                self.bindings.pop();
                holds && ours.flag == theirs.flag && self.types.equal(ours.bound, theirs.bound)
            }
            // iCon-Arrow, for every constructor
            (Rule::Arguments, _) => {
                let ((shape, ours), (their_shape, theirs)) =
                    (self.types[from].split(), self.types[to].split());
                let is_constructor = shape == their_shape
                    && !matches!(shape, Type::Own(_))
                    && premises.len() == ours.len();
                let mut pairs = premises.iter().zip(ours.into_iter().zip(theirs));
                relation == Relation::ImlfEquivalence
                    && is_constructor
                    && pairs.all(|(&premise, (a, b))| self.verify(premise, relation, [a.0, b.0]))
            }
            // iEqu-Inert and eEqu-Mono: (α ◇ σ) ∈ Q and σ ≡ τ  ⟹  σ' ≡ σ'[τ/α]
            (Rule::Inline(variable), [] | [_]) => {
                let (_, bound) = self.lookup(variable)?;
                let value = premises.first().map_or(bound, |&premise| self.proofs[premise].to);
                let result = inline(self.types, from, variable, value);
                relation.is_equivalence()
                    && can_be_inlined(self.types, relation, value)
                    && self.types.equal(result, to)
                    && premises
                        .iter()
                        .all(|&premise| self.verify(premise, relation, [bound, value]))
            }
            // iIns-Hyp, eIns-Hyp and eAbs-Hyp: (α ◇ σ) ∈ Q  ⟹  σ R α
            (Rule::Hypothesis, []) => {
                let Type::Var(variable) = self.types[to] else { return None };
                let (flag, bound) = self.lookup(variable)?;
                let fits = if flag == Flag::Rigid {
                    relation == Relation::EmlfAbstraction
                } else {
                    relation.is_instance()
                };
                fits && self.types.equal(from, bound)
            }
            // Ins-Bot: ⊥ ≤ σ
            (Rule::Bottom, []) => {
                relation.is_instance() && self.types.own(from) == Some(MlfType::Bottom)
            }
            (_, []) => {
                let result = self.rewritten(rule, relation, from)?;
                self.types.equal(result, to)
            }
            _ => false,
        })
    }

    /// What an axiom about the first quantifier of `ty` makes of it, if it applies.
    fn rewritten(&mut self, rule: Rule, relation: Relation, ty: TypeId) -> Option<TypeId> {
        let (binding, body) = split(self.types, ty)?;
        match rule {
            // iIns-Subst: α not exposed in σ  ⟹  ∀(α ≥ τ) σ ≤ σ[τ/α]
            Rule::Substitute
                if relation == Relation::ImlfInstance && !is_exposed(self.types, body, 0) =>
            {
                Some(self.types.instantiate(body, &[binding.bound]))
            }
            _ if !relation.is_equivalence() => None,
            // Equ-Comm: independent quantifiers commute
            Rule::Commute => {
                let (outer, inner, body) = commuted(self.types, ty)?;
                let body = self.forall(inner, body);
                Some(self.forall(outer, body))
            }
            // Equ-Free: α ∉ ftv(σ')  ⟹  ∀(α ◇ σ) σ' ≡ σ'
            Rule::Free => self.types.unshift(body, 1),
            // Equ-Var: ∀(α ◇ σ) α ≡ σ
            Rule::Var if self.types[body] == Type::Var(Index(0)) => Some(binding.bound),
            // eEqu-Inert: σ inert  ⟹  ∀(α ≥ σ) σ' ≡ ∀(α = σ) σ'
            Rule::Inert if !relation.is_implicit() && is_inert(self.types, binding.bound) => {
                Some(self.forall(Binding { flag: Flag::Rigid, ..binding }, body))
            }
            _ => None,
        }
    }

    fn lookup(&mut self, variable: Index) -> Option<(Flag, TypeId)> {
        let binding = self.bindings.iter().rev().nth(variable.0 as usize)?;
        Some((binding.flag, self.types.shift(binding.bound, variable.0 + 1)))
    }
}

/// Whether a variable with this bound is only a name for it: in iMLF if the bound is a variable or
/// a constructor, and in eMLF if it has no quantifier at all.
pub(super) fn can_be_inlined(types: &Types<MlfType>, relation: Relation, bound: TypeId) -> bool {
    types.own(bound).is_none()
        && (relation.is_implicit() || Shapes::default().of(types, bound) == Shape::Mono)
}

/// `ty[value/variable]`, with the variable still in scope.
pub(super) fn inline(
    types: &mut Types<MlfType>,
    ty: TypeId,
    variable: Index,
    value: TypeId,
) -> TypeId {
    types.map_free(ty, 0, |types, index, under| {
        if index == variable.0 { types.shift(value, under) } else { types.var(index + under) }
    })
}

/// eMLF's inert types: a constructor under rigid quantifiers alone.
pub(super) fn is_inert(types: &Types<MlfType>, mut ty: TypeId) -> bool {
    while let Some((Binding { flag: Flag::Rigid, .. }, body)) = split(types, ty) {
        ty = body;
    }
    !matches!(types[ty], Type::Var(_) | Type::Own(_))
}

/// Whether a variable can be reached without crossing a constructor (Definition 3.3.6).
fn is_exposed(types: &Types<MlfType>, ty: TypeId, variable: u32) -> bool {
    match split(types, ty) {
        Some((binding, body)) => grow(|| {
            is_exposed(types, binding.bound, variable) || is_exposed(types, body, variable + 1)
        }),
        None => types[ty] == Type::Var(Index(variable)),
    }
}

/// Whether `ty` is equivalent to a variable (Definition 4.2.3).
fn has_variable_head(types: &Types<MlfType>, ty: TypeId) -> bool {
    fn head(types: &Types<MlfType>, ty: TypeId) -> Option<u32> {
        match (split(types, ty), &types[ty]) {
            (Some((binding, body)), _) => {
                grow(|| head(types, body)?.checked_sub(1).or_else(|| head(types, binding.bound)))
            }
            (None, Type::Var(index)) => Some(index.0),
            (None, _) => None,
        }
    }
    head(types, ty).is_some()
}

#[cfg(test)]
mod tests;
