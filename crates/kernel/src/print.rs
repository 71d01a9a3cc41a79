//! Printing, so that the text parses back to the same term.

mod abbreviation;
mod data;
mod declarations;
mod directory;
mod listing;
mod names;
mod operators;
mod places;
mod program;
mod recursion;
mod shared;
mod spelling;
mod strings;
mod terms;
mod types;

use pretty::{Arena, DocAllocator, DocBuilder, RefDoc};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::directory::{Aliases, Directory, Mentions, Outline};
pub use self::listing::{Listing, Passage};
use self::names::{Globals, TermScope, TypeScope, terms_mentioned, types_mentioned};
use self::places::Places;
pub use self::places::{Mark, Marker, Place, with_places};
pub use self::program::{Item, Overflow, Setting, TypeItems, foreign_program, passage, program};
pub use self::recursion::{Knot, knots};
pub(crate) use self::strings::quote;
pub use self::terms::{Signature, TermPrec};
pub use self::types::{Quantifier, TypePrec};
use crate::{
    Body, Constant, Language, Limit, Limits, Name, Standalone, Symbol, TermId, Terms, TypeId, Types,
};

/// A piece of output that is not yet broken into lines.
pub type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// How a calculus writes its own forms.
pub trait Print: Language {
    /// Whether it has types to print.
    const TYPED: bool = true;
    /// Whether it writes `cons` and `nil` as `[a, b]`.
    const LISTS: bool = false;
    /// Whether it has [signatures](Print::signature), and infers the types of definitions without one.
    const SIGNATURES: bool = false;
    /// Whether `>` can close a bracket, so that the operator needs parentheses.
    const ANGLES: bool = false;
    /// The words that it reserves, beyond those of the common language.
    const KEYWORDS: &'static [&'static str] = &[];
    /// The loosest type that may stand right of an arrow without parentheses.
    const CODOMAIN: TypePrec = TypePrec::Binder;

    /// The parts of `own`, if it is the value of a `let` with a signature.
    fn signature(_own: &Self::Term) -> Option<Signature> {
        None
    }

    /// The term and the type of `own`, if it is the type application that `let rec` gives `fix`.
    fn type_application(_terms: &Terms<Self::Term>, _own: &Self::Term) -> Option<(TermId, TypeId)> {
        None
    }

    /// Whether `own` means something else outside the item that it is written in.
    fn is_unknown(_own: Self::Type) -> bool {
        false
    }

    /// Prints `ty`, whose top is `own`.
    fn ty<'a>(p: &mut Printer<'a, Self>, ty: TypeId, own: Self::Type) -> (Doc<'a>, TypePrec);

    /// Prints `term`, whose top is `own`.
    fn term<'a>(p: &mut Printer<'a, Self>, term: TermId, own: &Self::Term) -> (Doc<'a>, TermPrec);
}

/// How to print.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Style {
    /// Whether to write `∀` and `→` for `forall` and `->`.
    pub unicode: bool,
    /// The limit on output applies.
    pub limits: Limits,
    /// How many more threads may share the printing of a long program.
    pub helpers: usize,
}

impl Style {
    /// ASCII or Unicode, within `limits`.
    pub fn new(unicode: bool, limits: Limits) -> Self {
        Self { unicode, limits, helpers: 0 }
    }
}

/// A symbol's ASCII and Unicode spellings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sign(pub &'static str, pub &'static str);

impl Sign {
    /// `forall`, with the space that it needs before a name.
    pub const FORALL: Self = Self("forall ", "∀");
    /// `->`
    pub const ARROW: Self = Self("->", "→");
    /// What follows the parameters of a function.
    pub const MAPS_TO: Self = Self(" ->", ".");
    /// `/\`
    pub const TYPE_FUNCTION: Self = Self("/\\", "Λ");
    /// `>=`
    pub const FLEXIBLE: Self = Self(">=", "≥");
    /// `Top`
    pub const TOP: Self = Self("Top", "⊤");
    /// `bot`
    pub const BOTTOM: Self = Self("bot", "⊥");
}

const ONE_LINE: usize = usize::MAX / 4;
/// Deeper terms stop moving right, or the output would be quadratic in their depth.
const MAX_INDENTS: usize = 24;
const NODES_IN_A_MESSAGE: u64 = 200;
const LEVELS_IN_A_MESSAGE: usize = 5;

/// `ty` on one line, or `None` if it is past the limit on output.
pub fn ty<L: Print>(ty: &Standalone<L::Type>, style: Style) -> Option<String> {
    open_type::<L>(ty.types(), ty.root(), &[], style)
}

/// `body` on one line, or `None` if it is past the limit on output.
pub fn term<L: Print>(body: &Body<L>, style: Style) -> Option<String> {
    let globals = Globals::apart(
        terms_mentioned(body.terms(), Constant::symbol).chain(types_mentioned(body.types())),
    );
    one_line(body, &globals, style)
}

/// As [`term`], for a term without types, with other `names` for some of the items that it mentions.
pub fn value<L: Print>(
    body: &Body<L>,
    names: &FxHashMap<Symbol, Name>,
    style: Style,
) -> Option<String> {
    one_line(body, &Globals::renaming(names), style)
}

fn one_line<L: Print>(body: &Body<L>, globals: &Globals<'_, L>, style: Style) -> Option<String> {
    render::<L>(body.terms(), body.types(), globals, style, ONE_LINE, None, &|p| {
        p.term(body.root())
    })
    .complete()
}

/// `ty` for an error message, cut short if it is long. `scope` names its free variables.
pub fn type_in_message<L: Print>(
    types: &Types<L::Type>,
    ty: TypeId,
    scope: &[Option<Name>],
) -> String {
    let style = Style::new(false, Limits::default().with(Limit::Output, NODES_IN_A_MESSAGE));
    let is_large = u64::from(types.tree_size(ty)) > NODES_IN_A_MESSAGE;
    render_type::<L>(
        types,
        ty,
        scope,
        style,
        if is_large { LEVELS_IN_A_MESSAGE } else { usize::MAX },
    )
    .text
}

/// `ty` on one line, or `None` if it is past the limit on output. `scope` names its free variables.
pub fn open_type<L: Print>(
    types: &Types<L::Type>,
    ty: TypeId,
    scope: &[Option<Name>],
    style: Style,
) -> Option<String> {
    if style.limits.exceeded(Limit::Output, types.tree_size(ty) as usize) {
        return None;
    }
    render_type::<L>(types, ty, scope, style, usize::MAX).complete()
}

#[inline(never)]
fn render_type<L: Print>(
    types: &Types<L::Type>,
    ty: TypeId,
    scope: &[Option<Name>],
    style: Style,
    levels: usize,
) -> Rendered {
    let (terms, globals) = (Terms::default(), Globals::apart(types_mentioned(types)));
    render::<L>(&terms, types, &globals, style, ONE_LINE, None, &|p| {
        p.type_scope.enter_all(scope);
        p.levels = levels;
        p.ty(ty)
    })
}

struct Rendered {
    text: String,
    cut_short: bool,
    places: Vec<Place>,
}

impl Rendered {
    fn complete(self) -> Option<String> {
        (!self.cut_short).then_some(self.text)
    }
}

/// Prints once with the user's names. If one of them captures a variable, prints again with the
/// capturing binders renamed.
#[inline(never)]
fn render<L: Print>(
    terms: &Terms<L::Term>,
    types: &Types<L::Type>,
    globals: &Globals<'_, L>,
    style: Style,
    width: usize,
    marker: Option<Marker<'_>>,
    print: &dyn for<'a> Fn(&mut Printer<'a, L>) -> Doc<'a>,
) -> Rendered {
    let mut term_scope = TermScope::default();
    loop {
        let docs = Arena::new();
        let mut printer = Printer {
            terms,
            types: types.clone(),
            docs: &docs,
            line: docs.line().into_doc(),
            globals,
            unicode: style.unicode,
            type_scope: TypeScope::new(types.binder_names(), L::KEYWORDS),
            term_scope,
            open_tails: FxHashSet::default(),
            knots: FxHashMap::default(),
            ends_in_match: false,
            deferred: Vec::new(),
            indents: 0,
            budget: style.limits.get(Limit::Output),
            levels: usize::MAX,
            cut_short: false,
            places: Places::default(),
            is_one_line: width == ONE_LINE,
        };
        printer.places.marker = marker;
        let doc = print(&mut printer);
        term_scope = printer.term_scope;
        if !term_scope.restart_if_captured() {
            // Only a message shows a text that is cut short. Broken into lines, a deep one can take gigabytes.
            let is_unused = printer.cut_short && width != ONE_LINE;
            let text = if is_unused { String::new() } else { lay_out(&doc, width) };
            return Rendered { text, cut_short: printer.cut_short, places: printer.places.found };
        }
    }
}

fn lay_out(doc: &Doc<'_>, width: usize) -> String {
    let mut text = String::with_capacity(64);
    doc.render_fmt(width, &mut text).expect("writing to a string cannot fail");
    text
}

/// The state of printing one item.
pub struct Printer<'a, L: Print> {
    /// The terms being printed.
    pub terms: &'a Terms<L::Term>,
    /// The types that they mention.
    pub types: Types<L::Type>,
    docs: &'a Arena<'a>,
    line: RefDoc<'a>,
    globals: &'a Globals<'a, L>,
    unicode: bool,
    type_scope: TypeScope,
    term_scope: TermScope,
    /// Chains of `cons` known not to end in `nil`, so that a long one is scanned once.
    open_tails: FxHashSet<TermId>,
    /// The values to write with `let rec`. A term that stands alone has none, as it may be a redex.
    knots: FxHashMap<TermId, Knot>,
    /// Whether the term that was printed last ends in a `match`, which would take the arms after it.
    ends_in_match: bool,
    /// For each [`Printer::with_deferred`] under way, what is to follow it.
    deferred: Vec<Doc<'a>>,
    indents: usize,
    budget: u64,
    /// How much deeper a type is still printed.
    levels: usize,
    cut_short: bool,
    places: Places<'a>,
    is_one_line: bool,
}

impl<'a, L: Print> Printer<'a, L> {
    /// Fixed text.
    pub fn text(&self, text: &'static str) -> Doc<'a> {
        self.docs.text(text)
    }

    /// `sign` in the chosen spelling.
    pub fn sign(&self, sign: Sign) -> Doc<'a> {
        self.text(if self.unicode { sign.1 } else { sign.0 })
    }

    /// A space, or a new line if the enclosing group does not fit on one.
    pub fn line(&self) -> Doc<'a> {
        DocBuilder(self.docs, self.line.into())
    }

    /// What `f` prints, with its new lines indented one step more.
    pub fn indented(&mut self, f: impl FnOnce(&mut Self) -> Doc<'a>) -> Doc<'a> {
        self.indents += 1;
        let doc = f(self);
        self.indents -= 1;
        if self.indents < MAX_INDENTS { doc.nest(2) } else { doc }
    }

    /// What `f` prints, on this line or indented on the next.
    pub fn continued(&mut self, f: impl FnOnce(&mut Self) -> Doc<'a>) -> Doc<'a> {
        self.indented(|p| p.line() + f(p))
    }

    /// What `f` prints, followed by what a part of that has [deferred](Printer::defer).
    pub fn with_deferred(&mut self, f: impl FnOnce(&mut Self) -> Doc<'a>) -> Doc<'a> {
        self.deferred.push(self.text(""));
        let doc = f(self);
        doc + self.deferred.pop()
    }

    /// Moves what `f` prints to the end of the nearest [`Printer::with_deferred`], with the names that are
    /// in scope here. If there is none, it is given back to stay in place.
    pub fn defer(&mut self, f: impl FnOnce(&mut Self) -> Doc<'a>) -> Option<Doc<'a>> {
        let Some(earlier) = self.deferred.pop() else { return Some(f(self)) };
        let doc = f(self);
        self.deferred.push(earlier + doc);
        None
    }

    fn parenthesized(&self, doc: Doc<'a>) -> Doc<'a> {
        let doc = if self.indents < MAX_INDENTS { doc.nest(1) } else { doc };
        doc.group().parens()
    }

    /// Pays for one node.
    ///
    /// # Errors
    /// Without budget, the text to print in its place.
    pub fn spend(&mut self) -> Result<(), Doc<'a>> {
        if self.budget == 0 || self.levels == 0 {
            self.cut_short = true;
            return Err(self.text("..."));
        }
        self.budget -= 1;
        Ok(())
    }
}
