//! From named terms and types to the arenas that inference takes.

use std::ops::Range;

use retype_db::Variables;
use retype_emlf::Emlf;
use retype_kernel::{
    Body, Builtin, Code, Constant, Definition, Diagnostic, Meta, Name, Namespace, Span, Standalone,
    Store, Symbol, Term, TermId, Type, TypeId, grow,
};
use retype_mlf_graph::MlfType;
use retype_translate::Detached;
use rustc_hash::FxHashMap;

use super::syntax::{Form, Tree, TypeForm};
use super::{Error, Expr, Program};

pub(super) struct Lowerer<'a> {
    program: &'a Program,
    store: Store<Emlf>,
    variables: Variables,
    type_variables: Variables,
    allows_unknowns: bool,
    used: FxHashMap<Symbol, &'a Detached>,
    /// Each term counts as a token, and this is where the caller has that.
    places: Vec<Option<Range<usize>>>,
    place: Option<Range<usize>>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let (store, variables, type_variables, used, place) = Default::default();
        // The first two tokens of an item are its keyword and its name.
        Self {
            program,
            store,
            variables,
            type_variables,
            allows_unknowns: false,
            used,
            places: vec![None; 2],
            place,
        }
    }

    pub(super) fn assumption(mut self, ty: &super::Type) -> Result<Standalone<MlfType>, Error> {
        self.ty(&ty.0).map(|ty| self.store.types.export(ty))
    }

    /// The term, and the items that it mentions.
    pub(super) fn definition(
        &mut self,
        value: &Expr,
    ) -> Result<(Body<Emlf>, Vec<&'a Detached>), Error> {
        self.allows_unknowns = true;
        let root = self.term(&value.0)?;
        Ok((self.store.export(root), self.used.values().copied().collect()))
    }

    pub(super) fn error(&self, error: &Diagnostic) -> Error {
        let place = self.places.get(error.primary.span.first as usize).cloned().flatten();
        Error {
            code: error.code,
            message: error.message.clone(),
            place,
            notes: error.notes.clone(),
        }
    }

    fn reject<T>(&self, code: Code, message: String) -> Result<T, Error> {
        Err(Error { code, message, place: self.place.clone(), notes: Vec::new() })
    }

    fn term(&mut self, tree: &Tree<Form>) -> Result<TermId, Error> {
        let first = self.places.len() as u32;
        self.places.push(self.place.clone());
        let child = |cx: &mut Self, n: usize| grow(|| cx.term(&tree.children[n]));
        let (mut name, under) = (None, |cx: &mut Self, bound: Name, n: usize| {
            cx.variables.push(bound);
            let body = child(cx, n);
            cx.variables.pop();
            body
        });
        let form = match tree.form {
            Form::At(ref place) => {
                let outer = self.place.replace(place.clone());
                let inner = child(self, 0);
                self.place = outer;
                return inner;
            }
            Form::Var(name) => self.variable(name)?,
            Form::Fix => self.global(&self.program.items[Constant::Fix as usize]),
            Form::Literal(ref literal) => Term::Literal(literal.clone()),
            Form::Fun(param, ref ty) => {
                name = Some(param);
                Term::Lam(ty.as_ref().map(|ty| self.ty(&ty.0)).transpose()?, under(self, param, 0)?)
            }
            Form::Let(bound) => {
                name = Some(bound);
                Term::Let(child(self, 0)?, under(self, bound, 1)?)
            }
            Form::Apply => Term::App(child(self, 0)?, child(self, 1)?),
            Form::Pair => Term::Pair(child(self, 0)?, child(self, 1)?),
            Form::If => Term::If(child(self, 0)?, child(self, 1)?, child(self, 2)?),
            Form::Binary(operator) => Term::Binary(operator, child(self, 0)?, child(self, 1)?),
            Form::Annotate(ref ty) => Term::Ascribe(child(self, 0)?, self.ty(&ty.0)?),
        };
        let span = Span { first, last: self.places.len() as u32 - 1 };
        Ok(self.store.add_with(form, Meta::at(span).named(name).with_detail(Span::token(first))))
    }

    fn variable(&mut self, name: Name) -> Result<Term<retype_mlf::MlfTerm>, Error> {
        if let Some(index) = self.variables.index(name) {
            return Ok(Term::Var(index));
        }
        match self.program.find(Namespace::Term, name) {
            Some(item) => Ok(self.global(item)),
            None => self.reject(Code::UnknownName, format!("unknown name `{name}`")),
        }
    }

    fn global(&mut self, item: &'a Detached) -> Term<retype_mlf::MlfTerm> {
        self.used.insert(item.symbol, item);
        Term::Global(item.symbol)
    }

    fn ty(&mut self, tree: &Tree<TypeForm>) -> Result<TypeId, Error> {
        let child = |cx: &mut Self, n: usize| grow(|| cx.ty(&tree.children[n]));
        let form = match tree.form {
            TypeForm::Var(name) => match self.type_variables.index(name) {
                Some(index) => Type::Var(index),
                None if self.allows_unknowns => Type::Own(MlfType::Unknown(name)),
                None => {
                    return self
                        .reject(Code::UnknownType, format!("unknown type variable `{name}`"));
                }
            },
            TypeForm::Con(name) => {
                let symbol = self.constructor(name, tree.children.len())?;
                Type::Con(
                    symbol,
                    (0..tree.children.len()).map(|n| child(self, n)).collect::<Result<_, _>>()?,
                )
            }
            TypeForm::Arrow => Type::Arrow(child(self, 0)?, child(self, 1)?),
            TypeForm::Pair => Type::Pair(child(self, 0)?, child(self, 1)?),
            TypeForm::Bottom => Type::Own(MlfType::Bottom),
            TypeForm::Forall(name, flag) => {
                let bound = child(self, 0)?;
                self.type_variables.push(name);
                let body = child(self, 1)?;
                self.type_variables.pop();
                return Ok(self.store.types.binder(MlfType::Forall(flag, bound, body), Some(name)));
            }
        };
        Ok(self.store.types.add(form))
    }

    fn constructor(&self, name: Name, args: usize) -> Result<Symbol, Error> {
        let declared = self.program.find(Namespace::Type, name).and_then(|item| {
            let Definition::Type { params, .. } = item.definition.definition::<Emlf>() else {
                return None;
            };
            Some((item.symbol, params.len()))
        });
        let builtin =
            || Builtin::ALL.iter().map(|it| (it.symbol(), it.arity())).find(|it| it.0.name == name);
        match declared.or_else(builtin) {
            Some((symbol, arity)) if arity == args => Ok(symbol),
            Some((_, arity)) => {
                self.reject(Code::Arity, format!("`{name}` has arity {arity}, and not {args}"))
            }
            None => self.reject(Code::UnknownType, format!("unknown type `{name}`")),
        }
    }
}
