//! `let f : T = e`, which is `(e : T)` with the parameter types of `T` passed on to `e`.

use retype_db::Calculus;
use retype_kernel::{Name, Span, Store, Term, TermId, Type, TypeId, Types, grow};
use retype_mlf_graph::{Flag, MlfType};
use retype_syntax::Node;
use rustc_hash::FxHashMap;

use super::{Cx, exists, names, under_exists};
use crate::Emlf;

pub(super) fn binding(cx: &mut Cx<'_>, node: Node<'_>, signature: Node<'_>) -> Option<TermId> {
    let ty = under_exists(cx, signature, Emlf::lower_assumption);
    let outer = cx.signature_variables.len();
    if let Some(ty) = ty {
        let quantified = names(cx.types(), ty, |types, ty| {
            types.hints(ty).binder.filter(|_| types.hints(ty).alias.is_none())
        });
        cx.signature_variables.extend(quantified);
    }
    let value = cx.in_own_scope(node, |cx| cx.term(node.value()));
    cx.signature_variables.truncate(outer);

    let mut passer = Passer { store: &mut cx.store, span: signature.span(), variables: Vec::new() };
    let value = passer.pass(value?, ty?);
    let value = cx.ascribe(value, ty?, signature.span());
    cx.tie(node, value, ty)
}

struct Passer<'a> {
    store: &'a mut Store<Emlf>,
    span: Span,
    /// The flexible variables of the signature crossed so far, each with its bound.
    variables: Vec<(Option<Name>, Option<TypeId>)>,
}

impl Passer<'_> {
    fn pass(&mut self, term: TermId, ty: TypeId) -> TermId {
        let Term::Lam(written, body) = self.store.terms[term] else { return term };
        let Some((param, result)) = self.arrow(ty) else { return term };
        let mut meta = self.store.terms.meta(term);
        let annotation = written.or_else(|| {
            let passed = self.close(param)?;
            meta = meta.with_detail(self.span);
            Some(passed)
        });
        let body = grow(|| self.pass(body, result));
        self.store.add_with(Term::Lam(annotation, body), meta)
    }

    /// The arrow that `ty` is, looking through its quantifiers and into bounds.
    fn arrow(&mut self, mut ty: TypeId) -> Option<(TypeId, TypeId)> {
        let types = &mut self.store.types;
        loop {
            let name = types.hints(ty).binder;
            ty = match types[ty] {
                Type::Arrow(param, result) => return Some((param, result)),
                Type::Var(index) => types.shift(index.of(&self.variables).1?, index.0 + 1),
                Type::Own(MlfType::Forall(Flag::Rigid, bound, body)) => {
                    types.instantiate(body, &[bound])
                }
                Type::Own(MlfType::Forall(Flag::Flexible, bound, body)) => {
                    self.variables.push((name, Some(bound)));
                    body
                }
                Type::Own(MlfType::Exists(body)) => {
                    self.variables.push((name, None));
                    body
                }
                _ => return None,
            };
        }
    }

    /// `param` with the signature's variables left to be inferred, unless it is just one of them.
    fn close(&mut self, param: TypeId) -> Option<TypeId> {
        let types = &mut self.store.types;
        if matches!(types[param], Type::Var(_)) {
            return None;
        }
        let (mut used, mut positions) = (Vec::new(), FxHashMap::default());
        let body = types.map_free(param, 0, |types: &mut Types<MlfType>, index, under| {
            let position = *positions.entry(index).or_insert_with(|| {
                used.push(self.variables[self.variables.len() - 1 - index as usize].0);
                used.len() as u32 - 1
            });
            types.var(position + under)
        });
        Some(used.into_iter().fold(body, |body, name| exists(types, name, body)))
    }
}
