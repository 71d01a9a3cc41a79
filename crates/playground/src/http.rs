//! One request and one response on a connection, each within a size and a time.
//!
//! `httparse` reads the head. The small servers on crates.io bound neither its size nor its time.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::Options;

const LONGEST_HEAD: usize = 32 * 1024;
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; \
    img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

pub(crate) struct Request {
    pub(crate) method: String,
    pub(crate) path: String,
    pub(crate) host: Option<String>,
    pub(crate) origin: Option<String>,
    pub(crate) is_json: bool,
    pub(crate) body: Vec<u8>,
}

pub(crate) struct Response {
    pub(crate) status: u16,
    pub(crate) kind: &'static str,
    pub(crate) body: String,
}

impl Response {
    pub(crate) fn json(value: &Value) -> Self {
        Self { status: 200, kind: "application/json", body: value.to_string() }
    }

    pub(crate) fn refusal(status: u16, why: &str) -> Self {
        Self { status, ..Self::json(&json!({ "error": why })) }
    }
}

/// Adds to `bytes` what arrives before `deadline`, unless nothing does.
fn receive(mut stream: &TcpStream, bytes: &mut Vec<u8>, deadline: Instant) -> Option<()> {
    let mut buffer = [0; 16 * 1024];
    stream.set_read_timeout(Some(deadline.checked_duration_since(Instant::now())?)).ok()?;
    let count = stream.read(&mut buffer).ok().filter(|&count| count > 0)?;
    bytes.extend_from_slice(&buffer[..count]);
    Some(())
}

pub(crate) fn read(stream: &TcpStream, options: Options) -> Result<Request, Response> {
    let (mut bytes, deadline) = (Vec::new(), Instant::now() + options.time);
    let more = |bytes: &mut Vec<u8>| {
        receive(stream, bytes, deadline)
            .ok_or_else(|| Response::refusal(408, "the request did not arrive in time"))
    };
    let malformed = || Response::refusal(400, "the request is malformed");
    loop {
        more(&mut bytes)?;
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut head = httparse::Request::new(&mut headers);
        let httparse::Status::Complete(end) = head.parse(&bytes).map_err(|_| malformed())? else {
            (bytes.len() <= LONGEST_HEAD)
                .then_some(())
                .ok_or_else(|| Response::refusal(431, "the head is too long"))?;
            continue;
        };
        let header = |name: &str| {
            let found = head.headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
            found
                .map(|header| String::from_utf8_lossy(header.value).into_owned())
                .reduce(|all, it| all + "," + &it)
        };
        let length = header("content-length")
            .map_or(Ok(0), |it| it.parse::<usize>())
            .map_err(|_| malformed())?;
        if length > options.size {
            let why = format!(
                "the request is larger than the limit of {} KiB, which `--max-request` raises",
                options.size >> 10
            );
            return Err(Response::refusal(413, &why));
        }
        let mut request = Request {
            method: head.method.unwrap_or_default().to_owned(),
            path: head.path.unwrap_or_default().to_owned(),
            host: header("host"),
            origin: header("origin"),
            is_json: header("content-type").is_some_and(|it| it.starts_with("application/json")),
            body: bytes[end..].to_vec(),
        };
        while request.body.len() < length {
            more(&mut request.body)?;
        }
        request.body.truncate(length);
        return Ok(request);
    }
}

/// Whether the connection is broken or closed, as it is when the page no longer wants the answer.
pub(crate) fn has_left(stream: &TcpStream) -> bool {
    let peeked = stream
        .set_read_timeout(Some(Duration::from_millis(1)))
        .and_then(|()| stream.peek(&mut [0]));
    peeked.map_or_else(|error| error.kind() == io::ErrorKind::ConnectionReset, |count| count == 0)
}

pub(crate) fn write(
    mut stream: &TcpStream,
    Response { status, kind, body }: &Response,
    time: Duration,
) {
    let (reason, length) = (if *status == 200 { "OK" } else { "Refused" }, body.len());
    let head = format!(
        "HTTP/1.1 {status} {reason}\r\nContent-Type: {kind}; charset=utf-8\r\nContent-Length: {length}\r\n\
         Content-Security-Policy: {POLICY}\r\nX-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\n\
         Connection: close\r\n\r\n"
    );
    let sent = stream
        .set_write_timeout(Some(time))
        .and_then(|()| stream.write_all((head + body).as_bytes()));
    // Closing with unread input would reset the connection, and the client could lose the refusal.
    if sent.and_then(|()| stream.shutdown(Shutdown::Write)).is_ok() {
        let deadline = Instant::now() + Duration::from_secs(1);
        while receive(stream, &mut Vec::new(), deadline).is_some() {}
    }
}
