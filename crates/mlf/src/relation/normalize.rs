//! Normal forms, by the rules of equivalence.

use retype_kernel::{Index, Type, TypeId, Types, grow};
use retype_mlf_graph::{Flag, MlfType};
use rustc_hash::FxHashSet;

use super::verify::{can_be_inlined, inline, is_inert};
use super::{Binding, ProofId, Prover, Rule, split};

type Rewritten = (TypeId, Option<ProofId>);

impl Prover<'_> {
    /// Extends the prefix by a binding as it was written.
    pub(super) fn assume(&mut self, binding: Binding) {
        let (normal, _) = self.normalize_under_prefix(binding.bound);
        self.normal_bounds.push(normal);
        self.bindings.push(binding);
    }

    /// The bound of `variable` in normal form, and the proof that leads there.
    pub(super) fn normal_bound(&mut self, variable: Index) -> Rewritten {
        let written = self.types.shift(variable.of(&self.bindings).bound, variable.0 + 1);
        let normal = self.normal_bounds.bound(self.types, variable);
        if self.types.equal(written, normal) {
            (normal, None)
        } else {
            grow(|| self.normalize_under_prefix(written))
        }
    }

    /// The normal form of `ty`, in which no variable of the prefix has a bound to inline.
    pub(super) fn normalize_under_prefix(&mut self, mut ty: TypeId) -> Rewritten {
        let mut steps = Vec::new();
        for variable in (0..self.bindings.len() as u32).map(Index) {
            let bound = self.normal_bounds.bound(self.types, variable);
            let inlined = inline(self.types, ty, variable, bound);
            if can_be_inlined(self.types, self.equivalence, bound) && !self.types.equal(inlined, ty)
            {
                let premise = self.normal_bound(variable).1;
                steps.push(Some(self.add(
                    Rule::Inline(variable),
                    self.equivalence,
                    [ty, inlined],
                    premise.as_slice(),
                )));
                ty = inlined;
            }
        }
        let (normal, last) = self.normalize(ty);
        steps.push(last);
        (normal, self.chain(self.equivalence, &steps))
    }

    fn normalize(&mut self, ty: TypeId) -> Rewritten {
        if let Some(&known) = self.normal_forms.get(&ty) {
            return known;
        }
        let result = grow(|| match split(self.types, ty) {
            Some((binding, body)) => self.quantifier(binding, body),
            None => self.constructor(ty),
        });
        self.normal_forms.insert(ty, result);
        result
    }

    fn constructor(&mut self, ty: TypeId) -> Rewritten {
        let mut parts = Vec::new();
        let form = self.types[ty].clone().map(&mut |part, _| {
            parts.push(self.normalize(part));
            parts[parts.len() - 1].0
        });
        if parts.iter().all(|(_, proof)| proof.is_none()) {
            return (ty, None);
        }
        let premises: Vec<_> = parts
            .into_iter()
            .map(|(part, proof)| proof.unwrap_or_else(|| self.reflexive(self.equivalence, part)))
            .collect();
        let normal = self.types.add(form);
        (normal, Some(self.add(Rule::Arguments, self.equivalence, [ty, normal], &premises)))
    }

    fn quantifier(&mut self, written: Binding, body: TypeId) -> Rewritten {
        let (bound, proof) = self.normalize(written.bound);
        let left = proof.map(|proof| self.left(self.equivalence, written, body, proof));
        let binding = Binding { bound, ..written };

        let (normal, first, second) = if can_be_inlined(self.types, self.equivalence, bound) {
            let (inlined, first) = self.inline_first(binding, body);
            let (normal, second) = self.normalize(inlined);
            (normal, first, second)
        } else {
            let (body, proof) = self.normalize(body);
            let first = proof.map(|proof| self.right(binding, proof));
            let (normal, second) = self.settle(binding, body);
            (normal, first, second)
        };
        (normal, self.chain(self.equivalence, &[left, first, second]))
    }

    /// Writes the bound of a quantifier in place of its variable, and drops the quantifier.
    pub(super) fn inline_first(&mut self, binding: Binding, body: TypeId) -> Rewritten {
        let result = self.types.instantiate(body, &[binding.bound]);
        let inlined = self.types.shift(result, 1);
        let under = (!self.types.equal(body, inlined)).then(|| {
            let step = self.add(Rule::Inline(Index(0)), self.equivalence, [body, inlined], &[]);
            self.right(binding, step)
        });
        let unused = self.forall(binding, inlined);
        let free = self.add(Rule::Free, self.equivalence, [unused, result], &[]);
        (result, self.chain(self.equivalence, &[under, Some(free)]))
    }

    /// Normalises a quantifier whose bound and body are normal, and whose bound stays.
    fn settle(&mut self, mut binding: Binding, body: TypeId) -> Rewritten {
        let whole = self.forall(binding, body);
        if let Some(rest) = self.types.unshift(body, 1) {
            return (rest, Some(self.add(Rule::Free, self.equivalence, [whole, rest], &[])));
        }
        if matches!(self.types[body], Type::Var(_)) {
            return (
                binding.bound,
                Some(self.add(Rule::Var, self.equivalence, [whole, binding.bound], &[])),
            );
        }
        let mut stiffened = None;
        if !self.equivalence.is_implicit()
            && binding.flag == Flag::Flexible
            && is_inert(self.types, binding.bound)
        {
            binding.flag = Flag::Rigid;
            let rigid = self.forall(binding, body);
            stiffened = Some(self.add(Rule::Inert, self.equivalence, [whole, rigid], &[]));
        }
        let places = used_before_first(self.types, whole);
        let (normal, sunk) = self.sink(binding, body, places);
        (normal, self.chain(self.equivalence, &[stiffened, sunk]))
    }

    /// Moves a quantifier inwards, past `places` others that do not depend on it.
    fn sink(&mut self, binding: Binding, body: TypeId, places: usize) -> Rewritten {
        let whole = self.forall(binding, body);
        let Some((next, inner, rest)) = commuted(self.types, whole).filter(|_| places > 0) else {
            return (whole, None);
        };
        let swapped = self.forall(inner, rest);
        let swapped = self.forall(next, swapped);
        let first = self.add(Rule::Commute, self.equivalence, [whole, swapped], &[]);
        let (sunk, proof) = grow(|| self.sink(inner, rest, places - 1));
        let second = proof.map(|proof| self.right(next, proof));
        (self.forall(next, sunk), self.chain(self.equivalence, &[Some(first), second]))
    }
}

/// The first two quantifiers of `ty` in the other order, and their body, if they are independent.
pub(super) fn commuted(
    types: &mut Types<MlfType>,
    ty: TypeId,
) -> Option<(Binding, Binding, TypeId)> {
    let (first, rest) = split(types, ty)?;
    let (second, body) = split(types, rest)?;
    let outer = Binding { bound: types.unshift(second.bound, 1)?, ..second };
    let inner = Binding { bound: types.shift(first.bound, 1), ..first };
    let body = types.map_free(body, 0, |types, index, under| {
        types.var(under + if index < 2 { 1 - index } else { index })
    });
    Some((outer, inner, body))
}

/// How many of the quantifiers at the top of `ty` a post-order walk finishes before the first.
fn used_before_first(types: &Types<MlfType>, ty: TypeId) -> usize {
    let mut walk =
        Walk { types, variables: Vec::new(), seen: FxHashSet::default(), finished: Vec::new() };
    walk.visit(ty, None);
    let at_top = std::iter::successors(split(types, ty), |&(_, body)| split(types, body)).count();
    walk.finished
        .iter()
        .take_while(|&&variable| variable != 0)
        .filter(|&&variable| variable < at_top)
        .count()
}

/// A scope is its innermost variable, as a position in `variables`.
struct Walk<'a> {
    types: &'a Types<MlfType>,
    /// Each variable's bound, until it is visited, and the scope around it.
    variables: Vec<(Option<TypeId>, Option<usize>)>,
    seen: FxHashSet<(TypeId, Option<usize>)>,
    finished: Vec<usize>,
}

impl Walk<'_> {
    fn visit(&mut self, ty: TypeId, scope: Option<usize>) {
        if !self.seen.insert((ty, scope)) {
            return;
        }
        grow(|| match self.types[ty] {
            Type::Var(index) => {
                let variable = std::iter::successors(scope, |&inner| self.variables[inner].1)
                    .nth(index.0 as usize);
                if let Some(variable) = variable
                    && let Some(bound) = self.variables[variable].0.take()
                {
                    self.visit(bound, self.variables[variable].1);
                    self.finished.push(variable);
                }
            }
            Type::Own(MlfType::Forall(_, bound, body)) => {
                self.variables.push((Some(bound), scope));
                self.visit(body, Some(self.variables.len() - 1));
            }
            ref other => other.split().1.into_iter().for_each(|(part, _)| self.visit(part, scope)),
        });
    }
}
