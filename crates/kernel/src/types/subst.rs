//! Shifting and substitution in types. Both skip closed parts and visit shared parts once.

use rustc_hash::FxHashMap;

use crate::{Type, TypeForm, TypeId, Types, grow};

/// Smaller types are cheaper to rebuild than to look up.
const WORTH_REMEMBERING: u32 = 16;

struct FreeVariables<F> {
    replace: F,
    done: FxHashMap<(TypeId, u32), TypeId>,
}

impl<F> FreeVariables<F> {
    fn map<X: TypeForm>(&mut self, types: &mut Types<X>, ty: TypeId, under: u32) -> TypeId
    where
        F: FnMut(&mut Types<X>, u32, u32) -> TypeId,
    {
        if types.free(ty) <= under {
            return ty;
        }
        if let Type::Var(index) = types[ty] {
            return (self.replace)(types, index.0 - under, under);
        }
        let remember = types.tree_size(ty) > WORTH_REMEMBERING;
        if remember && let Some(&done) = self.done.get(&(ty, under)) {
            return done;
        }
        let form = types[ty].clone();
        let form = grow(|| form.map(&mut |child, bound| self.map(types, child, under + bound)));
        let result = types.add_hinted(form, types.hints(ty));
        if remember {
            self.done.insert((ty, under), result);
        }
        result
    }
}

impl<X: TypeForm> Types<X> {
    /// Replaces the variables of `ty` that are free beyond its `under` nearest ones.
    ///
    /// `replace` gets a variable's index from outside, and the number of binders around it.
    pub fn map_free(
        &mut self,
        ty: TypeId,
        under: u32,
        replace: impl FnMut(&mut Self, u32, u32) -> TypeId,
    ) -> TypeId {
        FreeVariables { replace, done: FxHashMap::default() }.map(self, ty, under)
    }

    /// Moves `ty` under `by` more binders.
    pub fn shift(&mut self, ty: TypeId, by: u32) -> TypeId {
        self.shift_under(ty, 0, by)
    }

    /// Puts `by` more binders outside the `under` nearest ones of `ty`.
    pub fn shift_under(&mut self, ty: TypeId, under: u32, by: u32) -> TypeId {
        if by == 0 || self.free(ty) <= under {
            return ty;
        }
        if let Type::Var(index) = self[ty] {
            return self.var(index.0 + by);
        }
        self.map_free(ty, under, |types, index, under| types.var(index + under + by))
    }

    /// Moves `ty` out of its `by` nearest binders, unless it mentions one of them.
    pub fn unshift(&mut self, ty: TypeId, by: u32) -> Option<TypeId> {
        if by == 0 {
            return Some(ty);
        }
        let mut escapes = false;
        let result = self.map_free(ty, 0, |types, index, under| {
            escapes |= index < by;
            types.var(index.saturating_sub(by) + under)
        });
        (!escapes).then_some(result)
    }

    /// Removes the nearest binders of `body`, with `args` for their variables, outermost first.
    pub fn instantiate(&mut self, body: TypeId, args: &[TypeId]) -> TypeId {
        self.instantiate_under(body, 0, args)
    }

    /// As [`Types::instantiate`], for the binders outside the `under` nearest ones.
    pub fn instantiate_under(&mut self, body: TypeId, under: u32, args: &[TypeId]) -> TypeId {
        let count = args.len() as u32;
        self.map_free(body, under, |types, index, under| match index.checked_sub(count) {
            Some(outer) => types.var(outer + under),
            None => types.shift(args[(count - 1 - index) as usize], under),
        })
    }
}
