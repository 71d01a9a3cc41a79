//! Normal forms of erased terms, by the same rules as the small steps and in normal order.

use retype_kernel::reduce::contract;
use retype_kernel::{
    Body, Code, Constant, Diagnostic, Environment, Limit, Limits, Literal, Span, Store, Term,
    TermId, grow,
};
use rustc_hash::FxHashMap;

use crate::guards::{Guard, map_children};
use crate::reduce::clash;
use crate::{CTerm, Constrained, Erased};

type Untyped<const HIDES: bool> = Constrained<Erased<HIDES>>;

/// What a node takes, with its share of the memo and of the stack.
const BYTES_PER_NODE: usize = 256;

/// The normal form that normal order reaches from `body`.
///
/// # Errors
/// If a limit is passed or an error is met, or an operation fails outside any function or branch.
pub fn normalize<const HIDES: bool>(
    body: &Body<Untyped<HIDES>>,
    env: &dyn Environment<Untyped<HIDES>>,
    limits: Limits,
) -> Result<Body<Untyped<HIDES>>, Diagnostic> {
    let mut store = body.to_store();
    let mut machine = Machine { env, limits, heads: FxHashMap::default(), steps: 0, error: None };
    let root = machine.normal(&mut store, body.root(), &Guard::default(), true);
    machine.error.map_or_else(|| Ok(store.export(root)), Err)
}

struct Machine<'a, const HIDES: bool> {
    env: &'a dyn Environment<Untyped<HIDES>>,
    limits: Limits,
    /// The head normal forms found so far. Substitution shares closed terms, so this is lazy.
    heads: FxHashMap<TermId, TermId>,
    steps: usize,
    error: Option<Diagnostic>,
}

impl<const HIDES: bool> Machine<'_, HIDES> {
    fn spend(&mut self, store: &Store<Untyped<HIDES>>) -> bool {
        self.steps += 1;
        let amounts = [
            (Limit::Steps, self.steps),
            (Limit::Memory, (store.terms.node_count().max(self.steps / 8) * BYTES_PER_NODE) >> 20),
        ];
        if let Some((limit, _)) =
            amounts.into_iter().find(|&(limit, amount)| self.limits.exceeded(limit, amount))
        {
            self.error.get_or_insert_with(|| self.limits.error(limit, Span::ITEM));
        }
        self.error.is_none()
    }

    /// `is_certain` says that `term` is under no binder and in no branch.
    fn normal(
        &mut self,
        store: &mut Store<Untyped<HIDES>>,
        term: TermId,
        guard: &Guard,
        is_certain: bool,
    ) -> TermId {
        let term = if guard.is_empty() { self.head(store, term) } else { term };
        if guard.is_empty()
            && let Some((code, message)) = failure(store, term, is_certain)
        {
            self.error.get_or_insert(
                Diagnostic::new(code, Span::ITEM, message).with_label("while evaluating this"),
            );
        }
        if !self.spend(store) || matches!(store.terms.own(term), Some(CTerm::Block(..))) {
            return term;
        }
        map_children(store, term, |store, child, bound| {
            let is_branch = matches!(store.terms[term], Term::If(test, ..) if test != child);
            self.normal(
                store,
                child,
                &guard.inside(store, term, bound),
                is_certain && bound.terms == 0 && !is_branch,
            )
        })
    }

    /// `start`, reduced until no step at or below its top could make that a redex.
    fn head(&mut self, store: &mut Store<Untyped<HIDES>>, start: TermId) -> TermId {
        let mut term = start;
        while self.spend(store) {
            if let Some(&known) = self.heads.get(&term) {
                term = known;
                break;
            }
            term = grow(|| self.with_operands(store, term));
            let Some((_, contractum)) = contract(store, self.env, term) else { break };
            term = contractum;
        }
        self.heads.extend([(start, term), (term, term)]);
        term
    }

    /// `term` with the subterms that it inspects in head normal form.
    fn with_operands(&mut self, store: &mut Store<Untyped<HIDES>>, term: TermId) -> TermId {
        let form = match store.terms[term] {
            Term::App(function, arg) => {
                let function = self.head(store, function);
                let inspects = !matches!(
                    store.terms[function],
                    Term::Constant(Constant::Cons | Constant::Fix)
                );
                let is_strict = inspects && matches!(store.terms[function], Term::Constant(_));
                Term::App(function, if is_strict { self.head(store, arg) } else { arg })
            }
            Term::If(test, yes, no) => Term::If(self.head(store, test), yes, no),
            Term::Binary(op, left, right) => {
                Term::Binary(op, self.head(store, left), self.head(store, right))
            }
            Term::Own(own) => Term::Own(match own {
                CTerm::Absurd(operand) => CTerm::Absurd(self.head(store, operand)),
                CTerm::Case(operand, left, right) => {
                    CTerm::Case(self.head(store, operand), left, right)
                }
                CTerm::FlatApp(operand, arg) => CTerm::FlatApp(self.head(store, operand), arg),
                CTerm::Unblock(operand, _) => CTerm::Unblock(self.head(store, operand), None),
                CTerm::Assume(operand, body) => CTerm::Assume(self.head(store, operand), body),
                _ => return term,
            }),
            _ => return term,
        };
        if form == store.terms[term] { term } else { store.add_with(form, store.terms.meta(term)) }
    }
}

/// What is wrong with the head normal form `term`, if anything.
fn failure<const HIDES: bool>(
    store: &Store<Untyped<HIDES>>,
    term: TermId,
    is_certain: bool,
) -> Option<(Code, String)> {
    let terms = &store.terms;
    if let Some([needed, found]) = clash(terms, term) {
        return Some((Code::Stuck, format!("evaluation needs {needed}, but found {found}")));
    }
    let (Term::App(left, right) | Term::Binary(_, left, right)) = terms[term] else { return None };
    match (&terms[term], &terms[left], &terms[right]) {
        _ if !is_certain => None,
        (
            Term::Binary(op, ..),
            Term::Literal(Literal::Int(left)),
            Term::Literal(Literal::Int(right)),
        ) => Some((
            Code::Overflow,
            format!("`{left} {} {right}` overflows the 64 bits of an `Int`", op.as_str()),
        )),
        (
            _,
            Term::Constant(function @ (Constant::Head | Constant::Tail)),
            Term::Constant(Constant::Nil),
        ) => Some((
            Code::EmptyList,
            format!("`{}` was given the empty list", function.symbol().name),
        )),
        _ => None,
    }
}
