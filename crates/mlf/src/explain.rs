//! From a failed unification to a message: the two types, and why they had to agree.

mod types;

use retype_kernel::data::Form;
use retype_kernel::{
    Code, Constant, Diagnostic, FileId, Label, Operator, Span, Term, TermId, Terms, Type,
};
use retype_mlf_graph::{Failure, Flag, Head, MlfType, NodeId};

use crate::infer::trial::Watch;
use crate::infer::{Binding, Inference};
use crate::{MlfTerm, Variant};

/// The file of the symbols that stand for hidden types, which no real file is.
pub(crate) const HIDDEN: FileId = FileId(u32::MAX);

/// The file of the symbols that stand for quantified variables, and for mistakes.
pub(crate) const STAND_IN: FileId = FileId(u32::MAX - 1);

/// Whether `term` is the `fix (fun f -> …)` that a `let rec` stands for.
pub(crate) fn is_recursion(terms: &Terms<MlfTerm>, term: TermId) -> bool {
    matches!(terms[term], Term::App(fix, step)
        if terms.span(step) == terms.span(term) && terms[fix] == Term::Global(Constant::Fix.symbol()))
}

/// Why a term was expected to have a type.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reason {
    /// There is no one place that asks for it.
    Context,
    /// It is applied to an argument.
    Applied,
    Argument {
        application: TermId,
        function: TermId,
    },
    /// It is the function that a `let rec` gives to this `fix`.
    Recursion(TermId),
    /// It is an operand of this term.
    Operand(TermId, Operator),
    /// It is the condition of this `if`.
    Condition(TermId),
    /// It is the `else` branch, and this is the other.
    Branch(TermId),
    /// It is in a list that starts with this element.
    Element(TermId),
    /// It is inside this annotated term.
    Annotation(TermId),
    /// It is a pattern that inspects this term, or a part of it.
    Pattern(TermId),
    /// It is a pattern in which the variable of this binder is on both sides of a `|`.
    Alternative(TermId),
    /// It is this guard.
    Guard(TermId),
    /// It is the result of an arm, and this is that of the first.
    Arm(TermId),
    /// It goes into the field that is named here.
    Field(Span),
    /// It must have the field that this term names there.
    Record(TermId, Span),
    /// It is the list that this is put in front of.
    Tail(TermId),
    /// It is the value of this binder of a recursive group.
    Member(TermId),
}

impl<V: Variant> Inference<'_, V> {
    /// The error of plain inference, which has no trial to tell it the cause.
    pub(crate) fn explain(
        &mut self,
        term: TermId,
        types: [NodeId; 2],
        failure: Failure,
        reason: Reason,
    ) -> Diagnostic {
        self.missing_annotation(term, types, failure, reason)
            .unwrap_or_else(|| self.mismatch(term, types, failure, (reason, types[0])))
    }

    /// The error for a term whose own type, at the end of a trial, is not what its context needs.
    pub(crate) fn hindsight(&mut self, watch: Watch) -> Option<Diagnostic> {
        let Watch { term, needed, own, reason } = watch;
        let failure = self.graph().unify(needed, own).err()?;
        // The first of several branches is not its own reason.
        let is_own = self.why(reason, "").is_some_and(|why| why.span == self.span(term));
        let reason =
            if is_own || matches!(reason, Reason::Applied) { Reason::Context } else { reason };
        Some(self.mismatch(term, [needed, own], failure, (reason, needed)))
    }

    /// The error, if `term` calls a parameter in a way that its other uses rule out.
    pub(crate) fn missing_annotation(
        &mut self,
        term: TermId,
        types: [NodeId; 2],
        failure: Failure,
        reason: Reason,
    ) -> Option<Diagnostic> {
        if let (Reason::Applied, Failure::Clash(..)) = (reason, failure) {
            return None;
        }
        let error = self.used_at_two_types(term, failure, reason)?;
        let [expected, found] = self.show(types, failure);
        Some(self.with_types(error, types, failure).with_note(match reason {
            Reason::Applied => format!("its other use gives it the type `{found}`"),
            _ => format!("it takes `{expected}`, but here it is given `{found}`"),
        }))
    }

    /// The error for `term`, whose type is the second of `types` and must be the first. That is a part of
    /// the type `whole`, which `reason` asks for.
    pub(crate) fn mismatch(
        &mut self,
        term: TermId,
        types: [NodeId; 2],
        failure: Failure,
        (reason, whole): (Reason, NodeId),
    ) -> Diagnostic {
        // In `fix (fun f -> e)`, the two types that matter are those of `f` and of `e`.
        let parts: Vec<NodeId> = self.graph().children(types[1]).collect();
        let (types, whole) = match (reason, &parts[..]) {
            (Reason::Recursion(_), &[used, defined]) => ([used, defined], used),
            _ => (types, whole),
        };
        let [expected, found] = self.show(types, failure);
        let asked = if whole == types[0] {
            expected.clone()
        } else {
            self.show([whole], failure)[0].clone()
        };
        let span = match self.body.terms()[term] {
            Term::Lam(_, value) if matches!(reason, Reason::Recursion(_)) => self.span(value),
            _ if self.is_parameter_of(term, types[1]) => self.body.terms().meta(term).detail,
            _ => self.span(term),
        };
        if let (Reason::Applied, Failure::Clash(..)) = (reason, failure) {
            let error = self.with_types(Diagnostic::not_a_function(span, &found), types, failure);
            let error = self.with_earlier_use(error, term);
            return self.with_constructor(error, term);
        }
        let failure = self.without_stand_ins(failure);

        let titled = |code, title: String| {
            Diagnostic::new(code, span, title)
                .with_label(format!("expected `{expected}`, found `{found}`"))
        };
        // Every instance of a scheme is flexible, so a rigid type is that of a parameter.
        let is_hidden =
            self.graph().flag(types[1]) == Flag::Rigid && self.graph().is_polymorphic(types[1]);
        let mut error = match failure {
            _ if is_hidden && matches!(reason, Reason::Applied) => {
                let title = "this is used polymorphically, so it needs an annotation";
                Diagnostic::new(Code::NeedsAnnotation, span, title)
                    .with_label(format!("this has type `{found}`"))
                    .with_note("that type comes from a parameter without an annotation, which can only be passed on")
                    .with_help(format!("annotate the parameter, or write `(… : {found})` here"))
            }
            Failure::Clash(wanted, given) => self.clash(
                Diagnostic::mismatch(span, &expected, &found),
                types,
                [wanted, given],
                reason,
            ),
            Failure::Instantiated(variable, structure) => {
                let name = self.name(variable);
                let has_parts = self.graph().children(structure).next().is_some();
                let head = match self.graph().head(structure) {
                    Head::Con(symbol) if has_parts => format!("`{} …`", symbol.name),
                    head => head.describe(),
                };
                let title =
                    format!("{name} must stand for any type, but here it would have to be {head}");
                self.with_binder(titled(Code::NotPolymorphic, title), variable)
            }
            Failure::Escapes(variable) => {
                let name = self.name(variable);
                let error = titled(
                    Code::Escape,
                    format!("the type variable {name} would escape its scope"),
                );
                let note = format!(
                    "{name} has a meaning only inside its `forall`, but here a type from outside would have to mention it"
                );
                self.with_binder(error.with_note(note), variable)
            }
            Failure::Weakened(variable) => {
                let title = format!(
                    "{} must stay free to choose, but here it would be fixed",
                    self.name(variable)
                );
                self.with_binder(titled(Code::NotPolymorphic, title), variable)
            }
            Failure::Merged(first, second) => {
                let (a, b) = (self.name(first), self.name(second));
                let both = if a == b {
                    format!("the two variables called {a}")
                } else {
                    format!("{a} and {b}")
                };
                let title = format!(
                    "{both} may be different types, but here they would have to be the same"
                );
                let error = self.with_binder(titled(Code::NotPolymorphic, title), first);
                self.with_binder(error, second)
            }
            _ => {
                titled(Code::InfiniteType, "this would need a type that contains itself".to_owned())
            }
        };
        if let Some(why) = self.why(reason, &asked) {
            error = error.with_secondary(why);
        }
        let heads = types.map(|node| self.graph().head(node));
        if heads[1] == Head::Arrow
            && matches!(heads[0], Head::Pair | Head::Con(_))
            && matches!(self.body.terms()[term], Term::App(..) | Term::Var(_) | Term::Global(_))
            && !matches!(reason, Reason::Pattern(_))
            && !Form::is_at(self.body.terms(), term)
        {
            error = error.with_help("this is still a function, so an argument may be missing");
        }
        error = self.with_requantified(error, failure);
        error = self.with_types(error, types, failure);
        if let Failure::Clash(first, second) = failure {
            error = self.with_namesakes(error, [first, second]);
        }
        self.with_earlier_use(error, term)
    }

    /// Whether `node` is what the annotated parameter of the function `term` requires.
    fn is_parameter_of(&self, term: TermId, node: NodeId) -> bool {
        self.trial.as_ref().is_some_and(|trial| trial.parameter == Some((term, node)))
    }

    /// The quantified variable that `node` stands for, if it does.
    fn stood_for(&self, node: NodeId) -> Option<NodeId> {
        let Head::Con(symbol) = self.tables.graph.head(node) else { return None };
        self.trial.as_ref()?.stand_ins.get(&symbol).map(|it| it.0)
    }

    /// `failure` as inference would have met it, with quantified variables and not their stand-ins.
    fn without_stand_ins(&self, failure: Failure) -> Failure {
        let Failure::Clash(first, second) = failure else { return failure };
        match [first, second].map(|node| self.stood_for(node)) {
            [Some(first), Some(second)] => Failure::Merged(first, second),
            [Some(variable), None] => Failure::Instantiated(variable, second),
            [None, Some(variable)] => Failure::Instantiated(variable, first),
            [None, None] => failure,
        }
    }

    /// Says so if the variable of `failure` is quantified by an inner signature, and has the name of an
    /// outer variable.
    fn with_requantified(&mut self, error: Diagnostic, failure: Failure) -> Diagnostic {
        let (graph, terms) = (&self.tables.graph, self.body.terms());
        let (variable, other) = match failure {
            Failure::Instantiated(variable, other) => (variable, self.stood_for(other)),
            Failure::Merged(first, second) => (first, Some(second)),
            Failure::Escapes(variable) => (variable, None),
            _ => return error,
        };
        let origin = graph.origin(variable);
        let Some((name, source)) = origin.name.zip(origin.term).filter(|_| origin.is_local) else {
            return error;
        };
        let is_unknown = |ty: &Type<MlfType>| *ty == Type::Own(MlfType::Unknown(name));
        let has_namesake = match other {
            Some(other) => {
                graph.origin(other).name == Some(name) && graph.origin(other).term != origin.term
            }
            None => {
                matches!(failure, Failure::Escapes(_)) && self.body.types().iter().any(is_unknown)
            }
        };
        if !has_namesake || !matches!(terms[source], Term::Ascribe(..)) {
            return error;
        }
        error
            .retitled(Code::NotPolymorphic, format!("the inner signature quantifies `{name}` anew, so it is not the outer `{name}`"))
            .with_note(format!("the variables of a signature stand for any type, whatever is called `{name}` around it"))
            .with_help(format!("start the inner signature with `exists {name}.`, or annotate the value instead, as in `(… : {name})`"))
    }

    /// Says why `term` is no function, if it is a constructor.
    fn with_constructor(&self, error: Diagnostic, term: TermId) -> Diagnostic {
        let Term::Global(symbol) = self.body.terms()[term] else { return error };
        match self.env.signature(symbol).and_then(|ty| ty.role()) {
            Some(_) => {
                error.with_note(format!("the constructor `{}` holds no values", symbol.name))
            }
            None => error,
        }
    }

    /// Says why two types that clash differ, if they have one name.
    fn with_namesakes(&mut self, error: Diagnostic, nodes: [NodeId; 2]) -> Diagnostic {
        match nodes.map(|node| self.graph().head(node)) {
            [Head::Con(first), Head::Con(second)]
                if [first, second].iter().all(|it| it.file == HIDDEN) =>
            {
                error.with_note(
                    "each pattern opens a hidden type of its own, and no two are the same",
                )
            }
            [Head::Con(first), Head::Con(second)] if first.name == second.name => {
                error.with_note(format!("these are two different declarations of `{}`", first.name))
            }
            _ => error,
        }
    }

    fn span(&self, term: TermId) -> Span {
        self.body.terms().span(term)
    }

    fn why(&self, reason: Reason, expected: &str) -> Option<Label> {
        let meta = |term| self.body.terms().meta(term);
        let (span, message) = match reason {
            Reason::Applied | Reason::Context => return None,
            Reason::Recursion(fix) => (
                meta(fix).span,
                format!("its recursive calls need it to have the type `{expected}`"),
            ),
            Reason::Argument { function, .. } => {
                return Some(Label::argument(self.body.terms(), function, expected));
            }
            Reason::Pattern(subject) => {
                (meta(subject).span, "the patterns inspect this".to_owned())
            }
            Reason::Alternative(binder) => (
                meta(binder).span,
                format!("both sides of `|` must give this one type, and here it is `{expected}`"),
            ),
            Reason::Guard(guard) => (
                Span::token(meta(guard).span.first.saturating_sub(1)),
                "`when` needs a `Bool`".to_owned(),
            ),
            Reason::Arm(first) => {
                (meta(first).span, format!("all arms need one type, and this is `{expected}`"))
            }
            Reason::Field(name) => (name, format!("this field holds `{expected}`")),
            Reason::Record(_, name) => (name, format!("this is a field of `{expected}`")),
            Reason::Tail(head) => (meta(head).span, "this is put in front of the list".to_owned()),
            Reason::Member(binder) => (
                meta(binder).detail,
                format!("its recursive uses need it to have the type `{expected}`"),
            ),
            Reason::Operand(term, op) => {
                (meta(term).detail, format!("`{}` works on `Int`", op.as_str()))
            }
            Reason::Condition(term) => {
                (Span::token(meta(term).span.first), "`if` needs a `Bool`".to_owned())
            }
            Reason::Branch(other) => {
                (meta(other).span, format!("both branches need one type, and this is `{expected}`"))
            }
            Reason::Element(first) => (
                meta(first).span,
                "all elements of a list need one type, starting with this one".to_owned(),
            ),
            Reason::Annotation(term) => {
                (meta(term).detail, "expected because of this annotation".to_owned())
            }
        };
        Some(Label::new(span, message))
    }

    pub(crate) fn is_recursion(&self, term: TermId) -> bool {
        is_recursion(self.body.terms(), term)
    }

    /// Says where two large types differ, and where the expected part comes from.
    fn clash(
        &mut self,
        mut error: Diagnostic,
        types: [NodeId; 2],
        parts: [NodeId; 2],
        reason: Reason,
    ) -> Diagnostic {
        let [wanted, given] = parts.map(|part| self.describe(part));
        if parts != types.map(|ty| self.graph().find(ty)) {
            error = error
                .with_note(format!("they differ where one has {wanted} and the other has {given}"));
        }
        let Some(source) = self.graph().origin(parts[0]).term else { return error };
        let span = self.body.terms().meta(source).detail;
        let overlaps = |other: Span| other.contains(span) || span.contains(other);
        // A recursive call is inside the definition that it disagrees with.
        let is_inside = matches!(reason, Reason::Recursion(_)) && span != error.primary.span;
        if overlaps(error.primary.span) && !is_inside
            || self.why(reason, "").is_some_and(|why| overlaps(why.span))
        {
            return error;
        }
        error.with_secondary(Label::new(span, format!("{wanted} is expected because of this")))
    }

    /// The binder and the first use of `term`, if it is a parameter without an annotation.
    fn parameter_use(&self, term: TermId) -> Option<(TermId, TermId)> {
        let Term::Var(index) = self.body.terms()[term] else { return None };
        // In hindsight, no variable is in scope.
        ((index.0 as usize) < self.bindings.len()).then_some(())?;
        let Binding::Parameter { binder, first_use, .. } = *index.of(&self.bindings) else {
            return None;
        };
        Some((binder, first_use?))
    }

    fn with_earlier_use(&self, error: Diagnostic, term: TermId) -> Diagnostic {
        match self.parameter_use(term) {
            Some((_, first_use)) if first_use != term => {
                let message = "without an annotation, a parameter keeps the type that it has here";
                error.with_secondary(Label::new(self.span(first_use), message))
            }
            _ => error,
        }
    }

    /// The error for calling a parameter in a way that its other uses rule out.
    pub(crate) fn used_at_two_types(
        &self,
        term: TermId,
        failure: Failure,
        reason: Reason,
    ) -> Option<Diagnostic> {
        let terms = self.body.terms();
        let (mut callee, place) = match reason {
            Reason::Applied => (term, term),
            Reason::Argument { application, function } => (function, application),
            _ => return None,
        };
        while let Term::App(function, _) = terms[callee] {
            callee = function;
        }
        let (binder, first_use) = self.parameter_use(callee)?;
        let is_self_application = failure == Failure::Cycle && terms[term] == terms[callee];
        let (here, other) = match first_use == callee {
            true if is_self_application => (term, callee),
            true => return None,
            false => (place, first_use),
        };
        let name = terms.meta(binder).name?;
        let is_recursive = terms.iter().any(|(id, term)| {
            matches!(*term, Term::App(_, step) if step == binder) && self.is_recursion(id)
                || matches!(Form::of(terms, id), Some(Form::Group(group)) if group.binders.contains(&binder))
        });
        // The binder of a pattern's variable is written nowhere but at that variable.
        let is_in_pattern = terms.meta(binder).span == terms.meta(binder).detail;
        let help = match is_recursive {
            true => format!(
                "give it a signature with a polymorphic type: `let rec {name} : forall a. … = fun …`"
            ),
            false if is_in_pattern => {
                format!(
                    "give it a polymorphic type in the pattern, as in `({name} : forall a. a -> a)`"
                )
            }
            false => {
                format!("give it a polymorphic type, as in `fun ({name} : forall a. a -> a) -> …`")
            }
        };
        let title = format!("`{name}` is used at two types, so it needs an annotation");
        let error = Diagnostic::new(Code::NeedsAnnotation, self.span(here), title)
            .with_label("used at another type here")
            .with_secondary(Label::new(self.span(other), "used at one type here"))
            .with_secondary(Label::new(terms.meta(binder).detail, "no annotation"));
        Some(error.with_help(help))
    }

    /// Points to where `variable` is quantified: in an annotation, an abbreviation or another item.
    fn with_binder(&mut self, error: Diagnostic, variable: NodeId) -> Diagnostic {
        let origin = self.graph().origin(variable);
        let Some(source) = origin.term else { return error };
        let terms = self.body.terms();
        let name = self.name(variable);
        let mut label = Label::new(terms.meta(source).detail, format!("{name} is bound here"));
        match terms[source] {
            _ if origin.name.is_none() && self.graph().flag(variable) == Flag::Rigid => {
                label.message = format!("{name} is required because of this")
            }
            Term::Global(symbol) if symbol.file != FileId::PRELUDE => label.item = Some(symbol),
            Term::Lam(Some(_), _) | Term::Ascribe(..) => {}
            _ if label.span.contains(error.primary.span) && label.span != error.primary.span => {
                return error;
            }
            _ => label.message = format!("{name} is in the type of this"),
        }
        let binder = self.graph().binder(variable);
        (label.abbreviation, label.focus) = (self.graph().origin(binder).alias, origin.name);
        error.with_secondary(label)
    }

    fn name(&mut self, variable: NodeId) -> String {
        self.graph().origin(variable).name.map_or("`bot`".to_owned(), |name| format!("`{name}`"))
    }

    fn describe(&mut self, node: NodeId) -> String {
        self.graph().head(node).describe()
    }
}
