//! What the tabs show.

use retype::lab::{self, Ending, Outcome, Strategy, TraceOptions, VerifyOptions};
use retype::{Calculus, Database, Diagnostic, Route, Target};
use serde_json::{Value, json};

use super::editor::highlights;
use super::units::Units;
use super::{Answer, Question, explain, rendered};

pub(super) fn translation(&Question { db, file, asked }: &Question<'_>) -> Answer {
    let to: Target = asked["to"].as_str().unwrap_or_default().parse()?;
    let via = asked["via"].as_array().into_iter().flatten();
    let via = via.map(|it| it.as_str().unwrap_or_default().parse());
    let via = via.collect::<Result<Vec<Calculus>, _>>().map_err(|error| error.to_string())?;
    let route = Route::find(db.calculus(file), &via, to).map_err(|error| error.to_string())?;
    let route = route.compact(asked["compact"] == true).simplify(asked["simplify"] == true);
    let lab::Linked { text, links, .. } =
        db.translate_with_links(file, &route).map_err(|it| rendered(&it.diagnostics))?;

    let (in_source, in_image) = (Units::of(db.text(file)), Units::of(&text));
    let link = |it: &lab::Link| json!({ "source": in_source.range(&it.source), "image": in_image.range(&it.image) });
    let mut image = Database::new();
    let image_file = image.set_file("image", to.calculus(), &text);
    Ok(json!({
        "highlights": highlights(&image, image_file, &in_image),
        "text": text,
        "links": links.iter().map(link).collect::<Value>(),
    }))
}

/// The value of each `eval`, or why it has none.
pub(super) fn values(&Question { db, file, .. }: &Question<'_>) -> Answer {
    let problem = |it: &Diagnostic| json!({ "message": it.message, "line": it.primary.location.start.0, "notes": it.notes, "help": it.help });
    let result = |result: Result<String, Diagnostic>| match result {
        Ok(value) => json!({ "value": value }),
        Err(error) => json!({ "failure": problem(&error) }),
    };
    let results = db.run(file).map_err(|it| rendered(&it.diagnostics))?;
    Ok(json!({
        "values": results.into_iter().map(result).collect::<Value>(),
        "warnings": db.warnings(file).iter().map(problem).collect::<Value>(),
    }))
}

pub(super) fn steps(it: &Question<'_>) -> Answer {
    // A choice is the position of one redex, or a list of those that are fired at once.
    let choices = it.asked["choices"].as_array().map_or(&[][..], Vec::as_slice);
    let positions = |choice: &Value| -> Vec<usize> {
        let listed = choice.as_array().map_or(std::slice::from_ref(choice), Vec::as_slice);
        listed.iter().filter_map(Value::as_u64).map(|position| position as usize).collect()
    };
    let mut options = TraceOptions::default();
    options.subject = Some(it.name()?.to_owned());
    options.steps = options.steps.max(choices.len());
    options.strategy = match choices.iter().any(Value::is_array) {
        true => Strategy::ChosenInParallel(choices.iter().map(positions).collect()),
        false => Strategy::Chosen(choices.iter().flat_map(positions).collect()),
    };
    let mut traces = it.db.trace(it.file, &options, None).map_err(explain)?;
    let trace = traces.pop().ok_or("there is no such term")?;
    let ending = match &trace.ending {
        Ending::Normal => "This is a normal form.",
        Ending::Blocked => "This has no step, though its erasure has one.",
        Ending::Wrong => "An operation meets the wrong kind of value.",
        Ending::Limit(error) => &error.message,
        _ => "",
    };
    let steps: Value = trace.steps.iter().map(step).collect();
    Ok(json!({ "steps": steps, "ending": ending, "parallel": trace.has_parallel_steps }))
}

fn step(step: &lab::Step) -> Value {
    let units = Units::of(&step.term);
    let redex = |it: &lab::Redex| json!({ "rule": it.rule, "range": units.range(&it.range), "administrative": it.is_administrative });
    json!({ "term": step.term, "redexes": step.redexes.iter().map(redex).collect::<Value>() })
}

/// A derivation: its conclusion first, and each judgment with the positions of its premises.
pub(super) fn judgments(it: &Question<'_>) -> Answer {
    let derivation = it.db.derivation(it.file, it.name()?).map_err(explain)?;
    let units = Units::of(it.db.text(it.file));
    let judgment = |it: &lab::Judgment| {
        json!({
            "rule": it.rule,
            "context": it.context,
            "term": derivation.subject(it),
            "claim": it.claim,
            "premises": it.premises,
            "source": it.source.as_ref().map(|bytes| units.range(bytes)),
        })
    };
    let hypothesis = |it: &lab::Hypothesis| json!({ "after": it.after, "text": it.text });
    Ok(json!({
        "calculus": derivation.calculus,
        "judgments": derivation.judgments.iter().map(judgment).collect::<Value>(),
        "hypotheses": derivation.hypotheses.iter().map(hypothesis).collect::<Value>(),
    }))
}

pub(super) fn graph(it: &Question<'_>) -> Answer {
    Ok(it.db.graphic_type(it.file, it.name()?).map_err(explain)?.to_svg().into())
}

/// The report of `verify`. A `thorough` one has the budget of the command line, and takes longer.
pub(super) fn findings(it: &Question<'_>) -> Answer {
    let mut options = VerifyOptions::default();
    if it.asked["thorough"] == true {
        options.extra_budget = VerifyOptions::AMPLE;
    }
    let report = it.db.verify(it.file, &options, &mut |_, _| {}).map_err(explain)?;
    Ok(
        json!({ "findings": report.findings.iter().map(finding).collect::<Value>(), "notes": report.notes }),
    )
}

fn finding(finding: &lab::Finding) -> Value {
    let counterexample = |it: &lab::Counterexample| {
        let reductions = it.reductions.iter().map(|it| it.iter().map(step).collect::<Value>());
        json!({ "subject": it.subject, "reason": it.reason, "reductions": reductions.collect::<Value>() })
    };
    json!({
        "route": finding.route,
        "theorem": finding.theorem,
        "source": finding.source,
        "outcome": finding.outcome.as_str(),
        "why": if let Outcome::Inapplicable(why) = &finding.outcome { Some(why) } else { None },
        "terms": finding.terms,
        "steps": finding.steps,
        "counterexample": finding.outcome.counterexample().map(counterexample),
    })
}
