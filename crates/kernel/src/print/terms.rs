//! Printing the common terms, and abstractions.

use pretty::DocAllocator;

use super::names::{Binder, avoiding};
use super::operators::Operation;
use super::strings::quote;
use super::{Doc, Print, Printer, Quantifier, Sign, TypePrec};
use crate::data::{Form, Record};
use crate::{Constant, Literal, Name, Namespace, Symbol, Term, TermId, Type, TypeId, grow};

/// How tightly a printed term holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum TermPrec {
    /// `fun x -> e` and the other abstractions.
    Abstraction,
    /// `let x = e in e`
    Let,
    /// `if e then e else e`
    If,
    /// `c |> e`
    Coerce,
    /// `e <| c`
    Pass,
    /// `e == e`
    Compare,
    /// `e + e`
    Sum,
    /// `e * e`
    Product,
    /// `f x`
    Apply,
    /// A name, a literal or anything in brackets.
    Atom,
}

/// The right side of `let rec? f : ty = value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The type.
    pub ty: TypeId,
    /// The term, which is under a binder for `f` if the definition is recursive.
    pub value: TermId,
    /// Whether it is a `let rec`.
    pub is_recursive: bool,
}

pub(super) type Printed<'a> = (Doc<'a>, TermPrec);

impl<'a, L: Print> Printer<'a, L> {
    /// A term that nothing follows.
    pub fn term(&mut self, term: TermId) -> Doc<'a> {
        self.term_at(term, TermPrec::Abstraction)
    }

    /// A term, in parentheses if it is looser than `prec`.
    pub fn term_at(&mut self, term: TermId, prec: TermPrec) -> Doc<'a> {
        let (doc, actual) = self.bare(term);
        if actual < prec { self.parenthesized(doc) } else { doc.group() }
    }

    /// As [`Printer::term_at`], but a term at exactly `prec` breaks its lines with its parent.
    pub fn link(&mut self, term: TermId, prec: TermPrec) -> Doc<'a> {
        self.link_within(term, prec, prec)
    }

    pub(super) fn link_within(
        &mut self,
        term: TermId,
        prec: TermPrec,
        loosest: TermPrec,
    ) -> Doc<'a> {
        match self.bare(term) {
            (doc, actual) if actual < loosest => self.parenthesized(doc),
            (doc, actual) if actual == prec => doc,
            (doc, _) => doc.group(),
        }
    }

    /// A term and how tightly it holds together, for a form that adds nothing to it.
    #[inline(never)]
    pub fn bare(&mut self, term: TermId) -> (Doc<'a>, TermPrec) {
        match self.spend() {
            Ok(()) => self.placed(term, |p| {
                p.ends_in_match = false;
                let printed = grow(|| p.form(term));
                p.ends_in_match &= printed.1 <= TermPrec::If;
                p.suffixed(term, printed)
            }),
            Err(ellipsis) => (ellipsis, TermPrec::Atom),
        }
    }

    fn form(&mut self, term: TermId) -> Printed<'a> {
        if L::LISTS
            && let Some(elements) = self.list_elements(term)
        {
            return self.list(&elements);
        }
        let terms = self.terms;
        match terms[term] {
            Term::Var(index) => {
                let name = self.term_scope.local(index);
                (self.text(name.as_str()), TermPrec::Atom)
            }
            Term::Global(symbol) => self.global(symbol),
            Term::Constant(constant) if !constant.is_named() => {
                (self.text(constant.symbol().name.as_str()), TermPrec::Atom)
            }
            Term::Constant(constant) => self.global(self.globals.constant(constant)),
            Term::Literal(ref literal) => self.literal(literal),
            Term::Lam(..) => self.function(term),
            Term::App(..) if let Some(form) = Form::of(terms, term) => self.data(form),
            Term::App(..) if let Some(operation) = Operation::of(terms, term) => {
                self.operation(operation)
            }
            Term::App(..) if self.is_one_line && self.places.marker.is_none() => {
                (self.applications(term), TermPrec::Apply)
            }
            Term::App(function, arg) => {
                let function = self.link(function, TermPrec::Apply);
                (function + self.continued(|p| p.term_at(arg, TermPrec::Atom)), TermPrec::Apply)
            }
            Term::Let(value, body) => self.let_in(term, value, body),
            Term::Pair(..) => self.tuple(term),
            Term::If(test, yes, no) => self.conditional(test, yes, no),
            Term::Binary(op, left, right) => {
                self.operation(Operation::Binary(op.as_str(), left, right))
            }
            Term::Ascribe(inner, _)
                if matches!(
                    Form::of(terms, inner),
                    Some(Form::Record(Record { ty: Some(_), .. }))
                ) =>
            {
                self.bare(inner)
            }
            Term::Ascribe(inner, ty) => self.annotated(inner, ty),
            Term::Own(ref own) => L::term(self, term, own),
        }
    }

    /// Applications of variables, written straight to text. A normal form can have millions of them.
    fn applications(&mut self, term: TermId) -> Doc<'a> {
        enum Next {
            Term(TermId, TermPrec),
            Text(&'static str),
        }
        let (terms, mut doc, mut text) = (self.terms, self.text(""), String::new());
        let mut pending = vec![Next::Term(term, TermPrec::Apply)];
        while let Some(next) = pending.pop() {
            let (part, prec) = match next {
                Next::Term(part, prec) => (part, prec),
                Next::Text(piece) => {
                    text += piece;
                    continue;
                }
            };
            let is_cell = |function: TermId| matches!(terms[function], Term::App(head, _) if Constant::Cons.is_at(terms, head));
            let is_plain = |part| !Form::is_at(terms, part) && Operation::of(terms, part).is_none();
            match terms[part] {
                Term::Var(index) if self.spend().is_ok() => {
                    text += self.term_scope.local(index).as_str()
                }
                Term::App(function, arg)
                    if part == term
                        || !is_cell(function) && is_plain(part) && self.spend().is_ok() =>
                {
                    if prec == TermPrec::Atom {
                        text += "(";
                        pending.push(Next::Text(")"));
                    }
                    pending.extend([
                        Next::Term(arg, TermPrec::Atom),
                        Next::Text(" "),
                        Next::Term(function, TermPrec::Apply),
                    ]);
                }
                _ => doc = doc + std::mem::take(&mut text) + self.term_at(part, prec),
            }
        }
        doc + text
    }

    /// `(term : ty)`
    pub fn annotated(&mut self, term: TermId, ty: TypeId) -> Printed<'a> {
        let doc = self.term(term) + " :" + self.continued(|p| p.ty(ty));
        (self.parenthesized(doc), TermPrec::Atom)
    }

    /// The value of a `let` with a signature, where there is no `let` to put that on.
    pub fn anonymous(&mut self, term: TermId) -> Printed<'a> {
        let binder = self.declare(self.terms.meta(term).name);
        let (keyword, rest) = self.binding(term, binder);
        let name = binder.0.as_str();
        ((keyword + name + rest + self.line() + "in").group() + self.line() + name, TermPrec::Let)
    }

    pub(super) fn global(&mut self, symbol: Symbol) -> Printed<'a> {
        let name = avoiding(L::KEYWORDS, self.globals.name(Namespace::Term, symbol));
        self.term_scope.global(name);
        (self.text(name.as_str()), TermPrec::Atom)
    }

    pub(super) fn literal(&self, literal: &Literal) -> Printed<'a> {
        match literal {
            Literal::Int(n) => {
                (self.docs.as_string(n), if *n < 0 { TermPrec::Sum } else { TermPrec::Atom })
            }
            Literal::Bool(b) => (self.text(if *b { "true" } else { "false" }), TermPrec::Atom),
            Literal::String(text) => (self.docs.text(quote(text)), TermPrec::Atom),
        }
    }

    fn function(&mut self, mut term: TermId) -> Printed<'a> {
        let depth = self.term_scope.depth();
        let mut params = Vec::new();
        while let Term::Lam(ty, body) = self.terms[term]
            && (params.is_empty() || !self.is_marked(term))
        {
            let ty = ty.map(|ty| self.indented(|p| p.ty(ty)));
            params.push(self.parameter(term, ty));
            term = body;
        }
        let head = self.sign(Sign("fun ", "λ")) + self.fill(params) + self.sign(Sign::MAPS_TO);
        let printed = self.abstraction(head, term);
        self.term_scope.leave_to(depth);
        printed
    }

    /// `keyword (x : annotation) separator body`, for an own form `binder` that binds a term variable.
    pub fn own_function(
        &mut self,
        [keyword, separator]: [Sign; 2],
        binder: TermId,
        annotation: Doc<'a>,
        body: TermId,
    ) -> Printed<'a> {
        let depth = self.term_scope.depth();
        let param = self.parameter(binder, Some(annotation));
        let printed = self.abstraction(self.sign(keyword) + param + self.sign(separator), body);
        self.term_scope.leave_to(depth);
        printed
    }

    /// Runs `f` with one more term variable in scope, and gives it the variable's name.
    pub fn with_variable<R>(
        &mut self,
        hint: Option<Name>,
        f: impl FnOnce(&mut Self, Doc<'a>) -> R,
    ) -> R {
        let (depth, binder) = (self.term_scope.depth(), self.declare(hint));
        self.term_scope.enter(binder);
        let result = f(self, self.text(binder.0.as_str()));
        self.term_scope.leave_to(depth);
        result
    }

    pub(super) fn declare(&mut self, hint: Option<Name>) -> Binder {
        let hint = hint.map(|name| self.globals.spellings.map_or(name, |it| it.local(name)));
        self.term_scope.declare(hint.map(|name| avoiding(L::KEYWORDS, name)))
    }

    pub(super) fn parameter(&mut self, binder: TermId, annotation: Option<Doc<'a>>) -> Doc<'a> {
        let binder = self.declare(self.terms.meta(binder).name);
        self.term_scope.enter(binder);
        let name = binder.0;
        match annotation {
            Some(annotation) => (self.text(name.as_str()) + " : " + annotation).parens(),
            None => self.text(name.as_str()),
        }
    }

    /// `/\a (b >= T). body`, taking binders from `term` for as long as `split` finds one.
    pub fn type_function(
        &mut self,
        mut term: TermId,
        split: impl Fn(&Self, TermId) -> Option<Quantifier<TermId>>,
    ) -> Printed<'a> {
        let (depth, next_letter) = (self.type_scope.depth(), self.type_scope.next_letter);
        let (mut binders, variables) = (Vec::new(), self.term_scope.depth());
        while let Some(Quantifier { bound, body }) = split(self, term)
            && (binders.is_empty() || !self.is_marked(term))
        {
            binders.push(self.type_binder(self.terms.meta(term).name, bound, Self::ty_at));
            term = body;
        }
        let head = self.sign(Sign::TYPE_FUNCTION) + self.fill(binders) + ".";
        let printed = self.abstraction(head, term);
        self.term_scope.leave_to(variables);
        self.type_scope.leave_to(depth);
        self.type_scope.next_letter = next_letter;
        printed
    }

    /// A run of abstractions lines up, and only the final body is indented.
    pub fn abstraction(&mut self, head: Doc<'a>, body: TermId) -> Printed<'a> {
        self.indents += 1;
        let (body, prec) = self.bare(body);
        self.indents -= 1;
        let doc = if prec == TermPrec::Abstraction {
            head + self.line() + body.group()
        } else {
            head + self.continued(|_| body.group())
        };
        (doc, TermPrec::Abstraction)
    }

    /// `term [argument]`
    pub fn bracketed(
        &mut self,
        term: TermId,
        argument: impl FnOnce(&mut Self) -> Doc<'a>,
    ) -> Printed<'a> {
        let term = self.link(term, TermPrec::Apply);
        let argument = self.continued(|p| argument(p).nest(1).group().brackets());
        (term + argument.group(), TermPrec::Apply)
    }

    /// `term [ty]`
    pub fn type_application(&mut self, term: TermId, ty: TypeId) -> Printed<'a> {
        self.bracketed(term, |p| p.ty_at(ty, TypePrec::Binder))
    }

    /// A top-level `let`.
    pub(super) fn definition(&mut self, name: Option<Name>, value: TermId) -> Doc<'a> {
        let binder = self.declare(name);
        let (keyword, rest) = self.binding(value, binder);
        keyword + name.map_or("", |name| avoiding(L::KEYWORDS, name).as_str()) + rest
    }

    /// `let name = value` around its name. A recursive value calls itself by `binder`.
    fn binding(&mut self, value: TermId, binder: Binder) -> (Doc<'a>, Doc<'a>) {
        if let Some(&knot) = self.knots.get(&value) {
            let depth = self.term_scope.depth();
            self.term_scope.enter(binder);
            let rest = self.recursive(knot.ty, knot.value);
            self.term_scope.leave_to(depth);
            return (self.text("let rec "), rest);
        }
        let Some(Signature { ty, value, is_recursive }) =
            self.terms.own(value).and_then(L::signature)
        else {
            return (self.text("let "), self.text(" =") + self.continued(|p| p.term(value)));
        };
        let ty = self.indented(|p| p.continued(|p| p.ty(ty))).group();
        let depth = self.term_scope.depth();
        if is_recursive {
            self.term_scope.enter(binder);
        }
        let rest = self.text(" :") + ty + " =" + self.continued(|p| p.term(value));
        self.term_scope.leave_to(depth);
        (self.text(if is_recursive { "let rec " } else { "let " }), rest)
    }

    /// What follows the name in `let rec f (x : S) : T = e`. Each type is written once.
    pub(super) fn recursive(&mut self, mut ty: Option<TypeId>, mut value: TermId) -> Doc<'a> {
        let (depth, mut params) = (self.term_scope.depth(), Vec::new());
        // Where types are inferred, a signature means more than the types of parameters and result do.
        while let Term::Lam(annotation, body) = self.terms[value]
            && (ty.is_none() || !L::SIGNATURES)
        {
            ty = match (ty, annotation) {
                (None, None) => None,
                (Some(whole), Some(param))
                    if let Type::Arrow(from, to) = self.types[whole]
                        && self.types.equal(from, param)
                        && self.types.hints(whole).alias.is_none() =>
                {
                    Some(to)
                }
                _ => break,
            };
            let annotation = annotation.map(|ty| self.indented(|p| p.ty(ty)));
            params.push(self.parameter(value, annotation));
            value = body;
        }
        // Reading the result's type puts this annotation back.
        if let (Some(ty), &Term::Ascribe(inner, written)) = (ty, &self.terms[value])
            && self.types.equal(ty, written)
        {
            value = inner;
        }
        let mut head =
            if params.is_empty() { self.text("") } else { self.text(" ") + self.fill(params) };
        if let Some(ty) = ty {
            head = head + " :" + self.indented(|p| p.continued(|p| p.ty(ty))).group();
        }
        let rest = head + " =" + self.continued(|p| p.term(value));
        self.term_scope.leave_to(depth);
        rest
    }

    fn let_in(&mut self, term: TermId, value: TermId, body: TermId) -> Printed<'a> {
        let depth = self.term_scope.depth();
        // One name serves a recursive value and the body, so it is one binder that is entered twice.
        let binder = self.declare(self.terms.meta(term).name);
        let (keyword, rest) = self.binding(value, binder);
        self.term_scope.enter(binder);
        let binding = keyword + binder.0.as_str() + rest + self.line() + "in";
        let body = self.link_within(body, TermPrec::Let, TermPrec::Abstraction);
        self.term_scope.leave_to(depth);
        (binding.group() + self.line() + body, TermPrec::Let)
    }

    fn conditional(&mut self, test: TermId, yes: TermId, no: TermId) -> Printed<'a> {
        let test = self.indented(|p| p.term(test));
        let yes = self.text("if ") + test + " then" + self.continued(|p| p.term(yes));
        let no = if matches!(self.terms[no], Term::If(..)) {
            self.text("else ") + self.link(no, TermPrec::If)
        } else {
            (self.text("else") + self.continued(|p| p.term(no))).group()
        };
        (yes.group() + self.line() + no, TermPrec::If)
    }

    fn tuple(&mut self, mut term: TermId) -> Printed<'a> {
        let mut elements = Vec::new();
        while let Term::Pair(left, right) = self.terms[term]
            && (elements.is_empty() || !self.is_marked(term))
        {
            elements.push(left);
            term = right;
        }
        elements.push(term);
        (self.commas(&elements).parens(), TermPrec::Atom)
    }

    /// `[a, b]`
    pub fn list(&mut self, elements: &[TermId]) -> Printed<'a> {
        (self.commas(elements).brackets(), TermPrec::Atom)
    }

    fn commas(&mut self, elements: &[TermId]) -> Doc<'a> {
        self.separated(elements, |p, &element| p.term(element))
    }

    /// What `print` makes of each of `elements`, with commas between them.
    pub(super) fn separated<T>(
        &mut self,
        elements: &[T],
        mut print: impl FnMut(&mut Self, &T) -> Doc<'a>,
    ) -> Doc<'a> {
        self.indents += 1;
        let docs: Vec<_> = elements.iter().map(|element| print(self, element)).collect();
        self.indents -= 1;
        let doc = self.docs.intersperse(docs, self.text(",") + self.line());
        if self.indents < super::MAX_INDENTS { doc.nest(1).group() } else { doc.group() }
    }

    /// The elements of `term`, if it is a chain of the prelude's `cons` that ends in its `nil`.
    fn list_elements(&mut self, mut term: TermId) -> Option<Vec<TermId>> {
        let terms = self.terms;
        let (mut elements, mut tails) = (Vec::new(), Vec::new());
        while !self.open_tails.contains(&term)
            && let Term::App(partial, tail) = terms[term]
            && let Some((cons, head, tail)) = match (&terms[partial], &terms[tail]) {
                (&Term::App(cons, head), _) if Constant::Cons.is_at(terms, cons) => {
                    Some((cons, head, tail))
                }
                (Term::Constant(Constant::Prepend), &Term::Pair(head, tail)) => {
                    Some((partial, head, tail))
                }
                _ => None,
            }
            && !self.is_marked(cons)
        {
            elements.push(head);
            tails.push(tail);
            term = tail;
        }
        if Constant::Nil.is_at(terms, term) && (elements.is_empty() || !self.is_marked(term)) {
            return Some(elements);
        }
        self.open_tails.extend(tails);
        None
    }
}
