//! The life of a session: its messages in order, and the threads that answer them.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;

use parking_lot::Mutex;
use retype::{Calculus, Database, Snapshot};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::capabilities::Client;
use crate::documents::{Document, Documents, path};
use crate::positions::Lines;
use crate::requests::{self, Context};
use crate::transport::*;

/// The notifications after which a file may have another text.
const CHANGES: [&str; 5] = [
    "textDocument/didOpen",
    "textDocument/didChange",
    "textDocument/didClose",
    "textDocument/didSave",
    "workspace/didChangeWatchedFiles",
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Pending {
    id: Value,
    method: String,
    params: Value,
    snapshot: Snapshot,
}

pub(crate) struct Server {
    db: Database,
    outbox: Outbox,
    phase: Phase,
    client: Client,
    documents: Documents,
    /// The requests under way. Whoever takes one out answers it.
    pending: Arc<Mutex<Vec<Arc<Pending>>>>,
    published: Arc<Mutex<BTreeSet<String>>>,
    /// Holds the translations that the client is asked to show.
    folder: Arc<OnceLock<Option<TempDir>>>,
    workers: Vec<JoinHandle<()>>,
}

impl Server {
    pub(crate) fn new(db: Database, outbox: Outbox) -> Self {
        let (client, documents, pending, published, folder, workers) = Default::default();
        Self {
            db,
            outbox,
            phase: Phase::Starting,
            client,
            documents,
            pending,
            published,
            folder,
            workers,
        }
    }

    pub(crate) fn receive(&mut self, body: &[u8]) -> ControlFlow<()> {
        let message: Value = match serde_json::from_slice(body) {
            Ok(message) => message,
            Err(error) => {
                self.refuse(&Value::Null, PARSE_ERROR, &error.to_string());
                return ControlFlow::Continue(());
            }
        };
        let (id, params) =
            (message.get("id").filter(|id| id.is_string() || id.is_number()), &message["params"]);
        match (message["method"].as_str(), id, self.phase) {
            // The answer to a request of ours.
            (None, ..) if message.get("result").or(message.get("error")).is_some() => {}
            (None, ..) => self.refuse(
                id.unwrap_or(&Value::Null),
                INVALID_REQUEST,
                "the message has no method",
            ),
            (Some("exit"), ..) => return ControlFlow::Break(()),
            (Some("initialize"), Some(id), Phase::Starting) => self.initialize(id, params),
            (_, Some(id), Phase::Starting) => {
                self.refuse(id, NOT_INITIALIZED, "`initialize` comes first")
            }
            (Some("initialize"), Some(id), _) | (_, Some(id), Phase::ShutDown) => {
                self.refuse(id, INVALID_REQUEST, "it is too late for this request");
            }
            (Some("shutdown"), Some(id), _) => {
                self.phase = Phase::ShutDown;
                self.join();
                self.outbox.respond(id, Ok(Value::Null));
            }
            (Some(method), Some(id), _) => self.request(id, method, params),
            (Some(method), None, Phase::Running) => {
                if self.notification(method, params).is_none() {
                    let params =
                        json!({ "type": 2, "message": format!("could not use this `{method}`") });
                    self.outbox.send(json!({ "method": "window/logMessage", "params": params }));
                }
            }
            (Some(_), None, _) => {}
        }
        ControlFlow::Continue(())
    }

    /// Tells whether the client has asked to shut down.
    pub(crate) fn finish(mut self) -> bool {
        self.db.cancel_snapshots();
        self.join();
        self.phase == Phase::ShutDown
    }

    fn join(&mut self) {
        self.workers.drain(..).for_each(|worker| _ = worker.join());
    }

    fn initialize(&mut self, id: &Value, params: &Value) {
        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|it| &it["uri"]);
        self.documents.roots =
            folders.chain([&params["rootUri"]]).filter_map(Value::as_str).map(path).collect();
        self.documents.roots.dedup();
        (self.phase, self.client) = (Phase::Running, Client::of(&params["capabilities"]));
        self.outbox.respond(id, Ok(self.client.greeting()));
    }

    fn notification(&mut self, method: &str, params: &Value) -> Option<()> {
        let uri = &params["textDocument"]["uri"];
        if method == "$/cancelRequest" {
            for request in self.take(|it| it.id == params["id"]) {
                self.refuse(&request.id, REQUEST_CANCELLED, "the request was cancelled");
            }
        } else if CHANGES.contains(&method) {
            let interrupted = self.take(|_| true);
            let outcome = self.update(method, params);
            self.publish();
            // The places in a request are those of its own document, so the others can be asked again.
            for it in interrupted {
                match method == "textDocument/didChange" && requests::subject(&it.params) == uri {
                    true => self.refuse(&it.id, CONTENT_MODIFIED, "the text has changed"),
                    false => self.ask(it.id.clone(), it.method.clone(), it.params.clone()),
                }
            }
            return outcome;
        }
        Some(())
    }

    /// Cancels the pending requests that are `chosen`, which the caller must then answer.
    fn take(&self, chosen: impl Fn(&Pending) -> bool) -> Vec<Arc<Pending>> {
        let mut pending = self.pending.lock();
        pending.extract_if(.., |it| chosen(it)).inspect(|it| it.snapshot.cancel()).collect()
    }

    fn refuse(&self, id: &Value, code: i32, why: &str) {
        self.outbox.respond(id, Err(Refusal(code, why.to_owned())));
    }

    fn update(&mut self, method: &str, params: &Value) -> Option<()> {
        let document = &params["textDocument"];
        match method {
            "textDocument/didOpen" => {
                let (uri, text) = (document["uri"].as_str()?, document["text"].as_str()?);
                let calculus = Calculus::of_path(&path(uri))
                    .or_else(|| document["languageId"].as_str()?.parse().ok())?;
                let file = self.db.set_file(path(uri), calculus, text);
                self.documents.open.insert(
                    uri.to_owned(),
                    Document { file, version: document["version"].as_i64().unwrap_or(0) },
                );
            }
            "textDocument/didChange" => {
                self.change(document, params["contentChanges"].as_array()?)?
            }
            "textDocument/didClose" => {
                let uri = document["uri"].as_str()?;
                self.documents.open.remove(uri)?;
                self.db.cancel_snapshots();
            }
            _ => {}
        }
        self.reload();
        Some(())
    }

    fn change(&mut self, document: &Value, changes: &[Value]) -> Option<()> {
        let open = self.documents.open.get_mut(document["uri"].as_str()?)?;
        let mut text = self.db.text(open.file).to_owned();
        for change in changes {
            let range = match &change["range"] {
                Value::Null => 0..text.len(),
                range => Lines::new(&text, self.client.unit).offsets(range)?,
            };
            text.replace_range(range, change["text"].as_str()?);
        }
        open.version = document["version"].as_i64().unwrap_or(open.version);
        let path = self.db.path(open.file).to_owned();
        self.db.set_file(path, self.db.calculus(open.file), &text);
        Some(())
    }

    /// Reads the files that are not open again, as other programs may have changed them.
    fn reload(&mut self) {
        let is_closed =
            |file: &retype::File| self.documents.open.values().all(|it| it.file != *file);
        for file in self.db.files().into_iter().filter(is_closed).collect::<Vec<_>>() {
            let path = self.db.path(file).to_owned();
            self.db.reload(path);
        }
    }

    fn publish(&mut self) {
        let published = self.published.clone();
        self.spawn(
            self.db.snapshot(),
            move |cx| crate::diagnostics::publish(cx, &mut published.lock()),
            |_| {},
        );
    }

    fn request(&mut self, id: &Value, method: &str, params: &Value) {
        // These give places in files that are not open, which must be as they are now.
        if let Some("rename" | "references" | "definition") = method.strip_prefix("textDocument/") {
            self.notification("workspace/didChangeWatchedFiles", &Value::Null);
        }
        self.ask(id.clone(), method.to_owned(), params.clone());
    }

    fn ask(&mut self, id: Value, method: String, params: Value) {
        let request = Arc::new(Pending { id, method, params, snapshot: self.db.snapshot() });
        let (own, pending, outbox) = (request.clone(), self.pending.clone(), self.outbox.clone());
        pending.lock().push(request.clone());
        let done = move |outcome: std::thread::Result<Option<_>>| {
            let is_mine = pending.lock().extract_if(.., |it| Arc::ptr_eq(it, &own)).count() > 0;
            let answer = match outcome {
                Ok(Some(answer)) => answer,
                Ok(None) => Err(Refusal(REQUEST_CANCELLED, "the server is ending".to_owned())),
                Err(_) => Err(Refusal(INTERNAL_ERROR, "this is a fault in Retype".to_owned())),
            };
            if is_mine {
                outbox.respond(&own.id, answer);
            }
        };
        let snapshot = request.snapshot.clone();
        self.spawn(
            snapshot,
            move |cx| requests::answer(cx, &request.method, &request.params),
            done,
        );
    }

    /// Runs `work` on a thread, and then `done`: on `None` if it was cancelled, and on an error if it
    /// panicked.
    fn spawn<R>(
        &mut self,
        snapshot: Snapshot,
        work: impl Fn(&Context<'_>) -> R + Send + 'static,
        done: impl FnOnce(std::thread::Result<Option<R>>) + Send + 'static,
    ) {
        let (client, documents, outbox, folder) =
            (self.client, self.documents.clone(), self.outbox.clone(), self.folder.clone());
        self.workers.retain(|worker| !worker.is_finished());
        self.workers.push(std::thread::spawn(move || {
            let ask = |db: &Database| {
                work(&Context {
                    db,
                    client,
                    documents: &documents,
                    outbox: &outbox,
                    folder: &folder,
                })
            };
            done(catch_unwind(AssertUnwindSafe(|| snapshot.query(ask).ok())));
        }));
    }
}
