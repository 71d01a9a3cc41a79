//! Small steps of erased terms, and their errors. Nothing happens under ∂, or where an assumption
//! is made and not hidden.

use retype_kernel::reduce::{self, Redex, Reduce, Rule};
use retype_kernel::{Body, Constant, Environment, Literal, Store, Term, TermId, Terms};
use rustc_hash::FxHashSet;

use crate::guards::{self, Guard, map_children};
use crate::{CTerm, Constrained, Erased, Variant};

type Untyped<const HIDES: bool> = Constrained<Erased<HIDES>>;

impl<const HIDES: bool> Reduce for Untyped<HIDES> {
    const SUBJECT_REDUCTION: bool = false;

    fn contract(store: &mut Store<Self>, _: TermId, own: &CTerm) -> Option<(Rule, TermId)> {
        let (CTerm::Case(head, ..)
        | CTerm::FlatApp(head, _)
        | CTerm::Unblock(head, _)
        | CTerm::Assume(head, _)) = *own
        else {
            return None;
        };
        let (name, contractum) = match (*own, *store.terms.own(head)?) {
            (CTerm::Case(_, left, right), CTerm::Inject(side, value)) => {
                ("case", Self::substitute(store, side.of([left, right]), value))
            }
            (CTerm::FlatApp(_, arg), CTerm::FlatLam(_, body)) => {
                ("β♭", Self::substitute(store, body, arg))
            }
            // REDIAPP: (∂a) ♦ → a
            (CTerm::Unblock(..), CTerm::Block(_, body)) => ("unblock", body),
            // δ(◇, φ.b) → b[◇/φ]
            (CTerm::Assume(_, body), CTerm::Witness(_)) => ("δ", guards::unhide(store, body)),
            _ => return None,
        };
        Some((Rule::beta(name), contractum))
    }

    fn substitute(store: &mut Store<Self>, body: TermId, arg: TermId) -> TermId {
        if HIDES { guards::substitute(store, body, arg) } else { store.instantiate(body, arg) }
    }

    fn instantiated(_: &CTerm) -> Option<TermId> {
        None
    }
}

/// Every term that `body` reaches by one step, leftmost outermost redex first.
pub fn steps<'a, const HIDES: bool>(
    body: &'a Body<Untyped<HIDES>>,
    env: &'a dyn Environment<Untyped<HIDES>>,
) -> impl Iterator<Item = (Rule, Body<Untyped<HIDES>>)> {
    reduce::fired(body, env, redexes(body, env))
}

/// The redexes that [`steps`] fires, in its order.
pub fn redexes<'a, const HIDES: bool>(
    body: &'a Body<Untyped<HIDES>>,
    env: &'a dyn Environment<Untyped<HIDES>>,
) -> impl Iterator<Item = Redex> {
    let open = unguarded(body);
    reduce::redexes(body, env, |_, _| true, move |_, _, redex| open.contains(&redex))
}

/// Whether a destructor meets the wrong constructor, at a place where reduction may happen.
pub fn is_error<const HIDES: bool>(body: &Body<Untyped<HIDES>>) -> bool {
    unguarded(body).into_iter().any(|term| clash(body.terms(), term).is_some())
}

fn unguarded<V: Variant>(body: &Body<Constrained<V>>) -> FxHashSet<TermId> {
    let (mut store, mut found, mut pending) =
        (body.to_store(), FxHashSet::default(), vec![(body.root(), Guard::default())]);
    while let Some((term, guard)) = pending.pop() {
        if guard.is_empty() {
            found.insert(term);
        }
        if !matches!(store.terms.own(term), Some(CTerm::Block(..))) {
            map_children(&mut store, term, |store, child, bound| {
                pending.push((child, guard.inside(store, term, bound)));
                child
            });
        }
    }
    found
}

/// What the destructor `term` needs and what it is given, if those differ.
pub(crate) fn clash(terms: &Terms<CTerm>, term: TermId) -> Option<[&'static str; 2]> {
    let check = |needed, operand| {
        constructor(terms, operand).filter(|&found| found != needed).map(|found| [needed, found])
    };
    match terms[term] {
        Term::App(function, arg) => match terms[function] {
            Term::Constant(Constant::Fst | Constant::Snd) => check(PAIR, arg),
            Term::Constant(Constant::Head | Constant::Tail | Constant::Null) => check(LIST, arg),
            _ => check(FUNCTION, function),
        },
        Term::If(test, ..) => check(BOOL, test),
        Term::Binary(_, left, right) => check(INT, left).or_else(|| check(INT, right)),
        Term::Own(CTerm::Absurd(operand)) => check("no value at all", operand),
        Term::Own(CTerm::Case(operand, ..)) => check(SUM, operand),
        Term::Own(CTerm::FlatApp(operand, _)) => check(FLAT, operand),
        Term::Own(CTerm::Unblock(operand, _)) => check(BLOCKED, operand),
        Term::Own(CTerm::Assume(operand, _)) => check(WITNESS, operand),
        _ => None,
    }
}

const FUNCTION: &str = "a function";
const PAIR: &str = "a pair";
const LIST: &str = "a list";
const BOOL: &str = "a `Bool`";
const INT: &str = "an `Int`";
const SUM: &str = "`inl` or `inr`";
const FLAT: &str = "a `fun~`";
const BLOCKED: &str = "a blocked term";
const WITNESS: &str = "a witness";

/// The kind of value that `term` is, if its top is a constructor.
fn constructor(terms: &Terms<CTerm>, term: TermId) -> Option<&'static str> {
    let is_cons = |term| terms[term] == Term::Constant(Constant::Cons);
    Some(match terms[term] {
        Term::Constant(Constant::Nil) => LIST,
        Term::App(partial, _) if matches!(terms[partial], Term::App(head, _) if is_cons(head)) => {
            LIST
        }
        Term::App(head, _) if is_cons(head) => FUNCTION,
        Term::Lam(..) | Term::Constant(_) => FUNCTION,
        Term::Pair(..) => PAIR,
        Term::Literal(Literal::Bool(_)) => BOOL,
        Term::Literal(Literal::Int(_)) => INT,
        Term::Literal(_) => "a `String`",
        Term::Own(CTerm::Unit) => "`()`",
        Term::Own(CTerm::Inject(..)) => SUM,
        Term::Own(CTerm::FlatLam(..)) => FLAT,
        Term::Own(CTerm::Block(..)) => BLOCKED,
        Term::Own(CTerm::Witness(_)) => WITNESS,
        _ => return None,
    })
}
