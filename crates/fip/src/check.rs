//! The rules for retyping contexts (Figures 4, 5 and 10). Each is one rule for terms and one for
//! coercions in the paper, which differ only in what fills the hole.

mod coercion;

use retype_kernel::check::{Checker, Rules, Sort};
use retype_kernel::{Code, Diagnostic, Label, TermId, Type, TypeId};

use self::coercion::Judgment;
use crate::{Context, Fip, ITerm, IType, Polarity};

type Cx<'a> = Checker<'a, Fip>;

impl Rules for Fip {
    fn check(cx: &mut Cx<'_>, term: TermId, own: &ITerm) -> Option<TypeId> {
        match *own {
            ITerm::Retype(context, hole) => retype(cx, term, context, hole, |cx| cx.term(hole)),
            ITerm::Coercion(_) => {
                let message = "expected a term, found a coercion";
                cx.reject(Diagnostic::new(Code::WrongSort, cx.terms.span(term), message))
            }
        }
    }
}

/// The type that `context`, written at `id`, gives, where `premise` finds that of its `hole`.
fn retype(
    cx: &mut Cx<'_>,
    id: TermId,
    context: Context,
    hole: TermId,
    premise: impl FnOnce(&mut Cx<'_>) -> Option<TypeId>,
) -> Option<TypeId> {
    match context {
        // TYPELAM: Γ, α ⊢ M : τ  ⟹  Γ ⊢ λα M : ∀α. τ
        Context::TypeLam => cx.generalize(id, premise),
        // TYPEAPP: Γ ⊢ M : ∀α. τ  ⟹  Γ ⊢ M σ : τ[α ← σ]
        Context::TypeApp(arg) => {
            let ty = premise(cx)?;
            let Some(IType::Forall(body)) = cx.types.own(ty) else {
                return misapplied(cx, hole, ty, "a type");
            };
            Some(cx.types.instantiate(body, &[arg]))
        }
        // COER: Γ ⊢ G : τ ▷ σ  and  Γ ⊢ M : τ  ⟹  Γ ⊢ G⟨M⟩ : σ
        Context::Coerce(coercion) => {
            let (wanted, found) = (cx.expected(id), premise(cx)?);
            let [from, to] = Judgment::default().ends(cx, coercion, [Some(found), wanted])?;
            compose(cx, coercion, from, hole, found);
            Some(to)
        }
        // COERLAM: Γ, c : φ ⊢ M : τ  ⟹  Γ ⊢ λ(c : φ) M : φ ⇒ τ
        Context::CoercionLam(ends) => {
            let body = assuming(cx, ends, premise)?;
            Some(cx.types.add_own(IType::Implies(ends, body)))
        }
        // COERAPP: Γ ⊢ M : φ ⇒ τ  and  Γ ⊢ G : φ  ⟹  Γ ⊢ M{G} : τ
        Context::CoercionApp(coercion) => {
            let ty = premise(cx)?;
            let Some(IType::Implies(ends, body)) = cx.types.own(ty) else {
                return misapplied(cx, hole, ty, "a coercion");
            };
            argument(cx, hole, coercion, ends).map(|()| body)
        }
        // TCOERLAM: Γ, α ◁▷ c : τ ⊢ M : σ  ⟹  Γ ⊢ λ(α ◁▷ c : τ) M : ∀(α ◁▷ τ) ⇒ σ
        Context::BoundedLam(polarity, bound) => {
            let ends = polarity.ends(cx.types.var(0), bound);
            let body = cx.bind_type(id, None, |cx| assuming(cx, ends, premise))?;
            Some(cx.types.binder(IType::Bounded(polarity, bound, body), cx.terms.meta(id).name))
        }
        // TCOERAPP: Γ ⊢ M : ∀(α ◁▷ τ) ⇒ ρ  and  Γ ⊢ G : σ ◁▷ τ[α ← σ]  ⟹  Γ ⊢ M{σ ◁▷ G} : ρ[α ← σ]
        Context::BoundedApp(polarity, arg, coercion) => {
            let ty = premise(cx)?;
            let (bound, body) = match cx.types.own(ty) {
                Some(IType::Bounded(own, bound, body)) if own == polarity => (bound, body),
                _ if polarity == Polarity::Upper => return misapplied(cx, hole, ty, "`{T |> G}`"),
                _ => return misapplied(cx, hole, ty, "`{T <| G}`"),
            };
            let bound = cx.types.instantiate(bound, &[arg]);
            argument(cx, hole, coercion, polarity.ends(arg, bound))?;
            Some(cx.types.instantiate(body, &[arg]))
        }
    }
}

fn assuming<R>(cx: &mut Cx<'_>, [from, to]: [TypeId; 2], f: impl FnOnce(&mut Cx<'_>) -> R) -> R {
    let entry = cx.types.arrow(from, to);
    cx.bind(Sort::Coercion, Some(entry), f)
}

/// Checks that `coercion`, whose domain is `from`, can take the `found` that `hole` gives.
fn compose(cx: &mut Cx<'_>, coercion: TermId, from: TypeId, hole: TermId, found: TypeId) {
    let span = cx.terms.span(coercion);
    cx.agree(hole, from, found, |ty| Label::new(span, format!("this coercion takes `{ty}`")));
}

/// Checks that `coercion` has the `expected` ends, which `function` asks for.
fn argument(
    cx: &mut Cx<'_>,
    function: TermId,
    coercion: TermId,
    expected: [TypeId; 2],
) -> Option<()> {
    let found = Judgment::default().ends(cx, coercion, expected.map(Some))?;
    if (0..2).all(|end| cx.types.equal(expected[end], found[end])) {
        return Some(());
    }
    let [expected, found] = [expected, found].map(|ends| {
        let side = |ty| match cx.types[ty] {
            Type::Own(own) if own != IType::Top => format!("({})", cx.show(ty)),
            _ => cx.show(ty),
        };
        ends.map(side).join(" |> ")
    });
    let why = Label::new(cx.terms.span(function), format!("this takes a coercion `{expected}`"));
    cx.reject(Diagnostic::mismatch(cx.terms.span(coercion), &expected, &found).with_secondary(why))
}

fn misapplied(cx: &mut Cx<'_>, function: TermId, ty: TypeId, argument: &str) -> Option<TypeId> {
    let message = format!("`{}` cannot be applied to {argument}", cx.show(ty));
    let error = Diagnostic::new(Code::BadInstantiation, cx.terms.span(function), message);
    let takes = match cx.types.own(ty) {
        Some(IType::Forall(_)) => "a type: `[T]`",
        Some(IType::Implies(..)) => "a coercion: `{G}`",
        Some(IType::Bounded(Polarity::Upper, ..)) => {
            "a type with a coercion to the bound: `{T |> G}`"
        }
        Some(IType::Bounded(..)) => "a type with a coercion from the bound: `{T <| G}`",
        _ => return cx.reject(error.with_label("this has no quantifier")),
    };
    cx.reject(error.with_label(format!("this takes {takes}")))
}
