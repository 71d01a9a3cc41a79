//! Type inference on graphs.
//!
//! Each compound term gets a scope, and its type is a scheme: what is still bound at that scope
//! once the term is solved is general. Every use of a term takes an instance of its scheme, which
//! is what lets any subterm be polymorphic without an annotation.

use retype_kernel::{
    Binders, Body, Builtin, Code, Diagnostic, Environment, Limit, Limits, Span, Standalone, Term,
    TermId, Type, TypeId, Types, grow,
};
use retype_mlf_graph::{Flag, Graph, Head, MlfType, NodeId, Reader, Scheme, Sharing, Source};

use crate::explain::Reason;
use crate::{ETerm, Emlf};

/// The solved graph of a definition, from which its typing derivation can be read.
#[derive(Debug)]
pub struct Solution {
    graph: Graph,
    schemes: Vec<Option<Scheme>>,
    arguments: Vec<Option<NodeId>>,
    unknowns: Option<(TermId, Scheme)>,
}

impl Solution {
    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The scheme of `term`. A function, application, pair, list or `if` has one, and so has the
    /// value of a `let`.
    pub fn scheme(&self, term: TermId) -> Option<Scheme> {
        self.schemes[term.position()]
    }

    /// The type at which the application `term` takes its argument.
    pub fn argument(&self, term: TermId) -> Option<NodeId> {
        self.arguments[term.position()]
    }

    /// The scheme that generalises the unknowns shared by all annotations, if it is around `term`.
    pub fn unknowns_around(&self, term: TermId) -> Option<Scheme> {
        self.unknowns.filter(|&(around, _)| around == term).map(|(_, scheme)| scheme)
    }
}

/// Infers the type of every subterm of `body`.
///
/// # Errors
/// If `body` is ill typed, or its types grow past the limit.
pub fn solve(
    body: &Body<Emlf>,
    env: &dyn Environment<Emlf>,
    limits: Limits,
) -> Result<Solution, Diagnostic> {
    let count = body.terms().node_count();
    let mut cx = Inference::new(body, env, limits);
    (cx.solution.schemes, cx.solution.arguments) = (vec![None; count], vec![None; count]);
    cx.definition()?;
    Ok(cx.solution)
}

pub(crate) fn principal_type(
    body: &Body<Emlf>,
    env: &dyn Environment<Emlf>,
    limits: Limits,
) -> Result<Standalone<MlfType>, Diagnostic> {
    let mut cx = Inference::new(body, env, limits);
    let scheme = cx.definition()?;
    let mut reader = Reader::new(&cx.solution.graph, Sharing::Rigid);
    let ty = reader.generalize(scheme, 0);
    Ok(reader.types.export(ty))
}

/// What is known of a local variable.
#[derive(Clone, Copy)]
pub(crate) enum Binding {
    /// A parameter without an annotation has one type at all its uses.
    Parameter {
        node: NodeId,
        binder: TermId,
        first_use: Option<TermId>,
    },
    Scheme(Scheme),
}

pub(crate) struct Inference<'a> {
    pub(crate) body: &'a Body<Emlf>,
    env: &'a dyn Environment<Emlf>,
    limits: Limits,
    /// Its tables are empty when only the type is wanted.
    solution: Solution,
    pub(crate) bindings: Vec<Binding>,
    /// The term whose scope binds the unknowns that all annotations share.
    unknowns_around: Option<TermId>,
}

type Inferred<T> = Result<T, Diagnostic>;

impl<'a> Inference<'a> {
    fn new(body: &'a Body<Emlf>, env: &'a dyn Environment<Emlf>, limits: Limits) -> Self {
        let solution = Solution {
            graph: Graph::default(),
            schemes: Vec::new(),
            arguments: Vec::new(),
            unknowns: None,
        };
        Self { body, env, limits, solution, bindings: Vec::new(), unknowns_around: None }
    }

    pub(crate) fn graph(&mut self) -> &mut Graph {
        &mut self.solution.graph
    }

    fn definition(&mut self) -> Inferred<Scheme> {
        let (body, root) = (self.body, self.body.root());
        if body.terms().free(root) != Binders::NONE {
            return Err(Diagnostic::new(
                Code::UnknownName,
                Span::ITEM,
                "a variable is out of scope",
            ));
        }
        let has_unknowns = |types: &Types<MlfType>| {
            types.iter().any(|ty| matches!(ty, Type::Own(MlfType::Unknown(_))))
        };
        if has_unknowns(body.types()) {
            // They are generalised before a signature is checked, so a printed type can be one.
            self.unknowns_around = Some(match body.terms()[root] {
                Term::Ascribe(inner, ty) if !has_unknowns(body.types().export(ty).types()) => inner,
                _ => root,
            });
        }
        let scope = self.graph().root_scope();
        Ok(Scheme { scope, root: self.instance(root, scope)? })
    }

    /// An instance of the type of `term`, flexible and bound at `scope` if it is at all general.
    fn instance(&mut self, term: TermId, scope: NodeId) -> Inferred<NodeId> {
        let node = grow(|| {
            if self.unknowns_around.take_if(|around| *around == term).is_some() {
                return self.with_unknowns(term, scope);
            }
            self.graph().term = Some(term);
            match self.body.terms()[term] {
                Term::Var(index) => {
                    Ok(self.variable(term, index.level(self.bindings.len()).0 as usize, scope))
                }
                Term::Global(symbol) => Ok(match self.env.signature(symbol) {
                    Some(ty) => self.build(Source::of(ty), scope, Flag::Flexible),
                    // A rejected definition fits everywhere, so it causes no second error.
                    None => self.graph().variable(scope),
                }),
                Term::Constant(constant) => {
                    let ty = Standalone::build(|types| constant.ty::<Emlf>(types));
                    Ok(self.build(Source::of(&ty), scope, Flag::Flexible))
                }
                Term::Literal(ref literal) => Ok(self.builtin(literal.ty(), term, scope)),
                Term::Binary(op, left, right) => {
                    for operand in [left, right] {
                        let int = self.builtin(Builtin::Int, term, scope);
                        self.expect(operand, int, scope, Reason::Operand(term, op))?;
                    }
                    Ok(self.builtin(op.result(), term, scope))
                }
                Term::Let(value, body) => {
                    let scheme = self.scheme(value, scope)?;
                    self.with_binding(Binding::Scheme(scheme), body, scope)
                }
                _ => self.scheme(term, scope).map(|scheme| self.expand_once(scheme, scope)),
            }
        })?;
        if !self.solution.graph.fits(self.limits) {
            return Err(self.limits.error(Limit::TypeSize, self.body.terms().span(term)));
        }
        Ok(node)
    }

    fn scheme(&mut self, term: TermId, parent: NodeId) -> Inferred<Scheme> {
        let scope = self.graph().scope(parent);
        let root = match self.body.terms()[term] {
            Term::Lam(annotation, body) => self.function(term, annotation, body, scope)?,
            Term::App(function, arg) => self.application(term, function, arg, scope)?,
            Term::Pair(left, right) => {
                let parts = [self.instance(left, scope)?, self.instance(right, scope)?];
                self.add(Head::Pair, &parts, term, scope)
            }
            Term::If(test, yes, no) => {
                let bool = self.builtin(Builtin::Bool, term, scope);
                self.expect(test, bool, scope, Reason::Condition(term))?;
                let result = self.instance(yes, scope)?;
                self.expect(no, result, scope, Reason::Branch(yes))?;
                result
            }
            Term::Own(ETerm::List(ref elements)) => {
                let element = self.add(Head::Bottom, &[], term, scope);
                for &next in elements {
                    self.expect(next, element, scope, Reason::Element(elements[0]))?;
                }
                self.add(Head::Con(Builtin::List.symbol()), &[element], term, scope)
            }
            Term::Ascribe(inner, ty) => {
                let (required, provided) = self.annotation(term, ty, scope, scope);
                self.expect(inner, required, scope, Reason::Annotation(term))?;
                provided
            }
            _ => self.instance(term, scope)?,
        };
        let scheme = Scheme { scope, root };
        if let Some(entry) = self.solution.schemes.get_mut(term.position()) {
            *entry = Some(scheme);
        }
        Ok(scheme)
    }

    fn variable(&mut self, term: TermId, level: usize, scope: NodeId) -> NodeId {
        match &mut self.bindings[level] {
            Binding::Parameter { node, first_use, .. } => {
                first_use.get_or_insert(term);
                *node
            }
            Binding::Scheme(scheme) => self.solution.graph.expand(*scheme, scope),
        }
    }

    fn function(
        &mut self,
        term: TermId,
        annotation: Option<TypeId>,
        body: TermId,
        scope: NodeId,
    ) -> Inferred<NodeId> {
        let (param, binding) = match annotation {
            None => {
                let node = self.add(Head::Bottom, &[], term, scope);
                (node, Binding::Parameter { node, binder: term, first_use: None })
            }
            // `fun (x : T) -> e` is `fun x -> let x = (x : T) in e`.
            Some(ty) => {
                let inner = self.graph().scope(scope);
                let (required, root) = self.annotation(term, ty, scope, inner);
                (required, Binding::Scheme(Scheme { scope: inner, root }))
            }
        };
        let result = self.with_binding(binding, body, scope)?;
        Ok(self.add(Head::Arrow, &[param, result], term, scope))
    }

    fn application(
        &mut self,
        term: TermId,
        function: TermId,
        arg: TermId,
        scope: NodeId,
    ) -> Inferred<NodeId> {
        let [param, result] = [(); 2].map(|()| self.add(Head::Bottom, &[], term, scope));
        let arrow = self.add(Head::Arrow, &[param, result], term, scope);
        self.expect(function, arrow, scope, Reason::Applied)?;
        let reason = if self.is_recursion(term) {
            Reason::Recursion(function)
        } else {
            Reason::Argument { application: term, function }
        };
        self.expect(arg, param, scope, reason)?;
        if let Some(entry) = self.solution.arguments.get_mut(term.position()) {
            *entry = Some(param);
        }
        Ok(result)
    }

    /// The two graphs of an annotation, which share its unknowns: a rigid one at `scope` that the
    /// term must have, and a flexible one at `inner` that its users get.
    fn annotation(
        &mut self,
        term: TermId,
        ty: TypeId,
        scope: NodeId,
        inner: NodeId,
    ) -> (NodeId, NodeId) {
        let types = self.body.types();
        self.graph().term = Some(term);
        let (ty, unknowns) = self.graph().open_annotation(types, ty, scope);
        let source = Source::local(types, ty).with_free(&unknowns);
        (self.build(source, scope, Flag::Rigid), self.build(source, inner, Flag::Flexible))
    }

    fn with_unknowns(&mut self, term: TermId, parent: NodeId) -> Inferred<NodeId> {
        let scope = self.graph().scope(parent);
        self.graph().unknowns_scope = scope;
        let scheme = Scheme { scope, root: self.instance(term, scope)? };
        self.solution.unknowns = Some((term, scheme));
        Ok(self.expand_once(scheme, parent))
    }

    fn with_binding(&mut self, binding: Binding, body: TermId, scope: NodeId) -> Inferred<NodeId> {
        self.bindings.push(binding);
        let result = self.instance(body, scope);
        self.bindings.pop();
        result
    }

    /// Unifies an instance of the type of `term` with `expected`.
    fn expect(
        &mut self,
        term: TermId,
        expected: NodeId,
        scope: NodeId,
        reason: Reason,
    ) -> Inferred<()> {
        let found = self.instance(term, scope)?;
        self.graph()
            .unify(expected, found)
            .map_err(|failure| self.explain(term, [expected, found], failure, reason))
    }

    /// Takes the only instance of a scheme. A derivation needs both, so then it is a copy.
    fn expand_once(&mut self, scheme: Scheme, scope: NodeId) -> NodeId {
        if self.solution.schemes.is_empty() {
            self.graph().expand_in_place(scheme, scope)
        } else {
            self.graph().expand(scheme, scope)
        }
    }

    fn build(&mut self, source: Source<'_>, scope: NodeId, flag: Flag) -> NodeId {
        self.solution.graph.build(source.within(self.limits), scope, flag)
    }

    fn add(&mut self, head: Head, children: &[NodeId], term: TermId, scope: NodeId) -> NodeId {
        self.graph().term = Some(term);
        self.graph().add(head, children, scope)
    }

    fn builtin(&mut self, builtin: Builtin, term: TermId, scope: NodeId) -> NodeId {
        self.add(Head::Con(builtin.symbol()), &[], term, scope)
    }
}
