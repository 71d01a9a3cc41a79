//! The most general unifier of two types under a prefix.

use retype_kernel::print::{Style, open_type};
use retype_kernel::{Diagnostic, Index, Limit, Name, Span, Symbol, Type, TypeId, Types};
use retype_mlf_graph::{
    Failure, Flag, Graph, Head, MlfType, NodeId, Reader, Scheme, Sharing, Source,
};

use super::{Answer, Binding, Question, split};
use crate::Derivation;

impl Question {
    /// Unifies the two types in eMLF.
    ///
    /// If they unify, the explanation is their most general common instance. A line follows for
    /// each variable that it is under, and for each of the prefix that has become something else.
    ///
    /// # Errors
    /// If a limit is passed.
    pub fn unify(&self, style: Style) -> Result<Answer, Diagnostic> {
        let mut graph = Graph::default();
        let scope = graph.root_scope();
        let mut nodes: Vec<NodeId> = Vec::new();
        let wanted = self.prefix.iter().map(|binding| (binding.bound, binding.flag));
        for (ty, flag) in wanted.chain(self.ends.map(|ty| (ty, Flag::Flexible))) {
            let free = &nodes[..nodes.len().min(self.prefix.len())];
            let node = graph.build(
                Source::local(&self.types, ty).with_free(free).within(style.limits),
                scope,
                flag,
            );
            if let Some(name) = self.prefix.get(nodes.len()).and_then(|binding| binding.name)
                && !nodes.contains(&node)
            {
                graph.set_name(node, name);
            }
            nodes.push(node);
        }
        if !graph.fits(style.limits) {
            return Err(style.limits.error(Limit::TypeSize, Span::ITEM));
        }
        let (second, first) = (nodes.remove(nodes.len() - 1), nodes[nodes.len() - 1]);
        if let Err(failure) = graph.unify(first, second) {
            return Ok(Answer { holds: false, explanation: describe(&graph, failure) });
        }

        // Read as one tuple, the prefix's variables and the result share their quantifiers.
        let tuple = Head::Con(Symbol::prelude("tuple"));
        let root = graph.add(tuple, &nodes, scope);
        let mut types = Types::default();
        let packed =
            Reader::new(&graph, Sharing::Rigid).generalize(&mut types, Scheme { scope, root }, 0);
        let explanation = self
            .show_unifier(&mut types, packed, style)
            .ok_or_else(|| style.limits.error(Limit::Output, Span::ITEM))?;
        Ok(Answer { holds: true, explanation })
    }

    fn show_unifier(
        &self,
        types: &mut Types<MlfType>,
        mut ty: TypeId,
        style: Style,
    ) -> Option<String> {
        let mut bindings: Vec<Binding> = Vec::new();
        while let Some((binding, body)) = split(types, ty) {
            bindings.push(binding);
            ty = body;
        }
        let mut values: Vec<TypeId> =
            types[ty].split().1.into_iter().map(|(value, _)| value).collect();
        let mut result = values.pop()?;
        // The variables that the prefix does not mention come last, and belong to the result.
        while let Some(outer) = values.iter().map(|&value| types.unshift(value, 1)).collect()
            && let Some(Binding { name, flag, bound }) = bindings.pop()
        {
            values = outer;
            result = match types[result] {
                Type::Var(Index(0)) => bound,
                _ => types.binder(MlfType::Forall(flag, bound, result), name),
            };
        }

        let asked: Vec<Option<Name>> = self.prefix.iter().map(|binding| binding.name).collect();
        let mut taken: Vec<Name> =
            asked.iter().flatten().copied().chain(types.binder_names()).collect();
        let mut names = Vec::new();
        for index in (0..bindings.len() as u32).rev() {
            let own = values.iter().position(|&value| types[value] == Type::Var(Index(index)));
            let name = own
                .and_then(|position| asked[position])
                .or_else(|| (0..).map(Name::letter).find(|letter| !taken.contains(letter)));
            taken.extend(name);
            names.push(name);
        }

        let show = |ty, depth: usize| open_type::<Derivation>(types, ty, &names[..depth], style);
        let mut lines = vec![show(result, names.len())?];
        for (depth, binding) in bindings.iter().enumerate() {
            let sign = match binding.flag {
                Flag::Rigid => "=",
                Flag::Flexible if style.unicode => "≥",
                Flag::Flexible => ">=",
            };
            lines.push(format!("  {} {sign} {}", names[depth]?, show(binding.bound, depth)?));
        }
        for (name, value) in asked.into_iter().zip(values).filter(|(name, _)| !names.contains(name))
        {
            lines.push(format!("  {} = {}", name?, show(value, names.len())?));
        }
        Some(lines.join("\n"))
    }
}

fn describe(graph: &Graph, failure: Failure) -> String {
    let name = |node| {
        graph.origin(node).name.map_or_else(|| "`bot`".to_owned(), |name| format!("`{name}`"))
    };
    let head = |node| graph.head(node).describe();
    match failure {
        Failure::Clash(first, second) => {
            format!("one has {} where the other has {}", head(first), head(second))
        }
        Failure::Instantiated(variable, structure) => format!(
            "{} is under a rigid bound, but would have to be {}",
            name(variable),
            head(structure)
        ),
        Failure::Escapes(variable) => format!(
            "{} is under a rigid bound, but would have to be bound further out",
            name(variable)
        ),
        Failure::Weakened(variable) => format!(
            "{} is under a rigid bound, but would have to become rigid itself",
            name(variable)
        ),
        Failure::Merged(first, second) => format!(
            "{} and {} are under a rigid bound, but would have to be the same",
            name(first),
            name(second)
        ),
        _ => "a type would have to contain itself".to_owned(),
    }
}
