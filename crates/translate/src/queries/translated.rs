//! An item at the end of a route, as callers get it.

use retype_db::{CalculusId, Db, Dialect, Erased, Item, ItemKind, ItemRun, Mode, dialect};
use retype_kernel::Span;

use super::images::images;
use super::interfaces::{Assumption, Lookup, interface, signatures};
use super::{Route, Stage, Stretch, image_of, whole_program};
use crate::edge::Typed;

/// An item of the source, in the calculus at the end of a route.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translated<'db> {
    /// The item that it comes from.
    pub item: Item<'db>,
    /// Its definition, which has passed the re-check of every hop.
    pub definition: Erased,
    /// The type that the last re-check gave it.
    pub ty: Option<Erased>,
    route: Option<Route<'db>>,
    is_in_group: bool,
}

/// Those items of `stretch` that have an image at the end of `route`.
pub(crate) fn translated<'db>(
    db: &'db dyn Db,
    stretch: &Stretch,
    route: Option<Route<'db>>,
) -> impl Iterator<Item = Translated<'db>> {
    let images = images(db, Stage::new(db, stretch.run, route));
    stretch.items(db).filter_map(move |(offset, item)| {
        let Typed { definition, ty, is_in_group } = images.get(offset)?.ok()?.clone();
        Some(Translated { item, definition, ty, route, is_in_group })
    })
}

/// What `item` may mention at the end of `route`.
fn assumptions<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    route: Option<Route<'db>>,
) -> Vec<Assumption> {
    let (run, offset) = ItemRun::around(db, item.file(db), item.position(db));
    let mut lookup = Lookup::new(db, route, interface);
    let references = whole_program::references(db, route, run.checked(db))(offset);
    references.into_iter().map(|it| lookup.assumption(it)).collect()
}

impl<'db> Translated<'db> {
    /// The smallest dialect of `calculus`, its own, in which it has the same type.
    pub fn dialect(&self, db: &'db dyn Db, calculus: CalculusId) -> Dialect {
        // The last re-check has shown that it is in the dialect of its edge.
        let checked = self.route.map(|route| route.last(db).to().1);
        let largest = match checked {
            Some(Dialect(0)) if !self.is_in_group => 0,
            Some(_) => calculus.largest_core_dialect().0,
            None => {
                let (core, own) =
                    (calculus.largest_core_dialect(), dialect(db, self.item.file(db)));
                if calculus.dialect_includes(core, own) { core.0 } else { own.0 }
            }
        };
        let mut chain = (0..largest).map(Dialect).filter(|&it| !calculus.is_side_dialect(it));
        chain.find(|&dialect| self.is_in(db, calculus, dialect)).unwrap_or(Dialect(largest))
    }

    /// Whether it has the same type in `dialect` of `calculus`, its own.
    pub fn is_in(&self, db: &'db dyn Db, calculus: CalculusId, dialect: Dialect) -> bool {
        if self.is_in_group {
            return self.item.tree(db).member().0 > 0 || self.group_is_in(db, calculus, dialect);
        }
        let assumptions = assumptions(db, self.item, self.route);
        let env = signatures(&assumptions, 0);
        let found = calculus.verdict(&self.definition, &env, Mode::new(dialect, db.limits())).ty;
        let [found, own] =
            [&found, &self.ty].map(|ty| ty.as_ref().map(|ty| calculus.without_hints(ty)));
        found == own || self.item.kind(db) == ItemKind::Eval && found.is_some()
    }

    /// The same for the whole recursive group that it starts. A dialect may have no polymorphic recursion.
    fn group_is_in(&self, db: &'db dyn Db, calculus: CalculusId, dialect: Dialect) -> bool {
        let items = self.item.members(db);
        let image =
            |&item: &Item<'db>| Some((item.symbol(db)?, image_of(db, item, self.route)?.ok()?));
        let images: Vec<_> = items.iter().filter_map(image).collect();
        let used: Vec<_> = items.iter().flat_map(|&it| assumptions(db, it, self.route)).collect();
        let env = signatures(&used, 0);
        let members: Vec<_> =
            images.iter().map(|(symbol, it)| (*symbol, Span::ITEM_NAME, &it.definition)).collect();
        let bare = |ty: Option<&Erased>| ty.map(|ty| calculus.without_hints(ty));
        let types_in = |dialect| -> Vec<_> {
            let verdicts = calculus.group_verdicts(&members, &env, Mode::new(dialect, db.limits()));
            verdicts.iter().map(|verdict| bare(verdict.ty.as_ref())).collect()
        };
        // Inference may give a signature back in another form, and then does so in every dialect.
        let (found, largest) = (types_in(dialect), calculus.largest_dialect());
        let is_as_translated =
            images.iter().map(|(_, image)| bare(image.ty.as_ref())).eq(found.iter().cloned());
        is_as_translated || found.iter().all(Option::is_some) && found == types_in(largest)
    }
}
