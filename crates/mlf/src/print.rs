//! Printing the own forms.

mod unnamed;

use retype_kernel::print::{
    self, Doc, Print, Printer, Quantifier, Sign, Signature, Style, TermPrec, TypePrec,
};
use retype_kernel::{Limit, Standalone, TermId, TypeId};
use retype_mlf_graph::{Flag, Graph, MlfType, Reader, Sharing, Source};

use crate::{Mlf, MlfTerm, Variant};

/// A type with more nodes than this, as a tree, is printed with its shared parts named.
const LARGEST_TREE: u32 = 1000;

impl<V: Variant> Print for Mlf<V> {
    const SIGNATURES: bool = true;
    const CODOMAIN: TypePrec = TypePrec::Arrow;

    fn signature(own: &MlfTerm) -> Option<Signature> {
        if let MlfTerm::Signature(signature) = own { Some(*signature) } else { None }
    }

    fn is_unknown(own: MlfType) -> bool {
        matches!(own, MlfType::Unknown(_))
    }

    fn ty<'a>(p: &mut Printer<'a, Self>, ty: TypeId, own: MlfType) -> (Doc<'a>, TypePrec) {
        own_type(p, ty, own, rigid_sign::<V>())
    }

    fn term<'a>(p: &mut Printer<'a, Self>, term: TermId, own: &MlfTerm) -> (Doc<'a>, TermPrec) {
        match own {
            MlfTerm::List(elements) => p.list(elements),
            MlfTerm::Signature(_) => p.anonymous(term),
        }
    }
}

const RIGID: Sign = Sign("=", "=");

/// iMLF has rigid bounds only as names for inert parts, where the flag makes no difference.
fn rigid_sign<V: Variant>() -> Sign {
    if V::IS_IMPLICIT { Sign::FLEXIBLE } else { RIGID }
}

/// Prints `ty`, whose top is `own`, for any language with eMLF's types.
pub fn print_type<'a, L: Print<Type = MlfType>>(
    p: &mut Printer<'a, L>,
    ty: TypeId,
    own: MlfType,
) -> (Doc<'a>, TypePrec) {
    own_type(p, ty, own, RIGID)
}

fn own_type<'a, L: Print<Type = MlfType>>(
    p: &mut Printer<'a, L>,
    ty: TypeId,
    own: MlfType,
    rigid: Sign,
) -> (Doc<'a>, TypePrec) {
    match own {
        MlfType::Forall(..) => p.quantified(Sign::FORALL, ty, |p, ty| {
            let MlfType::Forall(flag, bound, body) = p.types.own(ty)? else { return None };
            Some(match (flag, p.types.own(bound)) {
                (Flag::Flexible, Some(MlfType::Bottom)) => Quantifier::unbounded(body),
                (Flag::Flexible, _) => Quantifier::bounded(Sign::FLEXIBLE, bound, body),
                (Flag::Rigid, _) => Quantifier::bounded(rigid, bound, body),
            })
        }),
        MlfType::Exists(_) => p.quantified(Sign("exists ", "∃"), ty, |p, ty| {
            let MlfType::Exists(body) = p.types.own(ty)? else { return None };
            Some(Quantifier::unbounded(body))
        }),
        MlfType::Unknown(name) => (p.text(name.as_str()), TypePrec::Atom),
        _ => (p.sign(Sign::BOTTOM), TypePrec::Atom),
    }
}

#[inline(never)]
pub(crate) fn signature<V: Variant>(ty: &Standalone<MlfType>, style: Style) -> Option<String> {
    if ty.types().tree_size(ty.root()) <= LARGEST_TREE {
        return one_line::<V>(ty, style);
    }
    let (mut graph, limits) = (Graph::default(), style.limits.for_term(ty.types().node_count()));
    let source = Source::local(ty.types(), ty.root()).within(limits);
    let root = graph.build(source, graph.root_scope(), Flag::Flexible);
    graph.fits(limits).then_some(())?;
    let shared = Standalone::build(|types| Reader::new(&graph, Sharing::All).read(types, root, 0));
    one_line::<V>(&shared, style)
}

fn one_line<V: Variant>(ty: &Standalone<MlfType>, style: Style) -> Option<String> {
    if style.limits.exceeded(Limit::Output, ty.types().tree_size(ty.root()) as usize) {
        return None;
    }
    unnamed::print(ty, style.unicode, rigid_sign::<V>()).or_else(|| print::ty::<Mlf<V>>(ty, style))
}
