//! The tour, which is the manual's tutorial cut into steps.
//!
//! Each `##` heading of that page starts a step, and the text before the first is the introduction. A
//! step's first block that is tagged with a calculus is its program. A comment such as
//! `<!-- tab: translation, to: f, compact -->` says what the playground shows beside it.

use pulldown_cmark::{CodeBlockKind, Event, HeadingLevel, Parser, Tag, TagEnd, html};
use retype::Calculus;
use serde_json::{Map, Value, json};

/// A package can hold no file from outside its folder but its `readme`, which Cargo copies in. So the
/// manifest names the tutorial as that, and this path is right in the repository and in the package.
const TUTORIAL: &str =
    include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", env!("CARGO_PKG_README")));

/// The introduction, and then each step.
pub(crate) fn steps() -> Value {
    let events: Vec<Event<'_>> = Parser::new(TUTORIAL).collect();
    let starts_step =
        |it: &Event<'_>| matches!(it, Event::Start(Tag::Heading { level: HeadingLevel::H2, .. }));
    events.chunk_by(|_, next| !starts_step(next)).map(step).collect()
}

/// `events` start with a heading.
fn step(events: &[Event<'_>]) -> Value {
    let mut events = events.iter().cloned();
    let title = text_of_element(&mut events);
    let (mut prose, mut view, mut program) = (Vec::new(), Map::new(), None);
    while let Some(event) = events.next() {
        match event {
            Event::Html(line) if let Some(settings) = view_settings(&line) => view = settings,
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(tag)))
                if program.is_none() && tag.parse::<Calculus>().is_ok() =>
            {
                program = Some(json!({ "calculus": &*tag, "text": text_of_element(&mut events) }));
                prose.push(Event::Html(r#"<p class="program"></p>"#.into()));
            }
            event => prose.push(event),
        }
    }
    let mut page = String::new();
    html::push_html(&mut page, prose.into_iter());
    json!({ "title": title, "html": page, "program": program, "view": view })
}

/// Takes `events` up to the end of a heading or a code block, and gives their text.
fn text_of_element<'a>(events: &mut impl Iterator<Item = Event<'a>>) -> String {
    let inside =
        events.take_while(|it| !matches!(it, Event::End(TagEnd::Heading(_) | TagEnd::CodeBlock)));
    let text = |event| match event {
        Event::Text(text) | Event::Code(text) => Some(text.into_string()),
        _ => None,
    };
    inside.filter_map(text).collect()
}

/// What the comment `line` sets. A name without a value is an option that is on.
fn view_settings(line: &str) -> Option<Map<String, Value>> {
    let comment = line.trim().strip_prefix("<!--")?.strip_suffix("-->")?.trim();
    let setting = |text: &str| match text.split_once(':') {
        Some((name, value)) => (name.trim().to_owned(), value.trim().into()),
        None => (text.trim().to_owned(), true.into()),
    };
    comment.starts_with("tab:").then(|| comment.split(',').map(setting).collect())
}
