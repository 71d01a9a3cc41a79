//! The playground that `retype serve` opens: one page, and the questions that it asks.
//!
//! The server listens on the loopback interface, and answers only its own page. It reads no file:
//! the page is compiled in, and each question gets a database that has nothing but its text.

mod api;
mod connection;
mod examples;
mod guard;
mod response;
mod routes;
mod tour;

use std::io;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use retype::Limits;

use self::connection::Connection;
use self::response::Response;
use self::routes::Route;

/// A browser opens six connections or so. Beyond this many, new ones are turned away.
const MOST_CONNECTIONS: usize = 32;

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
    /// Whether warnings are errors.
    pub denies_warnings: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            size: 1 << 20,
            time: Duration::from_secs(10),
            limits: Limits::default(),
            denies_warnings: false,
        }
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
        let mut connection = Connection::new(stream, self.options);
        let response = self.respond(&mut connection).unwrap_or_else(|refusal| refusal);
        connection.finish(&response);
    }

    fn respond(&self, connection: &mut Connection<'_>) -> Result<Response, Response> {
        // The head alone decides most refusals, so a client need not send a body in vain.
        let (request, unread_body) = connection.read_head()?;
        guard::admit(&request)?;
        let route = Route::of(&request)?;
        let body = connection.read_body(&request, unread_body)?;
        match route {
            Route::File { kind, text } => Ok(Response::ok(kind, text.to_owned())),
            Route::Menu => Ok(Response::json(&api::menu())),
            Route::Question(handler) => {
                api::answer(handler, &body, self.options, &|| connection.has_left())
            }
        }
    }
}
