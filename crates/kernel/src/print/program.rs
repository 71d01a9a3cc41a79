//! Printing a whole file.
//!
//! Items keep their names. Where one is still needed after another has shadowed it (imports are
//! inlined, and inferred types can mention anything), it also gets a second name with a prime.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use pretty::DocAllocator;
use rustc_hash::FxHashMap;

use super::declarations::{Unit, UnitKind, role, units};
use super::names::{Globals, avoiding};
use super::shared::Shared;
use super::spelling::Spellings;
use super::{
    Aliases, Directory, Knot, Listing, Mentions, Outline, Passage, Print, Printer, Style, knots,
    render,
};
use crate::{
    Body, Builtin, Constant, Definition, FileId, Index, Language, Limit, Name, Namespace, Symbol,
    Term, TermId, Terms, Types, share,
};

const WIDTH: usize = 100;
const UNITS_PER_PART: usize = 256;
/// In nodes, as a tree.
const LARGE_TYPE: u32 = 10_000;

/// An item to print.
#[derive(Clone, Copy, Debug)]
pub struct Item<'a, L: Language> {
    /// Its identity. An `eval` has none.
    pub symbol: Option<Symbol>,
    /// What it defines.
    pub definition: &'a Definition<L>,
}

/// An item is past the limit on output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overflow {
    /// Its position among the items.
    pub item: usize,
}

/// `items` as the text of a file. All those of the prelude must come first; each is printed only if
/// it is a wrapper that a later item uses.
pub fn program<L: Print>(items: &[Item<'_, L>], style: Style) -> Result<String, Overflow> {
    Ok(spelled_listing(items, None, style)?.text)
}

/// As [`program`], for items whose names may be any text. Each gets a name of its own that the notation
/// allows, as close as can be to the one that `wish` gives it.
pub fn foreign_program<L: Print>(
    items: &[Item<'_, L>],
    wish: &dyn Fn(Namespace, Symbol) -> String,
    style: Style,
) -> Result<String, Overflow> {
    Ok(spelled_listing(items, Some(&Spellings::of(items, wish)), style)?.text)
}

#[inline(never)]
fn spelled_listing<L: Print>(
    items: &[Item<'_, L>],
    spellings: Option<&Spellings>,
    style: Style,
) -> Result<Listing, Overflow> {
    let units = units(items);
    let range = |units: &[Unit]| units[0].items.start..units[units.len() - 1].items.end;
    let parts: Vec<_> = units.chunks(UNITS_PER_PART).map(|it| &items[range(it)]).collect();
    let outlines: Vec<_> = parts.iter().map(|part| Outline::spelled(part, spellings)).collect();
    let directory = &Directory::new(&Vec::from_iter(&outlines));
    let mentions =
        |(number, part): (usize, &&[_])| Mentions::spelled(part, directory, number, spellings);
    let mentions: Vec<_> = parts.iter().enumerate().map(mentions).collect();
    let aliases = &Aliases::new(directory, &Vec::from_iter(&mentions));
    let is_type = |item: &&Item<'_, L>| namespace(item.definition) == Namespace::Type;
    let types: Vec<_> = items.iter().filter(is_type).filter(|it| it.symbol.is_some()).collect();
    let print = |part: usize| {
        let setting = Setting::new(directory, aliases, part);
        spelled_passage(parts[part], setting, &types, spellings, style)
    };
    joined(parts.len(), &print, style.helpers)
}

/// The file of `count` parts, which this thread and up to `helpers` more `print`.
fn joined(
    count: usize,
    print: &(dyn Fn(usize) -> Result<Passage, Overflow> + Sync),
    helpers: usize,
) -> Result<Listing, Overflow> {
    let (next, passages) =
        (AtomicUsize::new(0), Vec::from_iter((0..count).map(|_| OnceLock::new())));
    let work = || {
        let parts = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let mut parts = parts.take_while(|&part| part < count);
        _ = parts.any(|part| passages[part].get_or_init(|| print(part)).is_err());
    };
    share(work, vec![work; helpers.min(count.saturating_sub(1))]);
    // Only parts after one that is too long can be missing.
    let printed = passages.iter().map_while(OnceLock::get).map(|it| it.as_ref().map_err(|&it| it));
    Ok(Listing::join(&[], &printed.collect::<Result<Vec<_>, _>>()?))
}

/// Where in a file one part is printed.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    directory: &'a Directory,
    aliases: &'a Aliases,
    part: usize,
}

impl<'a> Setting<'a> {
    /// The part with the number `part`, in the file that has `directory` and `aliases`.
    pub fn new(directory: &'a Directory, aliases: &'a Aliases, part: usize) -> Self {
        Self { directory, aliases, part }
    }
}

/// The `type` items of a file.
pub trait TypeItems<L: Language> {
    /// The one with this number among them.
    fn get(&self, number: usize) -> &Definition<L>;
}

impl<L: Language> TypeItems<L> for Vec<&Item<'_, L>> {
    fn get(&self, number: usize) -> &Definition<L> {
        self[number].definition
    }
}

/// The text of the part of a file that has `items`. [`Listing::join`] puts the parts together.
///
/// # Errors
/// At the first item that is past the limit on output.
pub fn passage<'a, L: Print>(
    items: &[Item<'_, L>],
    setting: Setting<'a>,
    types: &'a dyn TypeItems<L>,
    style: Style,
) -> Result<Passage, Overflow> {
    spelled_passage(items, setting, types, None, style)
}

#[inline(never)]
fn spelled_passage<'a, L: Print>(
    items: &[Item<'_, L>],
    Setting { directory, aliases, part }: Setting<'a>,
    types: &'a dyn TypeItems<L>,
    spellings: Option<&'a Spellings>,
    style: Style,
) -> Result<Passage, Overflow> {
    let (mut globals, mut passage) =
        (Globals::in_file(directory, aliases, types, spellings), Passage::default());
    let alias = |passage: &mut Passage, item, arity| {
        if let Some(text) = alias(aliases, L::KEYWORDS, item, arity) {
            passage.add(None, &text);
        }
    };
    if part == 0 {
        for builtin in Builtin::ALL {
            alias(&mut passage, (Namespace::Type, builtin.symbol()), builtin.arity());
        }
        for &constant in Constant::ALL.iter().filter(|it| directory.is_wrapped(it.symbol())) {
            alias(&mut passage, (Namespace::Term, directory.constant(constant)), 0);
        }
    }
    for Unit { items: range, kind } in units(items) {
        let (position, unit) = (directory.start(part) + range.start, &items[range]);
        let is_type = namespace(unit[0].definition) == Namespace::Type;
        let is_hidden = unit[0].symbol.is_some_and(|symbol| {
            symbol.file == FileId::PRELUDE && !aliases.used_wrappers.contains(&symbol)
        });
        if !is_hidden && (L::TYPED || !is_type || kind == UnitKind::Data) {
            globals.move_to(position);
            let names = (1..).map(|n| Name::new(&format!("T{position}_{n}")));
            let mut names = names.filter(|&name| !aliases.is_taken(directory, name));
            let name = || names.next().expect("finitely many are taken");
            let pieces = print_unit(unit, kind, &mut globals, style, name);
            for piece in pieces.ok_or(Overflow { item: position })? {
                match piece {
                    Piece::Item(text) => passage.add(Some(position), &text),
                    Piece::Abbreviations(text) => passage.add(None, &text),
                }
            }
        }
        for item in unit.iter().filter(|item| role(item).is_none()) {
            let Some(symbol) = item.symbol else { continue };
            let arity = if let Definition::Type { params, .. } = item.definition {
                params.len()
            } else {
                0
            };
            alias(&mut passage, (namespace(item.definition), symbol), arity);
        }
    }
    Ok(passage)
}

/// A part of what is printed for one item.
enum Piece {
    Item(String),
    /// Those that the item needs for the shared parts of its types.
    Abbreviations(String),
}

impl<L: Print> Globals<'_, L> {
    fn name_of(&self, item: &Item<'_, L>) -> Option<Name> {
        Some(self.declared(namespace(item.definition), item.symbol?))
    }
}

/// The items of one unit as one piece, after the abbreviations that they need.
fn print_unit<L: Print>(
    items: &[Item<'_, L>],
    kind: UnitKind,
    globals: &mut Globals<'_, L>,
    style: Style,
    mut name: impl FnMut() -> Name,
) -> Option<Vec<Piece>> {
    match kind {
        UnitKind::Single => print_with_names((&items[0], None), globals, style, name),
        UnitKind::Data => {
            let (terms, types) = (Terms::default(), Types::default());
            let text =
                render(&terms, &types, globals, style, WIDTH, None, &|p| p.declaration(items));
            Some(vec![Piece::Item(text.complete()?)])
        }
        UnitKind::Recursive => {
            let (mut pieces, mut group) = (Vec::new(), Passage::default());
            for (position, item) in items.iter().enumerate() {
                let keyword = if position == 0 { "let rec " } else { "and " };
                for piece in print_with_names((item, Some(keyword)), globals, style, &mut name)? {
                    match piece {
                        Piece::Item(text) => group.add(None, &text),
                        Piece::Abbreviations(_) => pieces.push(piece),
                    }
                }
            }
            group.listing.text.pop();
            pieces.push(Piece::Item(group.listing.text));
            Some(pieces)
        }
    }
}

/// An item, with the keyword that it starts with if it is in a recursive group.
type Written<'a, 'b, L> = (&'a Item<'b, L>, Option<&'static str>);

/// `item`, after abbreviations for the shared parts of its types if it would be huge without them.
fn print_with_names<L: Print>(
    written @ (item, _): Written<'_, '_, L>,
    globals: &mut Globals<'_, L>,
    style: Style,
    name: impl FnMut() -> Name,
) -> Option<Vec<Piece>> {
    let types =
        types_of(item.definition).filter(|it| it.ids().any(|ty| it.tree_size(ty) > LARGE_TYPE));
    let Some(types) = types else {
        return Some(vec![Piece::Item(print_item(written, globals, style)?)]);
    };
    let stored =
        types.node_count() + item.definition.body().map_or(0, |it| it.terms().node_count());
    let modest = style.limits.get(Limit::Output).min(u64::from(LARGE_TYPE) + 16 * stored as u64);
    let plain = print_item(
        written,
        globals,
        Style { limits: style.limits.with(Limit::Output, modest), ..style },
    );
    if let Some(plain) = plain {
        return Some(vec![Piece::Item(plain)]);
    }
    globals.shared = Shared::of::<L>(types, name);
    let abbreviations = render(&Terms::default(), types, globals, style, WIDTH, None, &|p| {
        let mut doc = p.text("");
        for &ty in &globals.shared.order {
            let (name, free) = globals.shared.get(ty).expect("it has a name");
            p.type_scope.enter_all(&vec![None; types.free(ty) as usize]);
            let head = free.fold(p.text("type ") + name.as_str(), |head, index| {
                head + " " + p.type_variable(Index(index)).as_str()
            });
            doc = doc
                + (head + " =" + p.continued(|p| p.unfolded(ty).0.group())).group()
                + p.docs.hardline();
            p.type_scope.leave_to(0);
            p.type_scope.next_letter = 0;
        }
        doc
    });
    let texts =
        abbreviations.complete().and_then(|it| Some((it, print_item(written, globals, style)?)));
    globals.shared = Shared::default();
    let (abbreviations, item) = texts?;
    let abbreviations = Some(abbreviations.trim_end().to_owned()).filter(|it| !it.is_empty());
    Some(abbreviations.map(Piece::Abbreviations).into_iter().chain([Piece::Item(item)]).collect())
}

pub(super) fn is_bare_constant<L: Language>(definition: &Definition<L>) -> bool {
    definition.body().is_some_and(|body| matches!(body.terms()[body.root()], Term::Constant(_)))
}

pub(super) fn namespace<L: Language>(definition: &Definition<L>) -> Namespace {
    if matches!(definition, Definition::Type { .. }) { Namespace::Type } else { Namespace::Term }
}

pub(super) fn knots_of<L: Print>(
    item: &Item<'_, L>,
    spellings: Option<&Spellings>,
) -> FxHashMap<TermId, Knot> {
    let Some(body) = item.definition.body() else { return FxHashMap::default() };
    let shared_name = |symbol: Symbol| spellings.is_none().then_some(symbol.name);
    knots::<L>(body.terms(), body.types(), item.symbol.map(|it| (shared_name(it), body.root())))
}

pub(super) fn types_of<L: Language>(definition: &Definition<L>) -> Option<&Types<L::Type>> {
    match definition {
        Definition::Type { body, .. } => body.as_ref().map(|body| body.types()),
        Definition::Val(ty) => Some(ty.types()),
        Definition::Let(body) | Definition::Eval(body) => Some(body.types()),
    }
}

fn print_item<L: Print>(
    (item, keyword): Written<'_, '_, L>,
    globals: &Globals<'_, L>,
    style: Style,
) -> Option<String> {
    let (no_terms, no_types) = (Terms::default(), Types::default());
    let terms = item.definition.body().map_or(&no_terms, Body::terms);
    let types = types_of(item.definition).unwrap_or(&no_types);
    let name = globals.name_of(item).map_or("", |name| avoiding(L::KEYWORDS, name).as_str());
    let rendered = render(terms, types, globals, style, WIDTH, None, &|p: &mut Printer<'_, L>| {
        p.knots = knots_of(item, globals.spellings);
        let doc = match item.definition {
            Definition::Type { params, body } => {
                let mut doc = p.text("type ") + name;
                for &param in params {
                    doc = doc + " " + p.type_binder(Some(param), None, Printer::part);
                }
                match body {
                    Some(body) if body.types().hints(body.root()).alias.is_some() => {
                        doc + " =" + p.continued(|p| p.ty(body.root()))
                    }
                    Some(body) => doc + " =" + p.continued(|p| p.unfolded(body.root()).0.group()),
                    None => doc,
                }
            }
            Definition::Val(_) if !L::TYPED => p.text("val ") + name,
            Definition::Val(ty) => p.text("val ") + name + " :" + p.continued(|p| p.ty(ty.root())),
            Definition::Let(body) if let Some(keyword) = keyword => {
                p.text(keyword) + name + p.group_member(None, body.root())
            }
            Definition::Let(body) => p.definition(globals.name_of(item), body.root()),
            Definition::Eval(body) => p.text("eval") + p.continued(|p| p.term(body.root())),
        };
        doc.group()
    });
    rendered.complete()
}

/// The item that gives `symbol` its second name, if it needs one.
fn alias(
    aliases: &Aliases,
    keywords: &[&str],
    (namespace, symbol): (Namespace, Symbol),
    arity: usize,
) -> Option<String> {
    let alias = aliases.second_names.get(&(namespace, symbol))?;
    let keyword = if namespace == Namespace::Type { "type" } else { "let" };
    let params: String = (0..arity).map(|n| format!(" {}", Name::letter(n))).collect();
    let [alias, name] = [*alias, symbol.name].map(|name| avoiding(keywords, name));
    Some(format!("{keyword} {alias}{params} = {name}{params}"))
}
