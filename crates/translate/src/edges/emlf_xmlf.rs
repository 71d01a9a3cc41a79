//! eMLF into xMLF: elaboration from the solved graph.
//!
//! Each subterm is elaborated *at* the type that its context needs, which is an instance of its
//! own scheme. Matching the two says what the scheme's variables stand for there, so no `Λ` is
//! made only to be instantiated at once, and the result has no ι-redex to tidy away. A variable
//! that the scheme's type does not mention can be anything, and is taken to be its bound.

mod instantiate;

use retype_emlf::{ETerm, Emlf, Solution};
use retype_kernel::translate::{self, Images, TypeMap};
use retype_kernel::{
    Body, Builtin, Code, Constant, Diagnostic, Environment, Limit, Limits, Name, Span, Standalone,
    Store, Symbol, Term, TermId, Type, TypeId, Types, grow,
};
use retype_mlf_graph::{Flag, Graph, MlfType, NodeId, Prefix, Reader, Scheme, Sharing, Source};
use retype_xmlf::{XType, Xmlf};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::edge::{Edge, Input};

pub(crate) struct Elaboration;

impl Edge for Elaboration {
    type From = Emlf;
    type To = Xmlf;

    const THEOREM: &'static str = "Rémy and Yakobowski's elaboration (Harnessing MLF, Theorem 2)";

    fn ty(ty: &Standalone<MlfType>, params: usize, limits: Limits) -> Option<Standalone<XType>> {
        Some(translate::standalone(&normal_form(ty, params, limits)?, own_type))
    }

    fn body(Input { body, ty, env, limits }: Input<'_, Emlf>) -> Result<Body<Xmlf>, Diagnostic> {
        let solution = retype_emlf::solve(body, env, limits)?;
        let written: FxHashSet<Name> =
            ty.types().binder_names().chain(body.types().binder_names()).collect();
        let mut cx = Elaborator {
            source: body,
            env,
            limits,
            solution: &solution,
            reader: Reader::new(solution.graph(), Sharing::None),
            prefix: Prefix::default(),
            variables: Vec::new(),
            globals: FxHashMap::default(),
            letters: Vec::new(),
            unused_letters: Box::new(
                (0..).map(Name::letter).filter(move |name| !written.contains(name)),
            ),
            target: Store::default(),
            images: Images::default(),
            too_large: false,
        };
        match cx.import(ty).and_then(|ty| cx.term(body.root(), ty)) {
            Some(root) => Ok(cx.target.export(root)),
            None if cx.too_large => Err(limits.error(Limit::TypeSize, Span::ITEM)),
            None => Err(Diagnostic::new(
                Code::Internal,
                Span::ITEM,
                "found no instantiation between two inferred types",
            )),
        }
    }
}

/// `ty` with its rigid and inert bounds written in place. It has `params` free variables.
fn normal_form(
    ty: &Standalone<MlfType>,
    params: usize,
    limits: Limits,
) -> Option<Standalone<MlfType>> {
    let mut graph = Graph::default();
    let scope = graph.root_scope();
    let free: Vec<NodeId> = (0..params).map(|_| graph.variable(scope)).collect();
    let source = Source::local(ty.types(), ty.root()).with_free(&free).within(limits);
    let root = graph.build(source, scope, Flag::Flexible);
    graph.fits(limits).then_some(())?;
    let mut reader = Reader::new(&graph, Sharing::None);
    reader.assign_free(&free);
    let normal = reader.read(root, params as u32);
    Some(reader.types.export(normal))
}

/// A normal form is an xMLF type already.
fn own_type(
    map: &mut TypeMap<'_, MlfType, XType>,
    target: &mut Types<XType>,
    ty: TypeId,
    own: MlfType,
) -> TypeId {
    let MlfType::Forall(_, bound, body) = own else { return target.add_own(XType::Bottom) };
    let form = XType::Forall(map.ty(target, bound), map.ty(target, body));
    target.binder(form, map.source.hints(ty).binder)
}

/// Types are normal forms in `reader.types`, under `prefix`, until [`Elaborator::ty`] takes them.
/// A method returns `None` when the types grow too large, or when no instantiation is found.
struct Elaborator<'a> {
    source: &'a Body<Emlf>,
    env: &'a dyn Environment<Emlf>,
    limits: Limits,
    solution: &'a Solution,
    reader: Reader<'a>,
    prefix: Prefix,
    /// The type of each term variable, and the depth of the prefix that it is written under.
    variables: Vec<(TypeId, u32)>,
    globals: FxHashMap<Symbol, TypeId>,
    /// A name for the type variable at each depth, which is none of the user's.
    letters: Vec<Name>,
    unused_letters: Box<dyn Iterator<Item = Name>>,
    target: Store<Xmlf>,
    images: Images,
    too_large: bool,
}

impl Elaborator<'_> {
    /// `term` at the type `wanted`.
    fn term(&mut self, term: TermId, wanted: TypeId) -> Option<TermId> {
        self.too_large |= self.limits.exceeded(Limit::TypeSize, self.reader.types.node_count());
        (!self.too_large).then_some(())?;
        grow(|| match self.solution.unknowns_around(term) {
            Some(scheme) => self.within(scheme, wanted, &mut |cx, own| cx.form(term, own)),
            None => self.form(term, wanted),
        })
    }

    fn form(&mut self, term: TermId, wanted: TypeId) -> Option<TermId> {
        let terms = self.source.terms();
        let image = match terms[term] {
            Term::Var(index) => {
                let &(ty, depth) = index.of(&self.variables);
                let ty = self.reader.types.shift(ty, self.prefix.depth() - depth);
                let variable = self.target.add(Term::Var(index));
                return self.instantiate(variable, ty, wanted);
            }
            Term::Global(symbol) => return self.global(symbol, wanted),
            Term::Constant(constant) => {
                let ty = constant.ty::<Emlf>(&mut self.reader.types);
                let constant = self.target.add(Term::Constant(constant));
                return self.instantiate(constant, ty, wanted);
            }
            // Whatever is an instance of the annotation is an instance of the term's own type.
            Term::Ascribe(inner, _) => return self.term(inner, wanted),
            Term::Literal(ref literal) => Term::Literal(literal.clone()),
            Term::Binary(op, left, right) => {
                let int = self.reader.types.builtin(Builtin::Int);
                Term::Binary(op, self.term(left, int)?, self.term(right, int)?)
            }
            Term::Let(value, body) => {
                let ty = self.reader.generalize(self.solution.scheme(value)?, self.prefix.depth());
                Term::Let(self.term(value, ty)?, self.under_variable(ty, body, wanted)?)
            }
            _ => {
                return self.within(self.solution.scheme(term)?, wanted, &mut |cx, own| {
                    cx.compound(term, own)
                });
            }
        };
        Some(self.target.add_with(image, terms.meta(term)))
    }

    /// A term with a scope of its own, at the type `own` that the root of its scheme now reads as.
    fn compound(&mut self, term: TermId, own: TypeId) -> Option<TermId> {
        let terms = self.source.terms();
        let image = match (&terms[term], self.reader.types[own].clone()) {
            (&Term::Lam(_, body), Type::Arrow(param, result)) => {
                Term::Lam(Some(self.ty(param)), self.under_variable(param, body, result)?)
            }
            (&Term::App(function, arg), _) => {
                let param = self.reader.read(self.solution.argument(term)?, self.prefix.depth());
                let arrow = self.reader.types.arrow(param, own);
                Term::App(self.term(function, arrow)?, self.term(arg, param)?)
            }
            (&Term::Pair(left, right), Type::Pair(first, second)) => {
                Term::Pair(self.term(left, first)?, self.term(right, second)?)
            }
            (&Term::If(test, yes, no), _) => {
                let bool = self.reader.types.builtin(Builtin::Bool);
                Term::If(self.term(test, bool)?, self.term(yes, own)?, self.term(no, own)?)
            }
            (Term::Own(ETerm::List(elements)), Type::Con(_, args)) => {
                return self.list(elements, args[0], own);
            }
            _ => return None,
        };
        Some(self.target.add_with(image, terms.meta(term)))
    }

    fn list(&mut self, elements: &[TermId], element: TypeId, list: TypeId) -> Option<TermId> {
        let prepend = self.reader.types.arrow(list, list);
        let cons = self.reader.types.arrow(element, prepend);
        let cons = self.global(Constant::Cons.symbol(), cons)?;
        let nil = self.global(Constant::Nil.symbol(), list)?;
        elements.iter().try_rfold(nil, |tail, &head| {
            let head = self.term(head, element)?;
            let partial = self.target.add(Term::App(cons, head));
            Some(self.target.add(Term::App(partial, tail)))
        })
    }

    /// What `build` makes at the root of `scheme`, taken to its instance `wanted`.
    fn within(&mut self, scheme: Scheme, wanted: TypeId, build: Build<'_, Self>) -> Option<TermId> {
        let depth = self.prefix.depth();
        if let Some((parameters, pattern)) = self.reader.parameters(scheme, depth) {
            let Some(values) =
                self.prefix.solve(&mut self.reader.types, pattern, parameters.len(), wanted)
            else {
                // A parameter must stand for a variable that `wanted` quantifies.
                return self.open(wanted, &mut |cx, opened| cx.within(scheme, opened, build));
            };
            for (parameter, value) in parameters.into_iter().zip(values) {
                self.reader.assign(parameter, value, depth);
            }
        }
        let graph = self.solution.graph();
        if graph.binder(scheme.root) == scheme.scope && self.reader.is_variable(scheme.root) {
            self.reader.assign(scheme.root, wanted, depth);
        }
        let own = self.reader.read(scheme.root, depth);
        let term = build(self, own)?;
        self.instantiate(term, own, wanted)
    }

    fn under_variable(&mut self, ty: TypeId, body: TermId, wanted: TypeId) -> Option<TermId> {
        self.variables.push((ty, self.prefix.depth()));
        let body = self.term(body, wanted);
        self.variables.pop();
        body
    }

    fn global(&mut self, symbol: Symbol, wanted: TypeId) -> Option<TermId> {
        let ty = match self.globals.get(&symbol) {
            Some(&ty) => ty,
            None => self.import(self.env.signature(symbol)?)?,
        };
        self.globals.insert(symbol, ty);
        let global = self.target.add(Term::Global(symbol));
        self.instantiate(global, ty, wanted)
    }

    fn import(&mut self, ty: &Standalone<MlfType>) -> Option<TypeId> {
        let normal = normal_form(ty, 0, self.limits);
        self.too_large |= normal.is_none();
        Some(self.reader.types.import(&normal?))
    }

    /// `ty` in the target.
    fn ty(&mut self, ty: TypeId) -> TypeId {
        TypeMap::new(&self.reader.types, own_type, &mut self.images).ty(&mut self.target.types, ty)
    }
}

/// Makes a term of the type that it is given.
type Build<'a, Cx> = &'a mut dyn FnMut(&mut Cx, TypeId) -> Option<TermId>;
