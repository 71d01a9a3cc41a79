//! Erasure, given what each own form of a calculus erases to.

use retype_kernel::data::Form;
use retype_kernel::{
    Binders, Body, Children, Constant, Index, Language, Level, Meta, Store, Term, TermId, Terms,
    TypeId, grow,
};

use crate::Lambda;

/// What is left of an own form.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Erased<'a> {
    /// One of its subterms.
    Subterm(TermId),
    /// The body of a binder whose variable is erased with it.
    Body(TermId),
    /// `fix (fun f -> body)`, for a form that binds `f` in `body`.
    Recursive(TermId),
    /// A list of its subterms.
    List(&'a [TermId]),
    /// Nothing: it is an instantiation or a coercion, which no well-typed term has as a term.
    Nothing,
}

/// A calculus whose terms erase to untyped ones.
pub trait Erase: Language {
    /// What is left of `own`.
    fn erase(own: &Self::Term) -> Erased<'_>;
}

impl Erase for Lambda {
    fn erase(own: &Self::Term) -> Erased<'_> {
        match *own {}
    }
}

/// The erasure of `body`. That of an ill-sorted term has a variable out of scope.
#[inline(never)]
pub fn erase<L: Erase>(body: &Body<L>) -> Body<Lambda> {
    let mut eraser = Eraser::<L> {
        source: body.terms(),
        target: Store::default(),
        variables: Vec::new(),
        depth: 0,
    };
    let root = eraser.erase(body.root());
    eraser.target.export(root)
}

/// The constant `cons`, named so that it is printed as `::`.
pub(crate) fn cons_sign(store: &mut Store<Lambda>, meta: Meta) -> TermId {
    store
        .add_with(Term::Constant(Constant::Cons), meta.named(Some(Constant::Prepend.symbol().name)))
}

struct Eraser<'a, L: Erase> {
    source: &'a Terms<L::Term>,
    target: Store<Lambda>,
    /// Where each source variable is in the target, unless it is erased.
    variables: Vec<Option<Level>>,
    depth: usize,
}

impl<L: Erase> Eraser<'_, L> {
    fn erase(&mut self, term: TermId) -> TermId {
        let source = self.source;
        if let Some(Form::Prepend(head, tail)) = Form::of(source, term) {
            return grow(|| self.prepend(source.meta(term), head, tail));
        }
        let image = match grow(|| source[term].map_common(self)) {
            Ok(Term::Var(index)) => Term::Var(self.index(*index.of(&self.variables))),
            Ok(Term::Lam(_, body)) => Term::Lam(None, body),
            Ok(Term::Ascribe(inner, _)) => return inner,
            Ok(common) => common,
            Err(own) => return grow(|| self.own(term, own)),
        };
        self.target.add_with(image, source.meta(term))
    }

    /// Without types, `head :: tail` needs no form of its own.
    fn prepend(&mut self, meta: Meta, head: TermId, tail: TermId) -> TermId {
        let (cons, head) = (cons_sign(&mut self.target, Meta::at(meta.detail)), self.erase(head));
        let (partial, tail) = (self.target.add_with(Term::App(cons, head), meta), self.erase(tail));
        self.target.add_with(Term::App(partial, tail), meta)
    }

    fn own(&mut self, term: TermId, own: &L::Term) -> TermId {
        match L::erase(own) {
            Erased::Subterm(inner) => self.erase(inner),
            Erased::Body(body) => self.under(None, body),
            Erased::Recursive(body) => {
                let body = Children::term(self, body, Binders::TERM);
                let step = self.target.add_with(Term::Lam(None, body), self.source.meta(term));
                let fix = self.target.add(Term::Global(Constant::Fix.symbol()));
                self.target.add(Term::App(fix, step))
            }
            Erased::Nothing => self.target.add(Term::Var(self.index(None))),
            Erased::List(elements) => {
                let nil = self.target.add(Term::Global(Constant::Nil.symbol()));
                let cons = self.target.add(Term::Global(Constant::Cons.symbol()));
                elements.iter().rfold(nil, |tail, &head| {
                    let head = self.erase(head);
                    let partial = self.target.add(Term::App(cons, head));
                    self.target.add(Term::App(partial, tail))
                })
            }
        }
    }

    fn index(&self, level: Option<Level>) -> Index {
        level.map_or(Index(self.depth as u32), |level| level.index(self.depth))
    }

    fn under(&mut self, variable: Option<Level>, body: TermId) -> TermId {
        let kept = usize::from(variable.is_some());
        self.variables.push(variable);
        self.depth += kept;
        let body = self.erase(body);
        self.depth -= kept;
        self.variables.pop();
        body
    }
}

impl<L: Erase> Children for Eraser<'_, L> {
    fn term(&mut self, term: TermId, bound: Binders) -> TermId {
        if bound.terms == 0 {
            self.erase(term)
        } else {
            self.under(Some(Level(self.depth as u32)), term)
        }
    }

    /// The forms that hold a type drop it as soon as they are mapped.
    fn ty(&mut self, ty: TypeId, _: u32) -> TypeId {
        ty
    }
}
