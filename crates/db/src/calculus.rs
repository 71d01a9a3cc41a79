//! The interface between the queries and a calculus.
//!
//! Salsa queries cannot be generic, so they see a calculus through [`CalculusId`] and its
//! definitions as [`Erased`] values.

use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::sync::Arc;

use retype_kernel::check::Checked;
use retype_kernel::print::{self, Overflow, Print, Style};
use retype_kernel::{
    Body, Code, Definition, Diagnostic, Environment, Limits, Span, Standalone, Store, Symbol,
    TermId, TypeId,
};
use retype_syntax::{ItemTree, Node, Notation};

use crate::lowering::Context;
use crate::scope::Place;
use crate::{Item, Lowered, Lowerer, Signatures, Verdict};

/// A calculus with a file type of its own.
///
/// The lowering hooks return `None` after reporting an error, like the methods of [`Lowerer`].
pub trait Calculus: Print {
    /// Its name on the command line, and its file extension.
    const NAME: &'static str;
    /// Its dialects. Each accepts all that those before it do, unless it is a side dialect.
    const DIALECTS: &'static [&'static str] = &[];
    /// The dialects that only the last includes, and that are used only where they are asked for.
    const SIDE_DIALECTS: &'static [Dialect] = &[];
    /// The names of its own types that take no argument.
    const OWN_TYPES: &'static [&'static str] = &[];
    /// The dialect of a file that declares none.
    const DEFAULT_DIALECT: Dialect = Dialect(0);
    /// What its square brackets hold.
    const NOTATION: Notation;
    /// Whether programs write out the types of parameters and of recursive definitions.
    const EXPLICIT: bool = true;

    /// Checks a term, or infers its type.
    fn check(body: &Body<Self>, env: &dyn Environment<Self>, mode: Mode) -> Checked<Self::Type>;

    /// The accepted `body` with the types filled in that it may leave out and reduction needs.
    fn completed(
        _body: &Body<Self>,
        _env: &dyn Environment<Self>,
        _limits: Limits,
    ) -> Option<Body<Self>> {
        None
    }

    /// The type that `val x : ty` gives `x`.
    ///
    /// # Errors
    /// If the dialect has no such type.
    fn assume(
        ty: &Standalone<Self::Type>,
        _mode: Mode,
    ) -> Result<Standalone<Self::Type>, Diagnostic> {
        Ok(ty.clone())
    }

    /// The ML type that approximates `ty`, in a calculus that has the notion.
    fn approximate(
        _ty: &Standalone<Self::Type>,
        _limits: Limits,
    ) -> Option<Standalone<Self::Type>> {
        None
    }

    /// Lowers a type that is not in the common language.
    fn lower_type(cx: &mut Lowerer<'_, Self>, node: Node<'_>) -> Option<TypeId> {
        cx.foreign(node)
    }

    /// Lowers a term that is not in the common language.
    fn lower_term(cx: &mut Lowerer<'_, Self>, node: Node<'_>) -> Option<TermId> {
        cx.foreign(node)
    }

    /// Lowers the type of a `val` item.
    fn lower_assumption(cx: &mut Lowerer<'_, Self>, node: Node<'_>) -> Option<TypeId> {
        cx.ty(node)
    }

    /// Lowers the type in `(x : T)` or `(e : T)`.
    fn lower_annotation(cx: &mut Lowerer<'_, Self>, node: Node<'_>) -> Option<TypeId> {
        cx.ty(node)
    }

    /// Lowers the value that a `let`, top-level or local, gives its name.
    fn lower_binding(cx: &mut Lowerer<'_, Self>, node: Node<'_>) -> Option<TermId> {
        cx.binding(node)
    }

    /// `term` applied to the type `ty`, in a calculus that writes type applications.
    fn apply_to_type(_store: &mut Store<Self>, _term: TermId, _ty: TypeId) -> Option<Self::Term> {
        None
    }

    /// `ty` as `check` prints it, or `None` if it is past the limit on output.
    fn show(ty: &Standalone<Self::Type>, style: Style) -> Option<String> {
        print::ty::<Self>(ty, style)
    }
}

/// A position in [`Calculus::DIALECTS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Dialect(pub usize);

/// What a check may assume and spend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mode {
    /// The dialect of the term's file.
    pub dialect: Dialect,
    /// The limits.
    pub limits: Limits,
}

impl Mode {
    /// A check in `dialect`, within `limits`.
    pub fn new(dialect: Dialect, limits: Limits) -> Self {
        Self { dialect, limits }
    }

    /// The error for something at `span` that needs the dialect `needed` of `C`, because of `why`.
    pub fn outside<C: Calculus>(self, needed: Dialect, span: Span, why: &str) -> Diagnostic {
        self.outside_of(C::DIALECTS, needed, span, why)
    }

    pub(crate) fn outside_of(
        self,
        names: &[&str],
        needed: Dialect,
        span: Span,
        why: &str,
    ) -> Diagnostic {
        let [own, needed] = [self.dialect, needed].map(|dialect| names[dialect.0]);
        Diagnostic::new(
            Code::OutsideDialect,
            span,
            format!("this needs the dialect `{needed}`, not `{own}`"),
        )
        .with_label(why)
        .with_help(format!("start the file with `dialect {needed}`"))
    }
}

/// A value whose type depends on the calculus.
#[derive(Clone, Debug)]
pub struct Erased(Arc<dyn Value>);

trait Value: Any + fmt::Debug + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<T: Any + fmt::Debug + Eq + Send + Sync> Value for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl PartialEq for Erased {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || Value::equals(&*self.0, &*other.0)
    }
}

impl Eq for Erased {}

impl Erased {
    /// Hides the type of `value`.
    pub fn new<T: Any + fmt::Debug + Eq + Send + Sync>(value: T) -> Self {
        Self(Arc::new(value))
    }

    /// The definition inside.
    ///
    /// # Panics
    /// If this is not a definition of `C`.
    pub fn definition<C: Calculus>(&self) -> &Definition<C> {
        (&*self.0 as &dyn Any).downcast_ref().expect("a definition of this calculus")
    }

    /// The type inside.
    ///
    /// # Panics
    /// If this is not a type of `C`.
    pub fn ty<C: Calculus>(&self) -> &Standalone<C::Type> {
        (&*self.0 as &dyn Any).downcast_ref().expect("a type of this calculus")
    }
}

/// A [`Calculus`] as a value.
#[derive(Clone, Copy)]
pub struct CalculusId(pub(crate) &'static dyn Operations);

pub(crate) trait Operations: Send + Sync {
    fn name(&self) -> &'static str;
    fn title(&self) -> &'static str;
    fn dialects(&self) -> &'static [&'static str];
    fn side_dialects(&self) -> &'static [Dialect];
    fn default_dialect(&self) -> Dialect;
    fn notation(&self) -> Notation;
    fn lower<'db>(
        &self,
        cx: &Context<'db>,
        item: Item<'db>,
        position: usize,
        tree: &ItemTree,
    ) -> (Lowered<'db>, Vec<Place>);
    fn verdict(&self, definition: &Erased, env: &Signatures<'_>, mode: Mode) -> Verdict;
    fn without_hints(&self, ty: &Erased) -> Erased;
    fn approximate(&self, ty: &Erased, limits: Limits) -> Option<Erased>;
    fn show(&self, ty: &Erased, style: Style) -> Option<String>;
    fn print(&self, items: &[(Option<Symbol>, &Erased)], style: Style) -> Result<String, Overflow>;
}

struct Of<C>(PhantomData<C>);

impl<C: Calculus> Operations for Of<C> {
    fn name(&self) -> &'static str {
        C::NAME
    }

    fn title(&self) -> &'static str {
        C::TITLE
    }

    fn dialects(&self) -> &'static [&'static str] {
        C::DIALECTS
    }

    fn side_dialects(&self) -> &'static [Dialect] {
        C::SIDE_DIALECTS
    }

    fn notation(&self) -> Notation {
        C::NOTATION
    }

    fn lower<'db>(
        &self,
        cx: &Context<'db>,
        item: Item<'db>,
        position: usize,
        tree: &ItemTree,
    ) -> (Lowered<'db>, Vec<Place>) {
        Lowerer::<C>::run(cx, item, position, tree)
    }

    fn default_dialect(&self) -> Dialect {
        C::DEFAULT_DIALECT
    }

    fn verdict(&self, definition: &Erased, env: &Signatures<'_>, mode: Mode) -> Verdict {
        let checked = match definition.definition::<C>() {
            Definition::Let(body) | Definition::Eval(body) => C::check(
                body,
                env,
                Mode { limits: mode.limits.for_term(body.terms().node_count()), ..mode },
            ),
            Definition::Val(ty) => C::assume(ty, mode).into(),
            Definition::Type { .. } => return Verdict::default(),
        };
        Verdict { ty: checked.ty.map(Erased::new), errors: checked.errors }
    }

    fn approximate(&self, ty: &Erased, limits: Limits) -> Option<Erased> {
        C::approximate(ty.ty::<C>(), limits).map(Erased::new)
    }

    fn without_hints(&self, ty: &Erased) -> Erased {
        if ty.ty::<C>().has_hints() {
            Erased::new(ty.ty::<C>().without_hints())
        } else {
            ty.clone()
        }
    }

    fn show(&self, ty: &Erased, style: Style) -> Option<String> {
        C::show(ty.ty::<C>(), style)
    }

    fn print(&self, items: &[(Option<Symbol>, &Erased)], style: Style) -> Result<String, Overflow> {
        let items = items
            .iter()
            .map(|&(symbol, item)| print::Item { symbol, definition: item.definition::<C>() });
        print::program(&items.collect::<Vec<_>>(), style)
    }
}

impl CalculusId {
    /// The value for `C`.
    pub const fn of<C: Calculus>() -> Self {
        Self(&Of::<C>(PhantomData))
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

    /// The names of its dialects, smallest first.
    pub fn dialects(self) -> &'static [&'static str] {
        self.0.dialects()
    }

    /// Whether `dialect` is outside the chain in which each includes those before it.
    pub fn is_side_dialect(self, dialect: Dialect) -> bool {
        self.0.side_dialects().contains(&dialect)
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

    /// Definitions of this calculus as a file. See [`print::program`].
    pub fn print(
        self,
        items: &[(Option<Symbol>, &Erased)],
        style: Style,
    ) -> Result<String, Overflow> {
        self.0.print(items, style)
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
