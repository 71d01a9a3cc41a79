//! Text to tokens. Every byte ends up in exactly one token.

use logos::Logos;

use crate::SyntaxKind;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: SyntaxKind,
    pub(crate) text: &'a str,
}

pub(crate) fn tokenize(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut previous = SyntaxKind::End;
    for (kind, range) in SyntaxKind::lexer(text).spanned() {
        let mut kind = kind.unwrap_or(SyntaxKind::Unknown);
        // System F has a dialect called `let`.
        if previous == SyntaxKind::Dialect && kind == SyntaxKind::Let {
            kind = SyntaxKind::Name;
        }
        if !kind.is_trivia() {
            previous = kind;
        }
        tokens.push(Token { kind, text: &text[range] });
    }
    tokens
}
