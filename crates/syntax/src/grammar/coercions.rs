//! The grammar that F_ι adds to terms. Coercions are parsed as terms, and lowering sorts them out.

use super::{terms, types};
use crate::SyntaxKind::{self, *};
use crate::parser::{Marker, Parser};

/// `(<> | ⊤ | NAME) superscript?`
pub(super) fn basic(p: &mut Parser<'_>) -> SyntaxKind {
    p.bump();
    superscript(p);
    BasicCoercionTerm
}

/// `(^ atom)?`
pub(super) fn superscript(p: &mut Parser<'_>) {
    if p.at(Caret) {
        let node = p.start();
        p.bump();
        types::atom(p);
        p.finish(node, Superscript);
    }
}

/// `"<" term ">"`, after the coercion at `node`.
pub(super) fn angles(p: &mut Parser<'_>, node: Marker) {
    let open = p.span();
    p.bump();
    terms::term(p);
    p.close(open, RightAngle, "`>`");
    p.finish(node, AngleTerm);
}

/// `"{" (type (|> | <|))? term "}"`, after the term at `node`.
pub(super) fn braces(p: &mut Parser<'_>, node: Marker) {
    let open = p.span();
    p.bump();
    if starts_with_a_type(p) {
        types::ty(p);
        if !p.eat(LeftTriangle) {
            p.expect(RightTriangle, "`|>` or `<|`");
        }
    }
    terms::term(p);
    p.close(open, RightBrace, "`}`");
    p.finish(node, BraceTerm);
}

/// Whether a triangle comes outside parentheses, before anything that only a coercion holds.
fn starts_with_a_type(p: &Parser<'_>) -> bool {
    let mut depth = 0;
    for kind in p.rest() {
        match kind {
            LeftParen => depth += 1,
            RightParen => depth -= 1,
            LeftTriangle | RightTriangle if depth == 0 => return true,
            LeftBrace | RightBrace | LeftAngle | LeftBracket | Diamond | TypeFun => break,
            _ => {}
        }
    }
    false
}
