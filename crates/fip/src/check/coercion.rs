//! The judgment `Γ ⊢ G : τ ▷ σ` (Figure 5).
//!
//! What the context knows of the two ends only stands in for missing superscripts. The ends that
//! a rule gives are always compared with those that its user needs.

use retype_kernel::check::Sort;
use retype_kernel::{Code, Diagnostic, Term, TermId, Terms, Type, TypeId, grow};
use rustc_hash::FxHashMap;

use super::{Cx, compose, retype};
use crate::{Coercion, Context, ITerm, IType};

/// The domain and the codomain, where the context knows them.
type Known = [Option<TypeId>; 2];

type Ends = [TypeId; 2];

#[derive(Default)]
pub(super) struct Judgment {
    determined: FxHashMap<(TermId, [bool; 2]), bool>,
}

impl Judgment {
    /// `Γ ⊢ id : ? ▷ ?`
    pub(super) fn ends(&mut self, cx: &mut Cx<'_>, id: TermId, known: Known) -> Option<Ends> {
        cx.within_limits(id)?;
        let ends = match Coercion::at(cx.terms, id) {
            Some(coercion) => grow(|| self.rule(cx, id, coercion, known))?,
            None => variable(cx, id)?,
        };
        cx.record(id, ends);
        Some(ends)
    }

    fn rule(
        &mut self,
        cx: &mut Cx<'_>,
        id: TermId,
        coercion: Coercion,
        known: Known,
    ) -> Option<Ends> {
        let [from, to] = known;
        match coercion {
            // COERDOT: ◇^τ : τ ▷ τ
            Coercion::Identity(ty) => Some([superscript(cx, id, ty.or(from).or(to), "<>")?; 2]),
            // COERTOP: Top^τ : τ ▷ ⊤
            Coercion::Top(ty) => {
                Some([superscript(cx, id, ty.or(from), "Top")?, cx.types.add_own(IType::Top)])
            }
            // COERDIST: Q (τ → σ) ▷ τ → Q σ, if τ is well formed outside Q; Q (τ × σ) ▷ Q τ × Q σ
            Coercion::Dist(ty) => {
                let from = ty.or(from).or_else(|| IType::undistributed(&mut cx.types, to?));
                let from = superscript(cx, id, from, "Dist")?;
                let to = IType::distributed(&mut cx.types, from).or_else(|| {
                    let needed = "a quantifier over a pair, or over an arrow whose domain does not mention its variable";
                    misfit(cx, id, needed, from)
                });
                Some([from, to?])
            }
            // COERARROW: G₁ : τ₁ ▷ τ₁'  and  G₂ : τ₂ ▷ τ₂'  ⟹  G₁ → G₂ : (τ₁' → τ₂) ▷ (τ₁ → τ₂')
            Coercion::Arrow(left, ty, right) => {
                let [[old_param, old_result], [new_param, new_result]] =
                    parts(cx, id, known, true)?;
                let params = self.ends(cx, left, [ty.or(new_param), old_param]);
                let ([new_param, old_param], [old_result, new_result]) =
                    params.zip(self.ends(cx, right, [old_result, new_result]))?;
                compose(cx, left, new_param, id, ty.unwrap_or(new_param));
                Some([cx.types.arrow(old_param, old_result), cx.types.arrow(new_param, new_result)])
            }
            // COERPAIR: G₁ : τ₁ ▷ τ₁'  and  G₂ : τ₂ ▷ τ₂'  ⟹  G₁ × G₂ : (τ₁ × τ₂) ▷ (τ₁' × τ₂')
            Coercion::Pair(left, right) => {
                let [old, new] = parts(cx, id, known, false)?;
                let first = self.ends(cx, left, [old[0], new[0]]);
                let (first, second) = first.zip(self.ends(cx, right, [old[1], new[1]]))?;
                Some([0, 1].map(|end| cx.types.add(Type::Pair(first[end], second[end]))))
            }
            // COERCOER: G : τ ▷ σ  and  G' : ρ ▷ τ  ⟹  G⟨G'⟩ : ρ ▷ σ
            Coercion::Retype(Context::Coerce(outer), inner) => {
                let (first, second);
                if self.is_determined(cx.terms, inner, [from.is_some(), false]) {
                    first = self.ends(cx, inner, [from, None])?;
                    second = self.ends(cx, outer, [Some(first[1]), to])?;
                } else {
                    second = self.ends(cx, outer, [None, to])?;
                    first = self.ends(cx, inner, [from, Some(second[0])])?;
                }
                compose(cx, outer, second[0], inner, first[1]);
                Some([first[0], second[1]])
            }
            // The other five are the rules for terms, on the codomain. The domain must be well
            // formed outside the context.
            Coercion::Retype(context, inner) => {
                let bound = context.binders().types;
                let body = to.and_then(|to| cx.types.own(to)?.body());
                let body = body.filter(|body| context.is_abstraction() && body.1 == bound);
                let known = [from.map(|ty| cx.types.shift(ty, bound)), body.map(|body| body.0)];
                let mut domain = None;
                let to = retype(cx, id, context, inner, |cx| {
                    let [from, to] = self.ends(cx, inner, known)?;
                    domain = cx.types.unshift(from, bound).or_else(|| escapes(cx, id, from));
                    Some(to)
                });
                Some([domain?, to?])
            }
        }
    }

    /// Whether `id` has all the superscripts that it needs, where the ends in `known` are known.
    fn is_determined(&mut self, terms: &Terms<ITerm>, id: TermId, known: [bool; 2]) -> bool {
        if let Some(&answer) = self.determined.get(&(id, known)) {
            return answer;
        }
        let [from, to] = known;
        let mut holds = |id, known| grow(|| self.is_determined(terms, id, known));
        let answer = Coercion::at(terms, id).is_none_or(|coercion| match coercion {
            Coercion::Identity(ty) | Coercion::Dist(ty) => ty.is_some() || from || to,
            Coercion::Top(ty) => ty.is_some() || from,
            Coercion::Arrow(left, ty, right) => {
                holds(left, [ty.is_some() || to, from]) && holds(right, known)
            }
            Coercion::Pair(left, right) => holds(left, known) && holds(right, known),
            Coercion::Retype(Context::Coerce(outer), inner) => match holds(inner, [from, false]) {
                true => holds(outer, [true, to]),
                false => holds(outer, [false, to]) && holds(inner, [from, true]),
            },
            Coercion::Retype(context, inner) => {
                holds(inner, [from, to && context.is_abstraction()])
            }
        });
        self.determined.insert((id, known), answer);
        answer
    }
}

/// COERVAR: c : φ ∈ Γ  ⟹  Γ ⊢ c : φ
fn variable(cx: &mut Cx<'_>, id: TermId) -> Option<Ends> {
    if let Term::Var(index) = cx.terms[id]
        && let (Sort::Coercion, Some(entry)) = cx.variable(index)
        && let Type::Arrow(from, to) = cx.types[entry]
    {
        return Some([from, to]);
    }
    cx.reject(Diagnostic::new(
        Code::WrongSort,
        cx.terms.span(id),
        "expected a coercion, found a term",
    ))
}

fn superscript(cx: &mut Cx<'_>, id: TermId, ty: Option<TypeId>, name: &str) -> Option<TypeId> {
    ty.or_else(|| {
        let message = "cannot tell what type this coercion takes";
        let error = Diagnostic::new(Code::MissingType, cx.terms.span(id), message);
        cx.reject(error.with_help(format!("write it as a superscript: `{name}^T`")))
    })
}

/// The two sides of each known end, which must be an arrow or else a pair.
fn parts(cx: &mut Cx<'_>, id: TermId, known: Known, is_arrow: bool) -> Option<[Known; 2]> {
    let mut sides = |end: Option<TypeId>| match end.map(|ty| (ty, &cx.types[ty])) {
        None => Some([None; 2]),
        Some((_, &Type::Arrow(left, right))) if is_arrow => Some([Some(left), Some(right)]),
        Some((_, &Type::Pair(left, right))) if !is_arrow => Some([Some(left), Some(right)]),
        Some((ty, _)) => {
            misfit(cx, id, if is_arrow { "a function type" } else { "a pair type" }, ty)
        }
    };
    Some([sides(known[0])?, sides(known[1])?])
}

fn misfit<T>(cx: &mut Cx<'_>, id: TermId, needed: &str, found: TypeId) -> Option<T> {
    let message = format!("this coercion does not fit `{}`", cx.show(found));
    let error = Diagnostic::new(Code::BadInstantiation, cx.terms.span(id), message);
    cx.reject(error.with_label(format!("it needs {needed}")))
}

fn escapes(cx: &mut Cx<'_>, id: TermId, domain: TypeId) -> Option<TypeId> {
    let message = format!(
        "this variable would escape in `{}`, the type that the coercion takes",
        cx.show(domain)
    );
    let error = Diagnostic::new(Code::Escape, cx.terms.meta(id).detail, message);
    cx.reject(error.with_note("only the result of a coercion that abstracts is polymorphic"))
}
