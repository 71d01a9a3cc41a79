//! The map of the calculi, and ways across it.

use std::collections::VecDeque;

use retype_db::{CalculusId, Dialect};
#[cfg(feature = "fcc")]
use retype_fcc::Blocking;
#[cfg(feature = "fth")]
use retype_fth::Hiding;
use retype_lambda::Lambda;

use crate::EdgeId;
use crate::calculi::ERASURES;
#[allow(unused_imports, reason = "which edges exist depends on the features")]
use crate::{calculi, edges};

/// Every translation between two of [`CALCULI`](crate::CALCULI). Of two routes of one length, the
/// earlier wins.
pub const EDGES: &[EdgeId] = COMPILED_EDGES;

// Each crate that uses a constant compiles the functions that it points to, unless they are behind a
// static. So the translations are listed in statics.
static COMPILED_EDGES: &[EdgeId] = &{
    // A constant cannot concatenate slices, so it overwrites an array of the right length.
    let mut all =
        [EdgeId::of::<edges::any_lam::AnyToLam<Lambda>>(); TYPED_EDGES.len() + ERASURES.len()];
    let (typed, erasures) = all.split_at_mut(TYPED_EDGES.len());
    typed.copy_from_slice(TYPED_EDGES);
    erasures.copy_from_slice(ERASURES);
    all
};

const TYPED_EDGES: &[EdgeId] = &[
    #[cfg(all(feature = "emlf", feature = "xmlf"))]
    EdgeId::of::<edges::mlf_xmlf::MlfToXmlf<retype_emlf::Explicit>>(),
    #[cfg(all(feature = "xmlf", feature = "fc"))]
    EdgeId::of::<edges::xmlf_fc::XmlfToFc>(),
    #[cfg(all(feature = "fc", feature = "system-f"))]
    EdgeId::of::<edges::fc_f::FcToF>(),
    #[cfg(all(feature = "system-f", feature = "xmlf"))]
    EdgeId::of::<edges::f_xmlf::FToXmlf>(),
    #[cfg(all(feature = "emlf", feature = "imlf"))]
    EdgeId::of::<edges::emlf_imlf::EmlfToImlf>(),
    #[cfg(all(feature = "emlf", feature = "imlf"))]
    EdgeId::of::<edges::emlf_imlf::ImlfToEmlf<false>>(),
    #[cfg(all(feature = "imlf", feature = "xmlf"))]
    EdgeId::of::<edges::mlf_xmlf::MlfToXmlf<retype_imlf::Implicit>>(),
    #[cfg(all(feature = "imlf", feature = "system-f"))]
    EdgeId::of_program::<edges::imlf_f_let::ImlfToFLet>(),
    #[cfg(feature = "system-f")]
    EdgeId::of_program::<edges::f_let_f::FLetToF>(),
    #[cfg(all(feature = "system-f", feature = "imlf"))]
    EdgeId::of::<edges::f_mlf::FToMlf<retype_imlf::Implicit, false>>(),
    #[cfg(all(feature = "system-f", feature = "emlf"))]
    EdgeId::of::<edges::f_mlf::FToMlf<retype_emlf::Explicit, false>>(),
    #[cfg(feature = "emlf")]
    EdgeId::of::<edges::mlf_dialects::MlToEmlf>(),
    #[cfg(feature = "emlf")]
    EdgeId::of::<edges::mlf_dialects::MlfToSimple<retype_emlf::Explicit>>(),
    #[cfg(feature = "imlf")]
    EdgeId::of::<edges::mlf_dialects::MlfToSimple<retype_imlf::Implicit>>(),
    #[cfg(all(feature = "system-f", feature = "fip"))]
    EdgeId::of::<edges::f_fip::FToFip>(),
    #[cfg(all(feature = "fsub", feature = "fip"))]
    EdgeId::of::<edges::fsub_fip::FsubToFip>(),
    #[cfg(all(feature = "xmlf", feature = "fip"))]
    EdgeId::of::<edges::xmlf_fip::XmlfToFip>(),
    #[cfg(all(feature = "fip", feature = "xmlf"))]
    EdgeId::of::<edges::fip_xmlf::FipToXmlf>(),
    #[cfg(feature = "fip")]
    EdgeId::of::<edges::fip_full::FipToFull>(),
    #[cfg(all(feature = "fip", feature = "system-f"))]
    EdgeId::of::<edges::fip_f::FipToF>(),
    #[cfg(all(feature = "fip", feature = "fcc"))]
    EdgeId::of::<edges::fip_fcc::FipToFcc>(),
    #[cfg(feature = "fth")]
    EdgeId::of::<edges::fth_nohide::FthToNohide>(),
    #[cfg(all(feature = "fth", feature = "fcc"))]
    EdgeId::of::<edges::fth_fcc::FthToFcc>(),
    #[cfg(all(feature = "fcc", feature = "fth"))]
    EdgeId::of::<edges::fcc_fth::FccToFth>(),
    #[cfg(feature = "fcc")]
    EdgeId::of::<edges::flat_plain::FlatToPlain<Blocking, 0>>(),
    #[cfg(feature = "fcc")]
    EdgeId::of::<edges::flat_plain::FlatToPlain<Blocking, 1>>(),
    #[cfg(feature = "fcc")]
    EdgeId::of::<edges::flat_plain::FlatToPlain<Blocking, 2>>(),
    #[cfg(feature = "fth")]
    EdgeId::of::<edges::flat_plain::FlatToPlain<Hiding, 0>>(),
    #[cfg(feature = "fth")]
    EdgeId::of::<edges::flat_plain::FlatToPlain<Hiding, 1>>(),
    #[cfg(feature = "fth")]
    EdgeId::of::<edges::flat_plain::FlatToPlain<Hiding, 2>>(),
    #[cfg(all(feature = "fcc", feature = "system-f"))]
    EdgeId::of::<edges::fcc_f::FccToF>(),
    #[cfg(feature = "emlf")]
    EdgeId::of::<edges::guided_emlf::GuidedToEmlf>(),
    #[cfg(all(feature = "mlsub", feature = "fcc"))]
    EdgeId::of::<edges::mlsub_fcc::MlsubToFcc>(),
    #[cfg(all(feature = "fip", feature = "fil"))]
    EdgeId::of::<edges::fip_fil::FipToFil>(),
    #[cfg(all(feature = "fil", feature = "fip"))]
    EdgeId::of::<edges::fil_fip::FilToFip>(),
    #[cfg(all(feature = "fil", feature = "system-f"))]
    EdgeId::of::<edges::fil_f::FilToF>(),
];

/// The further translations that a compact route may take.
pub const COMPACT_EDGES: &[EdgeId] = COMPILED_COMPACT_EDGES;

static COMPILED_COMPACT_EDGES: &[EdgeId] = &[
    #[cfg(all(feature = "xmlf", feature = "system-f"))]
    EdgeId::of::<edges::xmlf_f::XmlfToF>(),
];

/// From each calculus that has administrative redexes to itself.
const SIMPLIFICATIONS: &[EdgeId] = &[
    #[cfg(feature = "xmlf")]
    EdgeId::of::<edges::simplify::Simplify<calculi::Xmlf>>(),
    #[cfg(feature = "fc")]
    EdgeId::of::<edges::simplify::Simplify<calculi::Fc>>(),
    #[cfg(feature = "fip")]
    EdgeId::of::<edges::simplify::Simplify<calculi::Fip>>(),
    #[cfg(feature = "fil")]
    EdgeId::of::<edges::simplify::Simplify<calculi::Fil>>(),
    #[cfg(feature = "system-f")]
    EdgeId::of::<edges::simplify::Simplify<calculi::SystemF>>(),
];

/// Their replacements on the way to a side dialect, which reduction can leave.
const SIDE_SIMPLIFICATIONS: &[EdgeId] = &[
    #[cfg(feature = "fip")]
    EdgeId::of::<edges::simplify::Simplify<calculi::Fip, true>>(),
];

/// A calculus to reach, and the dialect of it if one is asked for.
pub type Stop = (CalculusId, Option<Dialect>);

/// The shortest route from `start` that visits `stops` in order, by edges that are `allowed`.
///
/// # Errors
/// The first two consecutive calculi that no route joins.
pub fn route(
    start: (CalculusId, Dialect),
    stops: &[Stop],
    allowed: &dyn Fn(EdgeId) -> bool,
) -> Result<Vec<EdgeId>, (CalculusId, CalculusId)> {
    route_with_compact_edges(start, stops, &|edge| !edge.is_compact() && allowed(edge))
}

/// The same, where [`COMPACT_EDGES`] may be `allowed` too.
pub(crate) fn route_with_compact_edges(
    start: (CalculusId, Dialect),
    stops: &[Stop],
    allowed: &dyn Fn(EdgeId) -> bool,
) -> Result<Vec<EdgeId>, (CalculusId, CalculusId)> {
    let mut edges: Vec<EdgeId> = Vec::new();
    for &stop in stops {
        let here = edges.last().map_or(start, |edge| edge.to());
        edges.extend(shortest(here, stop, allowed).ok_or((here.0, stop.0))?);
    }
    for position in 1..edges.len() {
        let sparing = edges[position - 1].facts.before_compact();
        edges[position - 1] =
            sparing.filter(|_| edges[position].is_compact()).unwrap_or(edges[position - 1]);
    }
    Ok(edges)
}

fn shortest(
    start: (CalculusId, Dialect),
    (goal, wanted): Stop,
    allowed: &dyn Fn(EdgeId) -> bool,
) -> Option<Vec<EdgeId>> {
    let mut seen = vec![start];
    let mut pending = VecDeque::from([(start, Vec::new())]);
    while let Some(((calculus, dialect), path)) = pending.pop_front() {
        let leaving = EDGES.iter().chain(COMPACT_EDGES).filter(|edge| {
            edge.from().0 == calculus && calculus.dialect_includes(edge.from().1, dialect)
        });
        let mut leaving: Vec<EdgeId> = leaving.copied().collect();
        if calculus == goal {
            leaving.retain(|edge| edge.facts.is_needed(dialect, wanted));
            if leaving.is_empty() {
                return Some(path);
            }
        }
        for edge in leaving.into_iter().filter(|&edge| allowed(edge)) {
            if !seen.contains(&edge.to()) {
                seen.push(edge.to());
                pending.push_back((edge.to(), [&path[..], &[edge]].concat()));
            }
        }
    }
    None
}

/// `edges`, which start at `from`, with administrative redexes reduced at every stop and needless
/// annotations dropped.
///
/// It cannot wait until the end: in System F, a coercion's redex is an ordinary one.
pub fn simplifying(from: CalculusId, edges: &[EdgeId]) -> Vec<EdgeId> {
    simplifying_towards(from, edges, None)
}

/// The same on the way to `target`, whose dialect no simplification may leave.
pub(crate) fn simplifying_towards(
    from: CalculusId,
    edges: &[EdgeId],
    target: Option<Stop>,
) -> Vec<EdgeId> {
    let is_side =
        target.is_some_and(|(calculus, it)| it.is_some_and(|it| calculus.is_side_dialect(it)));
    // An earlier calculus cannot tell whether its steps keep the image in a side dialect.
    let candidates = if is_side { SIDE_SIMPLIFICATIONS } else { SIMPLIFICATIONS };
    let at = |stop| candidates.iter().copied().find(|edge| edge.from().0 == stop);
    let rest =
        edges.iter().flat_map(|&edge| [edge.facts.simplifying().or(Some(edge)), at(edge.to().0)]);
    std::iter::once(at(from)).chain(rest).flatten().collect()
}
