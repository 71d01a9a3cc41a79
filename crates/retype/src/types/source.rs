//! A type that is given by itself, and its errors.

use std::ops::Range;
use std::path::Path;

use retype_db::{CalculusId, Db, RootDatabase};
use retype_emlf::Emlf;
use retype_imlf::semantics::Undefined;
use retype_kernel::{Code, Definition, Diagnostic, Limit, Limits, Span, Standalone, Type};
use retype_mlf_graph::{Flag, MlfType, Shape, normal_form};

use crate::{Location, Rejected};

const OPENING: &str = "val _ : ";

/// A type that was read as the file `val _ : text`, which quantifies its free variables.
pub(super) struct Source {
    db: RootDatabase,
    file: retype_db::File,
    /// The part of the file that the user wrote.
    written: Range<usize>,
    pub(super) ty: Standalone<MlfType>,
}

impl Source {
    pub(super) fn read(name: &str, text: &str, limits: Limits) -> Result<Self, Rejected> {
        Self::within(name, ["", text, ""], limits)
    }

    /// Reads the three parts as one type, of which errors show only `text`.
    pub(super) fn within(
        name: &str,
        [before, text, after]: [&str; 3],
        limits: Limits,
    ) -> Result<Self, Rejected> {
        let mut db = RootDatabase::default();
        db.set_limits(limits);
        let contents = format!("{OPENING}{before}{text}{after}");
        let file = db.set_file(Path::new(name), CalculusId::of::<Emlf>(), &contents);
        let start = OPENING.len() + before.len();
        let written = start..start + text.len();

        let items = retype_db::items(&db, file);
        let lowered = retype_db::lower(&db, items[0]);
        let Some(Definition::Val(ty)) =
            lowered.definition.as_ref().map(|it| it.definition::<Emlf>().clone())
        else {
            return Err(cropped(retype_db::locate(&db, items[0], &lowered.errors), &written));
        };
        if let Some(&extra) = items.get(1) {
            let error =
                Diagnostic::new(Code::Syntax, Span::token(0), "expected the end of the type");
            return Err(cropped(retype_db::locate(&db, extra, [&error]), &written));
        }
        Ok(Self { db, file, written, ty })
    }

    /// Checks that the type is binders with distinct names around a constant.
    pub(super) fn check_prefix(&self) -> Result<(), Rejected> {
        let (types, mut ty, mut names) = (self.ty.types(), self.ty.root(), Vec::new());
        while let Some(MlfType::Forall(_, _, body)) = types.own(ty) {
            if let Some(name) = types.hints(ty).binder {
                if names.contains(&name) {
                    let message =
                        format!("the prefix binds `{name}` after it has used or bound it");
                    return Err(self.error(Code::UnknownType, &message));
                }
                names.push(name);
            }
            ty = body;
        }
        match types[ty] {
            Type::Con(..) => Ok(()),
            _ => Err(self.error(Code::Syntax, "expected only binders as the prefix")),
        }
    }

    /// The type as it is written if that is shallow and has no rigid bound, or else its normal form.
    pub(super) fn projected(&self) -> Result<Standalone<MlfType>, Rejected> {
        let is_rigid = |ty: &Type<_>| matches!(ty, Type::Own(MlfType::Forall(Flag::Rigid, ..)));
        if !self.ty.types().iter().any(is_rigid) && Shape::of(&self.ty) < Shape::Full {
            return Ok(self.ty.clone());
        }
        normal_form(&self.ty, 0, self.limits())
            .ok_or_else(|| self.locate(&self.limits().error(Limit::TypeSize, Span::ITEM)))
    }

    fn limits(&self) -> Limits {
        (&self.db as &dyn Db).limits()
    }

    pub(super) fn undefined(&self, why: Undefined) -> Rejected {
        let message = match why {
            Undefined::NotShallow => {
                "the semantics covers only shallow types, and this has a flexible bound under a constructor"
            }
            Undefined::NotSystemF => "a member is a System F type, and this has a flexible bound",
            _ => return self.locate(&self.limits().error(Limit::Steps, Span::ITEM)),
        };
        self.error(Code::OutsideDomain, message)
    }

    pub(super) fn error(&self, code: Code, message: &str) -> Rejected {
        self.locate(&Diagnostic::new(code, Span::ITEM, message))
    }

    pub(super) fn locate(&self, error: &Diagnostic) -> Rejected {
        let item = retype_db::items(&self.db, self.file)[0];
        cropped(retype_db::locate(&self.db, item, [error]), &self.written)
    }
}

/// `diagnostics`, as if their file held only what is in `written`.
fn cropped(mut diagnostics: Vec<crate::Diagnostic>, written: &Range<usize>) -> Rejected {
    let crop = |place: &mut Location| {
        let text = &place.text[written.clone()];
        let [start, end] = [place.range.start, place.range.end]
            .map(|at| at.clamp(written.start, written.end) - written.start);
        let position = |at: usize| {
            let line = text[..at].rsplit('\n').next().unwrap_or_default();
            (text[..at].matches('\n').count() + 1, line.chars().count() + 1)
        };
        (place.range, place.start, place.end) = (start..end, position(start), position(end));
        place.text = text.into();
    };
    for error in &mut diagnostics {
        std::iter::once(&mut error.primary)
            .chain(&mut error.secondary)
            .for_each(|note| crop(&mut note.location));
    }
    Rejected { diagnostics }
}
