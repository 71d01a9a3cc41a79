//! Terms, the evidence that proofs are, and what coercions do to a term.

use retype_constraints::types::{Binder, Sequent, components, fact};
use retype_constraints::{CTerm, CType, Instance, Proof, Side, Typing};
use retype_fcc::Blocking;
use retype_kernel::data::{Form, Pattern, Record, hidden_binders};
use retype_kernel::{
    Binders, Body, Children, Constant, Diagnostic, Level, Meta, Name, Term, TermId, Type, TypeId,
    grow,
};
use retype_system_f::{FTerm, SystemF};
use rustc_hash::FxHashSet;

use super::{Abstraction, Scope};
use crate::edge::outside;
use crate::shared::f_encodings::{forgotten, function, projections};

pub(super) fn translate(typing: &Typing<Blocking>) -> Result<Body<SystemF>, Diagnostic> {
    let mut cx = Cx {
        typing,
        scope: Scope::new(typing.types.clone()),
        variables: Vec::new(),
        hidden: hidden_binders(typing.body.terms()),
        is_outside: false,
    };
    let root = cx.term(typing.body.root());
    if cx.is_outside {
        return Err(outside("moving a quantifier into a sum has no counterpart in System F"));
    }
    Ok(cx.scope.store.export(root))
}

struct Cx<'a> {
    typing: &'a Typing<Blocking>,
    scope: Scope,
    /// Where each term variable and hypothesis is in the target.
    variables: Vec<Level>,
    /// The type abstractions that bind the hidden types of arms.
    hidden: FxHashSet<TermId>,
    is_outside: bool,
}

impl Children for Cx<'_> {
    fn term(&mut self, term: TermId, bound: Binders) -> TermId {
        if bound.terms == 0 { Cx::term(self, term) } else { self.under_binder(term) }
    }

    fn ty(&mut self, ty: TypeId, _: u32) -> TypeId {
        self.scope.ty(ty)
    }
}

impl Cx<'_> {
    fn add(&mut self, term: Term<FTerm>) -> TermId {
        self.scope.store.add(term)
    }

    fn variable(&mut self, level: Level) -> TermId {
        self.add(Term::Var(level.index(self.scope.depth as usize)))
    }

    fn under_new_binder(&mut self, f: impl FnOnce(&mut Self, Level) -> TermId) -> TermId {
        self.scope.depth += 1;
        let body = f(self, Level(self.scope.depth - 1));
        self.scope.depth -= 1;
        body
    }

    fn under_binder(&mut self, body: TermId) -> TermId {
        self.under_new_binder(|cx, level| {
            cx.variables.push(level);
            let body = cx.term(body);
            cx.variables.pop();
            body
        })
    }

    /// `fun (x : ty) -> f(x)`, for a type of the source.
    fn function(&mut self, ty: TypeId, f: impl FnOnce(&mut Self, Level) -> TermId) -> TermId {
        let (ty, body) = (self.scope.ty(ty), self.under_new_binder(f));
        function(&mut self.scope.store, "x", ty, body)
    }

    /// `let y = term in f(y)`, unless `term` is a variable already.
    fn shared(&mut self, term: TermId, f: impl FnOnce(&mut Self, Level) -> TermId) -> TermId {
        if let Term::Var(index) = self.scope.store.terms[term] {
            return f(self, index.level(self.scope.depth as usize));
        }
        let body = self.under_new_binder(f);
        self.scope
            .store
            .add_with(Term::Let(term, body), Meta::default().named(Some(Name::new("y"))))
    }

    /// What `f` gives, abstracted over the types and the evidence of `binders`.
    fn closed(&mut self, binders: &[Binder], f: impl FnOnce(&mut Self) -> TermId) -> TermId {
        let abstractions: Vec<_> = binders.iter().map(|&binder| self.scope.enter(binder)).collect();
        let body = f(self);
        abstractions.into_iter().rfold(body, |body, Abstraction { names, evidence }| {
            self.scope.leave();
            let store = &mut self.scope.store;
            let body = evidence.map_or(body, |ty| function(store, "ev", ty, body));
            names.into_iter().rfold(body, |body, name| store.binder(FTerm::TypeLam(body), name))
        })
    }

    /// What `f` gives, as the body of a term whose type in the source is `quantified`.
    fn abstracted(&mut self, quantified: TypeId, f: impl FnOnce(&mut Self) -> TermId) -> TermId {
        let delay = self.scope.delay(quantified);
        self.closed(&[self.binder(quantified)], |cx| match delay {
            Some(unit) => {
                let body = cx.under_new_binder(|cx, _| f(cx));
                function(&mut cx.scope.store, "u", unit, body)
            }
            None => f(cx),
        })
    }

    /// `instance`, which is one of the type `quantified`, without the [delay](Scope::delay) of that.
    fn resumed(&mut self, instance: TermId, quantified: TypeId) -> TermId {
        if self.scope.delay(quantified).is_none() {
            return instance;
        }
        let call = Term::App(instance, self.unit());
        self.add(call)
    }

    /// The variable at `level`, of the type `pi` under some binders, unblocked as `opening` says.
    fn unblocked(&mut self, level: Level, pi: TypeId, opening: TermId) -> TermId {
        let blocked = self.variable(level);
        let instance = self.coerced(opening, blocked);
        let binders = Sequent::of(&self.scope.source, self.parts(self.type_of(opening))[1]).binders;
        if binders.is_empty() || self.scope.delay(pi).is_none() {
            return self.resumed(instance, pi);
        }
        self.shared(instance, |cx, instance| {
            cx.closed(&binders, |cx| {
                let opened = cx.opened(instance, binders.len());
                cx.resumed(opened, pi)
            })
        })
    }

    /// The variable at `level`, applied to what the last `count` binders bind.
    fn opened(&mut self, level: Level, count: usize) -> TermId {
        let mut term = self.variable(level);
        for at in self.scope.bound.len() - count..self.scope.bound.len() {
            for variable in self.scope.bound[at].variables.clone() {
                let instance = FTerm::TypeApp(term, self.scope.variable(variable));
                term = self.add(Term::Own(instance));
            }
            if let Some(evidence) = self.scope.bound[at].evidence {
                let call = Term::App(term, self.variable(evidence));
                term = self.add(call);
            }
        }
        term
    }

    /// `term`, whose type in the source is `quantified`, applied to `instance`.
    fn instantiated(&mut self, mut term: TermId, quantified: TypeId, instance: Instance) -> TermId {
        let kind = self.binder(quantified).1;
        for part in components(&mut self.scope.source, kind, instance.ty) {
            let applied = FTerm::TypeApp(term, self.scope.ty(part));
            term = self.add(Term::Own(applied));
        }
        if fact(&mut self.scope.source, kind).is_none() {
            return term;
        }
        let call = Term::App(term, self.term(instance.proof));
        self.add(call)
    }

    fn binder(&self, quantified: TypeId) -> Binder {
        (self.scope.source.hints(quantified).binder, self.scope.source[quantified].split().1[0].0)
    }

    fn type_of(&self, id: TermId) -> TypeId {
        self.typing.of(id).expect("the checker has given every part a type")
    }

    /// The two parts of a type of the source.
    fn parts(&self, ty: TypeId) -> [TypeId; 2] {
        let parts = self.scope.source[ty].split().1;
        [parts[0].0, parts[1].0]
    }

    fn unit(&mut self) -> TermId {
        let store = &mut self.scope.store;
        let (ty, body) = (store.types.var(0), store.var(0));
        let identity = function(store, "x", ty, body);
        store.own(FTerm::TypeLam(identity))
    }

    /// `Λr. λleft. λright. side value`, at the source's type `sum`.
    fn injected(&mut self, side: Side, value: TermId, sum: TypeId) -> TermId {
        let [left, right] = self.parts(sum).map(|part| self.scope.handler(part));
        let store = &mut self.scope.store;
        let call = Term::App(
            store.var(side.of([1, 0])),
            store.shift(value, Binders { terms: 2, types: 1 }),
        );
        let call = store.add(call);
        let inner = function(store, "r", right, call);
        let outer = function(store, "l", left, inner);
        store.own(FTerm::TypeLam(outer))
    }

    fn cases(&mut self, subject: TermId, result: TypeId, handlers: [TermId; 2]) -> TermId {
        let instance = Term::Own(FTerm::TypeApp(subject, self.scope.ty(result)));
        handlers
            .into_iter()
            .fold(self.add(instance), |partial, handler| self.add(Term::App(partial, handler)))
    }

    /// The image of a term or a proof.
    fn term(&mut self, id: TermId) -> TermId {
        let terms = self.typing.body.terms();
        grow(|| match terms[id].map_common(self) {
            Ok(Term::Var(index)) => {
                let index = index.of(&self.variables).index(self.scope.depth as usize);
                self.scope.store.add_with(Term::Var(index), terms.meta(id))
            }
            // The pattern `()` forces nothing, and its type has become that of a function.
            Ok(Term::Constant(Constant::Unit))
                if self.scope.source.own(self.type_of(id)) == Some(CType::Unit) =>
            {
                Pattern::Wildcard.add_to(&mut self.scope.store, terms.meta(id))
            }
            Ok(common) => {
                let image = self.scope.store.add_with(common, terms.meta(id));
                self.with_record_type(id, image).unwrap_or(image)
            }
            Err(&CTerm::Gen(kind, _, body)) if self.hidden.contains(&id) => {
                self.closed(&[(terms.meta(id).name, kind)], |cx| cx.term(body))
            }
            Err(&CTerm::Proof(proof)) => self.evidence(id, proof),
            Err(&own) => self.own_term(id, own),
        })
    }

    /// The `image` of `id` with its type written, if it is a record whose type has parameters. The
    /// fields may no longer tell those, as the evidence for `exists` mentions no type.
    fn with_record_type(&mut self, id: TermId, image: TermId) -> Option<TermId> {
        let Form::Record(record) = Form::of(&self.scope.store.terms, image)? else { return None };
        let ty =
            Some(self.type_of(id)).filter(|&ty| !self.scope.source[ty].split().1.is_empty())?;
        let record = Form::Record(Record { ty: Some(self.scope.ty(ty)), ..record });
        Some(record.add_to(&mut self.scope.store, self.typing.body.terms().meta(id)))
    }

    fn own_term(&mut self, id: TermId, own: CTerm) -> TermId {
        let (meta, ty) = (self.typing.body.terms().meta(id), self.type_of(id));
        let image = match own {
            CTerm::Absurd(inner) => Term::Own(FTerm::TypeApp(self.term(inner), self.scope.ty(ty))),
            CTerm::Inject(side, inner) => {
                let value = self.term(inner);
                return self.injected(side, value, ty);
            }
            CTerm::Case(subject, left, right) => {
                let [first, second] = self.parts(self.type_of(subject));
                let handlers = [(first, left, meta.name), (second, right, meta.coercion)].map(
                    |(ty, body, name)| {
                        let handler = Term::Lam(Some(self.scope.ty(ty)), self.under_binder(body));
                        self.scope.store.add_with(handler, meta.named(name))
                    },
                );
                let subject = self.term(subject);
                return self.cases(subject, ty, handlers);
            }
            CTerm::FlatLam(param, body) => {
                Term::Lam(param.map(|ty| self.scope.ty(ty)), self.under_binder(body))
            }
            CTerm::FlatApp(function, arg) => Term::App(self.term(function), self.term(arg)),
            CTerm::Block(_, body) | CTerm::Gen(_, _, body) => {
                return self.abstracted(ty, |cx| cx.term(body));
            }
            CTerm::Unblock(inner, Some(instance)) | CTerm::Inst(inner, instance) => {
                let function = self.term(inner);
                let instance = self.instantiated(function, self.type_of(inner), instance);
                return self.resumed(instance, self.type_of(inner));
            }
            CTerm::Cast(inner, coercion) => {
                let inner = self.term(inner);
                return self.coerced(coercion, inner);
            }
            CTerm::Have(_, proof, body) => Term::Let(self.term(proof), self.under_binder(body)),
            CTerm::Lemma(_, proof) => return self.term(proof),
            _ => return self.unit(),
        };
        self.scope.store.add_with(image, meta)
    }

    fn evidence(&mut self, id: TermId, proof: Proof) -> TermId {
        match proof {
            Proof::Fact(variable)
                if let Type::Var(index) = self.scope.source[variable]
                    && let Some(level) = index.of(&self.scope.bound).evidence =>
            {
                self.variable(level)
            }
            Proof::Fact(_) | Proof::Trivial | Proof::Exists(_) => self.unit(),
            Proof::Both(left, right) => {
                let pair = Term::Pair(self.term(left), self.term(right));
                self.add(pair)
            }
            Proof::Project(side, both) => {
                let (pair, ty) = (self.term(both), self.scope.ty(self.type_of(both)));
                side.of(projections(&mut self.scope.store, pair, ty))
            }
            Proof::All(body) => self.closed(&[self.binder(self.type_of(id))], |cx| cx.term(body)),
            Proof::At(all, instance) => {
                let function = self.term(all);
                self.instantiated(function, self.type_of(all), instance)
            }
            Proof::Stated(inner, _) | Proof::Use(inner, _) => self.term(inner),
            _ => self.function(self.parts(self.type_of(id))[0], |cx, x| {
                let x = cx.variable(x);
                cx.coerced(id, x)
            }),
        }
    }

    /// What the coercion `id` makes of `term`.
    fn coerced(&mut self, id: TermId, term: TermId) -> TermId {
        let [from, to] = self.parts(self.type_of(id));
        let source = Sequent::of(&self.scope.source, from);
        let coercion =
            Proof::at(self.typing.body.terms(), id).expect("the checker has written `use`");
        grow(|| match coercion {
            Proof::Then(first, second) => {
                let middle = self.coerced(first, term);
                self.coerced(second, middle)
            }
            Proof::To(_, inner) => self.coerced(inner, term),
            Proof::Under(inner) => self.shared(term, |cx, x| {
                cx.closed(&source.binders[..1], |cx| {
                    let opened = cx.opened(x, 1);
                    cx.coerced(inner, opened)
                })
            }),
            Proof::Weak(_) => {
                self.shared(term, |cx, x| cx.closed(&[cx.binder(to)], |cx| cx.variable(x)))
            }
            Proof::Top => {
                let ty = self.scope.ty(from);
                forgotten(&mut self.scope.store, term, ty)
            }
            Proof::Bottom(_) => {
                let instance = FTerm::TypeApp(term, self.scope.ty(to));
                self.add(Term::Own(instance))
            }
            Proof::Inst(instance) => self.instantiated(term, from, instance),
            Proof::Use(proof, _) => {
                let call = Term::App(self.term(proof), term);
                self.add(call)
            }
            Proof::Pi { opening, body, .. } => self.shared(term, |cx, x| {
                cx.abstracted(to, |cx| {
                    let opened = cx.unblocked(x, source.ty, opening);
                    cx.coerced(body, opened)
                })
            }),
            Proof::Arrow(param, domain, result) => self.shared(term, |cx, f| {
                cx.function(param, |cx, x| cx.call(&source, [domain, result], [f, x]))
            }),
            Proof::Pair(left, right) => self.shared(term, |cx, x| {
                let [left, right] = Side::BOTH.map(|side| {
                    let part = cx.closed(&source.binders, |cx| {
                        let (pair, ty) =
                            (cx.opened(x, source.binders.len()), cx.scope.ty(source.ty));
                        side.of(projections(&mut cx.scope.store, pair, ty))
                    });
                    cx.coerced(side.of([left, right]), part)
                });
                cx.add(Term::Pair(left, right))
            }),
            // Nothing in System F says that all instances of a sum are on one side.
            Proof::Sum(..) if source.depth() > 0 => {
                self.is_outside = true;
                term
            }
            Proof::Sum(left, right) => {
                let handlers = Side::BOTH.map(|side| {
                    self.function(side.of(self.parts(from)), |cx, x| {
                        let x = cx.variable(x);
                        let value = cx.coerced(side.of([left, right]), x);
                        cx.injected(side, value, to)
                    })
                });
                self.cases(term, to, handlers)
            }
            // `refl` and `gen`: a sequent has the image of the type that quantifies it.
            _ => term,
        })
    }

    /// `result (ΛΣ. f Σ (domain (ΛΣ. x) Σ))`
    fn call(
        &mut self,
        source: &Sequent,
        [domain, result]: [TermId; 2],
        [f, x]: [Level; 2],
    ) -> TermId {
        let constant = self.closed(&source.binders, |cx| cx.variable(x));
        let argument = self.coerced(domain, constant);
        self.shared(argument, |cx, argument| {
            let call = cx.closed(&source.binders, |cx| {
                let [f, argument] =
                    [f, argument].map(|level| cx.opened(level, source.binders.len()));
                cx.add(Term::App(f, argument))
            });
            cx.coerced(result, call)
        })
    }
}
