//! Type inference on graphs.
//!
//! Each compound term gets a scope, and its type is a scheme: what is still bound at that scope
//! once the term is solved is general. Every use of a term takes an instance of its scheme, which
//! is what lets any subterm be polymorphic without an annotation. In a strict body, the scheme
//! of an [expansive](crate::expansive) term has no variables.

pub(crate) mod call;
mod data;
mod push;
pub(crate) mod trial;

use std::borrow::Cow;
use std::sync::OnceLock;

use retype_kernel::{
    Binders, Body, Builtin, Code, Constant, Diagnostic, Environment, Limit, Limits, Meta, Name,
    Span, Standalone, Symbol, Term, TermId, Type, TypeId, Types, grow,
};
use retype_mlf_graph::{
    Flag, Graph, Head, MlfType, NodeId, Reader, Scheme, Shape, Sharing, Source,
};

use retype_kernel::data::Form;
use rustc_hash::FxHashMap;

use self::push::Goal;
use self::trial::{Plan, Trial};
use crate::desugar::{Recursion, desugar};
use crate::expansive::Expansive;
use crate::explain::Reason;
use crate::{Mlf, MlfTerm, Variant};

/// How to infer.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Strategy {
    /// Whether the types of all subterms are kept, which [`Solution::requirement`] and
    /// elaboration need. It takes a copy where inference alone would not.
    pub keep_subterms: bool,
    /// Whether a `let` gives its variable a type with no flexible bound.
    pub flatten_lets: bool,
    /// Whether a recursive definition has one type in its own body, even with a signature.
    pub monomorphic_recursion: bool,
    /// Which parameters may be used at any types, whatever they are given.
    pub lenience: Lenience,
    /// Whether the term is a recursive group of items, whose unknowns are generalised in each.
    pub(crate) is_group: bool,
}

impl Strategy {
    /// The strategy that keeps the types of all subterms.
    pub fn keeping_subterms() -> Self {
        Self { keep_subterms: true, ..Self::default() }
    }
}

/// Unsound shortcuts, whose only use is to learn why a term is rejected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lenience {
    /// None.
    #[default]
    None,
    /// The parameter written here may be used at any types.
    Parameter(Span),
    /// All of them may. What fails even so has no derivation in iMLF.
    All,
}

/// Where inference generalises, for an elaboration that is to need little evidence.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Economy<'a> {
    pub(crate) scopes: Scopes,
    /// By their values, the `let`s that are given more than an ML type.
    pub(crate) lets: &'a FxHashMap<TermId, Bounds>,
}

/// What becomes of the flexible bounds of a `let`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bounds {
    /// Each variable is replaced by its bound, which gives a type of System F.
    Frozen,
    Kept,
}

/// Which compound terms have a scope, and so may be polymorphic. Keeping the types of subterms takes
/// a copy at each scope, which is quadratic in the number of a function's parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scopes {
    /// Only arguments, annotated terms and the values of `let`s. That is enough for ML.
    Few,
    /// All but a function that is the body of another.
    AllButCurried,
    All,
}

/// The solved graph of a definition, from which its type and its derivation can be read.
#[derive(Debug)]
pub struct Solution<'a, V: Variant> {
    /// The term without signatures, which the other fields speak of.
    pub(crate) body: Cow<'a, Body<Mlf<V>>>,
    pub(crate) tables: Tables,
    top: Scheme,
    /// The weak variables of earlier definitions that it has solved.
    solved: Vec<(Symbol, NodeId)>,
}

#[derive(Debug, Default)]
pub(crate) struct Tables {
    pub(crate) graph: Graph,
    /// By term: a function, application, pair, list or `if` has one, as has the value of a `let`.
    /// Empty unless the types of subterms are kept.
    pub(crate) schemes: Vec<Option<Scheme>>,
    /// By application: the type at which it takes its argument. By `match` or field: the type that it inspects.
    /// By expansive annotated term: the type that it must have.
    pub(crate) arguments: Vec<Option<NodeId>>,
    /// The scheme that generalises the unknowns of all annotations, and the term that it is around.
    pub(crate) unknowns: Option<(TermId, Scheme)>,
    /// By recursive group: the scheme of each definition.
    pub(crate) groups: FxHashMap<TermId, Vec<Scheme>>,
    /// By arm: each hidden type, which is a constructor that nothing else is.
    pub(crate) hidden: FxHashMap<TermId, Vec<(Name, NodeId)>>,
    pub(crate) expansive: Expansive,
}

impl<V: Variant> Solution<'_, V> {
    /// The principal type.
    pub fn ty(&self, sharing: Sharing) -> Standalone<MlfType> {
        Standalone::build(|types| {
            Reader::new(&self.tables.graph, sharing).generalize(types, self.top, 0)
        })
    }

    /// The principal type of each definition, if the term is a recursive group.
    pub(crate) fn group_types(&self, sharing: Sharing) -> Vec<Standalone<MlfType>> {
        let (mut reader, mut types) = (Reader::new(&self.tables.graph, sharing), Types::default());
        let schemes = self.tables.groups.get(&self.body.root()).into_iter().flatten();
        let roots: Vec<_> =
            schemes.map(|&scheme| reader.generalize(&mut types, scheme, 0)).collect();
        roots.into_iter().map(|root| types.export(root)).collect()
    }

    /// The weak variables of earlier definitions that it has solved, each with its type.
    pub(crate) fn solved(&self) -> Vec<(Symbol, Standalone<MlfType>)> {
        let (mut reader, mut types) =
            (Reader::new(&self.tables.graph, Sharing::Rigid), Types::default());
        let read = |&(symbol, node)| {
            let ty = reader.read(&mut types, node, 0);
            (symbol, types.export(ty))
        };
        self.solved.iter().map(read).collect()
    }

    /// The shape of the largest type that the term requires somewhere, and the place that does.
    pub fn requirement(&self) -> Option<(Shape, Span)> {
        let (shape, node) = self.tables.graph.largest_requirement()?;
        let origin = self.tables.graph.origin(node).term;
        Some((shape, origin.map_or(Span::ITEM_NAME, |term| self.body.terms().meta(term).detail)))
    }
}

/// Infers the type of `body`.
///
/// # Errors
/// If `body` is ill typed, or its types grow past the limit.
pub fn solve<'a, V: Variant>(
    body: &'a Body<Mlf<V>>,
    env: &dyn Environment<Mlf<V>>,
    strategy: Strategy,
    limits: Limits,
) -> Result<Solution<'a, V>, Diagnostic> {
    if body.terms().free(body.root()) != Binders::NONE {
        return Err(Diagnostic::new(Code::UnknownName, Span::ITEM, "a variable is out of scope"));
    }
    solve_desugared(Desugared::of(body, env, strategy), env, strategy, None, limits)
}

/// A term without signatures, and what inference needs to know of those that it had.
pub(crate) struct Desugared<'a, V: Variant> {
    pub(crate) body: Cow<'a, Body<Mlf<V>>>,
    /// Whether the whole definition had one.
    pub(crate) has_signature: bool,
    pub(crate) monomorphic: Vec<Meta>,
}

impl<'a, V: Variant> Desugared<'a, V> {
    #[inline(never)]
    pub(crate) fn of(
        body: &'a Body<Mlf<V>>,
        env: &dyn Environment<Mlf<V>>,
        strategy: Strategy,
    ) -> Self {
        let has_signature = matches!(body.terms()[body.root()], Term::Own(MlfTerm::Signature(_)));
        let recursion = if strategy.monomorphic_recursion {
            Recursion::Monomorphic
        } else {
            Recursion::Polymorphic
        };
        let (body, monomorphic) = match desugar(body, env, recursion) {
            Some((body, monomorphic)) => (Cow::Owned(body), monomorphic),
            None => (Cow::Borrowed(body), Vec::new()),
        };
        Self { body, has_signature, monomorphic }
    }
}

/// With an `economy`, a failure is not explained.
#[inline(never)]
pub(crate) fn solve_desugared<'a, V: Variant>(
    term: Desugared<'a, V>,
    env: &dyn Environment<Mlf<V>>,
    strategy: Strategy,
    economy: Option<Economy<'_>>,
    limits: Limits,
) -> Result<Solution<'a, V>, Diagnostic> {
    // Unifying in place would give up at the first quantifier or unknown of an annotation.
    let has_own_types = term.body.types().iter().any(|ty| matches!(ty, Type::Own(_)));
    let needs_only_type = !strategy.keep_subterms && economy.is_none();
    let mut is_in_place = needs_only_type && !has_own_types && !term.body.is_strict();
    let (mut tables, top) = loop {
        let mut cx = Inference::new(&term, env, strategy, limits);
        (cx.economy, cx.is_in_place) = (economy, is_in_place);
        match cx.whole() {
            Ok(top) => break (cx.tables, top),
            Err(error) if is_in_place && error.code != Code::Limit => is_in_place = false,
            Err(error) => return Err(error),
        }
    };
    let mut solved = Vec::new();
    if term.body.is_strict() {
        let members = tables.groups.get(&term.body.root()).filter(|_| strategy.is_group);
        let roots: Vec<_> = members.into_iter().flatten().chain([&top]).map(|it| it.root).collect();
        solved = tables.graph.close_weak(&roots);
    }
    Ok(Solution { body: term.body, tables, top, solved })
}

/// Unknowns are generalised before a signature is checked, so that a printed type can be one.
fn scope_of_unknowns<V: Variant>(body: &Body<Mlf<V>>, has_signature: bool) -> Option<TermId> {
    body.types().iter().find(|ty| matches!(ty, Type::Own(MlfType::Unknown(_))))?;
    let mut term = body.root();
    if !has_signature {
        return Some(term);
    }
    loop {
        match body.terms()[term] {
            Term::App(_, inner) | Term::Lam(_, inner) => term = inner,
            Term::Ascribe(value, _) => return Some(value),
            _ => return Some(term),
        }
    }
}

/// The type of `constant`, which is the same in both variants and is built once.
fn type_of_constant<V: Variant>(constant: Constant) -> &'static Standalone<MlfType> {
    static TYPES: [OnceLock<Standalone<MlfType>>; 256] = [const { OnceLock::new() }; 256];
    TYPES[constant as usize].get_or_init(|| Standalone::build(|types| constant.ty::<Mlf<V>>(types)))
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

pub(crate) struct Inference<'a, V: Variant> {
    pub(crate) body: &'a Body<Mlf<V>>,
    pub(crate) env: &'a dyn Environment<Mlf<V>>,
    pub(crate) limits: Limits,
    strategy: Strategy,
    economy: Option<Economy<'a>>,
    /// Whether this is the first attempt, which [unifies in place](Graph::unify_in_place). If it fails, its
    /// error means nothing, and inference starts again.
    is_in_place: bool,
    pub(crate) trial: Option<Box<Trial>>,
    pub(crate) tables: Tables,
    pub(crate) bindings: Vec<Binding>,
    /// The term whose scope binds the unknowns that all annotations share, until it is reached.
    unknowns_around: Option<TermId>,
    /// The functions to which no lenience applies, as no hint could help their parameters.
    monomorphic: &'a [Meta],
    /// How many hidden types have been opened.
    hidden_types: u32,
}

type Inferred<T> = Result<T, Diagnostic>;

impl<'a, V: Variant> Inference<'a, V> {
    pub(crate) fn new(
        Desugared { body, has_signature, monomorphic }: &'a Desugared<'_, V>,
        env: &'a dyn Environment<Mlf<V>>,
        strategy: Strategy,
        limits: Limits,
    ) -> Self {
        let kept = if strategy.keep_subterms { body.terms().node_count() } else { 0 };
        let (schemes, arguments) = (vec![None; kept], vec![None; kept]);
        let expansive = Expansive::of(body, env);
        // Those of an expansive term are not generalised, and stay at the root scope.
        let unknowns_around = scope_of_unknowns(body, *has_signature)
            .filter(|&term| !strategy.is_group && !expansive.contains(term));
        Self {
            body,
            env,
            limits,
            strategy,
            economy: None,
            is_in_place: false,
            trial: None,
            tables: Tables { schemes, arguments, expansive, ..Tables::default() },
            bindings: Vec::new(),
            unknowns_around,
            monomorphic,
            hidden_types: 0,
        }
    }

    /// The same inference, as a trial of `plan`.
    pub(crate) fn trying(self, plan: Plan) -> Self {
        Self { trial: Some(Box::new(Trial::new(plan))), ..self }
    }

    /// Infers the type of the whole term.
    pub(crate) fn whole(&mut self) -> Inferred<Scheme> {
        let (term, mut scope) = (self.body.root(), self.graph().root_scope());
        if self.body.is_strict() {
            // The root scope is for the weak variables, and is not generalised.
            self.graph().open_weak();
            if self.is_expansive(term) {
                let scheme = self.scheme(term, scope)?;
                return self.check_size(term).map(|()| scheme);
            }
            scope = self.graph().scope(scope);
        }
        Ok(Scheme { scope, root: self.instance(term, scope)? })
    }

    pub(crate) fn is_expansive(&self, term: TermId) -> bool {
        self.tables.expansive.contains(term)
    }

    /// How to bind the declared type that `term` gives. A flexible one would lose its polymorphism where
    /// `term` is expansive, so there it is rigid until an instance is taken.
    fn declared_flag(&self, term: TermId) -> Flag {
        if self.is_expansive(term) { Flag::Rigid } else { Flag::Flexible }
    }

    pub(crate) fn graph(&mut self) -> &mut Graph {
        &mut self.tables.graph
    }

    /// An instance of the type of `term`, flexible and bound at `scope` if it is at all general.
    fn instance(&mut self, term: TermId, scope: NodeId) -> Inferred<NodeId> {
        let node = grow(|| {
            if self.unknowns_around.take_if(|around| *around == term).is_some() {
                return self.with_unknowns(term, scope);
            }
            if self.enters_excused(term) {
                return self.excuse(term, scope);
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
                Term::Constant(constant) if constant.is_marker() => Err(self.malformed(term)),
                Term::Constant(constant) => Ok(self.build(
                    Source::of(type_of_constant::<V>(constant)),
                    scope,
                    Flag::Flexible,
                )),
                Term::Literal(ref literal) => Ok(self.builtin(literal.ty(), term, scope)),
                Term::Binary(op, left, right) => {
                    for operand in [left, right] {
                        let int = self.builtin(Builtin::Int, term, scope);
                        self.expect(operand, int, scope, Reason::Operand(term, op))?;
                    }
                    Ok(self.builtin(op.result(), term, scope))
                }
                Term::Let(value, body) => self.let_in(value, body, scope),
                Term::App(function, arg) if let Some(body) = self.as_let(function) => {
                    self.let_in(arg, body, scope)
                }
                _ => self.scheme(term, scope).map(|scheme| self.expand_once(scheme, scope)),
            }
        })?;
        self.check_size(term).map(|()| node)
    }

    #[inline]
    fn check_size(&self, term: TermId) -> Inferred<()> {
        match self.tables.graph.fits(self.limits) {
            true => Ok(()),
            false => Err(self.limits.error(Limit::TypeSize, self.body.terms().span(term))),
        }
    }

    /// The type of `term`, which is a part of a compound term at `scope`, but not an argument.
    fn part(&mut self, term: TermId, scope: NodeId) -> Inferred<NodeId> {
        if self.economy.is_none_or(|economy| economy.scopes != Scopes::Few) {
            return self.instance(term, scope);
        }
        grow(|| match self.body.terms()[term] {
            Term::Let(value, body) => {
                let scheme = self.let_value(value, scope)?;
                self.with_binding(Binding::Scheme(scheme), |cx| cx.part(body, scope))
            }
            Term::Ascribe(..) => self.instance(term, scope),
            _ if self.is_expansive(term) => self.instance(term, scope),
            _ => self.structure(term, scope),
        })
    }

    fn scheme(&mut self, term: TermId, parent: NodeId) -> Inferred<Scheme> {
        let scope = self.graph().scope(parent);
        let mut scheme = Scheme { scope, root: self.structure(term, scope)? };
        if self.is_expansive(term) {
            scheme = self.graph().ungeneralize(scheme);
        }
        if let Some(entry) = self.tables.schemes.get_mut(term.position()) {
            *entry = Some(scheme);
        }
        Ok(scheme)
    }

    /// The type of `term`, with all that is new in it bound at `scope`.
    fn structure(&mut self, term: TermId, scope: NodeId) -> Inferred<NodeId> {
        if self.enters_excused(term) {
            return self.excuse(term, scope);
        }
        Ok(match self.body.terms()[term] {
            Term::Lam(annotation, body) => self.function(term, annotation, body, scope)?,
            Term::App(..) if Form::is_at(self.body.terms(), term) => self.data(term, scope)?,
            Term::App(_, step) if self.pushes() && self.is_recursion(term) => {
                self.recursion(step, scope)?
            }
            Term::App(..) if self.is_call(term) => {
                self.call(term, None, scope)?.expect("without a goal, a call gives its type")
            }
            Term::App(function, arg) if self.as_let(function).is_none() => {
                self.application(term, function, arg, scope)?
            }
            Term::Pair(left, right) => {
                let parts = [self.part(left, scope)?, self.part(right, scope)?];
                self.add(Head::Pair, &parts, term, scope)
            }
            Term::If(test, yes, no) => {
                let bool = self.builtin(Builtin::Bool, term, scope);
                self.expect(test, bool, scope, Reason::Condition(term))?;
                let result = self.part(yes, scope)?;
                self.expect(no, result, scope, Reason::Branch(yes))?;
                result
            }
            Term::Own(MlfTerm::List(ref elements)) => {
                let element = self.add(Head::Bottom, &[], term, scope);
                for &next in elements {
                    self.expect(next, element, scope, Reason::Element(elements[0]))?;
                }
                self.add(Head::Con(Builtin::List.symbol()), &[element], term, scope)
            }
            Term::Ascribe(inner, ty) => {
                let flag = self.declared_flag(term);
                let (required, provided) = self.annotation_with(term, ty, [scope; 2], flag);
                self.expect(inner, required, scope, Reason::Annotation(term))?;
                if flag == Flag::Rigid {
                    self.keep_inspected(term, required);
                }
                provided
            }
            Term::Own(MlfTerm::Signature(_)) => unreachable!("signatures are removed first"),
            _ => self.instance(term, scope)?,
        })
    }

    /// The body of `function`, if applying it may count as a `let`: whatever type a hint could give
    /// its parameter, the argument's own is at least as good.
    fn as_let(&self, function: TermId) -> Option<TermId> {
        let Term::Lam(None, body) = self.body.terms()[function] else { return None };
        (self.strategy.lenience == Lenience::All).then_some(body)
    }

    fn let_in(&mut self, value: TermId, body: TermId, scope: NodeId) -> Inferred<NodeId> {
        let scheme = self.let_value(value, scope)?;
        self.with_binding(Binding::Scheme(scheme), |cx| cx.instance(body, scope))
    }

    fn let_value(&mut self, value: TermId, scope: NodeId) -> Inferred<Scheme> {
        let scheme = self.scheme(value, scope)?;
        self.restrict(value, scheme);
        Ok(scheme)
    }

    /// Takes from the `scheme` of a local definition the flexible bounds that it is not to have.
    fn restrict(&mut self, value: TermId, scheme: Scheme) {
        match self.economy.map(|economy| economy.lets.get(&value)) {
            None if !self.strategy.flatten_lets => {}
            _ if self.is_expansive(value) => {}
            Some(Some(Bounds::Kept)) => {}
            Some(Some(Bounds::Frozen)) => self.graph().freeze(scheme),
            None | Some(None) => self.graph().flatten(scheme),
        }
    }

    fn variable(&mut self, term: TermId, level: usize, scope: NodeId) -> NodeId {
        match &mut self.bindings[level] {
            Binding::Parameter { node, first_use, .. } => {
                first_use.get_or_insert(term);
                *node
            }
            Binding::Scheme(scheme) => self.tables.graph.expand(*scheme, scope),
        }
    }

    fn function(
        &mut self,
        term: TermId,
        annotation: Option<TypeId>,
        body: TermId,
        scope: NodeId,
    ) -> Inferred<NodeId> {
        let (param, binding) = self.parameter(term, annotation, None, scope);
        let is_curried = matches!(self.body.terms()[body], Term::Lam(..))
            && self.economy.is_some_and(|economy| economy.scopes == Scopes::AllButCurried);
        let result = self.with_binding(binding, |cx| match is_curried {
            true => grow(|| cx.structure(body, scope)),
            false => cx.part(body, scope),
        })?;
        Ok(self.add(Head::Arrow, &[param, result], term, scope))
    }

    /// The type that the function `term` takes, and what is known of its variable.
    fn parameter(
        &mut self,
        term: TermId,
        annotation: Option<TypeId>,
        expected: Option<NodeId>,
        scope: NodeId,
    ) -> (NodeId, Binding) {
        let meta = self.body.terms().meta(term);
        let is_lenient = [Lenience::All, Lenience::Parameter(meta.detail)]
            .contains(&self.strategy.lenience)
            && !self.monomorphic.contains(&meta);
        match annotation {
            // Each use gets the annotation with unknowns of its own, or else any type at all.
            _ if is_lenient => {
                let inner = self.graph().scope(scope);
                let [param, root] = [scope, inner].map(|at| match annotation {
                    Some(ty) => self.annotation(term, ty, at, at),
                    // No hint can make a recursive definition other than it declares.
                    None if let Some(value) = self.recursive_value(term) => {
                        [self.outline(value, at); 2].into()
                    }
                    None => [self.graph().variable(at); 2].into(),
                });
                (param.0, Binding::Scheme(Scheme { scope: inner, root: root.1 }))
            }
            None => {
                let node = expected.unwrap_or_else(|| self.add(Head::Bottom, &[], term, scope));
                (node, self.unannotated(term, node, scope))
            }
            // `fun (x : T) -> e` is `fun x -> let x = (x : T) in e`.
            Some(ty) => {
                let inner = self.graph().scope(scope);
                let (required, root) = self.annotation(term, ty, scope, inner);
                (required, Binding::Scheme(Scheme { scope: inner, root }))
            }
        }
    }

    /// The body of `term`, if that is the function that a `let rec` gives to `fix`.
    fn recursive_value(&self, term: TermId) -> Option<TermId> {
        // A parent follows its last child in the arena.
        let (parent, _) = self.body.terms().iter_from(term.position() + 1).next()?;
        self.body.terms()[term].subterms().next().filter(|_| self.is_recursion(parent))
    }

    /// The type of `value`, as far as its parameters and its result declare that.
    fn outline(&mut self, value: TermId, scope: NodeId) -> NodeId {
        match self.body.terms()[value] {
            Term::Lam(annotation, body) => {
                let param = match annotation {
                    Some(ty) => self.annotation(value, ty, scope, scope).0,
                    None => self.add(Head::Bottom, &[], value, scope),
                };
                let result = grow(|| self.outline(body, scope));
                self.add(Head::Arrow, &[param, result], value, scope)
            }
            Term::Ascribe(_, ty) => self.annotation(value, ty, scope, scope).1,
            _ => self.add(Head::Bottom, &[], value, scope),
        }
    }

    fn application(
        &mut self,
        term: TermId,
        function: TermId,
        arg: TermId,
        scope: NodeId,
    ) -> Inferred<NodeId> {
        let [param, result] = self.applied(term, function, scope)?;
        let reason = if self.is_recursion(term) {
            Reason::Recursion(function)
        } else {
            Reason::Argument { application: term, function }
        };
        self.expect(arg, param, scope, reason)?;
        if let Some(entry) = self.tables.arguments.get_mut(term.position()) {
            *entry = Some(param);
        }
        Ok(result)
    }

    /// The parameter and the result of `function`, which `term` applies.
    fn applied(&mut self, term: TermId, function: TermId, scope: NodeId) -> Inferred<[NodeId; 2]> {
        // `scope` is new, and no table keeps the type of the function, so its arrow can be used up.
        let found = if self.is_in_place { Some(self.instance(function, scope)?) } else { None };
        if let Some(parts) = found.and_then(|found| self.graph().take_arrow(found, scope)) {
            return Ok(parts);
        }
        let parts = [(); 2].map(|()| self.add(Head::Bottom, &[], term, scope));
        let arrow = self.add(Head::Arrow, &parts, term, scope);
        match found {
            Some(found) => self.agree(function, [arrow, found], Reason::Applied)?,
            None => self.expect(function, arrow, scope, Reason::Applied)?,
        }
        Ok(parts)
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
        self.annotation_with(term, ty, [scope, inner], Flag::Flexible)
    }

    /// The same, where the second graph is bound with `flag`.
    fn annotation_with(
        &mut self,
        term: TermId,
        ty: TypeId,
        [scope, inner]: [NodeId; 2],
        flag: Flag,
    ) -> (NodeId, NodeId) {
        let types = self.body.types();
        self.graph().term = Some(term);
        if self.strategy.lenience == Lenience::All {
            self.graph().start_unknowns(scope);
        }
        self.unshare(scope);
        let (ty, unknowns) = self.graph().open_annotation(types, ty, scope);
        let source = Source::local(types, ty).with_free(&unknowns);
        (self.build(source, scope, Flag::Rigid), self.build(source, inner, flag))
    }

    fn with_unknowns(&mut self, term: TermId, parent: NodeId) -> Inferred<NodeId> {
        let scope = self.graph().scope(parent);
        self.graph().start_unknowns(scope);
        let scheme = Scheme { scope, root: self.instance(term, scope)? };
        self.tables.unknowns = Some((term, scheme));
        Ok(self.expand_once(scheme, parent))
    }

    fn with_binding<R>(&mut self, binding: Binding, f: impl FnOnce(&mut Self) -> R) -> R {
        self.bindings.push(binding);
        let result = f(self);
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
        if self.pushes() {
            return self.check(term, Goal::new(expected, reason), scope);
        }
        let found = match reason {
            Reason::Applied
            | Reason::Branch(_)
            | Reason::Element(_)
            | Reason::Arm(_)
            | Reason::Member(_) => self.part(term, scope)?,
            _ => self.instance(term, scope)?,
        };
        self.agree(term, [expected, found], reason)
    }

    /// Unifies `found`, the type of `term`, with `expected`.
    fn agree(
        &mut self,
        term: TermId,
        [expected, found]: [NodeId; 2],
        reason: Reason,
    ) -> Inferred<()> {
        if self.trial.is_some() {
            self.meet(term, Goal::new(expected, reason), found);
            return Ok(());
        }
        if self.is_in_place {
            let is_done = self.graph().unify_in_place(expected, found);
            return is_done
                .then_some(())
                .ok_or_else(|| Diagnostic::new(Code::Mismatch, Span::ITEM, ""));
        }
        self.graph().unify(expected, found).map_err(|failure| match self.economy {
            Some(_) => {
                Diagnostic::new(Code::Mismatch, Span::ITEM_NAME, "this needs more polymorphism")
            }
            None => self.explain(term, [expected, found], failure, reason),
        })
    }

    /// Takes the only instance of a scheme. A derivation needs both, so then it is a copy.
    fn expand_once(&mut self, scheme: Scheme, scope: NodeId) -> NodeId {
        if !self.strategy.keep_subterms {
            self.graph().expand_in_place(scheme, scope)
        } else {
            self.graph().expand(scheme, scope)
        }
    }

    fn build(&mut self, source: Source<'_>, scope: NodeId, flag: Flag) -> NodeId {
        self.tables.graph.build(source.within(self.limits), scope, flag)
    }

    fn add(&mut self, head: Head, children: &[NodeId], term: TermId, scope: NodeId) -> NodeId {
        self.graph().term = Some(term);
        self.graph().add(head, children, scope)
    }

    fn builtin(&mut self, builtin: Builtin, term: TermId, scope: NodeId) -> NodeId {
        self.add(Head::Con(builtin.symbol()), &[], term, scope)
    }
}
