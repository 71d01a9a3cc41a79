//! A calculus as a value. Salsa queries cannot be generic, so this is how they see one.

mod operations;

use std::fmt;
use std::hash::{Hash, Hasher};

use retype_kernel::print::{Directory, Mentions, Outline, Overflow, Passage, Setting, Style};
use retype_kernel::{Limits, Span, Symbol};
use retype_syntax::Notation;

use self::operations::Table;
use crate::{Calculus, Db, Dialect, Erased, File, Message, Mode, Signatures, Verdict};

/// A [`Calculus`] as a value.
#[derive(Clone, Copy)]
pub struct CalculusId(pub(crate) Table);

impl CalculusId {
    /// The value for `C`.
    pub const fn of<C: Calculus>() -> Self {
        Self(Table::of::<C>())
    }

    /// Its name on the command line, and its file extension.
    pub fn name(self) -> &'static str {
        self.0.name()
    }

    /// The name that readers know it by.
    pub fn title(self) -> &'static str {
        self.0.title()
    }

    /// What its square brackets hold.
    pub fn notation(self) -> Notation {
        self.0.notation()
    }

    /// Whether its terms have types.
    pub fn is_typed(self) -> bool {
        self.0.is_typed()
    }

    /// See [`Calculus::run`].
    pub fn run(
        self,
        db: &dyn Db,
        file: File,
        style: Style,
    ) -> Option<Vec<Result<String, Message>>> {
        self.0.run(db, file, style)
    }

    /// See [`Calculus::run_warnings`].
    pub fn run_warnings(self, db: &dyn Db, file: File) -> Vec<Message> {
        self.0.run_warnings(db, file)
    }

    /// The names of its dialects, smallest first, and then its [fragments](Calculus::FRAGMENTS).
    pub fn dialects(self) -> &'static [&'static str] {
        self.0.dialects()
    }

    /// Whether `dialect` is one of the [`Calculus::SIDE_DIALECTS`].
    pub fn is_side_dialect(self, dialect: Dialect) -> bool {
        self.0.side_dialects().contains(&dialect)
    }

    /// The smallest other dialect that includes `dialect`, if that is a [fragment](Calculus::FRAGMENTS).
    pub fn enclosing_dialect(self, dialect: Dialect) -> Option<Dialect> {
        self.0.fragments().iter().find(|it| it.0 == dialect).map(|it| it.1)
    }

    /// The dialect that includes all the others.
    pub fn largest_dialect(self) -> Dialect {
        Dialect((self.dialects().len() - self.0.fragments().len()).saturating_sub(1))
    }

    /// The largest dialect that is not [derived](Calculus::DERIVED_DIALECT).
    pub fn largest_core_dialect(self) -> Dialect {
        let derived = self.0.derived_dialect();
        derived.map_or(self.largest_dialect(), |it| Dialect(it.0.saturating_sub(1)))
    }

    /// Whether `outer` accepts every program that `inner` does.
    pub fn dialect_includes(self, outer: Dialect, inner: Dialect) -> bool {
        match (self.enclosing_dialect(outer), self.enclosing_dialect(inner)) {
            _ if inner == outer => true,
            (_, Some(enclosing)) => self.dialect_includes(outer, enclosing),
            (Some(_), None) => false,
            (None, None) => {
                let in_chain = !self.is_side_dialect(outer) && !self.is_side_dialect(inner);
                inner == Dialect(0) || outer == self.largest_dialect() || in_chain && inner < outer
            }
        }
    }

    /// The dialect of a program whose files have the dialects `first` and `second`. A fragment gives way to
    /// one that encloses it, and of two other dialects the later counts.
    pub(crate) fn larger_dialect(self, first: Dialect, second: Dialect) -> Dialect {
        match (self.enclosing_dialect(first), self.enclosing_dialect(second)) {
            _ if self.dialect_includes(first, second) => first,
            _ if self.dialect_includes(second, first) => second,
            (None, None) => first.max(second),
            (a, b) => self.larger_dialect(a.unwrap_or(first), b.unwrap_or(second)),
        }
    }

    /// See [`Calculus::smallest_dialect_like`].
    pub fn smallest_dialect_like(self, dialect: Dialect) -> Dialect {
        self.0.smallest_dialect_like(dialect)
    }

    /// The dialect of a file that declares none.
    pub fn default_dialect(self) -> Dialect {
        self.0.default_dialect()
    }

    /// The dialect called `name`.
    ///
    /// # Errors
    /// A sentence that lists the dialects that there are.
    pub fn dialect(self, name: &str) -> Result<Dialect, String> {
        let (title, known) = (self.title(), self.dialects());
        known.iter().position(|&known| known == name).map(Dialect).ok_or_else(|| match known {
            [] => format!("{title} has no dialects, so it has no `{name}`"),
            _ => format!("{title} has no dialect `{name}`; it has `{}`", known.join("`, `")),
        })
    }

    /// Checks a definition of this calculus.
    pub fn verdict(self, definition: &Erased, env: &Signatures<'_>, mode: Mode) -> Verdict {
        self.0.verdict(definition, env, mode)
    }

    /// Checks the definitions of a recursive group of this calculus, each with the place of its name.
    pub fn group_verdicts(
        self,
        members: &[(Symbol, Span, &Erased)],
        env: &Signatures<'_>,
        mode: Mode,
    ) -> Vec<Verdict> {
        self.0.group_verdicts(members, env, mode)
    }

    /// A type of this calculus without the user's names. Equal types give `==` results.
    pub fn without_hints(self, ty: &Erased) -> Erased {
        self.0.without_hints(ty)
    }

    /// The ML approximation of a type of this calculus, if it has one.
    pub fn approximate(self, ty: &Erased, limits: Limits) -> Option<Erased> {
        self.0.approximate(ty, limits)
    }

    /// A type of this calculus as `check` prints it, unless it is past the limit on output.
    pub fn show(self, ty: &Erased, style: Style) -> Option<String> {
        self.0.show(ty, style)
    }

    /// Definitions of this calculus as a file. See [`retype_kernel::print::program`].
    pub fn print(
        self,
        items: &[(Option<Symbol>, &Erased)],
        style: Style,
    ) -> Result<String, Overflow> {
        self.0.print(items, style)
    }

    /// What one part of such a file declares.
    pub fn outline(self, part: &[(Option<Symbol>, &Erased)]) -> Outline {
        self.0.outline(part)
    }

    /// What the part with this `number` needs of the others.
    pub fn mentions_of_part(
        self,
        part: &[(Option<Symbol>, &Erased)],
        directory: &Directory,
        number: usize,
    ) -> Mentions {
        self.0.mentions_of_part(part, directory, number)
    }

    /// The text of one part, in a file whose `type` items are `types`. See [`retype_kernel::print::passage`].
    pub fn passage(
        self,
        part: &[(Option<Symbol>, &Erased)],
        setting: Setting<'_>,
        types: &[Erased],
        style: Style,
    ) -> Result<Passage, Overflow> {
        self.0.passage(part, setting, types, style)
    }

    /// The `let` and `val` items that a definition of this calculus mentions, as often as it does.
    pub fn mentions(self, definition: &Erased) -> Vec<Symbol> {
        self.0.mentions(definition)
    }

    /// Whether `definition` is in one recursive group with the item before it.
    pub fn follows_and(self, definition: &Erased) -> bool {
        self.0.follows_and(definition)
    }
}

impl PartialEq for CalculusId {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for CalculusId {}

impl Hash for CalculusId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Debug for CalculusId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
