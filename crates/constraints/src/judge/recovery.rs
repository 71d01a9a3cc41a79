//! Finding every error of a rejected term.
//!
//! The rules stop at the first error. A term that they reject is checked a second time, in which a rule
//! that fails has its error noted, and the subterms that it did not reach are checked all the same.
//! In `let x = 1 true in (x 2, "s" + 3)`, the value has no type, so neither has `x`: its uses fail in
//! silence, like those of a rejected definition, and `"s"` is still found.
//!
//! Only errors and the types for an editor come of the second check, so it cannot make a term accepted.

use retype_kernel::check::{Blame, Comparer, errors_of_call, is_constructor};
use retype_kernel::data::{Arm, Form, Group, errors};
use retype_kernel::{Code, Diagnostic, Label, Name, Term, TermId, Type, TypeId, grow};
use rustc_hash::FxHashSet;

use super::terms::Typed;
use super::{Judge, Judged, Role};
use crate::{CTerm, CType, Source};

/// The state of the second check.
#[derive(Default)]
pub(super) struct Recovery {
    errors: Vec<Diagnostic>,
    /// The terms that have missed a type that was expected of them. A call may yet explain several as one.
    blames: Vec<(TermId, Blame)>,
    visited: FxHashSet<TermId>,
    /// The messages that are given only once.
    said: FxHashSet<String>,
    doubt: Doubt,
    /// Whether a limit was reached. Each further proof might take as long.
    is_spent: bool,
}

/// What an earlier error has left unknown around a term.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Doubt {
    #[default]
    None,
    /// The type that is expected of it, so it is no error that it lacks one.
    Expectation,
    /// A hypothesis or a kind too, so it is no error that a proof fails.
    Hypotheses,
}

impl Doubt {
    fn excuses(self, code: Code) -> bool {
        match self {
            Self::None => false,
            Self::Expectation => code == Code::MissingType,
            Self::Hypotheses => !matches!(code, Code::Mismatch | Code::NotAFunction),
        }
    }
}

impl<V: Source> Judge<'_, V> {
    /// The errors of the definition `root`, in the order of the text.
    #[inline(never)]
    pub(crate) fn all_errors(&mut self, root: TermId) -> Vec<Diagnostic> {
        self.recovery = Some(Recovery::default());
        if let Err(error) = self.run(root) {
            self.note(error);
        }
        let Recovery { mut errors, blames, .. } = self.recovery.take().unwrap_or_default();
        errors.extend(blames.into_iter().map(|(_, blame)| blame.error));
        Diagnostic::sort(&mut errors);
        errors
    }

    fn state(&mut self) -> &mut Recovery {
        self.recovery.as_mut().expect("this is the second check")
    }

    /// Keeps `error`, unless it follows from another.
    fn note(&mut self, error: Diagnostic) {
        let (is_silent, state) = (std::mem::take(&mut self.uses_rejected), self.state());
        let is_limit = error.code == Code::Limit;
        // A type or a feature is at fault once, however often it is written.
        let is_about_notation =
            matches!(error.code, Code::IllFormed | Code::OutsideDialect | Code::ForeignConstruct);
        if !is_silent
            && !state.is_spent
            && !state.doubt.excuses(error.code)
            && (!is_about_notation || state.said.insert(error.message.clone()))
        {
            state.errors.push(error);
        }
        state.is_spent |= is_limit;
    }

    /// [`Judge::term`] in the second check. It fails only in silence.
    pub(super) fn recovering(&mut self, id: TermId, want: Option<TypeId>) -> Judged<Typed> {
        let (span, blames) = (self.span, self.state().blames.len());
        self.state().visited.insert(id);
        if self.state().is_spent {
            return Err(self.rejected());
        }
        let is_call = matches!(self.store.terms[id], Term::App(..)) && !self.is_data(id);
        let result = self.rule(id, |judge| match is_call {
            true => judge.call(id, want).and_then(|typed| judge.fitted(id, typed, want)),
            false => judge.elaborated(id, want),
        });
        match result {
            Ok(_) if want.is_none() && self.branches_disagree(id, blames) => {}
            Ok((image, ty)) => return Ok((image, self.other_list(id, blames).unwrap_or(ty))),
            Err(error) => {
                let error = self.unfinished_subject(id, &error).unwrap_or(error);
                match want.filter(|_| self.lacks_form(id, &error)) {
                    Some(ty) => {
                        let error = match self.store.terms[id] {
                            Term::Lam(..) => error.with_note(format!(
                                "the type expected here is `{}`, which is not a function type",
                                self.show(ty)
                            )),
                            _ => error,
                        };
                        self.state().blames.push((id, Blame::new(error, ty, None)));
                    }
                    None => self.note(error),
                }
                self.span = self.place(id);
                grow(|| self.rest(id, want));
            }
        }
        self.span = span;
        Err(self.rejected())
    }

    /// [`Judge::check`] in the second check. Whatever is wrong with `id`, it counts as having the type.
    pub(super) fn believing(&mut self, id: TermId, ty: TypeId) -> TermId {
        if self.has_wrong_parameter(id, ty) {
            return id;
        }
        match self.recovering(id, Some(ty)) {
            Ok((_, found)) => {
                if let Err(error) = self.same_type(self.place(id), ty, found) {
                    let blame =
                        Blame::mismatch(error, [ty, found], &self.store.types, |it| self.show(it));
                    // The argument is missing where the variable is bound, so its other uses lack it too.
                    if let Term::Var(index) = self.store.terms[id]
                        && blame.lacks_argument(&self.store.types)
                    {
                        let level = index.level(self.variables.len());
                        self.variables[level.0 as usize].role = Role::Unknown;
                    }
                    self.state().blames.push((id, blame));
                }
            }
            Err(_) => self.uses_rejected = false,
        }
        id
    }

    /// Blames the parameter of `id`, if it is a function that does not take what one of type `ty` does.
    fn has_wrong_parameter(&mut self, id: TermId, ty: TypeId) -> bool {
        let (&Term::Lam(Some(written), body), &Type::Arrow(needed, _)) =
            (&self.store.terms[id], &self.store.types[ty])
        else {
            return false;
        };
        let Some(written) = self.ty(written).ok().filter(|&it| !self.equal(it, needed)) else {
            return false;
        };
        // Either type may be the wrong one, so the body is held to neither.
        self.state().visited.insert(id);
        self.with_unknowns(1, |judge| grow(|| judge.unreached(body, None)));
        let found = self.table[body.position()].map(|result| self.types().arrow(written, result));
        let (span, types) =
            (self.store.terms.meta(id).detail, [needed, written].map(|it| self.show(it)));
        self.state().blames.push((id, Blame::parameter(span, types, ty, found)));
        true
    }

    /// The type of `id`, if it is a `::` whose two sides have the blames from `start` on, and agree.
    fn other_list(&mut self, id: TermId, start: usize) -> Option<TypeId> {
        let blames = &mut self.recovery.as_mut()?.blames;
        let [(_, tail), (_, head)] = &blames[start..] else { return None };
        let Form::Prepend(..) = Form::of(&self.store.terms, id)? else { return None };
        Blame::of_other_list(head, tail, &self.store.types).inspect(|_| blames.truncate(start))
    }

    /// What to report in place of `error`, if that is about a pattern of the `match` at `id`, which
    /// inspects a call that lacks an argument. The other patterns are then not checked.
    fn unfinished_subject(&mut self, id: TermId, error: &Diagnostic) -> Option<Diagnostic> {
        (error.code == Code::Mismatch).then_some(())?;
        let Form::Match(parts) = Form::of(&self.store.terms, id)? else { return None };
        let Term::App(..) = self.store.terms[parts.subject] else { return None };
        let ty = self.table[parts.subject.position()]?;
        let Type::Arrow(param, _) = self.store.types[ty] else { return None };
        self.table[parts.subject.position()] = None;
        Some(errors::unfinished_call(
            self.place(parts.subject),
            [ty, param].map(|it| self.show(it)),
        ))
    }

    fn is_data(&self, id: TermId) -> bool {
        Form::is_at(&self.store.terms, id)
    }

    /// Whether `error` says that `id` has no type by itself, and not the form of the one that is expected.
    fn lacks_form(&mut self, id: TermId, error: &Diagnostic) -> bool {
        let code = match self.store.terms[id] {
            Term::Lam(None, _) => Code::MissingType,
            Term::Own(CTerm::Inject(..)) => Code::Mismatch,
            _ => return false,
        };
        error.code == code && !self.state().doubt.excuses(code)
    }

    /// Whether a branch of `id`, of which no type is expected, has missed that of the first. The blames
    /// of `id` are those from `start` on. If all the others agree, it is the first that is blamed.
    fn branches_disagree(&mut self, id: TermId, start: usize) -> bool {
        let terms = &self.store.terms;
        // The types in the blames of such an arm are under binders that are out of scope here.
        let mut hides_types = false;
        let branches: Vec<_> = match (Form::of(terms, id), &terms[id]) {
            (Some(Form::Match(parts)), _) => {
                let arms = parts.arms.iter().filter_map(|&arm| Arm::of(terms, arm));
                arms.inspect(|arm| hides_types |= !arm.hidden.is_empty())
                    .map(|arm| arm.body)
                    .collect()
            }
            (_, &Term::If(_, first, second) | &Term::Own(CTerm::Case(_, first, second))) => {
                vec![first, second]
            }
            _ => return false,
        };
        let (is_branch, mut missed) = (branches.iter().collect::<FxHashSet<_>>(), Vec::new());
        for (at, blame) in self.state().blames.split_off(start) {
            match is_branch.contains(&at) {
                true => missed.push(blame),
                false => self.state().errors.push(blame.error),
            }
        }
        let Some(&Blame { expected, found, .. }) = missed.first() else { return false };
        let agrees = |it: &Blame| it.found.zip(found).is_some_and(|(a, b)| self.equal(a, b));
        if let Some(found) = found.filter(|_| !hides_types)
            && missed.len() > 1
            && missed.len() + 1 == branches.len()
            && missed.iter().all(agrees)
            && let Err(error) = self.same_type(self.place(branches[0]), found, expected)
        {
            missed = vec![Blame::new(error, found, Some(expected))];
        }
        self.state().errors.extend(missed.into_iter().map(|blame| blame.error));
        true
    }

    /// TERMAPP for the application `id`, taken with all its arguments at once.
    fn call(&mut self, id: TermId, want: Option<TypeId>) -> Judged<Typed> {
        let (mut head, mut steps) = (id, Vec::new());
        while let Term::App(function, arg) = self.store.terms[head]
            && !self.is_data(head)
        {
            self.state().visited.insert(function);
            steps.push((head, function, arg));
            head = function;
        }
        let (mut ty, mut parameters, mut arguments) = (self.inferred(head), Vec::new(), Vec::new());
        let mut is_sound = true;
        for (later, &(whole, function, arg)) in steps.iter().enumerate().rev() {
            if let Some(ty) = ty.filter(|&ty| matches!(self.own(ty), Some(CType::Forall(..)))) {
                let errors = errors_of_call(self, &parameters, arguments);
                self.state().errors.extend(errors);
                let calls: Vec<_> = steps[..=later].iter().rev().map(|step| step.0).collect();
                return self.inferred_call(id, Some((function, ty)), &calls, want);
            }
            let start = self.state().blames.len();
            if let Some(&Type::Arrow(param, result)) = ty.map(|ty| &self.store.types[ty]) {
                self.believing(arg, param);
                self.record(whole, result);
                parameters.push(param);
                ty = Some(result);
            } else {
                if let Some(ty) = ty.take().filter(|_| is_sound) {
                    self.note(self.misused(function, ty, "a function"));
                }
                self.unreached(arg, None);
            }
            let mut blames = Vec::new();
            for (at, blame) in self.state().blames.split_off(start) {
                match parameters.last().filter(|_| at == arg) {
                    Some(&param) => {
                        let why = Label::argument(&self.store.terms, function, &self.show(param));
                        blames.push(Blame::new(
                            blame.error.with_secondary(why),
                            param,
                            blame.found,
                        ));
                    }
                    None => self.state().errors.push(blame.error),
                }
            }
            is_sound &= blames.is_empty();
            arguments.push((self.place(arg), blames));
        }
        // What still takes an argument may have been meant to get it, so its type is in doubt.
        if let Some(&Type::Arrow(param, _)) =
            ty.map(|ty| &self.store.types[ty]).filter(|_| !is_sound)
        {
            parameters.push(param);
            (ty, self.table[id.position()]) = (None, None);
        }
        if let Some((built, wanted)) = ty.zip(want)
            && !self.equal(built, wanted)
            && is_constructor(&self.store.terms, self.env, head)
        {
            return Ok((id, built));
        }
        let errors = errors_of_call(self, &parameters, arguments);
        self.state().errors.extend(errors);
        ty.map(|ty| (id, ty)).ok_or_else(|| self.rejected())
    }

    fn inferred(&mut self, id: TermId) -> Option<TypeId> {
        let typed = self.recovering(id, None).ok();
        self.uses_rejected = false;
        Some(typed?.1)
    }

    /// Checks `id`, unless a rule has reached it. Without `want`, what is expected of it is unknown.
    fn unreached(&mut self, id: TermId, want: Option<TypeId>) {
        match want {
            _ if self.state().visited.contains(&id) => {}
            Some(ty) => _ = self.believing(id, ty),
            None => self.doubting(Doubt::Expectation, |judge| _ = judge.inferred(id)),
        }
    }

    fn doubting(&mut self, doubt: Doubt, f: impl FnOnce(&mut Self)) {
        let outer = self.state().doubt;
        self.state().doubt = outer.max(doubt);
        f(self);
        self.state().doubt = outer;
    }

    /// Runs `f` with `count` more variables, of which nothing is known.
    fn with_unknowns(&mut self, count: usize, f: impl FnOnce(&mut Self)) {
        let (outer, top) = (self.variables.len(), self.types().add_own(CType::Top));
        self.with_terms(std::iter::repeat_n((None, top), count), |judge| {
            judge.variables[outer..].iter_mut().for_each(|it| it.role = Role::Unknown);
            f(judge);
        });
    }

    /// Runs `f` with a type variable for each of `names`, whose kind is unknown.
    fn with_unknown_types(&mut self, names: &[Option<Name>], f: &mut dyn FnMut(&mut Self)) {
        let Some((&name, rest)) = names.split_first() else { return f(self) };
        let star = self.types().add_own(CType::Star);
        self.with_type((name, star), |judge| grow(|| judge.with_unknown_types(rest, f)));
    }

    /// Checks the subterms of `id` that its rule has not reached, since it has failed.
    fn rest(&mut self, id: TermId, want: Option<TypeId>) {
        if let Some(form) = Form::of(&self.store.terms, id) {
            return self.rest_of_data(form, want);
        }
        let name = self.store.terms.meta(id).name;
        let own = match self.store.terms[id].clone() {
            Term::Own(own) => own,
            Term::Let(_, body) => {
                return self.with_unknowns(1, |judge| judge.unreached(body, want));
            }
            Term::Lam(_, body) => {
                return self.with_unknowns(1, |judge| judge.unreached(body, None));
            }
            Term::If(_, yes, no) => {
                return [yes, no].into_iter().for_each(|it| self.unreached(it, want));
            }
            form => return form.subterms().for_each(|part| self.unreached(part, None)),
        };
        match own {
            CTerm::Absurd(part)
            | CTerm::Inject(_, part)
            | CTerm::Pack(_, part)
            | CTerm::FlatApp(_, part)
            | CTerm::Unblock(part, _) => self.unreached(part, None),
            CTerm::FlatLam(_, body) => self.with_unknowns(1, |judge| judge.unreached(body, None)),
            CTerm::Case(subject, left, right) => {
                let sides = match self.table[subject.position()].and_then(|ty| self.own(ty)) {
                    Some(CType::Sum(first, second)) => [Some(first), Some(second)],
                    _ => [None; 2],
                };
                for (body, ty) in [left, right].into_iter().zip(sides) {
                    let check = |judge: &mut Self| judge.unreached(body, want);
                    match ty {
                        Some(ty) => self.with_variable(None, Role::Term, ty, check),
                        None => self.with_unknowns(1, check),
                    }
                }
            }
            CTerm::Hide(_, body) => self.unreached(body, want),
            CTerm::Have(claim, _, body) if let Ok(claim) = self.proposition(claim) => {
                let role = Role::Lemma(Vec::new());
                self.with_variable(name, role, claim, |judge| judge.unreached(body, want));
            }
            CTerm::Have(_, _, body) | CTerm::Assume(_, body) => {
                self.doubting(Doubt::Hypotheses, |judge| {
                    judge.with_unknowns(1, |judge| judge.unreached(body, want));
                });
            }
            CTerm::Gen(kind, _, body) | CTerm::Block(Some(kind), body)
                if let Ok(kind) = self.kind(kind) =>
            {
                let want = want.and_then(|ty| match self.own(ty)? {
                    CType::Forall(same, ty) | CType::Pi(same, ty) => {
                        self.equal(same, kind).then_some(ty)
                    }
                    _ => None,
                });
                self.with_type((name, kind), |judge| judge.unreached(body, want));
            }
            CTerm::Gen(_, _, body) | CTerm::Block(_, body) | CTerm::Unpack(_, body) => {
                let is_unpack = matches!(own, CTerm::Unpack(..));
                let want = want.filter(|_| is_unpack).map(|ty| self.types().shift(ty, 1));
                self.doubting(Doubt::Hypotheses, |judge| {
                    judge.with_unknown_types(&[name], &mut |judge| {
                        judge.with_unknowns(usize::from(is_unpack), |it| it.unreached(body, want));
                    });
                });
            }
            _ => {}
        }
    }

    fn rest_of_data(&mut self, form: Form, want: Option<TypeId>) {
        match form {
            Form::Match(parts) => {
                let inspected = self.table[parts.subject.position()];
                for id in parts.arms {
                    let Some(arm) = Arm::of(&self.store.terms, id) else { continue };
                    self.unreached_arm(&arm, inspected, want);
                }
            }
            Form::Group(group) => self.with_unknowns(group.binders.len(), |judge| {
                for (&binder, &value) in group.binders.iter().zip(&group.values) {
                    let ty = Group::binder(&judge.store.terms, binder).1;
                    let ty = ty.and_then(|ty| judge.ty(ty).ok());
                    judge.unreached(value, ty);
                }
                judge.unreached(group.body, want);
            }),
            Form::Record(record) => {
                let parts = record.base.into_iter().chain(record.fields.iter().map(|it| it.value));
                parts.for_each(|part| self.unreached(part, None));
            }
            Form::Project(field) => self.unreached(field.value, None),
            Form::Prepend(head, _) => self.unreached(head, None),
            _ => {}
        }
    }

    fn unreached_arm(&mut self, arm: &Arm, inspected: Option<TypeId>, want: Option<TypeId>) {
        if let Some(inspected) = inspected
            && !self.state().visited.contains(&arm.pattern)
        {
            let span = self.span;
            let doubt = if want.is_some() { Doubt::None } else { Doubt::Expectation };
            self.doubting(doubt, |judge| {
                let Err(error) = judge.under_hidden(arm, &arm.hidden, inspected, want) else {
                    return;
                };
                // Patterns that fail alike have one cause, which is what they inspect.
                match judge.state().errors.last() {
                    Some(last) if last.message == error.message => judge.uses_rejected = false,
                    _ => judge.note(error),
                }
            });
            self.span = span;
        }
        let names: Vec<_> = arm.hidden.iter().map(|&it| self.store.terms.meta(it).name).collect();
        let want = want.map(|ty| self.types().shift(ty, names.len() as u32));
        self.with_unknown_types(&names, &mut |judge| {
            judge.with_unknowns(arm.variables.len(), |judge| {
                arm.guard.into_iter().for_each(|guard| judge.unreached(guard, None));
                judge.unreached(arm.body, want);
            });
        });
    }

    /// In the second check, notes `error` and checks the terms that it has kept from being reached.
    pub(super) fn go_on(&mut self, error: Diagnostic, unreached: &[TermId]) -> Diagnostic {
        if self.recovery.is_none() {
            return error;
        }
        self.note(error);
        unreached.iter().for_each(|&id| self.unreached(id, None));
        self.rejected()
    }

    /// Notes that `id` is being checked.
    pub(super) fn visit(&mut self, id: TermId) {
        self.recovery.iter_mut().for_each(|state| _ = state.visited.insert(id));
    }

    /// Notes that the pattern of `arm` is being checked.
    pub(super) fn reach(&mut self, arm: &Arm) {
        self.visit(arm.pattern);
    }
}

impl<V: Source> Comparer for Judge<'_, V> {
    fn fits(&mut self, found: TypeId, expected: TypeId) -> bool {
        self.equal(found, expected)
    }

    fn written(&self, ty: TypeId) -> String {
        self.show(ty)
    }
}
