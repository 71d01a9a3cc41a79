//! Terms that *hang*: their first line ends the line of their parent, and the rest is indented
//! from the start of that line.
//!
//! ```text
//! let rec length list = match list with       each items (fun item ->
//!   | [] -> 0                                   print item)
//!   | _ :: rest -> 1 + length rest
//! ```
//!
//! A block always hangs, and so does a function that is a last argument. Anything else hangs if its
//! author has written it so.

use pretty::DocAllocator;

use super::Layout;
use crate::Node;
use crate::SyntaxKind::{
    ApplyTerm, Arrow, BraceTerm, BracketTerm, CaseTerm, Dot, Equals, Eval, FieldTerm,
    FlatApplyTerm, MatchArm, MatchTerm, NameTerm, Of, ParenTerm, With,
};
use crate::format::gaps::{Blank, is_abstraction, is_collection, is_let};
use crate::format::operators::operator_side;
use crate::format::page::{Doc, STEP, if_fits, indented, on_one_line};
use crate::format::source::Row;

/// How many forms can start on one hanging line. This bounds the search, as the page's width would.
const MAX_FORMS: usize = 8;

/// One way for a term to hang.
struct Hang<'a> {
    first_line: String,
    /// It starts with a line break, and is not yet indented.
    body: Doc<'a>,
    closing: Doc<'a>,
    /// Whether the author has ended a line where `first_line` ends, or the term is a block.
    is_as_written: bool,
}

impl Hang<'_> {
    fn starting_with(mut self, start: &str) -> Self {
        self.first_line.insert_str(0, start);
        self
    }
}

/// `hangs` after `start` and a space. There are none if `start` takes several lines.
fn after<'a>(hangs: Vec<Hang<'a>>, start: impl FnOnce() -> Doc<'a>) -> Vec<Hang<'a>> {
    let start = (!hangs.is_empty()).then(|| on_one_line(start() + " ")).flatten();
    let Some(start) = start else { return Vec::new() };
    hangs.into_iter().map(|hang| hang.starting_with(&start)).collect()
}

/// Whichever of `hangs` is the first to fit, with its body `indent` columns in, or else `otherwise`.
fn first_that_fits<'a>(hangs: Vec<Hang<'a>>, indent: usize, otherwise: Doc<'a>) -> Doc<'a> {
    hangs.into_iter().rfold(otherwise, |otherwise, Hang { first_line, body, closing, .. }| {
        let doc = otherwise.0.text(first_line.clone()) + indented(body, indent) + closing;
        if_fits(&first_line, doc, otherwise)
    })
}

impl<'a> Layout<'a> {
    /// `header`, which is the start of `row`, with `children[index]` hanging from it, or else `otherwise`.
    pub(super) fn hanging_or(
        &self,
        otherwise: Doc<'a>,
        row: &Row<'a>,
        index: usize,
        header: Doc<'a>,
    ) -> Doc<'a> {
        let follows_sign = index > 0
            && matches!(row.children[index - 1].kind(), Equals | Arrow | Dot | Eval)
            && operator_side(row.node.kind()).is_none()
            && row.node.kind() != CaseTerm;
        if !follows_sign {
            return otherwise;
        }
        let hangs = self.hangs_after_sign(row, index, MAX_FORMS);
        first_that_fits(after(hangs, || header), STEP, otherwise)
    }

    /// An application, with one argument to a line unless the last one hangs.
    ///
    /// Each continuation in a chain of calls to one function is as far right as the one before:
    ///
    /// ```text
    /// bind first (fun x ->
    /// bind second (fun y ->
    /// return (x, y)))
    /// ```
    pub(super) fn call(&self, call: Node<'a>, ends_chain: bool) -> Doc<'a> {
        let row = self.source.row(call);
        let vertical = self.spine(row.children[0]) + self.pieces(&row, 1..2);
        let mut hangs = self.call_hangs(&row, MAX_FORMS);
        let is_link =
            (ends_chain || starts_chain(call)) && !self.source.row(call.last()).has_comment;
        let Some(function) = continuation(call).filter(|_| is_link) else {
            return first_that_fits(hangs, STEP, vertical);
        };
        // The shortest first line ends at the arrow.
        let Some(mut hang) = hangs.pop() else { return vertical };
        if !ends_chain {
            // The next link is no group, so that it breaks its line when this one does.
            let (next, function) = (function.last(), self.source.row(function));
            let is_last = next.kind() == ApplyTerm && !starts_chain(next);
            hang.body = self.blank_before(&function, function.children.len() - 1, Blank::Line)
                + if is_last { self.call(next, true) } else { self.node(next) };
        }
        first_that_fits(vec![hang], 0, vertical)
    }

    /// A function with its arguments so far, none of which hangs.
    fn spine(&self, mut function: Node<'a>) -> Doc<'a> {
        let mut arguments = Vec::new();
        while is_application(function) {
            let row = self.source.row(function);
            arguments.push(self.pieces(&row, 1..row.children.len()));
            function = row.children[0];
        }
        self.node(function).group() + self.docs.concat(arguments.into_iter().rev())
    }

    /// The ways in which `children[index]` may hang from the `=` or the arrow before it.
    fn hangs_after_sign(&self, row: &Row<'a>, index: usize, forms: usize) -> Vec<Hang<'a>> {
        let (sign, value) = (row.children[index - 1], row.children[index]);
        // Arms that hang from an arm are easily taken for arms of the outer `match`.
        let is_nested_match =
            row.node.kind() == MatchArm && matches!(value.kind(), MatchTerm | CaseTerm);
        if row.written[index].has_comment || is_nested_match {
            return Vec::new();
        }
        if value.is_token() {
            return self.block_hang(row, index).into_iter().collect();
        }
        self.permitted_hangs(sign, value, false, forms)
    }

    /// The ways in which `value`, which follows `left`, may hang, given how it is written.
    fn permitted_hangs(
        &self,
        left: Node<'a>,
        value: Node<'a>,
        is_continuation: bool,
        forms: usize,
    ) -> Vec<Hang<'a>> {
        let always = is_collection(value.kind()) || is_continuation;
        if !always && self.source.breaks_between(left, value) {
            return Vec::new();
        }
        let mut hangs = self.hangs(value, forms);
        hangs.retain(|hang| always || is_abstraction(value.kind()) || hang.is_as_written);
        hangs
    }

    /// The ways in which `node` can hang with at most so many `forms`, the longest first line first.
    fn hangs(&self, node: Node<'a>, forms: usize) -> Vec<Hang<'a>> {
        let Some(forms) = forms.checked_sub(1) else { return Vec::new() };
        let row = || self.source.row(node);
        match node.kind() {
            ApplyTerm => self.call_hangs(&row(), forms),
            MatchTerm | CaseTerm => {
                let row = row();
                let keyword = row.children.iter().position(|it| matches!(it.kind(), With | Of));
                keyword.and_then(|at| self.split_hang(&row, at + 1)).into_iter().collect()
            }
            ParenTerm if !row().has_comment => {
                let closed =
                    |it: Hang<'a>| Hang { closing: it.closing + ")", ..it }.starting_with("(");
                self.hangs(node.last(), forms).into_iter().map(closed).collect()
            }
            kind if kind == ParenTerm || is_collection(kind) => {
                self.block_hang(&row(), 0).into_iter().collect()
            }
            kind if is_abstraction(kind) => {
                let row = row();
                let body = row.children.len() - 1;
                let Some(own) = self.split_hang(&row, body) else { return Vec::new() };
                let (start, longer) =
                    (format!("{} ", own.first_line), self.hangs_after_sign(&row, body, forms));
                longer.into_iter().map(|it| it.starting_with(&start)).chain([own]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The ways in which the last argument of a call can hang.
    fn call_hangs(&self, call: &Row<'a>, forms: usize) -> Vec<Hang<'a>> {
        let [function, argument] = call.node.parts();
        // Of several functions, none is the main one.
        let has_other_function = applications(function).any(|it| continuation(it).is_some());
        if call.has_comment || has_other_function {
            return Vec::new();
        }
        let is_continuation = continuation(call.node).is_some();
        after(self.permitted_hangs(function, argument, is_continuation, forms), || {
            self.spine(function)
        })
    }

    /// `row`, with the children before `body` as its first line.
    fn split_hang(&self, row: &Row<'a>, body: usize) -> Option<Hang<'a>> {
        Some(Hang {
            first_line: on_one_line(self.pieces(row, 0..body))?,
            body: self.blank_before(row, body, Blank::Line)
                + self.child(row, body, Blank::Line)
                + self.pieces(row, body + 1..row.children.len()),
            closing: self.docs.nil(),
            is_as_written: row.written[body].breaks_line(),
        })
    }

    /// The brackets that `children[open]` opens, if they are a block.
    fn block_hang(&self, row: &Row<'a>, open: usize) -> Option<Hang<'a>> {
        let block = self.block(row, row.brackets_at(open)?)?;
        Some(Hang {
            first_line: on_one_line(block.opening)?,
            body: block.contents,
            closing: block.closing,
            is_as_written: true,
        })
    }
}

fn is_application(node: Node<'_>) -> bool {
    matches!(node.kind(), ApplyTerm | FlatApplyTerm | BracketTerm | BraceTerm)
}

/// For `f x y`, that term and then `f x`.
fn applications(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(Some(node), |it| it.children().next())
        .take_while(|it| is_application(*it))
}

/// The function that is the last argument of `call`.
fn continuation(call: Node<'_>) -> Option<Node<'_>> {
    let argument = (call.kind() == ApplyTerm).then(|| call.last())?;
    (argument.kind() == ParenTerm).then(|| argument.last()).filter(|it| is_abstraction(it.kind()))
}

/// Whether the continuation of `call` ends in a call of the same function, with a continuation too.
fn starts_chain(call: Node<'_>) -> bool {
    let Some(mut body) = continuation(call).map(Node::last) else { return false };
    while is_let(body.kind()) {
        body = body.last();
    }
    continuation(body).is_some() && callee(call).is_some_and(|name| callee(body) == Some(name))
}

/// The name of the function that `call` applies, such as `bind` in `monad.bind x f`.
fn callee(call: Node<'_>) -> Option<retype_kernel::Name> {
    let function = applications(call).last()?.children().next()?;
    matches!(function.kind(), NameTerm | FieldTerm).then(|| function.name())
}
