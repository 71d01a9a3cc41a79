//! Running an edge, and letting through only what the target's own checker accepts.

use retype_db::{Calculus, Erased, Mode, Signatures, signed};
use retype_kernel::data::Declared;
use retype_kernel::print::{Print, Style};
use retype_kernel::{
    Body, Code, Definition, Diagnostic, Environment, Language, Limit, Limits, Span, Standalone,
    Types,
};

use crate::edge::{
    Claim, Edge, Ends, Entry, Images, Input, Named, Outcome, ProgramEdge, Roles, Ty, Typed, dialect,
};

pub(crate) fn definition<E: Edge>(
    source: &Typed,
    [env, image_env]: [&Signatures<'_>; 2],
    Roles { own: role, is_declared }: Roles<'_>,
    claimed: Option<&Erased>,
    limits: Limits,
) -> Outcome {
    let translate = |body: &Body<E::From>, ty: Option<&Ty<E::From>>, is_eval: bool| {
        let (unscaled, limits) = (limits, limits.for_term(body.terms().node_count()));
        let ty = ty
            .ok_or_else(|| Diagnostic::new(Code::Internal, Span::ITEM, "the source has no type"))?;
        let claimed = match claimed {
            Some(claimed) => claimed.clone(),
            None => Erased::new(E::item_ty(ty, role, limits)?),
        };
        let image_ty = claimed.ty::<E::To>();
        let image = E::body(Input {
            body,
            ty,
            env,
            image_ty,
            image_env,
            is_declared,
            is_eval,
            is_in_group: source.is_in_group,
            limits,
        })?;
        let image =
            if source.is_in_group && E::SIGNS_GROUPS { signed(&image, image_ty) } else { image };
        let image = image.following_and(body.follows_and()).strict(body.is_strict());
        // Nothing uses an `eval`, so a more general type does no harm.
        let accepts = |found: &Ty<E::To>| {
            is_eval && !E::To::EXPLICIT || !E::IS_EXACT && E::accepts(found, image_ty, limits)
        };
        let other = recheck::<E>(&image, image_ty, accepts, image_env, unscaled)?;
        // By itself, a definition of a group can be more general than the group lets it be.
        Ok((image, Some(other.filter(|_| !source.is_in_group).map_or(claimed, Erased::new))))
    };
    let ty = source.ty.as_ref().map(Erased::ty::<E::From>);
    let prepared;
    let image = match source.definition.definition::<E::From>() {
        Definition::Type { params, body } => {
            let body =
                body.as_ref().map(|body| E::abbreviation(body, params.len(), limits)).transpose();
            if body.as_ref().is_err_and(|error| error.code == Code::OutsideDomain) {
                return None;
            }
            body.map(|body| (Definition::Type { params: params.clone(), body }, None))
        }
        Definition::Val(declared) if declared.role().is_some() => member::<E>(declared, limits)
            .and_then(|ty| {
                E::To::assume(&ty, mode::<E>(limits))?;
                Ok((Definition::Val(ty.clone()), Some(Erased::new(ty))))
            }),
        Definition::Val(written) => {
            let prepared = E::prepare_val(written, limits);
            E::item_ty(prepared.as_ref().unwrap_or(written), role, limits).and_then(|ty| {
                let assumed = Erased::new(E::To::assume(&ty, mode::<E>(limits))?);
                Ok((Definition::Val(ty), Some(assumed)))
            })
        }
        Definition::Let(body) => {
            translate(body, ty, false).map(|(image, ty)| (Definition::Let(image), ty))
        }
        Definition::Eval(body) => {
            prepared = ty.and_then(|ty| E::prepare_eval(body, ty));
            let (body, ty) = prepared.as_ref().map_or((body, ty), |(body, ty)| (body, Some(ty)));
            translate(body, ty, true).map(|(image, ty)| (Definition::Eval(image), ty))
        }
    };
    Some(image.map(|image| typed::<E::To>(image, source.is_in_group)).map_err(blame::<E>))
}

/// The type of a constructor or a field in the target. Only the types of what it holds are translated:
/// the image of its own quantifiers could take evidence, or come in another order.
fn member<E: Edge>(ty: &Ty<E::From>, limits: Limits) -> Result<Ty<E::To>, Diagnostic> {
    let (mut source, mut target) = (Types::default(), Types::default());
    let Some(mut declared) = Declared::of(&mut source, ty).filter(|_| E::To::TYPED) else {
        return Ok(Standalone::build(Types::untyped).with_role(ty.role().cloned()));
    };
    let free = declared.variables.len();
    for field in &mut declared.fields {
        let image = E::field(&source.export(*field), free, limits)?;
        *field = target.import(&E::To::field_type(image, free, limits)?);
    }
    Ok(declared.signature::<E::To>(&mut target))
}

#[cfg_attr(not(feature = "system-f"), allow(dead_code))]
pub(crate) fn program<E: ProgramEdge>(items: &[Named], limits: Limits) -> Images {
    let entry = |item| {
        let &(symbol, Typed { ref definition, ref ty, is_in_group }) = item;
        Entry {
            symbol,
            is_in_group,
            definition: definition.definition::<E::From>(),
            ty: ty.as_ref().map(Erased::ty::<E::From>),
        }
    };
    let entries: Vec<_> = items.iter().map(entry).collect();
    let sizes = entries.iter().filter_map(|it| Some(it.definition.body()?.terms().node_count()));
    let claims = E::program(&entries, limits.for_term(sizes.sum()))
        .map_err(|(at, error)| (at, blame::<E>(error)))?;
    let image = |(claim, entry): (Claim<E::To>, &Entry<'_, E::From>)| match claim? {
        (Definition::Let(body), Some(ty)) if entry.is_in_group => {
            let body = signed(&body, &ty).following_and(entry.definition.body()?.follows_and());
            Some(typed::<E::To>((Definition::Let(body), Some(Erased::new(ty))), true))
        }
        (definition, ty) => Some(typed::<E::To>((definition, ty.map(Erased::new)), false)),
    };
    let images: Vec<Option<Typed>> = claims.into_iter().zip(&entries).map(image).collect();

    // Each claimed type is confirmed below, and a definition mentions only earlier ones and its own group.
    let types = items
        .iter()
        .zip(&images)
        .filter_map(|((symbol, _), image)| symbol.zip(image.as_ref()?.ty.as_ref()));
    let env = Signatures::new(types);
    for (at, image) in images.iter().enumerate() {
        let Some(Typed { definition, ty: Some(ty), .. }) = image else { continue };
        let expected = ty.ty::<E::To>();
        let confirmed = match definition.definition::<E::To>().body() {
            Some(body) => recheck::<E>(body, expected, |_| false, &env, limits).map(drop),
            None => E::To::assume(expected, mode::<E>(limits)).map(drop),
        };
        confirmed.map_err(|error| (at, blame::<E>(error)))?;
    }
    Ok(images)
}

fn typed<C: Calculus>(
    (definition, ty): (Definition<C>, Option<Erased>),
    is_in_group: bool,
) -> Typed {
    Typed { definition: Erased::new(definition), ty, is_in_group }
}

/// How the results of `E` are checked.
pub(crate) fn mode<E: Ends>(limits: Limits) -> Mode {
    Mode::new(dialect::<E::To>(E::TO_DIALECT), limits)
}

/// Checks `image`, and gives its type if that is not `expected` but one that `accepts` lets through.
fn recheck<E: Ends>(
    image: &Body<E::To>,
    expected: &Ty<E::To>,
    accepts: impl FnOnce(&Ty<E::To>) -> bool,
    env: &dyn Environment<E::To>,
    limits: Limits,
) -> Result<Option<Ty<E::To>>, Diagnostic> {
    let checked = E::To::check(image, env, mode::<E>(limits.for_term(image.terms().node_count())));
    if let Some(error) = checked.errors.into_iter().next() {
        return Err(error);
    }
    match checked.ty {
        Some(found) if found.equal(expected) => Ok(None),
        Some(found) if accepts(&found) => Ok(Some(found)),
        found => {
            let show = |ty| E::To::show(ty, Style::new(false, limits.with(Limit::Output, 200)));
            let [expected, found] = [Some(expected), found.as_ref()]
                .map(|ty| ty.and_then(show).unwrap_or("...".to_owned()));
            Err(Diagnostic::mismatch(Span::ITEM, &expected, &found))
        }
    }
}

/// The input was well typed, so any error but a limit or the edge's domain is ours.
fn blame<E: Ends>(error: Diagnostic) -> Diagnostic {
    blame_between(error, E::From::TITLE, E::To::TITLE)
}

fn blame_between(error: Diagnostic, from: &str, to: &str) -> Diagnostic {
    let edge = format!("from {from} to {to}");
    match error.code {
        Code::OutsideDomain => error,
        Code::Limit => {
            let moved = Diagnostic::new(Code::Limit, Span::ITEM_NAME, &error.message);
            error
                .help
                .iter()
                .fold(moved.with_note(format!("while translating {edge}")), Diagnostic::with_help)
        }
        _ => Diagnostic::new(
            Code::Internal,
            Span::ITEM_NAME,
            format!("the translation {edge} failed its re-check"),
        )
        .with_note(&error.message)
        .with_help("this is a fault in Retype, not in your program"),
    }
}
