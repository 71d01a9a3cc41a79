//! The name of each calculus's rule for each form, and what the form adds to the context.

use retype_constraints::{CType, Constrained, Proof, Side, Source};
use retype_fc::Fc;
use retype_fip::{Coercion, Context, Fip, ITerm};
use retype_fsub::{Fsub, STerm, SType};
use retype_kernel::print::Sign;
use retype_kernel::{Limits, TermId, TypeId};
use retype_mlf::Rule;
use retype_mlf_graph::{MlfType, Shape, flattened};
use retype_system_f::{FTerm, SystemF};
use retype_xmlf::{Inst, XTerm, XType, Xmlf};

use super::curry::Curry;
use super::notes::{COLON, Claim, Entry, Explains, ends};
use super::typed::Typed;

const COERCES: Sign = Sign("|>", "▷");
const INSTANCE: Sign = Sign("<=", "≤");

/// `a >= bound`, for a bound that does not see the variable. It is left out if it is `bottom`.
fn flexible<L: Explains>(typed: &mut Typed<L>, bound: TypeId, bottom: L::Type) -> Vec<Entry> {
    let bound = (typed.types.own(bound) != Some(bottom)).then(|| typed.types.shift(bound, 1));
    vec![Entry::ty(Sign::FLEXIBLE, bound)]
}

impl Explains for Curry {
    const COMMON: [&str; 4] = ["Var", "Fun", "App", "Pair"];

    fn rule(own: &Rule) -> &'static str {
        if matches!(own, Rule::Gen(..)) { "Gen" } else { "Inst" }
    }

    fn condition(_: &mut Typed<Self>, own: &Rule) -> Claim {
        if let Rule::Inst { from, to, .. } = *own {
            Claim::Between(from, INSTANCE, to)
        } else {
            Claim::None
        }
    }

    fn is_silent_instance(own: &Rule) -> bool {
        matches!(own, Rule::Inst { .. })
    }

    fn approximate(typed: &mut Typed<Self>, ty: TypeId, limits: Limits) -> Option<TypeId> {
        let flat = flattened(&typed.types.export(ty), typed.types.free(ty) as usize, limits)?;
        (Shape::of(&flat) <= Shape::Ml).then(|| typed.types.import(&flat))
    }

    fn binds(typed: &mut Typed<Self>, _: TermId, own: &Rule, _: TermId) -> Vec<Entry> {
        let Rule::Gen(bound, _) = *own else { return Vec::new() };
        flexible(typed, bound, MlfType::Bottom)
    }
}

impl Explains for SystemF {
    fn rule(own: &FTerm) -> &'static str {
        match own {
            FTerm::TypeLam(_) => "Gen",
            FTerm::TypeApp(..) => "Inst",
            FTerm::Both(..) => "Inter",
            FTerm::Component(..) => "Component",
        }
    }

    fn binds(_: &mut Typed<Self>, _: TermId, _: &FTerm, _: TermId) -> Vec<Entry> {
        vec![Entry::ty(COLON, None)]
    }
}

impl Explains for Fsub {
    fn rule(own: &STerm) -> &'static str {
        if matches!(own, STerm::TypeLam(..)) { "TAbs" } else { "TApp" }
    }

    fn condition(typed: &mut Typed<Self>, own: &STerm) -> Claim {
        let STerm::TypeApp(function, arg) = *own else { return Claim::None };
        let ty = typed.used_at[function.position()].or(typed.of[function.position()]);
        let Some(SType::Forall(bound, _)) = ty.and_then(|ty| typed.types.own(ty)) else {
            return Claim::None;
        };
        Claim::Between(arg, Sign("<:", "<:"), typed.types.instantiate(bound, &[arg]))
    }

    fn binds(_: &mut Typed<Self>, _: TermId, own: &STerm, _: TermId) -> Vec<Entry> {
        let STerm::TypeLam(bound, _) = *own else { return Vec::new() };
        vec![Entry::ty(Sign("<:", "<:"), Some(bound))]
    }
}

impl Explains for Xmlf {
    fn rule(own: &XTerm) -> &'static str {
        match own {
            XTerm::TypeLam(..) => "TAbs",
            XTerm::TypeApp(..) => "TApp",
            XTerm::Inst(Inst::Identity) => "IId",
            XTerm::Inst(Inst::Intro) => "IIntro",
            XTerm::Inst(Inst::Elim) => "IElim",
            XTerm::Inst(Inst::Abstract(_)) => "IAbs",
            XTerm::Inst(Inst::Bottom(_)) => "IBot",
            XTerm::Inst(Inst::Inside(_)) => "IInside",
            XTerm::Inst(Inst::Under(_)) => "IUnder",
            XTerm::Inst(Inst::Sequence(..)) => "IComp",
        }
    }

    fn relation(own: &XTerm) -> Option<Sign> {
        matches!(own, XTerm::Inst(_)).then_some(INSTANCE)
    }

    fn binds(typed: &mut Typed<Self>, term: TermId, own: &XTerm, _: TermId) -> Vec<Entry> {
        let ty = typed.of[term.position()];
        let quantified =
            if let XTerm::Inst(_) = own { ty.and_then(|ty| Some(ends(typed, ty)?[0])) } else { ty };
        let Some(XType::Forall(bound, _)) = quantified.and_then(|ty| typed.types.own(ty)) else {
            return Vec::new();
        };
        flexible(typed, bound, XType::Bottom)
    }
}

const LINEAR: Sign = Sign("-o", "⊸");

impl Explains for Fc {
    const COMMON: [&str; 4] = ["Ax", "Abs", "App", "Pair"];
    const COERCION_VARIABLE: &str = "Ax";

    fn rule(own: &retype_fc::CTerm) -> &'static str {
        use retype_fc::CTerm::*;
        match own {
            TypeLam(_) => "Gen",
            TypeApp(..) => "Inst",
            LinearLam(..) => "LAbs",
            LinearApp(..) => "LApp",
            CoercionLam(..) => "CAbs",
            CoercionApp(..) => "CApp",
        }
    }

    fn relation(own: &retype_fc::CTerm) -> Option<Sign> {
        matches!(own, retype_fc::CTerm::LinearLam(..)).then_some(LINEAR)
    }

    fn binds(_: &mut Typed<Self>, _: TermId, own: &retype_fc::CTerm, _: TermId) -> Vec<Entry> {
        vec![match *own {
            retype_fc::CTerm::LinearLam(ty, _) => Entry::term(Some(ty)),
            retype_fc::CTerm::CoercionLam(ty, _) => Entry::coercion(LINEAR, [ty.from, ty.to]),
            _ => Entry::ty(COLON, None),
        }]
    }
}

impl Explains for Fip {
    const COMMON: [&str; 4] = ["TermVar", "TermLam", "TermApp", "TermPair"];
    const COERCION_VARIABLE: &str = "CoerVar";

    fn rule(own: &ITerm) -> &'static str {
        let names = |context: Context| match context {
            Context::TypeLam => ["TermTypeLam", "CoerTypeLam"],
            Context::TypeApp(_) => ["TermTypeApp", "CoerTypeApp"],
            Context::Coerce(_) => ["TermCoer", "CoerCoer"],
            Context::CoercionLam(_) => ["TermCoerLam", "CoerCoerLam"],
            Context::CoercionApp(_) => ["TermCoerApp", "CoerCoerApp"],
            Context::BoundedLam(..) => ["TermTCoerLam", "CoerTCoerLam"],
            Context::BoundedApp(..) => ["TermTCoerApp", "CoerTCoerApp"],
        };
        match *own {
            ITerm::Retype(context, _) => names(context)[0],
            ITerm::Coercion(Coercion::Retype(context, _)) => names(context)[1],
            ITerm::Coercion(Coercion::Identity(_)) => "CoerDot",
            ITerm::Coercion(Coercion::Top(_)) => "CoerTop",
            ITerm::Coercion(Coercion::Dist(_)) => "CoerDist",
            ITerm::Coercion(Coercion::Arrow(..)) => "CoerArrow",
            ITerm::Coercion(Coercion::Pair(..)) => "CoerPair",
        }
    }

    fn relation(own: &ITerm) -> Option<Sign> {
        matches!(own, ITerm::Coercion(_)).then_some(COERCES)
    }

    fn binds(typed: &mut Typed<Self>, _: TermId, own: &ITerm, _: TermId) -> Vec<Entry> {
        let (ITerm::Retype(context, _) | ITerm::Coercion(Coercion::Retype(context, _))) = *own
        else {
            return Vec::new();
        };
        match context {
            Context::CoercionLam(ends) => vec![Entry::coercion(COERCES, ends)],
            Context::BoundedLam(polarity, bound) => {
                vec![
                    Entry::ty(COLON, None),
                    Entry::coercion(COERCES, polarity.ends(typed.types.var(0), bound)),
                ]
            }
            _ => vec![Entry::ty(COLON, None)],
        }
    }
}

impl<V: Source> Explains for Constrained<V> {
    const COMMON: [&str; 4] = ["Var", "TermLam", "TermApp", "TermPair"];

    fn rule(own: &retype_constraints::CTerm) -> &'static str {
        use retype_constraints::CTerm::*;
        match *own {
            Unit => "TermUnit",
            Absurd(_) => "TermAbsurd",
            Inject(side, _) => side.of(["TermInl", "TermInr"]),
            Case(..) => "TermCase",
            FlatLam(..) => "TermFlatLam",
            FlatApp(..) => "TermFlatApp",
            Block(..) => "TermBlock",
            Unblock(..) => "TermUnblock",
            Witness(_) => "TermWit",
            Assume(..) => "TermAssume",
            Hide(..) => "TermHide",
            Gen(..) => "TermCoer/Gen",
            Inst(..) => "TermCoer/Inst",
            Cast(..) | Pack(..) | Unpack(..) => "TermCoer",
            Have(..) | Lemma(..) => "Lemma",
            Proof(proof) => proof_rule(proof),
        }
    }

    fn binds(
        typed: &mut Typed<Self>,
        term: TermId,
        own: &retype_constraints::CTerm,
        child: TermId,
    ) -> Vec<Entry> {
        use retype_constraints::CTerm as Form;
        let (of, own_of) =
            (|id: TermId| typed.of[id.position()], |ty: Option<TypeId>| typed.types.own(ty?));
        let source = match own_of(of(term)) {
            Some(CType::Coerces(from, _)) => own_of(Some(from)),
            _ => None,
        };
        let kind = match (*own, own_of(of(term)), source) {
            (
                Form::Gen(kind, ..)
                | Form::Block(Some(kind), _)
                | Form::Proof(Proof::Pi { kind, .. }),
                ..,
            )
            | (Form::Proof(Proof::All(_)), Some(CType::Forall(kind, _)), _)
            | (Form::Proof(Proof::Under(_)), _, Some(CType::Under(kind, _))) => kind,
            _ => {
                return vec![Entry::term(
                    match (*own, own_of(typed.terms[term].subterms().next().and_then(of)), source) {
                        (Form::Case(_, left, _), Some(CType::Sum(first, second)), _) => Some(
                            if child == left { Side::Left } else { Side::Right }
                                .of([first, second]),
                        ),
                        (Form::Assume(..), Some(CType::Truth(claim)), _)
                        | (Form::Proof(Proof::Wit(..)), _, Some(CType::Truth(claim)))
                        | (Form::Have(claim, ..), ..) => Some(claim),
                        (Form::FlatLam(param, _), ..) => param,
                        (Form::Proof(Proof::Fix(_)), ..) => of(term),
                        _ => None,
                    },
                )];
            }
        };
        vec![Entry::ty(COLON, Some(typed.types.shift(kind, 1)))]
    }
}

fn proof_rule(proof: Proof) -> &'static str {
    match proof {
        Proof::Hole => "Search",
        Proof::Fact(_) => "PropRes",
        Proof::Trivial => "PropTrue",
        Proof::Both(..) => "PropAndPair",
        Proof::Project(..) => "PropAndProj",
        Proof::All(_) => "PropForIntro",
        Proof::At(..) => "PropForElim",
        Proof::Exists(_) => "PropExi",
        Proof::Fix(_) => "PropFix",
        Proof::Stated(..) | Proof::To(..) => "PropEq",
        Proof::Refl => "CoerRefl",
        Proof::Then(..) => "CoerTrans",
        Proof::Under(_) => "CoerTrans/Under",
        Proof::Weak(_) => "CoerWeak",
        Proof::Top => "CoerTop",
        Proof::Bottom(_) => "CoerBot",
        Proof::Arrow(..) => "CoerArr",
        Proof::Pair(..) => "CoerProd",
        Proof::Sum(..) => "CoerSum",
        Proof::Pi { .. } => "CoerPi",
        Proof::Gen(_) => "CoerGen",
        Proof::Inst(_) => "CoerInst",
        Proof::Unfold => "CoerUnfold",
        Proof::Fold(_) => "CoerFold",
        Proof::Use(..) => "CoerProp",
        Proof::Wit(..) => "CoerWit",
    }
}
