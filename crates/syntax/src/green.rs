//! The lossless rowan tree of a file.

use retype_kernel::grow;
use rowan::{GreenNode, GreenToken, NodeOrToken};

use crate::lexer::trivia;
use crate::{Node, ParsedItem, SyntaxKind};

/// A green tree that knows its depth, because rowan drops one by recursion.
#[derive(Clone)]
pub(crate) struct Green {
    /// `None` only while it is being dropped.
    node: Option<GreenNode>,
    depth: usize,
}

impl Green {
    pub(crate) fn node(&self) -> &GreenNode {
        self.node.as_ref().expect("the tree is alive")
    }
}

impl Drop for Green {
    fn drop(&mut self) {
        const BYTES_PER_LEVEL: usize = 1024;
        let needed = self.depth * BYTES_PER_LEVEL;
        stacker::maybe_grow(needed, needed + 1024 * 1024, || self.node = None);
    }
}

impl std::fmt::Debug for Green {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        SyntaxKind::from_raw(self.node().kind()).fmt(f)
    }
}

type Element = NodeOrToken<GreenNode, GreenToken>;

fn token((kind, text): (SyntaxKind, &str)) -> Element {
    GreenToken::new(kind.to_raw(), text).into()
}

pub(crate) fn file(text: &str, items: &[ParsedItem]) -> Green {
    let (mut children, mut done, mut depth) = (Vec::new(), 0, 0);
    for ParsedItem { offset, tree, .. } in items {
        children.extend(trivia(&text[done..*offset]).map(token));
        let (item, levels) = node(tree.ast().root(), tree.text(), &mut 0);
        children.push(item);
        (done, depth) = (offset + tree.text().len(), depth.max(levels));
    }
    children.extend(trivia(&text[done..]).map(token));
    Green { node: Some(GreenNode::new(SyntaxKind::File.to_raw(), children)), depth: depth + 1 }
}

/// The tree of `parent` and its depth. A gap goes in the lowest node that is on both its sides.
fn node(parent: Node<'_>, text: &str, done: &mut usize) -> (Element, usize) {
    let (mut children, mut depth) = (Vec::new(), 0);
    for child in parent.children() {
        let start = child.range().start.max(*done);
        children.extend(trivia(&text[*done..start]).map(token));
        *done = start;
        if child.is_token() {
            children.push(token((child.kind(), child.text())));
            *done += child.text().len();
        } else {
            let (element, levels) = grow(|| node(child, text, done));
            children.push(element);
            depth = depth.max(levels);
        }
    }
    (GreenNode::new(parent.kind().to_raw(), children).into(), depth + 1)
}
