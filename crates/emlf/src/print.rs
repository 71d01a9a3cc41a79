//! Printing eMLF's own forms.

use retype_kernel::print::{
    self, Doc, Print, Printer, Quantifier, Sign, Style, TermPrec, TypePrec,
};
use retype_kernel::{Standalone, TermId, TypeId};
use retype_mlf_graph::{Flag, Graph, MlfType, Reader, Sharing, Source};

use crate::{ETerm, Emlf};

/// A type with more nodes than this, as a tree, is printed with its shared parts named.
const LARGEST_TREE: u32 = 1000;

impl Print for Emlf {
    const CODOMAIN: TypePrec = TypePrec::Arrow;

    fn ty<'a>(p: &mut Printer<'a, Self>, ty: TypeId, own: MlfType) -> (Doc<'a>, TypePrec) {
        match own {
            MlfType::Forall(..) => p.quantified(Sign::FORALL, ty, |p, ty| {
                let MlfType::Forall(flag, bound, body) = p.types.own(ty)? else { return None };
                Some(match (flag, p.types.own(bound)) {
                    (Flag::Flexible, Some(MlfType::Bottom)) => Quantifier::unbounded(body),
                    (Flag::Flexible, _) => Quantifier::bounded(Sign::FLEXIBLE, bound, body),
                    (Flag::Rigid, _) => Quantifier::bounded(Sign("=", "="), bound, body),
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

    fn term<'a>(p: &mut Printer<'a, Self>, _: TermId, own: &ETerm) -> (Doc<'a>, TermPrec) {
        let ETerm::List(elements) = own;
        p.list(elements)
    }
}

pub(crate) fn signature(ty: &Standalone<MlfType>, style: Style) -> Option<String> {
    if ty.types().tree_size(ty.root()) <= LARGEST_TREE {
        return print::ty::<Emlf>(ty, style);
    }
    let mut graph = Graph::default();
    let source = Source::local(ty.types(), ty.root()).within(style.limits);
    let root = graph.build(source, graph.root_scope(), Flag::Flexible);
    graph.fits(style.limits).then_some(())?;
    let mut reader = Reader::new(&graph, Sharing::All);
    let shared = reader.read(root, 0);
    print::ty::<Emlf>(&reader.types.export(shared), style)
}
