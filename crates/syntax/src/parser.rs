//! The machinery under the grammar: a cursor over one item's tokens, and the tree it builds.

use retype_kernel::{Code, Diagnostic, Label, Limit, Limits, Span, grow};
use rowan::{GreenNode, GreenToken, NodeOrToken};
use rustc_hash::FxHashMap;

use crate::angles::match_angles;
use crate::lexer::{Token, tokenize};
use crate::tree::Green;
use crate::{ItemTree, Parse, ParsedItem, SyntaxKind, grammar, split};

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
    /// As [`Notation::Types`], and `G<e>`, `e{G}` and `G -> G` are F_ι's.
    Coercions,
    /// `e [T by p]` instantiates a term, and types are those of F_cc and F_th.
    Constraints,
}

type Element = NodeOrToken<GreenNode, GreenToken>;

/// Parses a file.
pub fn parse(text: &str, notation: Notation, limits: Limits) -> Parse {
    let mut tokens = tokenize(text);
    if notation == Notation::Constraints {
        grammar::mark_keywords(&mut tokens);
    }
    let starts = split::item_starts(&tokens);
    let ends = starts.iter().copied().skip(1).chain([tokens.len()]);
    let ranges = starts.iter().zip(ends).map(|(&start, end)| start..end);
    if notation == Notation::Coercions {
        ranges.clone().for_each(|range| match_angles(&mut tokens[range]));
    }
    let mut parser = Parser {
        notation,
        limits,
        tokens: &[],
        position: 0,
        nesting: 0,
        error: None,
        stack: Vec::new(),
        cache: FxHashMap::default(),
        offset: 0,
    };
    let mut items = Vec::with_capacity(starts.len());
    parser.tokens = &tokens[..starts.first().copied().unwrap_or(tokens.len())];
    parser.skip_trivia();
    for range in ranges {
        parser.tokens = &tokens[range];
        items.push(ParsedItem { offset: parser.offset, tree: parser.item() });
        parser.skip_trivia();
    }
    let (file, depth) = parser.take_node(Marker(0), SyntaxKind::File);
    Parse { green: Green::new(file, depth), items }
}

/// Where a node starts.
#[derive(Clone, Copy)]
pub(crate) struct Marker(usize);

pub(crate) struct Parser<'a> {
    pub(crate) notation: Notation,
    limits: Limits,
    /// What is left of the current item.
    tokens: &'a [Token<'a>],
    /// How many of its tokens were read, without spaces and comments.
    position: u32,
    nesting: usize,
    error: Option<Diagnostic>,
    /// The children of all unfinished nodes, each with its depth.
    stack: Vec<(Element, usize)>,
    cache: FxHashMap<(SyntaxKind, &'a str), GreenToken>,
    offset: usize,
}

impl<'a> Parser<'a> {
    fn item(&mut self) -> ItemTree {
        self.position = 0;
        let item = self.start();
        let kind = grammar::item(self);
        if !self.at(SyntaxKind::End) {
            self.expected("the next item");
        }
        if self.ahead(0).is_some() {
            let rest = self.start();
            while let Some(token) = self.ahead(0) {
                self.bump_as(token.kind);
            }
            self.finish(rest, SyntaxKind::Error);
        }
        let (node, depth) = self.take_node(item, kind);
        self.stack.push((node.clone().into(), depth));
        ItemTree { green: Green::new(node, depth), error: self.error.take() }
    }

    fn ahead(&self, n: usize) -> Option<Token<'a>> {
        self.tokens.iter().filter(|token| !token.kind.is_trivia()).nth(n).copied()
    }

    /// The kind of the `n`th next token. After an error it is `End`, so that the grammar unwinds.
    pub(crate) fn nth(&self, n: usize) -> SyntaxKind {
        let token = self.ahead(n).filter(|_| self.error.is_none());
        token.map_or(SyntaxKind::End, |token| token.kind)
    }

    /// The kinds of the item's remaining tokens.
    pub(crate) fn rest(&self) -> impl Iterator<Item = SyntaxKind> {
        self.tokens.iter().map(|token| token.kind).filter(|kind| !kind.is_trivia())
    }

    pub(crate) fn peek(&self) -> SyntaxKind {
        self.nth(0)
    }

    pub(crate) fn at(&self, kind: SyntaxKind) -> bool {
        self.peek() == kind
    }

    pub(crate) fn text(&self, n: usize) -> &'a str {
        self.ahead(n).map_or("", |token| token.text)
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
            self.skip_trivia();
            self.push_token(kind);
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
        if !self.eat(kind) && self.error.is_none() {
            let error = self.unexpected(what);
            self.fail(error.with_secondary(Label::new(open, format!("this needs its {what}"))));
        }
    }

    pub(crate) fn expected(&mut self, what: &str) {
        if self.error.is_none() {
            self.fail(self.unexpected(what));
        }
    }

    pub(crate) fn unexpected(&self, what: &str) -> Diagnostic {
        let Some(token) = self.ahead(0) else {
            let span = Span::token(self.position.saturating_sub(1));
            let error =
                Diagnostic::new(Code::Syntax, span, format!("expected {what}, but the item ends"));
            return error.with_label(format!("{what} should follow this"));
        };
        let found = match token.kind {
            SyntaxKind::String => "a string".to_owned(),
            SyntaxKind::Unknown => format!("the character `{}`", token.text.escape_debug()),
            _ => format!("`{}`", token.text),
        };
        Diagnostic::new(Code::Syntax, self.span(), format!("expected {what}, found {found}"))
    }

    /// Records the item's error, unless it has one.
    pub(crate) fn fail(&mut self, error: Diagnostic) {
        self.error.get_or_insert(error);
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

    pub(crate) fn start(&mut self) -> Marker {
        // Trailing spaces and comments belong to the file, not to an unfinished item.
        if self.ahead(0).is_some() {
            self.skip_trivia();
        }
        Marker(self.stack.len())
    }

    /// Makes a node of all that follows `marker`, which can then start an enclosing node too.
    pub(crate) fn finish(&mut self, marker: Marker, kind: SyntaxKind) {
        let (node, depth) = self.take_node(marker, kind);
        self.stack.push((node.into(), depth));
    }

    fn take_node(&mut self, marker: Marker, kind: SyntaxKind) -> (GreenNode, usize) {
        let depth = 1 + self.stack[marker.0..].iter().map(|&(_, depth)| depth).max().unwrap_or(0);
        (GreenNode::new(kind.to_raw(), self.stack.drain(marker.0..).map(|(child, _)| child)), depth)
    }

    fn skip_trivia(&mut self) {
        while let Some(token) = self.tokens.first().filter(|token| token.kind.is_trivia()) {
            self.push_token(token.kind);
        }
    }

    fn push_token(&mut self, kind: SyntaxKind) {
        let text = self.tokens[0].text;
        self.tokens = &self.tokens[1..];
        self.offset += text.len();
        let token =
            self.cache.entry((kind, text)).or_insert_with(|| GreenToken::new(kind.to_raw(), text));
        self.stack.push((token.clone().into(), 0));
    }
}
