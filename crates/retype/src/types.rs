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

use std::path::Path;

use retype_db::{CalculusId, Db, RootDatabase};
use retype_emlf::Emlf;
use retype_imlf::Imlf;
use retype_imlf::semantics::{self, Undefined};
use retype_kernel::print::{self, Style};
use retype_kernel::{Code, Definition, Diagnostic, Limit, Limits, Span, Standalone, Type};
use retype_mlf::relation;
pub use retype_mlf::relation::{Answer, Relation};
use retype_mlf_graph::{Flag, MlfType, normal_form};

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
    /// If one of the three cannot be read.
    pub fn new(
        first: &str,
        second: &str,
        prefix: &str,
        options: Options,
    ) -> Result<Self, Rejected> {
        let quantified = |body: &str| {
            if prefix.trim().is_empty() {
                body.to_owned()
            } else {
                format!("forall {prefix}\n. {body}")
            }
        };
        // Read alone, each has its errors shown against its own text.
        for (name, text) in
            [("<prefix>", quantified("Int").as_str()), ("<first>", first), ("<second>", second)]
        {
            Source::read(name, text, options.limits)?;
        }
        let source = Source::read(
            "<types>",
            &quantified(&format!("({first}\n) -> ({second}\n)")),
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

/// A type that was read as the file `val _ : text`, which quantifies its free variables.
struct Source {
    db: RootDatabase,
    file: retype_db::File,
    ty: Standalone<MlfType>,
}

impl Source {
    fn read(name: &str, text: &str, limits: Limits) -> Result<Self, Rejected> {
        let mut db = RootDatabase::default();
        db.set_limits(limits);
        let file =
            db.set_file(Path::new(name), CalculusId::of::<Emlf>(), &format!("val _ : {text}"));
        let items = retype_db::items(&db, file);
        let lowered = retype_db::lower(&db, items[0]);
        let Some(Definition::Val(ty)) =
            lowered.definition.as_ref().map(|it| it.definition::<Emlf>().clone())
        else {
            return Err(Rejected {
                diagnostics: retype_db::locate(&db, items[0], &lowered.errors),
            });
        };
        if let Some(&extra) = items.get(1) {
            let error =
                Diagnostic::new(Code::Syntax, Span::token(0), "expected the end of the type");
            return Err(Rejected { diagnostics: retype_db::locate(&db, extra, [&error]) });
        }
        Ok(Self { db, file, ty })
    }

    /// The type with its rigid bounds inlined, if it has any.
    fn projected(&self) -> Result<Standalone<MlfType>, Rejected> {
        if !self
            .ty
            .types()
            .iter()
            .any(|ty| matches!(ty, Type::Own(MlfType::Forall(Flag::Rigid, ..))))
        {
            return Ok(self.ty.clone());
        }
        normal_form(&self.ty, 0, self.limits())
            .ok_or_else(|| self.locate(&self.limits().error(Limit::TypeSize, Span::ITEM)))
    }

    fn limits(&self) -> Limits {
        (&self.db as &dyn Db).limits()
    }

    fn undefined(&self, why: Undefined) -> Rejected {
        match why {
            Undefined::NotShallow => self.error(Code::OutsideDomain, "the semantics covers only shallow types, and this has a flexible bound under a constructor"),
            Undefined::NotSystemF => self.error(Code::OutsideDomain, "a member is a System F type, and this has a flexible bound"),
            _ => self.locate(&self.limits().error(Limit::Steps, Span::ITEM)),
        }
    }

    fn error(&self, code: Code, message: &str) -> Rejected {
        self.locate(&Diagnostic::new(code, Span::ITEM, message))
    }

    fn locate(&self, error: &Diagnostic) -> Rejected {
        Rejected {
            diagnostics: retype_db::locate(
                &self.db,
                retype_db::items(&self.db, self.file)[0],
                [error],
            ),
        }
    }
}
