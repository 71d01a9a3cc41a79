//! The one shape of all errors.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use crate::{Name, Standalone, Symbol, Term, TermId, Terms, TypeForm};

/// A run of tokens within one item, counted without spaces and comments.
///
/// Editing a comment or moving the item leaves a span unchanged, and with it every query result
/// that holds one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first token.
    pub first: u32,
    /// The last token, which is included.
    pub last: u32,
}

impl Span {
    /// The whole item.
    pub const ITEM: Self = Self { first: 0, last: u32::MAX };
    /// The token after the item's keyword, which is its name.
    pub const ITEM_NAME: Self = Self::token(1);

    /// The single token at `position`.
    pub const fn token(position: u32) -> Self {
        Self { first: position, last: position }
    }

    /// The smallest span that covers both.
    #[must_use]
    pub fn to(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    /// Whether `other` lies within this span.
    pub fn contains(self, other: Self) -> bool {
        self.to(other) == self
    }
}

macro_rules! codes {
    ($($(#[doc = $doc:literal])+ $name:ident = $code:literal,)*) => {
        /// The kind of an error. Its number never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[doc = $doc])+ $name,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The code as users see it, such as `E0101`.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$name => $code,)*
                }
            }
        }
    };
}

codes! {
    /// The text does not fit the grammar.
    Syntax = "E0001",
    /// A number is out of range, or a string is malformed.
    BadLiteral = "E0002",
    /// A construct belongs to another calculus.
    ForeignConstruct = "E0003",
    /// A `dialect` item is misplaced or names no dialect of the calculus.
    Dialect = "E0004",
    /// No term has this name.
    UnknownName = "E0005",
    /// No type or type variable has this name.
    UnknownType = "E0006",
    /// A type constructor has the wrong number of arguments.
    Arity = "E0007",
    /// An explicit calculus needs a type here.
    MissingType = "E0008",
    /// An imported file cannot be read.
    MissingImport = "E0009",
    /// Files import each other.
    ImportCycle = "E0010",
    /// An imported file is of another calculus.
    ForeignImport = "E0011",
    /// Two types that must agree do not.
    Mismatch = "E0101",
    /// Something other than a function is applied.
    NotAFunction = "E0102",
    /// A type would have to contain itself.
    InfiniteType = "E0103",
    /// A parameter is used polymorphically without an annotation.
    NeedsAnnotation = "E0104",
    /// A term is less polymorphic than its context requires.
    NotPolymorphic = "E0105",
    /// A type variable is used outside its quantifier.
    Escape = "E0106",
    /// A type application, instantiation or coercion does not fit the type it is applied to.
    BadInstantiation = "E0107",
    /// A coercion stands where a term must, or the reverse, or a coercion is not linear.
    WrongSort = "E0108",
    /// A coercion variable has a type that the calculus forbids.
    CoercionVariable = "E0109",
    /// The term may be well typed, but no derivation was found without a further hint.
    NeedsHint = "E0110",
    /// A program needs a larger dialect than its own.
    OutsideDialect = "E0111",
    /// The parts of an intersection are not one term, or it is used as a whole.
    BadIntersection = "E0112",
    /// A type is not a subtype of the one that is needed.
    NotASubtype = "E0113",
    /// A type, kind or proposition is not well formed.
    IllFormed = "E0114",
    /// A proof does not prove its goal, or uses a hypothesis that it may not.
    BadProof = "E0115",
    /// The search for a proof found none.
    NoProof = "E0116",
    /// A program is outside a translation's domain.
    OutsideDomain = "E0201",
    /// Integer arithmetic overflowed.
    Overflow = "E0301",
    /// `head` or `tail` met the empty list.
    EmptyList = "E0302",
    /// An untyped program applied an operation to the wrong kind of value.
    Stuck = "E0303",
    /// The input passes one of the limits.
    Limit = "E0401",
    /// A result of Retype failed its own re-check.
    Internal = "E0901",
    /// A warning: a coercion variable blocks a step that the erasure takes.
    Wedge = "W0001",
    /// A warning: an imported file may use what the importer's dialect rules out.
    LargerImport = "W0002",
    /// A declaration of data, a pattern or a record is malformed.
    BadData = "E0012",
    /// A `match` misses a value.
    Inexhaustive = "E0117",
    /// A number was divided by zero.
    DivisionByZero = "E0304",
    /// The program called `error`.
    Raised = "E0305",
    /// A warning: no value reaches an arm.
    UnusedArm = "W0003",
    /// A warning: a type variable has the name of a type, in lower case.
    LowerCaseType = "W0004",
    /// A warning: a `let` hides a `val` of its name, which is not its signature.
    ValAsSignature = "W0005",
    /// A warning: a local signature quantifies a variable whose name is in scope already.
    QuantifiedAnew = "W0006",
    /// A warning: a variable of a signature stands for another type in an annotation.
    UntiedVariable = "W0007",
    /// A warning: `(x : xs)` is an annotation, and builds no list.
    ColonForCons = "W0008",
    /// A warning: no use decides a type that a strict module cannot generalise.
    WeakVariable = "W0009",
}

impl Code {
    /// Whether it only points something out, and rejects nothing.
    pub fn is_warning(self) -> bool {
        self.as_str().starts_with('W')
    }
}

/// A place that helps to explain an error.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// Moves the label to this `let` or `val` item, which the item with the error mentions.
    pub item: Option<Symbol>,
    /// The place in the item with the error, unless the label is moved.
    pub span: Span,
    /// Moves the label to the abbreviation of this name, as seen from that item, if there is one.
    pub abbreviation: Option<Name>,
    /// Narrows the place to the first token with this name, if it has one.
    pub focus: Option<Name>,
    /// What is there.
    pub message: String,
}

impl Label {
    /// Says that `function` takes the type `expected`, or that the operator that it is does.
    pub fn argument<X>(terms: &Terms<X>, function: TermId, expected: &str) -> Self {
        let head = if let Term::App(head, _) = terms[function] { head } else { function };
        match terms[head] {
            Term::Constant(operator) if !operator.is_named() && !operator.is_marker() => Self::new(
                terms.span(head),
                format!("`{}` works on `{expected}`", operator.symbol().name),
            ),
            _ => Self::new(terms.span(function), format!("this function takes `{expected}`")),
        }
    }

    /// A label within the item that has the error.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { item: None, span, abbreviation: None, focus: None, message: message.into() }
    }
}

/// A change to the text of the item that has the error.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// The tokens that it is about.
    pub span: Span,
    /// What to write before them.
    pub before: String,
    /// What to write in their place, unless they stay.
    pub instead: Option<String>,
    /// What to write after them.
    pub after: String,
}

impl Repair {
    /// Writes `text` in place of `span`.
    pub fn replace(span: Span, text: impl Into<String>) -> Self {
        Self { instead: Some(text.into()), ..Self::surround("", span, "") }
    }

    /// Keeps `span`, with the comments in it, and writes text on either side.
    pub fn surround(before: impl Into<String>, span: Span, after: impl Into<String>) -> Self {
        Self { span, before: before.into(), instead: None, after: after.into() }
    }
}

/// Two types that had to agree, for a host that words its own errors.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatched<X: TypeForm> {
    /// The expected type, and the one that was found.
    pub types: [Standalone<X>; 2],
    /// The names of their free variables, outermost first.
    pub scope: Vec<Name>,
}

/// The [`Mismatched`] of any calculus.
trait AnyMismatched: Any + Debug + Send + Sync + std::panic::RefUnwindSafe {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<X: TypeForm + std::panic::RefUnwindSafe> AnyMismatched for Mismatched<X> {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl PartialEq for dyn AnyMismatched {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other)
    }
}

impl Eq for dyn AnyMismatched {}

/// An error in one item.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Report>);

/// The parts of a [`Diagnostic`], boxed to keep results small.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The kind of error.
    pub code: Code,
    /// What is wrong, in a line that stands on its own.
    pub message: String,
    /// Where it is wrong. The label's message may be empty.
    pub primary: Label,
    /// Other places involved.
    pub secondary: Vec<Label>,
    /// Facts that explain the error.
    pub notes: Vec<String>,
    /// How to mend it.
    pub help: Option<String>,
    /// The changes that carry out the help, if it is that exact. They do not overlap.
    pub repairs: Vec<Repair>,
    mismatched: Option<Arc<dyn AnyMismatched>>,
    /// The dialect that the help says to declare. That changes the file outside the item.
    pub dialect: Option<Name>,
}

impl std::ops::Deref for Diagnostic {
    type Target = Report;

    fn deref(&self) -> &Report {
        &self.0
    }
}

impl Diagnostic {
    /// An error at `span`.
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self(Box::new(Report {
            code,
            message: message.into(),
            primary: Label::new(span, ""),
            secondary: Vec::new(),
            notes: Vec::new(),
            help: None,
            repairs: Vec::new(),
            mismatched: None,
            dialect: None,
        }))
    }

    /// Puts `diagnostics` in the order of the text. Those that start at one place keep their order.
    pub fn sort(diagnostics: &mut [Self]) {
        diagnostics.sort_by_key(|it| it.primary.span.first);
    }

    /// The error for two types that had to agree. Both are given as printed.
    pub fn mismatch(span: Span, expected: &str, found: &str) -> Self {
        let message = format!("expected `{expected}`, found `{found}`");
        let error =
            Self::new(Code::Mismatch, span, message).with_label(format!("this has type `{found}`"));
        if expected == found {
            return error
                .with_note("these are different types with one name: one shadows the other");
        }
        error
    }

    /// The error for applying a term of type `found`, as printed.
    pub fn not_a_function(span: Span, found: &str) -> Self {
        Self::new(Code::NotAFunction, span, format!("expected a function, found `{found}`"))
            .with_label("this is applied to an argument")
    }

    /// The same places and facts, for an error of another kind.
    #[must_use]
    pub fn retitled(mut self, code: Code, message: impl Into<String>) -> Self {
        (self.0.code, self.0.message) = (code, message.into());
        self
    }

    /// Says what is at the error's own place.
    #[must_use]
    pub fn with_label(mut self, message: impl Into<String>) -> Self {
        self.0.primary.message = message.into();
        self
    }

    /// Points to another place.
    #[must_use]
    pub fn with_secondary(mut self, label: Label) -> Self {
        self.0.secondary.push(label);
        self
    }

    /// Keeps the expected type and the one that was found, whose free variables are called `scope`.
    #[must_use]
    pub fn with_mismatched<X: TypeForm + std::panic::RefUnwindSafe>(
        mut self,
        types: [Standalone<X>; 2],
        scope: Vec<Name>,
    ) -> Self {
        self.0.mismatched = Some(Arc::new(Mismatched { types, scope }));
        self
    }

    /// The two types that had to agree, if they were kept and have the forms `X`.
    pub fn mismatched<X: TypeForm>(&self) -> Option<&Mismatched<X>> {
        (self.0.mismatched.as_deref()? as &dyn Any).downcast_ref()
    }

    /// Adds a fact.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Says how to mend the error.
    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        self.with_fix(help, [])
    }

    /// Says how to mend the error, and gives the changes that do so.
    #[must_use]
    pub fn with_fix(
        mut self,
        help: impl Into<String>,
        repairs: impl IntoIterator<Item = Repair>,
    ) -> Self {
        (self.0.help, self.0.repairs) = (Some(help.into()), repairs.into_iter().collect());
        self.0.dialect = None;
        self
    }

    /// Says how to mend the error, which is by declaring `dialect` at the start of the file.
    #[must_use]
    pub fn with_dialect_fix(self, help: impl Into<String>, dialect: &str) -> Self {
        let mut error = self.with_help(help);
        error.0.dialect = Some(Name::new(dialect));
        error
    }
}
