//! Small-step reduction under any context: the rules of the common language, and the search for
//! redexes. These follow the papers literally; `run` uses a separate, faster normaliser.

mod simplify;

pub use self::simplify::{simplified_within, simplify, simplify_by, simplify_in};
use crate::data::{self, Form};
use crate::{Body, Constant, Environment, Language, Literal, Store, Term, TermId, Terms, TypeId};

/// A step makes no longer string, as a few dozen steps could otherwise fill the memory.
const MAX_STRING_BYTES: usize = 1 << 24;

/// What a step does to the erasure of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// It is a β-step of the erasure.
    Beta,
    /// It computes with a constant, or unfolds a definition.
    Delta,
    /// It only moves types and coercions, and leaves the erasure as it is.
    Administrative,
}

/// A reduction rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Rule {
    /// Its name.
    pub name: &'static str,
    /// What it does to the erasure.
    pub kind: Kind,
}

impl Rule {
    /// `(λx. a) b → a[x ← b]`
    pub const BETA: Self = Self::beta("β");
    /// `let x = b in a → a[x ← b]`
    pub const LET: Self = Self::beta("let");
    /// A `match` becomes the first arm that fits.
    pub const MATCH: Self = Self::beta("match");
    /// `(a : τ) → a`
    pub const ANNOTATION: Self = Self::administrative("annotation");
    /// A definition's name becomes its term.
    pub const UNFOLD: Self = Self::delta("unfold");
    /// System F's `(Λα. a) [τ] → a[α ← τ]`.
    pub const TYPE_BETA: Self = Self::administrative("type-β");

    /// A rule that leaves the erasure as it is.
    pub const fn administrative(name: &'static str) -> Self {
        Self { name, kind: Kind::Administrative }
    }

    /// A rule that computes by substitution.
    pub const fn beta(name: &'static str) -> Self {
        Self { name, kind: Kind::Beta }
    }

    pub(crate) const fn delta(name: &'static str) -> Self {
        Self { name, kind: Kind::Delta }
    }
}

/// The reduction rules of a calculus's own forms.
pub trait Reduce: Language {
    /// Whether every reduct of a well-typed term is well typed.
    const SUBJECT_REDUCTION: bool = true;

    /// Whether a step under the binder of an own form can make that form a redex.
    const INSPECTS_UNDER_BINDERS: bool = false;

    /// Contracts `term`, whose top is `own`, if it is a redex.
    fn contract(store: &mut Store<Self>, term: TermId, own: &Self::Term) -> Option<(Rule, TermId)>;

    /// As [`Reduce::contract`], for a calculus whose rules ask which items of `env` are constructors.
    fn contract_in(
        store: &mut Store<Self>,
        _env: &dyn Environment<Self>,
        term: TermId,
        own: &Self::Term,
    ) -> Option<(Rule, TermId)> {
        Self::contract(store, term, own)
    }

    /// Contracts `function argument`, if `function` is an own form that takes the argument by itself.
    fn contract_application(
        _store: &mut Store<Self>,
        _function: TermId,
        _argument: TermId,
    ) -> Option<(Rule, TermId)> {
        None
    }

    /// `body[α ← ty]`, where α is a type that an arm's pattern has hidden.
    fn reveal(store: &mut Store<Self>, body: TermId, ty: TypeId) -> TermId {
        store.instantiate_type(body, ty)
    }

    /// `body[x ← arg]`, as β has it.
    fn substitute(store: &mut Store<Self>, body: TermId, arg: TermId) -> TermId {
        store.instantiate(body, arg)
    }

    /// The term that `own` instantiates. Constants compute whatever their instantiation.
    fn instantiated(own: &Self::Term) -> Option<TermId>;

    /// The type that `own`, for which [`Reduce::instantiated`] holds, makes of a constant's type `ty`.
    /// A `match` finds the hidden types of a constructor with it.
    fn instance(_store: &mut Store<Self>, _own: &Self::Term, _ty: TypeId) -> Option<TypeId> {
        None
    }

    /// A well-typed `body` with all its administrative redexes fired.
    fn simplified(body: &Body<Self>) -> Body<Self> {
        let mut store = body.to_store();
        let root = simplify(&mut store, body.root());
        store.export(root)
    }
}

/// Fires the leftmost outermost redex among those whose rule is `allowed`.
pub fn step<L: Reduce>(
    body: &Body<L>,
    env: &dyn Environment<L>,
    allowed: impl Fn(Rule) -> bool,
) -> Option<(Rule, Body<L>)> {
    steps(body, env, allowed).next()
}

/// Every term that `body` reaches by one `allowed` step, leftmost outermost redex first.
pub fn steps<'a, L: Reduce>(
    body: &'a Body<L>,
    env: &'a dyn Environment<L>,
    allowed: impl Fn(Rule) -> bool + 'a,
) -> impl Iterator<Item = (Rule, Body<L>)> + 'a {
    steps_within(body, env, |_, _| true, move |rule, _, _| allowed(rule))
}

/// As [`steps`], in the contexts that `enters` builds from a term and a subterm of it. `allowed`
/// also gets the redex.
pub fn steps_within<'a, L: Reduce>(
    body: &'a Body<L>,
    env: &'a dyn Environment<L>,
    enters: impl Fn(&Term<L::Term>, TermId) -> bool + 'a,
    allowed: impl Fn(Rule, &Terms<L::Term>, TermId) -> bool + 'a,
) -> impl Iterator<Item = (Rule, Body<L>)> + 'a {
    fired(body, env, redexes(body, env, enters, allowed))
}

/// What `body` becomes by each of its `redexes`.
pub fn fired<'a, L: Reduce>(
    body: &'a Body<L>,
    env: &'a dyn Environment<L>,
    redexes: impl Iterator<Item = Redex> + 'a,
) -> impl Iterator<Item = (Rule, Body<L>)> + 'a {
    redexes.filter_map(move |redex| {
        let (store, root) = contracted(body, env, redex.at)?;
        Some((redex.rule, store.export(root)))
    })
}

/// A place where a rule applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Redex {
    /// The rule.
    pub rule: Rule,
    /// The subterm.
    pub at: TermId,
}

/// The redexes that [`steps_within`] fires, in its order.
pub fn redexes<'a, L: Reduce>(
    body: &'a Body<L>,
    env: &'a dyn Environment<L>,
    enters: impl Fn(&Term<L::Term>, TermId) -> bool + 'a,
    allowed: impl Fn(Rule, &Terms<L::Term>, TermId) -> bool + 'a,
) -> impl Iterator<Item = Redex> + 'a {
    let mut store = body.to_store();
    let mut pending = vec![body.root()];
    // The subterms that a `match` waits for, which are visited out of turn.
    let mut hurried = rustc_hash::FxHashMap::default();
    std::iter::from_fn(move || {
        while let Some(at) = pending.pop() {
            if hurried.get_mut(&at).is_some_and(|is_seen| std::mem::replace(is_seen, true)) {
                continue;
            }
            let (start, awaited) = (pending.len(), data::awaited(&mut store, env, at));
            let form = &store.terms[at];
            pending.extend(form.subterms().filter(|&child| enters(form, child)));
            pending[start..].reverse();
            if let Some(awaited) = awaited.filter(|_| pending.len() > start) {
                hurried.insert(awaited, false);
                pending.push(awaited);
            }
            // The first three would copy a term only to throw it away.
            let rule = match *form {
                Term::Global(symbol) => env.body(symbol).map(|_| Rule::UNFOLD),
                Term::Let(..) => Some(Rule::LET),
                Term::App(function, _) if matches!(store.terms[function], Term::Lam(..)) => {
                    Some(Rule::BETA)
                }
                _ => contract(&mut store, env, at).map(|(rule, _)| rule),
            };
            if let Some(rule) = rule.filter(|&rule| allowed(rule, &store.terms, at)) {
                return Some(Redex { rule, at });
            }
        }
        None
    })
}

/// `body` with the redex `at` fired, unless there is none or the result has more than `most` nodes.
pub fn fire<L: Reduce>(
    body: &Body<L>,
    env: &dyn Environment<L>,
    at: TermId,
    most: usize,
) -> Option<Body<L>> {
    let (store, root) = contracted(body, env, at)?;
    // One step at most squares the size.
    let is_small = store.terms.node_count().saturating_pow(2) <= most;
    (is_small || store.terms.tree_size(root) <= most).then(|| store.export(root))
}

fn contracted<L: Reduce>(
    body: &Body<L>,
    env: &dyn Environment<L>,
    at: TermId,
) -> Option<(Store<L>, TermId)> {
    let mut store = body.to_store();
    let (_, contractum) = contract(&mut store, env, at)?;
    // A body is a tree, so the redex occurs once, under the binders it was found in.
    let replace = |_: &mut Store<L>, term, _| (term == at).then_some(contractum);
    let root = store.rewrite(body.root(), replace, |_, ty, _| ty);
    Some((store, root))
}

/// Contracts `term`, if it is a redex.
#[inline(never)]
pub fn contract<L: Reduce>(
    store: &mut Store<L>,
    env: &dyn Environment<L>,
    term: TermId,
) -> Option<(Rule, TermId)> {
    match store.terms[term].clone() {
        Term::Global(symbol) => Some((Rule::UNFOLD, store.import(env.body(symbol)?))),
        Term::App(..) if Form::is_at(&store.terms, term) => data::contract(store, env, term),
        Term::App(function, arg) => match store.terms[function] {
            Term::Lam(_, body) => Some((Rule::BETA, L::substitute(store, body, arg))),
            _ => L::contract_application(store, function, arg)
                .or_else(|| compute(store, term))
                .or_else(|| apply_constant(store, term, constant(store, function)?, arg)),
        },
        Term::Let(value, body) => Some((Rule::LET, L::substitute(store, body, value))),
        Term::If(test, yes, no) => match store.terms[test] {
            Term::Literal(Literal::Bool(test)) => {
                Some((Rule::delta("if"), if test { yes } else { no }))
            }
            _ => None,
        },
        Term::Binary(op, left, right) => match (&store.terms[left], &store.terms[right]) {
            (&Term::Literal(Literal::Int(left)), &Term::Literal(Literal::Int(right))) => {
                Some((Rule::delta(op.as_str()), store.add(Term::Literal(op.apply(left, right)?))))
            }
            _ => None,
        },
        Term::Ascribe(inner, _) => Some((Rule::ANNOTATION, inner)),
        Term::Own(own) => L::contract_in(store, env, term, &own),
        _ => None,
    }
}

/// The constant that `term` applies, if it has no more arguments than one can take, and those.
pub fn applied_constant<X>(terms: &Terms<X>, mut term: TermId) -> Option<(Constant, Vec<TermId>)> {
    const MOST_OPERANDS: usize = 3;
    let mut args = Vec::new();
    while let Term::App(function, arg) = terms[term]
        && args.len() < MOST_OPERANDS
    {
        args.insert(0, arg);
        term = function;
    }
    if let Term::Constant(constant) = terms[term] { Some((constant, args)) } else { None }
}

/// Contracts `term`, if it is an operation on literals that has a result.
fn compute<L: Reduce>(store: &mut Store<L>, term: TermId) -> Option<(Rule, TermId)> {
    let (operation, args) = applied_constant(&store.terms, term)?;
    let literal = |&arg: &TermId| {
        if let Term::Literal(it) = &store.terms[arg] { Some(it.clone()) } else { None }
    };
    let contractum = match (operation, &args[..]) {
        (Constant::And | Constant::Or, &[first, second]) => {
            let Literal::Bool(value) = literal(&first)? else { return None };
            if value == (operation == Constant::Or) { first } else { second }
        }
        _ if args.len() != operation.operands().len() => return None,
        _ => {
            match operation.compute(&args.iter().map(literal).collect::<Option<Vec<_>>>()?).ok()? {
                Literal::String(text) if text.len() > MAX_STRING_BYTES => return None,
                result => store.add(Term::Literal(result)),
            }
        }
    };
    Some((Rule::delta(operation.symbol().name.as_str()), contractum))
}

fn apply_constant<L: Reduce>(
    store: &mut Store<L>,
    redex: TermId,
    function: Constant,
    arg: TermId,
) -> Option<(Rule, TermId)> {
    let contractum = match (function, &store.terms[arg]) {
        (Constant::Fix, _) => store.add(Term::App(arg, redex)),
        (Constant::Fst, &Term::Pair(left, _)) => left,
        (Constant::Snd, &Term::Pair(_, right)) => right,
        (Constant::Head, _) => cons_cell(store, arg)?.0,
        (Constant::Tail, _) => cons_cell(store, arg)?.1,
        (Constant::Null, _) => {
            let empty = constant(store, arg) == Some(Constant::Nil);
            if !empty {
                cons_cell(store, arg)?;
            }
            store.add(Term::Literal(Literal::Bool(empty)))
        }
        _ => return None,
    };
    Some((Rule::delta(function.symbol().name.as_str()), contractum))
}

/// The constant that `term` is an instance of.
pub(crate) fn constant<L: Reduce>(store: &Store<L>, mut term: TermId) -> Option<Constant> {
    loop {
        match &store.terms[term] {
            Term::Constant(constant) => return Some(*constant),
            Term::Own(own) => term = L::instantiated(own)?,
            _ => return None,
        }
    }
}

pub(crate) fn cons_cell<L: Reduce>(store: &Store<L>, term: TermId) -> Option<(TermId, TermId)> {
    if let Some(Form::Prepend(head, tail)) = Form::of(&store.terms, term) {
        return Some((head, tail));
    }
    let Term::App(partial, tail) = store.terms[term] else { return None };
    let Term::App(cons, head) = store.terms[partial] else { return None };
    (constant(store, cons)? == Constant::Cons).then_some((head, tail))
}
