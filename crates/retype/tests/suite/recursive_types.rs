//! The proof search of F_cc against Amadio and Cardelli's order on first-order recursive types.

use std::collections::BTreeSet;

use retype::Code;

use crate::Program;
use crate::generate::{Dice, for_all};

/// A node of a regular tree, with its children as positions. A cycle stands for μ.
#[derive(Clone, Copy)]
enum Node {
    Leaf(&'static str),
    Arrow(usize, usize),
    Pair(usize, usize),
}

/// Adds a type to `nodes`, and gives its root and its text. Every inner node binds a variable.
fn grow(
    dice: &mut Dice<'_>,
    nodes: &mut Vec<Node>,
    above: &[usize],
    fuel: usize,
) -> (usize, String) {
    let root = nodes.len();
    let choice = dice.below(if fuel == 0 { 5 } else { 15 });
    if choice < 2 && !above.is_empty() {
        let binder = dice.pick(above);
        return (binder, format!("r{binder}"));
    }
    let leaf = ["Int", "Top", "Int", "Top", "bot"][choice % 5];
    nodes.push(Node::Leaf(leaf));
    if choice < 5 {
        return (root, leaf.to_owned());
    }
    let above = [above, &[root]].concat();
    let [left, right] = [(); 2].map(|()| grow(dice, nodes, &above, fuel - 1));
    let (node, operator) = match choice < 12 {
        true => (Node::Arrow(left.0, right.0), "->"),
        false => (Node::Pair(left.0, right.0), "*"),
    };
    nodes[root] = node;
    (root, format!("(mu r{root}. {} {operator} {})", left.1, right.1))
}

/// Whether no path of the two trees ends in a clash.
fn is_below(nodes: &[Node], goal: (usize, usize), seen: &mut BTreeSet<(usize, usize)>) -> bool {
    !seen.insert(goal)
        || match (nodes[goal.0], nodes[goal.1]) {
            (Node::Leaf("bot"), _) | (_, Node::Leaf("Top")) => true,
            (Node::Leaf(left), Node::Leaf(right)) => left == right,
            (Node::Arrow(a, b), Node::Arrow(c, d)) => {
                is_below(nodes, (c, a), seen) && is_below(nodes, (b, d), seen)
            }
            (Node::Pair(a, b), Node::Pair(c, d)) => {
                is_below(nodes, (a, c), seen) && is_below(nodes, (b, d), seen)
            }
            _ => false,
        }
}

#[test]
fn the_search_decides_subtyping() {
    for_all(1500, &[&["refuted", "proved", "proved by coinduction"]], |dice| {
        let mut nodes = Vec::new();
        let [from, to] = [2, 3].map(|fuel| grow(dice, &mut nodes, &[], fuel));
        let text = format!("let it = prove {} |> {} by _", from.1, to.1);
        let program = Program::new("fcc", &text);
        let holds = is_below(&nodes, (from.0, to.0), &mut BTreeSet::new());
        let expected = if holds { vec![] } else { vec![Code::NoProof] };
        assert_eq!(program.codes(), expected, "{text}");
        if !holds {
            assert!(program.errors().contains("is refuted"));
            return dice.reach("refuted");
        }
        let typed = retype_fcc::Module::new(&text);
        let is_coinductive = retype_db::show(typed.term("it").unwrap()).contains("fix ");
        dice.reach(if is_coinductive { "proved by coinduction" } else { "proved" });
    });
}
