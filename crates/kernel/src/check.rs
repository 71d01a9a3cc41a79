//! The checker of the explicit calculi: the rules of the common language, and the context that a
//! calculus's own rules work in.
//!
//! A rule returns `None` when it has no type to give: it has reported an error, or the term
//! mentions a rejected definition. Callers go on with the other subterms, so one fault gives one
//! error, and a definition is accepted only if it has a type and no error. Where those errors are
//! reported is settled by a second check, in `demands`.

mod blame;
mod calls;
mod data;
mod demands;

use rustc_hash::FxHashMap;

pub use self::blame::Blame;
pub use self::calls::{Comparer, errors_of_call, is_constructor};
use self::demands::Demands;
use crate::data::Form;
use crate::print::{self, Print};
use crate::{
    Binders, Body, Builtin, Code, Diagnostic, Environment, Index, Label, Limit, Limits, Name, Span,
    Standalone, Symbol, Term, TermId, Terms, Type, TypeId, Types, grow,
};

/// The typing rules of a calculus's own forms.
pub trait Rules: Print {
    /// Whether a term can be used at more than one type.
    const SUBSUMPTION: bool = false;

    /// The type of `term`, whose top is `own`.
    fn check(cx: &mut Checker<'_, Self>, term: TermId, own: &Self::Term) -> Option<TypeId>;

    /// The error for using a variable that is not of [`Sort::Term`] as a term.
    fn not_a_term(span: Span, _sort: Sort) -> Diagnostic {
        Diagnostic::new(Code::WrongSort, span, "expected a term, found a coercion variable")
    }

    /// Why `term`, whose type is `found`, cannot stand where the different `expected` is needed.
    fn conflict(
        cx: &mut Checker<'_, Self>,
        term: TermId,
        expected: TypeId,
        found: TypeId,
    ) -> Option<Diagnostic> {
        Some(Diagnostic::mismatch(cx.terms.span(term), &cx.show(expected), &cx.show(found)))
    }

    /// What to do about a term that is applied to an argument, but has one of the calculus's own types.
    fn before_applying(_own: Self::Type) -> String {
        format!(
            "{} never changes a type by itself: write the step that gives a function type first",
            Self::TITLE
        )
    }

    /// Called before `term` is checked against `expected`. It may set [`Checker::goals`].
    fn anticipate(_cx: &mut Checker<'_, Self>, _term: TermId, _expected: TypeId) {}

    /// The type at which a term of type `ty` is applied.
    fn expose(_cx: &mut Checker<'_, Self>, ty: TypeId) -> TypeId {
        ty
    }

    /// The type that both branches of the `if` at `term` must have, given the types that they do.
    fn join(_cx: &mut Checker<'_, Self>, _term: TermId, [yes, _]: [TypeId; 2]) -> Option<TypeId> {
        Some(yes)
    }
}

/// What a variable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sort {
    /// A term.
    Term,
    /// A coercion. Its entry in the context is an arrow from its domain to its codomain.
    Coercion,
    /// The term that a coercion is applied to.
    Linear,
}

/// The verdict on one definition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checked<X> {
    /// The type, unless the definition is rejected or its type rests on a rejected one.
    pub ty: Option<Standalone<X>>,
    /// Why it is rejected.
    pub errors: Vec<Diagnostic>,
}

impl<X> From<Result<Standalone<X>, Diagnostic>> for Checked<X> {
    fn from(result: Result<Standalone<X>, Diagnostic>) -> Self {
        match result {
            Ok(ty) => Self { ty: Some(ty), errors: Vec::new() },
            Err(error) => Self { ty: None, errors: vec![error] },
        }
    }
}

/// The types of all subterms of a well-typed term, each under the binders around it.
#[derive(Debug)]
pub struct Typing<X> {
    /// An extension of the term's own arena.
    pub types: Types<X>,
    of: Vec<Option<TypeId>>,
    used_at: FxHashMap<TermId, TypeId>,
}

impl<X> Typing<X> {
    /// The type of `term`, if it was checked as a term. A coercion may have an arrow as its entry.
    pub fn of(&self, term: TermId) -> Option<TypeId> {
        self.of[term.position()]
    }

    /// The supertype at which `term` is used, in a calculus with subsumption.
    pub fn used_at(&self, term: TermId) -> Option<TypeId> {
        self.used_at.get(&term).copied()
    }
}

/// Checks `body` in `env`.
pub fn check<L: Rules>(
    body: &Body<L>,
    env: &dyn Environment<L>,
    limits: Limits,
) -> Checked<L::Type> {
    check_variant(body, env, limits, None)
}

/// Checks `body` in `env`, for a calculus whose rules ask for [`Checker::variant`].
pub fn check_variant<L: Rules>(
    body: &Body<L>,
    env: &dyn Environment<L>,
    limits: Limits,
    variant: Option<usize>,
) -> Checked<L::Type> {
    let (cx, ty) = Checker::run(body, env, limits, variant, Kept::Nothing, None);
    let is_spent = |errors: &[Diagnostic]| errors.iter().any(|error| error.code == Code::Limit);
    if !(cx.errors.is_empty() && cx.complete || is_spent(&cx.errors)) {
        let demands = Some(Demands::default());
        let mut errors = Checker::run(body, env, limits, variant, Kept::Nothing, demands).0.errors;
        if !errors.is_empty() && !is_spent(&errors) {
            Diagnostic::sort(&mut errors);
            return Checked { ty: None, errors };
        }
    }
    Checked { ty: ty.map(|ty| cx.types.export(ty)), errors: cx.errors }
}

/// The types of those subterms of `body` that have one, however many errors it has. This is for
/// editors, and confirms nothing.
pub fn partial_typing<L: Rules>(
    body: &Body<L>,
    env: &dyn Environment<L>,
    limits: Limits,
    variant: Option<usize>,
) -> Typing<L::Type> {
    let demands = Some(Demands::default());
    let (cx, _) = Checker::run(body, env, limits, variant, Kept::TermsAndCoercions, demands);
    Typing { types: cx.types, of: cx.table, used_at: cx.used_at }
}

/// Checks `body` and keeps the type of each subterm, for translations that follow the derivation.
pub fn typing<L: Rules>(
    body: &Body<L>,
    env: &dyn Environment<L>,
    limits: Limits,
) -> Result<Typing<L::Type>, Diagnostic> {
    typing_variant(body, env, limits, None)
}

/// As [`typing`], for a calculus whose rules ask for [`Checker::variant`].
pub fn typing_variant<L: Rules>(
    body: &Body<L>,
    env: &dyn Environment<L>,
    limits: Limits,
    variant: Option<usize>,
) -> Result<Typing<L::Type>, Diagnostic> {
    typing_of(body, env, limits, variant, Kept::TermsAndCoercions)
}

/// As [`typing`], without the ends of coercions and instantiations, which can take far more room.
pub fn term_typing<L: Rules>(
    body: &Body<L>,
    env: &dyn Environment<L>,
    limits: Limits,
) -> Result<Typing<L::Type>, Diagnostic> {
    typing_of(body, env, limits, None, Kept::Terms)
}

/// Whose types a check keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kept {
    Nothing,
    Terms,
    TermsAndCoercions,
}

fn typing_of<L: Rules>(
    body: &Body<L>,
    env: &dyn Environment<L>,
    limits: Limits,
    variant: Option<usize>,
    kept: Kept,
) -> Result<Typing<L::Type>, Diagnostic> {
    let (cx, ty) = Checker::run(body, env, limits, variant, kept, None);
    match cx.errors.into_iter().next() {
        Some(error) => Err(error),
        None if ty.is_some() && cx.complete => {
            Ok(Typing { types: cx.types, of: cx.table, used_at: cx.used_at })
        }
        None => Err(Diagnostic::new(Code::Internal, Span::ITEM, "a rejected definition is used")),
    }
}

struct Variable {
    sort: Sort,
    ty: Option<TypeId>,
    type_depth: usize,
}

/// The context Γ, with the errors found so far.
pub struct Checker<'a, L: Rules> {
    /// The term being checked.
    pub terms: &'a Terms<L::Term>,
    /// Its types, and those that the rules build.
    pub types: Types<L::Type>,
    /// The limits.
    pub limits: Limits,
    /// Which variant of the rules applies, if not the most permissive.
    pub variant: Option<usize>,
    /// For subterms that have a choice of types, the one that would suit their context.
    pub goals: FxHashMap<TermId, TypeId>,
    env: &'a dyn Environment<L>,
    globals: FxHashMap<Symbol, TypeId>,
    variables: Vec<Variable>,
    type_names: Vec<Option<Name>>,
    bounds: Vec<Option<TypeId>>,
    /// Empty unless the types of subterms are wanted.
    table: Vec<Option<TypeId>>,
    kept: Kept,
    used_at: FxHashMap<TermId, TypeId>,
    expected: Option<(TermId, TypeId)>,
    root: TermId,
    /// `None` in the check that decides whether the term is accepted.
    demands: Option<Demands>,
    errors: Vec<Diagnostic>,
    complete: bool,
    too_large: bool,
}

impl<'a, L: Rules> Checker<'a, L> {
    #[inline(never)]
    fn run(
        body: &'a Body<L>,
        env: &'a dyn Environment<L>,
        limits: Limits,
        variant: Option<usize>,
        kept: Kept,
        demands: Option<Demands>,
    ) -> (Self, Option<TypeId>) {
        let mut cx = Self {
            terms: body.terms(),
            types: body.types().with_room(96),
            env,
            limits,
            variant,
            goals: FxHashMap::default(),
            used_at: FxHashMap::default(),
            expected: None,
            root: body.root(),
            demands,
            globals: FxHashMap::with_capacity_and_hasher(7, Default::default()),
            variables: Vec::new(),
            type_names: Vec::new(),
            bounds: Vec::new(),
            table: vec![None; if kept == Kept::Nothing { 0 } else { body.terms().node_count() }],
            kept,
            errors: Vec::new(),
            complete: true,
            too_large: false,
        };
        // This one test covers every well-formedness premise: all variables are bound.
        let ty = if body.terms().free(body.root()) == Binders::NONE {
            cx.term(body.root())
        } else {
            cx.reject(Diagnostic::new(Code::UnknownName, Span::ITEM, "a variable is out of scope"))
        };
        let ty = ty.filter(|_| cx.errors.is_empty());
        (cx, ty)
    }

    /// `Γ ⊢ term : ?`
    pub fn term(&mut self, term: TermId) -> Option<TypeId> {
        self.within_limits(term)?;
        if self.demands.is_some() {
            return self.believed(term);
        }
        let ty = grow(|| self.rule(term));
        self.keep(term, ty)
    }

    /// Keeps `ty` as the type of `term` for the [`Typing`], and gives it back.
    pub fn keep(&mut self, term: TermId, ty: Option<TypeId>) -> Option<TypeId> {
        if let Some(entry) = self.table.get_mut(term.position()) {
            *entry = ty;
        }
        ty
    }

    /// The type at which `term` is applied to a term or a type.
    pub fn applied(&mut self, term: TermId) -> Option<TypeId> {
        let own = self.term(term)?;
        let exposed = L::expose(self, own);
        if exposed != own {
            self.used_at.insert(term, exposed);
        }
        Some(exposed)
    }

    /// Keeps the ends of the coercion `term` for the [`Typing`], as an arrow.
    pub fn record(&mut self, term: TermId, [from, to]: [TypeId; 2]) {
        if self.keeps_coercions() {
            self.table[term.position()] = Some(self.types.arrow(from, to));
        }
    }

    /// Whether the type of every subterm is wanted. If not, a rule may take several steps at once.
    pub fn keeps_terms(&self) -> bool {
        self.kept != Kept::Nothing
    }

    /// The same for the ends of every coercion.
    pub fn keeps_coercions(&self) -> bool {
        self.kept == Kept::TermsAndCoercions
    }

    /// Stops the check at `term` if the types have grown too large.
    pub fn within_limits(&mut self, term: TermId) -> Option<()> {
        if !self.too_large && self.limits.exceeded(Limit::TypeSize, self.types.node_count()) {
            self.too_large = true;
            self.errors.push(self.limits.error(Limit::TypeSize, self.terms.span(term)));
        }
        (!self.too_large).then_some(())
    }

    fn rule(&mut self, term: TermId) -> Option<TypeId> {
        let terms = self.terms;
        let meta = terms.meta(term);
        match terms[term] {
            // VAR
            Term::Var(index) => match self.variable(index) {
                (Sort::Term, ty) => ty,
                (sort, _) => self.reject(L::not_a_term(meta.span, sort)),
            },
            Term::Global(symbol) => self.global(symbol),
            Term::Constant(constant) if constant.is_marker() => self.malformed(term),
            Term::App(..) if Form::is_at(terms, term) => self.data(term),
            Term::Constant(constant) => Some(constant.ty::<L>(&mut self.types)),
            Term::Literal(ref literal) => Some(self.types.builtin(literal.ty())),
            // ABS
            Term::Lam(Some(param), body) => {
                let result = self.bind(Sort::Term, Some(param), |cx| cx.term(body))?;
                Some(self.types.arrow(param, result))
            }
            Term::Lam(None, body) => {
                self.errors.push(Self::untyped_parameter(meta.detail));
                self.bind(Sort::Term, None, |cx| cx.term(body));
                None
            }
            // APP
            Term::App(function, arg) => self.application(function, arg),
            // LET
            Term::Let(value, body) => {
                let value = self.term(value);
                self.bind(Sort::Term, value, |cx| cx.term(body))
            }
            Term::Pair(left, right) => {
                let (left, right) = (self.term(left), self.term(right));
                Some(self.types.add(Type::Pair(left?, right?)))
            }
            Term::If(test, yes, no) => {
                let (bool, wanted) = (self.types.builtin(Builtin::Bool), self.expected(term));
                self.expect(test, bool, |_| {
                    Label::new(Span::token(meta.span.first), "`if` needs a `Bool`")
                });
                if let Some(ty) = wanted.filter(|_| L::SUBSUMPTION) {
                    let why = |ty: &str| {
                        Label::new(
                            Span::token(meta.span.first),
                            format!("this `if` must give `{ty}`"),
                        )
                    };
                    [yes, no].into_iter().for_each(|branch| self.expect(branch, ty, why));
                    return Some(ty);
                }
                let (first, second) = (self.term(yes), self.term(no));
                let Some((first, second)) = first.zip(second) else { return first.or(second) };
                let (ty, errors) = (L::join(self, term, [first, second])?, self.errors.len());
                for (branch, found, other) in [(yes, first, no), (no, second, yes)] {
                    self.agree(branch, ty, found, |ty| {
                        Label::new(
                            terms.span(other),
                            format!("both branches need one type, and this is `{ty}`"),
                        )
                    });
                }
                // If they differ, either may be the wrong one.
                (self.errors.len() == errors).then_some(ty)
            }
            Term::Binary(op, left, right) => {
                let int = self.types.builtin(Builtin::Int);
                for operand in [left, right] {
                    self.expect(operand, int, |_| {
                        Label::new(meta.detail, format!("`{}` works on `Int`", op.as_str()))
                    });
                }
                Some(self.types.builtin(op.result()))
            }
            Term::Ascribe(inner, ty) => {
                self.expect(inner, ty, |_| {
                    Label::new(meta.detail, "expected because of this annotation")
                });
                Some(ty)
            }
            Term::Own(ref own) => L::check(self, term, own),
        }
    }

    fn application(&mut self, function: TermId, arg: TermId) -> Option<TypeId> {
        let ty = self.applied(function);
        if let Some(&Type::Arrow(param, result)) = ty.map(|ty| &self.types[ty]) {
            let terms = self.terms;
            self.expect(arg, param, |ty| Label::argument(terms, function, ty));
            return Some(result);
        }
        if let Some(ty) = ty {
            self.not_a_function(function, ty);
        }
        self.term(arg);
        None
    }

    fn not_a_function(&mut self, term: TermId, ty: TypeId) {
        let error = Diagnostic::not_a_function(self.terms.span(term), &self.show(ty));
        self.errors.push(match self.types.own(ty) {
            Some(own) => error.with_help(L::before_applying(own)),
            None => error,
        });
    }

    fn global(&mut self, symbol: Symbol) -> Option<TypeId> {
        if let Some(&ty) = self.globals.get(&symbol) {
            return Some(ty);
        }
        let signature = self.env.signature(symbol);
        self.complete &= signature.is_some();
        let ty = self.types.import(signature?);
        self.globals.insert(symbol, ty);
        Some(ty)
    }

    /// Checks that `term` has the type `expected`. `why` gets that type as printed.
    pub fn expect(&mut self, term: TermId, expected: TypeId, why: impl FnOnce(&str) -> Label) {
        if self.demands.is_some() {
            let blames = self.demand(term, expected, why);
            return self.errors.extend(blames.into_iter().map(|blame| blame.error));
        }
        L::anticipate(self, term, expected);
        self.expected = Some((term, expected));
        if let Some(found) = self.term(term) {
            self.agree(term, expected, found, why);
        }
    }

    /// The type that the context needs of `term`, if it is known and no subterm has been checked yet.
    pub fn expected(&self, term: TermId) -> Option<TypeId> {
        self.expected.filter(|&(at, _)| at == term).map(|(_, ty)| ty)
    }

    /// Checks that `found`, the type of `term`, is `expected`. `why` gets that type as printed.
    pub fn agree(
        &mut self,
        term: TermId,
        expected: TypeId,
        found: TypeId,
        why: impl FnOnce(&str) -> Label,
    ) {
        if self.types.equal(expected, found) {
            return;
        }
        match L::conflict(self, term, expected, found) {
            Some(error) => self.errors.push(error.with_secondary(why(&self.show(expected)))),
            None => _ = self.used_at.insert(term, expected),
        }
    }

    /// Records `error`, for a rule to return.
    pub fn reject<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    /// The sort and type of a variable.
    pub fn variable(&mut self, index: Index) -> (Sort, Option<TypeId>) {
        let &Variable { sort, ty, type_depth } = index.of(&self.variables);
        (sort, ty.map(|ty| self.types.shift(ty, (self.bounds.len() - type_depth) as u32)))
    }

    /// The bound of a type variable, if it has one.
    pub fn bound(&mut self, index: Index) -> Option<TypeId> {
        index.of(&self.bounds).map(|bound| self.types.shift(bound, index.0 + 1))
    }

    /// The name and bound of each type variable, outermost first and as it was written.
    pub fn prefix(&self) -> impl Iterator<Item = (Option<Name>, Option<TypeId>)> {
        self.type_names.iter().copied().zip(self.bounds.iter().copied())
    }

    /// Runs `f` in `Γ, x : ty`.
    pub fn bind<R>(&mut self, sort: Sort, ty: Option<TypeId>, f: impl FnOnce(&mut Self) -> R) -> R {
        self.variables.push(Variable { sort, ty, type_depth: self.bounds.len() });
        let result = f(self);
        self.variables.pop();
        result
    }

    /// Runs `f` with the type variable that `binder` binds. [`Checker::bound`] takes it that its
    /// bound does not see it.
    pub fn bind_type<R>(
        &mut self,
        binder: TermId,
        bound: Option<TypeId>,
        f: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.type_names.push(self.terms.meta(binder).name);
        self.bounds.push(bound);
        let result = f(self);
        self.bounds.pop();
        self.type_names.pop();
        result
    }

    /// System F's rule for the type abstraction `binder`, whose body `premise` checks.
    pub fn generalize(
        &mut self,
        binder: TermId,
        premise: impl FnOnce(&mut Self) -> Option<TypeId>,
    ) -> Option<TypeId> {
        let body = self.bind_type(binder, None, premise)?;
        Some(L::forall(&mut self.types, self.terms.meta(binder).name, body))
    }

    /// Rejects a type application to `term`, whose type `found` is not quantified.
    pub fn not_polymorphic(&mut self, term: TermId, found: TypeId) -> Option<TypeId> {
        let message = format!("expected a `forall` type, found `{}`", self.show(found));
        let error = Diagnostic::new(Code::BadInstantiation, self.terms.span(term), message);
        self.reject(error.with_label("this is applied to a type"))
    }

    /// `ty` as the user would write it here.
    pub fn show(&self, ty: TypeId) -> String {
        print::type_in_message::<L>(&self.types, ty, &self.type_names)
    }
}
