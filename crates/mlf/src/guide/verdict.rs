//! Checking in the dialect `guided`, and naming it in the errors of the others.
//!
//! A definition is guided only where it fails as it is written. So the dialect accepts all that the one
//! before it does, at the same type.

use retype_db::{Dialect, Extended, GroupMember, Mode};
use retype_kernel::check::Checked;
use retype_kernel::data::coverage;
use retype_kernel::{Body, Code, Diagnostic, Environment, Limits, Standalone};
use retype_mlf_graph::MlfType;

use super::guided;
use super::look::Look;
use crate::{Mlf, MlfTerm, Variant, dialect, group};

const NOTE: &str = "the context states the missing type, so this is accepted if the file starts with `dialect guided`";

/// The verdict on one definition.
#[inline(never)]
pub(crate) fn check<V: Variant>(
    body: &Body<Mlf<V>>,
    env: &dyn Environment<Mlf<V>>,
    mode: Mode,
) -> Checked<MlfType> {
    let plain = largest_unguided::<V>(mode);
    if V::GUIDED == Some(mode.dialect) {
        let fails = || V::type_of(body, env, plain).is_err_and(|error| is_ill_typed(&error));
        let guided = guided(body, env, mode.limits).filter(|_| fails());
        return dialect::check(guided.as_ref().unwrap_or(body), env, plain);
    }
    let mut verdict = dialect::check(body, env, mode);
    if verdict.errors.iter().any(is_ill_typed)
        && guided(body, env, mode.limits).is_some_and(|it| V::type_of(&it, env, plain).is_ok())
        && covers(body, env, mode)
    {
        name_the_dialect(&mut verdict);
    }
    verdict
}

/// The verdict on each definition of a recursive group.
pub(crate) fn check_group<V: Variant>(
    members: &[GroupMember<'_, Mlf<V>>],
    env: &dyn Environment<Mlf<V>>,
    mode: Mode,
) -> Vec<Checked<MlfType>> {
    let plain = largest_unguided::<V>(mode);
    let is_guided = V::GUIDED == Some(mode.dialect);
    let mut verdicts = group::check(members, env, if is_guided { plain } else { mode });
    if V::GUIDED.is_none() || !verdicts.iter().flat_map(|it| &it.errors).any(is_ill_typed) {
        return verdicts;
    }
    let limits = |body: &Body<Mlf<V>>| mode.limits.for_term(body.terms().node_count());
    let stated =
        members.iter().filter_map(|it| Some((it.symbol, stated(it.body, env, limits(it.body))?)));
    let with_members = Extended(stated.collect(), env);
    let bodies: Vec<_> =
        members.iter().map(|it| guided(it.body, &with_members, limits(it.body))).collect();
    if bodies.iter().all(Option::is_none) {
        return verdicts;
    }
    let members: Vec<_> = (members.iter().zip(&bodies))
        .map(|(it, body)| GroupMember::new(it.symbol, it.span, body.as_ref().unwrap_or(it.body)))
        .collect();
    let guided = group::check(&members, env, plain);
    if is_guided {
        return guided;
    }
    if guided.iter().all(|verdict| verdict.errors.is_empty())
        && members.iter().all(|it| covers(it.body, env, mode))
    {
        verdicts.iter_mut().for_each(name_the_dialect);
    }
    verdicts
}

/// What a definition of a group tells the others of its type.
fn stated<V: Variant>(
    body: &Body<Mlf<V>>,
    env: &dyn Environment<Mlf<V>>,
    limits: Limits,
) -> Option<Standalone<MlfType>> {
    match body.terms().own(body.root()) {
        Some(MlfTerm::Signature(signature)) => Some(body.types().export(signature.ty)),
        _ => Look::at(body, env, limits).polymorphism(),
    }
}

/// A definition that passes a limit may be well typed as it is, and one that needs a larger dialect is.
fn is_ill_typed(error: &Diagnostic) -> bool {
    ![Code::Limit, Code::OutsideDialect].contains(&error.code)
}

/// Whether no `match` in the well-typed `body` misses a value, which is checked after its type.
fn covers<V: Variant>(body: &Body<Mlf<V>>, env: &dyn Environment<Mlf<V>>, mode: Mode) -> bool {
    coverage(body, env, mode.limits).errors.is_empty()
}

fn name_the_dialect(verdict: &mut Checked<MlfType>) {
    verdict.errors = verdict.errors.drain(..).map(|error| error.with_note(NOTE)).collect();
}

/// `mode` in the largest dialect that takes a term as it is written.
fn largest_unguided<V: Variant>(mode: Mode) -> Mode {
    Mode::new(Dialect(V::GUIDED.map_or(V::DIALECTS.len(), |it| it.0) - 1), mode.limits)
}
