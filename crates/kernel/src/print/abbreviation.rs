//! Writing types with the user's abbreviations.
//!
//! A type is folded where the user wrote the abbreviation, and wherever it matches one that holds
//! a quantifier. Folding every match would turn each `Int` into `Age`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Name, Standalone, Type, TypeForm, TypeId, Types, grow};

/// Only this many of the latest abbreviations are tried on a type that names none.
const MAX_CANDIDATES: usize = 64;

pub(super) struct Abbreviations<'a, X> {
    by_name: FxHashMap<Name, (usize, &'a Standalone<X>)>,
    polymorphic: Vec<Name>,
}

impl<X> Default for Abbreviations<'_, X> {
    fn default() -> Self {
        Self { by_name: FxHashMap::default(), polymorphic: Vec::new() }
    }
}

impl<'a, X: TypeForm> Abbreviations<'a, X> {
    /// Records that `name` now abbreviates `body`, or now abbreviates nothing.
    pub(super) fn define(&mut self, name: Name, arity: usize, body: Option<&'a Standalone<X>>) {
        if self.by_name.remove(&name).is_some() {
            self.polymorphic.retain(|&other| other != name);
        }
        // A bare parameter would match every type, and then its own argument.
        let Some(body) = body.filter(|body| !matches!(body.types()[body.root()], Type::Var(_)))
        else {
            return;
        };
        self.by_name.insert(name, (arity, body));
        let binds = |ty: &Type<X>| ty.split().1.iter().any(|&(_, bound)| bound > 0);
        if body.types().iter().any(binds) {
            self.polymorphic.push(name);
        }
    }

    /// An abbreviation and arguments that expand to `ty`.
    pub(super) fn fold(&self, types: &mut Types<X>, ty: TypeId) -> Option<(Name, Vec<TypeId>)> {
        let guesses = self.polymorphic.iter().rev().take(MAX_CANDIDATES).copied();
        types.hints(ty).alias.into_iter().chain(guesses).find_map(|name| {
            let &(arity, body) = self.by_name.get(&name)?;
            if body.types().tree_size(body.root()) > types.tree_size(ty) {
                return None;
            }
            let args = vec![None; arity];
            let mut matcher =
                Matcher { body: body.types(), types, args, seen: FxHashSet::default() };
            matcher.matches(body.root(), ty, 0).then_some(())?;
            Some((name, matcher.args.into_iter().rev().collect::<Option<_>>()?))
        })
    }
}

struct Matcher<'a, X> {
    body: &'a Types<X>,
    types: &'a mut Types<X>,
    /// By de Bruijn index, so the last parameter is first.
    args: Vec<Option<TypeId>>,
    seen: FxHashSet<(TypeId, TypeId, u32)>,
}

impl<X: TypeForm> Matcher<'_, X> {
    fn matches(&mut self, pattern: TypeId, ty: TypeId, under: u32) -> bool {
        if let Type::Var(index) = self.body[pattern]
            && let Some(param) = index.0.checked_sub(under)
        {
            let Some(arg) = self.types.unshift(ty, under) else { return false };
            let earlier = *self.args[param as usize].get_or_insert(arg);
            return self.types.equal(earlier, arg);
        }
        let (pattern_shape, patterns) = self.body[pattern].split();
        let (shape, children) = self.types[ty].split();
        pattern_shape == shape
            && (!self.seen.insert((pattern, ty, under))
                || patterns.into_iter().zip(children).all(|((pattern, bound), (child, _))| {
                    grow(|| self.matches(pattern, child, under + bound))
                }))
    }
}
