//! The methods of a [`Calculus`] on definitions and types whose calculus is not known statically.

use std::marker::PhantomData;
use std::ops::Deref;

use retype_kernel::check::Checked;
use retype_kernel::data::{Coverage, Role, coverage};
use retype_kernel::print::{self, Directory, Mentions, Outline, Overflow, Passage, Setting, Style};
use retype_kernel::{Body, Definition, Diagnostic, Index, Limits, Span, Symbol, Type};
use retype_syntax::{ItemTree, Notation};

use crate::coverage::{MatchCoverage, Members};
use crate::lowering::{Context, Holes};
use crate::scope::Place;
use crate::{
    Calculus, Db, Dialect, Erased, File, GroupMember, Item, Lowered, Lowerer, Message, Mode,
    Signatures, Verdict,
};

/// Definitions, each with its symbol unless it is an `eval`.
type Named<'a> = &'a [(Option<Symbol>, &'a Erased)];

pub(crate) trait Operations: Send + Sync {
    fn name(&self) -> &'static str;
    fn title(&self) -> &'static str;
    fn dialects(&self) -> &'static [&'static str];
    fn side_dialects(&self) -> &'static [Dialect];
    fn fragments(&self) -> &'static [(Dialect, Dialect)];
    fn derived_dialect(&self) -> Option<Dialect>;
    fn default_dialect(&self) -> Dialect;
    fn notation(&self) -> Notation;
    fn own_types(&self) -> &'static [&'static str];
    fn instead_of_bounds(&self) -> Option<&'static str>;
    fn errors_read_terms(&self) -> bool;
    fn is_typed(&self) -> bool;
    fn has_lemmas(&self) -> bool;
    fn is_lemma(&self, definition: &Erased) -> bool;
    fn run(&self, db: &dyn Db, file: File, style: Style) -> Option<Vec<Result<String, Message>>>;
    fn run_warnings(&self, db: &dyn Db, file: File) -> Vec<Message>;
    fn lower<'db>(
        &self,
        cx: &Context<'db>,
        item: Item<'db>,
        position: usize,
        tree: &ItemTree,
    ) -> (Lowered<'db>, Vec<Place>);
    fn lower_members<'db>(
        &self,
        cx: &Context<'db>,
        items: &[Item<'db>],
        position: usize,
        tree: &ItemTree,
    ) -> Vec<(Lowered<'db>, Vec<Place>)>;
    fn verdict(&self, definition: &Erased, env: &Signatures<'_>, mode: Mode) -> Verdict;
    fn group_verdicts(
        &self,
        members: &[(Symbol, Span, &Erased)],
        env: &Signatures<'_>,
        mode: Mode,
    ) -> Vec<Verdict>;
    /// Rejects those of `definitions` that are drafts, and drops the errors that their holes explain.
    fn discount_holes(&self, definitions: &[&Erased], verdicts: &mut [Verdict], mode: Mode);
    fn role(&self, definition: &Erased) -> Option<Role>;
    fn match_coverage(
        &self,
        definition: &Erased,
        members: &Members<'_>,
        limits: Limits,
    ) -> Option<MatchCoverage>;
    fn without_hints(&self, ty: &Erased) -> Erased;
    fn digest(&self, ty: &Erased) -> u32;
    fn approximate(&self, ty: &Erased, limits: Limits) -> Option<Erased>;
    fn show(&self, ty: &Erased, style: Style) -> Option<String>;
    fn print(&self, items: Named<'_>, style: Style) -> Result<String, Overflow>;
    fn outline(&self, part: Named<'_>) -> Outline;
    fn mentions_of_part(&self, part: Named<'_>, directory: &Directory, number: usize) -> Mentions;
    fn passage(
        &self,
        part: Named<'_>,
        setting: Setting<'_>,
        types: &[Erased],
        style: Style,
    ) -> Result<Passage, Overflow>;
    fn smallest_dialect_like(&self, dialect: Dialect) -> Dialect;
    fn mentions(&self, definition: &Erased) -> Vec<Symbol>;
    fn follows_and(&self, definition: &Erased) -> bool;
    fn constructors(&self, ty: &Erased) -> Vec<Symbol>;
    fn with_constructors(&self, ty: &Erased, replace: &dyn Fn(Symbol) -> Symbol) -> Erased;
    fn abbreviated_constructor(&self, definition: &Erased) -> Option<Symbol>;
}

/// The [`Operations`] of one calculus.
///
/// It holds a function and not a `&dyn Operations`, because each crate that makes such a reference
/// compiles the whole calculus again. The function is compiled once, in the calculus's own crate.
#[derive(Clone, Copy)]
pub(crate) struct Table(fn() -> &'static dyn Operations);

impl Table {
    pub(super) const fn of<C: Calculus>() -> Self {
        #[inline(never)]
        fn operations<C: Calculus>() -> &'static dyn Operations {
            &Of::<C>(PhantomData)
        }
        Self(operations::<C>)
    }
}

impl Deref for Table {
    type Target = dyn Operations;

    fn deref(&self) -> &Self::Target {
        (self.0)()
    }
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

    fn fragments(&self) -> &'static [(Dialect, Dialect)] {
        C::FRAGMENTS
    }

    fn derived_dialect(&self) -> Option<Dialect> {
        C::DERIVED_DIALECT
    }

    fn notation(&self) -> Notation {
        C::NOTATION
    }

    fn own_types(&self) -> &'static [&'static str] {
        C::OWN_TYPES
    }

    fn instead_of_bounds(&self) -> Option<&'static str> {
        C::INSTEAD_OF_BOUNDS
    }

    fn errors_read_terms(&self) -> bool {
        C::ERRORS_READ_TERMS
    }

    fn has_lemmas(&self) -> bool {
        C::IS_LEMMA.is_some()
    }

    fn is_lemma(&self, definition: &Erased) -> bool {
        let body = definition.definition::<C>().body();
        C::IS_LEMMA.zip(body).is_some_and(|(is_lemma, body)| is_lemma(body))
    }

    fn is_typed(&self) -> bool {
        C::TYPED
    }

    fn run(&self, db: &dyn Db, file: File, style: Style) -> Option<Vec<Result<String, Message>>> {
        C::run(db, file, style)
    }

    fn run_warnings(&self, db: &dyn Db, file: File) -> Vec<Message> {
        C::run_warnings(db, file)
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

    fn lower_members<'db>(
        &self,
        cx: &Context<'db>,
        items: &[Item<'db>],
        position: usize,
        tree: &ItemTree,
    ) -> Vec<(Lowered<'db>, Vec<Place>)> {
        Lowerer::<C>::run_members(cx, items, position, tree)
    }

    fn verdict(&self, definition: &Erased, env: &Signatures<'_>, mode: Mode) -> Verdict {
        let checked = match definition.definition::<C>() {
            Definition::Let(body) | Definition::Eval(body) => {
                let limits = mode.limits.for_term(body.terms().node_count());
                return verdict_on(body, C::check(body, env, Mode { limits, ..mode }), env, mode);
            }
            // A constructor's quantifiers stay in the order of its declaration.
            Definition::Val(ty) if ty.role().is_some() => C::assume(ty, mode).map(|_| ty.clone()),
            Definition::Val(ty) => C::assume(ty, mode),
            Definition::Type { .. } => return Verdict::default(),
        };
        let Checked { ty, errors } = checked.into();
        Verdict { ty: ty.map(Erased::new), errors, ..Verdict::default() }
    }

    fn group_verdicts(
        &self,
        members: &[(Symbol, Span, &Erased)],
        env: &Signatures<'_>,
        mode: Mode,
    ) -> Vec<Verdict> {
        let members: Vec<_> = (members.iter())
            .filter_map(|&(symbol, span, it)| {
                Some(GroupMember::new(symbol, span, it.definition::<C>().body()?))
            })
            .collect();
        let checked = C::check_group(&members, env, mode);
        members
            .iter()
            .zip(checked)
            .map(|(member, checked)| verdict_on(member.body, checked, env, mode))
            .collect()
    }

    fn discount_holes(&self, definitions: &[&Erased], verdicts: &mut [Verdict], mode: Mode) {
        let bodies = || definitions.iter().filter_map(|it| it.definition::<C>().body());
        let holes = Holes::of(bodies());
        for (body, verdict) in bodies().zip(verdicts) {
            verdict.errors.retain(|error| !holes.explain(error));
            if !Holes::of([body]).is_empty() {
                let errors = std::mem::take(&mut verdict.errors);
                *verdict = rejection(body, errors, mode);
            }
        }
    }

    fn role(&self, definition: &Erased) -> Option<Role> {
        if let Definition::Val(ty) = definition.definition::<C>() {
            ty.role().cloned()
        } else {
            None
        }
    }

    fn match_coverage(
        &self,
        definition: &Erased,
        members: &Members<'_>,
        limits: Limits,
    ) -> Option<MatchCoverage> {
        members.coverage::<C>(definition, limits)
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

    fn digest(&self, ty: &Erased) -> u32 {
        ty.ty::<C>().digest()
    }

    fn show(&self, ty: &Erased, style: Style) -> Option<String> {
        C::show(ty.ty::<C>(), style)
    }

    fn print(&self, items: Named<'_>, style: Style) -> Result<String, Overflow> {
        print::program(&printable::<C>(items), style)
    }

    fn outline(&self, part: Named<'_>) -> Outline {
        Outline::of(&printable::<C>(part))
    }

    fn mentions_of_part(&self, part: Named<'_>, directory: &Directory, number: usize) -> Mentions {
        Mentions::of(&printable::<C>(part), directory, number)
    }

    fn passage(
        &self,
        part: Named<'_>,
        setting: Setting<'_>,
        types: &[Erased],
        style: Style,
    ) -> Result<Passage, Overflow> {
        print::passage(&printable::<C>(part), setting, &ErasedTypes(types), style)
    }

    fn smallest_dialect_like(&self, dialect: Dialect) -> Dialect {
        C::smallest_dialect_like(dialect)
    }

    fn mentions(&self, definition: &Erased) -> Vec<Symbol> {
        definition.definition::<C>().body().into_iter().flat_map(Body::mentions).collect()
    }

    fn follows_and(&self, definition: &Erased) -> bool {
        definition.definition::<C>().body().is_some_and(Body::follows_and)
    }

    fn constructors(&self, ty: &Erased) -> Vec<Symbol> {
        ty.ty::<C>().constructors().collect()
    }

    fn with_constructors(&self, ty: &Erased, replace: &dyn Fn(Symbol) -> Symbol) -> Erased {
        Erased::new(ty.ty::<C>().with_constructors(replace))
    }

    fn abbreviated_constructor(&self, definition: &Erased) -> Option<Symbol> {
        let Definition::Type { params, body: Some(body) } = definition.definition::<C>() else {
            return None;
        };
        let Type::Con(symbol, args) = &body.types()[body.root()] else { return None };
        let in_order = (0..params.len() as u32).rev().map(|index| Type::Var(Index(index)));
        args.iter().map(|&arg| body.types()[arg].clone()).eq(in_order).then_some(*symbol)
    }
}

struct ErasedTypes<'a>(&'a [Erased]);

impl<C: Calculus> print::TypeItems<C> for ErasedTypes<'_> {
    fn get(&self, number: usize) -> &Definition<C> {
        self.0[number].definition()
    }
}

fn printable<C: Calculus>(items: Named<'_>) -> Vec<print::Item<'_, C>> {
    items.iter().map(|&(symbol, it)| print::Item { symbol, definition: it.definition() }).collect()
}

/// The verdict on `body`, whose types are `checked`. Its matches must also cover their values.
fn verdict_on<C: Calculus>(
    body: &Body<C>,
    checked: Checked<C::Type>,
    env: &Signatures<'_>,
    mode: Mode,
) -> Verdict {
    if checked.ty.is_none() {
        let mut errors = checked.errors;
        let missing = crate::coverage::despite(&errors, body, env, mode.limits);
        if !missing.is_empty() {
            errors.extend(missing);
            Diagnostic::sort(&mut errors);
        }
        return rejection(body, errors, mode);
    }
    let Coverage { mut errors, warnings, .. } = coverage(body, env, mode.limits);
    errors.splice(0..0, checked.errors);
    if !errors.is_empty() {
        return Verdict { warnings, ..rejection(body, errors, mode) };
    }
    Verdict { ty: checked.ty.map(Erased::new), warnings, ..Verdict::default() }
}

fn rejection<C: Calculus>(body: &Body<C>, errors: Vec<Diagnostic>, mode: Mode) -> Verdict {
    let limits = mode.limits.for_term(body.terms().node_count());
    let declared = C::declared_type(body, Mode { limits, ..mode }).map(Erased::new);
    Verdict { declared, errors, ..Verdict::default() }
}
