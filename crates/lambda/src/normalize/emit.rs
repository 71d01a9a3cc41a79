//! From a [`Tree`] to instructions. Temporaries are taken like a stack: an expression may use every
//! register from the top on, and gives the register that holds its value.

mod calls;
mod matching;
mod operations;

use retype_kernel::grow;

use self::calls::Postponed;
pub(super) use self::calls::resolve_calls;
use super::code::{Address, Detour, Program, append};
use super::instruction::{Instruction, Register};
use super::tree::{Block, Expr, ExprId, Tree};
use super::value::{Kind, Value};

/// Code that reduces nothing, such as building a wide record, counts a step for this many instructions.
const WORK_PER_STEP: u32 = 4;
/// Where a variable is until it has a value. That is the frame's link, which is harmless to copy.
const UNBUILT: Register = 0;

/// Stands for an address until the end of the block.
#[derive(Clone, Copy)]
struct Label(u32);

/// What is known at one point of a block. Each branch goes on with a copy.
#[derive(Clone, Copy, Default)]
struct Path {
    /// The first register that is free.
    top: Register,
    /// Which of the first 64 registers are certain not to hold a thunk.
    evaluated: u64,
    /// The reductions, and the instructions, that no call has counted yet.
    reductions: u32,
    work: u32,
}

/// The bit for `register` in a set of registers. Those past the first 64 have none.
pub(super) fn bit(register: Register) -> u64 {
    1u64.checked_shl(register).unwrap_or(0)
}

struct Emitter<'a> {
    program: &'a mut Program,
    tree: &'a Tree,
    /// The register of each variable of the block.
    registers: Vec<Register>,
    /// The register of the block's environment.
    environment: Register,
    path: Path,
    labels: Vec<Address>,
    /// Where to go if an operation of the cheap expression that is being emitted cannot finish.
    attempting: Option<Label>,
    postponed: Vec<Postponed>,
}

/// Adds the blocks of `tree` to `program`.
pub(super) fn emit(program: &mut Program, tree: &Tree) {
    let mut emitter = Emitter {
        program,
        tree,
        registers: vec![UNBUILT; tree.variables],
        environment: UNBUILT,
        path: Path::default(),
        labels: Vec::new(),
        attempting: None,
        postponed: Vec::new(),
    };
    tree.blocks.iter().for_each(|block| emitter.block(block));
}

impl Emitter<'_> {
    fn block(&mut self, block: &Block) {
        let entry = self.program.next_address();
        let (first_jump, first_search) = (self.program.jumps.len(), self.program.searches.len());
        self.program.shapes.set_entry(block.shape, entry);
        self.path = Path { top: 1, ..Path::default() };
        for &variable in block.parameters.iter().rev().chain(&block.captures.near) {
            self.registers[variable] = self.claim(self.path.top, false);
        }
        if block.captures.environment.is_some() {
            self.environment = self.claim(self.path.top, true);
        }
        self.returned(block.body);
        self.emit_postponed();

        let Program { code, notes, jumps, searches, .. } = &mut *self.program;
        let detours =
            notes[entry as usize..].iter_mut().filter_map(|note| match &mut note.detour {
                Detour::Postpone(label) | Detour::Suspend(label) => Some(label),
                _ => None,
            });
        let targets = code[entry as usize..].iter_mut().filter_map(Instruction::target);
        let found = searches[first_search..].iter_mut().flat_map(|it| it.targets.values_mut());
        for label in targets.chain(detours).chain(&mut jumps[first_jump..]).chain(found) {
            *label = self.labels[*label as usize];
        }
        self.labels.clear();
    }

    fn label(&mut self) -> Label {
        Label(append(&mut self.labels, 0))
    }

    /// Goes on at `label`, knowing what `path` says.
    fn place(&mut self, label: Label, path: Path) {
        self.labels[label.0 as usize] = self.program.next_address();
        self.path = path;
    }

    fn add(&mut self, instruction: Instruction) {
        self.add_with(instruction, Detour::None);
    }

    fn add_with(&mut self, instruction: Instruction, detour: Detour) {
        let detour = self.attempting.map_or(detour, |label| Detour::Postpone(label.0));
        self.path.work += 1;
        self.program.add(instruction, self.path.top, detour);
    }

    /// Makes `register` the last one in use.
    fn claim(&mut self, register: Register, is_evaluated: bool) -> Register {
        self.path.top = register + 1;
        self.path.evaluated &= bit(register).wrapping_sub(1);
        self.path.evaluated |= if is_evaluated { bit(register) } else { 0 };
        register
    }

    /// The steps that a call or a return has to count.
    fn steps(&mut self) -> u32 {
        let Path { reductions, work, .. } = self.path;
        (self.path.reductions, self.path.work) = (0, 0);
        reductions.max(work / WORK_PER_STEP)
    }

    fn load(&mut self, value: Value) -> Register {
        self.add(Instruction::Load(self.path.top, value));
        self.claim(self.path.top, !value.is(Kind::Thunk))
    }

    /// Emits code that ends the block with the value of `expression`.
    fn returned(&mut self, expression: ExprId) {
        let tree = self.tree;
        match tree.expressions[self.after_bindings(expression)] {
            Expr::Call { callee, ref args, .. } => self.tail_call(callee, args),
            Expr::If { test, yes, no, neutral } => {
                let otherwise = self.label();
                self.unless(test, neutral, otherwise);
                let path = self.path;
                grow(|| self.returned(yes));
                self.place(otherwise, path);
                grow(|| self.returned(no));
            }
            Expr::Match { subject, ref arms, number } => {
                grow(|| self.matching(subject, arms, number))
            }
            Expr::Malformed => self.add(Instruction::Malformed),
            Expr::Value(value) if !value.is(Kind::Thunk) => {
                let steps = self.steps();
                self.add(Instruction::ReturnValue { value, steps });
            }
            ref plain => {
                let (from, steps) = (self.plain(plain), self.steps());
                self.add(Instruction::Return { from, steps });
            }
        }
    }

    /// Emits `expression`, and gives its register. It may hold a thunk.
    fn value(&mut self, expression: ExprId) -> Register {
        let (tree, expression) = (self.tree, self.after_bindings(expression));
        grow(|| self.plain(&tree.expressions[expression]))
    }

    fn values<'e>(&mut self, expressions: impl Iterator<Item = &'e ExprId>) -> Vec<Register> {
        expressions.map(|&expression| self.value(expression)).collect()
    }

    /// Emits the `let`s and groups that `expression` starts with, and gives what they are around.
    fn after_bindings(&mut self, mut expression: ExprId) -> ExprId {
        let tree = self.tree;
        loop {
            expression = match tree.expressions[expression] {
                Expr::Let(variable, value, body) => {
                    self.registers[variable] = grow(|| self.value(value));
                    body
                }
                Expr::Group(ref members, body) => {
                    self.group(members);
                    body
                }
                _ => return expression,
            };
        }
    }

    /// As [`Emitter::value`], for an expression that neither binds nor branches.
    fn plain(&mut self, expression: &Expr) -> Register {
        let to = self.path.top;
        match *expression {
            Expr::Value(value) => self.load(value),
            Expr::Variable(variable) => self.registers[variable],
            Expr::Distant { hops, slot } => {
                self.path.work += hops;
                self.add(Instruction::Distant { to, environment: self.environment, hops, slot });
                self.claim(to, false)
            }
            Expr::Build(head, ref fields) => {
                let fields = self.values(fields.iter());
                self.build(to, head, &fields)
            }
            Expr::Closure(block) => {
                let fields = self.captured(block);
                self.closure(to, block, &fields)
            }
            Expr::Run { block, is_optional } => self.run(block, is_optional),
            Expr::Call { callee, ref args, is_optional } => self.call(callee, args, is_optional),
            Expr::Compute(primitive, ref operands) => self.compute(primitive, operands),
            Expr::Field { object, head, index, neutral } => {
                let from = self.value(object);
                self.path.reductions += 1;
                self.add_with(
                    Instruction::Field { to, from, head, index },
                    Detour::Neutral(neutral),
                );
                self.claim(to, false)
            }
            Expr::Update { base, ref values, number } => self.update(base, values, number),
            Expr::Let(..) | Expr::Group(..) => unreachable!("the bindings are emitted first"),
            Expr::If { .. } | Expr::Match { .. } | Expr::Malformed => {
                unreachable!("these stand only at the end of a block")
            }
        }
    }
}
