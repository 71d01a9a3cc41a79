//! F^let into plain System F, by let-expansion: each use of a variable that has several types
//! becomes a copy of its value at the type that is used.
//!
//! A top-level definition stays, at its first type, and only its other types are copied.

use retype_db::Dialect;
use retype_kernel::{
    Binders, Body, Code, Definition, Diagnostic, Index, Limit, Limits, Meta, Span, Standalone,
    Store, Symbol, Term, TermId, TreeSizes, grow,
};
use retype_system_f::{FTerm, FType, SystemF};
use rustc_hash::FxHashMap;

use crate::edge::{Claim, Ends, Entry, Located, ProgramEdge, dialect};

pub(crate) struct FLetToF;

impl Ends for FLetToF {
    type From = SystemF;
    type To = SystemF;

    const THEOREM: &'static str =
        "let-expansion (Le Botlan and Rémy, Recasting MLF, section 3.6.1)";
    const CAVEAT: Option<&'static str> = Some("definitions with several types were copied");
    const FROM_DIALECT: Option<&'static str> = Some("let");
    const TO_DIALECT: Option<&'static str> = Some("plain");

    fn is_needed(current: Dialect, wanted: Option<Dialect>) -> bool {
        current == dialect::<SystemF>(Self::FROM_DIALECT) && wanted != Some(current)
    }
}

impl ProgramEdge for FLetToF {
    fn program(
        items: &[Entry<'_, SystemF>],
        limits: Limits,
    ) -> Result<Vec<Claim<SystemF>>, Located> {
        let mut others: FxHashMap<Symbol, Vec<Body<SystemF>>> = FxHashMap::default();
        let mut claims = Vec::new();
        for (at, item) in items.iter().enumerate() {
            let ty = item.ty.map(first_type);
            let Some(body) = item.definition.body() else {
                claims.push(Some((
                    ty.clone().map_or_else(|| item.definition.clone(), Definition::Val),
                    ty,
                )));
                continue;
            };
            let mut expander =
                Expander { others: &others, limits, sizes: TreeSizes::default(), error: None };
            let mut store = body.to_store();
            let root = expander.term(&mut store, body.root());
            if let Some(error) = expander.error {
                return Err((at, error));
            }
            let mut components: Vec<_> = FTerm::components(&store.terms, root)
                .into_iter()
                .enumerate()
                .map(|(n, term)| {
                    let term = if n == 0 { term } else { without_places(&mut store, term) };
                    store.export(term)
                })
                .collect();
            let first = components.remove(0);
            others.extend(item.symbol.map(|symbol| (symbol, components)));
            claims.push(Some((
                if item.symbol.is_some() {
                    Definition::Let(first)
                } else {
                    Definition::Eval(first)
                },
                ty,
            )));
        }
        Ok(claims)
    }
}

/// `term`, fit to be copied into other items, where its places would point at the wrong text.
fn without_places(store: &mut Store<SystemF>, term: TermId) -> TermId {
    let term = grow(|| store.map_subterms(term, without_places));
    store.add_with(store.terms[term].clone(), Meta::default().named(store.terms.meta(term).name))
}

fn first_type(ty: &Standalone<FType>) -> Standalone<FType> {
    ty.types().export(FType::components(ty.types(), ty.root())[0]).with_role(ty.role().cloned())
}

struct Expander<'a> {
    /// The expanded components of each definition, after its first.
    others: &'a FxHashMap<Symbol, Vec<Body<SystemF>>>,
    limits: Limits,
    sizes: TreeSizes,
    error: Option<Diagnostic>,
}

impl Expander<'_> {
    fn term(&mut self, store: &mut Store<SystemF>, term: TermId) -> TermId {
        // Variables with one type are left alone, and those with several are done by their `let`.
        let term = store.map_subterms(term, |store, child| self.term(store, child));
        let image = match store.terms[term] {
            _ if self.error.is_some() => return term,
            Term::Let(value, body) if FTerm::components(&store.terms, value).len() > 1 => {
                substitute(store, body, value)
            }
            Term::Own(FTerm::Component(variable, n))
                if let Term::Global(symbol) = store.terms[variable] =>
            {
                self.global(store, variable, symbol, n)
            }
            _ => term,
        };
        let size = self.sizes.of(&store.terms, image).max(store.terms.node_count());
        if self.limits.exceeded(Limit::TermSize, size) {
            self.error.get_or_insert(self.limits.error(Limit::TermSize, Span::ITEM_NAME));
        }
        image
    }

    fn global(
        &mut self,
        store: &mut Store<SystemF>,
        variable: TermId,
        symbol: Symbol,
        n: u32,
    ) -> TermId {
        let Some(other) = n.checked_sub(2) else { return variable };
        if let Some(components) = self.others.get(&symbol) {
            return store.import(&components[other as usize]);
        }
        let message =
            format!("`{}` is assumed at several types, and has no definition to copy", symbol.name);
        self.error = Some(
            Diagnostic::new(Code::OutsideDomain, Span::ITEM_NAME, message)
                .with_label("this uses it"),
        );
        variable
    }
}

/// `body` without its nearest binder, whose variable's components are those of `value`.
fn substitute(store: &mut Store<SystemF>, body: TermId, value: TermId) -> TermId {
    let components = FTerm::components(&store.terms, value);
    let copy = |store: &mut Store<SystemF>, term, under: Binders| match store.terms[term] {
        _ if store.terms.free(term).terms <= under.terms => Some(term),
        Term::Own(FTerm::Component(variable, n))
            if store.terms[variable] == Term::Var(Index(under.terms)) =>
        {
            Some(store.shift(components[n as usize - 1], under))
        }
        Term::Var(index) => Some(store.var(index.0 - 1)),
        _ => None,
    };
    store.rewrite(body, copy, |_, ty, _| ty)
}
