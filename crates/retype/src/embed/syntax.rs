//! Terms and types with names, as a front end builds them.

use std::ops::Range;

use retype_kernel::{Literal, Name, Operator, grow};
use retype_mlf_graph::Flag;

/// A form with its children. Cloning and dropping one are safe at any depth.
#[derive(Debug)]
pub(super) struct Tree<F: Clone> {
    pub(super) form: F,
    pub(super) children: Vec<Self>,
}

impl<F: Clone> Clone for Tree<F> {
    fn clone(&self) -> Self {
        Self { form: self.form.clone(), children: grow(|| self.children.clone()) }
    }
}

impl<F: Clone> Drop for Tree<F> {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.children);
        while let Some(mut next) = pending.pop() {
            pending.append(&mut next.children);
        }
    }
}

/// An eMLF type.
#[derive(Clone, Debug)]
pub struct Type(pub(super) Tree<TypeForm>);

#[derive(Clone, Copy, Debug)]
pub(super) enum TypeForm {
    Var(Name),
    Con(Name),
    Arrow,
    Pair,
    Bottom,
    Forall(Name, Flag),
}

impl Type {
    fn new(form: TypeForm, children: impl IntoIterator<Item = Self>) -> Self {
        Self(Tree { form, children: children.into_iter().map(|child| child.0).collect() })
    }

    /// A type variable. In an annotation, a free one is an unknown of the whole definition.
    pub fn var(name: &str) -> Self {
        Self::new(TypeForm::Var(Name::new(name)), [])
    }

    /// A declared constructor, or `Int`, `Bool`, `String` or `List`, with all its arguments.
    pub fn con(name: &str, args: impl IntoIterator<Item = Self>) -> Self {
        Self::new(TypeForm::Con(Name::new(name)), args)
    }

    /// `from -> to`
    pub fn arrow(from: Self, to: Self) -> Self {
        Self::new(TypeForm::Arrow, [from, to])
    }

    /// `left * right`
    pub fn pair(left: Self, right: Self) -> Self {
        Self::new(TypeForm::Pair, [left, right])
    }

    /// `bot`
    pub fn bottom() -> Self {
        Self::new(TypeForm::Bottom, [])
    }

    /// `forall name. body`
    pub fn forall(name: &str, body: Self) -> Self {
        Self::bounded(name, Flag::Flexible, Self::bottom(), body)
    }

    /// `forall (name >= bound). body`, or with `=`.
    pub fn bounded(name: &str, flag: Flag, bound: Self, body: Self) -> Self {
        Self::new(TypeForm::Forall(Name::new(name), flag), [bound, body])
    }
}

/// An eMLF term.
#[derive(Clone, Debug)]
pub struct Expr(pub(super) Tree<Form>);

#[derive(Clone, Debug)]
pub(super) enum Form {
    Var(Name),
    Literal(Literal),
    Fun(Name, Option<Type>),
    Apply,
    Let(Name),
    Fix,
    Pair,
    If,
    Binary(Operator),
    Annotate(Type),
    At(Range<usize>),
}

impl Expr {
    fn new<const N: usize>(form: Form, children: [Self; N]) -> Self {
        Self(Tree { form, children: children.map(|child| child.0).into() })
    }

    /// A parameter, a local definition, an item or a constant of the prelude.
    pub fn var(name: &str) -> Self {
        Self::new(Form::Var(Name::new(name)), [])
    }

    /// A number.
    pub fn int(value: i64) -> Self {
        Self::new(Form::Literal(Literal::Int(value)), [])
    }

    /// `true` or `false`.
    pub fn bool(value: bool) -> Self {
        Self::new(Form::Literal(Literal::Bool(value)), [])
    }

    /// A string.
    pub fn string(value: &str) -> Self {
        Self::new(Form::Literal(Literal::String(value.into())), [])
    }

    /// `fun name -> body`
    pub fn fun(name: &str, body: Self) -> Self {
        Self::new(Form::Fun(Name::new(name), None), [body])
    }

    /// `fun (name : ty) -> body`, which a parameter needs if it is used at several types.
    pub fn typed_fun(name: &str, ty: Type, body: Self) -> Self {
        Self::new(Form::Fun(Name::new(name), Some(ty)), [body])
    }

    /// `function arg`
    pub fn apply(function: Self, arg: Self) -> Self {
        Self::new(Form::Apply, [function, arg])
    }

    /// `let name = value in body`
    pub fn let_in(name: &str, value: Self, body: Self) -> Self {
        Self::new(Form::Let(Name::new(name)), [value, body])
    }

    /// `value`, in which `name` is that value itself.
    pub fn recursive(name: &str, value: Self) -> Self {
        Self::apply(Self::new(Form::Fix, []), Self::fun(name, value))
    }

    /// `(left, right)`
    pub fn pair(left: Self, right: Self) -> Self {
        Self::new(Form::Pair, [left, right])
    }

    /// `if test then yes else no`
    pub fn if_else(test: Self, yes: Self, no: Self) -> Self {
        Self::new(Form::If, [test, yes, no])
    }

    /// `left + right` and the like.
    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::new(Form::Binary(operator), [left, right])
    }

    /// `(self : ty)`
    #[must_use]
    pub fn annotate(self, ty: Type) -> Self {
        Self::new(Form::Annotate(ty), [self])
    }

    /// The same term, whose errors are reported at `place`. Its unit is yours to choose.
    #[must_use]
    pub fn at(self, place: Range<usize>) -> Self {
        Self::new(Form::At(place), [self])
    }
}
