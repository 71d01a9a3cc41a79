//! Questions about MLF types, given as text in eMLF's notation.
//!
//! ```
//! use retype::types::{Question, Relation};
//!
//! let question = Question::new("forall a. a -> a", "b", "(b >= Int -> Int)", Default::default())?;
//! assert!(question.decide(Relation::ImlfInstance)?.holds);
//! assert!(!question.decide(Relation::ImlfEquivalence)?.holds);
//! # Ok::<(), retype::Rejected>(())
//! ```

mod source;

use retype_imlf::Imlf;
use retype_imlf::semantics::{self, Undefined};
use retype_kernel::print::{self, Style};
use retype_kernel::{Code, Limit, Limits, Span};
use retype_mlf::relation;
pub use retype_mlf::relation::{Answer, Relation};

use self::source::Source;
use crate::Rejected;

/// How to read and answer.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Whether to write `∀` and `→`.
    pub unicode: bool,
    /// The limits.
    pub limits: Limits,
}

impl Options {
    fn style(self) -> Style {
        Style::new(self.unicode, self.limits)
    }
}

/// Two types under a prefix.
pub struct Question {
    question: relation::Question,
    source: Source,
    options: Options,
}

impl Question {
    /// `first` and `second` under `prefix`, which is written like the binders of a `forall` and may
    /// be empty. A variable that it does not bind has the bound `bot`.
    ///
    /// # Errors
    /// If one of the three cannot be read, or the prefix binds a variable that it has already used.
    pub fn new(
        first: &str,
        second: &str,
        prefix: &str,
        options: Options,
    ) -> Result<Self, Rejected> {
        let opening =
            if prefix.trim().is_empty() { String::new() } else { format!("forall {prefix}\n. ") };
        // Read alone, each has its errors shown against its own text.
        if !opening.is_empty() {
            Source::within("<prefix>", ["forall ", prefix, "\n. Int"], options.limits)?
                .check_prefix()?;
        }
        Source::read("<first>", first, options.limits)?;
        Source::read("<second>", second, options.limits)?;
        let source = Source::read(
            "<types>",
            &format!("{opening}({first}\n) -> ({second}\n)"),
            options.limits,
        )?;
        let question = relation::Question::new(&source.ty)
            .ok_or_else(|| source.error(Code::Syntax, "expected binders as the prefix"))?;
        Ok(Self { question, source, options })
    }

    /// Whether the first type is in `relation` to the second, with a checked derivation or the
    /// reason why not.
    ///
    /// # Errors
    /// If a limit is passed.
    pub fn decide(&self, relation: Relation) -> Result<Answer, Rejected> {
        self.question
            .decide(relation, self.options.style())
            .map_err(|error| self.source.locate(&error))
    }

    /// Whether the two types unify in eMLF. The explanation is the common instance, with a line for
    /// each variable that it is under, or else the reason why not.
    ///
    /// # Errors
    /// If a limit is passed.
    pub fn unify(&self) -> Result<Answer, Rejected> {
        self.question.unify(self.options.style()).map_err(|error| self.source.locate(&error))
    }
}

/// Up to `count` System F types that belong to the shallow `scheme`, smallest first.
///
/// # Errors
/// If `scheme` cannot be read or is not shallow, or a limit is passed.
pub fn members(scheme: &str, count: usize, options: Options) -> Result<Vec<String>, Rejected> {
    let scheme = Source::read("<scheme>", scheme, options.limits)?;
    let members = semantics::members(&scheme.projected()?, count, options.limits)
        .map_err(|why| scheme.undefined(why))?;
    let show = |ty| {
        print::ty::<Imlf>(ty, options.style())
            .ok_or_else(|| scheme.locate(&options.limits.error(Limit::Output, Span::ITEM)))
    };
    members.iter().map(show).collect()
}

/// Whether the System F type `ty` belongs to the shallow `scheme`.
///
/// # Errors
/// If either cannot be read or is not of its kind, or a limit is passed.
pub fn is_member(ty: &str, scheme: &str, options: Options) -> Result<bool, Rejected> {
    let (ty, scheme) = (
        Source::read("<type>", ty, options.limits)?,
        Source::read("<scheme>", scheme, options.limits)?,
    );
    let blamed = |why| if why == Undefined::NotSystemF { &ty } else { &scheme }.undefined(why);
    semantics::contains(&scheme.projected()?, &ty.ty, options.limits).map_err(blamed)
}
