//! Which part of a printed translation is the image of which part of the source.
//!
//! A translated term remembers where each of its subterms is in the source. Its printed text is read
//! again, which gives the same tree with places in that text. Walking both trees together pairs the
//! places, so neither the translations nor the printer do anything for this.
//!
//! What a translation wraps around a subterm counts as a part of its image. So in
//! `choose [<a>] (id [!a])`, the image of `id` is `id [!a]`.

use std::hash::BuildHasher;
use std::ops::Range;
use std::path::Path;

use retype_db::{
    Calculus, CalculusId, Db, Erased, File, Item, RootDatabase, items, lower, parsed_items,
};
use retype_kernel::print::Listing;
use retype_kernel::{Limits, Span, Term};
use retype_translate::Translated;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::calculi::with_calculus;

/// An item or a subterm, and its image.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// Its bytes in the source.
    pub source: Range<usize>,
    /// The bytes of its image in the translation.
    pub image: Range<usize>,
}

/// The links from `file` to `listing`, which is the text of its `translated` items in `target`.
pub fn links<'db>(
    db: &'db dyn Db,
    file: File,
    translated: &[Translated<'db>],
    (target, listing): (CalculusId, &Listing),
) -> Vec<Link> {
    let (reread, mut links) = (Reread::of(listing, target, db.limits()), Vec::new());
    retype_db::program_files(&reread.db, reread.file);
    for (old, new) in reread.items(translated).into_iter().filter(|it| it.0.item.file(db) == file) {
        let mut spans = Vec::new();
        spans.extend((old.item.tree(db).member().0 == 0).then_some((Span::ITEM, Span::ITEM)));
        let source = Tree::of(file.calculus(db), lower(db, old.item).definition.as_ref());
        let image = Tree::of(target, Some(&old.definition));
        let printed = Tree::of(target, lower(&reread.db, new).definition.as_ref());
        spans.extend(paired_spans(&source, &image, &printed));

        let (in_source, in_image) = (bytes_of_spans(db, old.item), bytes_of_spans(&reread.db, new));
        let link =
            |(source, image)| Some(Link { source: in_source(source)?, image: in_image(image)? });
        links.extend(spans.into_iter().filter_map(link));
    }
    links
}

/// Finds the bytes of the file for a span of `item`. A term that is not written has none.
pub(crate) fn bytes_of_spans<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
) -> impl Fn(Span) -> Option<Range<usize>> {
    let parsed = &parsed_items(db, item.file(db))[item.position(db)];
    let ast = parsed.tree.ast();
    move |span| {
        let range = Some(ast.range(span)).filter(|it| span != Span::default() && !it.is_empty())?;
        Some(parsed.offset + range.start..parsed.offset + range.end)
    }
}

/// The text of a translation, as a file in a database of its own.
pub(crate) struct Reread<'a> {
    pub(crate) db: RootDatabase,
    pub(crate) file: File,
    listing: &'a Listing,
}

impl<'a> Reread<'a> {
    pub(crate) fn of(listing: &'a Listing, calculus: CalculusId, limits: Limits) -> Self {
        let mut db = RootDatabase::default();
        db.set_limits(limits);
        let file = db.set_file(Path::new("translation"), calculus, &listing.text);
        Self { db, file, listing }
    }

    /// Each of the `translated` items that is printed, with the item that its text has become.
    pub(crate) fn items<'t, T>(&self, translated: &'t [T]) -> Vec<(&'t T, Item<'_>)> {
        let (parsed, items) = (parsed_items(&self.db, self.file), items(&self.db, self.file));
        let members = |&(position, start): &(usize, usize)| {
            // The items of one declaration or one recursive group all start at the same byte.
            let first = parsed.partition_point(|item| item.offset < start);
            let members = (first..parsed.len()).take_while(move |&at| parsed[at].offset == start);
            translated[position..].iter().zip(members.map(|at| items[at]))
        };
        self.listing.starts.iter().flat_map(members).collect()
    }
}

/// A term of any calculus, with each subterm after its own subterms. It is empty for an item without one.
struct Tree(Vec<Subterm>);

struct Subterm {
    /// Tells forms apart. It is 0 for every leaf, as a name can come back as another kind of name.
    form: u64,
    span: Span,
    children: Vec<usize>,
    /// Its nodes, itself included.
    size: usize,
}

impl Tree {
    fn of(calculus: CalculusId, definition: Option<&Erased>) -> Self {
        fn subterms<C: Calculus>(definition: &Erased) -> Vec<Subterm> {
            let Some(body) = definition.definition::<C>().body() else { return Vec::new() };
            let mut all: Vec<Subterm> = Vec::new();
            for (id, term) in body.terms().iter() {
                let children: Vec<_> = term.subterms().map(|child| child.position()).collect();
                let form = match term {
                    _ if children.is_empty() => 0,
                    Term::Own(_) => FxBuildHasher.hash_one(term.shape()),
                    _ => FxBuildHasher.hash_one((std::mem::discriminant(term), children.len())),
                };
                let size = 1 + children.iter().map(|&child| all[child].size).sum::<usize>();
                // The constants that mark a `match` or a record have the place of the whole.
                let is_marker = matches!(term, Term::Constant(it) if it.is_marker());
                let span = if is_marker { Span::default() } else { body.terms().span(id) };
                all.push(Subterm { form, span, children, size });
            }
            all
        }
        Self(
            definition.map_or_else(Vec::new, |it| with_calculus!(calculus, C => subterms::<C>(it))),
        )
    }

    fn root(&self) -> Option<usize> {
        self.0.len().checked_sub(1)
    }

    /// Whether the span of `term` covers it. That of an arm's binder is only a variable in the pattern.
    fn is_written_whole(&self, term: usize) -> bool {
        let Subterm { span, ref children, .. } = self.0[term];
        let covers = |part: Span| part == Span::default() || span.contains(part);
        span != Span::default() && children.iter().all(|&child| covers(self.0[child].span))
    }

    fn largest_child(&self, term: usize) -> Option<usize> {
        self.0[term].children.iter().copied().rev().max_by_key(|&child| self.0[child].size)
    }
}

/// The span of each subterm of `source` that has an image, with the span of that image in `printed`.
fn paired_spans(source: &Tree, image: &Tree, printed: &Tree) -> Vec<(Span, Span)> {
    let (origins, mut pairs) = (origins(source, image), Vec::new());
    // Each entry has a subterm of either tree, and the origin of the nearest link around them.
    let mut pending: Vec<_> = image
        .root()
        .zip(printed.root())
        .map(|(ours, theirs)| (ours, theirs, None))
        .into_iter()
        .collect();
    while let Some((ours, theirs, mut around)) = pending.pop() {
        let (term, text) = (&image.0[ours], &printed.0[theirs]);
        if origins[ours] != around
            && printed.is_written_whole(theirs)
            && let Some(origin) = origins[ours]
        {
            pairs.push((origin, text.span));
            around = Some(origin);
        }
        // Printing and reading can add or drop a form, such as the annotation in a `let rec`.
        if term.form == text.form {
            let children = term.children.iter().zip(&text.children);
            pending.extend(children.map(|(&ours, &theirs)| (ours, theirs, around)));
        } else if term.size > text.size {
            pending.extend(image.largest_child(ours).map(|ours| (ours, theirs, around)));
        } else {
            pending.extend(printed.largest_child(theirs).map(|theirs| (ours, theirs, around)));
        }
    }
    pairs
}

/// For each subterm of `image`, the span of the subterm of `source` that it is the image of.
fn origins(source: &Tree, image: &Tree) -> Vec<Option<Span>> {
    // Of several subterms at one place, such as a term and its annotation, this has the innermost.
    let written: FxHashMap<Span, &Subterm> =
        source.0.iter().rev().map(|it| (it.span, it)).collect();
    let is_written = |span: &Span| *span != Span::default() && written.contains_key(span);
    let mut origins: Vec<Option<Span>> = Vec::with_capacity(image.0.len());
    // For each subterm, the smallest span around all the origins in it.
    let mut hulls: Vec<Option<Span>> = Vec::with_capacity(image.0.len());
    // A form that the translation has added goes with the one written subterm that it holds.
    for term in &image.0 {
        let held = term.children.iter().filter_map(|&child| hulls[child]).reduce(Span::to);
        let own = Some(term.span).filter(|span| held.is_none_or(|held| span.contains(held)));
        let hull = own.filter(is_written).or(held);
        hulls.push(hull);
        origins.push(hull.filter(is_written));
    }
    if let (Some(origin @ None), Some(whole)) = (origins.last_mut(), source.0.last()) {
        *origin = Some(whole.span).filter(is_written);
    }
    // A part that was built anew, in a form that is otherwise the source's, stands for the source's part.
    for (at, term) in image.0.iter().enumerate().rev() {
        let model = origins[at].map(|span| written[&span]).filter(|it| it.form == term.form);
        let spans = model.into_iter().flat_map(|it| &it.children).map(|&it| source.0[it].span);
        let parts = term.children.iter().zip(spans);
        if parts.clone().all(|(&part, span)| origins[part].is_none_or(|known| known == span)) {
            parts.for_each(|(&part, span)| origins[part] = Some(span).filter(is_written));
        }
    }
    origins
}
