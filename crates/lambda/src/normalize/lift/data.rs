//! Lifting records, recursive groups, `match` and patterns.

use retype_kernel::data::{self, Field, Form, Group, Match, Record};
use retype_kernel::{Literal, Store, TermId, grow};

use super::{Lifter, Need};
use crate::normalize::code::{ArmCode, MatchCode, Update, append};
use crate::normalize::shape::Shape;
use crate::normalize::tree::{Arm, Expr, Key, Pattern, PatternId, Variable};
use crate::normalize::value::{Head, Value};

/// The variables of an arm, and those of them that the part of its pattern read so far binds.
struct Binders {
    all: Vec<Variable>,
    bound: Vec<Variable>,
}

impl Lifter<'_, '_> {
    pub(super) fn form(&mut self, term: TermId, need: Need) -> Expr {
        let lifted = Form::of(self.terms, term).and_then(|form| match form {
            Form::Prepend(head, tail) => Some(self.build(Head::CONS_SIGN, &[head, tail], need)),
            Form::Group(group) => Some(self.group(&group, need)),
            Form::Record(Record { base: None, fields, .. }) => self.record(&fields, need),
            Form::Match(parts) if need == Need::Returned => self.matching(&parts),
            Form::Record(Record { base: Some(base), fields, .. }) if !need.is_optional() => {
                self.update(base, &fields)
            }
            Form::Project(field) if !need.is_optional() => self.projection(field),
            Form::Match(_) | Form::Record(_) | Form::Project(_) => Some(self.outlined(term, need)),
            _ => None,
        });
        lifted.unwrap_or_else(|| self.malformed(need))
    }

    fn group(&mut self, group: &Group, need: Need) -> Expr {
        let variables: Vec<_> = group.values.iter().map(|_| self.scope.bind()).collect();
        let blocks = group.values.iter().map(|&value| self.function(value, None));
        let members: Vec<_> = variables.into_iter().zip(blocks).collect();
        let body = self.term(group.body, need);
        self.scope.unbind(members.len());
        Expr::Group(members, body)
    }

    /// The head of the one record type that has all of `fields`, and the position of each in it.
    fn positions(&mut self, fields: &[Field]) -> Option<(Head, Vec<u32>)> {
        let role = |field: &Field| self.linker.env.signature(field.symbol)?.role();
        let ty = &role(fields.first()?).filter(|it| it.of.is_record)?.of;
        let position = |field| Some(role(field).filter(|it| it.of.symbol == ty.symbol)?.tag as u32);
        let positions = fields.iter().map(position).collect::<Option<_>>()?;
        Some((self.linker.program.shapes.declared(ty, 0), positions))
    }

    fn record(&mut self, fields: &[Field], need: Need) -> Option<Expr> {
        let (head, positions) = self.positions(fields)?;
        let mut values =
            vec![None; self.linker.program.shapes.layout(head.shape()).fields as usize];
        for (position, field) in positions.into_iter().zip(fields) {
            values[position as usize] = Some(field.value);
        }
        Some(self.build(head, &values.into_iter().collect::<Option<Vec<_>>>()?, need))
    }

    fn update(&mut self, base: TermId, fields: &[Field]) -> Option<Expr> {
        let (record, positions) = self.positions(fields)?;
        let written = positions.into_iter().zip(fields.iter().map(|field| field.symbol)).collect();
        let number = append(&mut self.linker.program.updates, Update { record, fields: written });
        let values = fields.iter().map(|field| self.term(field.value, Need::Maybe(0))).collect();
        Some(Expr::Update { base: self.term(base, Need::Now), values, number })
    }

    fn projection(&mut self, field: Field) -> Option<Expr> {
        let (head, positions) = self.positions(&[field])?;
        let neutral = self.neutral(Shape::Project(field.symbol), 1);
        Some(Expr::Field {
            object: self.term(field.value, Need::Now),
            head,
            index: positions[0],
            neutral,
        })
    }

    fn matching(&mut self, parts: &Match) -> Option<Expr> {
        let arms = parts.arms.iter().map(|&arm| self.arm(arm));
        let (arms, codes): (Vec<_>, _) = arms.collect::<Option<_>>()?;
        let need = if self.forces(arms[0].pattern) { Need::Now } else { Need::Maybe(0) };
        let code = MatchCode { top: 0, arms: codes, is_let: parts.is_let };
        let number = append(&mut self.linker.program.matches, code);
        Some(Expr::Match { subject: self.term(parts.subject, need), arms, number })
    }

    /// The arm, and its part of a [`MatchCode`], whose registers and addresses the emitter fills in.
    fn arm(&mut self, term: TermId) -> Option<(Arm, ArmCode)> {
        let arm = data::Arm::of(self.terms, term)?;
        let mut store = Store::default();
        let copy = data::Pattern::copy(self.terms, arm.pattern, &mut store)?;
        let code = ArmCode {
            names: arm.variables.iter().map(|&it| self.terms.meta(it)).collect(),
            pattern: store.into_body(copy),
            registers: Vec::new(),
            top: 0,
            guard: None,
            body: 0,
        };
        let all = arm.variables.iter().map(|_| self.scope.bind()).collect();
        let mut binders = Binders { all, bound: Vec::new() };
        let pattern = self.pattern(arm.pattern, &mut binders);
        let guard = arm.guard.map(|guard| self.term(guard, Need::Now));
        let body = self.term(arm.body, Need::Returned);
        self.scope.unbind(arm.variables.len());
        binders.bound.sort_unstable();
        let arm = Arm { variables: binders.all, pattern: pattern?, guard, body };
        (binders.bound == arm.variables).then_some((arm, code))
    }

    /// Whether trying `pattern` starts by forcing the value.
    fn forces(&self, pattern: PatternId) -> bool {
        grow(|| match self.tree.patterns[pattern] {
            Pattern::Any | Pattern::Bind(_) => false,
            Pattern::Both(first, second) => self.forces(first) || self.forces(second),
            Pattern::Either(ref alternatives, _) => self.forces(alternatives[0]),
            Pattern::Test(..) => true,
        })
    }

    fn pattern(&mut self, term: TermId, binders: &mut Binders) -> Option<PatternId> {
        let lifted = match data::Pattern::of(self.terms, term)? {
            data::Pattern::Wildcard | data::Pattern::Unit => Pattern::Any,
            data::Pattern::Annotated(inner, _) => return grow(|| self.pattern(inner, binders)),
            data::Pattern::Variable(index) => {
                let &variable = binders.all.iter().rev().nth(index.0 as usize)?;
                binders.bound.push(variable);
                Pattern::Bind(variable)
            }
            data::Pattern::Both(first, second) => {
                let first = grow(|| self.pattern(first, binders))?;
                Pattern::Both(first, grow(|| self.pattern(second, binders))?)
            }
            data::Pattern::Either(..) => self.alternatives(term, binders)?,
            pattern => {
                let (key, positions) = self.key(&pattern)?;
                let parts =
                    pattern.parts().into_iter().map(|it| grow(|| self.pattern(it, binders)));
                let parts = positions.into_iter().zip(parts).map(|(at, part)| Some((at, part?)));
                Pattern::Test(key, parts.collect::<Option<_>>()?)
            }
        };
        self.tree.patterns.push(lifted);
        Some(self.tree.patterns.len() - 1)
    }

    /// `p | q | …`, unless they bind different variables.
    fn alternatives(&mut self, term: TermId, binders: &mut Binders) -> Option<Pattern> {
        let (mut unread, mut alternatives, mut common) = (vec![term], Vec::new(), None);
        let before = binders.bound.len();
        while let Some(term) = unread.pop() {
            if let data::Pattern::Either(first, second) = data::Pattern::of(self.terms, term)? {
                unread.extend([second, first]);
                continue;
            }
            alternatives.push(grow(|| self.pattern(term, binders))?);
            let mut own = binders.bound.split_off(before);
            own.sort_unstable();
            if *common.get_or_insert_with(|| own.clone()) != own {
                return None;
            }
        }
        let common = common?;
        binders.bound.extend(&common);
        Some(Pattern::Either(alternatives, common))
    }

    /// What `pattern` expects, and the position in the value of each of its parts.
    fn key(&mut self, pattern: &data::Pattern) -> Option<(Key, Vec<u32>)> {
        let (program, parts) = (&mut *self.linker.program, pattern.parts().len());
        let key = match *pattern {
            data::Pattern::Literal(Literal::Int(number)) => Key::Int(number),
            data::Pattern::Literal(Literal::Bool(value)) => Key::Head(Value::bool(value).head()),
            data::Pattern::Literal(Literal::String(ref text)) => {
                Key::String(program.strings.add(text))
            }
            data::Pattern::Pair(..) => Key::Head(Head::PAIR),
            data::Pattern::Nil => Key::Head(Head::NIL),
            data::Pattern::Cons(..) => Key::Head(Head::CONS),
            data::Pattern::Constructor(symbol, ..) => {
                let role = self.linker.env.signature(symbol)?.role()?;
                let fits = !role.of.is_record && role.member().arity == parts;
                Key::Head(fits.then(|| program.shapes.declared(&role.of, role.tag))?)
            }
            data::Pattern::Record(ref fields) => {
                return self.positions(fields).map(|(head, at)| (Key::Record(head), at));
            }
            _ => return None,
        };
        Some((key, (0..parts as u32).collect()))
    }
}
