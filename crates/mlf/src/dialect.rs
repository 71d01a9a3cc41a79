//! Checking in a dialect, and naming the one that would accept what it rejects.

use retype_db::{Dialect, Mode};
use retype_kernel::check::Checked;
use retype_kernel::{Body, Code, Diagnostic, Environment, Limit, Span, Standalone, Term};
use retype_mlf_graph::{MlfType, Shape, normal_form};

use crate::{Mlf, MlfTerm, Variant, diagnose};

#[inline(never)]
pub(crate) fn check<V: Variant>(
    body: &Body<Mlf<V>>,
    env: &dyn Environment<Mlf<V>>,
    mode: Mode,
) -> Checked<MlfType> {
    let own = match V::type_of(body, env, mode) {
        Ok(ty) => return Checked { ty: unless_invented(ty, body, env), errors: Vec::new() },
        Err(error) => error,
    };
    let mut last = own.clone();
    let larger = (mode.dialect.0 + 1..V::DIALECTS.len()).map(Dialect);
    for larger in larger.filter(|&it| Some(it) != V::GUIDED && own.code != Code::Limit) {
        match V::type_of(body, env, Mode::new(larger, mode.limits)) {
            Ok(_) => {
                let why = if own.code == Code::OutsideDialect {
                    own.message.clone()
                } else if V::IS_IMPLICIT {
                    "no derivation was found without it, though a hint on a `let` may give one"
                        .to_owned()
                } else {
                    format!("this has no type in `{}`", V::DIALECTS[mode.dialect.0])
                };
                return Err(mode.outside::<Mlf<V>>(larger, own.primary.span, &why)).into();
            }
            Err(error) => last = error,
        }
    }
    Checked { ty: None, errors: diagnose::errors(last, body, env, mode.limits) }
}

/// A rejected definition counts as having every type, so polymorphism may be its doing alone.
fn unless_invented<V: Variant>(
    ty: Standalone<MlfType>,
    body: &Body<Mlf<V>>,
    env: &dyn Environment<Mlf<V>>,
) -> Option<Standalone<MlfType>> {
    let is_rejected =
        |term: &Term<_>| matches!(*term, Term::Global(symbol) if env.signature(symbol).is_none());
    let is_declared = matches!(body.terms()[body.root()], Term::Own(MlfTerm::Signature(_)));
    let is_invented = !is_declared
        && body.terms().iter().any(|(_, term)| is_rejected(term))
        && Shape::of(&ty) != Shape::Mono;
    (!is_invented).then_some(ty)
}

#[inline(never)]
pub(crate) fn assume<V: Variant>(
    ty: &Standalone<MlfType>,
    mode: Mode,
) -> Result<Standalone<MlfType>, Diagnostic> {
    let largest = V::SHAPES[mode.dialect.0];
    if largest == Shape::Full && !V::IS_IMPLICIT {
        return Ok(ty.clone());
    }
    let normal = normal_form(ty, 0, mode.limits)
        .ok_or_else(|| mode.limits.error(Limit::TypeSize, Span::ITEM_NAME))?;
    let shape = Shape::of(&normal);
    if shape > largest {
        let needed = V::SHAPES.iter().position(|&allowed| shape <= allowed).unwrap_or_default();
        return Err(mode.outside::<Mlf<V>>(Dialect(needed), Span::ITEM_NAME, shape.excess()));
    }
    Ok(if V::IS_IMPLICIT { normal } else { ty.clone() })
}
