//! Telling "ill typed" from "no derivation was found".

use retype_kernel::{
    Binders, Body, Code, Diagnostic, Environment, Label, Limits, Store, Term, TermId, grow,
};
use retype_mlf::{Lenience, Strategy, solve};

use crate::Imlf;

/// How many parameters, nearest to the failure first, are tried as the place for a hint.
const MAX_SUSPECTS: usize = 8;

/// The largest definition in which functions are inlined, and the largest of those, in nodes.
const MAX_DEFINITION: usize = 2000;
const MAX_INLINED: usize = 100;

/// A hint can do no more for a parameter than let it be used at any types. So a term that fails
/// even then is ill typed, and one that passes may only lack a hint.
pub(crate) fn classify(
    error: Diagnostic,
    body: &Body<Imlf>,
    env: &dyn Environment<Imlf>,
    limits: Limits,
) -> Diagnostic {
    let failure = |body: &Body<Imlf>, lenience| {
        let mut strategy = Strategy::default();
        strategy.lenience = lenience;
        solve(body, env, strategy, limits).err()
    };
    if error.code == Code::Limit {
        return error;
    }
    let inlined = || {
        failure(&with_functions_inlined(body)?, Lenience::All)
            .filter(|error| error.code != Code::Limit)
    };
    if let Some(certain) = failure(body, Lenience::All).or_else(inlined) {
        return if certain.code == Code::Limit {
            certain
        } else {
            certain.with_note("this is ill typed: no further hint would help")
        };
    }

    let terms = body.terms();
    let mut suspects: Vec<_> = terms
        .iter()
        .filter(|(_, term)| matches!(term, Term::Lam(None, _)))
        .map(|(id, _)| terms.meta(id))
        .collect();
    let place = error.primary.span;
    suspects
        .sort_by_key(|meta| (!meta.span.contains(place), meta.detail.first.abs_diff(place.first)));
    let helps = |span| {
        failure(body, Lenience::Parameter(span)).is_none_or(|next| next.primary.span != place)
    };
    let culprit =
        suspects.iter().take(MAX_SUSPECTS).find(|meta| helps(meta.detail)).or(suspects.first());
    let name = culprit.and_then(|meta| meta.name).map_or("x", |name| name.as_str());
    let seen = if error.code == Code::NeedsAnnotation {
        "it is used polymorphically here"
    } else {
        &error.message
    };
    Diagnostic::new(
        Code::NeedsHint,
        culprit.map_or(place, |meta| meta.detail),
        "could not find a derivation; add a hint here",
    )
    .with_label("this may need a polymorphic type")
    .with_secondary(Label::new(place, seen))
    .with_note("the term may still be well typed, or may be wrong in a way that a hint would show")
    .with_help(format!("write `({name} : T)`, or give the definition a signature"))
}

/// `body` with its small local functions written at their uses, where their arguments are known.
/// It has every typing that `body` has (section 4.6).
fn with_functions_inlined(body: &Body<Imlf>) -> Option<Body<Imlf>> {
    (body.terms().node_count() <= MAX_DEFINITION).then(|| {
        let mut store = body.to_store();
        let root = inline(&mut store, body.root());
        store.export(root)
    })
}

fn inline(store: &mut Store<Imlf>, term: TermId) -> TermId {
    let meta = store.terms.meta(term);
    if let Term::Let(value, body) = store.terms[term]
        && let Term::Lam(..) = store.terms[value]
    {
        let value = grow(|| inline(store, value));
        if store.export(value).terms().node_count() > MAX_INLINED {
            let body = grow(|| inline(store, body));
            return store.add_with(Term::Let(value, body), meta);
        }
        let body = store.instantiate(body, value);
        return grow(|| inline(store, body));
    }
    let term = store.map_subterms(term, inline);
    match store.terms[term] {
        Term::App(function, argument) => apply(store, function, argument, term),
        _ => term,
    }
}

/// The application `original` of `function`, with a redex written as a `let`, so that the next
/// argument meets its parameter too.
fn apply(store: &mut Store<Imlf>, function: TermId, argument: TermId, original: TermId) -> TermId {
    let (image, meta) = match store.terms[function] {
        Term::Lam(None, body) => (Term::Let(argument, body), function),
        Term::Let(value, body) => {
            let argument = store.shift(argument, Binders::TERM);
            (Term::Let(value, grow(|| apply(store, body, argument, original))), function)
        }
        _ => (Term::App(function, argument), original),
    };
    store.add_with(image, store.terms.meta(meta))
}
