//! Choosing names for nameless variables: the user's own, unless that would capture.

use std::borrow::Cow;
use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shared::Shared;
use super::spelling::Spellings;
use super::{Aliases, Directory, TypeItems};
use crate::{
    Constant, Index, Language, Name, Namespace, Symbol, Term, Terms, Type, TypeForm, TypeId, Types,
};

/// Words that are names in terms but mean something else in some calculus's types.
const TYPE_KEYWORDS: [&str; 6] = ["bot", "exists", "mu", "μ", "pi", "sigma"];

/// `name`, with one more prime if it is one of `keywords` with any number of them.
pub(super) fn avoiding(keywords: &[&str], name: Name) -> Name {
    let is_keyword =
        !keywords.is_empty() && keywords.contains(&name.as_str().trim_end_matches('\''));
    if is_keyword { Name::new(&format!("{name}'")) } else { name }
}

/// A name with a prime for `symbol`, which is shadowed.
pub(super) fn second_name(symbol: Symbol, is_taken: &dyn Fn(Name) -> bool) -> Name {
    let name = Name::new(&format!("{}'", symbol.name));
    if is_taken(name) { name.numbered(2, is_taken) } else { name }
}

/// What the top-level names mean where a term or a type is printed.
pub(super) struct Globals<'a, L: Language> {
    /// Present if that is in a file.
    file: Option<InFile<'a, L>>,
    /// The item that each name means, outside any file.
    visible: FxHashMap<(Namespace, Name), Symbol>,
    /// Second names for items that are still needed after they are shadowed.
    aliases: Cow<'a, FxHashMap<(Namespace, Symbol), Name>>,
    /// The abbreviations of the item at hand.
    pub(super) shared: Shared,
    /// Present if the names come from another language. No item then shadows another.
    pub(super) spellings: Option<&'a Spellings>,
}

struct InFile<'a, L: Language> {
    directory: &'a Directory,
    types: &'a dyn TypeItems<L>,
    /// The position of the item at hand.
    position: usize,
    /// How many `type` items it can see.
    visible_types: usize,
}

impl<L: Language> Default for Globals<'_, L> {
    fn default() -> Self {
        Self {
            file: None,
            visible: FxHashMap::default(),
            aliases: Cow::default(),
            shared: Shared::default(),
            spellings: None,
        }
    }
}

fn sort_latest_first(mentions: &mut [(Namespace, Symbol)]) {
    mentions.sort_by_key(|(_, symbol)| Reverse((symbol.file.0, symbol.occurrence)));
}

impl<'a, L: Language> Globals<'a, L> {
    /// Names for a term or type printed outside any file, where only the last of a name is plain.
    pub(super) fn apart(mentions: impl Iterator<Item = (Namespace, Symbol)>) -> Self {
        let mut mentions: Vec<_> = mentions.collect();
        let is_first = |(_, symbol): &(_, Symbol)| symbol.occurrence == 0;
        if mentions.iter().all(is_first)
            && mentions.windows(2).all(|it| it[0].1.file == it[1].1.file)
        {
            return Self::default();
        }
        sort_latest_first(&mut mentions);
        let mut taken: FxHashSet<_> = mentions.iter().map(|(_, symbol)| symbol.name).collect();
        let mut globals = Self::default();
        for (namespace, symbol) in mentions {
            if *globals.visible.entry((namespace, symbol.name)).or_insert(symbol) != symbol {
                globals.aliases.to_mut().entry((namespace, symbol)).or_insert_with(|| {
                    let alias = second_name(symbol, &|name| taken.contains(&name));
                    taken.insert(alias);
                    alias
                });
            }
        }
        globals
    }

    /// Names for a term in which each of `names` is shadowed, and goes by its entry.
    pub(super) fn renaming(names: &FxHashMap<Symbol, Name>) -> Self {
        let mut globals = Self::default();
        for (&symbol, &name) in names {
            let shadowing = Symbol { occurrence: u32::MAX, ..symbol };
            globals.visible.insert((Namespace::Term, symbol.name), shadowing);
            globals.aliases.to_mut().insert((Namespace::Term, symbol), name);
        }
        globals
    }

    /// Names at the start of a file.
    pub(super) fn in_file(
        directory: &'a Directory,
        aliases: &'a Aliases,
        types: &'a dyn TypeItems<L>,
        spellings: Option<&'a Spellings>,
    ) -> Self {
        let file = Some(InFile { directory, types, position: 0, visible_types: 0 });
        Self { file, aliases: Cow::Borrowed(&aliases.second_names), spellings, ..Self::default() }
    }

    /// Goes to the item at `position` of the file.
    pub(super) fn move_to(&mut self, position: usize) {
        if let Some(file) = &mut self.file {
            file.position = position;
            file.visible_types = file.directory.abbreviations.visible_at(position);
        }
    }

    /// The identity of `constant` itself, which its wrapper shadows if it has one.
    pub(super) fn constant(&self, constant: Constant) -> Symbol {
        self.file.as_ref().map_or(constant.symbol(), |file| file.directory.constant(constant))
    }

    /// The item that `name` means here.
    pub(super) fn meaning(&self, name: (Namespace, Name)) -> Option<Symbol> {
        match &self.file {
            Some(file) => file.directory.meaning(name, file.position),
            None => self.visible.get(&name).copied(),
        }
    }

    /// How many types `member` hides, if it is a constructor or a field of the file.
    pub(super) fn hidden_types(&self, member: Symbol) -> Option<usize> {
        self.file.as_ref()?.directory.hidden_types(member)
    }

    fn is_shadowed(&self, namespace: Namespace, symbol: Symbol) -> bool {
        self.meaning((namespace, symbol.name)).is_some_and(|visible| visible != symbol)
    }

    /// An abbreviation and arguments that expand to `ty`.
    pub(super) fn fold(
        &self,
        types: &mut Types<L::Type>,
        ty: TypeId,
    ) -> Option<(Name, Vec<TypeId>)> {
        let file = self.file.as_ref().filter(|file| file.visible_types > 0)?;
        file.directory.abbreviations.fold(file.visible_types, file.types, types, ty)
    }

    /// The name that `symbol` is declared with.
    pub(super) fn declared(&self, namespace: Namespace, symbol: Symbol) -> Name {
        self.spellings.and_then(|it| it.item(namespace, symbol)).unwrap_or(symbol.name)
    }

    pub(super) fn name(&self, namespace: Namespace, symbol: Symbol) -> Name {
        // A pattern cannot go through a definition, so a member that has a second name has only that.
        let is_member = || namespace == Namespace::Term && self.hidden_types(symbol).is_some();
        match self.aliases.get(&(namespace, symbol)) {
            Some(&alias) if self.is_shadowed(namespace, symbol) || is_member() => alias,
            _ => self.declared(namespace, symbol),
        }
    }
}

pub(super) fn types_mentioned<X: TypeForm>(
    types: &Types<X>,
) -> impl Iterator<Item = (Namespace, Symbol)> {
    types.iter().filter_map(|ty| {
        if let Type::Con(symbol, _) = ty { Some((Namespace::Type, *symbol)) } else { None }
    })
}

pub(super) fn terms_mentioned<X>(
    terms: &Terms<X>,
    identity: impl Fn(Constant) -> Symbol,
) -> impl Iterator<Item = (Namespace, Symbol)> {
    terms.iter().filter_map(move |(_, term)| match term {
        Term::Global(symbol) => Some((Namespace::Term, *symbol)),
        Term::Constant(constant) if constant.is_named() => {
            Some((Namespace::Term, identity(*constant)))
        }
        _ => None,
    })
}

/// The type variables in scope. No two share a name.
#[derive(Default)]
pub(super) struct TypeScope {
    names: Vec<Name>,
    taken: FxHashSet<Name>,
    /// The user's names in this item, which no invented name may take first.
    written: FxHashSet<Name>,
    keywords: &'static [&'static str],
    /// Where the search for an unused letter starts.
    pub(super) next_letter: usize,
}

impl TypeScope {
    pub(super) fn new(
        written: impl Iterator<Item = Name>,
        keywords: &'static [&'static str],
    ) -> Self {
        Self { written: written.collect(), keywords, ..Self::default() }
    }

    /// Picks a name for a variable that is about to be entered. That of a block is the names of its
    /// components, with spaces between them.
    pub(super) fn reserve(&mut self, hint: Option<Name>) -> Name {
        if let Some(block) = hint.filter(|hint| hint.as_str().contains(' ')) {
            let parts =
                block.as_str().split(' ').map(|part| self.reserve(Some(Name::new(part))).as_str());
            return Name::new(&parts.collect::<Vec<_>>().join(" "));
        }
        let name = match hint {
            Some(hint) if self.is_free(hint) => hint,
            Some(hint) => hint.numbered(1 + self.names.len() / 16 * 16, |name| !self.is_free(name)),
            None => loop {
                let letter = Name::letter(self.next_letter);
                self.next_letter += 1;
                if self.is_free(letter) && !self.written.contains(&letter) {
                    break letter;
                }
            },
        };
        self.taken.insert(name);
        name
    }

    fn is_free(&self, name: Name) -> bool {
        !self.taken.contains(&name)
            && !TYPE_KEYWORDS.contains(&name.as_str())
            && !self.keywords.contains(&name.as_str())
    }

    pub(super) fn enter(&mut self, name: Name) {
        self.names.push(name);
    }

    pub(super) fn enter_all(&mut self, hints: &[Option<Name>]) {
        // The user's names go first, so that no invented one displaces them.
        let named: Vec<_> = hints.iter().map(|hint| hint.map(|_| self.reserve(*hint))).collect();
        for name in named {
            let name = name.unwrap_or_else(|| self.reserve(None));
            self.enter(name);
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.names.len()
    }

    pub(super) fn leave_to(&mut self, depth: usize) {
        for name in self.names.drain(depth..) {
            if !self.taken.remove(&name) {
                name.as_str().split(' ').for_each(|part| _ = self.taken.remove(&Name::new(part)));
            }
        }
    }

    pub(super) fn names_from(&self, depth: usize) -> Vec<Name> {
        self.names[depth..].to_vec()
    }

    pub(super) fn name(&self, index: Index) -> Name {
        name_at(index, self.names.len(), |position| self.names[position])
    }
}

/// Unbound variables occur only in terms that a checker is about to reject.
fn name_at(index: Index, depth: usize, name: impl Fn(usize) -> Name) -> Name {
    match depth.checked_sub(index.0 as usize + 1) {
        Some(position) => name(position),
        None => Name::new("?"),
    }
}

/// A binder's name, and its number in the order of printing.
pub(super) type Binder = (Name, usize);

/// The term variables in scope. They may shadow each other, as long as nothing is captured.
#[derive(Default)]
pub(super) struct TermScope {
    binders: Vec<Binder>,
    /// For each name, the binders in scope that have it and are not yet known to capture.
    by_name: FxHashMap<Name, Vec<usize>>,
    printed: usize,
    seen: FxHashSet<Name>,
    capturing: FxHashSet<usize>,
    renamed: usize,
    restarted: bool,
}

impl TermScope {
    /// Names a binder. One whose value is printed first is declared before that, and entered after.
    pub(super) fn declare(&mut self, hint: Option<Name>) -> Binder {
        let number = self.printed;
        self.printed += 1;
        let mut name = hint.unwrap_or_else(|| Name::new("x"));
        if self.restarted && self.capturing.contains(&number) {
            name = name.numbered(1 + self.renamed / 16 * 16, |name| self.seen.contains(&name));
            self.renamed += 1;
        }
        self.seen.insert(name);
        (name, number)
    }

    pub(super) fn enter(&mut self, (name, number): Binder) {
        self.by_name.entry(name).or_default().push(number);
        self.binders.push((name, number));
    }

    pub(super) fn depth(&self) -> usize {
        self.binders.len()
    }

    pub(super) fn leave_to(&mut self, depth: usize) {
        for (name, binder) in self.binders.drain(depth..).rev() {
            self.by_name.entry(name).or_default().pop_if(|last| *last == binder);
        }
    }

    pub(super) fn names_from(&self, depth: usize) -> Vec<Name> {
        self.binders[depth..].iter().map(|binder| binder.0).collect()
    }

    pub(super) fn local(&mut self, index: Index) -> Name {
        let name = name_at(index, self.depth(), |position| self.binders[position].0);
        if (index.0 as usize) < self.depth() {
            self.mention(name, index.of(&self.binders).1 + 1);
        }
        name
    }

    /// Whether a binder or an item called `name` has been printed.
    pub(super) fn has_seen(&self, name: Name) -> bool {
        self.seen.contains(&name)
    }

    pub(super) fn global(&mut self, name: Name) {
        self.seen.insert(name);
        self.mention(name, 0);
    }

    /// Notes that binders numbered `from` or later would capture this mention of `name`.
    fn mention(&mut self, name: Name, from: usize) {
        let Some(binders) = self.by_name.get_mut(&name) else { return };
        while let Some(binder) = binders.pop_if(|binder| *binder >= from) {
            self.capturing.insert(binder);
        }
    }

    /// Whether the item must be printed again. Renaming makes a second time enough.
    pub(super) fn restart_if_captured(&mut self) -> bool {
        let restart = !self.restarted && !self.capturing.is_empty();
        self.restarted = true;
        self.printed = 0;
        restart
    }
}
