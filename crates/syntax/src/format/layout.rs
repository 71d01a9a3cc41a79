//! Laying out one item, with its comments.
//!
//! A node is a row of children with [gaps](super::gaps) between them. A comment is about the line
//! that it ends, or the line below it. So where a list, a tuple or a row of parameters has a comment
//! in it, its lines are not joined.

mod brackets;
mod hanging;

use std::cell::RefCell;
use std::ops::Range;

use pretty::{Arena, DocAllocator};
use retype_kernel::grow;
use rustc_hash::FxHashMap;

use super::gaps::{Blank, Gap, Placement, gap, lacks_bar, opens, placement};
use super::page::{self, Doc, STEP, aligned, aligned_or_indented, indented, without_width};
use super::source::{Row, Source, Written, has_blank_line};
use super::spelling::Speller;
use super::{comments, line_ends, trimmed};
use crate::SyntaxKind::{self, *};
use crate::{ItemTree, Node};

/// `after` is the text that follows the item in its file.
pub(super) fn item(tree: &ItemTree, after: &str, speller: Speller<'_>) -> std::string::String {
    let (ast, docs) = (tree.ast(), Arena::new());
    let source = Source::new(tree.text(), after);
    let layout = Layout { docs: &docs, source, speller, finished: RefCell::default() };
    page::render(layout.node(ast.root()))
}

struct Layout<'a> {
    docs: &'a Arena<'a>,
    source: Source<'a>,
    speller: Speller<'a>,
    /// The document of each node, by its kind and its first and last token. A parent that can be laid
    /// out in several ways asks for its children again, which would otherwise take exponential time.
    finished: RefCell<FxHashMap<(SyntaxKind, u32, u32), Doc<'a>>>,
}

impl<'a> Layout<'a> {
    /// The document of `node`, which is not yet a group.
    fn node(&self, node: Node<'a>) -> Doc<'a> {
        let key = (node.kind(), node.span().first, node.span().last);
        if let Some(doc) = self.finished.borrow().get(&key) {
            return doc.clone();
        }
        let doc = grow(|| match node.kind() {
            ApplyTerm => self.call(node, false),
            _ => self.whole(&self.source.row(node)),
        });
        self.finished.borrow_mut().insert(key, doc.clone());
        doc
    }

    fn whole(&self, row: &Row<'a>) -> Doc<'a> {
        self.pieces(row, 0..row.children.len())
    }

    /// The children of `row` in `range`, each with the gap before it.
    fn pieces(&self, row: &Row<'a>, range: Range<usize>) -> Doc<'a> {
        let (mut doc, mut index) = (self.docs.nil(), range.start);
        while index < range.end {
            let (child, gap) = (row.children[index], self.gap_before(row, index));
            let brackets = row.brackets_at(index);
            let inner = match brackets {
                Some(brackets) => self.brackets(row, brackets),
                None => self.child(row, index, gap.blank),
            };
            let piece = indented(self.blank_before(row, index, gap.blank) + inner, gap.indent);
            let piece = if gap.blank == Blank::Fill { piece.group() } else { piece };
            // A comment before `in` is no reason to break the lines of the definition.
            if child.kind() == In && row.written[index].has_comment {
                doc = doc.group();
            }
            doc = self.hanging_or(doc.clone() + piece, row, index, doc);
            // A definition and a condition break their lines apart from what follows them.
            if matches!(child.kind(), In | Then) {
                doc = doc.group();
            }
            index = brackets.map_or(index, |it| it.close) + 1;
        }
        doc
    }

    /// `children[index]` of `row`, which follows `blank`.
    fn child(&self, row: &Row<'a>, index: usize, blank: Blank) -> Doc<'a> {
        let child = row.children[index];
        if child.is_token() {
            return self.docs.text(self.speller.spell(row.node, child));
        }
        let left = index.checked_sub(1).map(|left| row.children[left].kind());
        let doc = self.node(child);
        match placement(row.node, left, blank, child) {
            Placement::Continued => doc,
            Placement::Plain => doc.group(),
            Placement::Indented => indented(doc.group(), STEP),
            Placement::Aligned => aligned(doc.group()),
            Placement::Operand(columns) => aligned_or_indented(doc.group(), columns),
        }
    }

    /// The gap before `children[index]`, given the comments and the line breaks around it.
    fn gap_before(&self, row: &Row<'a>, index: usize) -> Gap {
        let Some(previous) = index.checked_sub(1) else {
            return Gap { blank: Blank::Nothing, indent: 0 };
        };
        let (left, right) = (row.children[previous], row.children[index]);
        let (gap, written) = (gap(self.speller, row.node, left, right), row.written[index]);
        let with = |blank| Gap { blank, ..gap };
        let is_else_if = right.kind() == Else && row.children[index + 1].kind() == IfTerm;
        let follows_comma = left.kind() == Comma && row.node.kind() != SplitTerm;
        let keeps_rows = follows_comma && (row.has_comment || row.is_table());
        match gap.blank {
            _ if row.is_vertical && row.starts_member(index) => with(Blank::Break),
            _ if written.breaks_line() && (keeps_rows || is_else_if || left.kind() == In) => {
                with(Blank::Break)
            }
            Blank::Space | Blank::Fill
                if written.breaks_line() && row.is_commented_parameter(index) =>
            {
                let steps = if row.node.kind() == ConstructorDeclaration { 1 } else { 2 };
                Gap { blank: Blank::Break, indent: steps * STEP }
            }
            _ if right.kind() == In && !written.has_comment && self.is_block(left) => {
                with(Blank::Space)
            }
            _ if keeps_rows || follows_comma && row.is_packed => with(Blank::Fill),
            // The comment has put this sign at the start of a line, where it should not stand alone.
            Blank::Line
                if matches!(left.kind(), Equals | Arrow | Dot)
                    && !matches!(right.kind(), Bar | ConstructorDeclaration)
                    && row.written[previous].has_comment =>
            {
                with(Blank::Fill)
            }
            // A comment breaks the line where it would otherwise go on.
            Blank::Nothing | Blank::Space
                if written.has_comment && !opens(left.kind()) && right.kind() != With =>
            {
                Gap { indent: gap.indent.max(STEP), ..gap }
            }
            _ => gap,
        }
    }

    /// The comments before `children[index]`, and the space or the line break.
    fn blank_before(&self, row: &Row<'a>, index: usize, blank: Blank) -> Doc<'a> {
        let Some(previous) = index.checked_sub(1) else { return self.docs.nil() };
        let (left, right) = (row.children[previous].kind(), row.children[index]);
        let keeps_blank_lines = matches!(left, In | MatchArm | ConstructorDeclaration)
            || right.kind() == And
            || left == Comma && row.starts_member(index);
        let doc = self.blank(row.written[index], blank, keeps_blank_lines);
        match lacks_bar(row.node, left, right) {
            true => doc + self.docs.text("  ").flat_alt(self.docs.nil()),
            false => doc,
        }
    }

    /// The comments of `written`, each after its token or on a line of its own as it was, and then `blank`.
    fn blank(&self, written: Written<'a>, blank: Blank, keeps_blank_lines: bool) -> Doc<'a> {
        let new_line = |space: &str| match keeps_blank_lines && has_blank_line(space) {
            true => self.docs.hardline() + self.docs.hardline(),
            false => self.docs.hardline(),
        };
        match blank {
            _ if written.has_comment => {}
            Blank::Nothing => return self.docs.nil(),
            Blank::Space => return self.docs.space(),
            Blank::Line | Blank::Fill => return self.docs.line(),
            Blank::Break => {}
        }
        let (mut doc, mut done) = (self.docs.nil(), 0);
        for range in comments(written.text) {
            let space = &written.text[done..range.start];
            doc +=
                if line_ends(space) > 0 { new_line(space) } else { without_width(self.docs, " ") };
            done = range.end;
            doc += without_width(self.docs, trimmed(&written.text[range]));
        }
        doc + new_line(&written.text[done..])
    }
}
