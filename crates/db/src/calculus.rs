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
    Body, Definition, Environment, Limits, Standalone, Store, Symbol, TermId, TypeId,
};
use retype_syntax::{Node, Notation};

use crate::{Db, Item, Lowered, Lowerer, Verdict};

/// A calculus with a file type of its own.
///
/// The lowering hooks return `None` after reporting an error, like the methods of [`Lowerer`].
pub trait Calculus: Print {
    /// Its name on the command line, and its file extension.
    const NAME: &'static str;
    /// Its dialects, the default first.
    const DIALECTS: &'static [&'static str] = &[];
    /// What its square brackets hold.
    const NOTATION: Notation;
    /// Whether programs write out the types of parameters and of recursive definitions.
    const EXPLICIT: bool = true;

    /// Checks a term, or infers its type.
    fn check(body: &Body<Self>, env: &dyn Environment<Self>, limits: Limits)
    -> Checked<Self::Type>;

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
        Value::equals(&*self.0, &*other.0)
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
    fn notation(&self) -> Notation;
    fn lower<'db>(&self, db: &'db dyn Db, item: Item<'db>) -> Lowered<'db>;
    fn check<'db>(&self, db: &'db dyn Db, item: Item<'db>) -> Verdict;
    fn without_hints(&self, ty: &Erased) -> Erased;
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

    fn notation(&self) -> Notation {
        C::NOTATION
    }

    fn lower<'db>(&self, db: &'db dyn Db, item: Item<'db>) -> Lowered<'db> {
        Lowerer::<C>::run(db, item)
    }

    fn check<'db>(&self, db: &'db dyn Db, item: Item<'db>) -> Verdict {
        crate::verdict::run::<C>(db, item)
    }

    fn without_hints(&self, ty: &Erased) -> Erased {
        Erased::new(ty.ty::<C>().without_hints())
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

    /// Its dialects, the default first.
    pub fn dialects(self) -> &'static [&'static str] {
        self.0.dialects()
    }

    /// Why `dialect` cannot be used with this calculus, if it cannot.
    pub fn reject_dialect(self, dialect: &str) -> Option<String> {
        let title = self.title();
        match self.dialects() {
            known if known.contains(&dialect) => None,
            [] => Some(format!("{title} has no dialects, so it has no `{dialect}`")),
            known => {
                Some(format!("{title} has no dialect `{dialect}`; it has `{}`", known.join("`, `")))
            }
        }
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
