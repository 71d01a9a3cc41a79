//! One item, as its text. Its tree is cheap to build and large to keep, so it is built on demand.

use std::sync::{Arc, OnceLock};

use retype_kernel::{Diagnostic, Limit, Limits, Name, Span};

use crate::lexer::{Token, Vocabulary};
use crate::members::{Member, members};
use crate::{Ast, SyntaxKind, literal, parser};

/// All but the text that decides how an item parses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rules {
    pub(crate) vocabulary: Vocabulary,
    pub(crate) limits: Limits,
}

/// The syntax of one item, which does not depend on where the item is.
///
/// A data declaration or a recursive group declares several names. It has a [view](ItemTree::members)
/// for each, and is itself the first of them.
#[derive(Clone, Debug)]
pub struct ItemTree(Arc<Data>, usize);

#[derive(Debug)]
struct Data {
    text: Box<str>,
    vocabulary: Vocabulary,
    max_nesting: u64,
    kind: SyntaxKind,
    name: Option<Name>,
    /// Set from the start if the item stands for a file that was not read.
    refusal: Option<Box<Diagnostic>>,
    error: OnceLock<Option<Box<Diagnostic>>>,
    /// Empty for an ordinary item.
    members: Vec<Member>,
}

impl ItemTree {
    pub(crate) fn new(text: &str, tokens: &[Token], rules: Rules) -> Self {
        use SyntaxKind::*;
        let kind = match tokens[0].kind {
            Dialect => DialectItem,
            Import => ImportItem,
            Type => TypeItem,
            Val => ValItem,
            Let => LetItem,
            Eval => EvalItem,
            _ => Error,
        };
        let is_recursive = kind == LetItem && tokens.get(1).is_some_and(|token| token.kind == Rec);
        let name =
            tokens.get(1 + usize::from(is_recursive)).and_then(|token| match (kind, token.kind) {
                (ImportItem, String) => {
                    Some(retype_kernel::Name::new(&literal::string(&text[token.range()]).ok()?))
                }
                (DialectItem | TypeItem | ValItem | LetItem, Name) => {
                    Some(crate::name(&text[token.range()]))
                }
                _ => None,
            });
        // Parsing waits until it is asked for, unless only that can tell which names are declared.
        let is_a_sign = |token: &Token| match token.kind {
            Bar | LeftBrace => kind == TypeItem,
            _ => &text[token.range()] == "and",
        };
        let may_have_members = (kind == TypeItem || is_recursive) && tokens.iter().any(is_a_sign);
        let text = &text[tokens[0].start as usize..tokens[tokens.len() - 1].end as usize];
        let members = match may_have_members {
            true => members(parser::item(text, rules.vocabulary, rules.limits).root()),
            false => Vec::new(),
        };
        Self::of(text, rules, (kind, name, members), None)
    }

    /// What stands for a file past the limit on size, which starts with `text`.
    pub(crate) fn too_large(text: &str, rules: Rules) -> Self {
        let error = rules.limits.error(Limit::FileSize, Span::ITEM);
        Self::of(text, rules, (SyntaxKind::Error, None, Vec::new()), Some(error))
    }

    fn of(
        text: &str,
        rules: Rules,
        (kind, name, members): (SyntaxKind, Option<Name>, Vec<Member>),
        refusal: Option<Diagnostic>,
    ) -> Self {
        let (vocabulary, max_nesting) = (rules.vocabulary, rules.limits.get(Limit::Nesting));
        Self(
            Arc::new(Data {
                text: text.into(),
                vocabulary,
                max_nesting,
                kind,
                name,
                refusal: refusal.map(Box::new),
                error: OnceLock::new(),
                members,
            }),
            0,
        )
    }

    /// The same text once for each name that it declares, or once if it is an ordinary item.
    pub fn members(&self) -> impl Iterator<Item = Self> {
        (0..self.0.members.len().max(1)).map(|position| Self(self.0.clone(), position))
    }

    /// Which of its [members](ItemTree::members) this is, and how many there are.
    pub fn member(&self) -> (usize, usize) {
        (self.1, self.0.members.len().max(1))
    }

    /// Whether it is a type, a constructor or a field of a `type` item that declares data or has `and`.
    pub fn is_declaration(&self) -> bool {
        self.0.kind == SyntaxKind::TypeItem && !self.0.members.is_empty()
    }

    /// Whether it is a definition of a `let rec … and …`.
    pub fn is_in_group(&self) -> bool {
        self.0.kind == SyntaxKind::LetItem && !self.0.members.is_empty()
    }

    /// The token of this member's name, or [`Span::ITEM_NAME`].
    pub fn name_span(&self) -> Span {
        self.0.members.get(self.1).map_or(Span::ITEM_NAME, |member| member.span)
    }

    /// One of the item kinds, or [`SyntaxKind::Error`].
    pub fn kind(&self) -> SyntaxKind {
        self.0.members.get(self.1).map_or(self.0.kind, |member| member.kind)
    }

    /// Its text, from its first token to its last.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The first syntax error. The tree holds the tokens after it, but not their structure.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.0.error.get_or_init(|| self.ast().error.map(Box::new)).as_deref()
    }

    /// Whether its syntax error is that it stops too soon.
    pub fn is_unfinished(&self) -> bool {
        self.error().is_some_and(|error| error.message.ends_with(parser::END))
    }

    /// The name that the item declares, or the path that it imports, even if the rest is broken.
    pub fn name(&self) -> Option<Name> {
        self.0.members.get(self.1).map_or(self.0.name, |member| Some(member.name))
    }

    /// Parses the item, without its spaces and comments.
    pub fn ast(&self) -> Ast<'_> {
        let limits = Limits::default().with(Limit::Nesting, self.0.max_nesting);
        let ast = parser::item(&self.0.text, self.0.vocabulary, limits);
        Ast { error: self.0.refusal.as_deref().cloned().or(ast.error), ..ast }
    }
}

impl PartialEq for ItemTree {
    fn eq(&self, other: &Self) -> bool {
        let key = |Self(it, _): &'_ Self| (it.vocabulary, it.max_nesting, it.refusal.clone());
        self.1 == other.1
            && (Arc::ptr_eq(&self.0, &other.0)
                || self.0.text == other.0.text && key(self) == key(other))
    }
}

impl Eq for ItemTree {}
