//! What each error code means, at length.

use crate::Code;

const SECTIONS: &str = include_str!("explanations.md");

/// What `code` means, with an example and its fix, in Markdown.
pub fn explanation(code: Code) -> &'static str {
    let start = SECTIONS.find(&format!("## {}", code.as_str())).unwrap_or(SECTIONS.len());
    let section = &SECTIONS[start..];
    section.find("\n## ").map_or(section, |end| &section[..end])
}
