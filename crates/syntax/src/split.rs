//! Finding where items start, even in broken text.
//!
//! Only `let` is in doubt. Three signs say that one starts an item: no `in` closes it, it follows
//! a complete phrase, and it stands at the margin. In a correct program the first two always
//! agree, so the majority is right, and layout only ever breaks a tie in a broken one.

use crate::SyntaxKind::{self, *};
use crate::lexer::Token;

/// The position of each item's first token. The first item may start with any token.
pub(crate) fn item_starts(tokens: &[Token<'_>]) -> Vec<usize> {
    let closed = closed_lets(tokens);
    let mut starts = Vec::new();
    let mut previous = End;
    // The indentation of the current item, and of this token if it is the first on its line.
    let (mut margin, mut indent) = (0, Some(0));
    // Whether a local `let` of the current item lacks its `in`. Then the layout is the only sign.
    let mut is_broken = false;
    for (position, token) in tokens.iter().enumerate() {
        if token.kind.is_trivia() {
            if let Some((_, last_line)) = token.text.rsplit_once(['\n', '\r']) {
                indent = Some(last_line.chars().count());
            }
            continue;
        }
        let starts_item = match token.kind {
            Let => {
                let at_margin = indent.is_some_and(|indent| indent <= margin);
                let signs = [!closed[position], !expects_term(previous), at_margin];
                signs.into_iter().filter(|&sign| sign).count() >= 2 && (at_margin || !is_broken)
            }
            // In `fun val -> …` the keyword is a slip for a name, not the start of an item.
            kind if is_item_keyword(kind) => indent.is_some() || !expects_name(previous),
            _ => false,
        };
        is_broken = !starts_item && (is_broken || token.kind == Let && !closed[position]);
        if starts_item || starts.is_empty() {
            starts.push(position);
            margin = indent.unwrap_or(margin);
        }
        (previous, indent) = (token.kind, None);
    }
    starts
}

fn closed_lets(tokens: &[Token<'_>]) -> Vec<bool> {
    let mut closed = vec![false; tokens.len()];
    let mut open = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        match token.kind {
            Let | Hide | Assume | Have | Unpack => open.push(position),
            In => open.pop().into_iter().for_each(|position| closed[position] = true),
            kind if is_item_keyword(kind) => open.clear(),
            _ => {}
        }
    }
    closed
}

fn is_item_keyword(kind: SyntaxKind) -> bool {
    matches!(kind, Dialect | Import | Type | Val | Eval)
}

fn expects_name(previous: SyntaxKind) -> bool {
    matches!(previous, Let | Rec | Fun | Val) || expects_term(previous)
}

fn expects_term(previous: SyntaxKind) -> bool {
    let punctuation =
        matches!(previous, Equals | Arrow | Dot | Comma | Ampersand | LeftParen | LeftBracket);
    let keyword = matches!(previous, Eval | In | If | Then | Else | LeftAngle | Case);
    punctuation || keyword || crate::grammar::is_operator(previous)
}
