//! What each top-level name means at each point of a file.
//!
//! Only lowering reads this table. Adding an item therefore lowers its neighbours again, which is
//! cheap, and checks none of them again.

mod index;

use retype_kernel::{Name, Namespace, Symbol};

use self::index::Index;
use crate::imports::resolve_import;
use crate::{Db, File, Item, ItemKind, items};

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Scope<'db> {
    /// In the order in which they become visible, each after the item at the given position.
    bindings: Vec<Binding<'db>>,
    /// For each name, its places in `bindings`.
    by_name: Index,
    /// The position of the first import that failed. Any name may have come from it.
    broken_import: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Binding<'db> {
    after: usize,
    key: (Namespace, Name),
    item: Item<'db>,
    place: Place,
}

/// What the queries on runs need to know of an item, without depending on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Place {
    pub(crate) symbol: Symbol,
    pub(crate) file: File,
    pub(crate) position: usize,
}

#[salsa::tracked]
pub(crate) fn scope(db: &dyn Db, file: File) -> Scope<'_> {
    let (mut result, items, id) = (Scope::default(), items(db, file), file.id(db));
    result.bindings.reserve(items.len());
    result.by_name.reserve(items.len());
    for (after, &item) in items.iter().enumerate() {
        if let Some(key) = item.kind(db).namespace().zip(item.name(db)) {
            let symbol = Symbol { name: key.1, file: id, occurrence: item.occurrence(db) };
            result.add(Binding {
                after,
                key,
                item,
                place: Place { symbol, file, position: after },
            });
        } else if item.kind(db) == ItemKind::Import {
            let imported = match resolve_import(db, item) {
                Some(Ok(file)) => Some(scope(db, *file)),
                _ => None,
            };
            for binding in imported.into_iter().flat_map(Scope::exports) {
                result.add(Binding { after, ..binding });
            }
            if imported.is_none_or(|imported| imported.broken_import.is_some()) {
                result.broken_import.get_or_insert(after);
            }
        }
    }
    result
}

/// The item that `name` means in `item`, where nothing local binds it.
pub fn resolve<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    namespace: Namespace,
    name: Name,
) -> Option<Item<'db>> {
    let mut scopes = scopes(db, item.file(db), item.position(db)).into_iter();
    scopes.find_map(|(scope, position)| scope.lookup(namespace, name, position))
}

/// The items that the one at `position` of `file` can see or has shadowed, nearest first.
pub fn visible(db: &dyn Db, file: File, position: usize) -> impl Iterator<Item = Item<'_>> {
    let bindings = scopes(db, file, position).into_iter().flat_map(|(scope, at)| scope.before(at));
    bindings.map(|binding| binding.item)
}

/// The scope of `file` and that of its prelude, each with the position that looks at it.
fn scopes(db: &dyn Db, file: File, position: usize) -> [(&Scope<'_>, usize); 2] {
    let prelude = db.files().prelude(db, file.calculus(db));
    [(scope(db, file), position), (scope(db, prelude), usize::MAX)]
}

impl<'db> Scope<'db> {
    fn add(&mut self, binding: Binding<'db>) {
        self.by_name.push(binding.key);
        self.bindings.push(binding);
    }

    /// Where each item is that has a name here at some point, in order.
    pub(crate) fn places(&self) -> impl Iterator<Item = Place> {
        self.bindings.iter().map(|binding| binding.place)
    }

    /// The bindings that are visible at the end of the file.
    fn exports(&self) -> impl Iterator<Item = Binding<'db>> {
        let is_last = |place: usize, key| self.by_name.places(key).last() == Some(&(place as u32));
        let bindings = self.bindings.iter().enumerate();
        bindings
            .filter(move |(place, binding)| is_last(*place, binding.key))
            .map(|(_, binding)| *binding)
    }

    /// The item that `name` means in the item at `position`.
    pub(crate) fn lookup(
        &self,
        namespace: Namespace,
        name: Name,
        position: usize,
    ) -> Option<Item<'db>> {
        Some(self.find(namespace, name, position)?.0)
    }

    /// The same, with where that item is.
    pub(crate) fn find(
        &self,
        namespace: Namespace,
        name: Name,
        position: usize,
    ) -> Option<(Item<'db>, Place)> {
        let places = self.by_name.places((namespace, name));
        let visible =
            places.partition_point(|&place| self.bindings[place as usize].after < position);
        let binding = &self.bindings[*places[..visible].last()? as usize];
        Some((binding.item, binding.place))
    }

    /// What `name` has meant above `position`, latest first.
    pub(crate) fn meanings(
        &self,
        key: (Namespace, Name),
        position: usize,
    ) -> impl Iterator<Item = (Item<'db>, Symbol)> {
        let places = self.by_name.places(key);
        let visible =
            places.partition_point(|&place| self.bindings[place as usize].after < position);
        let bindings = places[..visible].iter().rev().map(|&place| &self.bindings[place as usize]);
        bindings.map(|binding| (binding.item, binding.place.symbol))
    }

    /// The names that the item at `position` sees, nearest first.
    pub(crate) fn names(
        &self,
        namespace: Namespace,
        position: usize,
    ) -> impl Iterator<Item = Name> {
        let visible = self.before(position).filter(move |binding| binding.key.0 == namespace);
        visible.map(|binding| binding.key.1)
    }

    fn before(&self, position: usize) -> impl Iterator<Item = &Binding<'db>> {
        self.bindings[..self.bindings.partition_point(|it| it.after < position)].iter().rev()
    }

    /// Whether a failed import above `position` may be why a name is missing there.
    pub(crate) fn is_incomplete(&self, position: usize) -> bool {
        self.broken_import.is_some_and(|import| import < position)
    }
}
