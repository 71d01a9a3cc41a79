//! Text to tokens. Spaces and comments are the gaps between them.

use std::ops::Range;

use logos::Logos;

use crate::{Notation, SyntaxKind, grammar, literal};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: SyntaxKind,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Token {
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Which words are keywords.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Vocabulary {
    pub(crate) notation: Notation,
    /// Whether `𝑙𝑒𝑡` is `let`. It is in a file that starts with such a word, and a name elsewhere.
    has_styled_keywords: bool,
}

impl Vocabulary {
    pub(crate) fn of(file: &str, notation: Notation) -> Self {
        let mut words = SyntaxKind::lexer(file).spanned();
        let first = words.find(|(kind, _)| !kind.is_ok_and(SyntaxKind::is_trivia));
        let has_styled_keywords = first.is_some_and(|(kind, range)| {
            kind == Ok(SyntaxKind::Name) && styled_keyword(&file[range]).is_some()
        });
        Self { notation, has_styled_keywords }
    }
}

fn styled_keyword(word: &str) -> Option<SyntaxKind> {
    sole_token(&literal::plain(word)).filter(|&kind| kind != SyntaxKind::Name)
}

/// The kind of `text`, if it is one token.
pub(crate) fn sole_token(text: &str) -> Option<SyntaxKind> {
    let mut lexer = SyntaxKind::lexer(text);
    lexer.next()?.ok().filter(|_| lexer.remainder().is_empty())
}

pub(crate) fn tokenize(text: &str, vocabulary: Vocabulary) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 2 + 4);
    let names_are_plain =
        !vocabulary.has_styled_keywords && vocabulary.notation != Notation::Constraints;
    let (bytes, mut done) = (text.as_bytes(), 0);
    loop {
        done += bytes[done..].iter().take_while(|byte| matches!(byte, b' ' | b'\n')).count();
        let (mut kind, length) = match common_token(&bytes[done..]) {
            Some(token) => token,
            None => {
                let mut lexer = SyntaxKind::lexer(&text[done..]);
                let Some(kind) = lexer.next() else { return tokens };
                (kind.unwrap_or(SyntaxKind::Unknown), lexer.span().end)
            }
        };
        let range = done..done + length;
        done = range.end;
        let (mut start, end) = (range.start as u32, range.end as u32);
        // No rule below is about these, and they are most tokens.
        if matches!(kind, SyntaxKind::LeftParen | SyntaxKind::RightParen)
            || kind == SyntaxKind::Name && names_are_plain
        {
            tokens.push(Token { kind, start, end });
            continue;
        }
        if kind == SyntaxKind::Minus
            && vocabulary.notation == Notation::Coercions
            && ends_left_arrow(&tokens, start, &text[range.end..])
        {
            (kind, start) = (SyntaxKind::LeftArrow, tokens.pop().map_or(start, |less| less.start));
        }
        if kind == SyntaxKind::Name && vocabulary.has_styled_keywords {
            kind = styled_keyword(&text[range.clone()]).unwrap_or(kind);
        }
        match (tokens.last_mut(), kind) {
            (_, SyntaxKind::Whitespace | SyntaxKind::Comment) => continue,
            // System F has a dialect called `let`.
            (Some(last), SyntaxKind::Let) if last.kind == SyntaxKind::Dialect => {
                kind = SyntaxKind::Name;
            }
            // In `c<x>==1` the `>` is a bracket.
            (Some(last), SyntaxKind::Equals)
                if last.end == start && &text[last.range()] == ">=" =>
            {
                start -= 1;
                (last.kind, last.end, kind) =
                    (SyntaxKind::Greater, start, SyntaxKind::DoubleEquals);
            }
            // Without sequents, `|-1` starts an arm.
            (_, SyntaxKind::Turnstile)
                if vocabulary.notation != Notation::Constraints && &text[range.clone()] == "|-" =>
            {
                tokens.push(Token { kind: SyntaxKind::Bar, start, end: start + 1 });
                (kind, start) = (SyntaxKind::Minus, start + 1);
            }
            (_, SyntaxKind::Name) if vocabulary.notation == Notation::Constraints => {
                kind = match vocabulary.has_styled_keywords {
                    true => grammar::constraint_keyword(&literal::plain(&text[range])),
                    false => grammar::constraint_keyword(&text[range]),
                };
            }
            _ => {}
        }
        tokens.push(Token { kind, start, end });
    }
}

/// The kind and the length of the token that `text` starts with, if it is an ASCII word or one of the
/// commonest signs. Most tokens are, and the generated lexer, which knows all of Unicode, is far slower.
#[inline]
fn common_token(text: &[u8]) -> Option<(SyntaxKind, usize)> {
    use SyntaxKind::*;
    Some(match *text {
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
            let length = text.iter().take_while(|&&byte| IS_IN_WORD[usize::from(byte)]).count();
            // The word may go on in another script, or be the start of `fun^l` or `fun~`.
            if matches!(text.get(length), Some(b'^' | b'~' | 0x80..)) {
                return None;
            }
            (ascii_word(&text[..length]), length)
        }
        [b'(', ..] => (LeftParen, 1),
        [b')', ..] => (RightParen, 1),
        [b',', ..] => (Comma, 1),
        [b'=', b' ', ..] => (Equals, 1),
        [b'|', b' ', ..] => (Bar, 1),
        [b'-', b'>', ..] => (Arrow, 2),
        _ => return None,
    })
}

/// For each byte, whether it is ASCII and can stand in a name.
static IS_IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'');
        byte += 1;
    }
    table
};

#[inline]
fn ascii_word(word: &[u8]) -> SyntaxKind {
    use SyntaxKind::*;
    match word {
        b"dialect" => Dialect,
        b"import" => Import,
        b"type" => Type,
        b"val" => Val,
        b"eval" => Eval,
        b"let" => Let,
        b"rec" => Rec,
        b"in" => In,
        b"if" => If,
        b"then" => Then,
        b"else" => Else,
        b"true" => True,
        b"false" => False,
        b"fun" => Fun,
        b"forall" => Forall,
        _ => Name,
    }
}

/// Whether a `-` at `start`, between `before` and the text `rest`, ends the arrow of `{r <- …}` or of
/// `{l, r <- …}`. It does not in `{c<-1> with x = 0}`, which coerces a negative number.
fn ends_left_arrow(before: &[Token], start: u32, rest: &str) -> bool {
    use SyntaxKind::{Comma, LeftBrace, Less, Name};
    let follows = |kinds: &[SyntaxKind]| {
        before.iter().rev().map(|it| it.kind).take(kinds.len()).eq(kinds.iter().rev().copied())
    };
    let is_update = || {
        let inside = rest.split(['{', '}']).next().unwrap_or_default();
        !inside.starts_with(char::is_whitespace) && inside.contains('>') && inside.contains("with")
    };
    before.last().is_some_and(|less| less.end == start)
        && (follows(&[LeftBrace, Name, Comma, Name, Less])
            || follows(&[LeftBrace, Name, Less]) && !is_update())
}

/// The spaces and comments that `gap` is made of.
pub(crate) fn trivia(gap: &str) -> impl Iterator<Item = (SyntaxKind, &str)> {
    let pieces = SyntaxKind::lexer(gap).spanned();
    pieces.map(|(kind, range)| (kind.unwrap_or(SyntaxKind::Whitespace), &gap[range]))
}

#[cfg(test)]
mod tests {
    use logos::Logos;

    use super::{SyntaxKind, common_token};

    #[test]
    fn the_short_cut_agrees_with_the_generated_lexer() {
        // Each keyword is a word of the file that declares the tokens.
        let words = include_str!("kind.rs").split(['"', ' ', '\n']).filter(|it| !it.is_empty());
        let mut taken = 0;
        for word in words {
            for rest in ["", " x", "1", "'", "_", "é", "′", "^l", "~", ")", "→"] {
                let text = format!("{word}{rest}");
                let Some((kind, length)) = common_token(text.as_bytes()) else { continue };
                let expected = SyntaxKind::lexer(&text).spanned().next();
                assert_eq!(Some((Ok(kind), 0..length)), expected, "{text}");
                taken += 1;
            }
        }
        assert!(taken > 1000);
    }
}
