//! What each address offers, and by which methods.

use ureq_proto::http::{Method, Request, header};

use crate::api;
use crate::response::Response;

/// The address, the media type and the text of each of some files of `assets/`.
macro_rules! assets {
    ($($kind:literal: $($path:literal)*;)*) => {
        &[$($((concat!("/", $path), $kind, include_str!(concat!("../assets/", $path))),)*)*]
    };
}

const FILES: &[(&str, &str, &str)] = assets! {
    "text/html": "index.html";
    "text/css": "style.css" "editor/editor.css" "tabs/tabs.css";
    "text/javascript":
        "app.js" "address.js" "code.js" "dom.js" "map.js" "results.js" "server.js" "splitter.js"
        "tour.js"
        "editor/annotations.js" "editor/completion.js" "editor/editor.js" "editor/history.js"
        "editor/hover.js" "editor/indentation.js" "editor/problems.js"
        "tabs/derivation.js" "tabs/graph.js" "tabs/run.js" "tabs/steps.js" "tabs/translation.js"
        "tabs/types.js" "tabs/verify.js";
};

pub(crate) enum Route {
    File { kind: &'static str, text: &'static str },
    Menu,
    Question(api::Handler),
}

impl Route {
    pub(crate) fn of(request: &Request<()>) -> Result<Self, Response> {
        let method = request.method();
        if !matches!(
            method.as_str(),
            "GET" | "HEAD" | "POST" | "PUT" | "DELETE" | "OPTIONS" | "TRACE" | "PATCH"
        ) {
            return Err(Response::refusal(501, &format!("this server has no method {method}")));
        }
        let route = Self::at(request.uri().path());
        match route.ok_or_else(|| Response::refusal(404, "there is no such page"))? {
            Self::Question(_) if method != Method::POST => Err(Response::wrong_method("POST")),
            Self::Question(_) if !is_json(request) => {
                Err(Response::refusal(415, "the body must be JSON"))
            }
            Self::File { .. } | Self::Menu if method != Method::GET && method != Method::HEAD => {
                Err(Response::wrong_method("GET, HEAD"))
            }
            route => Ok(route),
        }
    }

    fn at(path: &str) -> Option<Self> {
        match path.strip_prefix("/api/") {
            Some("menu") => Some(Self::Menu),
            Some(name) => api::handler(name).map(Self::Question),
            None => {
                let path = if path == "/" { "/index.html" } else { path };
                let &(_, kind, text) = FILES.iter().find(|file| file.0 == path)?;
                Some(Self::File { kind, text })
            }
        }
    }
}

fn is_json(request: &Request<()>) -> bool {
    let kind = request.headers().get(header::CONTENT_TYPE).and_then(|it| it.to_str().ok());
    let kind = kind.and_then(|it| it.split(';').next()).unwrap_or_default();
    kind.trim().eq_ignore_ascii_case("application/json")
}
