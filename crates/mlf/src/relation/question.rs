//! Two types under a prefix, and what can be asked about them.

use retype_kernel::print::Style;
use retype_kernel::{
    Code, Diagnostic, Limit, Limits, Name, Span, Standalone, Type, TypeId, Types, grow,
};
use retype_mlf_graph::{Flag, MlfType, normal_form};

use super::derive::Cause;
use super::{Binding, Prover, Relation, split};

/// Whether a relation holds, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// Whether it holds.
    pub holds: bool,
    /// The derivation, each conclusion above its indented premises, or else the reason why not.
    pub explanation: String,
}

/// Two types under a prefix.
#[derive(Clone, Debug)]
pub struct Question {
    pub(super) types: Types<MlfType>,
    pub(super) prefix: Vec<Binding>,
    pub(super) ends: [TypeId; 2],
}

impl Question {
    /// The question about `S` and `T` under `Q`, written as the closed type `forall Q. S -> T`.
    pub fn new(packed: &Standalone<MlfType>) -> Option<Self> {
        let (types, mut ty, mut prefix) = (packed.types().clone(), packed.root(), Vec::new());
        while let Some((binding, body)) = split(&types, ty) {
            prefix.push(binding);
            ty = body;
        }
        let Type::Arrow(from, to) = types[ty] else { return None };
        Some(Self { types, prefix, ends: [from, to] })
    }

    /// Decides whether the first type is in `relation` to the second.
    ///
    /// iMLF is asked about the projections of the types, in which rigid bounds are inlined.
    ///
    /// # Errors
    /// If a limit is passed, or the derivation that was found fails its check.
    pub fn decide(&self, relation: Relation, style: Style) -> Result<Answer, Diagnostic> {
        let error = |limit| style.limits.error(limit, Span::ITEM);
        let sizes = self
            .prefix
            .iter()
            .map(|binding| binding.bound)
            .chain(self.ends)
            .map(|ty| self.types.tree_size(ty) as usize);
        if style.limits.exceeded(Limit::TypeSize, sizes.sum()) {
            return Err(error(Limit::TypeSize));
        }
        let question = if relation.is_implicit() {
            self.clone().projected(style.limits)
        } else {
            Some(self.clone().with_rigid_bounds())
        };
        let Self { mut types, prefix, ends } = question.ok_or_else(|| error(Limit::TypeSize))?;
        let mut prover = Prover::new(&mut types, relation.equivalence());
        prefix.into_iter().for_each(|binding| prover.assume(binding));

        let [(from, there), (to, back)] = ends.map(|ty| prover.normalize_under_prefix(ty));
        let middle = match relation.is_equivalence() && !prover.types.equal(from, to) {
            true => prover.refute(Cause::NotEquivalent, from, to),
            false => prover.derive(relation, from, to),
        };
        let middle = match middle {
            Ok(middle) => middle,
            Err(refutation) => {
                return Ok(Answer {
                    holds: false,
                    explanation: prover.show_refutation(&refutation),
                });
            }
        };
        let back = back.map(|proof| prover.reversed(proof));
        let proof = prover
            .chain(relation, &[there, middle, back])
            .unwrap_or_else(|| prover.reflexive(relation, ends[0]));
        if !prover.verify(proof, relation, ends) {
            return Err(Diagnostic::new(
                Code::Internal,
                Span::ITEM,
                "the derivation that was found fails its check",
            ));
        }
        Ok(Answer {
            holds: true,
            explanation: prover.show_proof(proof, style).ok_or_else(|| error(Limit::Output))?,
        })
    }

    /// The same question in iMLF's types (Definitions 4.2.8 and 4.2.10).
    fn projected(mut self, limits: Limits) -> Option<Self> {
        if !self.types.iter().any(|ty| matches!(ty, Type::Own(MlfType::Forall(Flag::Rigid, ..)))) {
            return Some(self);
        }
        // What each variable of the old prefix is under the new one, and the new one's length then.
        let (mut values, mut prefix): (Vec<(TypeId, u32)>, Vec<Binding>) = Default::default();
        // A normal form exposes no variable, so substituting in it is sound.
        let project = |types: &mut Types<MlfType>, ty, values: &[(TypeId, u32)], depth: u32| {
            let normal = normal_form(&types.export(ty), values.len(), limits)?;
            let normal = types.import(&normal);
            Some(types.map_free(normal, 0, |types, index, under| {
                let (value, written_at) = values[values.len() - 1 - index as usize];
                types.shift(value, depth - written_at + under)
            }))
        };
        for binding in std::mem::take(&mut self.prefix) {
            let depth = prefix.len() as u32;
            let normal = normal_form(&self.types.export(binding.bound), values.len(), limits)?;
            let is_trivial = matches!(normal.types()[normal.root()], Type::Var(_));
            let bound = project(&mut self.types, binding.bound, &values, depth)?;
            if binding.flag == Flag::Rigid || is_trivial {
                values.push((bound, depth));
            } else {
                values.push((self.types.var(0), depth + 1));
                prefix.push(Binding { bound, ..binding });
            }
        }
        let [from, to] =
            self.ends.map(|ty| project(&mut self.types, ty, &values, prefix.len() as u32));
        Some(Self { ends: [from?, to?], prefix, ..self })
    }

    /// The same question in eMLF's own grammar, where a constructor holds no quantifier.
    fn with_rigid_bounds(mut self) -> Self {
        let written: Vec<Name> = self.types.binder_names().collect();
        let mut letters = (0..).map(Name::letter).filter(|letter| !written.contains(letter));
        for ty in self.prefix.iter_mut().map(|binding| &mut binding.bound).chain(&mut self.ends) {
            *ty = name_polytypes(&mut self.types, *ty, &mut letters);
        }
        self
    }
}

/// Binds each argument of a constructor that has a quantifier to a rigid variable.
fn name_polytypes(
    types: &mut Types<MlfType>,
    ty: TypeId,
    letters: &mut dyn Iterator<Item = Name>,
) -> TypeId {
    let form = grow(|| types[ty].clone().map(&mut |part, _| name_polytypes(types, part, letters)));
    if matches!(form, Type::Own(_)) {
        return types.add_hinted(form, types.hints(ty));
    }
    let bounds: Vec<TypeId> = form
        .split()
        .1
        .into_iter()
        .map(|(part, _)| part)
        .filter(|&part| types.own(part).is_some())
        .collect();
    let (count, mut left) = (bounds.len() as u32, bounds.len() as u32);
    let body = form.map(&mut |part, _| {
        if types.own(part).is_none() {
            return types.shift(part, count);
        }
        left -= 1;
        types.var(left)
    });
    let names: Vec<Name> = letters.take(bounds.len()).collect();
    let body = types.add(body);
    bounds.into_iter().zip(names).enumerate().rfold(body, |body, (n, (bound, name))| {
        let bound = types.shift(bound, n as u32);
        types.binder(MlfType::Forall(Flag::Rigid, bound, body), Some(name))
    })
}
