//! A short way into xMLF for the definitions that are plain ML, which most are.
//!
//! ```text
//! let swap p = (snd p, fst p)
//! ```
//!
//! needs no graphic types, no search for bounds and no derivation. Hindley–Milner inference finds that
//! `p : ?1 * ?2`, and that `snd` and `fst` are used at `?1` and `?2`. Unifying with the type that `swap`
//! must have turns those into its variables, and the term is then written out with them:
//!
//! ```text
//! /\a b. fun (p : a * b) -> (snd [<a>; <b>] p, fst [<a>; <b>] p)
//! ```
//!
//! That is the term which the general elaboration gives, several times sooner, and it is re-checked in
//! the same way. Each function here gives `None` for anything else: a quantifier under a constructor, a
//! bound, an abbreviation, a hidden type, a local group or signature, or types that are large as trees.
//! The general elaboration then takes the definition.

mod infer;
mod monotypes;
mod write;

use retype_kernel::{Body, Environment, Standalone, Term, TermId, Terms, Type, Types};
use retype_mlf::{Mlf, MlfTerm, Variant};
use retype_mlf_graph::MlfType;
use retype_xmlf::{XType, Xmlf};

use self::monotypes::Monotypes;

/// The image of `body` at the type `ty`. `env` has the types of the images of other items.
pub(super) fn elaborate<V: Variant>(
    body: &Body<Mlf<V>>,
    ty: &Standalone<XType>,
    env: &dyn Environment<Xmlf>,
    is_eval: bool,
) -> Option<Body<Xmlf>> {
    // The hints of iMLF and the value restriction change what is generalised.
    (!V::IS_IMPLICIT && !body.is_strict()).then_some(())?;
    // A whole signature says no more than `ty` does.
    let root = match body.terms()[body.root()] {
        Term::Own(MlfTerm::Signature(it)) if !it.is_recursive => {
            let (types, is_unknown) =
                (body.types(), |it| matches!(it, MlfType::Exists(_) | MlfType::Unknown(_)));
            let is_whole = !types.iter().any(|ty| matches!(*ty, Type::Own(own) if is_unknown(own)));
            Monotypes::for_size(types.node_count()).instance(types, it.ty).filter(|_| is_whole)?;
            it.value
        }
        _ => body.root(),
    };
    let source = Source { terms: body.terms(), types: body.types(), root };
    write::definition(source, infer::definition(source, ty, env)?, ty, is_eval)
}

/// The term of a definition, without its signature.
#[derive(Clone, Copy)]
struct Source<'a> {
    terms: &'a Terms<MlfTerm>,
    types: &'a Types<MlfType>,
    root: TermId,
}

/// The ML approximation of `ty`, in which each variable with a bound is replaced by an instance of it.
pub(super) fn approximation(ty: &Standalone<MlfType>) -> Option<Standalone<XType>> {
    let mut monotypes = Monotypes::for_size(ty.types().node_count());
    let body = monotypes.approximation(ty.types(), ty.root())?;
    // A type that is only a variable has several spellings.
    (!monotypes.is_unknown(body)).then_some(())?;
    let scheme = monotypes.generalize(body, 0)?;
    write::scheme(&mut monotypes, scheme)
}
