//! Parentheses, lists and records. What is inside lines up after the opening bracket, unless the
//! author has made it a *block*, with the brackets on lines apart from the contents:
//!
//! ```text
//! { width = 80,          {
//!   height = 24 }          width = 80,
//!                          height = 24 -- lines
//!                        }
//! ```

use pretty::DocAllocator;

use super::Layout;
use crate::Node;
use crate::SyntaxKind::*;
use crate::format::gaps::{Blank, closes, has_fields, is_collection, opens};
use crate::format::page::{Doc, STEP, aligned, indented};
use crate::format::source::Row;

/// A pair of brackets, as positions in a row.
#[derive(Clone, Copy)]
pub(super) struct Brackets {
    open: usize,
    /// The first child of the contents. The `r with` of an update belongs to the opening bracket.
    first: usize,
    pub(super) close: usize,
    /// If they are a block, the blank at each end of the contents.
    block_margin: Option<Blank>,
}

/// The parts of a pair of brackets that is a block.
pub(super) struct Block<'a> {
    pub(super) opening: Doc<'a>,
    /// It starts with a line break, and is not yet indented.
    pub(super) contents: Doc<'a>,
    pub(super) closing: Doc<'a>,
}

impl Row<'_> {
    /// The brackets that `children[open]` opens.
    pub(super) fn brackets_at(&self, open: usize) -> Option<Brackets> {
        opens(self.children[open].kind()).then_some(())?;
        let close = open + self.children[open..].iter().position(|child| closes(child.kind()))?;
        let is_update = self.node.kind() == UpdateTerm;
        let first = open + if is_update { 3 } else { 1 };
        let [starts_apart, ends_apart] = [first, close].map(|at| self.written[at].breaks_line());
        let has_comment = self.written[first..=close].iter().any(|it| it.has_comment);
        let has_members = has_fields(self.node.kind()) || is_collection(self.node.kind());
        let block_margin = if has_comment && (starts_apart || ends_apart || is_update)
            || has_members && first < close && starts_apart && ends_apart
        {
            Some(Blank::Break)
        } else {
            // A last comma looks right only above the closing bracket.
            (self.children[close - 1].kind() == Comma).then_some(Blank::Line)
        };
        Some(Brackets { open, first, close, block_margin })
    }

    /// Whether it is a list that is a block of short elements, such as the rows of a matrix.
    pub(super) fn is_table(&self) -> bool {
        self.is_packed
            && self.node.kind() == ListTerm
            && self.written[1].breaks_line()
            && self.written[self.written.len() - 1].breaks_line()
    }
}

impl<'a> Layout<'a> {
    pub(super) fn brackets(&self, row: &Row<'a>, brackets: Brackets) -> Doc<'a> {
        let Brackets { open, close, .. } = brackets;
        let bracket = |index| self.child(row, index, Blank::Nothing);
        let doc = match self.block(row, brackets) {
            Some(block) => block.opening + indented(block.contents, STEP) + block.closing,
            // As in translations, what a coercion is applied to does not move right by its length.
            None if row.node.kind() == AngleTerm => {
                let contents = indented(self.pieces(row, open + 1..close), STEP);
                return (bracket(open) + contents + bracket(close)).group();
            }
            None => {
                let padding = if has_fields(row.node.kind()) { " " } else { "" };
                let contents = self.pieces(row, open + 1..close);
                bracket(open) + indented(contents, 1 + padding.len()) + padding + bracket(close)
            }
        };
        aligned(doc.group())
    }

    /// Whether `node` is a list, a tuple or a record that is a block.
    pub(super) fn is_block(&self, node: Node<'a>) -> bool {
        is_collection(node.kind())
            && self.source.row(node).brackets_at(0).is_some_and(|it| it.block_margin.is_some())
    }

    /// The parts of `brackets`, if they are a block.
    pub(super) fn block(&self, row: &Row<'a>, brackets: Brackets) -> Option<Block<'a>> {
        let Brackets { open, first, close, block_margin } = brackets;
        let margin = |index: usize| Some(self.blank(row.written[index], block_margin?, false));
        let (before_contents, after_contents) = (margin(first)?, margin(close)?);
        // A `<` with a blank on both sides may be read as the operator.
        let must_touch = row.node.kind() == AngleTerm && !row.written[first].has_comment;
        let before_contents = if must_touch { self.docs.nil() } else { before_contents };
        let contents = if first < close {
            before_contents
                + self.child(row, first, Blank::Line)
                + self.pieces(row, first + 1..close)
        } else {
            self.docs.nil()
        };
        Some(Block {
            opening: self.child(row, open, Blank::Nothing)
                + indented(self.pieces(row, open + 1..first), STEP),
            contents,
            closing: indented(after_contents, STEP) + self.child(row, close, Blank::Nothing),
        })
    }
}
