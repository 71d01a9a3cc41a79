//! Lowering `match`, records and operators.

use retype_kernel::data::{Field, Form, Match, Record, Role, check_fields, field_symbol_name};
use retype_kernel::{Constant, Meta, Namespace, Operator, Term, TermId, TypeId};
use retype_syntax::{Node, SyntaxKind};

use super::{Drafting, Lowerer};
use crate::Calculus;

impl<C: Calculus> Lowerer<'_, C> {
    pub(super) fn matching(&mut self, node: Node<'_>) -> Option<TermId> {
        let subject = self.term(node.parts::<1>()[0]);
        let arm = |arm: Node<'_>| {
            let guard = arm.find(SyntaxKind::Guard).map(Node::last);
            self.arm(arm.parts::<1>()[0], guard, &[], arm.span(), |cx| cx.term(arm.last()))
        };
        let arms: Vec<_> = node.all(SyntaxKind::MatchArm).map(arm).collect();
        let parts = Match {
            subject: subject?,
            arms: arms.into_iter().collect::<Option<_>>()?,
            is_let: false,
        };
        Some(Form::Match(parts).add_to(&mut self.store, Meta::at(node.span())))
    }

    /// Lowers `let pattern (: T)? = value in body`.
    pub(super) fn pattern_let(&mut self, node: Node<'_>) -> Option<TermId> {
        let value = node.nodes().skip(1).find(|it| it.kind() != SyntaxKind::Annotation)?;
        let mut subject = self.term(value);
        if let Some(annotation) = node.annotation() {
            let ty = C::lower_annotation(self, annotation);
            subject =
                subject.zip(ty).map(|(subject, ty)| self.ascribe(subject, ty, annotation.span()));
        }
        let arm = self.arm(node.parts::<1>()[0], None, &[], node.span(), |cx| cx.term(node.last()));
        let parts = Match { subject: subject?, arms: vec![arm?], is_let: true };
        Some(Form::Match(parts).add_to(&mut self.store, Meta::at(node.span())))
    }

    /// The field that the token `name` means, with `value`.
    pub(super) fn field(&mut self, name: Node<'_>, value: Option<TermId>) -> Option<(Field, Role)> {
        let Some(found) =
            self.scope.find(Namespace::Term, field_symbol_name(name.name()), self.position)
        else {
            return self.unknown_field(name.name(), name.span());
        };
        let (symbol, role) = (self.mention(found), crate::role(self.db, found.0)?.clone());
        Some((Field { symbol, label: Meta::at(name.span()), value: value? }, role))
    }

    /// The fields of `node`, each with what `value` makes of it. They must be of one record type.
    pub(super) fn fields(
        &mut self,
        node: Node<'_>,
        mut value: impl FnMut(&mut Self, Node<'_>) -> Option<TermId>,
    ) -> Option<Vec<Field>> {
        let written = node
            .nodes()
            .filter(|it| matches!(it.kind(), SyntaxKind::FieldValue | SyntaxKind::FieldPattern));
        let lower = |field: Node<'_>| {
            let value = value(self, field);
            self.field(field.find(SyntaxKind::Name)?, value)
        };
        let lowered: Vec<_> = written.map(lower).collect();
        let (fields, roles): (Vec<_>, Vec<_>) =
            lowered.into_iter().collect::<Option<Vec<_>>>()?.into_iter().unzip();
        match check_fields(&fields, &roles, node.kind() == SyntaxKind::RecordTerm, node.span()) {
            // Two records with the same fields are then the same term, however they were written.
            Ok(()) if node.kind() == SyntaxKind::RecordTerm => {
                Some(in_declared_order(fields, &roles))
            }
            Ok(()) => Some(fields),
            Err(error) => self.reject(error),
        }
    }

    /// Lowers a record or an update. `{ x }` is `{ x = x }`.
    pub(super) fn record(&mut self, node: Node<'_>) -> Option<TermId> {
        let base = (node.kind() == SyntaxKind::UpdateTerm).then(|| self.term(node.parts::<1>()[0]));
        let mut parts: Vec<_> = base.into_iter().flatten().collect();
        let fields = self.fields(node, |cx, field| {
            let value = match field.nodes().next() {
                Some(value) => cx.term(value),
                None => cx.variable(field.name(), field.span()),
            };
            value.inspect(|&value| parts.push(value))
        });
        let Some(fields) = fields else { return self.hole_with(parts, node.span()) };
        let record = Record { ty: None, base: base.map_or(Some(None), |it| it.map(Some))?, fields };
        Some(Form::Record(record).add_to(&mut self.store, Meta::at(node.span())))
    }

    /// `term` with `ty` as its own type, if it is a record of an explicit calculus. Its fields may not tell that.
    pub(super) fn typed_record(&mut self, term: TermId, ty: TypeId) -> Option<TermId> {
        let Form::Record(record @ Record { ty: None, .. }) =
            Form::of(&self.store.terms, term).filter(|_| C::EXPLICIT)?
        else {
            return None;
        };
        let meta = self.store.terms.meta(term);
        Some(Form::Record(Record { ty: Some(ty), ..record }).add_to(&mut self.store, meta))
    }

    pub(super) fn projection(&mut self, node: Node<'_>) -> Option<TermId> {
        let record = self.term(node.last());
        let Some((field, _)) = self.field(node.find(SyntaxKind::Name)?, record) else {
            return self.hole_with(vec![record?], node.span());
        };
        Some(Form::Project(field).add_to(&mut self.store, Meta::at(node.span())))
    }

    /// Lowers an operator with its one or two operands.
    pub(super) fn operation(&mut self, node: Node<'_>) -> Option<TermId> {
        let (operands, sign) = (self.terms(node)?, node.tokens().next()?);
        let (meta, mut head) =
            (Meta::at(node.span()).with_detail(sign.span()), Meta::at(sign.span()));
        let mut binary =
            |op| Some(self.store.add_with(Term::Binary(op, operands[0], operands[1]), meta));
        let constant = match sign.kind() {
            SyntaxKind::Minus if operands.len() == 1 => Constant::Negate,
            SyntaxKind::DoubleEquals => return binary(Operator::Equal),
            SyntaxKind::Less => return binary(Operator::Less),
            SyntaxKind::Plus => return binary(Operator::Add),
            SyntaxKind::Minus => return binary(Operator::Subtract),
            SyntaxKind::Star => return binary(Operator::Multiply),
            SyntaxKind::DoubleColon if C::TYPED => {
                return Some(Form::Prepend(operands[0], operands[1]).add_to(&mut self.store, meta));
            }
            SyntaxKind::DoubleColon => {
                head = head.named(Some(Constant::Prepend.symbol().name));
                Constant::Cons
            }
            SyntaxKind::DoubleBar => Constant::Or,
            SyntaxKind::DoubleAmpersand => Constant::And,
            SyntaxKind::NotEquals => Constant::NotEqual,
            SyntaxKind::AtMost => Constant::AtMost,
            SyntaxKind::Greater => Constant::Greater,
            SyntaxKind::AtLeast => Constant::AtLeast,
            SyntaxKind::Caret => Constant::Concat,
            SyntaxKind::Slash => Constant::Divide,
            _ => Constant::Remainder,
        };
        let head = self.store.add_with(Term::Constant(constant), head);
        Some(
            operands
                .into_iter()
                .fold(head, |function, arg| self.store.add_with(Term::App(function, arg), meta)),
        )
    }
}

/// `fields`, which have these `roles`, in the order of their record's declaration.
fn in_declared_order(fields: Vec<Field>, roles: &[Role]) -> Vec<Field> {
    let mut tagged: Vec<_> = roles.iter().map(|role| role.tag).zip(fields).collect();
    tagged.sort_by_key(|&(tag, _)| tag);
    tagged.into_iter().map(|(_, field)| field).collect()
}
