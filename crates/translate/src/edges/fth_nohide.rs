//! F_th into F_t, by hide-normalisation and extrusion.

use retype_constraints::{CType, completed, typing, with_hides};
use retype_db::Dialect;
use retype_fth::{Fth, extrude};
use retype_kernel::{Body, Code, Diagnostic, Limits, Standalone};

use crate::edge::{Edge, Ends, Input, dialect};

const NOHIDE: Option<&str> = Some("nohide");

pub(crate) struct Extrusion;

impl Ends for Extrusion {
    type From = Fth;
    type To = Fth;

    const THEOREM: &'static str = "Scherer and Rémy, Full reduction in the face of absurdity, hide-normalisation and extrusion";
    const CAVEAT: Option<&'static str> = Some("hidden terms were moved out");
    const FROM_DIALECT: Option<&'static str> = Some("plain");
    const TO_DIALECT: Option<&'static str> = NOHIDE;

    fn is_needed(current: Dialect, wanted: Option<Dialect>) -> bool {
        wanted == Some(dialect::<Fth>(NOHIDE)) && wanted != Some(current)
    }
}

impl Edge for Extrusion {
    fn ty(ty: &Standalone<CType>, _: usize, _: Limits) -> Result<Standalone<CType>, Diagnostic> {
        Ok(ty.clone())
    }

    /// Hide-normalisation can break coherence, and is left out of a definition in which it would.
    fn body(Input { body, env, limits, .. }: Input<'_, Self>) -> Result<Body<Fth>, Diagnostic> {
        let body = completed(body, env, limits)?;
        match typing(&with_hides(&body), env, limits) {
            Err(error) if error.code == Code::BadProof => {
                extrude(&typing(&body, env, limits)?, limits)
            }
            normalized => extrude(&normalized?, limits),
        }
    }
}
