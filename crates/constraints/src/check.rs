//! The entry points, which put the checker, the search and the inference of type arguments together.

use retype_db::Mode;
use retype_kernel::check::Checked;
use retype_kernel::{
    Body, Code, Diagnostic, Environment, Limits, Span, Store, TermId, TypeId, Types,
};

use crate::judge::{Judge, Judged, largest};
use crate::search::Searcher;
use crate::{CType, Constrained, Source};

/// A term that the checker has accepted, with everything written in.
struct Accepted<V: Source> {
    store: Store<Constrained<V>>,
    root: TermId,
    ty: TypeId,
}

/// The first error of a term.
struct Rejected {
    error: Box<Diagnostic>,
    /// Whether it only says that the term uses a definition that has an error of its own.
    is_silent: bool,
}

fn run<V: Source>(mut judge: Judge<'_, V>, root: TermId) -> Result<Accepted<V>, Rejected> {
    match judge.run(root) {
        Ok((root, ty)) => Ok(Accepted { store: judge.finish().0, root, ty }),
        Err(error) => Err(Rejected { error: Box::new(error), is_silent: judge.uses_rejected() }),
    }
}

/// Checks `body` as it is written. If types do not fit, it may leave out type arguments: those are then
/// inferred, and the result is checked.
#[inline(never)]
fn accept<V: Source>(
    body: &Body<Constrained<V>>,
    env: &dyn Environment<Constrained<V>>,
    mode: Mode,
) -> Result<Accepted<V>, Rejected> {
    let searcher = Searcher::new(env);
    let judge = || Judge::new(body.to_store(), env, mode).with_prover(&searcher);
    match run(judge(), body.root()) {
        Err(first) if matches!(first.error.code, Code::NotAFunction | Code::Mismatch) => {}
        outcome => return outcome,
    }
    let Accepted { store, root, .. } = run(judge().inferring(), body.root())?;
    let explicit = store.export(root);
    run(Judge::new(explicit.to_store(), env, mode), explicit.root()).map_err(|mut rejected| {
        if rejected.error.code != Code::Limit {
            let message = "the type arguments that were inferred fail their check";
            *rejected.error = Diagnostic::new(Code::Internal, Span::ITEM_NAME, message)
                .with_note(&rejected.error.message);
        }
        rejected
    })
}

#[inline(never)]
pub(crate) fn check<V: Source>(
    body: &Body<Constrained<V>>,
    env: &dyn Environment<Constrained<V>>,
    mode: Mode,
) -> Checked<CType> {
    let first = match accept(body, env, mode) {
        Ok(Accepted { store, ty, .. }) => return Ok(store.types.export(ty)).into(),
        Err(Rejected { is_silent: true, .. }) => None,
        Err(Rejected { error, .. }) if error.code == Code::Limit => return Err(*error).into(),
        Err(Rejected { error, .. }) => Some(*error),
    };
    let searcher = Searcher::new(env);
    let mut judge = Judge::new(body.to_store(), env, mode).with_prover(&searcher).inferring();
    let errors = judge.all_errors(body.root());
    Checked {
        ty: None,
        errors: if errors.is_empty() { first.into_iter().collect() } else { errors },
    }
}

/// `body` with all its proofs, annotations and type arguments written, and without `pack` and `unpack`.
///
/// # Errors
/// If it is ill typed in `env`.
pub fn completed<V: Source>(
    body: &Body<Constrained<V>>,
    env: &dyn Environment<Constrained<V>>,
    limits: Limits,
) -> Judged<Body<Constrained<V>>> {
    let accepted = accept(body, env, largest::<V>(limits)).map_err(|rejected| *rejected.error)?;
    Ok(accepted.store.export(accepted.root))
}

/// A complete term, with the type of each subterm and the proposition of each proof.
#[derive(Debug)]
#[non_exhaustive]
pub struct Typing<V: Source> {
    /// The term.
    pub body: Body<Constrained<V>>,
    /// An extension of its arena.
    pub types: Types<CType>,
    table: Vec<Option<TypeId>>,
}

impl<V: Source> Typing<V> {
    /// A typing that knows nothing, for translating a term that has no type.
    pub fn unknown(body: Body<Constrained<V>>) -> Self {
        Self { types: body.types().clone(), body, table: Vec::new() }
    }

    /// The type or the proposition of `id`. That of a coercion may end in a sequent.
    pub fn of(&self, id: TermId) -> Option<TypeId> {
        *self.table.get(id.position())?
    }
}

/// The types of those subterms of `body` that have one, however many errors it has. Nothing is written
/// into the term. This is for editors, and confirms nothing.
pub fn partial_typing<V: Source>(
    body: &Body<Constrained<V>>,
    env: &dyn Environment<Constrained<V>>,
    limits: Limits,
) -> Typing<V> {
    let (searcher, mode) = (Searcher::new(env), largest::<V>(limits));
    let mut judge = Judge::new(body.to_store(), env, mode).with_prover(&searcher).inferring();
    judge.all_errors(body.root());
    let (store, table) = judge.finish();
    Typing { body: body.clone(), types: store.types, table }
}

/// The typing of `body`, once it is [`completed`].
///
/// # Errors
/// If it is ill typed in `env`.
pub fn typing<V: Source>(
    body: &Body<Constrained<V>>,
    env: &dyn Environment<Constrained<V>>,
    limits: Limits,
) -> Judged<Typing<V>> {
    let body = completed(body, env, limits)?;
    let mut judge = Judge::new(body.to_store(), env, largest::<V>(limits));
    judge.run(body.root())?;
    let (store, table) = judge.finish();
    Ok(Typing { body, types: store.types, table })
}
