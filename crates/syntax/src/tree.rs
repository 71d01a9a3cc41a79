//! The results of parsing.

use retype_kernel::{Diagnostic, Name};
use rowan::{GreenNode, NodeOrToken};

use crate::{Ast, SyntaxKind, SyntaxNode};

/// A green tree that knows its depth, because rowan drops and compares one by recursion.
#[derive(Clone)]
pub(crate) struct Green {
    /// `None` only while it is being dropped.
    node: Option<GreenNode>,
    depth: usize,
}

impl Green {
    pub(crate) fn new(node: GreenNode, depth: usize) -> Self {
        Self { node: Some(node), depth }
    }

    pub(crate) fn node(&self) -> &GreenNode {
        self.node.as_ref().expect("the tree is alive")
    }

    fn with_stack<R>(depth: usize, f: impl FnOnce() -> R) -> R {
        const BYTES_PER_LEVEL: usize = 1024;
        let needed = depth * BYTES_PER_LEVEL;
        stacker::maybe_grow(needed, needed + 1024 * 1024, f)
    }
}

impl Drop for Green {
    fn drop(&mut self) {
        Self::with_stack(self.depth, || self.node = None);
    }
}

impl PartialEq for Green {
    fn eq(&self, other: &Self) -> bool {
        self.depth == other.depth && Self::with_stack(self.depth, || self.node == other.node)
    }
}

impl Eq for Green {}

impl std::fmt::Debug for Green {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        SyntaxKind::from_raw(self.node().kind()).fmt(f)
    }
}

/// A parsed file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    pub(crate) green: Green,
    pub(crate) items: Vec<ParsedItem>,
}

impl Parse {
    /// The lossless tree, whose text is the file's.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.node().clone())
    }

    /// The items, in order.
    pub fn items(&self) -> &[ParsedItem] {
        &self.items
    }
}

/// An item and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParsedItem {
    /// Where its first token starts, in bytes.
    pub offset: usize,
    /// What is there.
    pub tree: ItemTree,
}

/// The syntax of one item, which does not depend on where the item is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ItemTree {
    pub(crate) green: Green,
    pub(crate) error: Option<Diagnostic>,
}

impl ItemTree {
    /// One of the item kinds, or [`SyntaxKind::Error`].
    pub fn kind(&self) -> SyntaxKind {
        SyntaxKind::from_raw(self.green.node().kind())
    }

    /// The first syntax error. The tree holds the tokens after it, but not their structure.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.error.as_ref()
    }

    /// The name that the item declares, or the path that it imports, even if the rest is broken.
    pub fn name(&self) -> Option<Name> {
        self.green.node().children().find_map(|child| {
            let NodeOrToken::Token(token) = child else { return None };
            match SyntaxKind::from_raw(token.kind()) {
                SyntaxKind::Name => Some(crate::name(token.text())),
                SyntaxKind::String => Some(Name::new(&crate::literal::string(token.text()).ok()?)),
                _ => None,
            }
        })
    }

    /// The item without its spaces and comments.
    pub fn ast(&self) -> Ast<'_> {
        Ast::new(self.green.node())
    }
}
