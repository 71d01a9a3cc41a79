//! One translation, as a type and as a value that queries can use.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use retype_db::{Calculus, CalculusId, Erased, Signatures};
use retype_kernel::print::Style;
use retype_kernel::translate::TypeOf;
use retype_kernel::{
    Body, Code, Definition, Diagnostic, Environment, Language, Limit, Limits, Span, Standalone,
};

/// A well-typed term to translate.
#[cfg_attr(not(all(feature = "emlf", feature = "xmlf")), allow(dead_code))]
pub(crate) struct Input<'a, C: Calculus> {
    pub(crate) body: &'a Body<C>,
    pub(crate) ty: &'a Standalone<C::Type>,
    pub(crate) env: &'a dyn Environment<C>,
    pub(crate) limits: Limits,
}

/// A translation from one calculus to another.
pub(crate) trait Edge: Send + Sync + 'static {
    type From: Calculus;
    type To: Calculus;

    /// The result that says that it preserves types.
    const THEOREM: &'static str;
    const PRESERVES_ERASURE: bool = true;

    /// The image of a type with `params` free variables, unless it passes the limit on size.
    fn ty(
        ty: &Standalone<TypeOf<Self::From>>,
        params: usize,
        limits: Limits,
    ) -> Option<Standalone<TypeOf<Self::To>>>;

    /// The image of a term, which must have the image of its type.
    fn body(input: Input<'_, Self::From>) -> Result<Body<Self::To>, Diagnostic>;
}

/// The types around one definition, before and after an edge.
pub(crate) struct Typings<'a> {
    pub(crate) own: Option<&'a Erased>,
    pub(crate) others: Signatures<'a>,
}

/// A translation from one calculus to another.
#[derive(Clone, Copy)]
pub struct EdgeId(pub(crate) &'static dyn Operations);

pub(crate) trait Operations: Send + Sync {
    fn ends(&self) -> (CalculusId, CalculusId);
    fn theorem(&self) -> &'static str;
    fn preserves_erasure(&self) -> bool;
    fn signature(&self, ty: &Erased, limits: Limits) -> Option<Erased>;
    fn definition(
        &self,
        source: &Erased,
        before: &Typings<'_>,
        after: &Typings<'_>,
        limits: Limits,
    ) -> Result<Erased, Diagnostic>;
}

struct Of<E>(PhantomData<E>);

impl<E: Edge> Operations for Of<E> {
    fn ends(&self) -> (CalculusId, CalculusId) {
        (CalculusId::of::<E::From>(), CalculusId::of::<E::To>())
    }

    fn theorem(&self) -> &'static str {
        E::THEOREM
    }

    fn preserves_erasure(&self) -> bool {
        E::PRESERVES_ERASURE
    }

    fn signature(&self, ty: &Erased, limits: Limits) -> Option<Erased> {
        E::ty(ty.ty::<E::From>(), 0, limits).map(Erased::new)
    }

    fn definition(
        &self,
        source: &Erased,
        before: &Typings<'_>,
        after: &Typings<'_>,
        limits: Limits,
    ) -> Result<Erased, Diagnostic> {
        let too_large = || limits.error(Limit::TypeSize, Span::ITEM_NAME);
        let ty = |ty, params| E::ty(ty, params, limits).ok_or_else(too_large);
        let body = |body| {
            let (ty, expected) = before.own.zip(after.own).ok_or_else(too_large)?;
            let image =
                E::body(Input { body, ty: ty.ty::<E::From>(), env: &before.others, limits });
            let checked = image
                .and_then(|image| recheck(image, expected.ty::<E::To>(), &after.others, limits));
            checked.map_err(blame::<E>)
        };
        Ok(Erased::new(match source.definition::<E::From>() {
            Definition::Type { params, body } => {
                let body = body.as_ref().map(|body| ty(body, params.len())).transpose()?;
                Definition::<E::To>::Type { params: params.clone(), body }
            }
            Definition::Val(assumed) => Definition::Val(ty(assumed, 0)?),
            Definition::Let(term) => Definition::Let(body(term)?),
            Definition::Eval(term) => Definition::Eval(body(term)?),
        }))
    }
}

/// Lets `image` through only if its own calculus gives it the type `expected`.
pub(crate) fn recheck<C: Calculus>(
    image: Body<C>,
    expected: &Standalone<C::Type>,
    env: &dyn Environment<C>,
    limits: Limits,
) -> Result<Body<C>, Diagnostic> {
    let checked = C::check(&image, env, limits);
    if let Some(error) = checked.errors.into_iter().next() {
        return Err(error);
    }
    match checked.ty {
        Some(found) if found.equal(expected) => Ok(image),
        found => {
            let show = |ty| C::show(ty, Style::new(false, limits.with(Limit::Output, 200)));
            let [expected, found] = [Some(expected), found.as_ref()]
                .map(|ty| ty.and_then(show).unwrap_or("...".to_owned()));
            Err(Diagnostic::mismatch(Span::ITEM, &expected, &found))
        }
    }
}

/// The input was well typed, so any error but a limit is ours.
fn blame<E: Edge>(error: Diagnostic) -> Diagnostic {
    let edge = format!("from {} to {}", <E::From>::TITLE, <E::To>::TITLE);
    if error.code == Code::Limit {
        let moved = Diagnostic::new(Code::Limit, Span::ITEM_NAME, &error.message)
            .with_note(format!("while translating {edge}"));
        return error.help.iter().fold(moved, Diagnostic::with_help);
    }
    Diagnostic::new(
        Code::Internal,
        Span::ITEM_NAME,
        format!("the translation {edge} failed its re-check"),
    )
    .with_note(&error.message)
    .with_help("this is a fault in Retype, not in your program")
}

impl EdgeId {
    pub(crate) const fn of<E: Edge>() -> Self {
        Self(&Of::<E>(PhantomData))
    }

    /// The calculus that it translates.
    pub fn from(self) -> CalculusId {
        self.0.ends().0
    }

    /// The calculus that it produces.
    pub fn to(self) -> CalculusId {
        self.0.ends().1
    }

    /// The result that says that it preserves types.
    pub fn theorem(self) -> &'static str {
        self.0.theorem()
    }

    /// Whether a term and its image erase to the same untyped term.
    pub fn preserves_erasure(self) -> bool {
        self.0.preserves_erasure()
    }
}

impl PartialEq for EdgeId {
    fn eq(&self, other: &Self) -> bool {
        self.0.ends() == other.0.ends()
    }
}

impl Eq for EdgeId {}

impl Hash for EdgeId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.ends().hash(state);
    }
}

impl fmt::Debug for EdgeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} -> {:?}", self.from(), self.to())
    }
}
