//! Bounds on the work that one input can cause.

use crate::{Code, Diagnostic, Span};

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
    /// The mebibytes of one source file.
    FileSize,
    /// The tests of patterns that are followed to see what one `match` covers.
    Match,
}

impl Limit {
    const ALL: [Self; 9] = [
        Self::Nesting,
        Self::TypeSize,
        Self::TermSize,
        Self::Search,
        Self::Steps,
        Self::Memory,
        Self::Output,
        Self::FileSize,
        Self::Match,
    ];

    /// The value that applies unless it is changed.
    pub const fn default_value(self) -> u64 {
        match self {
            Self::Nesting => 200_000,
            Self::TypeSize => 1_250_000,
            Self::TermSize => 2_000_000,
            Self::Search => 1_000_000,
            Self::Steps => 1_000_000_000,
            Self::Memory => 1024,
            Self::Output => 5_000_000,
            Self::FileSize => 128,
            Self::Match => 10_000_000,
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
            Self::FileSize => "--max-file-size",
            Self::Match => "--max-match",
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

    /// These limits for a definition of `nodes` nodes. A large one may have larger types, in
    /// proportion and up to a point.
    #[must_use]
    pub fn for_term(self, nodes: usize) -> Self {
        const SMALL: u64 = 5_000;
        const MOST: u64 = 16;
        let factor = (nodes as u64).div_ceil(SMALL).clamp(1, MOST);
        self.with(Limit::TypeSize, self.get(Limit::TypeSize).saturating_mul(factor))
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
            Limit::Match => format!("checking this `match` takes more than the limit of {n} tests"),
            Limit::FileSize => format!("the file is larger than the limit of {n} MiB"),
        };
        Diagnostic::new(Code::Limit, span, message)
            .with_help(format!("`{}` raises the limit", limit.flag()))
    }
}
