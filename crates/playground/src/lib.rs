//! The playground that `retype serve` opens: one page, and the questions that it asks.
//!
//! The server listens on the loopback interface, and answers only its own page. It reads no file:
//! the page is compiled in, and each question gets a database that has nothing but its text.

mod api;
mod examples;
mod http;

use std::io;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use retype::Limits;

use self::http::{Request, Response};

/// A browser opens six connections or so. Beyond this many, new ones are turned away.
const MOST_CONNECTIONS: usize = 32;

const FILES: [(&str, &str, &str); 3] = [
    ("/", "text/html", include_str!("../assets/index.html")),
    ("/app.js", "text/javascript", include_str!("../assets/app.js")),
    ("/style.css", "text/css", include_str!("../assets/style.css")),
];

/// What one request may use.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The bytes of its body.
    pub size: usize,
    /// The time to send it, and again the time to answer it.
    pub time: Duration,
    /// The limits of the work.
    pub limits: Limits,
}

impl Default for Options {
    fn default() -> Self {
        Self { size: 1 << 20, time: Duration::from_secs(10), limits: Limits::default() }
    }
}

/// A server that is listening.
#[derive(Debug)]
pub struct Server {
    listener: TcpListener,
    port: u16,
    options: Options,
}

impl Server {
    /// Listens on `port` of 127.0.0.1, or on any free one for 0.
    ///
    /// # Errors
    /// If the port cannot be had.
    pub fn bind(port: u16, options: Options) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        Ok(Self { port: listener.local_addr()?.port(), listener, options })
    }

    /// The address of the page.
    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/", self.port)
    }

    /// Answers requests until the process ends.
    pub fn run(&self) {
        struct Slot<'a>(&'a AtomicUsize);
        impl Drop for Slot<'_> {
            fn drop(&mut self) {
                self.0.fetch_sub(1, Ordering::Relaxed);
            }
        }
        let open = AtomicUsize::new(0);
        std::thread::scope(|scope| {
            for stream in self.listener.incoming().flatten() {
                let (is_full, slot) =
                    (open.fetch_add(1, Ordering::Relaxed) >= MOST_CONNECTIONS, Slot(&open));
                if !is_full {
                    let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                        self.serve(&stream);
                        drop(slot);
                    });
                }
            }
        });
    }

    fn serve(&self, stream: &TcpStream) {
        let response =
            http::read(stream, self.options).and_then(|request| self.respond(&request, stream));
        http::write(stream, &response.unwrap_or_else(|refusal| refusal), self.options.time);
    }

    fn respond(&self, request: &Request, stream: &TcpStream) -> Result<Response, Response> {
        // Another host's name may have been pointed at this address, and another page may post here.
        let is_ours = |host: &str| {
            let name =
                host.strip_suffix(&format!(":{}", self.port)).or((self.port == 80).then_some(host));
            matches!(name, Some("127.0.0.1" | "localhost"))
        };
        if !request.host.as_deref().is_some_and(is_ours) {
            return Err(Response::refusal(
                403,
                "this server answers only to 127.0.0.1 and localhost",
            ));
        }
        if request
            .origin
            .as_deref()
            .is_some_and(|origin| origin.strip_prefix("http://") != request.host.as_deref())
        {
            return Err(Response::refusal(403, "this server answers only its own page"));
        }
        let path = request.path.split('?').next().unwrap_or_default();
        match (
            request.method.as_str(),
            FILES.iter().find(|file| file.0 == path),
            path.strip_prefix("/api/"),
        ) {
            ("GET", Some(&(_, kind, text)), _) => {
                Ok(Response { status: 200, kind, body: text.to_owned() })
            }
            ("GET", _, Some("menu")) => Ok(Response::json(&api::menu())),
            ("POST", _, Some(_)) if !request.is_json => {
                Err(Response::refusal(415, "the body must be JSON"))
            }
            ("POST", _, Some(question)) => {
                api::answer(question, &request.body, self.options, &|| http::has_left(stream))
            }
            _ => Err(Response::refusal(404, "there is no such page")),
        }
    }
}
