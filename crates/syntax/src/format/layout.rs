//! Where the lines of one item may break.

use pretty::{Arena, DocAllocator, DocBuilder};
use retype_kernel::grow;

use super::spelling::{Speller, is_function};
use super::{comments, line_ends};
use crate::SyntaxKind::{self, *};
use crate::{ItemTree, Node};

const WIDTH: usize = 100;
/// Deeper terms stop moving right, or the output would be quadratic in their depth.
const MAX_INDENTS: usize = 24;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// What stands between two children of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    Nothing,
    Space,
    /// A space, or a new line if the node does not fit on one.
    Line,
    /// The same, with the next child indented.
    Indented,
    /// A space, or an indented line if the next child does not fit on this one.
    Fill,
    /// As `Line`, but it stays a new line if it is one.
    Kept,
}

pub(super) fn item(tree: &ItemTree, speller: Speller<'_>) -> std::string::String {
    let (ast, docs) = (tree.ast(), Arena::new());
    let doc = Layout { docs: &docs, text: tree.text(), speller }.node(ast.root(), 0);
    doc.group().pretty(WIDTH).to_string()
}

struct Layout<'a> {
    docs: &'a Arena<'a>,
    text: &'a str,
    speller: Speller<'a>,
}

impl<'a> Layout<'a> {
    fn node(&self, node: Node<'a>, indents: usize) -> Doc<'a> {
        let (mut doc, mut previous) = (self.docs.nil(), None::<Node<'a>>);
        let is_bracketed = node.children().next().is_some_and(|first| opens(first.kind()));
        let indents = indents + usize::from(is_bracketed);
        for child in node.children() {
            let gap = previous.map_or(Gap::Nothing, |previous| self.gap(node, previous, child));
            let written = previous.map_or("", |it| &self.text[it.range().end..child.range().start]);
            let has_comment = comments(written).next().is_some();
            let moves_right = matches!(gap, Gap::Indented | Gap::Fill) && node.kind() != ListTerm
                || has_comment && matches!(gap, Gap::Nothing | Gap::Space);
            let moves_right = moves_right && indents < MAX_INDENTS;
            let inner = match child.is_token() {
                true => self.docs.text(self.speller.spell(node, child)),
                false => grow(|| self.node(child, indents + usize::from(moves_right))),
            };
            let inner = if continues(node.kind(), child.kind()) { inner } else { inner.group() };
            let piece = match gap {
                _ if has_comment => self.comments(written),
                Gap::Nothing => self.docs.nil(),
                Gap::Space => self.docs.space(),
                Gap::Kept if line_ends(written) > 0 => self.docs.hardline(),
                _ => self.docs.line(),
            } + inner;
            let piece = if moves_right { piece.nest(2) } else { piece };
            doc += if gap == Gap::Fill { piece.group() } else { piece };
            // What comes before the body of a `let` breaks its lines by itself.
            if child.kind() == In {
                doc = doc.group();
            }
            previous = Some(child);
        }
        if is_bracketed && indents < MAX_INDENTS { doc.nest(1) } else { doc }
    }

    /// The comments of `gap`, each after its token or on a line of its own as it was, and a new line.
    fn comments(&self, gap: &'a str) -> Doc<'a> {
        let comment = |range: std::ops::Range<usize>| {
            let before = if line_ends(&gap[..range.start]) == 0 {
                self.docs.space()
            } else {
                self.docs.hardline()
            };
            before + gap[range].trim_end()
        };
        self.docs.concat(comments(gap).map(comment)) + self.docs.hardline()
    }

    fn gap(&self, node: Node<'a>, left: Node<'a>, right: Node<'a>) -> Gap {
        let is_sign = |token| {
            !self
                .speller
                .spell(node, token)
                .ends_with(|c: char| c.is_ascii_alphabetic() || c == '~')
        };
        match (node.kind(), left.kind(), right.kind()) {
            (
                _,
                _,
                RightParen | RightBracket | RightBrace | RightAngle | LeftAngle | Comma | Semicolon
                | Superscript,
            )
            | (_, Caret | Bang | At | TypeFun, _)
            | (TypeInst, ..)
            | (ComponentTerm | ProjectionType | ProjectionProof | LiteralTerm, ..)
            | (CoercionType, Minus, Name) => Gap::Nothing,
            (_, left, _) if opens(left) => Gap::Nothing,
            (_, _, Dot | Arrow) if self.speller.spell(node, right) == "." => Gap::Nothing,
            (_, Fun | LinearFun | CoercionFun | FlatFun | Forall | Exists | Block, _)
                if is_sign(left) =>
            {
                Gap::Nothing
            }
            (_, Rule, BlockBinder) if is_sign(left) => Gap::Nothing,

            (LetItem | TypeItem | LetTerm | AssumeTerm | UnpackTerm, Equals, _)
            | (CaseTerm, Of, _)
            | (EvalItem, ..) => Gap::Indented,
            (HideTerm, _, In) => Gap::Space,
            (_, _, In | Else) | (CaseTerm, _, Bar) => Gap::Line,
            (_, In, _) => Gap::Kept,
            (IfTerm, Else, IfTerm) => Gap::Space,
            (IfTerm, Then | Else, _) | (CaseTerm, Arrow, _) | (Annotation, ..) => Gap::Fill,
            (_, _, Parameter | TypeBinder | BlockBinder) if !left.is_token() => Gap::Fill,
            (kind, Arrow | Dot, body) if is_abstraction(kind) && is_abstraction(body) => Gap::Line,
            (kind, Arrow, _) if is_function(kind) => Gap::Indented,
            (_, Dot, _) => Gap::Indented,
            (ListTerm, Comma, _) => Gap::Fill,
            (_, Comma | Semicolon, _) => Gap::Line,
            (ApplyTerm | FlatApplyTerm, ..) if !left.is_token() => Gap::Indented,
            (BracketTerm | BraceTerm, ..) | (_, _, Justification | Coerce) => Gap::Fill,
            (BinaryTerm | PassTerm, ..) if right.is_token() => Gap::Indented,
            (
                ArrowType | FlatArrowType | ImpliesType | PairType | SumType | IntersectionType
                | IntersectionTerm | CoerceTerm | ArrowTerm,
                ..,
            ) if !right.is_token() => Gap::Line,
            _ => Gap::Space,
        }
    }
}

fn opens(kind: SyntaxKind) -> bool {
    matches!(kind, LeftParen | LeftBracket | LeftBrace | LeftAngle)
}

fn is_abstraction(kind: SyntaxKind) -> bool {
    is_function(kind) || matches!(kind, TypeFunTerm | BlockTerm)
}

/// Whether `child` is the rest of the chain that `parent` is a link of, so that their lines all break.
fn continues(parent: SyntaxKind, child: SyntaxKind) -> bool {
    let is_let = |kind| matches!(kind, LetTerm | AssumeTerm | HaveTerm | UnpackTerm | HideTerm);
    let is_chain = matches!(
        child,
        ApplyTerm
            | BinaryTerm
            | IfTerm
            | ArrowType
            | PairType
            | SequenceProof
            | SequenceInst
            | CoerceTerm
    );
    is_chain && parent == child || is_let(parent) && is_let(child)
}
