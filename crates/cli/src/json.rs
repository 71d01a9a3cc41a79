//! The output of `check --format json`. Fields may be added, never removed.

use retype::{Definition, Diagnostic, Location, Note};
use serde_json::{Value, json};

pub(crate) fn report(definitions: &[Definition], diagnostics: &[Diagnostic]) -> Value {
    let definition =
        |definition: &Definition| json!({ "name": definition.name, "type": definition.ty });
    json!({
        "definitions": definitions.iter().map(definition).collect::<Value>(),
        "diagnostics": diagnostics.iter().map(diagnostic).collect::<Value>(),
    })
}

fn diagnostic(error: &Diagnostic) -> Value {
    let labels = std::iter::once(&error.primary)
        .chain(&error.secondary)
        .filter(|note| !note.message.is_empty());
    let label = |note: &Note| located(json!({ "message": note.message }), &note.location);
    let head =
        json!({ "severity": "error", "code": error.code.as_str(), "message": error.message });
    let mut value = located(head, &error.primary.location);
    value["labels"] = labels.map(label).collect();
    value["notes"] = json!(error.notes);
    value["help"] = json!(error.help);
    value
}

fn located(mut value: Value, location: &Location) -> Value {
    value["file"] = json!(location.path.to_string_lossy());
    (value["line"], value["column"]) = (json!(location.start.0), json!(location.start.1));
    (value["end_line"], value["end_column"]) = (json!(location.end.0), json!(location.end.1));
    value
}
