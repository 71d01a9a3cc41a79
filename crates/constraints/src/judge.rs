//! The checker, which is all that has to be trusted.
//!
//! Each judgment gives back its subject with every omitted part written in. What a rule is told to
//! expect only stands in for such parts: the result is always compared with what is needed.
//!
//! The checker knows nothing of the search. For a proof that is left out it asks a [`Prover`], which
//! sees the context but cannot change it, and checks the answer as it would a written proof.

mod coercions;
mod data;
mod formation;
mod inference;
mod packages;
mod proofs;
mod recovery;
mod terms;

use retype_db::{Dialect, Mode};
use retype_kernel::print::type_in_message;
use retype_kernel::{
    Body, Code, Diagnostic, Environment, Index, Level, Limit, Limits, Name, Span, Standalone,
    Store, Term, TermId, TypeId, Types,
};
use rustc_hash::FxHashMap;

use self::formation::Sort;
pub(crate) use self::formation::is_well_founded;
use self::recovery::Recovery;
use crate::context::{Hole, Role, TypeVariable, Variable};
use crate::types::Binder;
use crate::{CTerm, CType, Constrained, Feature, Source};

pub(crate) type Judged<T> = Result<T, Diagnostic>;

/// What supplies the proofs that are left out.
pub(crate) trait Prover<V: Source> {
    /// A proof for `hole`, which it builds in `store`.
    fn propose(&self, store: &mut Store<Constrained<V>>, hole: &Hole<'_>) -> Judged<TermId>;
}

pub(crate) struct Judge<'a, V: Source> {
    store: Store<Constrained<V>>,
    env: &'a dyn Environment<Constrained<V>>,
    mode: Mode,
    type_variables: Vec<TypeVariable>,
    variables: Vec<Variable>,
    /// How many guarding rules are around this point.
    guards: usize,
    /// Entries of Θ below this level are out of reach, as this is within a kinding derivation.
    floor: usize,
    /// The assumptions used so far, in order.
    cited: Vec<Level>,
    stamps: usize,
    sorts: FxHashMap<(TypeId, usize), Sort>,
    table: Vec<Option<TypeId>>,
    /// The place of the nearest term that the user wrote.
    span: Span,
    /// `None` where every proof must be written, as in what the prover has proposed.
    prover: Option<&'a dyn Prover<V>>,
    /// Whether type arguments are inferred. No check that decides whether a term is accepted does so.
    infers: bool,
    uses_rejected: bool,
    /// `None` in the check that decides whether the term is accepted.
    recovery: Option<Recovery>,
}

impl<'a, V: Source> Judge<'a, V> {
    /// A checker of complete terms.
    pub(crate) fn new(
        store: Store<Constrained<V>>,
        env: &'a dyn Environment<Constrained<V>>,
        mode: Mode,
    ) -> Self {
        let (type_variables, variables, cited, sorts) = Default::default();
        Self {
            table: vec![None; store.terms.node_count()],
            store,
            env,
            mode,
            type_variables,
            variables,
            guards: 0,
            floor: 0,
            cited,
            stamps: 0,
            sorts,
            span: Span::ITEM_NAME,
            prover: None,
            infers: false,
            uses_rejected: false,
            recovery: None,
        }
    }

    /// The same checker, which asks `prover` for the proofs that are left out.
    pub(crate) fn with_prover(self, prover: &'a dyn Prover<V>) -> Self {
        Self { prover: Some(prover), ..self }
    }

    /// The same checker, which writes in the type arguments that are left out. What it gives is a
    /// proposal, and has to be checked.
    pub(crate) fn inferring(self) -> Self {
        Self { infers: true, ..self }
    }

    /// Whether the check has ended at something rejected, which has its own error.
    pub(crate) fn uses_rejected(&self) -> bool {
        self.uses_rejected
    }

    /// The store, and the type or proposition that each of its first terms was found to have.
    pub(crate) fn finish(self) -> (Store<Constrained<V>>, Vec<Option<TypeId>>) {
        (self.store, self.table)
    }

    fn types(&mut self) -> &mut Types<CType> {
        &mut self.store.types
    }

    fn own(&self, ty: TypeId) -> Option<CType> {
        self.store.types.own(ty)
    }

    fn equal(&self, a: TypeId, b: TypeId) -> bool {
        self.store.types.equal(a, b)
    }

    fn show(&self, ty: TypeId) -> String {
        let names: Vec<_> = self.type_variables.iter().map(|variable| variable.name).collect();
        type_in_message::<Constrained<V>>(&self.store.types, ty, &names)
    }

    fn error(&self, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(code, self.span, message)
    }

    /// Ends the check of a term that rests on something rejected, which has its own error.
    fn rejected(&mut self) -> Diagnostic {
        self.uses_rejected = true;
        self.error(Code::Internal, "a rejected definition is used")
    }

    /// Where `id` is written, or else the nearest term around it that the user wrote.
    fn place(&self, id: TermId) -> Span {
        Some(self.store.terms.span(id)).filter(|&span| span != Span::default()).unwrap_or(self.span)
    }

    fn require(&self, feature: Feature) -> Judged<()> {
        match V::dialect_with(feature) {
            None => Err(self
                .error(Code::ForeignConstruct, format!("{} has no {}", V::TITLE, feature.name()))),
            Some(needed) if needed > self.mode.dialect => {
                let why =
                    format!("`{}` has no {}", V::DIALECTS[self.mode.dialect.0], feature.name());
                Err(self.mode.outside::<Constrained<V>>(needed, self.span, &why))
            }
            Some(_) => Ok(()),
        }
    }

    /// Runs a rule for the node `id`, whose place its errors get, and records the type it gives.
    fn rule(
        &mut self,
        id: TermId,
        rule: impl FnOnce(&mut Self) -> Judged<(TermId, TypeId)>,
    ) -> Judged<(TermId, TypeId)> {
        let outer = self.span;
        self.span = self.place(id);
        if self.has_too_many_types() {
            return Err(self.mode.limits.error(Limit::TypeSize, self.span));
        }
        let (image, ty) = retype_kernel::grow(|| rule(self))?;
        self.span = outer;
        self.record(id, ty);
        Ok((image, ty))
    }

    fn has_too_many_types(&self) -> bool {
        self.mode.limits.exceeded(Limit::TypeSize, self.store.types.node_count())
    }

    fn record(&mut self, id: TermId, ty: TypeId) {
        self.table.get_mut(id.position()).into_iter().for_each(|entry| *entry = Some(ty));
    }

    /// `form`, with the names and place of `id`.
    fn image(&mut self, id: TermId, form: Term<CTerm>) -> TermId {
        self.store.add_with(form, self.store.terms.meta(id))
    }

    fn with_type<R>(&mut self, (name, kind): Binder, f: impl FnOnce(&mut Self) -> R) -> R {
        self.stamps += 1;
        self.type_variables.push(TypeVariable {
            name,
            kind,
            stamp: self.stamps,
            cites: Vec::new(),
        });
        let result = f(self);
        self.type_variables.pop();
        result
    }

    fn with_variable<R>(
        &mut self,
        name: Option<Name>,
        role: Role,
        ty: TypeId,
        f: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.variables.push(Variable {
            name,
            role,
            ty,
            type_depth: self.type_variables.len(),
            is_hidden: false,
        });
        let result = f(self);
        self.variables.pop();
        result
    }

    /// Runs `f` with more variables that stand for terms, outermost first.
    fn with_terms<R>(
        &mut self,
        variables: impl Iterator<Item = (Option<Name>, TypeId)>,
        f: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let (outer, type_depth) = (self.variables.len(), self.type_variables.len());
        let variable =
            |(name, ty)| Variable { name, role: Role::Term, ty, type_depth, is_hidden: false };
        self.variables.extend(variables.map(variable));
        let result = f(self);
        self.variables.truncate(outer);
        result
    }

    /// The type or proposition of a variable, as seen from here.
    fn entry(&mut self, index: Index) -> TypeId {
        let &Variable { ty, type_depth, .. } = index.of(&self.variables);
        self.store.types.shift(ty, (self.type_variables.len() - type_depth) as u32)
    }

    fn kind_of(&mut self, index: Index) -> TypeId {
        self.store.types.shift(index.of(&self.type_variables).kind, index.0 + 1)
    }

    /// Runs `f` with Θ†.
    fn guarded<R>(&mut self, f: impl FnOnce(&mut Self) -> R) -> R {
        self.guards += 1;
        let result = f(self);
        self.guards -= 1;
        result
    }

    /// Runs `f` with an empty Θ.
    fn afresh<R>(&mut self, f: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.floor, self.variables.len());
        let result = f(self);
        self.floor = outer;
        result
    }

    /// What `f` gives, and the assumptions from outside that it uses.
    fn citing<R>(&mut self, f: impl FnOnce(&mut Self) -> Judged<R>) -> Judged<(R, Vec<Level>)> {
        let start = self.cited.len();
        let result = f(self)?;
        let mut cites = self.cited.split_off(start);
        cites.retain(|level| (level.0 as usize) < self.variables.len());
        cites.sort_unstable();
        cites.dedup();
        Ok((result, cites))
    }

    /// Asks the prover for a proof of `goal`, and gives that to `check`.
    fn fill<R>(
        &mut self,
        goal: TypeId,
        check: impl FnOnce(&mut Self, TermId) -> Judged<R>,
    ) -> Judged<R> {
        let prover = self.prover.ok_or_else(|| self.error(Code::Internal, "a proof is missing"))?;
        if let Some(found) = self.evident(goal) {
            return check(self, found);
        }
        let hole = Hole {
            goal,
            type_variables: &self.type_variables,
            variables: &self.variables,
            guards: self.guards,
            floor: self.floor,
            limits: self.mode.limits,
            span: self.span,
        };
        let found = prover.propose(&mut self.store, &hole)?;
        self.prover = None;
        let checked = check(self, found);
        self.prover = Some(prover);
        checked.map_err(|error| match error.code {
            Code::Limit => error,
            _ => self
                .error(Code::Internal, "the proof that was found fails its check")
                .with_note(&error.message),
        })
    }

    /// The definition `root` with every omitted part written in, and its type.
    #[inline(never)]
    pub(crate) fn run(&mut self, root: TermId) -> Judged<(TermId, TypeId)> {
        if self.store.terms.free(root) != retype_kernel::Binders::NONE {
            return Err(self.error(Code::UnknownName, "a variable is out of scope"));
        }
        self.definition(root)
    }
}

#[inline(never)]
pub(crate) fn assume<V: Source>(ty: &Standalone<CType>, mode: Mode) -> Judged<Standalone<CType>> {
    let mut judge = Judge::<V>::new(Store::default(), &(), mode);
    let ty = judge.store.types.import(ty);
    judge.ty(ty).map(|ty| judge.store.types.export(ty))
}

/// The proposition that `body` claims, if it is a lemma and that is well formed.
pub(crate) fn claim<V: Source>(
    body: &Body<Constrained<V>>,
    mode: Mode,
) -> Option<Standalone<CType>> {
    let &CTerm::Lemma(claim, _) = body.terms().own(body.root())? else { return None };
    let mut judge = Judge::new(body.to_store(), &(), mode);
    judge.proposition(claim).ok().map(|claim| judge.store.types.export(claim))
}

/// The normal form of a field's type, whose `free` variables have the kind ⋆. One that is ill formed
/// stays as written, so that [`assume`] rejects it as a part of its constructor's type.
#[inline(never)]
pub(crate) fn field<V: Source>(
    ty: Standalone<CType>,
    free: usize,
    limits: Limits,
) -> Standalone<CType> {
    let mut judge = Judge::<V>::new(Store::default(), &(), largest::<V>(limits));
    let (root, kind) = (judge.types().import(&ty), judge.types().add_own(CType::Star));
    let variable = |stamp| TypeVariable { name: None, kind, stamp, cites: Vec::new() };
    (judge.type_variables, judge.stamps) = ((1..=free).map(variable).collect(), free);
    judge.ty(root).map_or(ty, |normal| judge.store.types.export(normal))
}

pub(crate) fn largest<V: Source>(limits: Limits) -> Mode {
    Mode::new(Dialect(V::DIALECTS.len() - 1), limits)
}
