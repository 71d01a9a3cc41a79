//! Writing types with the user's abbreviations.
//!
//! A type is folded where the user wrote the abbreviation, and wherever it matches one that holds
//! a quantifier. Folding every match would turn each `Int` into `Age`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::TypeItems;
use crate::{Definition, Language, Name, Standalone, Type, TypeForm, TypeId, Types, grow};

/// Only this many of the latest abbreviations are tried on a type that names none.
const MAX_CANDIDATES: usize = 64;

/// Which types a `type` item is written in place of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Folding {
    Never,
    WhereWritten,
    WhereItMatches,
}

impl Folding {
    pub(super) fn of<X: TypeForm>(body: Option<&Standalone<X>>) -> Self {
        let binds = |ty: &Type<X>| ty.split().1.iter().any(|&(_, bound)| bound > 0);
        match body {
            None => Self::Never,
            // A bare parameter would match every type, and then its own argument.
            Some(body) if matches!(body.types()[body.root()], Type::Var(_)) => Self::Never,
            Some(body) if body.types().iter().any(binds) => Self::WhereItMatches,
            Some(_) => Self::WhereWritten,
        }
    }
}

/// The `type` items of a file, which are numbered in order.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Abbreviations {
    items: Vec<TypeItem>,
    by_name: FxHashMap<Name, Vec<usize>>,
    /// Those that are folded where they match, and are not shadowed so far.
    polymorphic: Vec<usize>,
}

#[derive(Debug, PartialEq, Eq)]
struct TypeItem {
    name: Name,
    folding: Folding,
    /// The position of the first item that can mention it.
    visible_from: usize,
    /// What to try on any type, from there up to the next `type` item.
    candidates: Vec<usize>,
}

impl Abbreviations {
    /// Records the next `type` item.
    pub(super) fn define(&mut self, name: Name, folding: Folding, visible_from: usize) {
        let (number, namesakes) = (self.items.len(), self.by_name.entry(name).or_default());
        if let Some(Ok(shadowed)) = namesakes.last().map(|it| self.polymorphic.binary_search(it)) {
            self.polymorphic.remove(shadowed);
        }
        namesakes.push(number);
        self.polymorphic.extend((folding == Folding::WhereItMatches).then_some(number));
        let candidates = self.polymorphic.iter().rev().take(MAX_CANDIDATES).copied().collect();
        self.items.push(TypeItem { name, folding, visible_from, candidates });
    }

    /// How many of them the item at `position` can see.
    pub(super) fn visible_at(&self, position: usize) -> usize {
        self.items.partition_point(|item| item.visible_from <= position)
    }

    /// One of the first `visible` abbreviations, and arguments with which it expands to `ty`.
    pub(super) fn fold<L: Language>(
        &self,
        visible: usize,
        definitions: &dyn TypeItems<L>,
        types: &mut Types<L::Type>,
        ty: TypeId,
    ) -> Option<(Name, Vec<TypeId>)> {
        let written = types.hints(ty).alias.and_then(|name| {
            let namesakes = self.by_name.get(&name)?;
            let latest = namesakes[..namesakes.partition_point(|&it| it < visible)].last()?;
            Some(latest).filter(|&&it| self.items[it].folding != Folding::Never)
        });
        let guesses = &self.items[..visible].last()?.candidates;
        written.into_iter().chain(guesses).find_map(|&number| {
            let Definition::Type { params, body: Some(body) } = definitions.get(number) else {
                return None;
            };
            if body.types().tree_size(body.root()) > types.tree_size(ty) {
                return None;
            }
            let args = vec![None; params.len()];
            let mut matcher =
                Matcher { body: body.types(), types, args, seen: FxHashSet::default() };
            matcher.matches(body.root(), ty, 0).then_some(())?;
            Some((self.items[number].name, matcher.args.into_iter().rev().collect::<Option<_>>()?))
        })
    }
}

struct Matcher<'a, X> {
    body: &'a Types<X>,
    types: &'a mut Types<X>,
    /// By de Bruijn index, so the last parameter is first.
    args: Vec<Option<TypeId>>,
    seen: FxHashSet<(TypeId, TypeId, u32)>,
}

impl<X: TypeForm> Matcher<'_, X> {
    fn matches(&mut self, pattern: TypeId, ty: TypeId, under: u32) -> bool {
        if let Type::Var(index) = self.body[pattern]
            && let Some(param) = index.0.checked_sub(under)
        {
            let Some(arg) = self.types.unshift(ty, under) else { return false };
            let earlier = *self.args[param as usize].get_or_insert(arg);
            return self.types.equal(earlier, arg);
        }
        let (pattern_shape, patterns) = self.body[pattern].split();
        let (shape, children) = self.types[ty].split();
        pattern_shape == shape
            && (!self.seen.insert((pattern, ty, under))
                || patterns.into_iter().zip(children).all(|((pattern, bound), (child, _))| {
                    grow(|| self.matches(pattern, child, under + bound))
                }))
    }
}
