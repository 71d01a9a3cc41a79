//! Translating definitions that are in no database.

use retype_db::{CalculusId, Erased, Signatures};
use retype_kernel::{Diagnostic, Limits, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::EdgeId;
use crate::edge::{ByDefinition, Grain, Role, Roles, Typed, needed_items};

/// An accepted item.
#[derive(Clone, Debug)]
pub struct Detached {
    /// Its identity.
    pub symbol: Symbol,
    /// Its definition.
    pub definition: Erased,
    /// Its type, unless it declares one.
    pub ty: Option<Erased>,
    /// The items that it mentions. They come earlier, or are in its recursive group.
    pub references: Vec<Symbol>,
}

/// The re-checked images of `items` after `edge`.
///
/// # Errors
/// The first item that has none, and why.
pub fn translate_detached(
    items: &[Detached],
    edge: EdgeId,
    limits: Limits,
) -> Result<Vec<Detached>, (Symbol, Diagnostic)> {
    let sources = sources(items, edge.from().0);
    let images = match edge.grain {
        Grain::Program(translate) => {
            let named: Vec<_> = items.iter().map(|item| Some(item.symbol)).zip(sources).collect();
            translate(&named, limits).map_err(|(at, error)| (items[at].symbol, error))?
        }
        Grain::Definition(translate) => one_by_one(items, &sources, (edge, translate), limits)?,
    };
    let image = |(item, image): (&Detached, Option<Typed>)| {
        let Typed { definition, ty, .. } = image?;
        // A copy of another definition brings along what that one mentions.
        let mut references = item.references.clone();
        if matches!(edge.grain, Grain::Program(_)) {
            let mut known: FxHashSet<Symbol> = references.iter().copied().collect();
            let mentions = edge.to().0.mentions(&definition).into_iter();
            references.extend(mentions.filter(|&it| it != item.symbol && known.insert(it)));
        }
        Some(Detached { symbol: item.symbol, definition, ty, references })
    };
    Ok(items.iter().zip(images).filter_map(image).collect())
}

/// `items` as an edge takes them. A definition that follows `and` is in a group with the one before it.
fn sources(items: &[Detached], calculus: CalculusId) -> Vec<Typed> {
    let follows_and =
        |at| items.get(at).is_some_and(|it: &Detached| calculus.follows_and(&it.definition));
    let typed = |(at, item): (usize, &Detached)| Typed {
        definition: item.definition.clone(),
        ty: item.ty.clone(),
        is_in_group: follows_and(at) || follows_and(at + 1),
    };
    items.iter().enumerate().map(typed).collect()
}

fn one_by_one(
    items: &[Detached],
    sources: &[Typed],
    (edge, translate): (EdgeId, ByDefinition),
    limits: Limits,
) -> Result<Vec<Option<Typed>>, (Symbol, Diagnostic)> {
    let declared: FxHashSet<Symbol> = (items.iter())
        .filter(|item| edge.sparing.is_some_and(|it| (it.is_declared)(&item.definition)))
        .filter(|item| item.ty.is_some())
        .map(|item| item.symbol)
        .collect();
    let is_declared = &|symbol| declared.contains(&symbol);
    let before: Types = items.iter().filter_map(|it| Some((it.symbol, it.ty.clone()?))).collect();
    let role = |item: &Detached, is_needed| {
        let is_strict = edge.sparing.is_some_and(|it| (it.is_strict)(&item.definition));
        Role::of(is_needed && is_strict || is_declared(item.symbol), || is_needed)
    };
    let needs = |at: usize, is_needed| {
        let (item, sparing) = (&items[at], edge.sparing?);
        let roles = Roles { own: role(item, is_needed), is_declared };
        Some((sparing.needs)(&sources[at], &mentioned(item, &before), roles, limits))
    };
    let needed = needed_items(
        (0..items.len()).filter(|&at| items[at].ty.is_some()).collect(),
        |at| Some(items[at].symbol),
        |at, is_needed| needs(at, is_needed).unwrap_or_default(),
    );
    let role = |item: &Detached| role(item, needed.contains(&item.symbol));

    // The items of a group are re-checked against each other's types, so those come first.
    let mut after = Types::default();
    let members = items.iter().zip(sources).filter(|it| it.1.is_in_group);
    for (item, ty) in members.filter_map(|(item, _)| Some((item, item.ty.as_ref()?))) {
        let image = (edge.item_type)(ty, role(item), limits);
        after.insert(item.symbol, image.map_err(|error| (item.symbol, error))?);
    }
    let mut images = Vec::new();
    for (item, source) in items.iter().zip(sources) {
        let types = [&mentioned(item, &before), &mentioned(item, &after)];
        let image = translate(source, types, Roles { own: role(item), is_declared }, None, limits);
        let image = image.transpose().map_err(|error| (item.symbol, error))?;
        after.extend(image.as_ref().and_then(|it| Some((item.symbol, it.ty.clone()?))));
        images.push(image);
    }
    Ok(images)
}

type Types = FxHashMap<Symbol, Erased>;

/// Those of `types` that `item` mentions.
fn mentioned<'a>(item: &Detached, types: &'a Types) -> Signatures<'a> {
    Signatures::new(item.references.iter().filter_map(|it| Some((*it, types.get(it)?))))
}
