//! One walk over a term, which sketches the type of each subterm and decides the annotations.
//!
//! The body of a function waits until all around the function has been seen. Its parameters are
//! annotated just before, so their context decides their types and their own uses do not.

mod data;

use std::collections::VecDeque;

use retype_kernel::data::Form;
use retype_kernel::{
    Body, Builtin, Constant, Environment, Limits, Standalone, Symbol, Term, TermId, Terms, TypeId,
    Types, grow,
};
use retype_mlf_graph::MlfType;
use rustc_hash::{FxHashMap, FxHashSet};

use super::binders;
use super::sketch::{Head, Sketch, Sketches};
use crate::{Mlf, MlfTerm, Variant};

/// What is known of a local variable.
#[derive(Clone, Copy)]
enum Binding {
    /// All uses share the sketch.
    Shared(Sketch),
    /// Each use copies all of the sketch that is not older than `oldest`.
    General { ty: Sketch, oldest: Sketch },
}

/// `fun x y -> body`, whose body has not been looked at.
struct Waiting {
    /// The `fun` of each parameter that may be given an annotation, with its type.
    parameters: Vec<(TermId, Sketch)>,
    body: TermId,
    result: Sketch,
    has_yielded: bool,
}

pub(super) struct Look<'a, V: Variant> {
    terms: &'a Terms<MlfTerm>,
    env: &'a dyn Environment<Mlf<V>>,
    sketches: Sketches,
    /// The type of the whole term.
    whole: Sketch,
    /// By the position of a variable.
    binders: Vec<Option<TermId>>,
    /// By binder.
    bindings: FxHashMap<TermId, Binding>,
    imported: FxHashMap<Symbol, TypeId>,
    /// The `fun` in each `fix (fun f -> …)` that stands for a `let rec`. Its `f` is no parameter.
    recursions: FxHashSet<TermId>,
    waiting: VecDeque<Waiting>,
    annotations: FxHashMap<TermId, TypeId>,
}

impl<'a, V: Variant> Look<'a, V> {
    /// Looks at all of `body`.
    #[inline(never)]
    pub(super) fn at(
        body: &'a Body<Mlf<V>>,
        env: &'a dyn Environment<Mlf<V>>,
        limits: Limits,
    ) -> Self {
        let mut sketches = Sketches::new(body.to_store().types, limits);
        let mut this = Self {
            terms: body.terms(),
            env,
            whole: sketches.unknown(),
            sketches,
            binders: binders::of_variables(body),
            bindings: FxHashMap::default(),
            imported: FxHashMap::default(),
            recursions: FxHashSet::default(),
            waiting: VecDeque::new(),
            annotations: FxHashMap::default(),
        };
        this.completely(|this| this.term(body.root(), this.whole));
        this
    }

    /// The annotation of each `fun` and each variable in a pattern that gets one. They are in an
    /// extension of the term's own types.
    pub(super) fn annotations(self) -> (Types<MlfType>, FxHashMap<TermId, TypeId>) {
        (self.sketches.types, self.annotations)
    }

    /// An annotation with the polymorphism that the type of the whole term is known to have.
    pub(super) fn polymorphism(mut self) -> Option<Standalone<MlfType>> {
        let ty = self.sketches.annotation(self.whole)?;
        Some(self.sketches.types.export(ty))
    }

    /// Runs `start`, and then looks at the bodies of all the functions that it met.
    fn completely(&mut self, start: impl FnOnce(&mut Self)) {
        let outer = std::mem::take(&mut self.waiting);
        start(self);
        while let Some(function) = self.waiting.pop_front() {
            // The body of another argument may yet tell, as in `compose (fun x -> …) (fun n -> ids) 1`.
            let mut types = function.parameters.iter().map(|parameter| parameter.1);
            if !function.has_yielded && types.any(|it| self.sketches.is_unknown(it)) {
                self.waiting.push_back(Waiting { has_yielded: true, ..function });
                continue;
            }
            function.parameters.iter().for_each(|&(term, ty)| self.annotate(term, ty));
            self.term(function.body, function.result);
        }
        self.waiting = outer;
    }

    fn annotate(&mut self, term: TermId, ty: Sketch) {
        self.annotations.extend(self.sketches.annotation(ty).map(|ty| (term, ty)));
    }

    /// The type of `term`, which has no context.
    fn alone(&mut self, term: TermId) -> Sketch {
        let ty = self.sketches.unknown();
        self.completely(|this| this.term(term, ty));
        ty
    }

    /// Looks at `term`, which stands where a term of the type `expected` is wanted.
    fn term(&mut self, term: TermId, expected: Sketch) {
        if let Some(found) = grow(|| self.form(term, expected)) {
            self.sketches.flow(found, expected);
        }
    }

    /// The type of `term`, unless that is unknown or `expected` has been passed on to its parts.
    fn form(&mut self, term: TermId, expected: Sketch) -> Option<Sketch> {
        Some(match self.terms[term] {
            Term::Var(_) => match *self.bindings.get(&self.binders[term.position()]?)? {
                Binding::Shared(ty) => ty,
                Binding::General { ty, oldest } => self.sketches.copy(ty, oldest),
            },
            Term::Global(symbol) => self.global(symbol)?,
            Term::Constant(constant) if constant.is_marker() => return None,
            Term::Constant(constant) => {
                let ty = constant.ty::<Mlf<V>>(&mut self.sketches.types);
                self.sketches.written(ty)
            }
            Term::Literal(ref literal) => self.builtin(literal.ty(), &[]),
            Term::Lam(..) => {
                self.function(term, expected);
                return None;
            }
            Term::App(..) if Form::is_at(self.terms, term) => {
                return self.data(Form::of(self.terms, term)?, expected);
            }
            Term::App(function, arg) => {
                if self.terms[function] == Term::Global(Constant::Fix.symbol())
                    && self.terms.span(arg) == self.terms.span(term)
                {
                    self.recursions.insert(arg);
                }
                let [param, result] = [(); 2].map(|()| self.sketches.unknown());
                let arrow = self.sketches.add(Head::Arrow, &[param, result]);
                self.term(function, arrow);
                self.term(arg, param);
                result
            }
            Term::Let(value, body) => {
                let ty = self.alone(value);
                self.bindings.insert(term, Binding::General { ty, oldest: ty });
                self.term(body, expected);
                return None;
            }
            Term::Pair(left, right) => {
                let parts = [(); 2].map(|()| self.sketches.unknown());
                self.term(left, parts[0]);
                self.term(right, parts[1]);
                self.sketches.add(Head::Pair, &parts)
            }
            Term::If(test, yes, no) => {
                self.operand(test, Builtin::Bool);
                self.term(yes, expected);
                self.term(no, expected);
                return None;
            }
            Term::Binary(op, left, right) => {
                self.operand(left, Builtin::Int);
                self.operand(right, Builtin::Int);
                self.builtin(op.result(), &[])
            }
            Term::Ascribe(inner, ty) => {
                let ty = self.sketches.written(ty);
                self.term(inner, ty);
                ty
            }
            Term::Own(MlfTerm::Signature(signature)) => {
                let ty = self.sketches.written(signature.ty);
                self.bindings.insert(term, Binding::Shared(ty));
                self.term(signature.value, ty);
                ty
            }
            Term::Own(MlfTerm::List(ref elements)) => {
                let element = self.sketches.unknown();
                elements.iter().for_each(|&it| self.term(it, element));
                self.builtin(Builtin::List, &[element])
            }
        })
    }

    /// Looks at what `fun x y -> (body : T)` states, and lets its body wait.
    fn function(&mut self, mut term: TermId, mut expected: Sketch) {
        let mut parameters = Vec::new();
        while let Term::Lam(written, body) = self.terms[term] {
            let (param, result) = (self.written_or_unknown(written), self.sketches.unknown());
            let arrow = self.sketches.add(Head::Arrow, &[param, result]);
            self.sketches.flow(arrow, expected);
            self.bindings.insert(term, Binding::Shared(param));
            if written.is_none() && !self.recursions.contains(&term) {
                parameters.push((term, param));
            }
            (term, expected) = (body, result);
        }
        if let Term::Ascribe(_, declared) = self.terms[term] {
            let declared = self.sketches.written(declared);
            self.sketches.flow(declared, expected);
        }
        self.waiting.push_back(Waiting {
            parameters,
            body: term,
            result: expected,
            has_yielded: false,
        });
    }

    fn written_or_unknown(&mut self, ty: Option<TypeId>) -> Sketch {
        match ty {
            Some(ty) => self.sketches.written(ty),
            None => self.sketches.unknown(),
        }
    }

    fn operand(&mut self, term: TermId, ty: Builtin) {
        let expected = self.builtin(ty, &[]);
        self.term(term, expected);
    }

    fn builtin(&mut self, builtin: Builtin, args: &[Sketch]) -> Sketch {
        self.sketches.add(Head::Con(builtin.symbol()), args)
    }

    /// The type of an item, unless it is rejected.
    fn global(&mut self, symbol: Symbol) -> Option<Sketch> {
        let signature = self.env.signature(symbol)?;
        let types = &mut self.sketches.types;
        let ty = *self.imported.entry(symbol).or_insert_with(|| types.import(signature));
        Some(self.sketches.written(ty))
    }
}
