//! Printing the common types, and quantifiers.

use pretty::DocAllocator;

use super::{Doc, Print, Printer, Sign, spelling};
use crate::{Index, Name, Namespace, Type, TypeId, grow};

/// How tightly a printed type holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum TypePrec {
    /// `forall a. T`
    Binder,
    /// `P & Q`
    Conjunction,
    /// `S |> T`
    Coercion,
    /// `S -> T`
    Arrow,
    /// `S + T`
    Sum,
    /// `S * T`
    Pair,
    /// `List T`
    Apply,
    /// A name.
    Atom,
}

/// One binder of a type variable, over a type or a term.
#[derive(Clone, Copy, Debug)]
pub struct Quantifier<B> {
    pub(super) bound: Option<Bound>,
    pub(super) body: B,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    sign: Sign,
    ty: TypeId,
    is_recursive: bool,
    /// The coercion that a term binds with it.
    pub(super) coercion: Option<Name>,
}

impl<B> Quantifier<B> {
    /// `a`, over `body`.
    pub fn unbounded(body: B) -> Self {
        Self { bound: None, body }
    }

    /// `(a sign bound)`, over `body`. The bound does not see the variable.
    pub fn bounded(sign: Sign, bound: TypeId, body: B) -> Self {
        Self { bound: Some(Bound { sign, ty: bound, is_recursive: false, coercion: None }), body }
    }

    /// `(a sign coercion : bound)` or `(a sign bound)`, over `body`. The bound sees the variable.
    pub fn recursive(sign: Sign, coercion: Option<Name>, bound: TypeId, body: B) -> Self {
        Self { bound: Some(Bound { sign, ty: bound, is_recursive: true, coercion }), body }
    }
}

impl<'a, L: Print> Printer<'a, L> {
    /// A whole type.
    pub fn ty(&mut self, ty: TypeId) -> Doc<'a> {
        self.ty_at(ty, TypePrec::Binder)
    }

    /// A whole type, in parentheses if it is looser than `prec`.
    pub fn ty_at(&mut self, ty: TypeId, prec: TypePrec) -> Doc<'a> {
        // Within one type no letter is used twice; the next type starts over.
        let next_letter = self.type_scope.next_letter;
        let doc = self.part(ty, prec);
        self.type_scope.next_letter = next_letter;
        doc
    }

    /// A part of a type, in parentheses if it is looser than `prec`.
    pub fn part(&mut self, ty: TypeId, prec: TypePrec) -> Doc<'a> {
        let (doc, actual) = self.folded(ty);
        if actual < prec { self.parenthesized(doc) } else { doc.group() }
    }

    #[inline(never)]
    fn folded(&mut self, ty: TypeId) -> (Doc<'a>, TypePrec) {
        if let Err(ellipsis) = self.spend() {
            return (ellipsis, TypePrec::Atom);
        }
        self.levels -= 1;
        let printed = grow(|| match self.globals.fold(&mut self.types, ty) {
            Some((name, args)) => self.constructor(name, &args),
            None if let Some((name, free)) = self.globals.shared.get(ty) => {
                let args: Vec<TypeId> = free.map(|index| self.types.var(index)).collect();
                self.constructor(name, &args)
            }
            None => self.unfolded(ty),
        });
        self.levels += 1;
        printed
    }

    pub(super) fn unfolded(&mut self, ty: TypeId) -> (Doc<'a>, TypePrec) {
        match self.types[ty].clone() {
            Type::Var(index) => match self.type_variable(index).as_str() {
                block if block.contains(' ') => {
                    (self.docs.text(block.replace(' ', ", ")).parens(), TypePrec::Atom)
                }
                name => (self.text(name), TypePrec::Atom),
            },
            Type::Arrow(from, to) => {
                let from = self.part(from, TypePrec::Sum);
                self.arrow(from, to)
            }
            Type::Pair(left, right) => {
                let left = self.part(left, TypePrec::Apply);
                self.chain(left, Sign("*", "×"), right, TypePrec::Pair, TypePrec::Pair)
            }
            Type::Con(symbol, args) => {
                self.constructor(self.globals.name(Namespace::Type, symbol), &args)
            }
            Type::Own(own) => L::ty(self, ty, own),
        }
    }

    /// `from -> to`
    pub fn arrow(&mut self, from: Doc<'a>, to: TypeId) -> (Doc<'a>, TypePrec) {
        self.chain(from, Sign::ARROW, to, TypePrec::Arrow, L::CODOMAIN)
    }

    /// A link at `prec` of a chain to the right, whose lines all break together. `right` gets
    /// parentheses if it is looser than `loosest`.
    pub fn chain(
        &mut self,
        left: Doc<'a>,
        sign: Sign,
        right: TypeId,
        prec: TypePrec,
        loosest: TypePrec,
    ) -> (Doc<'a>, TypePrec) {
        let right = match self.folded(right) {
            (doc, actual) if actual < loosest => self.parenthesized(doc),
            (doc, actual) if actual == prec => doc,
            (doc, _) => doc.group(),
        };
        (left + " " + self.sign(sign) + self.line() + right, prec)
    }

    fn constructor(&mut self, name: Name, args: &[TypeId]) -> (Doc<'a>, TypePrec) {
        let mut doc = self.text(name.as_str());
        for &arg in args {
            doc += self.continued(|p| p.part(arg, TypePrec::Atom));
        }
        (doc, if args.is_empty() { TypePrec::Atom } else { TypePrec::Apply })
    }

    /// `forall a (b >= T). body`, taking quantifiers from `ty` for as long as `split` finds one.
    pub fn quantified(
        &mut self,
        keyword: Sign,
        mut ty: TypeId,
        split: impl Fn(&Self, TypeId) -> Option<Quantifier<TypeId>>,
    ) -> (Doc<'a>, TypePrec) {
        let depth = self.type_scope.depth();
        let mut binders = Vec::new();
        while let Some(Quantifier { bound, body }) = split(self, ty) {
            if !binders.is_empty() && self.globals.fold(&mut self.types, ty).is_some() {
                break;
            }
            binders.push(self.type_binder(self.types.hints(ty).binder, bound, Self::part));
            ty = body;
        }
        let head = self.sign(keyword) + self.fill(binders) + ".";
        let body = self.continued(|p| p.part(ty, TypePrec::Binder));
        self.type_scope.leave_to(depth);
        (head + body, TypePrec::Binder)
    }

    /// Prints `a` or `(a >= T)`, and brings the variable into scope.
    pub(super) fn type_binder(
        &mut self,
        hint: Option<Name>,
        bound: Option<Bound>,
        print: fn(&mut Self, TypeId, TypePrec) -> Doc<'a>,
    ) -> Doc<'a> {
        // A translation may name a type variable after a term variable, which can have a capital.
        let hint = hint.filter(|name| !name.as_str().starts_with(char::is_uppercase));
        let name = self.reserve_type_variable(hint);
        let mut doc = self.text(name.as_str());
        let is_recursive = bound.is_some_and(|bound| bound.is_recursive);
        if is_recursive {
            self.type_scope.enter(name);
        }
        if let Some(Bound { sign, ty, coercion, .. }) = bound {
            doc = doc + " " + self.sign(sign);
            if coercion.is_some() {
                let binder = self.term_scope.declare(coercion);
                self.term_scope.enter(binder);
                doc = doc + " " + binder.0.as_str() + " :";
            }
            doc = (doc + self.continued(|p| print(p, ty, TypePrec::Binder))).group().parens();
        }
        if !is_recursive {
            self.type_scope.enter(name);
        }
        doc
    }

    pub(super) fn reserve_type_variable(&mut self, hint: Option<Name>) -> Name {
        let is_foreign = self.globals.spellings.is_some();
        self.type_scope.reserve(if is_foreign { hint.map(spelling::variable) } else { hint })
    }

    /// An own type that has a name, or its symbol where the program has taken that name.
    pub fn own_name(&self, sign: Sign) -> Doc<'a> {
        self.text(self.own_spelling(sign))
    }

    /// The spelling that [`Printer::own_name`] chooses.
    pub fn own_spelling(&self, sign: Sign) -> &'static str {
        let is_taken = self.globals.meaning((Namespace::Type, Name::new(sign.0))).is_some();
        if is_taken || self.unicode { sign.1 } else { sign.0 }
    }

    /// The name of a type variable in scope.
    pub fn type_variable(&self, index: Index) -> Name {
        self.type_scope.name(index)
    }

    /// Runs `f` with one more type variable in scope, and gives it the variable's name.
    pub fn with_type_variable<R>(
        &mut self,
        hint: Option<Name>,
        f: impl FnOnce(&mut Self, Doc<'a>) -> R,
    ) -> R {
        let (depth, next_letter) = (self.type_scope.depth(), self.type_scope.next_letter);
        let name = self.type_binder(hint, None, Self::part);
        let result = f(self, name);
        self.type_scope.leave_to(depth);
        self.type_scope.next_letter = next_letter;
        result
    }

    /// `docs` with spaces between them, as many on each line as fit.
    pub(super) fn fill(&mut self, docs: Vec<Doc<'a>>) -> Doc<'a> {
        let mut docs = docs.into_iter();
        let first = docs.next().unwrap_or_else(|| self.docs.nil());
        first
            + self.indented(|p| {
                p.indented(|p| p.docs.concat(docs.map(|doc| (p.line() + doc).group())))
            })
    }
}
