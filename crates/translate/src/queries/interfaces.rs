//! What the users of a definition see of it along a route.
//!
//! Most edges give a definition a type that follows from its source's type alone. That type is *claimed*
//! before any term is translated, so no definition waits for another and threads can take them in any
//! order. Nothing is trusted: each image is re-checked at its claim, and one failure refuses the program.

use std::sync::Arc;

use retype_db::{CheckedItem, Db, Erased, File, ItemKind, ItemRun, Reference, Signatures};
use retype_kernel::{Limits, Symbol};

use super::images::images;
use super::{Route, Stage, roles};
use crate::EdgeId;
use crate::edge::{Grain, Role, Roles, Typed};

/// One item at the end of a route, and at each stop before that.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Summary {
    /// The type of a `let` or a `val`, with the user's names in it.
    pub(super) ty: Option<Erased>,
    /// The same as its users see it. A `let`'s has no names, so renaming translates nothing else again.
    pub(super) signature: Option<Erased>,
    /// Its whole definition, if it is a `val`.
    assumed: Option<Typed>,
    /// Its role on the last edge.
    pub(super) role: Role,
    before: Option<Arc<Summary>>,
}

/// A summary for each item of a run.
pub(super) type Interface = Vec<Arc<Summary>>;

impl Summary {
    fn of_source(source: CheckedItem<'_>, kind: ItemKind) -> Self {
        let is_named = matches!(kind, ItemKind::Let | ItemKind::Val);
        Self {
            ty: source.ty.filter(|_| is_named).cloned(),
            signature: source.signature.filter(|_| is_named).cloned(),
            assumed: Typed::of(source).filter(|_| kind == ItemKind::Val),
            ..Self::default()
        }
    }

    /// The item of `before` after one more edge, which has given it no type so far.
    pub(super) fn untyped(before: &Arc<Self>, role: Role) -> Self {
        Self { role, before: Some(before.clone()), ..Self::default() }
    }

    /// The same, where `edge` has given it the type `ty`.
    fn typed(before: &Arc<Self>, role: Role, edge: EdgeId, ty: Erased) -> Self {
        let signature = Some(edge.to().0.without_hints(&ty));
        Self { ty: Some(ty), signature, ..Self::untyped(before, role) }
    }

    /// The same, where `edge` has given it `image`.
    pub(super) fn of_image(before: &Arc<Self>, role: Role, edge: EdgeId, image: &Typed) -> Self {
        match image.ty.clone() {
            ty if before.assumed.is_some() => Self {
                signature: ty.clone(),
                ty,
                assumed: Some(image.clone()),
                ..Self::untyped(before, role)
            },
            Some(ty) if before.ty.is_some() => Self::typed(before, role, edge, ty),
            _ => Self::untyped(before, role),
        }
    }

    /// The same, with the type that `edge` should give it, unless `edge` refuses that.
    pub(super) fn claimed(
        before: &Arc<Self>,
        role: Role,
        edge: EdgeId,
        limits: Limits,
    ) -> Option<Self> {
        if let (Some(assumed), Grain::Definition(translate)) = (&before.assumed, edge.grain) {
            let none = &Signatures::new(std::iter::empty());
            let roles = Roles { own: role, is_declared: &|_| false };
            let image = translate(assumed, [none; 2], roles, None, limits)?.ok()?;
            return Some(Self::of_image(before, role, edge, &image));
        }
        let Some(ty) = &before.ty else { return Some(Self::untyped(before, role)) };
        Some(Self::typed(before, role, edge, (edge.item_type)(ty, role, limits).ok()?))
    }

    /// What a definition assumes of this item, which it mentions as `symbol`.
    pub(super) fn assumed_as(self: &Arc<Self>, symbol: Symbol) -> Assumption {
        Assumption { symbol, summary: self.clone() }
    }

    /// The same item, so many `hops` earlier.
    pub(super) fn back(&self, hops: usize) -> &Self {
        self.stops().nth(hops).expect("a route has a stop before each hop")
    }

    fn stops(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |it| it.before.as_deref())
    }
}

/// An item that a definition mentions. Two are equal if that definition cannot tell them apart.
#[derive(Debug)]
pub(super) struct Assumption {
    pub(super) symbol: Symbol,
    pub(super) summary: Arc<Summary>,
}

impl PartialEq for Assumption {
    fn eq(&self, other: &Self) -> bool {
        fn seen(it: &Summary) -> (&Option<Erased>, bool) {
            (&it.signature, it.role == Role::Declared)
        }
        self.symbol == other.symbol
            && (Arc::ptr_eq(&self.summary, &other.summary)
                || self.summary.stops().map(seen).eq(other.summary.stops().map(seen)))
    }
}

impl Eq for Assumption {}

/// The types that `assumptions` had so many `hops` earlier.
pub(super) fn signatures(assumptions: &[Assumption], hops: usize) -> Signatures<'_> {
    let typed = assumptions.iter();
    Signatures::new(
        typed.filter_map(|it| Some((it.symbol, it.summary.back(hops).signature.as_ref()?))),
    )
}

/// The firewall against edits to bodies.
pub(super) fn interface<'db>(db: &'db dyn Db, stage: Stage<'db>) -> &'db [Arc<Summary>] {
    claims(db, stage).unwrap_or_else(|| found_interface(db, stage))
}

#[salsa::tracked]
fn found_interface<'db>(db: &'db dyn Db, stage: Stage<'db>) -> Interface {
    images(db, stage).interface.clone()
}

/// The interface as the types alone tell it. There is none if the last edge may find more general
/// types, or refuses one of them. The run is then translated in order, and gives its own.
#[salsa::tracked(returns(as_ref))]
pub(super) fn claims<'db>(db: &'db dyn Db, stage: Stage<'db>) -> Option<Interface> {
    let Some(route) = stage.route(db) else {
        let sources = stage.run(db).checked(db).iter();
        return Some(
            sources.map(|it| Arc::new(Summary::of_source(it, it.item.kind(db)))).collect(),
        );
    };
    let (edge, limits) = (route.last(db), db.limits());
    edge.is_exact.then_some(())?;
    let (before, roles) = (interface(db, stage.before(db)), roles::of(db, stage));
    let claim =
        |(offset, before)| Summary::claimed(before, roles(offset), edge, limits).map(Arc::new);
    before.iter().enumerate().map(claim).collect()
}

type InterfaceQuery<'db> = fn(&'db dyn Db, Stage<'db>) -> &'db [Arc<Summary>];

/// Finds the summaries of the items that the definitions of one run mention.
pub(super) struct Lookup<'db> {
    db: &'db dyn Db,
    route: Option<Route<'db>>,
    query: InterfaceQuery<'db>,
    /// The runs that were needed last, each with its file and its start.
    recent: Vec<(File, usize, &'db [Arc<Summary>])>,
}

impl<'db> Lookup<'db> {
    /// A lookup in what `query` gives for `route`.
    pub(super) fn new(
        db: &'db dyn Db,
        route: Option<Route<'db>>,
        query: InterfaceQuery<'db>,
    ) -> Self {
        Self { db, route, query, recent: Vec::new() }
    }

    pub(super) fn assumption(
        &mut self,
        Reference { symbol, file, position }: Reference,
    ) -> Assumption {
        const REMEMBERED: usize = 8;
        let find = |&(own, start, summaries): &(File, usize, &'db [Arc<Summary>])| {
            summaries.get(position.checked_sub(start).filter(|_| own == file)?)
        };
        let summary = self.recent.iter().find_map(find).unwrap_or_else(|| {
            let (run, offset) = ItemRun::around(self.db, file, position);
            let summaries = (self.query)(self.db, Stage::new(self.db, run, self.route));
            self.recent.truncate(REMEMBERED);
            self.recent.insert(0, (file, position - offset, summaries));
            &summaries[offset]
        });
        summary.assumed_as(symbol)
    }
}
