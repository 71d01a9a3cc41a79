//! From a file's text to its items.

use std::sync::Arc;

use retype_kernel::{Name, Namespace, Symbol};
use retype_syntax::{Block, ItemTree, Parse, ParsedItem, SyntaxKind};
use rustc_hash::FxHashMap;

use crate::runs::Run;
use crate::{Db, Dialect, File};

/// The keyword that an item starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ItemKind {
    /// `dialect`
    Dialect,
    /// `import`
    Import,
    /// `type`
    Type,
    /// `val`
    Val,
    /// `let`
    Let,
    /// `eval`
    Eval,
    /// Text before the first keyword.
    Error,
}

impl ItemKind {
    fn of(tree: &ItemTree) -> Self {
        match tree.kind() {
            SyntaxKind::DialectItem => Self::Dialect,
            SyntaxKind::ImportItem => Self::Import,
            SyntaxKind::TypeItem => Self::Type,
            SyntaxKind::ValItem => Self::Val,
            SyntaxKind::LetItem => Self::Let,
            SyntaxKind::EvalItem => Self::Eval,
            _ => Self::Error,
        }
    }

    /// Where an item of this kind declares its name.
    pub fn namespace(self) -> Option<Namespace> {
        match self {
            Self::Type => Some(Namespace::Type),
            Self::Val | Self::Let => Some(Namespace::Term),
            _ => None,
        }
    }
}

#[allow(missing_docs, reason = "salsa generates an undocumented constructor")]
mod tracked {
    use super::{File, ItemKind, Name};

    /// An item of a file. It keeps its identity while its kind and name stay the same.
    #[salsa::tracked(debug)]
    pub struct Item<'db> {
        /// The file that holds it.
        #[returns(copy)]
        pub file: File,
        /// Its kind.
        #[returns(copy)]
        pub kind: ItemKind,
        /// The name that it declares, or the path that it imports.
        #[returns(copy)]
        pub name: Option<Name>,
        /// How many earlier items of the file have that name.
        #[returns(copy)]
        pub occurrence: u32,
        /// How many items of the file come before it.
        #[tracked]
        #[returns(copy)]
        pub position: usize,
    }
}

pub use tracked::Item;

impl<'db> Item<'db> {
    /// Its syntax.
    pub fn tree(self, db: &'db dyn Db) -> &'db ItemTree {
        let (run, offset) = Run::around(db, self.file(db), self.position(db));
        &run.trees(db)[offset]
    }

    /// The items that share its text, itself among them.
    pub fn members(self, db: &'db dyn Db) -> &'db [Self] {
        let (index, count) = self.tree(db).member();
        &items(db, self.file(db))[self.position(db) - index..][..count]
    }

    /// The symbol that it declares.
    pub fn symbol(self, db: &dyn Db) -> Option<Symbol> {
        self.kind(db).namespace()?;
        Some(Symbol {
            name: self.name(db)?,
            file: self.file(db).id(db),
            occurrence: self.occurrence(db),
        })
    }
}

#[salsa::tracked(no_eq)]
pub(crate) fn parse(db: &dyn Db, file: File) -> Arc<Parse> {
    let (text, notation) =
        (file.contents(db).clone().unwrap_or_default(), file.calculus(db).notation());
    let history = db.files().history(file);
    let parse = Arc::new(Parse::new(text, notation, db.limits(), history.parse().as_deref()));
    history.set_parse(parse.clone());
    parse
}

/// Each item of `file` with its place in the text, in the order of [`items`].
///
/// Each name of a data declaration or of a recursive group is an item, and they share their text.
pub fn parsed_items(db: &dyn Db, file: File) -> &[ParsedItem] {
    parse(db, file).members()
}

/// The stretches of text between the items of `file` that are not blank, in order, each after the position
/// of the next item. An edit to an item leaves them as they are.
#[salsa::tracked(returns(deref))]
pub fn gaps(db: &dyn Db, file: File) -> Vec<(usize, Box<str>)> {
    let (text, parse, mut gaps) = (file.text(db), parse(db, file), Vec::new());
    let mut done = 0;
    for (position, range) in
        parse.ranges().chain(std::iter::once(text.len()..text.len())).enumerate()
    {
        // The items of one declaration or group share their text, and the first has the gap.
        let gap = &text[std::mem::replace(&mut done, range.end).min(range.start)..range.start];
        if !gap.trim_ascii_start().is_empty() {
            gaps.push((position, gap.into()));
        }
    }
    gaps
}

/// A block, of which only the kinds and names of the items count.
struct Outline(Block);

impl PartialEq for Outline {
    fn eq(&self, other: &Self) -> bool {
        self.0.has_outline_of(&other.0)
    }
}

/// The firewall between the text and the identities of the items.
#[salsa::tracked(returns(deref))]
fn outline(db: &dyn Db, file: File) -> Vec<Outline> {
    parse(db, file).blocks().iter().map(|(_, block)| Outline(block.clone())).collect()
}

/// The items of `file`, in order.
#[salsa::tracked(returns(deref))]
pub fn items(db: &dyn Db, file: File) -> Vec<Item<'_>> {
    let blocks = outline(db, file).iter().map(|outline| &*outline.0);
    let count = blocks.clone().map(<[_]>::len).sum();
    let mut seen = FxHashMap::<_, u32>::with_capacity_and_hasher(count, Default::default());
    let items = blocks.flatten().enumerate().map(|(position, tree)| {
        let (kind, name) = (ItemKind::of(tree), tree.name());
        let count = seen.entry((kind.namespace(), name)).or_default();
        *count += 1;
        Item::new(db, file, kind, name, *count - 1, position)
    });
    items.collect()
}

/// The dialect of `file`. One that is misspelt counts as the largest, to cause no second error.
#[salsa::tracked(returns(copy))]
pub fn dialect(db: &dyn Db, file: File) -> Dialect {
    let calculus = file.calculus(db);
    let Some(item) = items(db, file).first().filter(|item| item.kind(db) == ItemKind::Dialect)
    else {
        return calculus.default_dialect();
    };
    let declared = item.name(db).and_then(|name| calculus.dialect(name.as_str()).ok());
    declared.unwrap_or(calculus.largest_dialect())
}
