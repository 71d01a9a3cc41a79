//! The edges that take the whole program, because a definition's image depends on the bodies of others.

use retype_db::{CheckedRun, Db, Item, Reference};
use rustc_hash::{FxHashMap, FxHashSet};

use super::images::{Failure, Image, images};
use super::{Route, Stage, own_runs};
use crate::edge::{Grain, Typed};

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct ImageInProgram {
    typed: Typed,
    /// Such an edge may copy other definitions into it, with all that they mention.
    references: Vec<Reference>,
}

/// The image of `item` by the last edge of `route`.
pub(super) fn image<'db>(db: &'db dyn Db, route: Route<'db>, item: Item<'db>) -> Image {
    match translate_program(db, route) {
        Ok(images) => Some(Ok(images.get(&item)?.typed.clone())),
        Err((culprit, failure)) => (*culprit == item).then(|| Err(failure.clone())),
    }
}

/// Gives the items that the one at an offset of `run` may mention at the end of `route`.
pub(super) fn references<'db>(
    db: &'db dyn Db,
    route: Option<Route<'db>>,
    run: CheckedRun<'db>,
) -> impl Fn(usize) -> Vec<Reference> {
    let starts = std::iter::successors(route, |route| route.before(db));
    let programs: Vec<_> = (starts
        .filter(|start| matches!(start.last(db).grain, Grain::Program(_))))
    .filter_map(|start| translate_program(db, start).as_ref().ok())
    .collect();
    move |offset| {
        let mut references = run.references(offset);
        let images = programs.iter().filter_map(|images| images.get(&run.get(offset).item));
        references.extend(images.flat_map(|image| &image.references));
        references
    }
}

/// The image of every item, or else the first item that has none.
#[salsa::tracked]
fn translate_program<'db>(
    db: &'db dyn Db,
    route: Route<'db>,
) -> Result<FxHashMap<Item<'db>, ImageInProgram>, (Item<'db>, Failure)> {
    let edge = route.last(db);
    let (Grain::Program(translate), Some(root)) = (edge.grain, route.root(db)) else {
        return Ok(FxHashMap::default());
    };
    let (mut items, mut sources) = (Vec::new(), Vec::new());
    for stretch in own_runs(db, root) {
        let before = images(db, Stage::new(db, stretch.run, route.before(db)));
        for (offset, item) in stretch.items(db) {
            let Some(source) = before.get(offset) else { continue };
            sources.push((item.symbol(db), source.map_err(|it| (item, it.clone()))?.clone()));
            items.push((item, stretch.run.start(db) + offset));
        }
    }
    let images = translate(&sources, db.limits())
        .map_err(|(at, error)| (items[at].0, Failure { edge, error }))?;
    let (mut earlier, mut result) = (FxHashMap::default(), FxHashMap::default());
    for ((item, position), typed) in items.into_iter().zip(images) {
        let Some(typed) = typed else { continue };
        let mut seen = FxHashSet::default();
        let mentions = edge.to().0.mentions(&typed.definition).into_iter();
        let references = mentions.filter(|&it| seen.insert(it)).filter_map(|it| earlier.get(&it));
        let references = references.copied().collect();
        if let Some(symbol) = item.symbol(db).filter(|_| typed.ty.is_some()) {
            earlier.insert(symbol, Reference { symbol, file: item.file(db), position });
        }
        result.insert(item, ImageInProgram { typed, references });
    }
    Ok(result)
}
