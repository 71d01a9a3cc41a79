//! What the editor asks. The answers come from `retype::ide`, as those of the language server do.

use retype::ide::{self, Kind, Spelling};
use retype::{Database, Diagnostic, File, Note, Replacement};
use serde_json::{Value, json};

use super::units::Units;
use super::{Answer, MOST_REPORTED, Question, rendered};

const MOST_COMPLETIONS: usize = 100;

pub(super) fn highlights(db: &Database, file: File, units: &Units) -> Value {
    let highlight = |it: ide::Highlight| json!({ "range": units.range(&it.range), "kind": format!("{:?}", it.kind) });
    db.highlights(file).into_iter().map(highlight).collect()
}

pub(super) fn check(&Question { db, file, .. }: &Question<'_>) -> Answer {
    let units = Units::of(db.text(file));
    let is_here = |note: &Note| note.location.path == db.path(file);
    let all = db.diagnostics(file).into_iter().chain(db.source_warnings(file));
    let (warnings, errors): (Vec<_>, Vec<_>) =
        all.filter(|it| is_here(&it.primary)).partition(|it| it.is_warning);
    let edits = |it: &Diagnostic| -> Value {
        let edit =
            |it: &Replacement| json!({ "range": units.range(&it.location.range), "text": it.text });
        it.edits.iter().map(edit).collect()
    };
    let reported = errors.iter().take(MOST_REPORTED).chain(warnings.iter().take(MOST_REPORTED));
    let fixes = reported.filter(|it| !it.edits.is_empty()).map(
        |it| json!({ "line": it.primary.location.start.0, "help": it.help, "edits": edits(it) }),
    );
    let problem = |it: &Diagnostic| {
        let places = [&it.primary].into_iter().chain(&it.secondary);
        let labels = places.filter(|it| is_here(it) && !it.message.is_empty());
        let label =
            |it: &Note| json!({ "range": units.range(&it.location.range), "message": it.message });
        json!({
            "range": units.range(&it.primary.location.range),
            "message": it.message,
            "code": it.code.as_str(),
            "line": it.primary.location.start.0,
            "labels": labels.map(label).collect::<Value>(),
            "notes": it.notes,
            "help": it.help,
            "edits": edits(it),
        })
    };
    let is_declared = |kind| matches!(kind, Kind::Type | Kind::Constructor | Kind::Field);
    let symbols = db.symbols(file).into_iter().filter(|it| !is_declared(it.kind)).map(|it| {
        json!({
            "name": it.name.strip_prefix("eval ").unwrap_or(&it.name),
            "kind": format!("{:?}", it.kind),
            "range": units.range(&it.name_range),
            "type": it.ty,
            "whole": units.range(&it.range),
        })
    });
    Ok(json!({
        "errors": errors.iter().map(problem).collect::<Value>(),
        "warnings": warnings.iter().map(problem).collect::<Value>(),
        "fixes": fixes.collect::<Value>(),
        "report": rendered(&errors) + &rendered(&warnings),
        "symbols": symbols.collect::<Value>(),
        "highlights": highlights(db, file, &units),
    }))
}

/// The type of the subterm at the offset, or `null`.
pub(super) fn describe(it: &Question<'_>) -> Answer {
    let units = Units::of(it.db.text(it.file));
    let described = |hover: ide::Hover| json!({ "range": units.range(&hover.range), "type": hover.ty, "remarks": hover.remarks() });
    Ok(it.db.hover(it.file, it.offset()).map(described).into())
}

pub(super) fn complete(it: &Question<'_>) -> Answer {
    let completion = |it: ide::Completion| json!({ "name": it.name, "kind": format!("{:?}", it.kind), "type": it.ty });
    let all = it.db.completions(it.file, it.offset()).into_iter();
    Ok(all.take(MOST_COMPLETIONS).map(completion).collect())
}

pub(super) fn format(it: &Question<'_>) -> Answer {
    let formatted = it.db.format(it.file, Spelling::Kept).map_err(|rejected| {
        let line = rejected.diagnostics.first().map_or(1, |it| it.primary.location.start.0);
        format!("The program cannot be formatted while line {line} has a syntax error.")
    });
    Ok(formatted?.into())
}
