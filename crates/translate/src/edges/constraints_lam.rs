//! F_cc and F_th into the untyped λ-calculus, which has to encode what their erased terms keep.

use std::marker::PhantomData;

use retype_constraints::{CTerm, CType, Constrained, Erased, Source, completed, erase};
use retype_kernel::translate::{Translation, Translator, TypeMap};
use retype_kernel::{
    Binders, Body, Constant, Diagnostic, Limits, Meta, Name, NoForm, Standalone, Store, Term,
    TermForm, TermId, TypeId, Types,
};
use retype_lambda::Lambda;

use crate::edge::{Edge, Ends, Input};

pub(crate) struct ConstraintsToLam<C>(PhantomData<C>);

impl<V: Source> Ends for ConstraintsToLam<Constrained<V>> {
    type From = Constrained<V>;
    type To = Lambda;

    const THEOREM: &'static str = "erasure, and Church's encodings";
    const CAVEAT: Option<&'static str> =
        Some("any sums, witnesses and blocked terms became functions");
}

impl<V: Source> Edge for ConstraintsToLam<Constrained<V>> {
    fn ty(_: &Standalone<CType>, _: usize, _: Limits) -> Result<Standalone<NoForm>, Diagnostic> {
        Ok(Standalone::build(Types::untyped))
    }

    fn body(input: Input<'_, Self>) -> Result<Body<Lambda>, Diagnostic> {
        Ok(Translator::run(Church, &erase(&completed(input.body, input.env, input.limits)?)))
    }
}

struct Church;

impl Translation for Church {
    type From = Constrained<Erased<false>>;
    type To = Lambda;

    fn own_type(
        _: &mut TypeMap<'_, CType, NoForm>,
        target: &mut Types<NoForm>,
        _: TypeId,
        _: CType,
    ) -> TypeId {
        target.untyped()
    }

    fn own_term(cx: &mut Translator<'_, Self>, term: TermId, own: &CTerm) -> TermId {
        let (image, meta) = (own.map(cx), cx.source.meta(term));
        let store = &mut cx.target;
        let form = match image {
            CTerm::Unit => Term::Constant(Constant::Unit),
            CTerm::Absurd(inner) | CTerm::Hide(_, inner) => return inner,
            CTerm::Inject(side, value) => {
                let call = Term::App(
                    store.var(side.of([1, 0])),
                    store.shift(value, Binders { terms: 2, types: 0 }),
                );
                let call = store.add(call);
                let inner = function(store, Some(Name::new("r")), call);
                return function(store, Some(Name::new("l")), inner);
            }
            CTerm::Case(subject, left, right) => {
                let partial = Term::App(subject, function(store, meta.name, left));
                Term::App(store.add(partial), function(store, meta.coercion, right))
            }
            CTerm::FlatLam(_, body) => return function(store, meta.name, body),
            CTerm::FlatApp(function, arg) => Term::App(function, arg),
            CTerm::Block(_, body) => {
                let body = store.shift(body, Binders::TERM);
                return function(store, Some(Name::new("u")), body);
            }
            CTerm::Unblock(inner, _) => Term::App(inner, identity(store)),
            // The witness is the identity, so the body is unblocked by being passed to it.
            CTerm::Assume(subject, body) => {
                let nothing = identity(store);
                Term::App(subject, store.instantiate(body, nothing))
            }
            _ => return identity(store),
        };
        store.add_with(form, Meta::at(meta.span))
    }
}

fn function(store: &mut Store<Lambda>, name: Option<Name>, body: TermId) -> TermId {
    store.add_with(Term::Lam(None, body), Meta::default().named(name))
}

fn identity(store: &mut Store<Lambda>) -> TermId {
    let body = store.var(0);
    function(store, None, body)
}
