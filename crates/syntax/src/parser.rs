//! The machinery under the grammar: a cursor over one item's tokens, and the tree it builds.

use std::cell::OnceCell;

use retype_kernel::{Code, Diagnostic, Label, Limit, Limits, Span, grow};

use crate::angles::match_angles;
use crate::ast::{Entry, NONE};
use crate::lexer::{Token, Vocabulary, tokenize};
use crate::words::{Tokens, Words};
use crate::{Ast, SyntaxKind, grammar};

/// What brackets hold, which is where the calculi's grammars conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// `[a, b]` is a list.
    Lists,
    /// `e [T]` applies a term to a type.
    Types,
    /// `e [φ]` instantiates a term.
    Instantiations,
    /// As [`Notation::Types`], and `G<e>`, `e{G}` and `G -> G` are F_ι's, and `G{r <- e}` is F_ι^λ's.
    Coercions,
    /// `e [T by p]` instantiates a term, and types are those of F_cc and F_th.
    Constraints,
    /// As [`Notation::Lists`], and types may be `mu a. T` and `forall (a b | a <: b). T`.
    Subtyping,
}

impl Notation {
    /// Whether `[a, b]` is a list. Programs then pass no types, and need not write any.
    pub fn has_lists(self) -> bool {
        matches!(self, Self::Lists | Self::Subtyping)
    }
}

/// What an error says it found where an item stops too soon.
pub(crate) const END: &str = "the end of the input";

/// Parses `text`, which is one item.
pub(crate) fn item(text: &str, vocabulary: Vocabulary, limits: Limits) -> Ast<'_> {
    let (mut tokens, notation) = (tokenize(text, vocabulary), vocabulary.notation);
    if notation == Notation::Coercions {
        match_angles(&mut tokens);
    }
    let (entries, stack) = (Vec::with_capacity(2 * tokens.len() + 1), Vec::with_capacity(32));
    let ast = Ast { text, tokens, entries, error: None };
    let mut p =
        Parser { notation, limits, ast, position: 0, nesting: 0, stack, words: OnceCell::new() };
    let item = p.start();
    let kind = grammar::item(&mut p);
    if !p.at(SyntaxKind::End) {
        p.expected(match kind {
            SyntaxKind::LetItem => "the end of the definition",
            SyntaxKind::EvalItem => "the end of the term",
            _ => "the end of the declaration",
        });
    }
    if p.ahead(0).is_some() {
        let rest = p.start();
        while let Some(token) = p.ahead(0) {
            p.bump_as(token.kind);
        }
        p.finish(rest, SyntaxKind::Error);
    }
    p.finish(item, kind);
    p.ast
}

/// Where a node starts.
#[derive(Clone, Copy)]
pub(crate) struct Marker {
    child: usize,
    token: u32,
}

pub(crate) struct Parser<'a> {
    pub(crate) notation: Notation,
    limits: Limits,
    ast: Ast<'a>,
    /// How many tokens were read.
    position: u32,
    nesting: usize,
    /// The children of all unfinished nodes.
    stack: Vec<u32>,
    words: OnceCell<Words>,
}

impl<'a> Parser<'a> {
    fn ahead(&self, n: usize) -> Option<Token> {
        self.ast.tokens.get(self.position as usize + n).copied()
    }

    /// The kind of the `n`th next token. After an error it is `End`, so that the grammar unwinds.
    pub(crate) fn nth(&self, n: usize) -> SyntaxKind {
        let token = self.ahead(n).filter(|_| self.ast.error.is_none());
        token.map_or(SyntaxKind::End, |token| token.kind)
    }

    /// The kinds of the item's remaining tokens.
    pub(crate) fn rest(&self) -> impl Iterator<Item = SyntaxKind> {
        self.ast.tokens[self.position as usize..].iter().map(|token| token.kind)
    }

    pub(crate) fn peek(&self) -> SyntaxKind {
        self.nth(0)
    }

    pub(crate) fn at(&self, kind: SyntaxKind) -> bool {
        self.peek() == kind
    }

    pub(crate) fn text(&self, n: usize) -> &'a str {
        self.ahead(n).map_or("", |token| &self.ast.text[token.range()])
    }

    fn words(&self) -> (&Words, Tokens<'_>) {
        let tokens = Tokens(&self.ast.tokens, self.ast.text);
        (self.words.get_or_init(|| Words::of(tokens, self.notation)), tokens)
    }

    /// Whether the next token is the name `word`.
    #[inline]
    pub(crate) fn at_word(&self, word: &str) -> bool {
        let text = self.ast.text.as_bytes();
        self.at(SyntaxKind::Name)
            && self.ahead(0).is_some_and(|token| &text[token.range()] == word.as_bytes())
    }

    /// Whether a `with` belongs to the next token, which then becomes the keyword.
    pub(crate) fn claim_with(&mut self) -> bool {
        let with = self.words().0.with_of(self.position as usize);
        with.inspect(|&at| self.ast.tokens[at].kind = SyntaxKind::With).is_some()
    }

    /// Whether the next token is the `and` that starts another definition or declaration.
    pub(crate) fn at_and(&self) -> bool {
        self.at_word("and") && {
            let (words, tokens) = self.words();
            words.definition_follows(tokens, self.position as usize)
        }
    }

    /// The same in a type. Outside a `type` item, the `and` of `let f : T and x = e` is a type variable.
    pub(crate) fn at_and_of_declaration(&self) -> bool {
        self.ast.tokens.first().is_some_and(|first| first.kind == SyntaxKind::Type) && self.at_and()
    }

    /// Whether a `|` comes outside brackets in this declaration, from the `n`th next token on.
    pub(crate) fn bar_follows(&self, n: usize) -> bool {
        let (words, tokens) = self.words();
        words.bar_follows(tokens, self.position as usize + n)
    }

    /// The span of the next token.
    pub(crate) fn span(&self) -> Span {
        Span::token(self.position)
    }

    pub(crate) fn bump(&mut self) {
        self.bump_as(self.peek());
    }

    pub(crate) fn bump_as(&mut self, kind: SyntaxKind) {
        if kind != SyntaxKind::End {
            let span = self.span();
            self.push(Entry { kind, is_token: true, span, first_child: NONE, next_sibling: NONE });
            self.position += 1;
        }
    }

    pub(crate) fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub(crate) fn expect(&mut self, kind: SyntaxKind, what: &str) {
        if !self.eat(kind) {
            self.expected(what);
        }
    }

    /// Expects the token that closes the construct opened at `open`.
    pub(crate) fn close(&mut self, open: Span, kind: SyntaxKind, what: &str) {
        if !self.eat(kind) && self.ast.error.is_none() {
            use SyntaxKind::{Greater, RightAngle, RightBrace, RightBracket, RightParen};
            let opener = self.ast.tokens.get(open.first as usize);
            let opener = opener.map_or("", |token| &self.ast.text[token.range()]);
            let label = match kind {
                RightParen | RightBracket | RightBrace | RightAngle | Greater => {
                    format!("this `{opener}` is still open")
                }
                _ => format!("this `{opener}` has no {what}"),
            };
            self.fail(self.unexpected(what).with_secondary(Label::new(open, label)));
        }
    }

    pub(crate) fn expected(&mut self, what: &str) {
        if self.ast.error.is_none() {
            self.fail(self.unexpected(what));
        }
    }

    pub(crate) fn unexpected(&self, what: &str) -> Diagnostic {
        let Some(token) = self.ahead(0) else {
            let span = Span::token(self.position.saturating_sub(1));
            let error =
                Diagnostic::new(Code::Syntax, span, format!("expected {what}, found {END}"));
            return error.with_label(format!("{what} should follow this"));
        };
        let found = match token.kind {
            SyntaxKind::String => "a string".to_owned(),
            SyntaxKind::Unknown => match self.text(0) {
                "`" => "a backtick".to_owned(),
                text => format!("the character `{}`", text.escape_debug()),
            },
            _ => format!("`{}`", self.text(0)),
        };
        Diagnostic::new(Code::Syntax, self.span(), format!("expected {what}, found {found}"))
    }

    /// Records the item's error, unless it has one.
    pub(crate) fn fail(&mut self, error: Diagnostic) {
        self.ast.error.get_or_insert(error);
    }

    /// Runs a rule that can contain itself.
    pub(crate) fn nested(&mut self, rule: impl FnOnce(&mut Self)) {
        self.nesting += 1;
        if self.limits.exceeded(Limit::Nesting, self.nesting) {
            self.fail(self.limits.error(Limit::Nesting, self.span()));
        } else {
            grow(|| rule(self));
        }
        self.nesting -= 1;
    }

    /// The kinds of the nodes and tokens so far, from the last back. A node comes before its last child.
    pub(crate) fn finished(&self) -> impl Iterator<Item = SyntaxKind> {
        self.ast.entries.iter().rev().map(|entry| entry.kind)
    }

    pub(crate) fn start(&mut self) -> Marker {
        Marker { child: self.stack.len(), token: self.position }
    }

    /// Makes a node of all that follows `marker`, which can then start an enclosing node too.
    pub(crate) fn finish(&mut self, marker: Marker, kind: SyntaxKind) {
        let mut first_child = NONE;
        for &child in self.stack[marker.child..].iter().rev() {
            self.ast.entries[child as usize].next_sibling =
                std::mem::replace(&mut first_child, child);
        }
        self.stack.truncate(marker.child);
        let span = Span { first: marker.token, last: self.position.saturating_sub(1) };
        self.push(Entry { kind, is_token: false, span, first_child, next_sibling: NONE });
    }

    fn push(&mut self, entry: Entry) {
        self.stack.push(self.ast.entries.len() as u32);
        self.ast.entries.push(entry);
    }
}
