//! Printing a whole file.
//!
//! Items keep their names. Where one is still needed after another has shadowed it (imports are
//! inlined, and inferred types can mention anything), it also gets a second name with a prime.

use std::sync::atomic::{AtomicUsize, Ordering};

use pretty::DocAllocator;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{Unit, UnitKind, role, units};
use super::names::{Globals, avoiding, types_mentioned};
use super::shared::Shared;
use super::spelling::Spellings;
use super::{Knot, Print, Printer, Style, knots, render};
use crate::{
    Body, Builtin, Constant, Definition, FileId, Index, Language, Limit, Name, Namespace, Symbol,
    Term, TermId, Terms, Types, share,
};

const WIDTH: usize = 100;
const ITEMS_PER_SHARE: usize = 256;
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

/// The text of a file, and where its items are.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// The text.
    pub text: String,
    /// For each item that is printed, its position among the items and the byte where it starts.
    pub starts: Vec<(usize, usize)>,
}

impl Listing {
    /// Puts comments `above` the items at some positions, and `last` after all, each after a blank line.
    /// They must end their lines.
    pub fn annotate(&mut self, above: &FxHashMap<usize, String>, last: &str) {
        fn add(text: &mut String, comments: &str) {
            if !comments.is_empty() && !text.is_empty() && !text.ends_with("\n\n") {
                text.push('\n');
            }
            text.push_str(comments);
        }
        if !above.is_empty() {
            let (old, mut done) = (std::mem::take(&mut self.text), 0);
            for (position, start) in &mut self.starts {
                self.text += &old[std::mem::replace(&mut done, *start)..*start];
                add(&mut self.text, above.get(position).map_or("", String::as_str));
                *start = self.text.len();
            }
            self.text += &old[done..];
        }
        add(&mut self.text, last);
    }

    /// Puts `section` and a blank line at the top, unless it is empty. It must end a line.
    pub fn prepend(&mut self, section: &str) {
        if section.is_empty() {
            return;
        }
        let section =
            if self.text.is_empty() { section.to_owned() } else { format!("{section}\n") };
        self.text.insert_str(0, &section);
        self.starts.iter_mut().for_each(|(_, start)| *start += section.len());
    }
}

/// `items` as the text of a file. All those of the prelude must come first; each is printed only if
/// it is a wrapper that a later item uses.
pub fn program<L: Print>(items: &[Item<'_, L>], style: Style) -> Result<String, Overflow> {
    Ok(listing(items, style)?.text)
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

/// As [`program`], with the place of each item.
pub fn listing<L: Print>(items: &[Item<'_, L>], style: Style) -> Result<Listing, Overflow> {
    spelled_listing(items, None, style)
}

#[inline(never)]
fn spelled_listing<L: Print>(
    items: &[Item<'_, L>],
    spellings: Option<&Spellings>,
    style: Style,
) -> Result<Listing, Overflow> {
    let helpers = style.helpers.min(items.len() / ITEMS_PER_SHARE);
    let (survey, next_share) = (survey(items, spellings), AtomicUsize::new(0));
    let print = || pieces_of(items, &survey, style, &next_share);
    join_pieces(share(print, vec![print; helpers]), items.len())
}

/// The file of `count` items, from the pieces that each thread has printed.
fn join_pieces(shares: Vec<Vec<(usize, Piece)>>, count: usize) -> Result<Listing, Overflow> {
    let mut pieces: Vec<_> = shares.into_iter().flatten().collect();
    pieces.sort_by_key(|&(position, _)| position);
    let length = pieces.iter().map(|(_, piece)| piece.len() + 2).sum();
    let mut output = Output { text: String::with_capacity(length), last_was_long: false };
    let mut starts = Vec::with_capacity(count);
    for (position, piece) in pieces {
        match piece {
            Piece::Item(text) => starts.push((position, output.item(&text))),
            Piece::Names(text) => _ = output.item(&text),
            Piece::TooLong => return Err(Overflow { item: position }),
        }
    }
    Ok(Listing { text: output.text, starts })
}

/// A part of what is printed for one item.
enum Piece {
    Item(String),
    /// Abbreviations that the item needs, or its second name.
    Names(String),
    TooLong,
}

impl Piece {
    fn len(&self) -> usize {
        match self {
            Self::Item(text) | Self::Names(text) => text.len(),
            Self::TooLong => 0,
        }
    }
}

/// The text of each share of the items that this thread reaches first, each piece with the position
/// of its item. It stops at the first that is past the limit.
fn pieces_of<L: Print>(
    items: &[Item<'_, L>],
    Survey { units, mentioned, taken, aliases, wrapped, spellings }: &Survey<'_>,
    style: Style,
    next_share: &AtomicUsize,
) -> Vec<(usize, Piece)> {
    let claim = |share| next_share.fetch_max(share + 1, Ordering::Relaxed) == share;
    let mut is_ours = claim(0);
    let (aliases, wrapped) = (aliases.clone(), wrapped.clone());
    let mut globals = Globals { aliases, wrapped, spellings: *spellings, ..Globals::default() };
    let mut pieces = Vec::new();
    let builtins = Builtin::ALL.iter().map(|it| (Namespace::Type, it.symbol(), it.arity()));
    let wrapped = Constant::ALL.iter().filter(|it| globals.wrapped.contains(&it.symbol()));
    let first = builtins.chain(wrapped.map(|&it| (Namespace::Term, globals.constant(it), 0)));
    let aliases =
        first.filter_map(|(namespace, symbol, arity)| alias(&globals, namespace, symbol, arity));
    pieces.extend(aliases.filter(|_| is_ours).map(|text| (0, Piece::Names(text))));
    for (number, Unit { items: range, kind }) in units.iter().enumerate() {
        if number > 0 && number % ITEMS_PER_SHARE == 0 {
            is_ours = claim(number / ITEMS_PER_SHARE);
        }
        let (position, unit) = (range.start, &items[range.clone()]);
        if *kind != UnitKind::Single {
            unit.iter().for_each(|item| globals.define(item));
        }
        let is_type = matches!(unit[0].definition, Definition::Type { .. });
        let hidden = unit[0].symbol.is_some_and(|symbol| {
            symbol.file == FileId::PRELUDE
                && (!mentioned.contains(&symbol) || is_bare_constant(unit[0].definition))
        });
        if is_ours && !hidden && (L::TYPED || !is_type || *kind == UnitKind::Data) {
            let mut names = (1..).map(|n| Name::new(&format!("T{position}_{n}")));
            let name =
                || names.find(|name| !taken.contains(name)).expect("finitely many are taken");
            let Some(texts) = print_unit(unit, *kind, &mut globals, style, name) else {
                pieces.push((position, Piece::TooLong));
                break;
            };
            pieces.extend(texts.into_iter().map(|piece| (position, piece)));
        }
        if *kind == UnitKind::Single {
            globals.define(&unit[0]);
        }
        for item in unit.iter().filter(|item| is_ours && role(item).is_none()) {
            let arity = if let Definition::Type { params, .. } = item.definition {
                params.len()
            } else {
                0
            };
            let alias = item
                .symbol
                .and_then(|symbol| alias(&globals, namespace(item.definition), symbol, arity));
            pieces.extend(alias.map(|text| (position, Piece::Names(text))));
        }
    }
    pieces
}

impl<'a, L: Print> Globals<'a, L> {
    fn name_of(&self, item: &Item<'_, L>) -> Option<Name> {
        Some(self.declared(namespace(item.definition), item.symbol?))
    }

    /// From here on, the name of `item` means it.
    fn define(&mut self, item: &Item<'a, L>) {
        let Some(symbol) = item.symbol else { return };
        if let Definition::Type { params, body } = item.definition {
            self.abbreviations.define(
                self.declared(Namespace::Type, symbol),
                params.len(),
                body.as_ref(),
            );
        }
        self.members.extend(role(item).map(|role| (symbol, role.member().hidden.len())));
        self.visible.insert((namespace(item.definition), symbol.name), symbol);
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
            let (mut pieces, mut group) =
                (Vec::new(), Output { text: String::new(), last_was_long: false });
            for (position, item) in items.iter().enumerate() {
                let keyword = if position == 0 { "let rec " } else { "and " };
                for piece in print_with_names((item, Some(keyword)), globals, style, &mut name)? {
                    if let Piece::Item(text) = &piece {
                        _ = group.item(text)
                    } else {
                        pieces.push(piece)
                    }
                }
            }
            group.text.pop();
            pieces.push(Piece::Item(group.text));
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
    let texts = abbreviations.complete().and_then(|it| {
        Some([
            Piece::Names(it.trim_end().to_owned()),
            Piece::Item(print_item(written, globals, style)?),
        ])
    });
    globals.shared = Shared::default();
    Some(texts?.into_iter().filter(|piece| piece.len() > 0).collect())
}

fn is_bare_constant<L: Language>(definition: &Definition<L>) -> bool {
    definition.body().is_some_and(|body| matches!(body.terms()[body.root()], Term::Constant(_)))
}

pub(super) fn namespace<L: Language>(definition: &Definition<L>) -> Namespace {
    if matches!(definition, Definition::Type { .. }) { Namespace::Type } else { Namespace::Term }
}

/// What printing one item needs to know of all the others.
struct Survey<'a> {
    units: Vec<Unit>,
    /// The prelude's items that are mentioned at all.
    mentioned: FxHashSet<Symbol>,
    taken: FxHashSet<Name>,
    /// As in [`Globals`].
    aliases: FxHashMap<(Namespace, Symbol), Name>,
    wrapped: FxHashSet<Symbol>,
    spellings: Option<&'a Spellings>,
}

fn survey<'a, L: Print>(items: &[Item<'_, L>], spellings: Option<&'a Spellings>) -> Survey<'a> {
    let mut globals = Globals { spellings, ..Globals::default() };
    let mut mentioned = FxHashSet::default();
    let mut taken: FxHashSet<Name> =
        items.iter().filter_map(|item| globals.name_of(item)).collect();
    let units = units(items);
    let starts = units.iter().flat_map(|unit| unit.items.clone().map(move |at| (at, unit)));
    for (position, unit) in starts {
        // The names of a group are in scope in all of it.
        if position == unit.items.start && unit.kind != UnitKind::Single {
            let named = items[unit.items.clone()]
                .iter()
                .filter_map(|it| Some((namespace(it.definition), it.symbol?)));
            globals
                .visible
                .extend(named.map(|(namespace, symbol)| ((namespace, symbol.name), symbol)));
        }
        let item = &items[position];
        let is_prelude = item.symbol.is_some_and(|symbol| symbol.file == FileId::PRELUDE);
        if is_prelude && !is_bare_constant(item.definition) {
            globals.wrapped.extend(item.symbol);
        }
        for (namespace, symbol) in mentions(item, &globals) {
            if namespace == Namespace::Term && !is_prelude && symbol.file == FileId::PRELUDE {
                mentioned.insert(symbol);
            }
            globals.mention(namespace, symbol, &mut taken);
        }
        if let Some(symbol) = item.symbol {
            globals.visible.insert((namespace(item.definition), symbol.name), symbol);
        }
    }
    Survey {
        units,
        mentioned,
        taken,
        aliases: globals.aliases,
        wrapped: globals.wrapped,
        spellings,
    }
}

fn mentions<L: Print>(item: &Item<'_, L>, globals: &Globals<'_, L>) -> Vec<(Namespace, Symbol)> {
    let types =
        types_of(item.definition).filter(|_| L::TYPED).into_iter().flat_map(types_mentioned);
    let meta = |id| item.definition.body().map(|body| body.terms().meta(id)).unwrap_or_default();
    // `let rec` needs no name for `fix`.
    let unwritten: FxHashSet<_> = knots_of(item, globals).values().map(|knot| knot.fix).collect();
    let terms = item.definition.body().into_iter().flat_map(|body| body.terms().iter());
    let terms =
        terms.filter(|(id, _)| !unwritten.contains(id)).filter_map(|(id, term)| match *term {
            // An erased `::` is written as that.
            Term::Constant(constant) if constant.is_named() && meta(id).name.is_none() => {
                Some(globals.constant(constant))
            }
            Term::Constant(_) => None,
            _ => term.mention(),
        });
    types.chain(terms.map(|symbol| (Namespace::Term, symbol))).collect()
}

fn knots_of<L: Print>(item: &Item<'_, L>, globals: &Globals<'_, L>) -> FxHashMap<TermId, Knot> {
    let Some(body) = item.definition.body() else { return FxHashMap::default() };
    let shared_name = |symbol: Symbol| globals.spellings.is_none().then_some(symbol.name);
    knots::<L>(body.terms(), body.types(), item.symbol.map(|it| (shared_name(it), body.root())))
}

fn types_of<L: Language>(definition: &Definition<L>) -> Option<&Types<L::Type>> {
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
        p.knots = knots_of(item, globals);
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

struct Output {
    text: String,
    last_was_long: bool,
}

impl Output {
    /// Items of several lines stand between blank lines. Gives the byte where `text` starts.
    fn item(&mut self, text: &str) -> usize {
        let long = text.contains('\n');
        if !self.text.is_empty() && (long || self.last_was_long) {
            self.text.push('\n');
        }
        self.last_was_long = long;
        self.text.push_str(text);
        self.text.push('\n');
        self.text.len() - text.len() - 1
    }
}

/// The item that gives `symbol` its second name, if it needs one.
fn alias<L: Print>(
    globals: &Globals<'_, L>,
    namespace: Namespace,
    symbol: Symbol,
    arity: usize,
) -> Option<String> {
    let alias = globals.aliases.get(&(namespace, symbol))?;
    let keyword = if namespace == Namespace::Type { "type" } else { "let" };
    let params: String = (0..arity).map(|n| format!(" {}", Name::letter(n))).collect();
    let [alias, name] = [*alias, symbol.name].map(|name| avoiding(L::KEYWORDS, name));
    Some(format!("{keyword} {alias}{params} = {name}{params}"))
}
