//! What the author wrote between the tokens: comments, line breaks and blank lines.

use std::ops::Range;

use super::gaps::{closes, has_fields, is_parameter, opens};
use super::operators::{Side, operator_side};
use super::{comments, line_ends};
use crate::Node;
use crate::SyntaxKind::*;

/// Elements of at most this many characters, without spaces, may share the lines of a long list.
const SHORT: usize = 16;

/// The text of one item.
pub(super) struct Source<'a> {
    text: &'a str,
    /// The text that follows the item in its file.
    after: &'a str,
    /// Where each comment starts in `text`, in order.
    comment_starts: Vec<usize>,
}

impl<'a> Source<'a> {
    pub(super) fn new(text: &'a str, after: &'a str) -> Self {
        Self { text, after, comment_starts: comments(text).map(|it| it.start).collect() }
    }

    /// The children of `node`, and what is written between them.
    pub(super) fn row(&self, node: Node<'a>) -> Row<'a> {
        let children: Vec<_> = node.children().collect();
        let written = (0..children.len()).map(|index| {
            let range = moved_gap(node, &children, index);
            Written { has_comment: self.has_comment(range.clone()), text: &self.text[range] }
        });
        let written: Vec<_> = written.collect();
        let is_sign = |child: &Node<'_>| matches!(child.kind(), Equals | Arrow | Dot);
        let header = children.iter().take_while(|child| !is_sign(child)).count() + 2;
        let open = children.iter().position(|child| opens(child.kind())).unwrap_or(0);
        let has_comment = written[open..].iter().any(|it| it.has_comment);
        // Joining the lines of a declaration would take a comment away from its last member.
        let is_last_commented =
            node.kind() == TypeDeclaration && !has_comment && self.ends_in_comment(node);
        Row {
            node,
            has_comment,
            has_comment_in_header: written.iter().take(header).any(|it| it.has_comment),
            is_vertical: is_vertical(node, &children, &written, is_last_commented),
            is_packed: matches!(node.kind(), ListTerm | ListPattern)
                && node.nodes().all(|it| is_short(it) && !self.has_comment(it.range())),
            children,
            written,
        }
    }

    /// Whether a line ends between `left` and `right`.
    pub(super) fn breaks_between(&self, left: Node<'_>, right: Node<'_>) -> bool {
        line_ends(&self.text[left.range().end..right.range().start]) > 0
    }

    /// Whether a comment follows `node` on its last line.
    fn ends_in_comment(&self, node: Node<'a>) -> bool {
        let rest = Some(&self.text[node.range().end..]).filter(|rest| !rest.is_empty());
        let rest = rest.unwrap_or(self.after).trim_start_matches([' ', '\t']);
        rest.starts_with("--") || rest.starts_with("−−")
    }

    fn has_comment(&self, range: Range<usize>) -> bool {
        let next = self.comment_starts.partition_point(|&start| start < range.start);
        self.comment_starts.get(next).is_some_and(|start| range.contains(start))
    }
}

/// The children of a node, as they are written.
pub(super) struct Row<'a> {
    pub(super) node: Node<'a>,
    pub(super) children: Vec<Node<'a>>,
    /// What goes before each child.
    pub(super) written: Vec<Written<'a>>,
    /// Whether a comment stands between two children, and not before an opening bracket. One inside
    /// a child does not count.
    pub(super) has_comment: bool,
    /// Whether a comment between two children comes before the body, and so may be about a parameter.
    has_comment_in_header: bool,
    /// Whether it has one constructor, field, element or alternative to a line.
    pub(super) is_vertical: bool,
    /// Whether it is a list of short elements.
    pub(super) is_packed: bool,
}

impl Row<'_> {
    /// Whether `children[index]` is a constructor, field, element or alternative after a separator.
    pub(super) fn starts_member(&self, index: usize) -> bool {
        starts_member(&self.children, index)
    }

    /// Whether `children[index]` is a parameter or a constructor's field that a comment may be about.
    pub(super) fn is_commented_parameter(&self, index: usize) -> bool {
        let kind = self.children[index].kind();
        self.has_comment_in_header
            && (is_parameter(kind)
                || kind == Annotation
                || self.node.kind() == ConstructorDeclaration)
    }
}

/// Whether each member of `node` starts a line, or the last one does and `is_last_commented`.
fn is_vertical(
    node: Node<'_>,
    children: &[Node<'_>],
    written: &[Written<'_>],
    is_last_commented: bool,
) -> bool {
    if !matches!(node.kind(), ListTerm | EitherPattern) && !has_fields(node.kind()) {
        return false;
    }
    let members = (1..children.len()).filter(|&index| starts_member(children, index));
    let breaks: Vec<bool> = members.map(|index| written[index].breaks_line()).collect();
    breaks.last() == Some(&true) && (is_last_commented || !breaks.contains(&false))
}

fn starts_member(children: &[Node<'_>], index: usize) -> bool {
    let (left, right) = (children[index - 1].kind(), children[index].kind());
    right == Bar || left == Comma && !closes(right)
}

/// The source text whose comments and line breaks go before a child.
#[derive(Clone, Copy)]
pub(super) struct Written<'a> {
    pub(super) text: &'a str,
    pub(super) has_comment: bool,
}

impl Written<'_> {
    pub(super) fn breaks_line(self) -> bool {
        line_ends(self.text) > 0
    }
}

/// Whether a whole line of `text` is blank.
pub(super) fn has_blank_line(text: &str) -> bool {
    text.split(|c: char| !c.is_whitespace()).any(|space| line_ends(space) > 1)
}

/// The bytes whose comments and line breaks go before `children[index]`.
///
/// A comma ends a line and `+` starts one, so what is written on both sides of them goes after the
/// comma, and before the `+`.
fn moved_gap(node: Node<'_>, children: &[Node<'_>], index: usize) -> Range<usize> {
    let between =
        |left: usize, right: usize| children[left].range().end..children[right].range().start;
    let side = |at: usize| match children[at].kind() {
        _ if at == 0 || at + 1 == children.len() || !children[at].is_token() => None,
        Comma | Semicolon => Some(Side::EndOfLine),
        _ if children[at + 1].kind() == Superscript => None,
        _ => operator_side(node.kind()),
    };
    // The operator `-o` is two tokens.
    if node.kind() == CoercionType {
        return if index + 1 == children.len() { between(0, index) } else { 0..0 };
    }
    match index.checked_sub(1).map(|previous| (side(previous), side(index))) {
        None | Some((Some(Side::StartOfLine), _) | (_, Some(Side::EndOfLine))) => 0..0,
        Some((Some(Side::EndOfLine), _)) => between(index - 2, index),
        Some((_, Some(Side::StartOfLine))) => between(index - 1, index + 1),
        Some(_) => between(index - 1, index),
    }
}

fn is_short(element: Node<'_>) -> bool {
    fn characters(node: Node<'_>) -> usize {
        node.text().chars().count() + node.children().map(characters).sum::<usize>()
    }
    // Only plain data counts, since the length of a keyword depends on its spelling.
    fn is_data(node: Node<'_>) -> bool {
        let is_plain = node.is_token()
            || matches!(
                node.kind(),
                NameTerm
                    | LiteralTerm
                    | UnitTerm
                    | ParenTerm
                    | TupleTerm
                    | ListTerm
                    | ApplyTerm
                    | LiteralPattern
                    | VariablePattern
                    | WildcardPattern
            );
        is_plain && node.children().all(is_data)
    }
    let tokens = (element.span().last - element.span().first) as usize + 1;
    tokens <= SHORT && is_data(element) && characters(element) <= SHORT
}
