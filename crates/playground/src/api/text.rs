//! Answers as plain text, much as the command line gives them.

use retype::lab::VerifyOptions;

use super::{Answer, Question, explain, rendered};

pub(super) fn hover(it: &Question<'_>) -> Answer {
    let hover = it.db.hover(it.file, it.offset()).map(|hover| {
        let is_short = |term: &&str| term.len() < 40 && !term.contains('\n');
        let term = Some(&it.db.text(it.file)[hover.range.clone()]).filter(is_short).unwrap_or("…");
        [vec![format!("{term} : {}", hover.ty)], hover.remarks()].concat().join("; ")
    });
    Ok(hover.unwrap_or_default().into())
}

pub(super) fn run(&Question { db, file, .. }: &Question<'_>) -> Answer {
    let results = db.run(file).map_err(|it| rendered(&it.diagnostics))?.into_iter();
    let lines =
        results.map(|result| result.map_or_else(|error| rendered(&[error]), |value| value + "\n"));
    Ok((lines.collect::<String>() + &rendered(&db.warnings(file))).into())
}

pub(super) fn derivation(it: &Question<'_>) -> Answer {
    Ok(it.db.derivation(it.file, it.name()?).map_err(explain)?.to_text(true).into())
}

pub(super) fn verify(it: &Question<'_>) -> Answer {
    let report = it.db.verify(it.file, &VerifyOptions::default(), &mut |_, _| {});
    Ok(report.map_err(explain)?.to_text(true).into())
}
