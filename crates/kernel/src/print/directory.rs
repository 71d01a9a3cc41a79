//! What printing one part of a file needs to know of the other parts.
//!
//! A file is printed in parts, which threads can share and which an edit leaves alone. Each step reads
//! little of the one before, so an edit to a body changes neither the [`Directory`] nor, as a rule,
//! the [`Aliases`]:
//!
//! ```text
//! each part:   Outline ─┐           ┌→ Mentions ─┐         ┌→ Passage ─┐
//! the file:             └→ Directory┘            └→ Aliases┘           └→ Listing
//! ```

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::abbreviation::{Abbreviations, Folding};
use super::declarations::{UnitKind, role, units};
use super::names::{second_name, types_mentioned};
use super::program::{is_bare_constant, knots_of, namespace, types_of};
use super::spelling::Spellings;
use super::{Item, Print};
use crate::{Constant, Definition, FileId, Name, Namespace, Symbol, Term};

/// What one part of a file declares. A part never splits a recursive group or a data declaration.
#[derive(Debug, PartialEq, Eq)]
pub struct Outline {
    declarations: Vec<Declaration>,
    /// How many items the part has.
    length: usize,
}

#[derive(Debug, PartialEq, Eq)]
struct Declaration {
    symbol: Symbol,
    /// The name that it is printed with.
    name: Name,
    /// The position in its part of the first item that can mention it.
    visible_from: usize,
    kind: DeclarationKind,
}

#[derive(Debug, PartialEq, Eq)]
enum DeclarationKind {
    Type(Folding),
    /// A constructor or a field, with the number of types that it hides.
    Member(usize),
    /// An item of the prelude that is more than its constant.
    Wrapper,
    Value,
}

impl Outline {
    /// The outline of the part that has `items`.
    pub fn of<L: Print>(items: &[Item<'_, L>]) -> Self {
        Self::spelled(items, None)
    }

    pub(super) fn spelled<L: Print>(items: &[Item<'_, L>], spellings: Option<&Spellings>) -> Self {
        let mut declarations = Vec::with_capacity(items.len());
        for unit in units(items) {
            // The names of a group are in scope in all of it.
            let visible_from = unit.items.start + usize::from(unit.kind == UnitKind::Single);
            for item in &items[unit.items] {
                let Some(symbol) = item.symbol else { continue };
                let kind = match item.definition {
                    Definition::Type { body, .. } => {
                        DeclarationKind::Type(Folding::of(body.as_ref()))
                    }
                    _ if let Some(role) = role(item) => {
                        DeclarationKind::Member(role.member().hidden.len())
                    }
                    other if symbol.file == FileId::PRELUDE && !is_bare_constant(other) => {
                        DeclarationKind::Wrapper
                    }
                    _ => DeclarationKind::Value,
                };
                let spelled = spellings.and_then(|it| it.item(namespace(item.definition), symbol));
                let name = spelled.unwrap_or(symbol.name);
                declarations.push(Declaration { symbol, name, visible_from, kind });
            }
        }
        Self { declarations, length: items.len() }
    }
}

/// What each top-level name means at each position of a file.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Directory {
    /// The position of the first item of each part.
    starts: Vec<usize>,
    meanings: FxHashMap<(Namespace, Name), Meanings>,
    /// The constants whose names are taken by wrappers.
    wrapped: FxHashSet<Symbol>,
    /// The constructors and fields, each with the number of types that it hides.
    members: FxHashMap<Symbol, usize>,
    pub(super) abbreviations: Abbreviations,
}

/// The items of one name in order, each with the position from which it is visible.
type Meanings = SmallVec<[(usize, Symbol); 1]>;

impl Directory {
    /// The directory of the file whose parts have `outlines`. Those of the prelude come first.
    pub fn new(outlines: &[&Outline]) -> Self {
        let (mut this, mut start) = (Self::default(), 0);
        this.meanings.reserve(outlines.iter().map(|it| it.declarations.len()).sum());
        for outline in outlines {
            this.starts.push(start);
            outline.declarations.iter().for_each(|it| this.declare(it, start));
            start += outline.length;
        }
        this
    }

    fn declare(&mut self, declaration: &Declaration, start: usize) {
        let Declaration { symbol, name, visible_from, ref kind } = *declaration;
        let (mut namespace, visible_from) = (Namespace::Term, start + visible_from);
        match *kind {
            DeclarationKind::Type(folding) => {
                namespace = Namespace::Type;
                self.abbreviations.define(name, folding, visible_from);
            }
            DeclarationKind::Member(hidden) => _ = self.members.insert(symbol, hidden),
            DeclarationKind::Wrapper => _ = self.wrapped.insert(symbol),
            DeclarationKind::Value => {}
        }
        self.meanings.entry((namespace, name)).or_default().push((visible_from, symbol));
    }

    /// The position in the file of the first item of the part with this number.
    pub fn start(&self, part: usize) -> usize {
        self.starts[part]
    }

    /// The item that `name` means in the item at `position`.
    pub(super) fn meaning(&self, name: (Namespace, Name), position: usize) -> Option<Symbol> {
        let all = self.meanings.get(&name)?;
        all[..all.partition_point(|&(from, _)| from <= position)].last().map(|it| it.1)
    }

    fn declares(&self, name: Name) -> bool {
        [Namespace::Term, Namespace::Type].iter().any(|&it| self.meanings.contains_key(&(it, name)))
    }

    pub(super) fn is_wrapped(&self, symbol: Symbol) -> bool {
        self.wrapped.contains(&symbol)
    }

    pub(super) fn hidden_types(&self, member: Symbol) -> Option<usize> {
        self.members.get(&member).copied()
    }

    /// The identity of `constant` itself, which its wrapper shadows if it has one.
    pub(super) fn constant(&self, constant: Constant) -> Symbol {
        let symbol = constant.symbol();
        Symbol { occurrence: u32::from(self.is_wrapped(symbol)), ..symbol }
    }
}

/// Those mentions in one part of a file that change how other parts are printed.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Mentions {
    /// The items that it mentions where another has their name, in order.
    shadowed: Vec<(Namespace, Symbol)>,
    /// The prelude's wrappers that the program uses in it.
    wrappers: FxHashSet<Symbol>,
}

impl Mentions {
    /// The mentions of `items`, which are the part with the number `part` in `directory`.
    pub fn of<L: Print>(items: &[Item<'_, L>], directory: &Directory, part: usize) -> Self {
        Self::spelled(items, directory, part, None)
    }

    /// With `spellings`, no item shadows another.
    pub(super) fn spelled<L: Print>(
        items: &[Item<'_, L>],
        directory: &Directory,
        part: usize,
        spellings: Option<&Spellings>,
    ) -> Self {
        let mut this = Self::default();
        for (position, item) in (directory.start(part)..).zip(items) {
            let is_prelude = item.symbol.is_some_and(|symbol| symbol.file == FileId::PRELUDE);
            each_mention(item, directory, spellings, &mut |namespace, symbol| {
                if namespace == Namespace::Term && !is_prelude && directory.is_wrapped(symbol) {
                    this.wrappers.insert(symbol);
                }
                let meaning = directory.meaning((namespace, symbol.name), position);
                if spellings.is_none() && meaning.is_some_and(|it| it != symbol) {
                    this.shadowed.push((namespace, symbol));
                }
            });
        }
        this
    }
}

/// Calls `visit` for each item whose name the text of `item` has.
fn each_mention<L: Print>(
    item: &Item<'_, L>,
    directory: &Directory,
    spellings: Option<&Spellings>,
    visit: &mut dyn FnMut(Namespace, Symbol),
) {
    let types = types_of(item.definition).filter(|_| L::TYPED);
    types.into_iter().flat_map(types_mentioned).for_each(|(namespace, it)| visit(namespace, it));
    let Some(terms) = item.definition.body().map(|body| body.terms()) else { return };
    // `let rec` needs no name for `fix`.
    let unwritten: FxHashSet<_> = knots_of(item, spellings).values().map(|it| it.fix).collect();
    for (id, term) in terms.iter() {
        let symbol = match *term {
            Term::Global(symbol) => symbol,
            // An erased `::` is written as that.
            Term::Constant(constant) if constant.is_named() && terms.meta(id).name.is_none() => {
                directory.constant(constant)
            }
            _ => continue,
        };
        if !unwritten.contains(&id) {
            visit(Namespace::Term, symbol);
        }
    }
}

/// What is added to a file for the sake of its mentions: second names, and the prelude's wrappers.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Aliases {
    /// For the items that are still needed after they are shadowed.
    pub(super) second_names: FxHashMap<(Namespace, Symbol), Name>,
    taken: FxHashSet<Name>,
    pub(super) used_wrappers: FxHashSet<Symbol>,
}

impl Aliases {
    /// The aliases of the file whose parts have `mentions`.
    pub fn new(directory: &Directory, mentions: &[&Mentions]) -> Self {
        let mut this = Self::default();
        for &(namespace, symbol) in mentions.iter().flat_map(|it| &it.shadowed) {
            if !this.second_names.contains_key(&(namespace, symbol)) {
                let name = second_name(symbol, &|name| this.is_taken(directory, name));
                this.taken.insert(name);
                this.second_names.insert((namespace, symbol), name);
            }
        }
        this.used_wrappers.extend(mentions.iter().flat_map(|it| &it.wrappers));
        this
    }

    /// Whether the file declares `name` anywhere.
    pub(super) fn is_taken(&self, directory: &Directory, name: Name) -> bool {
        self.taken.contains(&name) || directory.declares(name)
    }
}
