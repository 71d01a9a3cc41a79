//! Where the lines of each form may break, and how far they are indented.

use super::operators::{Side, have_same_precedence, operator_side};
use super::page::STEP;
use super::spelling::{Speller, is_function};
use crate::Node;
use crate::SyntaxKind::{self, *};

/// What stands between two children of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Gap {
    pub(super) blank: Blank,
    /// How many columns right of the node a line starts, in this gap or in the child after it.
    pub(super) indent: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Blank {
    Nothing,
    Space,
    /// A space, or a new line if the node does not fit on one.
    Line,
    /// A space, or a new line if the next child does not fit on this one.
    Fill,
    /// Always a new line.
    Break,
}

const NOTHING: Gap = Gap { blank: Blank::Nothing, indent: 0 };
const SPACE: Gap = Gap { blank: Blank::Space, indent: 0 };
const LINE: Gap = Gap { blank: Blank::Line, indent: 0 };
const INDENTED: Gap = Gap { blank: Blank::Line, indent: STEP };
const FILL: Gap = Gap { blank: Blank::Fill, indent: STEP };
/// Further right than the body that follows, so that the two are told apart.
const HEADER_FILL: Gap = Gap { blank: Blank::Fill, indent: 2 * STEP };
const BREAK: Gap = Gap { blank: Blank::Break, indent: 0 };

/// The gap between two children, whatever is written there.
pub(super) fn gap<'a>(
    speller: Speller<'_>,
    node: Node<'a>,
    left: Node<'a>,
    right: Node<'a>,
) -> Gap {
    if let Some(gap) = data_gap(node, left, right) {
        return gap;
    }
    if are_joined(speller, node, left, right) {
        return NOTHING;
    }
    match operator_side(node.kind()) {
        Some(Side::StartOfLine) if right.is_token() => return LINE,
        Some(Side::EndOfLine) if !right.is_token() => return LINE,
        Some(_) => return SPACE,
        None => {}
    }
    match (node.kind(), left.kind(), right.kind()) {
        (LetItem | TypeItem | LetTerm | AssumeTerm | UnpackTerm, Equals, _) | (EvalItem, ..) => {
            INDENTED
        }
        (HideTerm, _, In) | (IfTerm, Else, IfTerm) => SPACE,
        (_, _, In | Then | Else) | (_, In, _) | (CaseTerm, Of, _) | (CaseTerm, _, Bar) => LINE,
        (IfTerm, Then | Else, _) | (CaseTerm, Arrow, _) | (Annotation, ..) => FILL,
        (LetItem | LetTerm | GroupBinding | LetPatternTerm, _, Annotation) => {
            Gap { indent: STEP, ..SPACE }
        }
        (_, _, right) if is_parameter(right) && !left.is_token() => HEADER_FILL,
        (kind, Arrow | Dot, body) if is_abstraction(kind) && is_abstraction(body) => LINE,
        (kind, Arrow, _) if is_function(kind) => INDENTED,
        (_, Dot | Turnstile, _) => INDENTED,
        (BlockBinder | KindType, Bar | Ampersand, _) => INDENTED,
        (HaveTerm, Colon, _) => FILL,
        (TypeBinder | BlockBinder | KindType, ..) if !right.is_token() => FILL,
        (CallTerm | SplitTerm, _, LeftBrace) => INDENTED,
        (SplitTerm, Comma, _) => SPACE,
        (_, Comma | Semicolon, _) => LINE,
        (ApplyTerm, ..) | (FlatApplyTerm, _, Flat) => INDENTED,
        (BracketTerm | BraceTerm, _, LeftBracket | LeftBrace | Arguments)
        | (NameType, ..)
        | (_, _, Justification | Coerce) => FILL,
        (BraceTerm, LeftTriangle | RightTriangle, _) | (CallTerm | SplitTerm, LeftArrow, _) => FILL,
        (PrefixTerm, ..) if right.kind() != Arguments => FILL,
        _ => SPACE,
    }
}

/// Whether no space goes between two children.
fn are_joined<'a>(speller: Speller<'_>, node: Node<'a>, left: Node<'a>, right: Node<'a>) -> bool {
    let is_sign = |token| {
        !speller.spell(node, token).ends_with(|c: char| c.is_ascii_alphabetic() || c == '~')
    };
    match (node.kind(), left.kind(), right.kind()) {
        (_, left, right) if opens(left) || closes(right) => true,
        (_, _, LeftAngle | Comma | Semicolon | Superscript)
        | (Superscript, ..)
        | (_, Bang | At | TypeFun, _)
        | (TypeInst, ..)
        | (ComponentTerm | ProjectionType | ProjectionProof | LiteralTerm, ..)
        | (CoercionType, Minus, Name) => true,
        (_, _, Dot | Arrow) if speller.spell(node, right) == "." => true,
        (_, Fun | LinearFun | CoercionFun | FlatFun | Forall | Exists | Block, _)
        | (_, Rule, BlockBinder) => is_sign(left),
        _ => false,
    }
}

/// The gap between two children of a declaration, a `match`, a record or a pattern, where it is special.
fn data_gap(node: Node<'_>, left: Node<'_>, right: Node<'_>) -> Option<Gap> {
    Some(match (node.kind(), left.kind(), right.kind()) {
        (_, _, And) | (MatchTerm, MatchArm, _) => BREAK,
        // Two minus signs would start a comment.
        (NegateTerm, ..) if first_token(right).kind() == Minus => SPACE,
        (NegateTerm | FieldTerm | LiteralPattern, ..) => NOTHING,
        (kind, LeftBrace, _) if has_fields(kind) => SPACE,
        (
            TypeDeclaration | GroupBinding | LetPatternTerm | FieldValue | FieldPattern,
            Equals,
            _,
        )
        | (TypeDeclaration, _, Bar) => INDENTED,
        // The bar is itself a step right of `type`.
        (TypeDeclaration, Bar, _) => Gap { indent: 2 * STEP, ..SPACE },
        (MatchTerm | UpdateTerm, With, _) | (EitherPattern, _, Bar) => LINE,
        (ConstructorDeclaration, HiddenTypes, _) => SPACE,
        (MatchArm, _, Guard) => HEADER_FILL,
        (MatchArm, Arrow, _) | (ConstructorDeclaration | ConstructorPattern, ..) => FILL,
        _ => return None,
    })
}

/// Where the lines that start inside a child go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Placement {
    /// They break with the lines of the parent, since the child is the rest of the same chain.
    Continued,
    /// At the indentation of the gap before the child.
    Plain,
    /// A step further right.
    Indented,
    /// Under the first character of the child.
    Aligned,
    /// The child is an operand. After an operator it is aligned, and at the start of a line it is
    /// indented by so many columns.
    Operand(usize),
}

/// The placement of `child`, which follows a `left` and then a `blank` in `node`, or comes first.
pub(super) fn placement(
    node: Node<'_>,
    left: Option<SyntaxKind>,
    blank: Blank,
    child: Node<'_>,
) -> Placement {
    let is_operation = operator_side(child.kind()).is_some();
    match (node.kind(), left, child.kind()) {
        _ if continues(node, child) => Placement::Continued,
        // Its bars go under the bar of the arm.
        (MatchArm, _, EitherPattern) => Placement::Plain,
        (MatchArm, None | Some(Bar), _)
        | (EitherPattern, ..)
        | (_, Some(If | Match | Case | When), _)
        | (TypeDeclaration, _, ConstructorDeclaration)
        | (_, _, MatchTerm | CaseTerm) => Placement::Aligned,
        (kind, ..) if operator_side(kind) == Some(Side::StartOfLine) => {
            Placement::Operand(if is_operation { STEP } else { 0 })
        }
        _ if !is_operation => Placement::Plain,
        (kind, ..) if operator_side(kind).is_some() => Placement::Indented,
        (BlockBinder, _, RetypingType) => Placement::Indented,
        _ if blank == Blank::Space => Placement::Aligned,
        _ => Placement::Plain,
    }
}

/// Whether `child` is the rest of the chain that `parent` is a link of.
fn continues(parent: Node<'_>, child: Node<'_>) -> bool {
    let is_last = parent.span().last == child.span().last;
    match (parent.kind(), child.kind()) {
        (IfTerm, IfTerm) | (SequenceProof, SequenceProof) | (SequenceInst, SequenceInst) => is_last,
        (parent, child) if is_let(parent) => is_let(child) && is_last,
        // A retyping in parentheses is one node with them.
        _ => have_same_precedence(parent, child) && !starts_with_bracket(child),
    }
}

/// Whether `child` is a first constructor, arm or case without its `|`, which is then left blank.
pub(super) fn lacks_bar(node: Node<'_>, left: SyntaxKind, child: Node<'_>) -> bool {
    let is_first = matches!(
        (node.kind(), left, child.kind()),
        (TypeDeclaration, Equals, ConstructorDeclaration)
            | (MatchTerm, With, _)
            | (CaseTerm, Of, _)
    );
    is_first && first_token(child).kind() != Bar
}

fn first_token(node: Node<'_>) -> Node<'_> {
    std::iter::successors(Some(node), |it| it.children().next()).last().unwrap_or(node)
}

fn starts_with_bracket(node: Node<'_>) -> bool {
    node.children().next().is_some_and(|first| opens(first.kind()))
}

/// Whether the braces of a node of this kind hold the fields of a record.
pub(super) fn has_fields(kind: SyntaxKind) -> bool {
    matches!(kind, RecordTerm | UpdateTerm | RecordPattern | TypeDeclaration)
}

pub(super) fn is_collection(kind: SyntaxKind) -> bool {
    matches!(kind, ListTerm | TupleTerm | RecordTerm | UpdateTerm)
}

pub(super) fn opens(kind: SyntaxKind) -> bool {
    matches!(kind, LeftParen | LeftBracket | LeftBrace | LeftAngle)
}

pub(super) fn closes(kind: SyntaxKind) -> bool {
    matches!(kind, RightParen | RightBracket | RightBrace | RightAngle)
}

pub(super) fn is_parameter(kind: SyntaxKind) -> bool {
    matches!(kind, Parameter | PatternParameter | TypeBinder | BlockBinder)
}

pub(super) fn is_abstraction(kind: SyntaxKind) -> bool {
    is_function(kind) || matches!(kind, TypeFunTerm | BlockTerm)
}

/// Whether a node of this kind is `… in body`.
pub(super) fn is_let(kind: SyntaxKind) -> bool {
    matches!(
        kind,
        LetTerm | GroupTerm | LetPatternTerm | AssumeTerm | HaveTerm | UnpackTerm | HideTerm
    )
}
