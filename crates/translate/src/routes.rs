//! The map of the calculi, and ways across it.

use std::collections::VecDeque;

use retype_db::CalculusId;
#[cfg(feature = "emlf")]
use retype_emlf::Emlf;
#[cfg(feature = "fc")]
use retype_fc::Fc;
use retype_lambda::Lambda;
#[cfg(feature = "system-f")]
use retype_system_f::SystemF;
#[cfg(feature = "xmlf")]
use retype_xmlf::Xmlf;

use crate::EdgeId;
#[allow(unused_imports, reason = "which edges exist depends on the features")]
use crate::edges::{self, erasure::Erasure, simplify::Simplify};

/// Every calculus that is compiled in.
pub const CALCULI: &[CalculusId] = &[
    #[cfg(feature = "emlf")]
    CalculusId::of::<Emlf>(),
    #[cfg(feature = "xmlf")]
    CalculusId::of::<Xmlf>(),
    #[cfg(feature = "fc")]
    CalculusId::of::<Fc>(),
    #[cfg(feature = "system-f")]
    CalculusId::of::<SystemF>(),
    CalculusId::of::<Lambda>(),
];

/// Every translation between two of [`CALCULI`].
pub const EDGES: &[EdgeId] = &[
    #[cfg(all(feature = "emlf", feature = "xmlf"))]
    EdgeId::of::<edges::emlf_xmlf::Elaboration>(),
    #[cfg(all(feature = "xmlf", feature = "fc"))]
    EdgeId::of::<edges::xmlf_fc::Coercions>(),
    #[cfg(all(feature = "fc", feature = "system-f"))]
    EdgeId::of::<edges::fc_f::DecorationErasure>(),
    #[cfg(all(feature = "system-f", feature = "xmlf"))]
    EdgeId::of::<edges::f_xmlf::Embedding>(),
    #[cfg(feature = "emlf")]
    EdgeId::of::<Erasure<Emlf>>(),
    #[cfg(feature = "xmlf")]
    EdgeId::of::<Erasure<Xmlf>>(),
    #[cfg(feature = "fc")]
    EdgeId::of::<Erasure<Fc>>(),
    #[cfg(feature = "system-f")]
    EdgeId::of::<Erasure<SystemF>>(),
];

/// From each calculus that has administrative redexes to itself.
const SIMPLIFICATIONS: &[EdgeId] = &[
    #[cfg(feature = "xmlf")]
    EdgeId::of::<Simplify<Xmlf>>(),
    #[cfg(feature = "fc")]
    EdgeId::of::<Simplify<Fc>>(),
    #[cfg(feature = "system-f")]
    EdgeId::of::<Simplify<SystemF>>(),
];

/// The shortest route that visits `stops` in order.
///
/// # Errors
/// The first two consecutive stops that no route joins.
pub fn route(stops: &[CalculusId]) -> Result<Vec<EdgeId>, (CalculusId, CalculusId)> {
    let mut edges = Vec::new();
    for leg in stops.windows(2) {
        edges.extend(shortest(leg[0], leg[1]).ok_or((leg[0], leg[1]))?);
    }
    Ok(edges)
}

fn shortest(from: CalculusId, to: CalculusId) -> Option<Vec<EdgeId>> {
    let mut seen = vec![from];
    let mut pending = VecDeque::from([(from, Vec::new())]);
    while let Some((here, path)) = pending.pop_front() {
        if here == to {
            return Some(path);
        }
        for &edge in EDGES.iter().filter(|edge| edge.from() == here) {
            if !seen.contains(&edge.to()) {
                seen.push(edge.to());
                pending.push_back((edge.to(), [&path[..], &[edge]].concat()));
            }
        }
    }
    None
}

/// `edges`, which start at `from`, with administrative redexes reduced at every stop.
///
/// It cannot wait until the end: in System F, a coercion's redex is an ordinary one.
pub fn simplifying(from: CalculusId, edges: &[EdgeId]) -> Vec<EdgeId> {
    let at = |stop| SIMPLIFICATIONS.iter().copied().find(|edge| edge.from() == stop);
    let rest = edges.iter().flat_map(|&edge| [Some(edge), at(edge.to())]);
    std::iter::once(at(from)).chain(rest).flatten().collect()
}
