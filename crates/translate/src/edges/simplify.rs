//! From a calculus to itself, by reducing administrative redexes.

use std::marker::PhantomData;

use retype_db::Calculus;
use retype_kernel::reduce::Reduce;
use retype_kernel::{Body, Diagnostic, Limits, Standalone};

use crate::edge::{Edge, Input, recheck};

pub(crate) struct Simplify<C>(PhantomData<C>);

impl<C: Calculus + Reduce> Edge for Simplify<C> {
    type From = C;
    type To = C;

    const THEOREM: &'static str = "subject reduction";

    fn ty(ty: &Standalone<C::Type>, _: usize, _: Limits) -> Option<Standalone<C::Type>> {
        Some(ty.clone())
    }

    fn body(Input { body, ty, env, limits }: Input<'_, C>) -> Result<Body<C>, Diagnostic> {
        let simplified = C::simplified(body);
        if C::SUBJECT_REDUCTION {
            return Ok(simplified);
        }
        // Without the theorem the reduct may be ill typed, and then the term stays as it is.
        Ok(recheck(simplified, ty, env, limits).unwrap_or_else(|_| body.clone()))
    }
}
