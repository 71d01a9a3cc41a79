//! The three judgments of Figure 2: terms `Γ; ⊢t`, coercions `Γ; ⊢c` and linear terms `Γ; z ⊢ℓ`.
//!
//! Five rules serve both the term and the linear judgment, and take `L` to say which.

use retype_kernel::check::{Checker, Rules, Sort};
use retype_kernel::{Code, Diagnostic, Index, Label, Span, Term, TermId, Type, TypeId, grow};

use crate::{CTerm, CType, CoercionType, Fc};

type Cx<'a> = Checker<'a, Fc>;

/// The linear environment `L`: nothing, or the one variable that a coercion must return.
type Linear = Option<Index>;

impl Rules for Fc {
    fn check(cx: &mut Cx<'_>, term: TermId, own: &CTerm) -> Option<TypeId> {
        shared_rule(cx, None, term, *own)
    }
}

/// `Γ; L ⊢ term : ?`
fn judge(cx: &mut Cx<'_>, linear: Linear, term: TermId) -> Option<TypeId> {
    let Some(variable) = linear else { return cx.term(term) };
    cx.within_limits(term)?;
    let ty = match cx.terms[term] {
        // LAX: Γ; z : τ ⊢ℓ z : τ
        Term::Var(index) if index == variable => cx.variable(index).1,
        Term::Own(own) => grow(|| shared_rule(cx, linear, term, own)),
        _ => {
            let error = wrong_sort(cx.terms.span(term), "a coercion must return its own parameter");
            let note = "the body of `fun^l` is its parameter under `/\\`, `[T]`, `fun^c`, `<|` and `|>` alone";
            cx.reject(error.with_label("this is not that parameter").with_note(note))
        }
    };
    cx.keep(term, ty)
}

fn shared_rule(cx: &mut Cx<'_>, linear: Linear, term: TermId, own: CTerm) -> Option<TypeId> {
    let terms = cx.terms;
    match own {
        // GEN: Γ; L ⊢ a : σ, with α fresh  ⟹  Γ; L ⊢ Λα. a : ∀α. σ
        CTerm::TypeLam(body) => cx.generalize(term, |cx| judge(cx, linear, body)),
        // INST: Γ; L ⊢ a : ∀α. σ  ⟹  Γ; L ⊢ a [τ] : σ[α ← τ]
        CTerm::TypeApp(function, arg) => {
            let ty = judge(cx, linear, function)?;
            match cx.types.own(ty) {
                Some(CType::Forall(body)) => Some(cx.types.instantiate(body, &[arg])),
                _ => cx.not_polymorphic(function, ty),
            }
        }
        // CABS: Γ, x : σ ⊸ α; L ⊢ a : τ  ⟹  Γ; L ⊢ λᶜx. a : (σ ⊸ α) → τ
        CTerm::CoercionLam(param, body) => {
            if !matches!(cx.types[param.to], Type::Var(_)) {
                let message = format!(
                    "a coercion variable must end in a type variable, not `{}`",
                    cx.show(param.to)
                );
                let error =
                    Diagnostic::new(Code::CoercionVariable, terms.meta(term).detail, message);
                return cx.reject(
                    error.with_note("otherwise it could stand between a function and its argument"),
                );
            }
            let entry = cx.types.arrow(param.from, param.to);
            let linear = linear.map(|index| Index(index.0 + 1));
            let result = cx.bind(Sort::Coercion, Some(entry), |cx| judge(cx, linear, body))?;
            Some(cx.types.add_own(CType::CoercionArrow(param, result)))
        }
        // CAPP: Γ; L ⊢ a : κ → σ  and  Γ; ⊢c b : κ  ⟹  Γ; L ⊢ a ◁ b : σ
        CTerm::CoercionApp(function, arg) => {
            let (ty, found) = (judge(cx, linear, function), coercion(cx, arg));
            let Some(CType::CoercionArrow(param, result)) = cx.types.own(ty?) else {
                let message =
                    format!("expected a term that takes a coercion, found `{}`", cx.show(ty?));
                return cx.reject(Diagnostic::new(
                    Code::BadInstantiation,
                    terms.span(function),
                    message,
                ));
            };
            let found = found?;
            if !cx.types.equal(param.from, found.from) || !cx.types.equal(param.to, found.to) {
                let (expected, found) = (show(cx, param), show(cx, found));
                let why =
                    Label::new(terms.span(function), format!("this takes a coercion `{expected}`"));
                return cx.reject(
                    Diagnostic::mismatch(terms.span(arg), &expected, &found).with_secondary(why),
                );
            }
            Some(result)
        }
        // LAPP: Γ; ⊢c a : σ₁ ⊸ σ₂  and  Γ; L ⊢ b : σ₁  ⟹  Γ; L ⊢ a ▷ b : σ₂
        CTerm::LinearApp(function, arg) => {
            let (ty, found) = (coercion(cx, function), judge(cx, linear, arg));
            let why =
                |ty: &str| Label::new(terms.span(function), format!("this coercion takes `{ty}`"));
            cx.agree(arg, ty?.from, found?, why);
            Some(ty?.to)
        }
        CTerm::LinearLam(..) => {
            let error = wrong_sort(terms.span(term), "expected a term, found a coercion");
            cx.reject(error.with_help("a coercion stands only left of `|>` or right of `<|`"))
        }
    }
}

/// `Γ; ⊢c term : ?`
fn coercion(cx: &mut Cx<'_>, term: TermId) -> Option<CoercionType> {
    match cx.terms[term] {
        // AX: Γ(x) = κ  ⟹  Γ; ⊢c x : κ
        Term::Var(index) => {
            if let (Sort::Coercion, Some(entry)) = cx.variable(index)
                && let Type::Arrow(from, to) = cx.types[entry]
            {
                cx.record(term, [from, to]);
                return Some(CoercionType { from, to });
            }
        }
        // LABS: Γ; z : τ ⊢ℓ a : σ  ⟹  Γ; ⊢c λˡz. a : τ ⊸ σ
        Term::Own(CTerm::LinearLam(from, body)) => {
            let to = cx.bind(Sort::Linear, Some(from), |cx| judge(cx, Some(Index(0)), body))?;
            cx.record(term, [from, to]);
            return Some(CoercionType { from, to });
        }
        _ => {}
    }
    let error = wrong_sort(cx.terms.span(term), "expected a coercion, found a term");
    cx.reject(error.with_note("a coercion is a `fun^l`, or a parameter of `fun^c`"))
}

fn show(cx: &Cx<'_>, ty: CoercionType) -> String {
    let side = |ty| match cx.types[ty] {
        Type::Arrow(..) | Type::Own(_) => format!("({})", cx.show(ty)),
        _ => cx.show(ty),
    };
    format!("{} -o {}", side(ty.from), side(ty.to))
}

fn wrong_sort(span: Span, message: &str) -> Diagnostic {
    Diagnostic::new(Code::WrongSort, span, message)
}
