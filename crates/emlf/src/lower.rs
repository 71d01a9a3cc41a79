//! From syntax to eMLF's own forms, and what the free variables of a written type mean.

mod signature;

use retype_db::{Calculus, Lowerer};
use retype_kernel::check::Checked;
use retype_kernel::print::Style;
use retype_kernel::{
    Body, Code, Constant, Diagnostic, Environment, Limits, Name, Standalone, Store, Term, TermId,
    TypeId, Types, grow,
};
use retype_mlf_graph::{Flag, MlfType};
use retype_syntax::{Node, Notation, SyntaxKind};
use rustc_hash::FxHashSet;

use crate::{ETerm, Emlf, infer, print};

type Cx<'db> = Lowerer<'db, Emlf>;

impl Calculus for Emlf {
    const NAME: &'static str = "emlf";
    const DIALECTS: &'static [&'static str] = &["full"];
    const NOTATION: Notation = Notation::Lists;
    const EXPLICIT: bool = false;

    fn check(body: &Body<Self>, env: &dyn Environment<Self>, limits: Limits) -> Checked<MlfType> {
        match infer::principal_type(body, env, limits) {
            Ok(ty) => Checked { ty: Some(ty), errors: Vec::new() },
            Err(error) => Checked { ty: None, errors: vec![error] },
        }
    }

    fn lower_type(cx: &mut Cx<'_>, node: Node<'_>) -> Option<TypeId> {
        match node.kind() {
            SyntaxKind::BotType => Some(cx.types().add_own(MlfType::Bottom)),
            SyntaxKind::ForallType => {
                cx.binders(node, bound, Cx::ty, |cx, binder, (flag, bound), body| {
                    cx.types().binder(MlfType::Forall(flag, bound, body), Some(binder.name()))
                })
            }
            SyntaxKind::ExistsType => {
                let message = "`exists` stands only at the start of an annotation";
                let error = Diagnostic::new(Code::ForeignConstruct, node.span(), message);
                cx.reject(
                    error.with_note(
                        "it leaves a type to be inferred, and is not an existential type",
                    ),
                )
            }
            _ => cx.foreign(node),
        }
    }

    fn lower_term(cx: &mut Cx<'_>, node: Node<'_>) -> Option<TermId> {
        if node.kind() != SyntaxKind::ListTerm {
            return cx.foreign(node);
        }
        // Translations write the list with these two, so the definition depends on them.
        cx.constant(Constant::Cons, node.span())?;
        cx.constant(Constant::Nil, node.span())?;
        let elements = cx.terms(node)?;
        Some(cx.add(node, Term::Own(ETerm::List(elements.into()))))
    }

    fn lower_assumption(cx: &mut Cx<'_>, node: Node<'_>) -> Option<TypeId> {
        close(cx, node, |_, _| true, MlfType::unbounded)
    }

    fn lower_annotation(cx: &mut Cx<'_>, node: Node<'_>) -> Option<TypeId> {
        under_exists(cx, node, |cx, node| {
            close(cx, node, |cx, name| cx.signature_variables.contains(&name), exists)
        })
    }

    fn lower_binding(cx: &mut Cx<'_>, node: Node<'_>) -> Option<TermId> {
        match node.annotation() {
            Some(ty) if node.find(SyntaxKind::Parameter).is_none() => {
                signature::binding(cx, node, ty)
            }
            _ => cx.binding(node),
        }
    }

    fn show(ty: &Standalone<MlfType>, style: Style) -> Option<String> {
        print::signature(ty, style)
    }
}

fn bound(cx: &mut Cx<'_>, binder: Node<'_>) -> Option<(Flag, TypeId)> {
    let flag = if binder.find(SyntaxKind::Equals).is_some() { Flag::Rigid } else { Flag::Flexible };
    match binder.nodes().next() {
        Some(bound) => Some((flag, cx.ty(bound)?)),
        None => Some((flag, cx.types().add_own(MlfType::Bottom))),
    }
}

fn exists(types: &mut Types<MlfType>, name: Option<Name>, body: TypeId) -> TypeId {
    types.binder(MlfType::Exists(body), name)
}

/// Lowers the `exists` at the top of `node`, and the rest of it with `body`.
fn under_exists(
    cx: &mut Cx<'_>,
    node: Node<'_>,
    body: fn(&mut Cx<'_>, Node<'_>) -> Option<TypeId>,
) -> Option<TypeId> {
    let node = node.without_parens();
    if node.kind() != SyntaxKind::ExistsType {
        return body(cx, node);
    }
    let rest = |cx: &mut Cx<'_>, rest: Node<'_>| grow(|| under_exists(cx, rest, body));
    cx.binders(node, Cx::unbounded, rest, |cx, binder, (), body| {
        exists(cx.types(), Some(binder.name()), body)
    })
}

/// Lowers `node`, and binds with `binder` those of its free variables that are `chosen`. The rest
/// are unknowns of the whole definition.
fn close(
    cx: &mut Cx<'_>,
    node: Node<'_>,
    chosen: fn(&Cx<'_>, Name) -> bool,
    binder: fn(&mut Types<MlfType>, Option<Name>, TypeId) -> TypeId,
) -> Option<TypeId> {
    let unknown = |store: &mut Store<Emlf>, name| store.types.add_own(MlfType::Unknown(name));
    let open = cx.with_free_variables(unknown, |cx| cx.ty(node))?;
    let mut free = names(cx.types(), open, |types, ty| match types.own(ty) {
        Some(MlfType::Unknown(name)) => Some(name),
        _ => None,
    });
    free.retain(|&name| chosen(cx, name));
    if free.is_empty() {
        return Some(open);
    }
    let body =
        cx.with_type_variables(&free, |cx| cx.with_free_variables(unknown, |cx| cx.ty(node)))?;
    Some(free.into_iter().rfold(body, |body, name| binder(cx.types(), Some(name), body)))
}

/// What `name_of` gives for the distinct parts of `ty`, left to right.
fn names(
    types: &Types<MlfType>,
    ty: TypeId,
    name_of: fn(&Types<MlfType>, TypeId) -> Option<Name>,
) -> Vec<Name> {
    let (mut names, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![ty]);
    while let Some(ty) = pending.pop() {
        if seen.insert(ty) {
            names.extend(name_of(types, ty));
            pending.extend(types[ty].split().1.into_iter().rev().map(|(child, _)| child));
        }
    }
    names
}
