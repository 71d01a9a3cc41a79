//! Inference for `match`, records, `::` and recursive groups.
//!
//! Each is typed as the constant that it could be. A field is like an annotation: what goes into it must
//! have its type rigidly, and what comes out is flexible. A hidden type is a constructor of its own, bound
//! at a scope for its arm, and unification would raise it out of there if it escaped.

use retype_db::own_forms;
use retype_kernel::data::{Arm, Declared, Field, Form, Group, Match, Pattern, Record};
use retype_kernel::{
    Builtin, Code, Diagnostic, Label, Name, Symbol, TermId, Type, TypeId, Types, grow,
};
use retype_mlf_graph::{Flag, Head, MlfType, NodeId, Scheme, Source};

use super::push::Goal;
use super::{Binding, Inference, Inferred, Lenience};
use crate::Variant;
use crate::explain::{HIDDEN, Reason};

/// What a pattern inspects.
#[derive(Clone, Copy)]
struct Inspected {
    node: NodeId,
    /// The same type as a variable sees it, if a declaration or an annotation gives it.
    revealed: Option<Scheme>,
}

/// What the pattern of one arm binds.
struct Bound<'a> {
    arm: &'a Arm,
    subject: TermId,
    scope: NodeId,
    variables: Vec<Option<Inspected>>,
    hidden: Vec<(Name, NodeId)>,
}

/// A constructor or a field of a record, with the arena that holds its types.
struct Member<'a> {
    declared: Declared,
    types: &'a Types<MlfType>,
}

impl<'a> Member<'a> {
    /// The type of one thing that it holds. A field of a record holds only one.
    fn field(&self, position: usize) -> FieldType<'a> {
        (self.types, self.declared.fields[position])
    }
}

type FieldType<'a> = (&'a Types<MlfType>, TypeId);

fn has_quantifier((types, field): FieldType<'_>) -> bool {
    /// A larger type may be small only while its parts are shared, so it is not walked as a tree.
    const LARGEST_TREE: u32 = 32;
    let part = |&part: &TypeId| has_quantifier((types, part));
    match &types[field] {
        _ if types.tree_size(field) > LARGEST_TREE => !own_forms(types, field).is_empty(),
        Type::Var(_) => false,
        Type::Arrow(left, right) | Type::Pair(left, right) => part(left) || part(right),
        Type::Con(_, args) => args.iter().any(part),
        Type::Own(_) => true,
    }
}

impl<'a, V: Variant> Inference<'a, V> {
    pub(super) fn data(&mut self, term: TermId, scope: NodeId) -> Inferred<NodeId> {
        match Form::of(self.body.terms(), term) {
            Some(Form::Match(parts)) => self.matching(term, &parts, None, scope),
            Some(Form::Group(group)) => self.group(term, &group, None, scope),
            Some(Form::Record(record)) => Ok(self
                .record(term, &record, None, scope)?
                .expect("without a goal, a record gives its type")),
            Some(Form::Project(field)) => {
                let Some(member) = self.member(field.symbol) else {
                    return Ok(self.graph().variable(scope));
                };
                let (record, args) = self.data_type(&member.declared, term, scope);
                self.inspect(term, (field, record), scope)?;
                Ok(self.field_type(member.field(0), &args, scope, self.declared_flag(term)))
            }
            Some(Form::Prepend(head, tail)) => {
                let element = self.part(head, scope)?;
                let list = self.add(Head::Con(Builtin::List.symbol()), &[element], term, scope);
                self.expect(tail, list, scope, Reason::Tail(head))?;
                Ok(list)
            }
            _ => Err(self.malformed(term)),
        }
    }

    pub(super) fn malformed(&self, term: TermId) -> Diagnostic {
        Diagnostic::new(Code::BadData, self.body.terms().span(term), "this term is malformed")
    }

    /// The member `symbol`, unless its declaration is rejected. Then it fits everywhere.
    fn member(&self, symbol: Symbol) -> Option<Member<'a>> {
        let signature = self.env.signature(symbol)?;
        Some(Member { declared: Declared::within(signature)?, types: signature.types() })
    }

    /// The type that `declared` is a member of, at new variables, and those.
    fn data_type(
        &mut self,
        declared: &Declared,
        term: TermId,
        scope: NodeId,
    ) -> (NodeId, Vec<NodeId>) {
        let of = &declared.role.of;
        let args: Vec<_> =
            (0..of.params).map(|_| self.add(Head::Bottom, &[], term, scope)).collect();
        (self.add(Head::Con(of.symbol), &args, term, scope), args)
    }

    fn field_type(
        &mut self,
        (types, field): FieldType<'_>,
        args: &[NodeId],
        scope: NodeId,
        flag: Flag,
    ) -> NodeId {
        let source = Source::local(types, field).with_free(args).within(self.limits);
        self.tables.graph.build(source, scope, flag)
    }

    /// Checks that the value of `field` is the `record` that `term` takes apart.
    fn inspect(
        &mut self,
        term: TermId,
        (field, record): (Field, NodeId),
        scope: NodeId,
    ) -> Inferred<()> {
        self.expect(field.value, record, scope, Reason::Record(term, field.label.span))?;
        self.keep_inspected(term, record);
        Ok(())
    }

    pub(super) fn keep_inspected(&mut self, term: TermId, node: NodeId) {
        if let Some(entry) = self.tables.arguments.get_mut(term.position()) {
            *entry = Some(node);
        }
    }

    /// The type of the record `term`, unless it is known to meet `goal`.
    pub(super) fn record(
        &mut self,
        term: TermId,
        record: &Record,
        goal: Option<Goal>,
        scope: NodeId,
    ) -> Inferred<Option<NodeId>> {
        let members: Option<Vec<_>> =
            record.fields.iter().map(|field| self.member(field.symbol)).collect();
        let Some(members) = members else { return Ok(Some(self.graph().variable(scope))) };
        let (mut own, mut args) = self.data_type(&members[0].declared, term, scope);
        if let Some(base) = record.base {
            self.inspect(term, (Field { value: base, ..record.fields[0] }, own), scope)?;
            let of = &members[0].declared.role.of;
            for (arg, is_changeable) in
                args.iter_mut().zip(of.changeable(members.iter().map(|it| it.declared.role.tag)))
            {
                if is_changeable {
                    *arg = self.add(Head::Bottom, &[], term, scope);
                }
            }
            own = self.add(Head::Con(of.symbol), &args, term, scope);
        }
        let is_met = goal.is_some_and(|goal| self.anticipate(term, goal, own, scope));
        for (field, member) in record.fields.iter().zip(&members) {
            self.graph().term = Some(term);
            let required = self.field_type(member.field(0), &args, scope, Flag::Rigid);
            self.expect(field.value, required, scope, Reason::Field(field.label.span))?;
        }
        Ok((!is_met).then_some(own))
    }

    pub(super) fn matching(
        &mut self,
        term: TermId,
        parts: &Match,
        goal: Option<Goal>,
        scope: NodeId,
    ) -> Inferred<NodeId> {
        let subject = self.instance(parts.subject, scope)?;
        self.keep_inspected(term, subject);
        let result =
            goal.map_or_else(|| self.add(Head::Bottom, &[], term, scope), |goal| goal.node);
        let (mut goal, mut first) = (goal, None);
        for &id in &parts.arms {
            let arm = Arm::of(self.body.terms(), id).ok_or_else(|| self.malformed(id))?;
            let inner =
                if self.hides_types(arm.pattern) { self.graph().scope(scope) } else { scope };
            let variables = vec![None; arm.variables.len()];
            let mut bound = Bound {
                arm: &arm,
                subject: parts.subject,
                scope: inner,
                variables,
                hidden: Vec::new(),
            };
            self.pattern(arm.pattern, Inspected { node: subject, revealed: None }, &mut bound)?;
            let outer = self.bindings.len();
            for (&binder, variable) in arm.variables.iter().zip(&bound.variables) {
                let binding = self.pattern_variable(binder, *variable, inner);
                self.bindings.push(binding);
            }
            if let Some(guard) = arm.guard {
                let bool = self.builtin(Builtin::Bool, guard, inner);
                self.expect(guard, bool, inner, Reason::Guard(guard))?;
            }
            let reason = Reason::Arm(*first.get_or_insert(arm.body));
            match goal {
                Some(own) => {
                    goal = Some(self.for_later_branches(own, reason));
                    self.check(arm.body, own, inner)?;
                }
                None => self.expect(arm.body, result, inner, reason)?,
            }
            self.bindings.truncate(outer);
            if let Some(&(name, node)) =
                bound.hidden.iter().find(|it| self.tables.graph.binder(it.1) != inner)
            {
                let error = self.escape(&arm, name, [node, result]);
                self.fail(arm.body, error)?;
            }
            if !bound.hidden.is_empty() {
                self.tables.hidden.insert(id, bound.hidden);
            }
        }
        Ok(result)
    }

    fn hides_types(&self, pattern: TermId) -> bool {
        let hidden = |symbol| Some(self.env.signature(symbol)?.role()?.member().hidden.len());
        Pattern::walk(self.body.terms(), pattern).any(
            |(_, it)| matches!(it, Pattern::Constructor(symbol, ..) if hidden(symbol) > Some(0)),
        )
    }

    fn escape(&mut self, arm: &Arm, name: Name, [hidden, result]: [NodeId; 2]) -> Diagnostic {
        let graph = &self.tables.graph;
        let how = match graph.reachable(&[result]).contains(&graph.find(hidden)) {
            true => format!("the type of this result mentions `{name}`"),
            false => format!("here a type from outside the arm would have to mention `{name}`"),
        };
        let terms = self.body.terms();
        Diagnostic::new(
            Code::Escape,
            terms.span(arm.body),
            format!("the hidden type `{name}` would escape its arm"),
        )
        .with_label(how)
        .with_secondary(Label::new(
            terms.span(arm.pattern),
            format!("`{name}` is known only under this pattern"),
        ))
    }

    fn pattern_variable(
        &mut self,
        binder: TermId,
        inspected: Option<Inspected>,
        scope: NodeId,
    ) -> Binding {
        let lenient = [Lenience::All, Lenience::Parameter(self.body.terms().meta(binder).detail)];
        match inspected {
            Some(Inspected { revealed: Some(scheme), .. }) => Binding::Scheme(scheme),
            Some(Inspected { node, .. }) if !lenient.contains(&self.strategy.lenience) => {
                self.unannotated(binder, node, scope)
            }
            // It can have any type, as under a constructor whose declaration is rejected.
            _ => {
                let scope = self.graph().scope(scope);
                Binding::Scheme(Scheme { scope, root: self.graph().variable(scope) })
            }
        }
    }

    fn pattern(
        &mut self,
        term: TermId,
        inspected: Inspected,
        bound: &mut Bound<'_>,
    ) -> Inferred<()> {
        let (pattern, scope) = (
            Pattern::of(self.body.terms(), term).ok_or_else(|| self.malformed(term))?,
            bound.scope,
        );
        let plain = |node| Inspected { node, revealed: None };
        let mut fresh = || self.add(Head::Bottom, &[], term, scope);
        let (own, parts) = match pattern {
            Pattern::Variable(index) => return self.bind(index.0 as usize, inspected, bound),
            Pattern::Either(..) | Pattern::Both(..) => (None, vec![inspected; 2]),
            Pattern::Literal(ref literal) => {
                (Some(self.builtin(literal.ty(), term, scope)), Vec::new())
            }
            Pattern::Unit => (Some(self.builtin(Builtin::Unit, term, scope)), Vec::new()),
            Pattern::Pair(..) => {
                let parts = [fresh(), fresh()];
                (Some(self.add(Head::Pair, &parts, term, scope)), parts.map(plain).into())
            }
            Pattern::Nil | Pattern::Cons(..) => {
                let element = fresh();
                let list = self.add(Head::Con(Builtin::List.symbol()), &[element], term, scope);
                (Some(list), vec![plain(element), plain(list)])
            }
            Pattern::Annotated(_, ty) => {
                let inner = self.graph().scope(scope);
                let (node, root) = self.annotation(term, ty, scope, inner);
                (
                    Some(node),
                    vec![Inspected { node, revealed: Some(Scheme { scope: inner, root }) }],
                )
            }
            Pattern::Constructor(symbol, ..) => {
                let Some(member) = self.member(symbol) else { return Ok(()) };
                let (own, mut args) = self.data_type(&member.declared, term, scope);
                for &name in &member.declared.role.member().hidden {
                    self.hidden_types += 1;
                    let symbol = Symbol { name, file: HIDDEN, occurrence: self.hidden_types };
                    args.push(self.add(Head::Con(symbol), &[], term, scope));
                    bound.hidden.push((name, args[args.len() - 1]));
                }
                let fields = (0..member.declared.fields.len()).map(|n| member.field(n));
                (Some(own), fields.map(|field| self.held(field, &args, scope)).collect())
            }
            Pattern::Record(ref fields) => {
                let members: Option<Vec<_>> =
                    fields.iter().map(|field| self.member(field.symbol)).collect();
                let Some(members) = members else { return Ok(()) };
                let (own, args) = self.data_type(&members[0].declared, term, scope);
                (Some(own), members.iter().map(|it| self.held(it.field(0), &args, scope)).collect())
            }
            _ => (None, Vec::new()),
        };
        if let Some(own) = own
            && !self.pattern_fits(term, [inspected.node, own], Reason::Pattern(bound.subject))?
        {
            return Ok(());
        }
        pattern
            .parts()
            .into_iter()
            .zip(parts)
            .try_for_each(|(part, it)| grow(|| self.pattern(part, it, bound)))
    }

    /// What a pattern finds in a field of the declared type `field`.
    fn held(&mut self, field: FieldType<'_>, args: &[NodeId], scope: NodeId) -> Inspected {
        let node = self.field_type(field, args, scope, Flag::Rigid);
        let revealed = has_quantifier(field).then(|| {
            let inner = self.graph().scope(scope);
            Scheme { scope: inner, root: self.field_type(field, args, inner, Flag::Flexible) }
        });
        Inspected { node, revealed }
    }

    /// Gives the variable `index` its type. On the second side of a `|`, it has one already.
    fn bind(&mut self, index: usize, inspected: Inspected, bound: &mut Bound<'_>) -> Inferred<()> {
        let position = bound
            .variables
            .len()
            .checked_sub(index + 1)
            .ok_or_else(|| self.malformed(bound.arm.pattern))?;
        let Some(earlier) = bound.variables[position].replace(inspected) else { return Ok(()) };
        bound.variables[position] =
            Some(Inspected { revealed: earlier.revealed.or(inspected.revealed), ..earlier });
        self.agree(
            bound.arm.pattern,
            [earlier.node, inspected.node],
            Reason::Alternative(bound.arm.variables[position]),
        )
    }

    /// A definition without a signature has one type in the group. Each is generalised for the body,
    /// unless one is expansive: they share their variables.
    pub(super) fn group(
        &mut self,
        term: TermId,
        group: &Group,
        goal: Option<Goal>,
        parent: NodeId,
    ) -> Inferred<NodeId> {
        let is_general = !self.tables.expansive.contains_any(&group.values);
        let scope = if is_general { self.graph().scope(parent) } else { parent };
        let outer = self.bindings.len();
        if self.strategy.is_group && term == self.body.root() {
            self.graph().start_unknowns(scope);
        }
        let mut schemes = Vec::new();
        for &binder in &group.binders {
            let (root, binding) = match Group::binder(self.body.terms(), binder).1 {
                Some(ty) => {
                    let inner = self.graph().scope(scope);
                    let (required, root) = self.annotation(binder, ty, scope, inner);
                    (required, Binding::Scheme(Scheme { scope: inner, root }))
                }
                None => {
                    let node = self.add(Head::Bottom, &[], binder, scope);
                    (
                        node,
                        self.pattern_variable(
                            binder,
                            Some(Inspected { node, revealed: None }),
                            scope,
                        ),
                    )
                }
            };
            schemes.push(Scheme { scope, root });
            self.bindings.push(binding);
        }
        if self.pushes() {
            // What a definition declares is believed before any call of it is.
            for (&value, scheme) in group.values.iter().zip(&schemes) {
                if self.graph().head(scheme.root) == Head::Bottom && !self.is_excused(value) {
                    let outline = self.outline(value, scope);
                    _ = self.graph().unify(scheme.root, outline);
                }
            }
        }
        for ((&binder, &value), scheme) in group.binders.iter().zip(&group.values).zip(&schemes) {
            let is_signed = Group::binder(self.body.terms(), binder).1.is_some();
            let reason =
                if is_signed { Reason::Annotation(binder) } else { Reason::Member(binder) };
            self.expect(value, scheme.root, scope, reason)?;
        }
        for (position, (&value, scheme)) in (outer..).zip(group.values.iter().zip(&mut schemes)) {
            match self.bindings[position] {
                _ if is_general => self.restrict(value, *scheme),
                Binding::Scheme(signature) => *scheme = signature,
                Binding::Parameter { .. } => scheme.scope = self.graph().scope(scope),
            }
            self.bindings[position] = Binding::Scheme(*scheme);
        }
        self.tables.groups.insert(term, schemes);
        let result = match goal {
            Some(goal) => self.check(group.body, goal, parent).map(|()| goal.node),
            None => self.part(group.body, parent),
        };
        self.bindings.truncate(outer);
        result
    }
}
