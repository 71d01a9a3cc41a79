//! Documents that know the width of the page.

use std::fmt;

use pretty::{Arena, DocAllocator, DocBuilder};
use unicode_width::UnicodeWidthStr;

const WIDTH: usize = 100;
/// Deeper terms stop moving right, or the output would be quadratic in their depth.
const MAX_INDENT: usize = 60;
/// The columns of one step of indentation.
pub(super) const STEP: usize = 2;

pub(super) type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// The text of `doc`, with nothing on its blank lines.
pub(super) fn render(doc: Doc<'_>) -> String {
    let text = doc.group().pretty(WIDTH).to_string();
    text.split('\n').map(|line| line.trim_end_matches(' ')).collect::<Vec<_>>().join("\n")
}

/// `doc`, with the lines that start inside it `columns` further right.
pub(super) fn indented(doc: Doc<'_>, columns: usize) -> Doc<'_> {
    if columns == 0 {
        return doc;
    }
    let (plain, moved) = (doc.clone().into_doc(), doc.clone().nest(columns as isize).into_doc());
    doc.0.nesting(move |indent| if indent < MAX_INDENT { moved } else { plain })
}

/// `doc`, with the lines that start inside it under its first character.
pub(super) fn aligned(doc: Doc<'_>) -> Doc<'_> {
    let (exact, nearer) = (doc.clone().align().into_doc(), indented(doc.clone(), STEP).into_doc());
    doc.0.column(move |column| if column <= MAX_INDENT { exact } else { nearer })
}

/// `doc` [aligned] if something stands before it on its line, and else [indented] by `columns`.
pub(super) fn aligned_or_indented(doc: Doc<'_>, columns: usize) -> Doc<'_> {
    let docs = doc.0;
    let (inside, first) = (aligned(doc.clone()).into_doc(), indented(doc, columns).into_doc());
    docs.column(move |column| {
        docs.nesting(move |indent| if column > indent { inside } else { first }).into_doc()
    })
}

/// `text`, which may run past the edge of the page without making the code before it break.
pub(super) fn without_width<'a>(docs: &'a Arena<'a>, text: &'a str) -> Doc<'a> {
    let text = docs.alloc(pretty::Doc::BorrowedText(text));
    DocBuilder(docs, pretty::Doc::RenderLen(0, text).into())
}

/// `doc` if `first_line` fits on what is left of the current line, and else `otherwise`.
pub(super) fn if_fits<'a>(first_line: &str, doc: Doc<'a>, otherwise: Doc<'a>) -> Doc<'a> {
    let (docs, width) = (doc.0, first_line.width());
    let (doc, otherwise) = (doc.into_doc(), otherwise.into_doc());
    docs.column(move |column| if column + width <= WIDTH { doc } else { otherwise })
}

/// The text of `doc`, if it takes a single line. This looks no further than that line.
pub(super) fn on_one_line(doc: Doc<'_>) -> Option<String> {
    struct OneLine(String);

    impl fmt::Write for OneLine {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0 += text;
            if text.contains('\n') { Err(fmt::Error) } else { Ok(()) }
        }
    }

    let mut line = OneLine(String::new());
    doc.group().render_fmt(WIDTH, &mut line).ok().map(|()| line.0)
}
