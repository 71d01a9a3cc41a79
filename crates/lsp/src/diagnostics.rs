//! Publishing the errors of the open documents and of what they import.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use retype::{Diagnostic, Location};
use serde_json::{Value, json};

use crate::positions::Lines;
use crate::requests::Context;

/// More than this in one file help nobody, and slow the editor down.
const MOST: usize = 1000;

/// `published` has the URIs that have errors on show. Those that have none now are cleared.
pub(crate) fn publish(cx: &Context<'_>, published: &mut BTreeSet<String>) {
    let mut by_uri: BTreeMap<String, Vec<Diagnostic>> = BTreeMap::new();
    for document in cx.documents.open.values() {
        let mut found: BTreeMap<String, Vec<Diagnostic>> = BTreeMap::new();
        for error in cx.db.diagnostics(document.file) {
            found
                .entry(cx.documents.uri_of_path(cx.db, &error.primary.location.path))
                .or_default()
                .push(error);
        }
        by_uri.append(&mut found);
    }
    let uris: BTreeSet<String> =
        by_uri.keys().chain(cx.documents.open.keys()).chain(&*published).cloned().collect();
    *published = by_uri.keys().cloned().collect();
    for uri in uris {
        let (errors, mut lines) = (by_uri.remove(&uri).unwrap_or_default(), HashMap::new());
        let errors: Value =
            errors.iter().take(MOST).map(|error| diagnostic(cx, error, &mut lines)).collect();
        let mut params = json!({ "uri": uri, "diagnostics": errors });
        if let Some(document) = cx.documents.open.get(&uri) {
            params["version"] = json!(document.version);
        }
        cx.outbox.send(json!({ "method": "textDocument/publishDiagnostics", "params": params }));
    }
}

fn diagnostic<'a>(
    cx: &Context<'_>,
    error: &'a Diagnostic,
    lines: &mut HashMap<&'a Path, Lines<'a>>,
) -> Value {
    let mut range = |it: &'a Location| {
        lines
            .entry(&it.path)
            .or_insert_with(|| Lines::new(&it.text, cx.client.unit))
            .range(&it.range)
    };
    let notes = error.notes.iter().map(|note| format!("\nnote: {note}"));
    let help = error.help.iter().map(|help| format!("\nhelp: {help}"));
    let related = error.secondary.iter().map(|note| {
        let uri = cx.documents.uri_of_path(cx.db, &note.location.path);
        json!({ "location": { "uri": uri, "range": range(&note.location) }, "message": note.message })
    });
    let related: Value = related.collect();
    json!({
        "range": range(&error.primary.location),
        "severity": 1,
        "code": error.code.as_str(),
        "source": "retype",
        "message": error.message.clone() + &notes.chain(help).collect::<String>(),
        "relatedInformation": related,
    })
}
