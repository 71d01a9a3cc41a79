//! Operations on written types that go through a graph.

use retype_kernel::{Limits, Standalone, Type, TypeId, Types};

use crate::{Flag, Graph, MlfType, NodeId, Prefix, Reader, Scheme, Sharing, Source, Witnesses};

type Written = Standalone<MlfType>;

/// The [normal form](Reader) of `ty`, which has `free` free variables, if it fits `limits`.
pub fn normal_form(ty: &Written, free: usize, limits: Limits) -> Option<Written> {
    if free == 0 && is_normal_ml(ty) {
        return Some(ty.clone());
    }
    through_graph(ty, free, limits, |_, _| {})
}

/// Whether `ty` is a small ML scheme that quantifies its variables in the order of their first use.
fn is_normal_ml(ty: &Written) -> bool {
    /// `unseen` counts the variables that have not occurred yet, of which the next is the outermost.
    fn is_in_order(types: &Types<MlfType>, ty: TypeId, unseen: &mut u32) -> bool {
        match types[ty] {
            Type::Var(index) => {
                *unseen -= u32::from(index.0 + 1 == *unseen);
                index.0 >= *unseen
            }
            Type::Arrow(a, b) | Type::Pair(a, b) => {
                is_in_order(types, a, unseen) && is_in_order(types, b, unseen)
            }
            Type::Con(_, ref args) => args.iter().all(|&arg| is_in_order(types, arg, unseen)),
            Type::Own(_) => false,
        }
    }
    let (types, mut body, mut unseen) = (ty.types(), ty.root(), 0);
    while let Some(MlfType::Forall(Flag::Flexible, bound, inner)) = types.own(body)
        && types.own(bound) == Some(MlfType::Bottom)
    {
        (body, unseen) = (inner, unseen + 1);
    }
    let is_small = types.tree_size(body) <= 100 && !matches!(types[body], Type::Var(_));
    is_small && is_in_order(types, body, &mut unseen) && unseen == 0
}

/// The normal form of the [flattened](Graph::flatten) `ty`, if it fits `limits`.
///
/// Where `ty` has no quantifier under a constructor, this is its ML approximation.
pub fn flattened(ty: &Written, free: usize, limits: Limits) -> Option<Written> {
    through_graph(ty, free, limits, Graph::flatten)
}

fn through_graph(
    ty: &Written,
    free: usize,
    limits: Limits,
    change: fn(&mut Graph, Scheme),
) -> Option<Written> {
    let mut graph = Graph::default();
    let outside = graph.root_scope();
    let free: Vec<NodeId> = (0..free).map(|_| graph.variable(outside)).collect();
    let scope = graph.scope(outside);
    let source = Source::local(ty.types(), ty.root()).with_free(&free).within(limits);
    let scheme = Scheme { scope, root: graph.build(source, scope, Flag::Flexible) };
    graph.fits(limits).then_some(())?;
    change(&mut graph, scheme);
    let mut reader = Reader::new(&graph, Sharing::None);
    Some(Standalone::build(|types| {
        reader.assign_free(types, &free);
        reader.generalize(types, scheme, free.len() as u32)
    }))
}

/// Whether the closed type `to` is an instance of `from` in iMLF, unless one passes `limits`.
pub fn is_instance(from: &Written, to: &Written, limits: Limits) -> Option<bool> {
    let mut types = Types::default();
    let (from, to) =
        (types.import(&normal_form(from, 0, limits)?), types.import(&normal_form(to, 0, limits)?));
    Some(Prefix::default().instance(&mut types, &mut Witnesses::default(), from, to).is_some())
}
