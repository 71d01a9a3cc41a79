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
    for (kind, mut range) in SyntaxKind::lexer(text).spanned() {
        let mut kind = kind.unwrap_or(SyntaxKind::Unknown);
        // System F has a dialect called `let`.
        if previous == SyntaxKind::Dialect && kind == SyntaxKind::Let {
            kind = SyntaxKind::Name;
        }
        // In `c<x>==1` the `>` is a bracket.
        if let Some(last) = tokens.last_mut().filter(|last: &&mut Token<'_>| last.text == ">=")
            && kind == SyntaxKind::Equals
        {
            *last = Token { kind: SyntaxKind::Greater, text: &last.text[..1] };
            (kind, range.start) = (SyntaxKind::DoubleEquals, range.start - 1);
        }
        if !kind.is_trivia() {
            previous = kind;
        }
        tokens.push(Token { kind, text: &text[range] });
    }
    tokens
}
