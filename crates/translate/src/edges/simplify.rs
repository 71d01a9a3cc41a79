//! From a calculus to itself, by reducing administrative redexes.

use std::marker::PhantomData;

use retype_db::{Calculus, Mode};
use retype_kernel::reduce::Reduce;
use retype_kernel::{Body, Diagnostic, Limits, Standalone};

use crate::edge::{Edge, Ends, Input};

pub(crate) struct Simplify<C>(PhantomData<C>);

impl<C: Calculus + Reduce> Ends for Simplify<C> {
    type From = C;
    type To = C;

    const THEOREM: &'static str = "subject reduction";
}

impl<C: Calculus + Reduce> Edge for Simplify<C> {
    fn ty(
        ty: &Standalone<C::Type>,
        _: usize,
        _: Limits,
    ) -> Result<Standalone<C::Type>, Diagnostic> {
        Ok(ty.clone())
    }

    fn body(Input { body, ty, env, limits, .. }: Input<'_, Self>) -> Result<Body<C>, Diagnostic> {
        let simplified = C::simplified(C::completed(body, env, limits).as_ref().unwrap_or(body));
        if C::SUBJECT_REDUCTION {
            return Ok(simplified);
        }
        // Without the theorem the reduct may be ill typed, and then the term stays as it is.
        let found = C::check(&simplified, env, Mode::new(C::DEFAULT_DIALECT, limits)).ty;
        Ok(if found.is_some_and(|found| found.equal(ty)) { simplified } else { body.clone() })
    }
}
