//! Bounds on the work that one input can cause.

use crate::{Code, Diagnostic, Span};

/// Runs `f`, on a new stack segment if this one is nearly full.
///
/// Every recursion over a user's term or type passes through here, so its depth is bounded by
/// [`Limits`] and not by the stack of the calling thread.
#[inline]
pub fn grow<R>(f: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 8 * 1024 * 1024, f)
}

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// How deeply terms and types nest in the source.
    Nesting,
    /// The nodes in all the types of one definition, counting shared parts once.
    TypeSize,
    /// The nodes of one definition that a translation makes by copying terms.
    TermSize,
    /// The comparisons of one search for a subtyping.
    Search,
    /// The reduction steps of one `eval`.
    Steps,
    /// The mebibytes that one `eval` holds at a time.
    Memory,
    /// The nodes of one printed definition, type or value.
    Output,
}

impl Limit {
    const ALL: [Self; 7] = [
        Self::Nesting,
        Self::TypeSize,
        Self::TermSize,
        Self::Search,
        Self::Steps,
        Self::Memory,
        Self::Output,
    ];

    /// The value that applies unless it is changed.
    pub const fn default_value(self) -> u64 {
        match self {
            Self::Nesting => 200_000,
            Self::TypeSize => 5_000_000,
            Self::TermSize => 2_000_000,
            Self::Search => 1_000_000,
            Self::Steps => 100_000_000,
            Self::Memory => 1024,
            Self::Output => 5_000_000,
        }
    }

    fn flag(self) -> &'static str {
        match self {
            Self::Nesting => "--max-nesting",
            Self::TypeSize => "--max-type-size",
            Self::TermSize => "--max-term-size",
            Self::Search => "--max-search",
            Self::Steps => "--max-steps",
            Self::Memory => "--max-memory",
            Self::Output => "--max-output",
        }
    }
}

/// A value for each [`Limit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(Limit::ALL.map(Limit::default_value))
    }
}

impl Limits {
    /// The value of `limit`.
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// These limits with `limit` set to `value`.
    #[must_use]
    pub fn with(mut self, limit: Limit, value: u64) -> Self {
        self.0[limit as usize] = value;
        self
    }

    /// Whether `amount` is past `limit`.
    pub fn exceeded(&self, limit: Limit, amount: usize) -> bool {
        amount as u64 > self.get(limit)
    }

    /// The error for passing `limit` at `span`.
    pub fn error(&self, limit: Limit, span: Span) -> Diagnostic {
        let n = self.get(limit);
        let message = match limit {
            Limit::Nesting => format!("this is nested deeper than the limit of {n} levels"),
            Limit::TypeSize => format!("the types here grow past the limit of {n} nodes"),
            Limit::TermSize => format!("the copies of terms here grow past the limit of {n} nodes"),
            Limit::Search => format!("the search has spent its budget of {n} comparisons"),
            Limit::Steps => format!("no normal form within the limit of {n} steps"),
            Limit::Memory => format!("no normal form within the limit of {n} MiB"),
            Limit::Output => format!("the printed result is larger than the limit of {n} nodes"),
        };
        Diagnostic::new(Code::Limit, span, message)
            .with_help(format!("`{}` raises the limit", limit.flag()))
    }
}
