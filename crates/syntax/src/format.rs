//! The formatter. It changes only the gaps between tokens, and how symbols are spelt.
//!
//! It is not trusted: each item is parsed again, and one whose tree differs is left as it was.

mod gaps;
mod layout;
mod operators;
mod page;
mod source;
mod spelling;

use std::ops::Range;

use retype_kernel::{Limits, grow};

use self::source::has_blank_line;
use self::spelling::Speller;
pub use self::spelling::Spelling;
use crate::lexer::trivia;
use crate::{ItemTree, Node, Notation, Parse, SyntaxKind, parse};

const MARK: char = '\u{feff}';

/// `text` formatted, unless it has a syntax error. It keeps its byte-order mark, and every line
/// ends as the first one does: in LF, CRLF or CR.
///
/// `is_taken` tells whether the program has a type of its own by a name such as `Top`, whose symbol
/// then stays.
pub fn format(
    text: &str,
    notation: Notation,
    limits: Limits,
    spelling: Spelling,
    is_taken: &dyn Fn(&str) -> bool,
) -> Option<String> {
    let (file, speller) = (parse(text, notation, limits), Speller { spelling, notation, is_taken });
    let read = |text: &str| outline(&parse(text, notation, limits), notation);
    let meaning = outline(&file, notation)?;
    let (mut out, mut done) = (String::new(), 0);
    for (item, meaning) in file.items().iter().zip(&meaning) {
        between_items(&mut out, &text[done..item.offset], false);
        done = item.offset + item.tree.text().len();
        let formatted = Some(layout::item(&item.tree, &text[done..], speller));
        let formatted =
            formatted.filter(|it| read(it).as_deref() == Some(std::slice::from_ref(meaning)));
        out += &formatted
            .unwrap_or_else(|| item.tree.text().replace("\r\n", "\n").replace('\r', "\n"));
    }
    between_items(&mut out, &text[done..], true);
    out.truncate(out.trim_end_matches('\n').len());
    out.extend((!out.is_empty()).then_some('\n'));
    out = out.replace('\n', first_line_end(text));
    if text.starts_with(MARK) {
        out.insert(0, MARK);
    }
    Some(if read(&out) == Some(meaning) { out } else { text.to_owned() })
}

/// The bytes of each comment in `text`, which must not start inside a token.
pub fn comments(text: &str) -> impl Iterator<Item = Range<usize>> {
    let ranges = trivia(text).scan(0, |start, (kind, text)| {
        Some((kind, std::mem::replace(start, *start + text.len())..*start))
    });
    ranges.filter(|(kind, _)| *kind == SyntaxKind::Comment).map(|(_, range)| range)
}

/// `comment` without the blanks at its end. Other spaces stay: in a comment that is not UTF-8, what
/// looks like a non-breaking space may be half of a character.
fn trimmed(comment: &str) -> &str {
    comment.trim_ascii_end()
}

fn first_line_end(text: &str) -> &'static str {
    let rest = text.trim_start_matches(|c| c != '\r' && c != '\n');
    ["\r\n", "\r"].into_iter().find(|end| rest.starts_with(end)).unwrap_or("\n")
}

fn line_ends(space: &str) -> usize {
    space.matches(['\n', '\r']).count() - space.matches("\r\n").count()
}

/// Writes the comments of `gap`, and starts a line. A run of blank lines becomes one.
///
/// An indented comment right below an item, such as a last arm that is commented out, stays indented
/// unless it is also right above the next item.
fn between_items(out: &mut String, gap: &str, is_last: bool) {
    let mut done = 0;
    let mut is_below_item = !out.is_empty() && (is_last || has_blank_line(gap));
    for comment in comments(gap).map(Some).chain([None]) {
        let range = comment.clone().unwrap_or(gap.len()..gap.len());
        let space = &gap[done..range.start];
        is_below_item &=
            comment.is_some() && line_ends(space) < 2 && !space.ends_with(['\n', '\r']);
        *out += match line_ends(space) {
            _ if out.is_empty() => "",
            0 if comment.is_some() => " ",
            _ if is_below_item => "\n  ",
            0 | 1 => "\n",
            _ => "\n\n",
        };
        done = range.end;
        *out += trimmed(&gap[range]);
    }
}

/// For each item, its tree and its comments without what the formatter may change.
fn outline(file: &Parse, notation: Notation) -> Option<Vec<String>> {
    fn write(node: Node<'_>, speller: Speller<'_>, out: &mut String) {
        // A symbol and the name that spells it are leaves of different kinds.
        let is_leaf = node.children().nth(1).is_none() && node.nodes().next().is_none();
        if !is_leaf {
            *out += &format!("\u{1}{}", node.kind() as u16);
        }
        for child in node.children() {
            match child.is_token() {
                true if node.kind() == SyntaxKind::CoercionType && child.text() == "o" => {
                    out.push('o')
                }
                true => *out += &format!(" {}", speller.canonical(node, child)),
                false => grow(|| write(child, speller, out)),
            }
        }
        out.extend((!is_leaf).then_some('\u{2}'));
    }
    let speller = Speller { spelling: Spelling::Ascii, notation, is_taken: &|_| false };
    let item = |tree: &ItemTree| {
        let (ast, mut out) = (tree.ast(), String::new());
        ast.error().is_none().then_some(())?;
        write(ast.root(), speller, &mut out);
        for pair in ast.tokens.windows(2) {
            let gap = &tree.text()[pair[0].end as usize..pair[1].start as usize];
            out.extend(comments(gap).map(|range| trimmed(&gap[range])));
        }
        Some(out)
    };
    file.items().iter().map(|it| item(&it.tree)).collect()
}
