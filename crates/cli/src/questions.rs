//! The commands that take types instead of files.

use std::io::Write;

use clap::ValueEnum;
use retype::Calculus;
use retype::types::{self, Options, Question, Relation};

use crate::failure::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct TypeArgs {
    /// The first type
    #[arg(value_name = "S")]
    first: String,
    /// The second type
    #[arg(value_name = "T")]
    second: String,
    /// Bounds for the free variables, as in `a (b >= a -> a) (c = forall d. d)`
    #[arg(long, value_name = "Q", default_value = "")]
    prefix: String,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum RelationKind {
    Equivalence,
    Abstraction,
    Instance,
}

/// Each relation, after the `--from` and `--relation` that choose it and the title of its answer.
const RELATIONS: [(&str, RelationKind, &str, Relation); 5] = [
    ("imlf", RelationKind::Equivalence, "iMLF equivalence", Relation::ImlfEquivalence),
    ("imlf", RelationKind::Instance, "iMLF instance", Relation::ImlfInstance),
    ("emlf", RelationKind::Equivalence, "eMLF equivalence", Relation::EmlfEquivalence),
    ("emlf", RelationKind::Abstraction, "eMLF abstraction", Relation::EmlfAbstraction),
    ("emlf", RelationKind::Instance, "eMLF instance", Relation::EmlfInstance),
];

fn question(
    TypeArgs { first, second, prefix }: &TypeArgs,
    options: Options,
) -> Result<Question, Failure> {
    Ok(Question::new(first, second, prefix, options)?)
}

pub(crate) fn instance(
    types: &TypeArgs,
    from: Option<Calculus>,
    kind: Option<RelationKind>,
    options: Options,
    out: &mut impl Write,
) -> Result<Status, Failure> {
    let chosen: Vec<_> = RELATIONS
        .into_iter()
        .filter(|&(calculus, relation_kind, ..)| {
            from.is_none_or(|from| from.name() == calculus)
                && kind.is_none_or(|kind| kind == relation_kind)
        })
        .collect();
    if chosen.is_empty() {
        return Err(Failure::usage("iMLF has equivalence and instance, eMLF has abstraction too, and no other calculus has any".to_owned()));
    }
    let question = question(types, options)?;
    for (_, _, title, relation) in chosen {
        let answer = question.decide(relation)?;
        writeln!(out, "{title}: {}", yes_or_no(answer.holds))?;
        answer.explanation.lines().try_for_each(|line| writeln!(out, "  {line}"))?;
    }
    Ok(Status::Success)
}

pub(crate) fn unify(
    types: &TypeArgs,
    options: Options,
    out: &mut impl Write,
) -> Result<Status, Failure> {
    let answer = question(types, options)?.unify()?;
    if !answer.holds {
        return Err(Failure::Message(
            Status::BadInput,
            format!("the types do not unify: {}", answer.explanation),
        ));
    }
    writeln!(out, "{}", answer.explanation)?;
    Ok(Status::Success)
}

pub(crate) fn members(
    scheme: &str,
    ty: Option<&str>,
    count: usize,
    options: Options,
    out: &mut impl Write,
) -> Result<Status, Failure> {
    match ty {
        Some(ty) => writeln!(out, "{}", yes_or_no(types::is_member(ty, scheme, options)?))?,
        None => types::members(scheme, count, options)?
            .iter()
            .try_for_each(|member| writeln!(out, "{member}"))?,
    }
    Ok(Status::Success)
}

fn yes_or_no(holds: bool) -> &'static str {
    if holds { "yes" } else { "no" }
}
