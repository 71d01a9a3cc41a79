//! One item, as its text. Its tree is cheap to build and large to keep, so it is built on demand.

use std::sync::{Arc, OnceLock};

use retype_kernel::{Diagnostic, Limit, Limits, Name, Span};

use crate::lexer::{Token, Vocabulary};
use crate::{Ast, SyntaxKind, literal, parser};

/// All but the text that decides how an item parses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rules {
    pub(crate) vocabulary: Vocabulary,
    pub(crate) limits: Limits,
}

/// The syntax of one item, which does not depend on where the item is.
#[derive(Clone, Debug)]
pub struct ItemTree(Arc<Data>);

#[derive(Debug)]
struct Data {
    text: Box<str>,
    vocabulary: Vocabulary,
    max_nesting: u64,
    kind: SyntaxKind,
    name: Option<Name>,
    /// Set from the start if the item stands for a file that was not read.
    refusal: Option<Diagnostic>,
    error: OnceLock<Option<Diagnostic>>,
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
        let text = &text[tokens[0].start as usize..tokens[tokens.len() - 1].end as usize];
        Self::of(text, rules, kind, name, None)
    }

    /// What stands for a file past the limit on size, which starts with `text`.
    pub(crate) fn too_large(text: &str, rules: Rules) -> Self {
        let error = rules.limits.error(Limit::FileSize, Span::ITEM);
        Self::of(text, rules, SyntaxKind::Error, None, Some(error))
    }

    fn of(
        text: &str,
        rules: Rules,
        kind: SyntaxKind,
        name: Option<Name>,
        refusal: Option<Diagnostic>,
    ) -> Self {
        let (vocabulary, max_nesting) = (rules.vocabulary, rules.limits.get(Limit::Nesting));
        Self(Arc::new(Data {
            text: text.into(),
            vocabulary,
            max_nesting,
            kind,
            name,
            refusal,
            error: OnceLock::new(),
        }))
    }

    /// One of the item kinds, or [`SyntaxKind::Error`].
    pub fn kind(&self) -> SyntaxKind {
        self.0.kind
    }

    /// Its text, from its first token to its last.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The first syntax error. The tree holds the tokens after it, but not their structure.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.0.error.get_or_init(|| self.ast().error).as_ref()
    }

    /// The name that the item declares, or the path that it imports, even if the rest is broken.
    pub fn name(&self) -> Option<Name> {
        self.0.name
    }

    /// Parses the item, without its spaces and comments.
    pub fn ast(&self) -> Ast<'_> {
        let limits = Limits::default().with(Limit::Nesting, self.0.max_nesting);
        let ast = parser::item(&self.0.text, self.0.vocabulary, limits);
        Ast { error: self.0.refusal.clone().or(ast.error), ..ast }
    }
}

impl PartialEq for ItemTree {
    fn eq(&self, other: &Self) -> bool {
        let key = |Self(it): &'_ Self| (it.vocabulary, it.max_nesting, it.refusal.clone());
        Arc::ptr_eq(&self.0, &other.0) || self.0.text == other.0.text && key(self) == key(other)
    }
}

impl Eq for ItemTree {}
