//! What each name in one item means. It works on the tree alone, so also where an item is broken.

use std::ops::Range;

use retype_kernel::{Name, Namespace, grow};
use retype_syntax::{ItemTree, Node, SyntaxKind, is_constructor};
use rustc_hash::FxHashMap;

/// A name as it stands in an item.
#[derive(Clone, Debug)]
pub(super) struct Occurrence {
    pub(super) name: Name,
    pub(super) namespace: Namespace,
    pub(super) token: u32,
    pub(super) range: Range<usize>,
    pub(super) meaning: Meaning,
    /// The bytes over which the variable that it binds is in scope.
    pub(super) scope: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    /// The variable that the occurrence at this position binds.
    Local(usize),
    /// The item itself.
    Own,
    /// An item above, or something built in.
    Outer,
}

pub(super) fn occurrences(tree: &ItemTree) -> Vec<Occurrence> {
    let mut walker = Walker { end: tree.text().len(), ..Walker::default() };
    walker.node(tree.ast().root());
    walker.found
}

#[derive(Default)]
struct Walker {
    found: Vec<Occurrence>,
    /// The occurrences that bind what is in scope, innermost last, and the same by name.
    scope: Vec<usize>,
    by_name: FxHashMap<(Namespace, Name), Vec<usize>>,
    /// The first mention of each type variable that nothing binds.
    unknowns: FxHashMap<Name, usize>,
    /// Where the item ends.
    end: usize,
}

impl Walker {
    fn node(&mut self, node: Node<'_>) {
        use SyntaxKind::*;
        let (outer, kind) = (self.scope.len(), node.kind());
        let has = |kind| node.find(kind).is_some();
        // The names that are bound, but not in scope yet.
        let mut waiting: Vec<usize> = Vec::new();
        for (position, child) in node.children().enumerate() {
            let at = child.range().start;
            match (kind, child.kind()) {
                (NameTerm, Name) => self.mention(child, Namespace::Term),
                (NameType | AbstractInst | FactProof, Name) => self.mention(child, Namespace::Type),
                (LetItem | ValItem, Name) => {
                    let own = self.add(child, Namespace::Term, Some(Meaning::Own));
                    self.enter(has(Rec).then_some(own), at);
                }
                (TypeItem, Name) if position == 1 => {
                    _ = self.add(child, Namespace::Type, Some(Meaning::Own))
                }
                (LetTerm | AssumeTerm | HaveTerm | UnpackTerm, Name) => {
                    waiting.push(self.add(child, Namespace::Term, None));
                    self.enter(waiting.last().copied().filter(|_| has(Rec)), at);
                }
                (UnpackTerm, BlockBinder) => {
                    waiting
                        .extend(child.all(Name).map(|name| self.add(name, Namespace::Type, None)));
                }
                (_, In) => {
                    self.leave(outer, at);
                    self.enter(waiting.drain(..), at);
                }
                (Parameter | CaseTerm | RuleProof, Name) => {
                    if kind == CaseTerm {
                        self.leave(outer, at);
                    }
                    let bound = self.add(child, Namespace::Term, None);
                    self.enter([bound], at);
                }
                (TypeBinder | BlockBinder | KindType | UnderInst | TypeItem, Name) => {
                    // In F_ι a binder may name a coercion, before a colon.
                    let is_coercion = kind == TypeBinder
                        && node.children().nth(position + 1).is_some_and(|it| it.kind() == Colon);
                    waiting.push(self.add(
                        child,
                        if is_coercion { Namespace::Term } else { Namespace::Type },
                        None,
                    ));
                    let sees_itself = has(Subtype) || has(LeftTriangle) || has(RightTriangle);
                    if sees_itself || matches!(kind, UnderInst | TypeItem) {
                        self.enter(waiting.drain(..), at);
                    }
                }
                (BlockBinder | KindType, Bar) => self.enter(waiting.drain(..), at),
                // A proof of coherence is outside the variables that it is about.
                (BlockBinder, Justification) => {
                    waiting.splice(0..0, self.scope[outer..].iter().copied());
                    self.leave(outer, at);
                    grow(|| self.node(child));
                }
                // What follows an error has no structure, so it is taken to be terms.
                (Error, Name) => self.mention(
                    child,
                    if is_constructor(child.text()) { Namespace::Type } else { Namespace::Term },
                ),
                _ if !child.is_token() => grow(|| self.node(child)),
                _ => {}
            }
        }
        let end = node.range().end;
        match kind {
            Parameter | TypeBinder | BlockBinder => self.enter(waiting, end),
            // More may yet be typed at the end of the item.
            _ => self.leave(outer, if end == self.end { usize::MAX } else { end }),
        }
    }

    /// Without a `meaning`, it binds a variable.
    fn add(&mut self, token: Node<'_>, namespace: Namespace, meaning: Option<Meaning>) -> usize {
        let (position, name, range) = (self.found.len(), token.name(), token.range());
        let meaning = meaning.unwrap_or(Meaning::Local(position));
        self.found.push(Occurrence {
            name,
            namespace,
            token: token.span().first,
            range,
            meaning,
            scope: 0..0,
        });
        position
    }

    fn mention(&mut self, token: Node<'_>, namespace: Namespace) {
        let binder = self.by_name.get(&(namespace, token.name())).and_then(|all| all.last());
        let meaning = match binder {
            Some(&binder) => self.found[binder].meaning,
            None if namespace == Namespace::Type && !is_constructor(token.text()) => {
                Meaning::Local(*self.unknowns.entry(token.name()).or_insert(self.found.len()))
            }
            None => Meaning::Outer,
        };
        self.add(token, namespace, Some(meaning));
    }

    fn enter(&mut self, binders: impl IntoIterator<Item = usize>, at: usize) {
        for binder in binders {
            let it = &mut self.found[binder];
            it.scope.start = if it.scope.end == 0 { at } else { it.scope.start };
            self.by_name.entry((it.namespace, it.name)).or_default().push(binder);
            self.scope.push(binder);
        }
    }

    fn leave(&mut self, depth: usize, at: usize) {
        for binder in self.scope.drain(depth..) {
            let it = &mut self.found[binder];
            it.scope.end = at;
            self.by_name.entry((it.namespace, it.name)).or_default().pop();
        }
    }
}
