//! A flat view of one item's tree, without spaces and comments, for lowering.

use std::ops::Range;

use retype_kernel::{Literal, Name, Span, grow};
use rowan::{GreenNodeData, NodeOrToken};

use crate::{SyntaxKind, literal};

#[derive(Debug)]
struct Entry<'a> {
    kind: SyntaxKind,
    span: Span,
    /// A token's text.
    text: Option<&'a str>,
    /// The position after this entry's last descendant.
    end: usize,
}

/// The nodes and tokens of an item, parents first.
#[derive(Debug)]
pub struct Ast<'a> {
    entries: Vec<Entry<'a>>,
    /// Each token, with its offset in the item.
    tokens: Vec<(usize, &'a str)>,
}

impl<'a> Ast<'a> {
    pub(crate) fn new(item: &'a GreenNodeData) -> Self {
        let mut ast = Self { entries: Vec::new(), tokens: Vec::new() };
        ast.add(item, &mut 0);
        ast
    }

    fn add(&mut self, node: &'a GreenNodeData, offset: &mut usize) {
        let position = self.entries.len();
        let span = Span::token(self.tokens.len() as u32);
        self.entries.push(Entry {
            kind: SyntaxKind::from_raw(node.kind()),
            span,
            text: None,
            end: 0,
        });
        for child in node.children() {
            match child {
                NodeOrToken::Node(node) => grow(|| self.add(node, offset)),
                NodeOrToken::Token(token) => {
                    let (kind, text) = (SyntaxKind::from_raw(token.kind()), token.text());
                    if !kind.is_trivia() {
                        let span = Span::token(self.tokens.len() as u32);
                        let end = self.entries.len() + 1;
                        self.entries.push(Entry { kind, span, text: Some(text), end });
                        self.tokens.push((*offset, text));
                    }
                    *offset += text.len();
                }
            }
        }
        self.entries[position].end = self.entries.len();
        self.entries[position].span.last = (self.tokens.len() as u32).saturating_sub(1);
    }

    /// The item itself.
    pub fn root(&self) -> Node<'_> {
        Node { ast: self, position: 0 }
    }

    fn tokens(&self, span: Span) -> &[(usize, &'a str)] {
        let last = (span.last as usize).min(self.tokens.len() - 1);
        &self.tokens[(span.first as usize).min(last)..=last]
    }

    /// The bytes of the item that `span` covers.
    pub fn range(&self, span: Span) -> Range<usize> {
        let tokens = self.tokens(span);
        let (offset, text) = tokens[tokens.len() - 1];
        tokens[0].0..offset + text.len()
    }

    /// The bytes of the first token in `span` that is called `name`.
    pub fn find(&self, span: Span, name: Option<Name>) -> Option<Range<usize>> {
        let name = name?;
        let &(offset, text) =
            self.tokens(span).iter().find(|(_, text)| crate::name(text) == name)?;
        Some(offset..offset + text.len())
    }
}

/// A node or a token of an [`Ast`].
///
/// The accessors that return no `Option` rely on the grammar: use them on items without errors.
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    ast: &'a Ast<'a>,
    position: usize,
}

impl<'a> Node<'a> {
    fn entry(self) -> &'a Entry<'a> {
        &self.ast.entries[self.position]
    }

    /// Its kind.
    pub fn kind(self) -> SyntaxKind {
        self.entry().kind
    }

    /// Its tokens.
    pub fn span(self) -> Span {
        self.entry().span
    }

    fn children(self) -> impl Iterator<Item = Self> {
        let at = move |position| (position < self.entry().end).then_some(Self { position, ..self });
        std::iter::successors(at(self.position + 1), move |child| at(child.entry().end))
    }

    /// The children that are nodes.
    pub fn nodes(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| child.entry().text.is_none())
    }

    /// The children that are tokens.
    pub fn tokens(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| child.entry().text.is_some())
    }

    /// The children of kind `kind`.
    pub fn all(self, kind: SyntaxKind) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.kind() == kind)
    }

    /// The first child of kind `kind`.
    pub fn find(self, kind: SyntaxKind) -> Option<Self> {
        self.all(kind).next()
    }

    /// The first `N` children that are nodes.
    pub fn parts<const N: usize>(self) -> [Self; N] {
        let mut nodes = self.nodes();
        [(); N].map(|()| nodes.next().expect("the grammar gives this node its children"))
    }

    /// The last child that is a node: the body of a binder.
    pub fn last(self) -> Self {
        self.nodes().last().expect("the grammar gives this node a child")
    }

    /// What is inside the parentheses around this type or term.
    pub fn without_parens(mut self) -> Self {
        while matches!(self.kind(), SyntaxKind::ParenType | SyntaxKind::ParenTerm) {
            self = self.last();
        }
        self
    }

    /// The type after the colon of a parameter or a binding.
    pub fn annotation(self) -> Option<Self> {
        self.find(SyntaxKind::Annotation).map(Self::last)
    }

    /// The term after the `=` of a binding.
    pub fn value(self) -> Self {
        let is_header =
            |node: &Self| matches!(node.kind(), SyntaxKind::Parameter | SyntaxKind::Annotation);
        self.nodes().find(|node| !is_header(node)).expect("the grammar gives a binding its value")
    }

    /// The text of this token. A node has none.
    pub fn text(self) -> &'a str {
        self.entry().text.unwrap_or_default()
    }

    /// The name that this token is, or that this node has.
    pub fn name(self) -> Name {
        let text = self.entry().text.or_else(|| self.find(SyntaxKind::Name)?.entry().text);
        crate::name(text.expect("the grammar gives this node a name"))
    }

    /// The type variable and the coercion variable that a [`SyntaxKind::TypeBinder`] binds.
    pub fn bound_names(self) -> [Option<Name>; 2] {
        let mut names = self.all(SyntaxKind::Name).map(Self::name);
        match self.tokens().nth(2).map(Self::kind) {
            Some(SyntaxKind::Colon) => [None, names.next()],
            _ => [names.next(), names.next()],
        }
    }

    /// The value of a [`SyntaxKind::LiteralTerm`], or the number of a component.
    pub fn literal(self) -> Literal {
        let token = self.tokens().last().expect("a literal has a token");
        let text = token.entry().text.unwrap_or_default();
        let value = match token.kind() {
            SyntaxKind::Int => {
                literal::int(text, self.find(SyntaxKind::Minus).is_some()).map(Literal::Int)
            }
            SyntaxKind::String => literal::string(text).map(|text| Literal::String(text.into())),
            kind => Ok(Literal::Bool(kind == SyntaxKind::True)),
        };
        value.expect("the parser has checked the literal")
    }
}
