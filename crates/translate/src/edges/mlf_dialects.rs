//! Between ML and eMLF (Theorems 8 and 9), and from iMLF into Simple iMLF. The terms stay as they
//! are, and the types change.

use std::marker::PhantomData;

use retype_db::Dialect;
use retype_kernel::{Body, Code, Diagnostic, Limit, Limits, Span, Standalone};
use retype_mlf::{Mlf, Variant};
use retype_mlf_graph::{MlfType, Shape, flattened};

use crate::edge::{Edge, Ends, Input};
use crate::recheck::mode;

type Written = Standalone<MlfType>;

const SMALLEST: Dialect = Dialect(0);

#[cfg(feature = "emlf")]
pub(crate) struct MlToEmlf;

#[cfg(feature = "emlf")]
impl Ends for MlToEmlf {
    type From = retype_emlf::Emlf;
    type To = retype_emlf::Emlf;

    const THEOREM: &'static str = "Le Botlan and Rémy, Recasting MLF, Theorem 8";
    const FROM_DIALECT: Option<&'static str> = Some("ml");

    fn is_needed(current: Dialect, wanted: Option<Dialect>) -> bool {
        current == SMALLEST && wanted != Some(current)
    }
}

#[cfg(feature = "emlf")]
impl Edge for MlToEmlf {
    const IS_EXACT: bool = false;

    fn ty(ty: &Written, _: usize, _: Limits) -> Result<Written, Diagnostic> {
        Ok(ty.clone())
    }

    fn body(input: Input<'_, Self>) -> Result<Body<Self::To>, Diagnostic> {
        Ok(input.body.clone())
    }

    fn accepts(found: &Written, expected: &Written, limits: Limits) -> bool {
        retype_mlf_graph::is_instance(found, expected, limits) == Some(true)
    }
}

/// Into the smallest dialect, which has no flexible bounds.
pub(crate) struct MlfToSimple<V>(PhantomData<V>);

impl<V: Variant> Ends for MlfToSimple<V> {
    type From = Mlf<V>;
    type To = Mlf<V>;

    const THEOREM: &'static str = match V::IS_IMPLICIT {
        true => {
            "Le Botlan and Rémy, Recasting MLF, Definition 4.5.5 (programs that require no flexible bound)"
        }
        false => {
            "Le Botlan and Rémy, Recasting MLF, Theorem 9 (programs that require no polymorphism)"
        }
    };
    const TO_DIALECT: Option<&'static str> = Some(V::DIALECTS[SMALLEST.0]);

    fn is_needed(current: Dialect, wanted: Option<Dialect>) -> bool {
        wanted == Some(SMALLEST) && current != SMALLEST
    }
}

impl<V: Variant> Edge for MlfToSimple<V> {
    const IS_EXACT: bool = false;
    /// A signature would make the recursion polymorphic, which ML's is not.
    const SIGNS_GROUPS: bool = V::IS_IMPLICIT;

    fn accepts(found: &Written, expected: &Written, limits: Limits) -> bool {
        retype_mlf_graph::is_instance(found, expected, limits) == Some(true)
    }

    fn ty(ty: &Written, _: usize, limits: Limits) -> Result<Written, Diagnostic> {
        let flat = flattened(ty, 0, limits)
            .ok_or_else(|| limits.error(Limit::TypeSize, Span::ITEM_NAME))?;
        match Shape::of(&flat) {
            shape if shape > V::SHAPES[SMALLEST.0] => Err(outside::<V>(shape.excess())),
            _ => Ok(flat),
        }
    }

    fn field(ty: &Written, _: usize, _: Limits) -> Result<Written, Diagnostic> {
        // A field is left of an arrow in its constructor's type.
        let as_argument = Standalone::build(|types| {
            let field = types.import(ty);
            types.arrow(field, field)
        });
        match Shape::of(&as_argument) {
            shape if shape > V::SHAPES[SMALLEST.0] => Err(outside::<V>(shape.excess())),
            _ => Ok(ty.clone()),
        }
    }

    fn abbreviation(ty: &Written, _: usize, _: Limits) -> Result<Written, Diagnostic> {
        Ok(ty.clone())
    }

    fn body(input: Input<'_, Self>) -> Result<Body<Mlf<V>>, Diagnostic> {
        match V::type_of(input.body, input.image_env, mode::<Self>(input.limits)) {
            Ok(ty) if input.is_eval || ty.equal(input.image_ty) => Ok(input.body.clone()),
            Ok(ty) if input.is_in_group && Self::accepts(&ty, input.image_ty, input.limits) => {
                Ok(input.body.clone())
            }
            Err(error) if [Code::Limit, Code::Internal].contains(&error.code) => Err(error),
            Err(error) if error.code == Code::OutsideDialect => Err(outside::<V>(&error.message)),
            _ => Err(outside::<V>("this needs a flexible bound in the type of a definition")),
        }
    }
}

fn outside<V: Variant>(why: &str) -> Diagnostic {
    let message = format!("this has no translation into the dialect `{}`", V::DIALECTS[SMALLEST.0]);
    Diagnostic::new(Code::OutsideDomain, Span::ITEM_NAME, message).with_label(why)
}
