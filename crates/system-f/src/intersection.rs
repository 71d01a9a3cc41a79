//! What keeps F^let's intersections second class: only a `let`-bound variable has one as its type,
//! and it is used only through its components.

use retype_db::{Dialect, Mode};
use retype_kernel::check::{self, Checked};
use retype_kernel::{Body, Code, Diagnostic, Environment, Span, Term, TermId, Terms, grow};
use retype_lambda::{Erase, Erased};

use crate::{FTerm, FType, SystemF};

const LET: Dialect = Dialect(1);

pub(crate) fn check(
    body: &Body<SystemF>,
    env: &dyn Environment<SystemF>,
    mode: Mode,
) -> Checked<FType> {
    let checked = check::check(body, env, mode.limits);
    let is_intersection = |symbol| {
        env.signature(symbol)
            .is_some_and(|ty| matches!(ty.types().own(ty.root()), Some(FType::Both(..))))
    };
    let first = body.terms().iter().find(|(_, term)| match **term {
        Term::Global(symbol) => is_intersection(symbol),
        _ => matches!(term, Term::Own(FTerm::Both(..) | FTerm::Component(..))),
    });
    let Some((first, _)) = first.filter(|_| checked.errors.is_empty()) else { return checked };
    match check_places(body, env, mode).and_then(|()| needs_let(mode, body.terms().span(first))) {
        Ok(()) => checked,
        Err(error) => Err(error).into(),
    }
}

pub(crate) fn needs_let(mode: Mode, span: Span) -> Result<(), Diagnostic> {
    if mode.dialect < LET {
        Err(mode.outside::<SystemF>(LET, span, "this has several types"))
    } else {
        Ok(())
    }
}

fn check_places(
    body: &Body<SystemF>,
    env: &dyn Environment<SystemF>,
    mode: Mode,
) -> Result<(), Diagnostic> {
    // There is no typing only if a rejected definition is used, and then this one is never used.
    let Ok(typing) = check::typing(body, env, mode.limits) else { return Ok(()) };
    let terms = body.terms();
    let mut allowed = vec![false; terms.node_count()];
    let is_both = |term| matches!(terms.own(term), Some(FTerm::Both(..)));
    allowed[body.root().position()] = is_both(body.root());
    for (_, term) in terms.iter() {
        match *term {
            Term::Let(value, _) | Term::Own(FTerm::Both(_, value)) => {
                allowed[value.position()] = is_both(value)
            }
            Term::Own(FTerm::Component(variable, _)) => allowed[variable.position()] = true,
            _ => {}
        }
    }
    let has_several =
        |term| matches!(typing.of(term).and_then(|ty| typing.types.own(ty)), Some(FType::Both(..)));
    match terms.iter().find(|&(term, _)| has_several(term) && !allowed[term.position()]) {
        None => Ok(()),
        Some((term, _)) => {
            let error = Diagnostic::new(
                Code::BadIntersection,
                terms.span(term),
                "this has several types, and is used as a whole",
            );
            Err(error.with_help("pick one of a variable's types, as in `f.1`; an intersection is the whole value of a `let`"))
        }
    }
}

/// Whether `a` and `b`, which are under the same binders, differ in their types alone.
pub(crate) fn same_erasure(terms: &Terms<FTerm>, a: TermId, b: TermId) -> bool {
    let [a, b] = [a, b].map(|mut term| {
        loop {
            match &terms[term] {
                Term::Own(own) if let Erased::Subterm(inner) = SystemF::erase(own) => term = inner,
                Term::Ascribe(inner, _) => term = *inner,
                form => break form,
            }
        }
    });
    a.shape() == b.shape()
        && a.subterms().zip(b.subterms()).all(|(a, b)| grow(|| same_erasure(terms, a, b)))
}
