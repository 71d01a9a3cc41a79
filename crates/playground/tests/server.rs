//! The server's guards and answers, over a socket of its own.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use retype_playground::{Options, Server};
use serde_json::{Value, json};

/// The address of a new server.
struct Host(String);

impl Host {
    fn start(time: Duration) -> Self {
        let mut options = Options::default();
        options.time = time;
        let server = Server::bind(0, options).unwrap();
        let host = server.url().strip_prefix("http://").unwrap().trim_end_matches('/').to_owned();
        std::thread::spawn(move || server.run());
        Self(host)
    }

    fn send(&self, request: &str) -> (u16, String) {
        let (mut stream, mut response) = (TcpStream::connect(&self.0).unwrap(), String::new());
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut response).unwrap();
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn get(&self, path: &str, headers: &str) -> (u16, String) {
        self.send(&format!("GET {path} HTTP/1.1\r\n{}\r\n", headers.replace("HOST", &self.0)))
    }

    fn ask(&self, question: &str, body: &Value) -> (u16, Value) {
        let body = body.to_string();
        let head = format!(
            "Host: {}\r\nContent-Type: application/json\r\nContent-Length: {}",
            self.0,
            body.len()
        );
        let (status, body) =
            self.send(&format!("POST /api/{question} HTTP/1.1\r\n{head}\r\n\r\n{body}"));
        (status, serde_json::from_str(&body).unwrap())
    }
}

const AMPLE: Duration = Duration::from_secs(120);

#[test]
fn only_its_own_page_is_answered() {
    let host = Host::start(AMPLE);
    assert!(host.0.starts_with("127.0.0.1:"));
    for (headers, status) in [
        ("Host: HOST\r\n", 200),
        ("Host: HOST\r\nOrigin: http://HOST\r\n", 200),
        ("", 403),
        ("Host: other.test\r\n", 403),
        ("Host: other.test\r\nHost: HOST\r\n", 403),
        ("Host: HOST.other.test\r\n", 403),
        ("Host: HOST\r\nOrigin: http://other.test\r\n", 403),
        ("Host: HOST\r\nOrigin: null\r\n", 403),
    ] {
        assert_eq!(host.get("/", headers).0, status, "{headers}");
    }
    assert_eq!(
        host.send(&format!(
            "POST /api/check HTTP/1.1\r\nHost: {}\r\nContent-Type: text/plain\r\n\r\n",
            host.0
        ))
        .0,
        415
    );
}

#[test]
fn no_file_is_read() {
    let (host, folder) = (Host::start(AMPLE), tempfile::tempdir().unwrap());
    let path = folder.path().join("private.emlf");
    std::fs::write(&path, "let private = 1").unwrap();
    assert_eq!(host.get(&format!("/..{}", path.display()), "Host: HOST\r\n").0, 404);
    let (_, answer) =
        host.ask("check", &json!({ "calculus": "emlf", "text": format!("import {path:?}") }));
    assert!(answer["result"]["report"].as_str().unwrap().contains("the playground reads no files"));
}

#[test]
fn a_request_is_limited_in_size_and_in_time() {
    let host = Host::start(Duration::from_millis(300));
    assert_eq!(host.get("/", "Host: HOST\r\nContent-Length: 2000000\r\n").0, 413);
    assert_eq!(host.get("/", &format!("Long: {}\r\n", "x".repeat(60_000))).0, 431);
    assert_eq!(host.send("GET / HT").0, 408);
    assert_eq!(host.send("\0\r\n\r\n").0, 400);
    assert_eq!(host.ask("check", &json!([])).0, 400);
    let (status, answer) = host
        .ask("run", &json!({ "calculus": "lam", "text": "eval (fun x -> x x) (fun x -> x x)" }));
    assert!(status == 503 && answer["error"].as_str().unwrap().contains("--max-time"), "{answer}");
}

#[test]
fn each_example_of_the_menu_has_an_answer_in_each_tab() {
    let host = Host::start(AMPLE);
    let menu: Value = serde_json::from_str(&host.get("/api/menu", "Host: HOST\r\n").1).unwrap();
    let examples = menu["examples"].as_array().unwrap();
    assert!(examples.len() > 5);
    for mut example in examples.iter().cloned() {
        (example["to"], example["name"], example["choices"]) = (json!("f"), json!("1"), json!([0]));
        assert_eq!(host.ask("check", &example).1["result"]["report"], "");
        for question in ["translation", "run", "steps", "derivation", "hover"] {
            let (_, answer) = host.ask(question, &example);
            assert!(
                answer["error"].is_null() && !answer["result"].is_null(),
                "{question}: {answer}"
            );
        }
    }
}
