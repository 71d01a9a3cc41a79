//! Lowering the common terms.

use retype_kernel::data::{Form, Match};
use retype_kernel::{Constant, Meta, Name, Span, Term, TermId, Type, TypeId, grow};
use retype_syntax::{Node, SyntaxKind};

use super::patterns::unnamed;
use super::{Drafting, Lowerer};
use crate::Calculus;

impl<C: Calculus> Lowerer<'_, C> {
    /// Lowers a term. In a typed calculus, one that has an error gives a hole.
    pub fn term(&mut self, node: Node<'_>) -> Option<TermId> {
        let term = if self.broken_value.is_some() { None } else { grow(|| self.form(node)) };
        term.or_else(|| self.hole(node.span()))
    }

    /// Lowers the elements of a tuple or a list.
    pub fn terms(&mut self, node: Node<'_>) -> Option<Vec<TermId>> {
        let elements: Vec<_> = node.nodes().map(|element| self.term(element)).collect();
        elements.into_iter().collect()
    }

    /// Adds `term`, written at `node`.
    pub fn add(&mut self, node: Node<'_>, term: Term<C::Term>) -> TermId {
        self.store.add_with(term, Meta::at(node.span()))
    }

    fn form(&mut self, node: Node<'_>) -> Option<TermId> {
        let mut meta = Meta::at(node.span());
        let term = match node.kind() {
            SyntaxKind::ParenTerm => return self.term(node.last()),
            SyntaxKind::NameTerm => return self.variable(node.name(), node.span()),
            SyntaxKind::FunTerm => return self.function(node, node.last(), None),
            SyntaxKind::LiteralTerm => Term::Literal(node.literal()),
            SyntaxKind::ApplyTerm => {
                let [function, arg] = node.parts().map(|part| self.term(part));
                // In `n mod 2`, nothing shows that `n` is meant as a function.
                if self.is_hole(arg?) && matches!(self.store.terms[function?], Term::Var(_)) {
                    Term::App(arg?, function?)
                } else {
                    Term::App(function?, arg?)
                }
            }
            SyntaxKind::LetTerm => {
                let value = C::lower_binding(self, node).or_else(|| self.hole(node.value().span()));
                let body = self.with_variable(node.name(), |cx| cx.term(node.last()));
                meta =
                    meta.named(Some(node.name())).with_detail(node.find(SyntaxKind::Name)?.span());
                Term::Let(value?, body?)
            }
            SyntaxKind::TupleTerm => {
                let elements = self.terms(node)?;
                let rest = elements[1..].iter().copied().rev().reduce(|right, left| {
                    let span = self.store.terms.span(left).to(self.store.terms.span(right));
                    self.store.add_with(Term::Pair(left, right), Meta::at(span))
                });
                Term::Pair(elements[0], rest?)
            }
            SyntaxKind::IfTerm => {
                let [test, yes, no] = node.parts().map(|part| self.term(part));
                Term::If(test?, yes?, no?)
            }
            SyntaxKind::BinaryTerm | SyntaxKind::NegateTerm => return self.operation(node),
            SyntaxKind::MatchTerm => return self.matching(node),
            SyntaxKind::LetPatternTerm => return self.pattern_let(node),
            SyntaxKind::GroupTerm => return self.group(node),
            SyntaxKind::RecordTerm | SyntaxKind::UpdateTerm => return self.record(node),
            SyntaxKind::FieldTerm => return self.projection(node),
            SyntaxKind::UnitTerm if !C::OWN_TYPES.contains(&"Unit") => {
                Term::Constant(Constant::Unit)
            }
            SyntaxKind::AnnotatedTerm => {
                let [inner, annotation] = node.parts();
                let (inner, ty) = (self.term(inner), C::lower_annotation(self, annotation.last()));
                meta = meta.with_detail(annotation.last().span());
                let Some(ty) = ty else { return self.of_unknown_type(inner?, meta.detail) };
                if let Some(record) = self.typed_record(inner?, ty) {
                    return Some(record);
                }
                Term::Ascribe(inner?, ty)
            }
            _ => return C::lower_term(self, node),
        };
        Some(self.store.add_with(term, meta))
    }

    /// Runs `f` with one more term variable in scope.
    pub fn with_variable<R>(&mut self, name: Name, f: impl FnOnce(&mut Self) -> R) -> R {
        self.variables.push(name);
        let result = f(self);
        self.variables.pop();
        result
    }

    /// Lowers the parameters of `node` around `body`.
    ///
    /// `annotation` lowers what a parameter says of its variable. `wrap` makes one abstraction.
    pub fn parameters<A>(
        &mut self,
        node: Node<'_>,
        mut annotation: impl FnMut(&mut Self, Node<'_>) -> Option<A>,
        body: impl FnOnce(&mut Self) -> Option<TermId>,
        mut wrap: impl FnMut(A, TermId) -> Term<C::Term>,
    ) -> Option<TermId> {
        let mut params = Vec::new();
        for param in parameters_of(node) {
            let name = param.find(SyntaxKind::Name).map(Node::name);
            params.push((param, name, annotation(self, param)));
            self.variables.push(name.unwrap_or_else(unnamed));
        }
        let body = body(self);
        params.iter().for_each(|_| self.variables.pop());
        let is_binding = matches!(
            node.kind(),
            SyntaxKind::LetItem | SyntaxKind::LetTerm | SyntaxKind::GroupBinding
        );
        let end = if is_binding { node.value().span() } else { node.span() };
        params.into_iter().enumerate().try_rfold(body?, |body, (n, (param, name, annotation))| {
            let start = if n == 0 && !is_binding { node.span() } else { param.span() };
            let span = Span { first: start.first, last: end.last };
            let name = name.unwrap_or_else(|| Name::new("arg"));
            let meta = Meta::at(span).named(Some(name)).with_detail(param.span());
            match annotation {
                Some(annotation) => Some(self.store.add_with(wrap(annotation, body), meta)),
                None => self.with_unknown_parameter(meta, body),
            }
        })
    }

    /// Lowers the parameters of `node` around `body`. `result` is the type that is written for that.
    fn function(
        &mut self,
        node: Node<'_>,
        body: Node<'_>,
        result: Option<Node<'_>>,
    ) -> Option<TermId> {
        let annotation = |cx: &mut Self, param: Node<'_>| match param.annotation() {
            Some(ty) => C::lower_annotation(cx, ty).map(Some),
            None if C::EXPLICIT && param.kind() == SyntaxKind::PatternParameter => {
                Some(cx.evident_type(param.last()))
            }
            None => Some(None),
        };
        let body = |cx: &mut Self| {
            let ty = result.map(|ty| C::lower_annotation(cx, ty));
            let value = match node.find(SyntaxKind::PatternParameter) {
                Some(_) => cx.under_patterns(&parameters_of(node).collect::<Vec<_>>(), 0, body),
                None => cx.term(body),
            };
            let Some((written, ty)) = result.zip(ty) else { return value };
            let Some(ty) = ty else {
                cx.lost_types += 1;
                return cx.of_unknown_type(value?, written.span());
            };
            Some(cx.ascribe(value?, ty, written.span()))
        };
        self.parameters(node, annotation, body, Term::Lam)
    }

    /// `body`, under `let pattern = parameter in` for each of `params` that is a pattern. `since` variables
    /// were bound after the last parameter.
    fn under_patterns(
        &mut self,
        params: &[Node<'_>],
        since: usize,
        body: Node<'_>,
    ) -> Option<TermId> {
        let Some(at) = params.iter().position(|it| it.kind() == SyntaxKind::PatternParameter)
        else {
            return self.term(body);
        };
        let (pattern, later, outer) =
            (params[at].last(), &params[at + 1..], self.variables.count());
        let shadowed: Vec<_> =
            later.iter().filter_map(|it| it.find(SyntaxKind::Name)).map(Node::name).collect();
        let span = pattern.span().to(body.span());
        let subject =
            self.add(pattern, Term::Var(retype_kernel::Index((later.len() + since) as u32)));
        let arm = self.arm(pattern, None, &shadowed, span, |cx| {
            cx.under_patterns(later, since + cx.variables.count() - outer, body)
        })?;
        Some(
            Form::Match(Match { subject, arms: vec![arm], is_let: true })
                .add_to(&mut self.store, Meta::at(span)),
        )
    }

    /// Lowers System F's `/\a b. e`, where `wrap` makes one abstraction.
    pub fn type_function(&mut self, node: Node<'_>, wrap: fn(TermId) -> C::Term) -> Option<TermId> {
        self.binders(node, Self::unbounded, Self::term, |cx, binder, (), body| {
            cx.own_binder(node, binder, wrap(body))
        })
    }

    /// Lowers System F's `e [T]`.
    pub fn type_application(&mut self, node: Node<'_>) -> Option<TermId> {
        let [term, ty] = node.parts();
        let (term, ty) = (self.term(term), self.ty(ty));
        let applied = C::apply_to_type(&mut self.store, term?, ty?)?;
        Some(self.add(node, Term::Own(applied)))
    }

    /// Adds `own`, written at `node`, which binds the variable that `binder` names.
    pub fn own_binder(&mut self, node: Node<'_>, binder: Node<'_>, own: C::Term) -> TermId {
        let meta = Meta::at(node.span()).named(Some(binder.name())).with_detail(binder.span());
        self.store.add_with(Term::Own(own), meta)
    }

    /// Lowers the value of `let rec? f parameters (: T)? = e`.
    pub fn binding(&mut self, node: Node<'_>) -> Option<TermId> {
        let value =
            self.in_own_scope(node, |cx| cx.function(node, node.value(), node.annotation()))?;
        let ty =
            node.annotation().filter(|_| C::EXPLICIT).and_then(|_| self.written_type(value, node));
        self.tie(node, value, ty)
    }

    /// `(term : ty)`, where `ty` is written at `annotation`.
    pub(super) fn ascribe(&mut self, term: TermId, ty: TypeId, annotation: Span) -> TermId {
        let term = self.typed_record(term, ty).unwrap_or(term);
        let meta = Meta::at(self.store.terms.span(term)).with_detail(annotation);
        self.store.add_with(Term::Ascribe(term, ty), meta)
    }

    /// Runs `f` with the name of the binding `node` in scope, if the binding is recursive.
    pub fn in_own_scope<R>(&mut self, node: Node<'_>, f: impl FnOnce(&mut Self) -> R) -> R {
        if node.find(SyntaxKind::Rec).is_some() {
            self.with_variable(node.name(), f)
        } else {
            f(self)
        }
    }

    /// `fix (fun (f : ty) -> value)` if the binding `node` is recursive, or else `value`.
    fn tie(&mut self, node: Node<'_>, value: TermId, ty: Option<TypeId>) -> Option<TermId> {
        let Some(rec) = node.find(SyntaxKind::Rec) else { return Some(value) };
        let name = node.find(SyntaxKind::Name)?.span();
        let meta = Meta::at(rec.span().to(node.value().span()));
        let step = self
            .store
            .add_with(Term::Lam(ty, value), meta.named(Some(node.name())).with_detail(name));
        let mut fix = self.constant(Constant::Fix, rec.span())?;
        if ty.is_none() && C::EXPLICIT {
            return self.missing_recursive_type(name);
        }
        if let Some(applied) = ty.and_then(|ty| C::apply_to_type(&mut self.store, fix, ty)) {
            fix = self.add(rec, Term::Own(applied));
        }
        Some(self.store.add_with(Term::App(fix, step), meta))
    }

    /// Reports that the recursive definition at `name` has no type, unless it may have one with an error.
    pub(super) fn missing_recursive_type<T>(&mut self, name: Span) -> Option<T> {
        (self.lost_types == 0).then_some(())?;
        self.missing_type(name, "each parameter and result of a `let rec`")
    }

    /// The type of `fun (x : S) … -> (e : T)`, if all the parameters of `node` are annotated.
    pub(super) fn written_type(&mut self, mut term: TermId, node: Node<'_>) -> Option<TypeId> {
        let mut domains = Vec::new();
        for _ in parameters_of(node) {
            let Term::Lam(ty, body) = self.store.terms[term] else { return None };
            domains.push(ty?);
            term = body;
        }
        let Term::Ascribe(_, result) = self.store.terms[term] else { return None };
        Some(
            domains
                .into_iter()
                .rfold(result, |to, from| self.store.types.add(Type::Arrow(from, to))),
        )
    }
}

fn parameters_of(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.nodes()
        .filter(|it| matches!(it.kind(), SyntaxKind::Parameter | SyntaxKind::PatternParameter))
}
