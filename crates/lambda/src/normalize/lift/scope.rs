//! Which variables each block captures.
//!
//! Closures are flat: a block gets a copy of each variable that it, or a block inside it, mentions.
//! With thousands of variables and of nested blocks, those copies would be quadratic. So past
//! [`MOST_NEAR`] a variable is *distant*: it is stored once, in an environment that the inner blocks
//! reach by a chain of links.

use retype_kernel::Index;

use super::items::Meaning;
use crate::normalize::code::append;
use crate::normalize::tree::{Captures, Environment, Expr, Variable};

const MOST_NEAR: usize = 24;

/// What a binder of the source stands for.
#[derive(Clone, Copy)]
enum Binding {
    Variable(Variable),
    /// The name by which a recursive top-level definition mentions itself.
    Item(Meaning),
}

/// How far a variable has been passed inwards. Blocks are named by their depth.
struct Reach {
    /// The innermost open block that has it in a register.
    block: usize,
    /// Its position in the environment of the next block, if it is there.
    slot: Option<u32>,
}

struct OpenBlock {
    near: Vec<Variable>,
    distant: Vec<Variable>,
    /// The outermost block whose environment it reads.
    outermost: usize,
}

#[derive(Default)]
pub(super) struct Scope {
    bindings: Vec<Binding>,
    variables: Vec<Reach>,
    blocks: Vec<OpenBlock>,
}

impl Scope {
    pub(super) fn variables(&self) -> usize {
        self.variables.len()
    }

    /// A variable of the innermost block, which the source cannot mention.
    pub(super) fn fresh(&mut self) -> Variable {
        append(&mut self.variables, Reach { block: self.blocks.len() - 1, slot: None }) as Variable
    }

    pub(super) fn bind(&mut self) -> Variable {
        let variable = self.fresh();
        self.bindings.push(Binding::Variable(variable));
        variable
    }

    pub(super) fn bind_item(&mut self, meaning: Meaning) {
        self.bindings.push(Binding::Item(meaning));
    }

    pub(super) fn unbind(&mut self, count: usize) {
        self.bindings.truncate(self.bindings.len() - count);
    }

    fn binding(&self, index: Index) -> Option<Binding> {
        self.bindings.iter().rev().nth(index.0 as usize).copied()
    }

    /// The item that `index` stands for, if it does.
    pub(super) fn item(&self, index: Index) -> Option<Meaning> {
        if let Binding::Item(meaning) = self.binding(index)? { Some(meaning) } else { None }
    }

    /// How the innermost block reads `index`, unless that is an item or is out of scope.
    pub(super) fn mention(&mut self, index: Index) -> Option<Expr> {
        let Binding::Variable(variable) = self.binding(index)? else { return None };
        Some(self.reach(variable))
    }

    /// Passes `variable` down to the innermost block.
    pub(super) fn reach(&mut self, variable: Variable) -> Expr {
        let (reach, innermost) = (&mut self.variables[variable], self.blocks.len() - 1);
        while reach.block < innermost {
            let holder = reach.block + 1;
            let block = &mut self.blocks[holder];
            if block.near.len() < MOST_NEAR {
                block.near.push(variable);
                reach.block = holder;
                continue;
            }
            let slot = *reach.slot.get_or_insert_with(|| append(&mut block.distant, variable));
            let reader = &mut self.blocks[innermost];
            reader.outermost = reader.outermost.min(holder);
            return Expr::Distant { hops: (innermost - holder) as u32, slot };
        }
        Expr::Variable(variable)
    }

    pub(super) fn open(&mut self) {
        self.blocks.push(OpenBlock {
            near: Vec::new(),
            distant: Vec::new(),
            outermost: usize::MAX,
        });
    }

    pub(super) fn close(&mut self) -> Captures {
        let OpenBlock { near, distant, outermost } = self.blocks.pop().expect("a block is open");
        let depth = self.blocks.len();
        near.iter().for_each(|&variable| self.variables[variable].block -= 1);
        distant.iter().for_each(|&variable| self.variables[variable].slot = None);
        if let Some(outer) = self.blocks.last_mut() {
            outer.outermost = outer.outermost.min(outermost);
        }
        let environment = Environment { has_outer: outermost < depth, variables: distant };
        Captures { near, environment: (outermost <= depth).then_some(environment) }
    }
}
