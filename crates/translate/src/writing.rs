//! A translated program as the text of a file.
//!
//! The file is printed and read back in parts, which threads share. An edit to one body does both again
//! for one part. [`retype_kernel::print::Directory`] has what the parts need to know of each other.

use retype_db::{CalculusId, Db, Dialect, Erased, File, Item, ItemKind, Message, dialect, locate};
use retype_kernel::print::{
    Aliases, Directory, Listing, Mentions, Outline, Passage, Setting, Style,
};
use retype_kernel::{Code, Diagnostic, Limit, Limits, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::comments::{self, Comments};
use crate::jobs::share_out;
use crate::queries::{Route, Stretch, confirmed_route, own_runs, translated};
use crate::{EdgeId, Stop, Translated};

/// A program at the end of a route, and how to print it.
#[salsa::interned(debug)]
struct Document<'db> {
    #[returns(copy)]
    file: File,
    #[returns(copy)]
    route: Option<Route<'db>>,
    #[returns(copy)]
    target: Stop,
    #[returns(copy)]
    unicode: bool,
    #[returns(copy)]
    limits: Limits,
}

/// The items of a document that come from one run.
#[salsa::interned(debug)]
struct Part<'db> {
    #[returns(copy)]
    document: Document<'db>,
    stretch: Stretch,
}

impl<'db> Part<'db> {
    fn calculus(self, db: &'db dyn Db) -> CalculusId {
        self.document(db).target(db).0
    }

    fn items(self, db: &'db dyn Db) -> Vec<Translated<'db>> {
        translated(db, self.stretch(db), self.document(db).route(db)).collect()
    }
}

fn definitions<'a>(db: &dyn Db, items: &'a [Translated<'_>]) -> Vec<(Option<Symbol>, &'a Erased)> {
    items.iter().map(|it| (it.item.symbol(db), &it.definition)).collect()
}

/// An error, and the item that it is about.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Fault<'db>(Item<'db>, Diagnostic);

/// The translation of `file` along `edges` into `target`, with its comments, as a file that declares its
/// dialect and is known to parse. Its positions are those in what [`translate`](crate::translate) gives.
///
/// # Errors
/// If there is no such translation, an item is outside the dialect that `target` names, or its text
/// passes a limit.
pub fn write_out(
    db: &dyn Db,
    file: File,
    edges: &[EdgeId],
    target: Stop,
    style: Style,
) -> Result<Listing, Vec<Message>> {
    let route = confirmed_route(db, file, edges).map_err(|refusal| refusal.errors)?;
    write_along(db, file, route, (target, ""), style)
}

/// As [`write_out`], along a route that is confirmed, and under the comment `heading`.
pub(crate) fn write_along<'db>(
    db: &'db dyn Db,
    file: File,
    route: Option<Route<'db>>,
    (target, heading): (Stop, &str),
    style: Style,
) -> Result<Listing, Vec<Message>> {
    let document = Document::new(db, file, route, target, style.unicode, style.limits);
    listing(db, document, heading).map_err(|Fault(item, error)| locate(db, item, [&error]))
}

fn listing<'db>(
    db: &'db dyn Db,
    document: Document<'db>,
    heading: &str,
) -> Result<Listing, Fault<'db>> {
    let (parts, calculus) = (parts(db, document), document.target(db).0);
    share_out(db, parts, |db, &part| _ = survey(db, part));
    let dialect = declared_dialect(db, document)?;
    share_out(db, parts, |db, &part| _ = mentions(db, part));
    share_out(db, parts, |db, &part| _ = printed(db, part));
    let printed: Result<Vec<_>, _> = parts.iter().map(|&it| printed(db, it).as_ref()).collect();
    let printed = printed.map_err(Clone::clone)?;

    let goes_without_saying = dialect == Dialect(0) && dialect == calculus.default_dialect();
    let dialect =
        (!goes_without_saying).then(|| format!("dialect {}\n", calculus.dialects()[dialect.0]));
    let comments = placed_comments(db, document);
    let headings = [heading, &comments.header, &dialect.unwrap_or_default()];
    let mut listing =
        Listing::join(&headings, &Vec::from_iter(printed.iter().map(|it| &it.passage)));
    listing.annotate(&comments.above, &comments.last);

    // Each part has been read back, but all together can be too long for one file.
    if db.limits().exceeded(Limit::FileSize, listing.text.len().div_ceil(1 << 20))
        && let Some((_, error)) = unreadable_text(db, &listing.text, calculus)
        && let Some(&(_, first)) = printed_items(db, document).first()
    {
        return Err(Fault(first, error));
    }
    printed.iter().find_map(|it| it.unreadable.clone()).map_or(Ok(listing), Err)
}

#[salsa::tracked(returns(deref))]
fn parts<'db>(db: &'db dyn Db, document: Document<'db>) -> Vec<Part<'db>> {
    let stretches = own_runs(db, document.file(db)).into_iter();
    stretches.map(|stretch| Part::new(db, document, stretch)).collect()
}

/// What the whole document needs to know of one part. An edit to a body leaves it as it is.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Survey<'db> {
    outline: Outline,
    types: Vec<Erased>,
    /// The smallest dialect that accepts it, or else an item that is outside the one that is asked for.
    dialect: Result<Dialect, Fault<'db>>,
}

#[salsa::tracked]
fn survey<'db>(db: &'db dyn Db, part: Part<'db>) -> Survey<'db> {
    let items = &part.items(db);
    let types = items.iter().filter(|it| it.item.kind(db) == ItemKind::Type);
    Survey {
        outline: part.calculus(db).outline(&definitions(db, items)),
        types: types.map(|it| it.definition.clone()).collect(),
        dialect: smallest_dialect(db, items, part.document(db).target(db)),
    }
}

/// What all the parts of a document declare.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Contents<'db> {
    numbers: FxHashMap<Part<'db>, usize>,
    directory: Directory,
    types: Vec<Erased>,
    dialect: Result<Dialect, Fault<'db>>,
}

#[salsa::tracked]
fn contents<'db>(db: &'db dyn Db, document: Document<'db>) -> Contents<'db> {
    let parts = parts(db, document);
    let surveys: Vec<_> = parts.iter().map(|&part| survey(db, part)).collect();
    let mut dialects = surveys.iter().map(|it| it.dialect.clone());
    Contents {
        numbers: parts.iter().copied().zip(0..).collect(),
        directory: Directory::new(&Vec::from_iter(surveys.iter().map(|it| &it.outline))),
        types: surveys.iter().flat_map(|it| it.types.clone()).collect(),
        dialect: dialects.try_fold(Dialect(0), |largest, next| Ok(largest.max(next?))),
    }
}

#[salsa::tracked]
fn mentions<'db>(db: &'db dyn Db, part: Part<'db>) -> Mentions {
    let Contents { numbers, directory, .. } = contents(db, part.document(db));
    part.calculus(db).mentions_of_part(&definitions(db, &part.items(db)), directory, numbers[&part])
}

#[salsa::tracked]
fn aliases<'db>(db: &'db dyn Db, document: Document<'db>) -> Aliases {
    let mentions: Vec<_> = parts(db, document).iter().map(|&part| mentions(db, part)).collect();
    Aliases::new(&contents(db, document).directory, &mentions)
}

/// The text of one part.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Printed<'db> {
    passage: Passage,
    /// The items that have a text of their own, each after its position.
    items: Vec<(usize, Item<'db>)>,
    /// The first item whose text the parser does not take.
    unreadable: Option<Fault<'db>>,
}

#[salsa::tracked]
fn printed<'db>(db: &'db dyn Db, part: Part<'db>) -> Result<Printed<'db>, Fault<'db>> {
    let (document, calculus) = (part.document(db), part.calculus(db));
    let Contents { numbers, directory, types, .. } = contents(db, document);
    let items = &part.items(db);
    let item_at = |position: usize| items[position - directory.start(numbers[&part])].item;
    let setting = Setting::new(directory, aliases(db, document), numbers[&part]);
    let style = Style::new(document.unicode(db), document.limits(db));
    let passage =
        (calculus.passage(&definitions(db, items), setting, types, style)).map_err(|it| {
            Fault(item_at(it.item), style.limits.error(Limit::Output, Span::ITEM_NAME))
        })?;
    let Listing { text, starts, .. } = passage.listing();
    let unreadable = unreadable_text(db, text, calculus).and_then(|(offset, error)| {
        let next = starts.get(starts.partition_point(|&(_, start)| start < offset));
        // Second names may be all that a part prints.
        let item = next.or(starts.last()).map(|&(position, _)| item_at(position));
        Some(Fault(item.or(items.first().map(|it| it.item))?, error))
    });
    let items = starts.iter().map(|&(position, _)| (position, item_at(position))).collect();
    Ok(Printed { passage, items, unreadable })
}

/// The firewall between the text and the places of the comments.
#[salsa::tracked(returns(deref))]
fn printed_items<'db>(db: &'db dyn Db, document: Document<'db>) -> Vec<(usize, Item<'db>)> {
    let printed = parts(db, document).iter().flat_map(|&part| printed(db, part));
    printed.map(|it| &it.items[..]).collect::<Vec<_>>().concat()
}

#[salsa::tracked]
fn placed_comments<'db>(db: &'db dyn Db, document: Document<'db>) -> Comments {
    match comments::has_any(db, document.file(db)) {
        true => comments::place(db, document.file(db), printed_items(db, document)),
        false => Comments::default(),
    }
}

/// The dialect that was asked for, or else the smallest that accepts the program and means the same.
fn declared_dialect<'db>(db: &'db dyn Db, document: Document<'db>) -> Result<Dialect, Fault<'db>> {
    let ((calculus, asked), needed) =
        (document.target(db), contents(db, document).dialect.clone()?);
    let meant = match document.route(db).is_none_or(|route| route.stays_at_home(db)) {
        true => calculus.smallest_dialect_like(dialect(db, document.file(db))),
        false => Dialect(0),
    };
    Ok(asked.unwrap_or(needed.max(meant)))
}

/// The smallest dialect that accepts `items`, unless one is outside the dialect that is asked for.
fn smallest_dialect<'db>(
    db: &'db dyn Db,
    items: &[Translated<'db>],
    (calculus, asked): Stop,
) -> Result<Dialect, Fault<'db>> {
    let mut needed = Dialect(0);
    for entry in items {
        let own = entry.dialect(db, calculus);
        let excludes = |&asked: &Dialect| {
            let is_in_chain =
                !calculus.is_side_dialect(asked) && calculus.enclosing_dialect(asked).is_none();
            if is_in_chain { own > asked } else { !entry.is_in(db, calculus, asked) }
        };
        if let Some(asked) = asked.filter(excludes) {
            let [own, asked] = [own, asked].map(|it| calculus.dialects()[it.0]);
            let message =
                format!("the translation of this is in the dialect `{own}`, and not in `{asked}`");
            return Err(Fault(
                entry.item,
                Diagnostic::new(Code::OutsideDomain, Span::ITEM_NAME, message),
            ));
        }
        needed = needed.max(own);
    }
    Ok(needed)
}

/// The byte of the first item of `text` that the parser does not take, and why. A translation can be
/// nested deeper than its source, or be longer. Any other error is a fault of the printer.
fn unreadable_text(db: &dyn Db, text: &str, calculus: CalculusId) -> Option<(usize, Diagnostic)> {
    let parse = retype_syntax::parse(text, calculus.notation(), db.limits());
    let (offset, error) =
        parse.items().iter().find_map(|it| Some((it.offset, it.tree.error()?)))?;
    let error = match &error.help {
        Some(help) if error.code == Code::Limit => Diagnostic::new(
            Code::Limit,
            Span::ITEM_NAME,
            "the translation of this could not be read back",
        )
        .with_note(&error.message)
        .with_help(help),
        _ => Diagnostic::new(
            Code::Internal,
            Span::ITEM_NAME,
            "the translation of this does not parse",
        )
        .with_note(&error.message)
        .with_help("this is a fault in Retype, not in your program"),
    };
    Some((offset, error))
}
