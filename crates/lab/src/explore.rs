//! The terms that one term reduces to, as far as a budget goes.

mod exhaust;

use retype_kernel::reduce::Redex;
use rustc_hash::FxHashMap;

use self::exhaust::Shortcut;
use crate::stepper::{Move, State, Stepper};

/// A step of the budget pays for a term of this many nodes. Larger terms use up more than one.
pub(crate) const NODES_PER_STEP: usize = 500;

#[derive(Clone)]
pub(crate) struct Node {
    pub(crate) term: State,
    /// The node from which it was first reached, and how.
    parent: Option<(usize, Arrival)>,
    /// Each redex, and the node that it leads to if it was fired.
    pub(crate) moves: Vec<(Redex, Option<usize>)>,
    /// The two nodes whose paths stand for all of its own, if it has independent halves.
    shortcuts: Option<[usize; 2]>,
}

#[derive(Clone, Copy)]
enum Arrival {
    Step(Redex),
    Shortcut(Shortcut),
}

/// A graph of reductions. The first node is the start.
#[derive(Clone)]
pub(crate) struct Space<'a> {
    stepper: &'a dyn Stepper,
    pub(crate) nodes: Vec<Node>,
    by_fingerprint: FxHashMap<u64, Vec<usize>>,
    budget: usize,
    /// The size of term that one step of the budget pays for.
    nodes_per_step: usize,
}

impl<'a> Space<'a> {
    pub(crate) fn new(stepper: &'a dyn Stepper, start: State, budget: usize) -> Self {
        let (nodes, by_fingerprint) = Default::default();
        let mut space =
            Self { stepper, nodes, by_fingerprint, budget, nodes_per_step: NODES_PER_STEP };
        space.add(start, None);
        space
    }

    /// Follows normal order and one random path, which go deep, and then tries every path.
    pub(crate) fn sampled(
        stepper: &'a dyn Stepper,
        start: State,
        budget: usize,
        seed: u64,
    ) -> Self {
        let (mut space, mut random) =
            (Self::new(stepper, start, budget), fastrand::Rng::with_seed(seed));
        space.follow(budget / 2, |_| 0);
        space.follow(space.budget / 2, |count| random.usize(..count));
        space.spread();
        space
    }

    /// Takes the steps that `choose` picks, until there are none or only `kept` of the budget is left.
    fn follow(&mut self, kept: usize, mut choose: impl FnMut(usize) -> usize) {
        let mut node = 0;
        // Steps that are known cost nothing, and may go round in a circle.
        for _ in 0..self.budget {
            let count = self.nodes[node].moves.len();
            let next = (count > 0 && self.budget > kept).then(|| self.fire(node, choose(count)));
            let Some(Some(next)) = next else { return };
            node = next;
        }
    }

    /// Takes all steps, nearest to the start first.
    pub(crate) fn spread(&mut self) {
        let (mut queue, mut is_queued) = (std::collections::VecDeque::from([0]), vec![true]);
        while let Some(node) = queue.pop_front() {
            for choice in 0..self.nodes[node].moves.len() {
                let Some(next) = self.fire(node, choice) else { return };
                is_queued.resize(self.nodes.len(), false);
                if !std::mem::replace(&mut is_queued[next], true) {
                    queue.push_back(next);
                }
            }
        }
    }

    fn fire(&mut self, node: usize, choice: usize) -> Option<usize> {
        let (redex, known) = self.nodes[node].moves[choice];
        if known.is_some() || self.budget == 0 {
            return known;
        }
        let term = self.stepper.fire(&self.nodes[node].term, redex.at)?;
        self.pay_for(&term);
        let next = self.add(term, Some((node, Arrival::Step(redex))));
        self.nodes[node].moves[choice].1 = Some(next);
        Some(next)
    }

    fn pay_for(&mut self, term: &State) {
        let cost = self.stepper.size(term).div_ceil(self.nodes_per_step);
        self.budget = self.budget.saturating_sub(cost);
    }

    fn add(&mut self, term: State, parent: Option<(usize, Arrival)>) -> usize {
        let alike = self.by_fingerprint.entry(self.stepper.fingerprint(&term)).or_default();
        if let Some(&known) =
            alike.iter().find(|&&it| self.stepper.equal(&self.nodes[it].term, &term))
        {
            return known;
        }
        alike.push(self.nodes.len());
        let moves = self.stepper.redexes(&term).into_iter().map(|redex| (redex, None)).collect();
        self.nodes.push(Node { term, parent, moves, shortcuts: None });
        self.nodes.len() - 1
    }

    /// Each step that was taken: where from, by which redex, and where to.
    pub(crate) fn steps(&self) -> impl Iterator<Item = (usize, Redex, usize)> {
        self.nodes.iter().enumerate().flat_map(|(from, node)| {
            node.moves.iter().filter_map(move |&(redex, to)| Some((from, redex, to?)))
        })
    }

    /// Whether it holds every path.
    pub(crate) fn is_complete(&self) -> bool {
        let is_explored = |node: &Node| {
            node.shortcuts.is_some() || node.moves.iter().all(|(_, next)| next.is_some())
        };
        self.nodes.iter().all(is_explored)
    }

    /// The steps from the start to `node`.
    pub(crate) fn path(&self, node: usize) -> Vec<Move> {
        let arrivals: Vec<_> =
            std::iter::successors(self.nodes[node].parent, |&(it, _)| self.nodes[it].parent)
                .collect();
        let moves = |(from, arrival): (usize, Arrival)| match arrival {
            Arrival::Step(redex) => vec![(self.nodes[from].term.clone(), redex)],
            Arrival::Shortcut(shortcut) => shortcut.moves(self.stepper, &self.nodes[from].term),
        };
        arrivals.into_iter().rev().flat_map(moves).collect()
    }

    /// A step that closes a circle, if there is one.
    pub(crate) fn cycle(&self) -> Option<(usize, Redex, usize)> {
        let mut finished = vec![0; self.nodes.len()];
        let order = postorder(self.nodes.len(), [0], |node| self.successors(node));
        order.iter().enumerate().for_each(|(time, &node)| finished[node] = time);
        self.steps().find(|&(from, _, to)| finished[to] >= finished[from])
    }

    /// Two nodes that have no common reduct, as far as the known steps can show that.
    pub(crate) fn fork(&self) -> Option<[usize; 2]> {
        let count = self.nodes.len();
        if !self.is_complete() {
            let mut normal = (0..count).filter(|&node| self.nodes[node].moves.is_empty());
            return Some([normal.next()?, normal.next()?]);
        }
        let mut predecessors = vec![Vec::new(); count];
        for from in 0..count {
            self.successors(from).into_iter().for_each(|to| predecessors[to].push(from));
        }
        // What finishes last against the arrows is in a component that no step leaves.
        let end = *postorder(count, 0..count, |node| predecessors[node].clone()).last()?;
        let mut reaches_end = vec![false; count];
        let before_end = postorder(count, [end], |node| predecessors[node].clone());
        before_end.into_iter().for_each(|node| reaches_end[node] = true);
        Some([end, (0..count).rfind(|&node| !reaches_end[node])?])
    }

    fn successors(&self, node: usize) -> Vec<usize> {
        let Node { moves, shortcuts, .. } = &self.nodes[node];
        moves
            .iter()
            .filter_map(|&(_, next)| next)
            .chain(shortcuts.iter().flatten().copied())
            .collect()
    }
}

/// The nodes that `roots` reach, in the order in which a depth-first search finishes them.
pub(crate) fn postorder(
    count: usize,
    roots: impl IntoIterator<Item = usize>,
    next: impl Fn(usize) -> Vec<usize>,
) -> Vec<usize> {
    let (mut is_seen, mut order, mut stack) = (vec![false; count], Vec::new(), Vec::new());
    for root in roots {
        if !std::mem::replace(&mut is_seen[root], true) {
            stack.push((root, next(root).into_iter()));
        }
        while let Some((node, rest)) = stack.last_mut() {
            match rest.find(|&it| !std::mem::replace(&mut is_seen[it], true)) {
                Some(child) => stack.push((child, next(child).into_iter())),
                None => {
                    order.push(*node);
                    stack.pop();
                }
            }
        }
    }
    order
}
