//! Printing `match`, patterns, records and recursive groups.

use pretty::DocAllocator;

use super::names::avoiding;
use super::operators::Operation;
use super::terms::Printed;
use super::{Doc, Print, Printer, Sign, Signature, TermPrec};
use crate::data::{Arm, Field, Form, Group, Match, Pattern, Record, field_name};
use crate::{Name, Namespace, Symbol, Term, TermId, TypeId, grow};

/// How tightly a printed pattern holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    As,
    Either,
    Cons,
    Applied,
    Atom,
}

/// The names of the hidden types of an arm that no constructor has shown yet, the next one last.
type Hidden = Vec<Name>;

impl<'a, L: Print> Printer<'a, L> {
    pub(super) fn data(&mut self, form: Form) -> Printed<'a> {
        match form {
            Form::Match(parts) => self.matching(&parts),
            Form::Group(group) => self.group(&group),
            Form::Record(record) => (self.record(&record), TermPrec::Atom),
            Form::Project(Field { symbol, value, .. }) => {
                (self.term_at(value, TermPrec::Atom) + "." + self.field(symbol), TermPrec::Atom)
            }
            Form::Prepend(head, tail) => self.operation(Operation::Binary("::", head, tail)),
        }
    }

    pub(super) fn field(&self, symbol: Symbol) -> &'static str {
        let name = self.globals.name(Namespace::Term, symbol);
        avoiding(L::KEYWORDS, field_name(name).unwrap_or(name)).as_str()
    }

    /// A new line, unless all is to be on one.
    pub(super) fn new_line(&self) -> Doc<'a> {
        if self.is_one_line { self.line() } else { self.docs.hardline() }
    }

    /// `{ contents }`
    pub(super) fn braced(&self, contents: Doc<'a>) -> Doc<'a> {
        self.text("{ ")
            + if self.indents < super::MAX_INDENTS { contents.nest(1) } else { contents }
            + " }"
    }

    fn record(&mut self, Record { ty, base, fields }: &Record) -> Doc<'a> {
        let base =
            base.map(|base| self.term_at(base, TermPrec::Apply) + " with" + self.line().nest(1));
        let fields = self.separated(fields, |p, field| {
            (p.text(p.field(field.symbol)) + " =" + p.continued(|p| p.term(field.value))).group()
        });
        let record = self.braced(base.unwrap_or_else(|| self.text("")) + fields).group();
        match *ty {
            Some(ty) => {
                let ty = self.continued(|p| p.ty(ty)).group();
                self.parenthesized(record + " :" + ty)
            }
            None => record,
        }
    }

    fn matching(&mut self, Match { subject, arms, is_let }: &Match) -> Printed<'a> {
        let (ids, arms): (Vec<TermId>, Vec<Arm>) =
            arms.iter().filter_map(|&id| Some((id, Arm::of(self.terms, id)?))).unzip();
        if let (true, [arm @ Arm { guard: None, .. }]) = (is_let, &arms[..]) {
            let value = self.continued(|p| p.term(*subject));
            return self.under_arm(arm, |p, hidden| {
                let is_bracketed = matches!(
                    Pattern::of(p.terms, arm.pattern),
                    Some(
                        Pattern::Pair(..)
                            | Pattern::Record(_)
                            | Pattern::Annotated(..)
                            | Pattern::Unit
                    )
                );
                let pattern = p.pattern(arm.pattern, Level::As, hidden);
                let head = p.text("let ") + if is_bracketed { pattern } else { pattern.parens() };
                let binding = (head + " =" + value + p.line() + "in").group();
                (
                    binding
                        + p.line()
                        + p.link_within(arm.body, TermPrec::Let, TermPrec::Abstraction),
                    TermPrec::Let,
                )
            });
        }
        let (mut inspected, prec) = self.indented_bare(*subject);
        // A variable called `match` in there could take this `with` for its own.
        let is_in_doubt = prec < TermPrec::Atom && self.term_scope.has_seen(Name::new("match"));
        if prec < TermPrec::Coerce || is_in_doubt {
            inspected = self.parenthesized(inspected);
        }
        let mut doc = self.text("match ") + inspected.group() + " with";
        for (position, arm) in arms.iter().enumerate() {
            let gap = if arms.len() > 1 { self.new_line() } else { self.line() };
            let is_last = position + 1 == arms.len();
            let print =
                |p: &mut Self| (p.under_arm(arm, |p, hidden| p.arm(arm, hidden, is_last)), ());
            doc = doc + gap + self.placed(ids[position], print).0;
        }
        self.ends_in_match = true;
        (doc, TermPrec::If)
    }

    fn indented_bare(&mut self, term: TermId) -> Printed<'a> {
        let mut prec = TermPrec::Atom;
        let doc = self.indented(|p| {
            let printed = p.bare(term);
            prec = printed.1;
            printed.0
        });
        (doc, prec)
    }

    fn arm(&mut self, arm: &Arm, hidden: &mut Hidden, is_last: bool) -> Doc<'a> {
        let mut head =
            self.text("| ") + self.indented(|p| p.pattern(arm.pattern, Level::As, hidden));
        if let Some(guard) = arm.guard {
            head = head + " when " + self.indented(|p| p.term_at(guard, TermPrec::Pass));
        }
        let body = self.continued(|p| match p.bare(arm.body).0 {
            body if p.ends_in_match && !is_last => p.parenthesized(body),
            body => body.group(),
        });
        (head + " " + self.sign(Sign::ARROW) + body).group()
    }

    /// Runs `f` with the hidden types and the variables of `arm` in scope.
    fn under_arm<R>(&mut self, arm: &Arm, f: impl FnOnce(&mut Self, &mut Hidden) -> R) -> R {
        let outer = (self.term_scope.depth(), self.type_scope.depth(), self.type_scope.next_letter);
        for &binder in &arm.hidden {
            let name = self.reserve_type_variable(self.terms.meta(binder).name);
            self.type_scope.enter(name);
        }
        let mut hidden: Hidden = self.type_scope.names_from(outer.1).into_iter().rev().collect();
        arm.variables.iter().for_each(|&binder| _ = self.parameter(binder, None));
        let result = f(self, &mut hidden);
        self.term_scope.leave_to(outer.0);
        self.type_scope.leave_to(outer.1);
        self.type_scope.next_letter = outer.2;
        result
    }

    fn pattern(&mut self, term: TermId, needed: Level, hidden: &mut Hidden) -> Doc<'a> {
        let (doc, level) = match self.spend() {
            Ok(()) => self.placed(term, |p| grow(|| p.bare_pattern(term, hidden))),
            Err(ellipsis) => (ellipsis, Level::Atom),
        };
        if level < needed { self.parenthesized(doc) } else { doc.group() }
    }

    fn bare_pattern(&mut self, term: TermId, hidden: &mut Hidden) -> (Doc<'a>, Level) {
        let terms = self.terms;
        let atom = match Pattern::of(terms, term) {
            None | Some(Pattern::Wildcard) => self.text("_"),
            Some(Pattern::Unit) => self.text("()"),
            Some(Pattern::Nil) => self.text("[]"),
            Some(Pattern::Variable(index)) => {
                let name = self.term_scope.local(index);
                self.text(name.as_str())
            }
            Some(Pattern::Literal(literal)) => {
                let (doc, prec) = self.literal(&literal);
                return (doc, if prec == TermPrec::Atom { Level::Atom } else { Level::Applied });
            }
            Some(Pattern::Pair(..)) => {
                let parts = self.chain_of(term, |it| matches!(it, Pattern::Pair(..)));
                self.separated(&parts, |p, &part| p.pattern(part, Level::As, hidden)).parens()
            }
            Some(Pattern::Cons(..)) => {
                let parts = self.chain_of(term, |it| matches!(it, Pattern::Cons(..)));
                let (&last, elements) = parts.split_last().expect("a chain has two parts");
                if Pattern::of(terms, last) != Some(Pattern::Nil) {
                    return (self.joined(&parts, "::", Level::Applied, hidden), Level::Cons);
                }
                self.separated(elements, |p, &part| p.pattern(part, Level::As, hidden)).brackets()
            }
            Some(Pattern::Either(..)) => {
                let parts = self.chain_of(term, |it| matches!(it, Pattern::Either(..)));
                return (self.joined(&parts, "|", Level::Cons, hidden), Level::Either);
            }
            Some(Pattern::Both(inner, variable)) => {
                let inner = self.pattern(inner, Level::As, hidden);
                return (inner + " as " + self.pattern(variable, Level::Atom, hidden), Level::As);
            }
            Some(Pattern::Annotated(inner, ty)) => {
                let doc =
                    self.pattern(inner, Level::As, hidden) + " :" + self.continued(|p| p.ty(ty));
                self.parenthesized(doc)
            }
            Some(Pattern::Record(fields)) => {
                let fields = self.separated(&fields, |p, field| {
                    let (name, value) =
                        (p.field(field.symbol), p.pattern(field.value, Level::As, hidden));
                    match terms[field.value] {
                        Term::Var(index) if p.term_scope.local(index).as_str() == name => value,
                        _ => p.text(name) + " = " + value,
                    }
                });
                self.braced(fields)
            }
            Some(Pattern::Constructor(symbol, _, args)) => {
                // Outside a file the declarations are not known, and the first constructor shows them all.
                let count = self
                    .globals
                    .hidden_types(symbol)
                    .map_or(hidden.len(), |it| it.min(hidden.len()));
                let mut doc = self.global(symbol).0;
                for name in hidden.split_off(hidden.len() - count).into_iter().rev() {
                    doc = doc + " [" + name.as_str() + "]";
                }
                for &arg in &args {
                    doc += self.continued(|p| p.pattern(arg, Level::Atom, hidden)).group();
                }
                return (doc, if args.len() + count == 0 { Level::Atom } else { Level::Applied });
            }
        };
        (atom, Level::Atom)
    }

    /// The parts of a pattern that nests to the right for as long as it `is_link`.
    fn chain_of(&self, mut term: TermId, is_link: fn(&Pattern) -> bool) -> Vec<TermId> {
        let mut parts = Vec::new();
        while let Some(link) = Pattern::of(self.terms, term).filter(is_link).map(|it| it.parts()) {
            parts.push(link[0]);
            term = link[1];
        }
        parts.push(term);
        parts
    }

    fn joined(
        &mut self,
        parts: &[TermId],
        sign: &'static str,
        level: Level,
        hidden: &mut Hidden,
    ) -> Doc<'a> {
        let first = self.pattern(parts[0], level, hidden);
        parts[1..].iter().fold(first, |doc, &part| {
            doc + (self.line() + sign + " " + self.pattern(part, level, hidden)).group()
        })
    }

    fn group(&mut self, Group { binders, values, body }: &Group) -> Printed<'a> {
        let depth = self.term_scope.depth();
        let names: Vec<_> = binders.iter().map(|&binder| self.parameter(binder, None)).collect();
        let mut doc = self.text("");
        for (position, name) in names.into_iter().enumerate() {
            let keyword =
                if position == 0 { self.text("let rec ") } else { self.new_line() + "and " };
            let ty = Group::binder(self.terms, binders[position]).1;
            doc = doc + keyword + (name + self.group_member(ty, values[position])).group();
        }
        let body = self.link_within(*body, TermPrec::Let, TermPrec::Abstraction);
        self.term_scope.leave_to(depth);
        (doc + self.line() + "in" + self.line() + body, TermPrec::Let)
    }

    /// What follows the name of a definition in a recursive group. Its type is `ty`, or is on `value`.
    pub(super) fn group_member(&mut self, ty: Option<TypeId>, value: TermId) -> Doc<'a> {
        match self.terms[value] {
            _ if self.is_marked(value) => {
                let ty =
                    ty.map(|ty| self.text(" :") + self.indented(|p| p.continued(|p| p.ty(ty))));
                ty.unwrap_or_else(|| self.text("")) + " =" + self.continued(|p| p.term(value))
            }
            Term::Own(ref own)
                if let Some(Signature { ty, value, is_recursive: false }) = L::signature(own) =>
            {
                self.recursive(Some(ty), value)
            }
            Term::Ascribe(inner, ty) if !L::SIGNATURES => self.recursive(Some(ty), inner),
            _ => self.recursive(ty, value),
        }
    }
}
