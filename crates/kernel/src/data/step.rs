//! The reduction rules of data. A `match` tries its arms one by one, each from left to right.

use super::form::marked;
use super::{Arm, Field, Form, Group, Match, Pattern, Record};
use crate::reduce::{Reduce, Rule, cons_cell, constant};
use crate::{
    Binders, Builtin, Constant, Environment, Meta, Store, Symbol, Term, TermId, Type, TypeId, grow,
};

/// Contracts `term`, which is headed by a marker, if it is a redex.
pub(crate) fn contract<L: Reduce>(
    store: &mut Store<L>,
    env: &dyn Environment<L>,
    term: TermId,
) -> Option<(Rule, TermId)> {
    let meta = store.terms.meta(term);
    Some(match Form::of(&store.terms, term)? {
        Form::Match(parts) => {
            (Rule::MATCH, choose_arm(store, env, parts, meta, &mut |_, it| it).ok()?)
        }
        Form::Group(group) => (Rule::beta("rec"), unfolded(store, &group, meta)),
        Form::Project(Field { symbol, value, .. }) => {
            (Rule::delta("field"), field_of(store, value, symbol)?)
        }
        Form::Record(Record { ty, base: Some(base), fields }) => {
            let Form::Record(mut old @ Record { base: None, .. }) = Form::of(&store.terms, base)?
            else {
                return None;
            };
            let ty = ty.or(old.ty.filter(|_| keeps_type(env, &fields)));
            for new in fields {
                *old.fields.iter_mut().find(|old| old.symbol == new.symbol)? = new;
            }
            (Rule::delta("with"), Form::Record(Record { ty, ..old }).add_to(store, meta))
        }
        _ => return None,
    })
}

/// Whether a record keeps its written type when `fields` are updated. If they may change a parameter,
/// the fields tell the new type.
fn keeps_type<L: Reduce>(env: &dyn Environment<L>, fields: &[Field]) -> bool {
    let roles: Vec<_> = fields.iter().filter_map(|it| env.signature(it.symbol)?.role()).collect();
    let tags = roles.iter().map(|role| role.tag);
    roles.first().is_none_or(|first| !first.of.changeable_unwritten(tags).contains(&true))
}

/// The subterm that keeps the `match` at `term` from choosing an arm. Normal order goes there first,
/// since another part of the subject may have no value and not be needed.
pub fn awaited<L: Reduce>(
    store: &mut Store<L>,
    env: &dyn Environment<L>,
    term: TermId,
) -> Option<TermId> {
    marked(&store.terms, term).filter(|it| matches!(it.0, Constant::Match | Constant::Bind))?;
    let Form::Match(parts) = Form::of(&store.terms, term)? else { return None };
    choose_arm(store, env, parts, Meta::default(), &mut |_, it| it).err()?
}

/// The result of the first arm that matches. `force` may reduce each term that a pattern inspects.
///
/// # Errors
/// With the term that is not the kind of value that a pattern needs, or with none if no arm matches.
#[inline(never)]
pub fn choose_arm<L: Reduce>(
    store: &mut Store<L>,
    env: &dyn Environment<L>,
    mut parts: Match,
    meta: Meta,
    force: &mut dyn FnMut(&mut Store<L>, TermId) -> TermId,
) -> Result<TermId, Option<TermId>> {
    for position in 0..parts.arms.len() {
        let arm = Arm::of(&store.terms, parts.arms[position]).ok_or(None)?;
        let values = vec![None; arm.variables.len()];
        let mut matcher = Matcher { store, env, force, values, hidden: Vec::new() };
        if !matcher.matches(arm.pattern, parts.subject)? {
            continue;
        }
        let Matcher { values, hidden, .. } = matcher;
        let values: Vec<TermId> = values.into_iter().collect::<Option<_>>().ok_or(None)?;
        let types = hidden_types(store, env, &arm, &hidden).ok_or(None)?;
        let body = opened(store, arm.body, &types, &values);
        let Some(guard) = arm.guard else { return Ok(body) };
        // The other arms all stay, so that the match still covers every value.
        parts.arms.remove(position);
        let (guard, rest) =
            (opened(store, guard, &types, &values), Form::Match(parts).add_to(store, meta));
        return Ok(store.add_with(Term::If(guard, body, rest), meta));
    }
    Err(None)
}

/// `term` with `types` and `values` for its nearest binders, outermost first.
fn opened<L: Reduce>(
    store: &mut Store<L>,
    mut term: TermId,
    types: &[TypeId],
    values: &[TermId],
) -> TermId {
    for (outer, &ty) in types.iter().enumerate().rev() {
        let ty = store.types.shift(ty, outer as u32);
        term = L::reveal(store, term, ty);
    }
    for (outer, &value) in values.iter().enumerate().rev() {
        let value = store.shift(value, Binders { terms: outer as u32, types: 0 });
        term = L::substitute(store, term, value);
    }
    term
}

/// What the hidden types of `arm` are. `matched` has each constructor pattern with the head that it met.
fn hidden_types<L: Reduce>(
    store: &mut Store<L>,
    env: &dyn Environment<L>,
    arm: &Arm,
    matched: &[(TermId, TermId)],
) -> Option<Vec<TypeId>> {
    let mut types = Vec::new();
    let patterns: Vec<_> =
        Pattern::walk(&store.terms, arm.pattern).filter(|_| !arm.hidden.is_empty()).collect();
    for (id, pattern) in patterns {
        let Pattern::Constructor(symbol, ..) = pattern else { continue };
        let role = env.signature(symbol)?.role()?;
        let (params, hidden) = (role.of.params, role.member().hidden.len());
        match matched.iter().find(|it| it.0 == id && hidden > 0) {
            Some(&(_, head)) => {
                types.extend(&type_arguments(store, head, params + hidden)?[params..])
            }
            // It is on the side of a `|` that was not taken, so nothing has these types.
            None => types.extend((0..hidden).map(|_| store.types.builtin(Builtin::Unit))),
        }
    }
    Some(types)
}

/// The `count` types that the constructor in `head` is applied to. They are read off a type that only
/// lists its variables, after the same instantiations.
fn type_arguments<L: Reduce>(
    store: &mut Store<L>,
    mut head: TermId,
    count: usize,
) -> Option<Vec<TypeId>> {
    let mut instantiations = Vec::new();
    while let Term::Own(own) = &store.terms[head] {
        head = L::instantiated(own)?;
        instantiations.push(own.clone());
    }
    let variables = (0..count as u32).rev().map(|index| store.types.var(index)).collect();
    let listing = store.types.add(Type::Con(Builtin::Unit.symbol(), variables));
    let general = (0..count).fold(listing, |body, _| L::forall(&mut store.types, None, body));
    let ty = instantiations.iter().try_rfold(general, |ty, own| L::instance(store, own, ty))?;
    if let Type::Con(_, args) = &store.types[ty] { Some(args.to_vec()) } else { None }
}

/// `let rec f = v in e` is `e` with `let rec f = v in v` for `f`.
fn unfolded<L: Reduce>(store: &mut Store<L>, group: &Group, meta: Meta) -> TermId {
    let binders: Vec<_> = group.binders.iter().map(|&it| Group::binder(&store.terms, it)).collect();
    let copy = |&value: &TermId| Group::add(store, &binders, &group.values, value, meta);
    let copies: Vec<_> = group.values.iter().map(copy).collect();
    opened(store, group.body, &[], &copies)
}

fn field_of<L: Reduce>(store: &Store<L>, record: TermId, symbol: Symbol) -> Option<TermId> {
    let Form::Record(Record { base: None, fields, .. }) = Form::of(&store.terms, record)? else {
        return None;
    };
    Some(fields.into_iter().find(|field| field.symbol == symbol)?.value)
}

struct Matcher<'a, L: Reduce> {
    store: &'a mut Store<L>,
    env: &'a dyn Environment<L>,
    force: &'a mut dyn FnMut(&mut Store<L>, TermId) -> TermId,
    values: Vec<Option<TermId>>,
    /// Each constructor pattern that has matched, with the instantiated constructor.
    hidden: Vec<(TermId, TermId)>,
}

impl<L: Reduce> Matcher<'_, L> {
    /// Whether `value` matches, or else the subterm that has to be reduced to tell.
    fn matches(&mut self, pattern: TermId, value: TermId) -> Result<bool, Option<TermId>> {
        let form = Pattern::of(&self.store.terms, pattern).ok_or(None)?;
        let value = match form {
            Pattern::Wildcard | Pattern::Unit | Pattern::Variable(_) => value,
            Pattern::Annotated(..) | Pattern::Both(..) | Pattern::Either(..) => value,
            _ => (self.force)(self.store, value),
        };
        let (terms, wait) = (&self.store.terms, Some(value));
        let parts = match form {
            Pattern::Wildcard | Pattern::Unit => Vec::new(),
            Pattern::Variable(index) => {
                let position = self.values.len().checked_sub(index.0 as usize + 1).ok_or(None)?;
                self.values[position] = Some(value);
                Vec::new()
            }
            Pattern::Annotated(..) | Pattern::Both(..) => vec![value, value],
            Pattern::Either(first, second) => {
                return grow(|| Ok(self.matches(first, value)? || self.matches(second, value)?));
            }
            Pattern::Literal(ref wanted) => match &terms[value] {
                Term::Literal(found) if found.ty() == wanted.ty() => return Ok(found == wanted),
                _ => return Err(wait),
            },
            Pattern::Pair(..) => match terms[value] {
                Term::Pair(left, right) => vec![left, right],
                _ => return Err(wait),
            },
            Pattern::Nil | Pattern::Cons(..) => match cons_cell(self.store, value) {
                Some((head, tail)) if form != Pattern::Nil => vec![head, tail],
                Some(_) => return Ok(false),
                None if constant(self.store, value) == Some(Constant::Nil) => {
                    return Ok(form == Pattern::Nil);
                }
                None => return Err(wait),
            },
            Pattern::Record(ref fields) => {
                let values = fields.iter().map(|field| field_of(self.store, value, field.symbol));
                values.collect::<Option<_>>().ok_or(wait)?
            }
            Pattern::Constructor(wanted, ..) => {
                let (found, head, args) = self.constructed(value).ok_or(wait)?;
                if found != wanted {
                    return Ok(false);
                }
                self.hidden.push((pattern, head));
                args
            }
        };
        for (part, value) in form.parts().into_iter().zip(parts) {
            if !grow(|| self.matches(part, value))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The constructor of `value`, the same with its instantiations, and its arguments, if it has them all.
    fn constructed(&self, mut head: TermId) -> Option<(Symbol, TermId, Vec<TermId>)> {
        let (terms, mut args) = (&self.store.terms, Vec::new());
        while let Term::App(function, arg) = terms[head] {
            args.push(arg);
            head = function;
        }
        args.reverse();
        let mut bare = head;
        while let Term::Own(own) = &terms[bare] {
            bare = L::instantiated(own)?;
        }
        let Term::Global(symbol) = terms[bare] else { return None };
        (self.env.signature(symbol)?.role()?.member().arity == args.len())
            .then_some((symbol, head, args))
    }
}
