//! Between ML and eMLF (Theorems 8 and 9). The terms stay as they are, and the types change.

use retype_db::{Calculus, Dialect};
use retype_emlf::Emlf;
use retype_kernel::{Body, Code, Diagnostic, Limits, Span, Standalone};
use retype_mlf_graph::{MlfType, is_instance};

use crate::edge::{Edge, Ends, Input, dialect};
use crate::recheck::mode;

type Written = Standalone<MlfType>;

const ML: Option<&str> = Some("ml");

pub(crate) struct FromMl;

impl Ends for FromMl {
    type From = Emlf;
    type To = Emlf;

    const THEOREM: &'static str = "Le Botlan and Rémy, Recasting MLF, Theorem 8";
    const FROM_DIALECT: Option<&'static str> = ML;

    fn is_needed(current: Dialect, wanted: Option<Dialect>) -> bool {
        current == dialect::<Emlf>(ML) && wanted != Some(current)
    }
}

impl Edge for FromMl {
    fn ty(ty: &Written, _: usize, _: Limits) -> Result<Written, Diagnostic> {
        Ok(ty.clone())
    }

    fn body(input: Input<'_, Self>) -> Result<Body<Emlf>, Diagnostic> {
        Ok(input.body.clone())
    }

    fn accepts(found: &Written, expected: &Written, limits: Limits) -> bool {
        is_instance(found, expected, limits) == Some(true)
    }
}

pub(crate) struct ToMl;

impl Ends for ToMl {
    type From = Emlf;
    type To = Emlf;

    const THEOREM: &'static str =
        "Le Botlan and Rémy, Recasting MLF, Theorem 9 (programs that require no polymorphism)";
    const TO_DIALECT: Option<&'static str> = ML;
    const IS_PARTIAL: bool = true;

    fn is_needed(current: Dialect, wanted: Option<Dialect>) -> bool {
        wanted == Some(dialect::<Emlf>(ML)) && wanted != Some(current)
    }
}

impl Edge for ToMl {
    fn ty(ty: &Written, _: usize, limits: Limits) -> Result<Written, Diagnostic> {
        Emlf::approximate(ty, limits)
            .ok_or_else(|| outside("its type has a quantifier under an arrow or a constructor"))
    }

    fn abbreviation(ty: &Written, _: usize, _: Limits) -> Result<Written, Diagnostic> {
        Ok(ty.clone())
    }

    fn body(input: Input<'_, Self>) -> Result<Body<Emlf>, Diagnostic> {
        let errors = Emlf::check(input.body, input.image_env, mode::<Self>(input.limits)).errors;
        match errors.iter().find(|error| error.code == Code::OutsideDialect) {
            Some(_) => Err(outside("an annotation in it requires more polymorphism than ML has")),
            None => Ok(input.body.clone()),
        }
    }
}

fn outside(why: &str) -> Diagnostic {
    Diagnostic::new(Code::OutsideDomain, Span::ITEM_NAME, "this has no translation into ML")
        .with_label(why)
}
