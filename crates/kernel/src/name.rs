//! Names as users write them, and the identities of top-level items.

mod table;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::LazyLock;

/// An interned name. Interned names live until the process ends.
#[derive(Clone, Copy)]
pub struct Name(&'static table::Entry);

impl Name {
    /// Interns `text`.
    pub fn new(text: &str) -> Self {
        Self(table::intern(text))
    }

    /// The name's text.
    pub fn as_str(self) -> &'static str {
        &self.0.text
    }

    /// The first of `x1`, `x2`, … that is not `taken`, for a name `x` or `x7`.
    pub fn numbered(self, from: usize, taken: impl Fn(Name) -> bool) -> Self {
        let stem = self.as_str().trim_end_matches(|c: char| c.is_ascii_digit());
        let mut candidates = (from..).map(|n| Self::new(&format!("{stem}{n}")));
        candidates.find(|&name| !taken(name)).expect("finitely many names are taken")
    }

    /// The `n`th of `a` to `z`, `a1` to `z1`, and so on.
    pub fn letter(n: usize) -> Self {
        static LETTERS: LazyLock<[Name; 26]> = LazyLock::new(|| {
            std::array::from_fn(|n| Name::new(&"abcdefghijklmnopqrstuvwxyz"[n..=n]))
        });
        match (LETTERS[n % 26], n / 26) {
            (letter, 0) => letter,
            (letter, round) => Self::new(&format!("{letter}{round}")),
        }
    }
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl Hash for Name {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

/// Tells the files of one database apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(pub u32);

impl FileId {
    /// The prelude of any calculus, which also owns the built-in types.
    pub const PRELUDE: Self = Self(0);
}

/// Terms and types are named apart: `let Id` does not shadow `type Id`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    /// `let` and `val` items.
    Term,
    /// `type` items.
    Type,
}

/// A top-level item. Shadowing never changes which item a symbol means, and translations keep it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    /// The item's name.
    pub name: Name,
    /// The file that holds the item.
    pub file: FileId,
    /// How many earlier items of that file have the same name.
    pub occurrence: u32,
}

impl Symbol {
    /// The prelude's item called `name`.
    pub fn prelude(name: &str) -> Self {
        Self { name: Name::new(name), file: FileId::PRELUDE, occurrence: 0 }
    }
}
