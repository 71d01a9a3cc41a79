//! The calculi, by name.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use retype_db::CalculusId;
use retype_translate::CALCULI;

/// A calculus. It parses from, and displays as, its file extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Calculus(pub(crate) CalculusId);

impl Calculus {
    /// Every calculus that is compiled in.
    pub fn all() -> impl Iterator<Item = Self> {
        CALCULI.iter().copied().map(Self)
    }

    /// The calculus that the extension of `path` names.
    pub fn of_path(path: &Path) -> Option<Self> {
        path.extension()?.to_str()?.parse().ok()
    }

    /// Its file extension, such as `emlf`.
    pub fn name(self) -> &'static str {
        self.0.name()
    }

    /// The name that readers know it by, such as `eMLF`.
    pub fn title(self) -> &'static str {
        self.0.title()
    }
}

impl fmt::Display for Calculus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Calculus {
    type Err = UnknownCalculus;

    fn from_str(name: &str) -> Result<Self, UnknownCalculus> {
        let found = Self::all().find(|calculus| calculus.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| UnknownCalculus(name.to_owned()))
    }
}

/// No calculus has this name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownCalculus(String);

impl fmt::Display for UnknownCalculus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = Calculus::all().map(Calculus::name).collect();
        write!(f, "`{}` is not a calculus; the calculi are {}", self.0, names.join(", "))
    }
}

impl std::error::Error for UnknownCalculus {}
