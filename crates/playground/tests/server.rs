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

    fn connect(&self, request: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.0).unwrap();
        stream.set_read_timeout(Some(AMPLE)).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    /// The head and the body of the response.
    fn exchange(&self, request: &str) -> (String, String) {
        let response = std::io::read_to_string(self.connect(request)).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        (head.to_owned(), body.to_owned())
    }

    fn send(&self, request: &str) -> (u16, String) {
        let (head, body) = self.exchange(request);
        (head[9..12].parse().unwrap(), body)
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
const POST: &str =
    "POST /api/run HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n";
const QUESTION: &str = r#"{"calculus":"lam","text":"eval 40 + 2"}"#;

#[test]
fn an_absolute_target_overrides_the_host() {
    let host = Host::start(AMPLE);
    for (target, headers, status) in [
        ("http://localhost:8080/app.js?x", "Host: other.test\r\n", 200),
        ("http://localhost:8080", "Host: HOST\r\nOrigin: http://localhost:8080\r\n", 200),
        ("http://localhost:8080/", "Host: other.test\r\nOrigin: http://other.test\r\n", 403),
        ("http://other.test/", "Host: HOST\r\n", 403),
        ("http://localhost/", "", 400),
        ("ftp://localhost/", "Host: HOST\r\n", 400),
        ("localhost:8080", "Host: HOST\r\n", 400),
    ] {
        assert_eq!(host.get(target, headers).0, status, "{target} {headers}");
    }
    assert_eq!(host.send("GET / HTTP/1.0\r\n\r\n").0, 200);
    assert_eq!(host.send("GET / HTTP/1.0\r\nOrigin: null\r\n\r\n").0, 403);
}

#[test]
fn head_gives_the_head_of_get_and_no_body() {
    let host = Host::start(AMPLE);
    let undated = |head: &str| {
        assert!(head.contains("\r\nDate: "), "{head}");
        head.lines().filter(|it| !it.starts_with("Date: ")).collect::<String>()
    };
    for rest in ["/ ", "/api/menu ", "/missing ", "/api/run ", "\0 "] {
        let [get, head] = ["GET", "HEAD"]
            .map(|it| host.exchange(&format!("{it} {rest}HTTP/1.1\r\nHost: localhost\r\n\r\n")));
        assert_eq!((undated(&head.0), head.1.as_str()), (undated(&get.0), ""));
        assert!(get.0.contains(&format!("Content-Length: {}\r\n", get.1.len())));
    }
}

#[test]
fn a_wrong_method_is_told_the_right_ones() {
    let host = Host::start(AMPLE);
    for (start, status, allowed) in [
        ("POST /", "405 Method Not Allowed", Some("GET, HEAD")),
        ("DELETE /api/menu", "405 Method Not Allowed", Some("GET, HEAD")),
        ("GET /api/check", "405 Method Not Allowed", Some("POST")),
        ("OPTIONS /api/check", "405 Method Not Allowed", Some("POST")),
        ("GET /api/missing", "404 Not Found", None),
        ("BREW /", "501 Not Implemented", None),
    ] {
        let (head, _) = host.exchange(&format!("{start} HTTP/1.1\r\nHost: localhost\r\n\r\n"));
        assert!(head.starts_with(&format!("HTTP/1.1 {status}\r\n")), "{start}: {head}");
        assert_eq!(head.lines().find_map(|it| it.strip_prefix("Allow: ")), allowed);
    }
}

#[test]
fn a_body_has_one_length_or_comes_in_chunks() {
    let (host, size) = (Host::start(AMPLE), QUESTION.len());
    let send = |headers: &str, body: &str| host.send(&format!("{POST}{headers}\r\n\r\n{body}"));
    let (length, chunked) = (format!("Content-Length: {size}"), "Transfer-Encoding: chunked");
    let answer = send(&length, QUESTION);
    assert!(answer.0 == 200 && answer.1.contains("42"), "{answer:?}");

    let (first, rest) = QUESTION.split_at(10);
    let chunks = format!("A;x=y\r\n{first}\r\n{:x}\r\n{rest}\r\n0\r\nLast: 1\r\n\r\n", rest.len());
    assert_eq!(send(chunked, &chunks), answer);
    let padding = "1\r\n \r\n".repeat(20_000);
    assert_eq!(send(chunked, &format!("{padding}{chunks}")), answer);
    assert_eq!(send(&format!("{length}\r\n{length}"), QUESTION), answer);

    for (headers, body, status) in [
        (&*format!("{length}\r\nContent-Length: 2"), QUESTION, 400),
        (&format!("Content-Length: +{size}"), QUESTION, 400),
        (&format!("{length}\r\n{chunked}"), &chunks, 400),
        ("Transfer-Encoding: gzip", &chunks, 400),
        ("Transfer-Encoding: gzip, chunked", &chunks, 501),
        (chunked, "size\r\n", 400),
        (chunked, "1\r\nlonger\r\n0\r\n\r\n", 400),
        (chunked, &format!("0\r\nLast: {}", "x".repeat(60_000)), 400),
        (chunked, &format!("1000\r\n{}\r\n", " ".repeat(0x1000)).repeat(257), 413),
    ] {
        assert_eq!(send(headers, body).0, status, "{headers}");
    }
}

#[test]
fn a_client_that_waits_is_told_whether_to_send_its_body() {
    let host = Host::start(AMPLE);
    let head =
        |wish: &str, size: usize| format!("{POST}Expect: {wish}\r\nContent-Length: {size}\r\n\r\n");
    let (mut stream, mut interim) = (host.connect(&head("100-Continue", QUESTION.len())), [0; 25]);
    stream.read_exact(&mut interim).unwrap();
    assert_eq!(&interim, b"HTTP/1.1 100 Continue\r\n\r\n");
    stream.write_all(QUESTION.as_bytes()).unwrap();
    assert!(std::io::read_to_string(stream).unwrap().starts_with("HTTP/1.1 200 OK"));

    let waiting = head("100-continue", QUESTION.len());
    assert_eq!(host.send(&(waiting.replace("HTTP/1.1", "HTTP/1.0") + QUESTION)).0, 200);
    assert_eq!(host.send(&waiting.replace("localhost", "other.test")).0, 403);
    assert_eq!(host.send(&head("100-continue", 2_000_000)).0, 413);
    assert_eq!(host.send(&head("a-miracle", 1)).0, 417);
}

#[test]
fn only_its_own_page_is_answered() {
    let host = Host::start(AMPLE);
    assert!(host.0.starts_with("127.0.0.1:"));
    for (headers, status) in [
        ("Host: HOST\r\n", 200),
        ("Host: HOST\r\nOrigin: http://HOST\r\n", 200),
        ("Host: localhost:8080\r\nOrigin: http://localhost:8080\r\n", 200),
        ("Host: LocalHost:80\r\nOrigin: http://localhost\r\n", 200),
        ("Host: [::1]:8080\r\n", 200),
        ("Host: localhost:8080\r\nOrigin: http://localhost:8081\r\n", 403),
        ("Host: localhost:8080\r\nOrigin: http://HOST\r\n", 403),
        ("Host: HOST\r\nOrigin: http://HOST\r\nOrigin: http://other.test\r\n", 403),
        ("Host: localhost.other.test:8080\r\n", 403),
        ("", 400),
        ("Host:\r\n", 400),
        ("Host: other.test@localhost\r\n", 400),
        ("Host: HOST\r\nHost: HOST\r\n", 400),
        ("Host: other.test\r\n", 403),
        ("Host: other.test\r\nHost: HOST\r\n", 400),
        ("Host: HOST.other.test\r\n", 400),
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
    assert_eq!(host.get("/", &"Short: x\r\n".repeat(200)).0, 431);
    assert_eq!(host.get(&"/long".repeat(10_000), "").0, 414);
    assert_eq!(host.send("GET / HT").0, 408);
    assert_eq!(host.send(&format!("{POST}Transfer-Encoding: chunked\r\n\r\n5\r\nab")).0, 408);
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
        example["compact"] = json!(true);
        assert_eq!(host.ask("check", &example).1["result"]["report"], "");
        for question in
            ["translation", "run", "values", "steps", "derivation", "judgments", "hover"]
        {
            let (_, answer) = host.ask(question, &example);
            assert!(
                answer["error"].is_null() && !answer["result"].is_null(),
                "{question}: {answer}"
            );
        }
    }
}

#[test]
fn each_step_of_the_tour_opens_on_a_tab_that_works() {
    let host = Host::start(AMPLE);
    let menu: Value = serde_json::from_str(&host.get("/api/menu", "Host: HOST\r\n").1).unwrap();
    let [introduction, steps @ ..] = &menu["tour"].as_array().unwrap()[..] else {
        panic!("{menu}")
    };
    let tutorial = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", env!("CARGO_PKG_README")));
    assert!(introduction["program"].is_null() && steps.len() >= 12);
    assert_eq!(steps.len(), tutorial.matches("\n## ").count());
    for step in steps {
        let (title, view, mut asked) = (&step["title"], &step["view"], step["program"].clone());
        let (calculus, text) =
            (asked["calculus"].as_str().unwrap(), asked["text"].as_str().unwrap());
        assert!(tutorial.contains(&format!("```{calculus}\n{text}```")), "{title}");
        assert!(step["html"].as_str().unwrap().contains("<strong>Try:</strong>"), "{title}");
        let listed = menu["calculi"].as_array().unwrap().iter().find(|it| it["name"] == calculus);
        assert!(listed.unwrap()["tabs"].as_array().unwrap().contains(&view["tab"]), "{title}");

        // The page takes the last item that the tab can be about, unless the step names one.
        let checked = host.ask("check", &asked).1;
        let mut items = checked["result"]["symbols"].as_array().unwrap().iter();
        let last = items.rfind(|it| view["tab"] != "graph" || it["kind"] != "Evaluation");
        asked["name"] = last.unwrap()["name"].clone();
        asked.as_object_mut().unwrap().extend(view.as_object().unwrap().clone());
        let question = match view["tab"].as_str().unwrap() {
            "types" => "check",
            "run" => "values",
            "derivation" => "judgments",
            "verify" => "findings",
            tab => tab,
        };
        let (_, answer) = host.ask(question, &asked);
        assert!(!answer["result"].is_null(), "{title}: {answer}");
    }
}

#[test]
fn an_offset_counts_utf16_units_and_may_be_anywhere() {
    let host = Host::start(AMPLE);
    let ask = |question, offset: u64| {
        let asked = json!({ "calculus": "emlf", "text": "eval (\"𝔸\", tru, 1)", "offset": offset });
        host.ask(question, &asked).1["result"].clone()
    };
    assert_eq!(ask("describe", 17), json!({ "range": [17, 18], "type": "Int", "remarks": [] }));
    assert_eq!(ask("complete", 15), json!([{ "name": "true", "kind": "Keyword", "type": null }]));
    assert_eq!(ask("hover", 8), "\"𝔸\" : String");
    assert_eq!(ask("describe", u64::MAX), Value::Null);
}

#[test]
fn verify_finishes_a_small_program_when_it_is_asked_to_be_thorough() {
    let host = Host::start(AMPLE);
    let text = include_str!("../programs/parallel.fth");
    let unfinished = |thorough: bool| {
        let asked = json!({ "calculus": "fth", "text": text, "thorough": thorough });
        let (_, answer) = host.ask("findings", &asked);
        let findings = answer["result"]["findings"].as_array().unwrap();
        findings.iter().filter(|it| it["outcome"] == "out of budget").count()
    };
    assert!(unfinished(false) > 0 && unfinished(true) == 0);
    let (_, answer) = host.ask("verify", &json!({ "calculus": "lam", "text": "eval 1 + 2" }));
    assert!(answer["result"].as_str().unwrap().ends_with(" 0 failed.\n"), "{answer}");
}

#[test]
fn a_list_of_choices_is_one_parallel_step_in_f_th_alone() {
    let host = Host::start(AMPLE);
    let ask = |calculus: &str, choices: Value| {
        let text = "eval (1 + 1, 2 + 2, 3 + 3)";
        host.ask(
            "steps",
            &json!({ "calculus": calculus, "text": text, "name": "1", "choices": choices }),
        )
        .1
    };
    let answer = ask("fth", json!([[0, 2], 0]));
    let steps = answer["result"]["steps"].as_array().unwrap();
    let terms: Vec<_> = steps.iter().map(|step| step["term"].as_str().unwrap()).collect();
    assert_eq!(terms, ["(1 + 1, 2 + 2, 3 + 3)", "(2, 2 + 2, 6)", "(2, 4, 6)"]);
    assert_eq!(answer["result"]["parallel"], true);
    assert_eq!(ask("fcc", json!([0]))["result"]["parallel"], false);
    assert!(ask("fcc", json!([[0, 2]]))["error"].as_str().unwrap().contains("defined for F_th"));
}

#[test]
fn system_f_is_compact_when_the_question_says_so() {
    let host = Host::start(AMPLE);
    let mut asked = json!({ "calculus": "emlf", "text": "let id x = x", "to": "f" });
    let image = |asked: &Value| host.ask("translation", asked).1["result"]["text"].to_string();
    assert!(image(&asked).contains("emlf -> xmlf -> fc -> f"));
    asked["compact"] = json!(true);
    assert!(image(&asked).contains(r"let id = /\\a. fun (x : a) -> x"));
}
