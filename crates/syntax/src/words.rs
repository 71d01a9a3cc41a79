//! Telling where `match`, `with` and `and` are keywords.
//!
//! They are names too, and Church's Booleans define `and`. So each is a keyword only where reading it
//! as a name would be a syntax error: at `match e with |`, at `{ r with x =` and at `and f x =`.

use rustc_hash::FxHashMap;

use crate::Notation;
use crate::SyntaxKind::{self, *};
use crate::lexer::Token;

/// What one pass over the tokens of an item finds.
pub(crate) struct Words {
    /// For each token, the bracket that closes it, or else the token itself.
    ends: Vec<usize>,
    /// The `with` of each `match` and of each `{` that has one.
    withs: FxHashMap<usize, usize>,
}

/// An open bracket, and what is directly inside it.
#[derive(Default)]
struct Level {
    opener: usize,
    matches: Vec<usize>,
    /// Whether a `with` here may be that of an update. After `let` or `=`, it is a name.
    awaits_with: bool,
    reading: Reading,
}

/// What the tokens at hand are part of. Parameters and types can have arrows too, so `with x ->` starts no arm there.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Reading {
    #[default]
    Term,
    Parameters,
    Type,
}

impl Reading {
    fn after(self, token: SyntaxKind) -> Self {
        match (self, token) {
            (Self::Term, Fun | LinearFun | CoercionFun | FlatFun) => Self::Parameters,
            (Self::Term, Colon | Coerce | Prove) => Self::Type,
            (Self::Parameters, Arrow | Dot)
            | (Self::Type, Equals | In | Bar | Comma | Then | Else | Of) => Self::Term,
            _ => self,
        }
    }
}

/// The tokens of an item, with its text.
#[derive(Clone, Copy)]
pub(crate) struct Tokens<'a>(pub(crate) &'a [Token], pub(crate) &'a str);

impl Tokens<'_> {
    fn kind(self, at: usize) -> SyntaxKind {
        self.0.get(at).map_or(End, |token| token.kind)
    }

    #[inline]
    fn is_word(self, at: usize, word: &str) -> bool {
        self.kind(at) == Name && &self.1.as_bytes()[self.0[at].range()] == word.as_bytes()
    }
}

impl Words {
    pub(crate) fn of(tokens: Tokens<'_>, notation: Notation) -> Self {
        let mut words = Self { ends: (0..tokens.0.len()).collect(), withs: FxHashMap::default() };
        let mut open = Vec::new();
        for at in 0..tokens.0.len() {
            match tokens.kind(at) {
                LeftParen | LeftBracket | LeftBrace => open.push(at),
                RightParen | RightBracket | RightBrace if let Some(opener) = open.pop() => {
                    words.ends[opener] = at;
                }
                _ => {}
            }
        }
        let mut levels = vec![Level::default()];
        for at in 0..tokens.0.len() {
            let (depth, kind) = (levels.len(), tokens.kind(at));
            let level = &mut levels[depth - 1];
            level.reading = level.reading.after(kind);
            match kind {
                Name if level.reading != Reading::Term => {}
                LeftParen | LeftBracket | LeftBrace => {
                    levels.push(Level {
                        opener: at,
                        awaits_with: kind == LeftBrace,
                        ..Level::default()
                    });
                }
                RightParen | RightBracket | RightBrace if depth > 1 => levels.truncate(depth - 1),
                Let | Equals => level.awaits_with = false,
                Name if tokens.is_word(at, "match") && starts_a_term(tokens, at) => {
                    level.matches.push(at)
                }
                Name if tokens.is_word(at, "with") => {
                    if level.awaits_with && field_follows(tokens, at + 1, notation) {
                        words.withs.insert(level.opener, at);
                        level.awaits_with = false;
                    } else if !level.matches.is_empty()
                        && words.arm_follows(tokens, at + 1, notation)
                    {
                        words.withs.extend(level.matches.pop().map(|it| (it, at)));
                    }
                }
                _ => {}
            }
        }
        words.favour_outer_matches(tokens);
        words
    }

    /// Gives the `with`s of each row of `match` words to the first ones, since a keyword is no argument.
    /// In `match match x with | …` the second is then a function of that name.
    fn favour_outer_matches(&mut self, tokens: Tokens<'_>) {
        let all: Vec<usize> =
            (0..tokens.0.len()).filter(|&at| tokens.is_word(at, "match")).collect();
        for row in all.chunk_by(|left, right| left + 1 == *right) {
            let withs: Vec<usize> = row.iter().filter_map(|at| self.withs.remove(at)).collect();
            self.withs.extend(row.iter().copied().zip(withs));
        }
    }

    /// The position of the `with` that belongs to the token at `opener`.
    pub(crate) fn with_of(&self, opener: usize) -> Option<usize> {
        self.withs.get(&opener).copied()
    }

    /// The tokens from `start` on, with each bracket standing for all that it encloses.
    fn outermost(&self, tokens: Tokens<'_>, start: usize) -> impl Iterator<Item = usize> {
        let next = |at: &usize| Some(self.ends.get(*at).unwrap_or(at) + 1);
        std::iter::successors(Some(start), next).take_while(move |&at| at <= tokens.0.len())
    }

    fn arm_follows(&self, tokens: Tokens<'_>, start: usize, notation: Notation) -> bool {
        if tokens.kind(start) == Bar {
            // That bar may be the one of a `case`.
            return tokens.kind(start + 1) != Inr;
        }
        let is_in_pattern = |&at: &usize| {
            let is_atom = matches!(tokens.kind(at), Name | Int | String | True | False | Minus);
            let is_other =
                matches!(tokens.kind(at), LeftParen | LeftBracket | LeftBrace | DoubleColon | Bar);
            (is_atom || is_other) && !tokens.is_word(at, "with")
        };
        let end = self.outermost(tokens, start).find(|at| !is_in_pattern(at));
        // In F_ι an arrow makes a coercion.
        notation != Notation::Coercions
            && end.is_some_and(|at| at > start && tokens.kind(at) == Arrow)
    }

    /// Whether the head of a definition, up to its `=`, follows the `and` at `position`.
    pub(crate) fn definition_follows(&self, tokens: Tokens<'_>, position: usize) -> bool {
        let mut is_in_type = false;
        for at in self.outermost(tokens, position + 1).filter(|_| tokens.kind(position + 1) == Name)
        {
            match tokens.kind(at) {
                Equals => return true,
                // Of several before one `=`, the last is the keyword and the others are arguments.
                Name if tokens.is_word(at, "and") && !is_in_type => return false,
                Name | LeftParen | LeftBrace => {}
                Colon if !is_in_type => is_in_type = true,
                RightParen | RightBracket | RightBrace | Colon | Comma | Let | In => return false,
                _ if is_in_type => {}
                _ => return false,
            }
        }
        false
    }

    /// Whether a `|` comes at or after `start`, outside brackets, before the next declaration.
    pub(crate) fn bar_follows(&self, tokens: Tokens<'_>, start: usize) -> bool {
        let is_end = |at: &usize| matches!(tokens.kind(*at), Bar | Equals | RightBrace | End);
        self.outermost(tokens, start).find(is_end).is_some_and(|at| tokens.kind(at) == Bar)
    }
}

/// Whether a field of an update starts at `at`. In F_ι, `{r with x}` is a coercion.
fn field_follows(tokens: Tokens<'_>, at: usize, notation: Notation) -> bool {
    let next = tokens.kind(at + 1);
    tokens.kind(at) == Name
        && (matches!(next, Equals | Comma) || next == RightBrace && notation != Notation::Coercions)
}

/// Whether the word at `at` is not an argument, and has something after it to inspect.
fn starts_a_term(tokens: Tokens<'_>, at: usize) -> bool {
    let before = at.wrapping_sub(1);
    let follows_a_term =
        matches!(tokens.kind(before), Name | Int | String | True | False | RightParen | RightBrace);
    let follows_a_word = tokens.is_word(before, "match") || tokens.is_word(before, "when");
    let is_subject = tokens.is_word(at + 1, "with") && tokens.kind(at + 2) == Bar;
    (!follows_a_term || follows_a_word) && !is_subject
}
