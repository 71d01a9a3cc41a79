//! The dialect and the limits under which a term is checked.

use retype_kernel::{Code, Diagnostic, Limits, Span};

use crate::Calculus;

/// A position in [`Calculus::DIALECTS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, salsa::SalsaValue)]
pub struct Dialect(pub usize);

/// What a check may assume and spend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mode {
    /// The dialect of the term's file.
    pub dialect: Dialect,
    /// The limits.
    pub limits: Limits,
}

impl Mode {
    /// A check in `dialect`, within `limits`.
    pub fn new(dialect: Dialect, limits: Limits) -> Self {
        Self { dialect, limits }
    }

    /// The error for something at `span` that needs the dialect `needed` of `C`, because of `why`.
    pub fn outside<C: Calculus>(self, needed: Dialect, span: Span, why: &str) -> Diagnostic {
        self.outside_of(C::DIALECTS, needed, span, why)
    }

    pub(crate) fn outside_of(
        self,
        names: &[&str],
        needed: Dialect,
        span: Span,
        why: &str,
    ) -> Diagnostic {
        let [own, needed] = [self.dialect, needed].map(|dialect| names[dialect.0]);
        Diagnostic::new(
            Code::OutsideDialect,
            span,
            format!("this needs the dialect `{needed}`, not `{own}`"),
        )
        .with_label(why)
        .with_dialect_fix(format!("start the file with `dialect {needed}`"), needed)
    }
}
