//! From the dialect `guided` to eMLF as it is written: the annotations that the contexts give are put in.

use retype_db::Dialect;
use retype_emlf::{Emlf, Explicit};
use retype_kernel::{Body, Diagnostic, Limits, Standalone};
use retype_mlf::{Variant, guided_where_needed};
use retype_mlf_graph::{MlfType, is_instance};

use crate::edge::{Edge, Ends, Input};

type Written = Standalone<MlfType>;

pub(crate) struct GuidedToEmlf;

impl Ends for GuidedToEmlf {
    type From = Emlf;
    type To = Emlf;

    const THEOREM: &'static str = "by definition, after Serrano, Hage, Peyton Jones and Vytiniotis, A Quick Look at Impredicativity";
    const FROM_DIALECT: Option<&'static str> = Some("guided");

    fn is_needed(current: Dialect, wanted: Option<Dialect>) -> bool {
        Some(current) == Explicit::GUIDED && wanted != Explicit::GUIDED
    }
}

impl Edge for GuidedToEmlf {
    const IS_EXACT: bool = false;
    /// A signature would change what a definition becomes in compact System F.
    const SIGNS_GROUPS: bool = false;

    fn ty(ty: &Written, _: usize, _: Limits) -> Result<Written, Diagnostic> {
        Ok(ty.clone())
    }

    fn body(
        Input { body, ty, env, limits, .. }: Input<'_, Self>,
    ) -> Result<Body<Emlf>, Diagnostic> {
        Ok(guided_where_needed(body, ty, env, limits).unwrap_or_else(|| body.clone()))
    }

    /// A definition is more general outside its recursive group, or outside an imported file of ML.
    fn accepts(found: &Written, expected: &Written, limits: Limits) -> bool {
        is_instance(found, expected, limits) == Some(true)
    }
}
