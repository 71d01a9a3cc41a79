//! The two ways to unify, compared on random types.

use fastrand::Rng;
use retype_kernel::{Standalone, Type, TypeId, Types};

use crate::{Flag, Graph, Head, MlfType, NodeId, Reader, Scheme, Sharing, Source};

/// How many scopes are nested. Each has two free variables.
const SCOPES: usize = 3;

/// A type with flexible quantifiers, under so many `variables`.
fn scheme(rng: &mut Rng, types: &mut Types<MlfType>, variables: u32, depth: u32) -> TypeId {
    if depth == 0 || rng.u32(0..3) == 0 {
        return monotype(rng, types, variables, 2);
    }
    let bound = match rng.bool() {
        true => types.add_own(MlfType::Bottom),
        false => scheme(rng, types, variables, depth - 1),
    };
    let body = scheme(rng, types, variables + 1, depth - 1);
    types.add_own(MlfType::Forall(Flag::Flexible, bound, body))
}

fn monotype(rng: &mut Rng, types: &mut Types<MlfType>, variables: u32, depth: u32) -> TypeId {
    if depth == 0 || depth == 1 && rng.u32(0..4) > 0 {
        // The nearest variables are the likeliest, so that most quantifiers are used.
        return types.var(rng.u32(0..variables).min(rng.u32(0..variables)).min(rng.u32(0..5)));
    }
    let [left, right] = [(); 2].map(|()| monotype(rng, types, variables, depth - 1));
    types.add(if rng.u32(0..30) == 0 { Type::Pair(left, right) } else { Type::Arrow(left, right) })
}

fn is_shallow(graph: &Graph, node: NodeId, levels: usize) -> bool {
    levels > 0 && graph.children(node).all(|child| is_shallow(graph, child, levels - 1))
}

/// Three random types at the innermost scope are made one. The result is generalised at each scope in
/// turn, so it shows where every variable is bound.
fn unified(
    seed: u64,
    unify: fn(&mut Graph, NodeId, NodeId) -> bool,
) -> Option<Standalone<MlfType>> {
    let (mut rng, mut graph) = (Rng::with_seed(seed), Graph::default());
    let (mut scopes, mut free) = (vec![graph.root_scope()], Vec::new());
    for level in 0..SCOPES {
        scopes.push(graph.scope(scopes[level]));
        free.extend([(); 2].map(|()| graph.variable(scopes[level + 1])));
    }
    let [a, b, c] = [(); 3].map(|()| {
        let ty = Standalone::build(|types| scheme(&mut rng, types, free.len() as u32, 4));
        graph.build(Source::of(&ty).with_free(&free), scopes[SCOPES], Flag::Flexible)
    });
    (unify(&mut graph, a, b) && (seed.is_multiple_of(2) || unify(&mut graph, c, a)))
        .then_some(())?;
    assert!(is_shallow(&graph, a, 100), "seed {seed} gives a cycle");
    let mut root = a;
    for level in (0..SCOPES).rev() {
        let scope = scopes[level + 1];
        for &variable in &free[2 * level..][..2] {
            root = graph.add(Head::Pair, &[variable, root], scope);
        }
        root = graph.expand(Scheme { scope, root }, scopes[level]);
    }
    let scheme = Scheme { scope: scopes[0], root };
    Some(Standalone::build(|types| {
        Reader::new(&graph, Sharing::Rigid).generalize(types, scheme, 0)
    }))
}

#[test]
fn unifying_in_place_gives_the_same_type_or_fails_alike() {
    let factor: u64 = std::env::var("RETYPE_CASES").map_or(1, |it| it.parse().unwrap());
    let (cases, mut solved) = (4000 * factor, 0);
    for seed in 0..cases {
        let expected = unified(seed, |graph, a, b| graph.unify(a, b).is_ok());
        assert_eq!(unified(seed, Graph::unify_in_place), expected, "seed {seed}");
        solved += u64::from(expected.is_some());
    }
    assert!((cases / 10..cases * 9 / 10).contains(&solved), "{solved} of {cases} were solved");
}

#[test]
fn unifying_in_place_gives_up_on_required_polymorphism() {
    let identity = Standalone::build(|types| {
        let a = types.var(0);
        let body = types.arrow(a, a);
        MlfType::unbounded(types, None, body)
    });
    for (flag, is_done) in [(Flag::Flexible, true), (Flag::Rigid, false)] {
        let mut graph = Graph::default();
        let scope = graph.root_scope();
        let (ty, variable) =
            (graph.build(Source::of(&identity), scope, flag), graph.variable(scope));
        assert_eq!(graph.unify_in_place(ty, variable), is_done);
    }
}

#[test]
fn the_occurs_check_follows_a_variable_that_both_types_share() {
    let pair = |second: u32| {
        Standalone::build(|types| {
            let (first, second) = (types.var(0), types.var(second));
            let body = types.add(Type::Pair(first, second));
            MlfType::unbounded(types, None, body)
        })
    };
    let mut graph = Graph::default();
    let outer = graph.root_scope();
    let (inner, v) = (graph.scope(outer), graph.variable(outer));
    // `forall a. a * v` meets `T = forall b. b * b`, where `v` is `T -> T`.
    let first = graph.build(Source::of(&pair(1)).with_free(&[v]), inner, Flag::Flexible);
    let second = graph.build(Source::of(&pair(0)), outer, Flag::Flexible);
    let function = graph.add(Head::Arrow, &[second, second], outer);
    assert!(graph.unify_in_place(v, function));
    assert!(!graph.unify_in_place(first, second));
}
