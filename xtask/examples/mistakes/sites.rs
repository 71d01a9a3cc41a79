//! The places in a program where a mistake can be planted.

use std::ops::Range;

use retype_syntax::{Node, SyntaxKind, is_constructor};

use crate::program::{Mode, Program, shifted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    WrongArgument,
    MissingArgument,
    SwappedArguments,
    WrongConstructor,
    WrongBranch,
}

impl Kind {
    pub(crate) const ALL: [Self; 5] = [
        Self::WrongArgument,
        Self::MissingArgument,
        Self::SwappedArguments,
        Self::WrongConstructor,
        Self::WrongBranch,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::WrongArgument => "wrong argument",
            Self::MissingArgument => "missing argument",
            Self::SwappedArguments => "swapped arguments",
            Self::WrongConstructor => "wrong constructor",
            Self::WrongBranch => "wrong branch",
        }
    }
}

pub(crate) struct Site {
    pub(crate) kind: Kind,
    /// The bytes that the mistake replaces.
    pub(crate) range: Range<usize>,
    /// What replaces them, unless that is left to chance.
    pub(crate) text: Option<String>,
    /// The smallest application, arm or branch that holds those bytes and outlasts the mistake.
    pub(crate) region: Range<usize>,
}

/// The sites in the definitions of `program` that are written in `mode`.
pub(crate) fn sites(program: &Program, mode: Mode) -> Vec<Site> {
    let mut found = Vec::new();
    program.each_definition(|definition, offset| {
        if Mode::of(definition) == mode {
            Finder { text: &program.text[offset..], offset, found: &mut found }
                .visit(definition, None);
        }
    });
    found
}

struct Finder<'a> {
    /// The program, from the start of the item at hand, which is at `offset`.
    text: &'a str,
    offset: usize,
    found: &'a mut Vec<Site>,
}

impl Finder<'_> {
    /// `around` is the smallest application, arm or branch that holds `node`.
    fn visit(&mut self, node: Node<'_>, around: Option<Node<'_>>) {
        use SyntaxKind::*;
        match node.kind() {
            ApplyTerm => self.call(node, around),
            // The grammar fixes the calls in an expansion, so a change there is no mistake of types.
            ExpansionTerm => {}
            BinaryTerm | NegateTerm => node.nodes().for_each(|it| self.visit(it, Some(node))),
            MatchArm => {
                self.add(Kind::WrongBranch, node.last().range(), None, node);
                node.nodes().for_each(|it| self.visit(it, Some(node)));
            }
            IfTerm => {
                let [test, yes, no] = node.parts();
                self.visit(test, around);
                for branch in [yes, no] {
                    self.add(Kind::WrongBranch, branch.range(), None, branch);
                    self.visit(branch, Some(branch));
                }
            }
            _ => {
                if let (NameTerm | ConstructorPattern, Some(name)) = (node.kind(), node.find(Name))
                    && is_constructor(name.text())
                {
                    self.add(Kind::WrongConstructor, name.range(), None, around.unwrap_or(node));
                }
                node.nodes().for_each(|it| self.visit(it, around));
            }
        }
    }

    /// `call` has all its arguments: it is not the function of another application.
    fn call(&mut self, call: Node<'_>, around: Option<Node<'_>>) {
        // Each argument, last first, with the end of what precedes it.
        let (mut head, mut arguments) = (call, Vec::new());
        while matches!(head.kind(), SyntaxKind::ApplyTerm | SyntaxKind::BracketTerm) {
            let [function] = head.parts();
            if head.kind() == SyntaxKind::ApplyTerm {
                arguments.push((function.range().end, head.last()));
            }
            head = function;
        }
        // Without its only argument, a call is no application any more.
        let remains = if arguments.len() == 1 { around.unwrap_or(call) } else { call };
        for (position, &(previous_end, argument)) in arguments.iter().enumerate() {
            let later = argument.range();
            self.add(Kind::WrongArgument, later.clone(), None, call);
            self.add(Kind::MissingArgument, previous_end..later.end, Some(String::new()), remains);
            for earlier in arguments[position + 1..].iter().map(|(_, it)| it.range()) {
                let parts = [later.clone(), earlier.end..later.start, earlier.clone()];
                let swapped = parts.map(|part| &self.text[part]).concat();
                self.add(Kind::SwappedArguments, earlier.start..later.end, Some(swapped), call);
            }
            self.visit(argument, Some(call));
        }
        self.visit(head, Some(call));
    }

    fn add(&mut self, kind: Kind, range: Range<usize>, text: Option<String>, region: Node<'_>) {
        let [range, region] = [range, region.range()].map(|it| shifted(it, self.offset));
        self.found.push(Site { kind, range, text, region });
    }
}
