//! From the solved graph to a derivation.
//!
//! Each subterm is elaborated *at* the type that its context needs, which is an instance of its
//! own scheme. Matching the two says what the scheme's variables stand for there, so nothing is
//! generalised only to be instantiated at once, and the result needs no tidying. A variable
//! that the scheme's type does not mention can be anything, and is taken to be its bound.
//!
//! The scheme of an expansive term has no variables, so no type abstraction goes around one. Where the
//! instance of its result needs one, a `let` evaluates the term first.

mod data;

use retype_kernel::data::Form;
use retype_kernel::{
    Binders, Body, Builtin, Code, Constant, Diagnostic, Environment, FileId, Limit, Limits, Meta,
    Name, Span, Standalone, Store, Symbol, Term, TermId, Type, TypeId, Types, grow,
};
use retype_mlf_graph::{
    Flag, MlfType, Prefix, Reader, Scheme, Shape, Shapes, Sharing, Witnesses, normal_form,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::infer::Tables;
use crate::{Derivation, Mlf, MlfTerm, Rule, Solution, Variant};

/// A derivation of `ty`, which must be an instance of the principal type, from a `solution` that
/// kept the types of subterms. It is not checked.
///
/// With `shallow`, a variable never stands for a type with a flexible bound if it need not.
///
/// # Errors
/// If the types grow past the limit, or `ty` is no such instance.
pub fn elaborate<V: Variant>(
    solution: &Solution<'_, V>,
    ty: &Standalone<MlfType>,
    env: &dyn Environment<Mlf<V>>,
    shallow: bool,
    limits: Limits,
) -> Result<Body<Derivation>, Diagnostic> {
    elaborate_in(if shallow { Manner::Shallow } else { Manner::Plain }, solution, ty, env, limits)
}

/// Which of several derivations to make.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Manner {
    Plain,
    Shallow,
    /// As ML is elaborated: a definition starts with its type abstractions, and a variable that can be
    /// anything is a monotype. The types of the environment are taken as they are written.
    Compact,
    /// The same, for showing types to a user: a variable that can be anything is a constructor of the file
    /// [`UNDECIDED`] that nothing else is, and `let f = id` instantiates `id` as any other use does.
    Descriptive,
}

impl Manner {
    fn is_ml(self) -> bool {
        matches!(self, Self::Compact | Self::Descriptive)
    }
}

/// The file of the constructors that stand for types that nothing decides, which no real file is.
pub const UNDECIDED: FileId = FileId(u32::MAX - 3);

#[inline(never)]
pub(crate) fn elaborate_in<V: Variant>(
    manner: Manner,
    solution: &Solution<'_, V>,
    ty: &Standalone<MlfType>,
    env: &dyn Environment<Mlf<V>>,
    limits: Limits,
) -> Result<Body<Derivation>, Diagnostic> {
    let source = &*solution.body;
    let written: FxHashSet<Name> =
        ty.types().binder_names().chain(source.types().binder_names()).collect();
    let mut cx = Elaborator {
        source,
        env,
        limits,
        manner,
        shapes: (manner == Manner::Shallow).then(Shapes::default),
        tables: &solution.tables,
        reader: Reader::new(&solution.tables.graph, Sharing::None),
        prefix: Prefix::default(),
        variables: Vec::new(),
        globals: FxHashMap::default(),
        letters: Vec::new(),
        unused_letters: Box::new(
            (0..).map(Name::letter).filter(move |name| !written.contains(name)),
        ),
        target: Store {
            types: Types::with_capacity(64),
            ..Store::with_capacity(2 * source.terms().node_count())
        },
        too_large: false,
    };
    match manner {
        Manner::Plain => {}
        Manner::Shallow => cx.reader.unconstrained = system_f_instance,
        Manner::Compact => {
            cx.reader.unconstrained =
                |types, ty| monotype(types, ty, |it| it.builtin(Builtin::Int));
        }
        Manner::Descriptive => cx.reader.unconstrained = |types, ty| monotype(types, ty, undecided),
    }
    match cx.import(ty).and_then(|ty| cx.value(source.root(), ty)) {
        Some(root) => Ok(cx.target.export(root)),
        None if cx.too_large => Err(limits.error(Limit::TypeSize, Span::ITEM_NAME)),
        None => Err(Diagnostic::new(
            Code::Internal,
            Span::ITEM_NAME,
            "found no instantiation between two inferred types",
        )),
    }
}

/// `ty`, with its variables replaced by their bounds for as long as it has a flexible bound.
fn system_f_instance(types: &mut Types<MlfType>, mut ty: TypeId) -> TypeId {
    while let Some(MlfType::Forall(_, bound, body)) = types.own(ty)
        && Shapes::default().of(types, ty) > Shape::SystemF
    {
        let value = grow(|| system_f_instance(types, bound));
        ty = types.instantiate(body, &[value]);
    }
    ty
}

/// `ty`, or `forall a. a` if it is `bot`. The two are equivalent, and ML abstracts over the `a`.
pub(crate) fn as_ml_scheme(types: &mut Types<MlfType>, ty: TypeId) -> TypeId {
    if types.own(ty) != Some(MlfType::Bottom) {
        return ty;
    }
    let variable = types.var(0);
    types.add_own(MlfType::Forall(Flag::Flexible, ty, variable))
}

fn undecided(types: &mut Types<MlfType>) -> TypeId {
    let occurrence = types.node_count() as u32;
    let symbol = Symbol { name: Name::new("_"), file: UNDECIDED, occurrence };
    types.add(Type::Con(symbol, Default::default()))
}

/// `ty` with a `leaf` for each unbounded variable at its top, and for each other the same of its bound.
fn monotype(
    types: &mut Types<MlfType>,
    mut ty: TypeId,
    leaf: fn(&mut Types<MlfType>) -> TypeId,
) -> TypeId {
    let mut values = Vec::new();
    while let Some(MlfType::Forall(_, bound, body)) = types.own(ty) {
        let bound = types.instantiate(bound, &values);
        values.push(grow(|| monotype(types, bound, leaf)));
        ty = body;
    }
    match types.own(ty) {
        Some(MlfType::Bottom) => leaf(types),
        _ => types.instantiate(ty, &values),
    }
}

/// Types are normal forms under `prefix`. A method returns `None` when they grow too large, or
/// when no instantiation is found.
struct Elaborator<'a, V: Variant> {
    source: &'a Body<Mlf<V>>,
    env: &'a dyn Environment<Mlf<V>>,
    limits: Limits,
    manner: Manner,
    /// Present if the derivation is to be shallow.
    shapes: Option<Shapes>,
    tables: &'a Tables,
    reader: Reader<'a>,
    prefix: Prefix,
    /// The type of each term variable, and the depth of the prefix that it is written under.
    variables: Vec<(TypeId, u32)>,
    globals: FxHashMap<Symbol, TypeId>,
    /// A name for the type variable at each depth, which is none of the user's.
    letters: Vec<Name>,
    unused_letters: Box<dyn Iterator<Item = Name>>,
    target: Store<Derivation>,
    too_large: bool,
}

impl<V: Variant> Elaborator<'_, V> {
    /// The value of a definition or a `let`, at the type `wanted`.
    fn value(&mut self, term: TermId, wanted: TypeId) -> Option<TermId> {
        let is_quantified = matches!(self.target.types.own(wanted), Some(MlfType::Forall(..)));
        if self.manner.is_ml() && is_quantified && !self.is_polymorphic_already(term) {
            return self.open(wanted, &mut |cx, opened| cx.term(term, opened));
        }
        self.term(term, wanted)
    }

    /// Whether `term` may have its quantifiers without a type abstraction, as `id` and `head ids` do.
    fn is_polymorphic_already(&self, mut term: TermId) -> bool {
        if self.tables.expansive.contains(term) {
            return true;
        }
        while let Term::Ascribe(inner, _) = self.source.terms()[term] {
            term = inner;
        }
        match self.source.terms()[term] {
            Term::Var(_) | Term::Global(_) | Term::Constant(_) => self.manner == Manner::Compact,
            _ => self.tables.schemes[term.position()]
                .is_some_and(|scheme| self.tables.graph.flag(scheme.root) == Flag::Rigid),
        }
    }

    /// `term` at the type `wanted`.
    fn term(&mut self, term: TermId, wanted: TypeId) -> Option<TermId> {
        self.too_large |= self.limits.exceeded(Limit::TypeSize, self.target.types.node_count());
        (!self.too_large).then_some(())?;
        grow(|| match self.tables.unknowns.filter(|&(around, _)| around == term) {
            Some((_, scheme)) => self.within(scheme, wanted, &mut |cx, own| cx.form(term, own)),
            None => self.form(term, wanted),
        })
    }

    fn form(&mut self, term: TermId, wanted: TypeId) -> Option<TermId> {
        let terms = self.source.terms();
        let image = match terms[term] {
            Term::Var(index) => {
                let &(ty, depth) = index.of(&self.variables);
                let ty = self.target.types.shift(ty, self.prefix.depth() - depth);
                let variable = self.target.add_with(Term::Var(index), terms.meta(term));
                return self.instantiate(variable, ty, wanted);
            }
            Term::Global(symbol) => return self.global(symbol, terms.meta(term), wanted),
            Term::Constant(constant) => {
                let ty = constant.ty::<Derivation>(&mut self.target.types);
                let constant = self.target.add_with(Term::Constant(constant), terms.meta(term));
                return self.instantiate(constant, ty, wanted);
            }
            Term::Ascribe(inner, _) if self.tables.expansive.contains(term) => {
                let required = self.inspected(term)?;
                let image = self.term(inner, required)?;
                return self.instantiate_result(term, image, required, wanted);
            }
            // Whatever is an instance of the annotation is an instance of the term's own type.
            Term::Ascribe(inner, _) => return self.term(inner, wanted),
            Term::Literal(ref literal) => Term::Literal(literal.clone()),
            Term::Binary(op, left, right) => {
                let int = self.target.types.builtin(Builtin::Int);
                Term::Binary(op, self.term(left, int)?, self.term(right, int)?)
            }
            Term::Let(value, body) => {
                let ty = self.reader.generalize(
                    &mut self.target.types,
                    self.tables.schemes[value.position()]?,
                    self.prefix.depth(),
                );
                let is_ml = self.manner.is_ml() && !self.tables.expansive.contains(value);
                let ty = if is_ml { as_ml_scheme(&mut self.target.types, ty) } else { ty };
                Term::Let(self.value(value, ty)?, self.under_variable(ty, body, wanted)?)
            }
            _ => {
                // A term that shares the scope of its parent has exactly the type that is wanted.
                let Some(scheme) = self.tables.schemes[term.position()] else {
                    return self.compound(term, wanted);
                };
                if self.tables.expansive.contains(term) {
                    let depth = self.prefix.depth();
                    let own = self.reader.read(&mut self.target.types, scheme.root, depth);
                    let image = self.compound(term, own)?;
                    return self.instantiate_result(term, image, own, wanted);
                }
                return self.within(scheme, wanted, &mut |cx, own| cx.compound(term, own));
            }
        };
        Some(self.target.add_with(image, terms.meta(term)))
    }

    /// A term with a scope of its own, at the type `own` that the root of its scheme now reads as.
    fn compound(&mut self, term: TermId, own: TypeId) -> Option<TermId> {
        let terms = self.source.terms();
        if let Some(form) = Form::of(terms, term) {
            return self.data(term, form, own);
        }
        let image = match (&terms[term], self.target.types[own].clone()) {
            (&Term::Lam(_, body), Type::Arrow(param, result)) => {
                Term::Lam(Some(param), self.under_variable(param, body, result)?)
            }
            (&Term::App(function, arg), _) => {
                let param = self.reader.read(
                    &mut self.target.types,
                    self.tables.arguments[term.position()]?,
                    self.prefix.depth(),
                );
                let arrow = self.target.types.arrow(param, own);
                Term::App(self.term(function, arrow)?, self.term(arg, param)?)
            }
            (&Term::Pair(left, right), Type::Pair(first, second)) => {
                Term::Pair(self.term(left, first)?, self.term(right, second)?)
            }
            (&Term::If(test, yes, no), _) => {
                let bool = self.target.types.builtin(Builtin::Bool);
                Term::If(self.term(test, bool)?, self.term(yes, own)?, self.term(no, own)?)
            }
            (Term::Own(MlfTerm::List(elements)), Type::Con(_, args)) => {
                let list = self.list(elements, args[0], own)?;
                self.target.terms[list].clone()
            }
            _ => return None,
        };
        Some(self.target.add_with(image, terms.meta(term)))
    }

    fn list(&mut self, elements: &[TermId], element: TypeId, list: TypeId) -> Option<TermId> {
        let prepend = self.target.types.arrow(list, list);
        let cons = self.target.types.arrow(element, prepend);
        let cons = self.global(Constant::Cons.symbol(), Meta::default(), cons)?;
        let nil = self.global(Constant::Nil.symbol(), Meta::default(), list)?;
        elements.iter().try_rfold(nil, |tail, &head| {
            let head = self.term(head, element)?;
            let partial = self.target.add(Term::App(cons, head));
            Some(self.target.add(Term::App(partial, tail)))
        })
    }

    /// What `build` makes at the root of `scheme`, taken to its instance `wanted`.
    fn within(&mut self, scheme: Scheme, wanted: TypeId, build: Build<'_, Self>) -> Option<TermId> {
        if self
            .shapes
            .as_mut()
            .is_some_and(|shapes| shapes.of(&self.target.types, wanted) > Shape::SystemF)
            && self.target.types.own(wanted).is_some()
        {
            return self.open(wanted, &mut |cx, opened| cx.within(scheme, opened, build));
        }
        let depth = self.prefix.depth();
        if let Some((parameters, pattern)) =
            self.reader.parameters(&mut self.target.types, scheme, depth)
        {
            let Ok(values) =
                self.prefix.solve(&mut self.target.types, pattern, parameters.len(), wanted)
            else {
                // A parameter must stand for a variable that `wanted` quantifies.
                return self.open(wanted, &mut |cx, opened| cx.within(scheme, opened, build));
            };
            for (parameter, value) in parameters.into_iter().zip(values) {
                self.reader.assign(parameter, value, depth);
            }
        }
        let graph = &self.tables.graph;
        if graph.binder(scheme.root) == scheme.scope && self.reader.is_variable(scheme.root) {
            self.reader.assign(scheme.root, wanted, depth);
        }
        let own = self.reader.read(&mut self.target.types, scheme.root, depth);
        let term = build(self, own)?;
        self.instantiate(term, own, wanted)
    }

    fn under_variable(&mut self, ty: TypeId, body: TermId, wanted: TypeId) -> Option<TermId> {
        self.variables.push((ty, self.prefix.depth()));
        let body = self.term(body, wanted);
        self.variables.pop();
        body
    }

    fn global(&mut self, symbol: Symbol, meta: Meta, wanted: TypeId) -> Option<TermId> {
        let ty = match self.globals.get(&symbol) {
            Some(&ty) => ty,
            None => self.import(self.env.signature(symbol)?)?,
        };
        self.globals.insert(symbol, ty);
        let global = self.target.add_with(Term::Global(symbol), meta);
        self.instantiate(global, ty, wanted)
    }

    fn import(&mut self, ty: &Standalone<MlfType>) -> Option<TypeId> {
        // A constructor keeps its quantifiers as they are declared, and its fields are normal already.
        if self.manner.is_ml() || ty.role().is_some() {
            return Some(self.target.types.import(ty));
        }
        let normal = normal_form(ty, 0, self.limits);
        self.too_large |= normal.is_none();
        Some(self.target.types.import(&normal?))
    }

    /// `term`, which has the type `from`, at its instance `to`.
    fn instantiate(&mut self, term: TermId, from: TypeId, to: TypeId) -> Option<TermId> {
        let types = &mut self.target.types;
        if types.equal(from, to) {
            return Some(term);
        }
        if types.own(from) == Some(MlfType::Bottom)
            || self.prefix.eliminate(types, &mut Witnesses::default(), from, to).is_some()
        {
            return Some(self.target.own(Rule::Inst { term, from, to }));
        }
        // In xMLF, `/\a. x [<a>; <a>]` reads better than `x [intro; forall (a >=) (<a>; <a>)]`.
        let depth = self.prefix.depth();
        self.open(to, &mut |cx, opened| {
            let by = cx.prefix.depth() - depth;
            let term = cx.target.shift(term, Binders { terms: 0, types: by });
            let from = cx.target.types.shift(from, by);
            cx.instantiate(term, from, opened)
        })
    }

    /// The same for `image`, which is that of `term`. If that is expansive and the instance needs a type
    /// abstraction, it is `let x = image in /\a. x [...]`.
    fn instantiate_result(
        &mut self,
        term: TermId,
        image: TermId,
        from: TypeId,
        to: TypeId,
    ) -> Option<TermId> {
        let types = &mut self.target.types;
        if !self.tables.expansive.contains(term)
            || types.equal(from, to)
            || types.own(from) == Some(MlfType::Bottom)
            || self.prefix.eliminate(types, &mut Witnesses::default(), from, to).is_some()
        {
            return self.instantiate(image, from, to);
        }
        let result = self.target.var(0);
        let instance = self.instantiate(result, from, to)?;
        let meta = Meta::default().named(Some(Name::new("result")));
        Some(self.target.add_with(Term::Let(image, instance), meta))
    }

    /// A term of type `wanted`, from what `build` makes of its bound if it is a variable, or of its
    /// body if it has quantifiers.
    fn open(&mut self, wanted: TypeId, build: Build<'_, Self>) -> Option<TermId> {
        grow(|| match self.target.types[wanted] {
            Type::Var(variable) => {
                let from = self.prefix.bound(&mut self.target.types, variable);
                let term = build(self, from)?;
                Some(self.target.own(Rule::Inst { term, from, to: wanted }))
            }
            Type::Own(MlfType::Forall(_, bound, body)) => {
                // Whoever shows a description names its variables apart.
                let invents = self.manner != Manner::Descriptive;
                let name = self.target.types.hints(wanted).binder;
                let name = name.or_else(|| invents.then(|| self.letter()));
                self.prefix.push(bound);
                let is_last = !matches!(self.target.types.own(body), Some(MlfType::Forall(..)));
                let term = if is_last { build(self, body) } else { self.open(body, build) };
                self.prefix.pop();
                Some(self.target.binder(Rule::Gen(bound, term?), name))
            }
            _ => None,
        })
    }

    /// A name for the next type variable. Naming it here lets later hops name its coercion.
    fn letter(&mut self) -> Name {
        let depth = self.prefix.depth() as usize;
        while self.letters.len() <= depth {
            self.letters.push(self.unused_letters.next().expect("there is no last letter"));
        }
        self.letters[depth]
    }
}

/// Makes a term of the type that it is given.
type Build<'a, Cx> = &'a mut dyn FnMut(&mut Cx, TypeId) -> Option<TermId>;
