//! The calculus itself: the common language with no type and no form of its own.

use retype_db::{Calculus, Lowerer, Mode};
use retype_kernel::check::Checked;
use retype_kernel::print::{Doc, Print, Printer, TermPrec, TypePrec};
use retype_kernel::reduce::{Reduce, Rule};
use retype_kernel::{
    Binders, Body, Code, Constant, Diagnostic, Environment, Language, Name, NoForm, Span,
    Standalone, Store, Term, TermId, TypeId, Types,
};
use retype_syntax::{Node, Notation, SyntaxKind};

/// The untyped λ-calculus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lambda;

impl Language for Lambda {
    type Type = NoForm;
    type Term = NoForm;

    const TITLE: &'static str = "the untyped λ-calculus";

    fn forall(types: &mut Types<NoForm>, _: Option<Name>, _: TypeId) -> TypeId {
        types.untyped()
    }
}

impl Print for Lambda {
    const TYPED: bool = false;
    const LISTS: bool = true;

    fn ty<'a>(_: &mut Printer<'a, Self>, _: TypeId, own: NoForm) -> (Doc<'a>, TypePrec) {
        match own {}
    }

    fn term<'a>(_: &mut Printer<'a, Self>, _: TermId, own: &NoForm) -> (Doc<'a>, TermPrec) {
        match *own {}
    }
}

impl Reduce for Lambda {
    fn contract(_: &mut Store<Self>, _: TermId, own: &NoForm) -> Option<(Rule, TermId)> {
        match *own {}
    }

    fn instantiated(own: &NoForm) -> Option<TermId> {
        match *own {}
    }
}

impl Calculus for Lambda {
    const NAME: &'static str = "lam";
    const NOTATION: Notation = Notation::Lists;
    const EXPLICIT: bool = false;

    /// Being well scoped is all that is asked of an untyped term.
    fn check(body: &Body<Self>, _: &dyn Environment<Self>, _: Mode) -> Checked<NoForm> {
        if body.terms().free(body.root()) == Binders::NONE {
            return Checked { ty: Some(Standalone::build(Types::untyped)), errors: Vec::new() };
        }
        let error = Diagnostic::new(Code::UnknownName, Span::ITEM, "a variable is out of scope");
        Checked { ty: None, errors: vec![error] }
    }

    fn lower_term(cx: &mut Lowerer<'_, Self>, node: Node<'_>) -> Option<TermId> {
        if node.kind() != SyntaxKind::ListTerm {
            return cx.foreign(node);
        }
        let elements = cx.terms(node)?;
        let nil = cx.constant(Constant::Nil, node.span())?;
        elements.into_iter().try_rfold(nil, |tail, head| {
            let cons = cx.constant(Constant::Cons, node.span())?;
            let partial = cx.add(node, Term::App(cons, head));
            Some(cx.add(node, Term::App(partial, tail)))
        })
    }
}
