//! JSON-RPC with `Content-Length` headers. Unlike `lsp-server`'s, it goes on after a malformed message.

use std::io::{self, BufRead, Read, Write};
use std::sync::Arc;

use parking_lot::Mutex;
use serde_json::{Value, json};

const LONGEST_HEADER: u64 = 8 * 1024;
const LENGTH: &str = "content-length:";

/// A JSON-RPC error's code and message.
pub(crate) struct Refusal(pub(crate) i32, pub(crate) String);

pub(crate) const PARSE_ERROR: i32 = -32700;
pub(crate) const INVALID_REQUEST: i32 = -32600;
pub(crate) const METHOD_NOT_FOUND: i32 = -32601;
pub(crate) const INVALID_PARAMS: i32 = -32602;
pub(crate) const INTERNAL_ERROR: i32 = -32603;
pub(crate) const NOT_INITIALIZED: i32 = -32002;
pub(crate) const REQUEST_CANCELLED: i32 = -32800;
pub(crate) const CONTENT_MODIFIED: i32 = -32801;
pub(crate) const REQUEST_FAILED: i32 = -32803;

/// The next message, unless the input has ended. What has no length is skipped, up to the next header.
pub(crate) fn read(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once(LENGTH) {
            length = value.trim().parse::<u64>().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            return Ok(
                (input.take(length).read_to_end(&mut body)? as u64 == length).then_some(body)
            );
        }
    }
}

/// The way to the client, for any thread.
#[derive(Clone)]
pub(crate) struct Outbox(Arc<Mutex<dyn Write + Send>>);

impl Outbox {
    pub(crate) fn new(output: impl Write + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(output)))
    }

    pub(crate) fn respond(&self, id: &Value, result: Result<Value, Refusal>) {
        self.send(match result {
            Ok(result) => json!({ "id": id, "result": result }),
            Err(Refusal(code, message)) => {
                json!({ "id": id, "error": { "code": code, "message": message } })
            }
        });
    }

    pub(crate) fn send(&self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        let (body, mut output) = (message.to_string(), self.0.lock());
        // A client that has gone also ends the input, and with it the server.
        let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())
            .and_then(|()| output.flush());
    }
}
