//! An MLF type as Rémy and Yakobowski draw it.
//!
//! Structure edges go down, with the arguments in order. Binding edges go up: dotted if flexible,
//! dashed if rigid. A monomorphic node has none drawn, as where it is bound does not matter.

use std::any::TypeId;

use retype_db::{CalculusId, Db, File};
use retype_emlf::Emlf;
use retype_kernel::Language;
use retype_mlf_graph::{Flag, Graph, Head, MlfType, NodeId, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Error;
use crate::calculi::with_calculus;
use crate::derive::accepted;
use crate::picture::{Outline, Picture, Stroke};
use crate::stop::too_long;

/// The graphic type of the `let` or `val` called `name`.
///
/// # Errors
/// If there is none, it is rejected or too large, or `file` is not of eMLF or iMLF.
pub fn graphic_type(db: &dyn Db, file: File, name: &str) -> Result<Picture, Error> {
    let calculus = file.calculus(db);
    if !has_graphic_types(calculus) {
        let why =
            format!("only eMLF and iMLF have graphic types, and this is {}", calculus.title());
        return Err(Error::Question(why));
    }
    let (item, ty) = accepted(db, file, name)?;
    let (ty, mut graph, limits) = (ty.ty::<Emlf>(), Graph::default(), db.limits());
    let source = Source::local(ty.types(), ty.root()).within(limits);
    let root = graph.build(source, graph.root_scope(), Flag::Flexible);
    let picture = graph.fits(limits).then(|| draw(&graph, root));
    picture.filter(|picture| picture.fits(limits)).ok_or_else(|| too_long(db, item, limits))
}

/// Whether the types of `calculus` are those of MLF, which [`graphic_type`] draws.
pub fn has_graphic_types(calculus: CalculusId) -> bool {
    with_calculus!(calculus, C => TypeId::of::<<C as Language>::Type>() == TypeId::of::<MlfType>())
}

fn draw(graph: &Graph, root: NodeId) -> Picture {
    let (nodes, mut picture) = (graph.reachable(&[root]), Picture::default());
    let mut shapes: FxHashMap<NodeId, usize> = FxHashMap::default();
    let mut polymorphic = FxHashSet::default();
    for &node in &nodes {
        let label = match graph.head(node) {
            Head::Arrow => "→",
            Head::Pair => "×",
            Head::Con(symbol) => symbol.name.as_str(),
            _ => "⊥",
        };
        shapes.insert(node, picture.shape(label, Outline::Round));
        let mut binder = node;
        while graph.head(node) == Head::Bottom
            && binder != graph.root_scope()
            && polymorphic.insert(binder)
        {
            binder = graph.binder(binder);
        }
    }
    let mut bound: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
    for &node in nodes.iter().skip(1).filter(|node| polymorphic.contains(node)) {
        bound.entry(graph.binder(node)).or_default().push(node);
    }
    for &node in &nodes {
        // Shapes are numbered from left to right, so this finds what is under the first argument.
        let second = graph.children(node).map(|child| shapes[&child]).nth(1);
        let is_left = |it: &NodeId| second.is_none_or(|second| shapes[it] < second);
        let (left, right): (Vec<NodeId>, Vec<NodeId>) =
            bound.remove(&node).unwrap_or_default().into_iter().partition(is_left);
        let bind = |picture: &mut Picture, it: NodeId| {
            let stroke =
                if graph.flag(it) == Flag::Rigid { Stroke::Dashed } else { Stroke::Dotted };
            picture.line(shapes[&it], shapes[&node], "", stroke);
        };
        left.into_iter().rev().for_each(|it| bind(&mut picture, it));
        graph
            .children(node)
            .for_each(|child| picture.line(shapes[&node], shapes[&child], "", Stroke::Plain));
        right.into_iter().for_each(|it| bind(&mut picture, it));
    }
    picture
}
