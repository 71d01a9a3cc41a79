//! Finding a derivation, having it checked, and telling "ill typed" from "not found".

use retype_db::{Dialect, Mode};
use retype_kernel::check::{self, Typing};
use retype_kernel::{
    Body, Code, Diagnostic, Environment, Label, Limit, Limits, Span, Standalone, Symbol, Term,
};
use retype_mlf::{Derivation, Lenience, Strategy, Variant, elaborate, solve};
use retype_mlf_graph::{MlfType, Shape, Shapes, Sharing, flattened};

use crate::Imlf;

/// How many parameters, nearest to the failure first, are tried as the place for a hint.
const MAX_SUSPECTS: usize = 8;

/// The variant of MLF whose terms have no types in them, only hints that erase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Implicit;

impl Variant for Implicit {
    const NAME: &'static str = "imlf";
    const TITLE: &'static str = "iMLF";
    const DIALECTS: &'static [&'static str] = &["simple", "shallow", "full"];
    const SHAPES: &'static [Shape] = &[Shape::SystemF, Shape::Shallow, Shape::Full];
    const DEFAULT_DIALECT: Dialect = Dialect(1);
    const IS_IMPLICIT: bool = true;

    fn type_of(
        body: &Body<Imlf>,
        env: &dyn Environment<Imlf>,
        mode: Mode,
    ) -> Result<Standalone<MlfType>, Diagnostic> {
        let largest = Self::SHAPES[mode.dialect.0];
        let mut strategy = Strategy::keeping_subterms();
        strategy.flatten_lets = largest == Shape::SystemF;
        let solution = solve(body, env, strategy, mode.limits)
            .map_err(|error| classify(error, body, env, mode.limits))?;
        let mut ty = solution.ty(Sharing::None);
        if largest == Shape::SystemF {
            ty = flattened(&ty, 0, mode.limits)
                .ok_or_else(|| mode.limits.error(Limit::TypeSize, Span::ITEM_NAME))?;
        }
        if let Some((shape, span)) = solution.requirement().filter(|&(shape, _)| shape > largest) {
            return Err(Diagnostic::new(Code::OutsideDialect, span, shape.excess()));
        }
        // With a rejected definition in it there is no derivation, and nothing will use this one.
        if body.terms().iter().all(
            |(_, term)| !matches!(*term, Term::Global(symbol) if env.signature(symbol).is_none()),
        ) {
            let derivation = elaborate(&solution, &ty, env, largest != Shape::Full, mode.limits)?;
            verify(&derivation, &ty, env, largest, mode.limits)?;
        }
        Ok(ty)
    }
}

/// A checked derivation of `ty` for `body`, with the type of each of its steps.
///
/// # Errors
/// If none is found whose types are all within `largest`.
pub fn derive(
    body: &Body<Imlf>,
    ty: &Standalone<MlfType>,
    env: &dyn Environment<Imlf>,
    largest: Shape,
    limits: Limits,
) -> Result<(Body<Derivation>, Typing<MlfType>), Diagnostic> {
    let solution = solve(body, env, Strategy::keeping_subterms(), limits)?;
    if let Some((shape, span)) = solution.requirement().filter(|&(shape, _)| shape > largest) {
        return Err(Diagnostic::new(Code::OutsideDialect, span, shape.excess()));
    }
    let derivation = elaborate(&solution, ty, env, largest != Shape::Full, limits)?;
    let typing = verify(&derivation, ty, env, largest, limits)?;
    Ok((derivation, typing))
}

/// The only step that is trusted: `derivation` follows Figure 4 to `ty`, and stays in the dialect.
fn verify(
    derivation: &Body<Derivation>,
    ty: &Standalone<MlfType>,
    env: &dyn Environment<Imlf>,
    largest: Shape,
    limits: Limits,
) -> Result<Typing<MlfType>, Diagnostic> {
    let ours = |why: &str| {
        Diagnostic::new(
            Code::Internal,
            Span::ITEM_NAME,
            "the derivation that was found fails its check",
        )
        .with_note(why)
    };
    let mut typing = check::typing(derivation, &Signatures(env), limits)
        .map_err(|error| if error.code == Code::Limit { error } else { ours(&error.message) })?;
    let claimed = typing.types.import(ty);
    if !typing.of(derivation.root()).is_some_and(|derived| typing.types.equal(derived, claimed)) {
        return Err(ours("it ends in another type"));
    }
    let mut shapes = Shapes::default();
    for (term, _) in derivation.terms().iter() {
        if let Some(shape) =
            typing.of(term).map(|ty| shapes.of(&typing.types, ty)).filter(|&shape| shape > largest)
        {
            let span = Some(derivation.terms().span(term)).filter(|&span| span != Span::default());
            return Err(Diagnostic::new(
                Code::OutsideDialect,
                span.unwrap_or(Span::ITEM_NAME),
                shape.excess(),
            ));
        }
    }
    Ok(typing)
}

struct Signatures<'a>(&'a dyn Environment<Imlf>);

impl Environment<Derivation> for Signatures<'_> {
    fn signature(&self, symbol: Symbol) -> Option<&Standalone<MlfType>> {
        self.0.signature(symbol)
    }
}

/// A hint can do no more for a parameter than let it be used at any types. So a term that fails
/// even then is ill typed, and one that passes may only lack a hint.
fn classify(
    error: Diagnostic,
    body: &Body<Imlf>,
    env: &dyn Environment<Imlf>,
    limits: Limits,
) -> Diagnostic {
    let failure = |lenience| {
        let mut strategy = Strategy::default();
        strategy.lenience = lenience;
        solve(body, env, strategy, limits).err()
    };
    if error.code == Code::Limit {
        return error;
    }
    if let Some(certain) = failure(Lenience::All) {
        return if certain.code == Code::Limit {
            certain
        } else {
            certain.with_note("this is ill typed: no further hint would help")
        };
    }

    let terms = body.terms();
    let mut suspects: Vec<_> = terms
        .iter()
        .filter(|(_, term)| matches!(term, Term::Lam(None, _)))
        .map(|(id, _)| terms.meta(id))
        .collect();
    let place = error.primary.span;
    suspects
        .sort_by_key(|meta| (!meta.span.contains(place), meta.detail.first.abs_diff(place.first)));
    let helps =
        |span| failure(Lenience::Parameter(span)).is_none_or(|next| next.primary.span != place);
    let culprit =
        suspects.iter().take(MAX_SUSPECTS).find(|meta| helps(meta.detail)).or(suspects.first());
    let name = culprit.and_then(|meta| meta.name).map_or("x", |name| name.as_str());
    let seen = if error.code == Code::NeedsAnnotation {
        "it is used polymorphically here"
    } else {
        &error.message
    };
    Diagnostic::new(
        Code::NeedsHint,
        culprit.map_or(place, |meta| meta.detail),
        "could not find a derivation; add a hint here",
    )
    .with_label("this may need a polymorphic type")
    .with_secondary(Label::new(place, seen))
    .with_note("the term may still be well typed, or may be wrong in a way that a hint would show")
    .with_help(format!("write `({name} : T)`, or give the definition a signature"))
}
