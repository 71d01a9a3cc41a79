//! Finding the annotation that a parameter lacks. One is proposed only once a trial has accepted it.

use retype_kernel::print::type_in_message;
use retype_kernel::{
    Code, Diagnostic, Label, Name, Repair, Standalone, Term, TermId, Type, TypeId, Types,
};
use retype_mlf_graph::{Flag, Graph, Head, MlfType, NodeId};

use super::{Case, Diagnosis, Fault};
use crate::explain::Reason;
use crate::infer::Inference;
use crate::infer::trial::{Mend, Plan};
use crate::{Lenience, Mlf, Variant};

/// A larger annotation is no help.
const MOST_NODES: usize = 60;

type Written = Standalone<MlfType>;

impl<'a, V: Variant> Diagnosis<'a, V> {
    /// The fault of `case`, if that is a parameter or a recursive definition with too few types.
    pub(super) fn missing_annotation(&mut self, case: &Case) -> Option<Fault> {
        (self.strategy.lenience == Lenience::None && self.budget > 0).then_some(())?;
        let body = &self.term.body;
        let callee = match case.reason {
            Reason::Argument { function, .. } => Some(function),
            _ => None,
        };
        let parameter = |term| {
            let binder = self.binders.of_head(body, term)?;
            matches!(body.terms()[binder], Term::Lam(None, _)).then_some(binder)
        };
        let binders: Vec<_> = callee.into_iter().chain([case.site]).filter_map(parameter).collect();
        let around = case.report.calls.iter().find_map(|&call| Some((call, parameter(call)?)));
        (binders.iter().find_map(|&binder| self.annotated(case, binder, binder == binders[0])))
            .or_else(|| around.and_then(|(call, binder)| self.annotated_around(case, call, binder)))
    }

    /// In `(n not true, n (fun x -> x + 1) 0)` the conflict is at `x`, deep inside an argument of the second
    /// `call`. That is put down to the parameter only if an annotation is found that mends it.
    fn annotated_around(&mut self, case: &Case, call: TermId, binder: TermId) -> Option<Fault> {
        let uses = self.binders.uses(&self.term.body, binder);
        (uses.len() > 1 && !self.binders.recursive.contains_key(&binder)).then_some(())?;
        let (mends, mut cx) = self.excusing(uses)?;
        let trial = cx.trial.as_ref()?;
        let (least, watches) = (trial.conflicts.len(), trial.watches.clone());
        (cx.graph().head(watches.first()?.own) == Head::Bottom).then_some(())?;
        let needed: Vec<_> = watches.iter().map(|it| it.needed).collect();
        let ty = (Generalizer::run(cx.graph(), &needed, self.unused_names()).into_iter())
            .find(|ty| self.is_mended_by(case, (binder, ty), least))?;
        let meta = self.terms().meta(binder);
        let title = format!("`{}` is used at two types, so it needs an annotation", meta.name?);
        let error = Diagnostic::new(Code::NeedsAnnotation, self.terms().span(call), title)
            .with_label("used at another type here")
            .with_secondary(Label::new(meta.detail, "no annotation"));
        Some(Fault { error: self.proposing(error, binder, Some(&ty))?, mends })
    }

    /// A trial in which `uses` fit anywhere, and which notes the types that they would need.
    fn excusing(&mut self, uses: Vec<TermId>) -> Option<(Vec<Mend>, Inference<'a, V>)> {
        let mends: Vec<_> = uses.iter().map(|&it| Mend::Excuse(it)).collect();
        let mut plan = self.plan.clone().with(&mends);
        plan.watched.extend(uses);
        Some((mends, self.trial(plan)?))
    }

    /// Whether annotating `binder` with `ty` removes the conflict of `case`, and leaves at most `most`.
    fn is_mended_by(&mut self, case: &Case, (binder, ty): (TermId, &Written), most: usize) -> bool {
        let plan = Plan { annotated: Some((binder, ty.clone())), ..self.plan.clone() };
        self.left_in(plan, case).is_some_and(|left| left <= most)
    }

    fn annotated(&mut self, case: &Case, binder: TermId, is_callee: bool) -> Option<Fault> {
        let uses = self.binders.uses(&self.term.body, binder);
        let (mends, mut cx) = self.excusing(uses)?;
        let trial = cx.trial.as_ref()?;
        let (least, watches) = (trial.conflicts.len(), trial.watches.clone());
        let own = watches.first()?.own;
        let as_parameter = case.report.as_parameter.clone().filter(|_| is_callee);
        let works = |this: &mut Self, ty: &Written| this.is_mended_by(case, (binder, ty), least);

        if self.binders.recursive.contains_key(&binder) {
            let is_infinite = case.report.error.code == Code::InfiniteType;
            let error = if is_infinite { case.report.error.clone() } else { as_parameter? };
            let (ty, text) = cx.signature_of(own);
            works(self, &ty).then_some(())?;
            let name = self.terms().meta(binder).name?;
            let error = error
                .with_note(format!(
                    "without a signature, `{name}` has one type in its own definition"
                ))
                .with_help(format!("give it a signature: `let rec {name} : {text} = fun …`"));
            return Some(Fault { error, mends });
        }

        let is_unknown = cx.graph().head(own) == Head::Bottom;
        let mut candidates = Vec::new();
        if !is_unknown && cx.graph().is_polymorphic(own) {
            let is_required = cx.graph().flag(own) == Flag::Rigid;
            candidates
                .extend((is_required || as_parameter.is_some()).then(|| cx.annotation_of(own)));
        } else if is_unknown && as_parameter.is_some() {
            let needed: Vec<_> = watches.iter().map(|it| it.needed).collect();
            candidates.extend(Generalizer::run(cx.graph(), &needed, self.unused_names()));
            candidates.push(identity());
        }
        let found = candidates.into_iter().find(|ty| works(self, ty));
        // Where the context gives the parameter an ordinary type, the use is what is wrong.
        (found.is_some() || is_unknown).then_some(())?;
        let error = match (as_parameter, &found) {
            (Some(error), _) if error.secondary.len() > 1 || found.is_none() => error,
            (_, found) => found.as_ref().and(self.used_polymorphically(case, binder))?,
        };
        Some(Fault { error: self.proposing(error, binder, found.as_ref())?, mends })
    }

    fn used_polymorphically(&self, case: &Case, binder: TermId) -> Option<Diagnostic> {
        let meta = self.terms().meta(binder);
        let title = format!("`{}` is used polymorphically, so it needs an annotation", meta.name?);
        let error = Diagnostic::new(Code::NeedsAnnotation, self.terms().span(case.site), title)
            .with_label("used at an instance of its type here")
            .with_secondary(Label::new(meta.detail, "no annotation"));
        Some(
            error.with_note("without an annotation, a polymorphic parameter can only be passed on"),
        )
    }

    fn proposing(
        &self,
        error: Diagnostic,
        binder: TermId,
        ty: Option<&Written>,
    ) -> Option<Diagnostic> {
        let meta = self.terms().meta(binder);
        let name = meta.name?;
        let Some(ty) = ty else {
            let help = format!(
                "give it a type that all its uses are instances of: `({name} : forall a. …)`"
            );
            return Some(error.with_help(help));
        };
        let text = type_in_message::<Mlf<V>>(ty.types(), ty.root(), &[]);
        let is_whole =
            ty.types().tree_size(ty.root()) as usize <= MOST_NODES && !text.contains('\'');
        let repair = Repair::surround("(", meta.detail, format!(" : {text})"));
        let repair = (is_whole && meta.detail.first == meta.detail.last).then_some(repair);
        Some(error.with_fix(format!("annotate it: `({name} : {text})`"), repair))
    }

    /// Names for type variables that mean nothing yet in this definition.
    fn unused_names(&self) -> impl Iterator<Item = Name> + use<V> {
        let taken: Vec<_> = self.unknowns().chain(self.term.body.types().binder_names()).collect();
        (0..).map(Name::letter).filter(move |name| !taken.contains(name))
    }
}

impl<V: Variant> Inference<'_, V> {
    /// The type of `node`, whose free variables are unknowns.
    fn annotation_of(&mut self, node: NodeId) -> Written {
        let (mut types, [ty], scope) = self.written([node], &[]);
        let unknown =
            |name: &Option<Name>| types.add_own(MlfType::Unknown(name.unwrap_or(Name::letter(0))));
        let unknowns: Vec<_> = scope.iter().map(unknown).collect();
        let ty = types.instantiate(ty, &unknowns);
        types.export(ty)
    }

    /// The type of `node` with all its variables quantified, and the text of that as a signature.
    fn signature_of(&mut self, node: NodeId) -> (Written, String) {
        let (mut types, [ty], scope) = self.written([node], &[]);
        let text = type_in_message::<Mlf<V>>(&types, ty, &scope);
        let ty = scope.iter().rfold(ty, |body, &name| MlfType::unbounded(&mut types, name, body));
        (types.export(ty), text)
    }
}

/// `forall a. a -> a`
fn identity() -> Written {
    Standalone::build(|types| {
        let variable = types.var(0);
        let body = types.arrow(variable, variable);
        MlfType::unbounded(types, Some(Name::letter(0)), body)
    })
}

/// Finds a type that several are instances of. It keeps what they agree on, and has a variable for
/// each way in which they differ: `Int -> List Int` and `Bool -> List Bool` give `forall a. a -> List a`.
struct Generalizer<'a, N> {
    graph: &'a Graph,
    types: Types<MlfType>,
    names: N,
    /// Each quantified variable, with what it stands for in each of the types.
    variables: Vec<(Name, Vec<Option<NodeId>>)>,
    unknowns: Vec<(NodeId, Name)>,
    fuel: usize,
}

impl<'a, N: Iterator<Item = Name>> Generalizer<'a, N> {
    fn run(graph: &'a Graph, nodes: &[NodeId], names: N) -> Option<Written> {
        let (types, variables, unknowns) = Default::default();
        let mut this = Self { graph, types, names, variables, unknowns, fuel: MOST_NODES };
        let body = this.common(nodes.iter().map(|&node| Some(graph.find(node))).collect())?;
        let last = (this.variables.len() as u32).checked_sub(1)?;
        let mut ty =
            this.types.map_free(body, 0, |types, index, under| types.var(last - index + under));
        for &(name, _) in this.variables.iter().rev() {
            ty = MlfType::unbounded(&mut this.types, Some(name), ty);
        }
        Some(this.types.export(ty))
    }

    /// The type for `column`, which has a part of each type, or `None` where that type leaves it open.
    fn common(&mut self, column: Vec<Option<NodeId>>) -> Option<TypeId> {
        self.fuel = self.fuel.checked_sub(1)?;
        let graph = self.graph;
        let head_of =
            |node: &Option<NodeId>| node.map(|it| graph.head(it)).filter(|&it| it != Head::Bottom);
        let heads: Vec<_> = column.iter().filter_map(head_of).collect();
        let is_known = heads.len() == column.len() && heads.iter().all(|&it| it == heads[0]);
        let fits = |other: &[Option<NodeId>]| {
            column
                .iter()
                .zip(other)
                .all(|(ours, theirs)| head_of(ours).is_none_or(|it| Some(it) == head_of(theirs)))
        };
        if let Some(position) = self.variables.iter().position(|it| !is_known && fits(&it.1)) {
            return Some(self.types.var(position as u32));
        }
        let mut present = column.iter().flatten();
        let first = *present.next()?;
        if heads.is_empty() && present.all(|&it| it == first) {
            return self.unknown(first);
        }
        let Some(&head) = heads.first().filter(|&&head| heads.iter().all(|&it| it == head)) else {
            self.variables.push((self.names.next()?, column));
            return Some(self.types.var(self.variables.len() as u32 - 1));
        };
        let arity = column.iter().flatten().map(|&node| graph.children(node).count()).max()?;
        let child = |n| column.iter().map(|&node| graph.children(node?).nth(n)).collect();
        let parts: Vec<_> = (0..arity).map(|n| self.common(child(n))).collect::<Option<_>>()?;
        Some(self.types.add(match head {
            Head::Arrow => Type::Arrow(parts[0], parts[1]),
            Head::Pair => Type::Pair(parts[0], parts[1]),
            Head::Con(symbol) => Type::Con(symbol, parts.into_iter().collect()),
            _ => return None,
        }))
    }

    fn unknown(&mut self, node: NodeId) -> Option<TypeId> {
        let name = match self.unknowns.iter().find(|it| it.0 == node) {
            Some(&(_, name)) => name,
            None => self.names.next()?,
        };
        self.unknowns.push((node, name));
        Some(self.types.add_own(MlfType::Unknown(name)))
    }
}
