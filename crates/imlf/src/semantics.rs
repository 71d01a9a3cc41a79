//! The meaning of a shallow type scheme: a set of System F types (Definition 3.2.1).
//!
//! `forall (a >= S). T` holds each member of `T` with a member of `S` for `a`, generalised over any
//! other variables. Nothing here uses the instance relation, so the two can be tested against each
//! other. System F types are taken up to the order of quantifiers and unused ones.

use retype_kernel::{Builtin, Limit, Limits, Standalone, Type, TypeId, Types, grow};
use retype_mlf_graph::{MlfType, Shape, normal_form};
use rustc_hash::FxHashSet;

type Written = Standalone<MlfType>;

/// Why a question about the semantics has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Undefined {
    /// The scheme has a flexible bound under a constructor, which the semantics does not cover.
    NotShallow,
    /// The would-be member has a flexible bound.
    NotSystemF,
    /// The search passed the limit on steps, or a type that on size.
    Limit,
}

/// Whether the closed System F type `ty` belongs to the closed iMLF `scheme`.
///
/// # Errors
/// If either is outside the semantics, or a limit is passed.
pub fn contains(scheme: &Written, ty: &Written, limits: Limits) -> Result<bool, Undefined> {
    let mut search = Search::new(scheme, limits)?;
    let ty = normal_form(ty, 0, limits).ok_or(Undefined::Limit)?;
    if Shape::of(&ty) > Shape::SystemF {
        return Err(Undefined::NotSystemF);
    }
    let (scheme, ty) = (search.types.import(scheme), search.types.import(&ty));
    search.contains(scheme, &[], ty, 0)
}

/// Up to `count` closed members of the closed iMLF `scheme`, smallest first.
///
/// # Errors
/// If the scheme is outside the semantics, or a limit is passed.
pub fn members(scheme: &Written, count: usize, limits: Limits) -> Result<Vec<Written>, Undefined> {
    let mut search = Search::new(scheme, limits)?;
    let scheme = search.types.import(scheme);
    let mut fresh = 0..POOL;
    let open = search.members(scheme, &[], &mut fresh, (4 * count).max(40))?;
    let closed = open.into_iter().map(|ty| search.generalize(ty, &[])).collect::<Result<_, _>>()?;
    let chosen = search.smallest(closed, count);
    let written = |ty| {
        let ty = without_bottom(&mut search.types, ty);
        search.types.export(ty)
    };
    Ok(chosen.into_iter().map(written).collect())
}

/// The System F type `ty` as System F writes it, with `forall a. a` for `bot`.
fn without_bottom(types: &mut Types<MlfType>, ty: TypeId) -> TypeId {
    let body = match types.own(ty) {
        Some(MlfType::Forall(_, _, body)) => grow(|| without_bottom(types, body)),
        Some(_) => types.var(0),
        None => {
            let form = grow(|| types[ty].clone().map(&mut |part, _| without_bottom(types, part)));
            return types.add(form);
        }
    };
    MlfType::unbounded(types, None, body)
}

/// How many free variables members under construction draw from. They are reused beyond that.
const POOL: u32 = 12;

struct Search {
    types: Types<MlfType>,
    limits: Limits,
    steps: usize,
}

impl Search {
    fn new(scheme: &Written, limits: Limits) -> Result<Self, Undefined> {
        // The definition reads the scheme as it is written, so it is judged so too.
        if Shape::of(scheme) == Shape::Full {
            return Err(Undefined::NotShallow);
        }
        Ok(Self { types: Types::default(), limits, steps: 0 })
    }

    fn step(&mut self) -> Result<(), Undefined> {
        // Each builds a graph or two, which costs about a thousand reduction steps.
        self.steps += 1;
        let spent = self.limits.exceeded(Limit::Steps, self.steps.saturating_mul(1000));
        if spent { Err(Undefined::Limit) } else { Ok(()) }
    }

    fn normal(&mut self, ty: TypeId, depth: u32) -> Result<TypeId, Undefined> {
        let normal = normal_form(&self.types.export(ty), depth as usize, self.limits)
            .ok_or(Undefined::Limit)?;
        Ok(self.types.import(&normal.without_hints()))
    }

    /// Whether `ty` is in `scheme` with `values` for its variables. The values and `ty` are normal
    /// forms under `depth` variables.
    fn contains(
        &mut self,
        scheme: TypeId,
        values: &[TypeId],
        ty: TypeId,
        depth: u32,
    ) -> Result<bool, Undefined> {
        self.step()?;
        let (bound, body) = match self.types.own(scheme) {
            Some(MlfType::Forall(_, bound, body)) => (bound, body),
            Some(_) => return Ok(true),
            // A variable or a constructor has no instance, even if the variable's value does.
            None => {
                let only = self.types.instantiate(scheme, values);
                let only = self.normal(only, depth)?;
                return Ok(self.types.equal(only, ty));
            }
        };
        // The variable stands for the part of `ty` at its place, or is unused. Any number of the
        // quantifiers of `ty` may be those of the generalisation; all, unless `ty` is the value.
        let essence = self.normal(body, values.len() as u32 + 1)?;
        let place = self.place(essence, 0);
        let (opened, added) = self.open(ty);
        let shifted: Vec<TypeId> =
            values.iter().map(|&value| self.types.shift(value, added)).collect();
        for (values, ty, depth) in [(shifted, opened, depth + added), (values.to_vec(), ty, depth)]
        {
            if let Some(part) = self.part(ty, place.as_deref().unwrap_or_default())
                && (place.is_none() || grow(|| self.contains(bound, &values, part, depth))?)
                && grow(|| self.contains(body, &[&values[..], &[part]].concat(), ty, depth))?
            {
                return Ok(true);
            }
            if added == 0 {
                break;
            }
        }
        Ok(false)
    }

    /// The body of `ty`, and how many quantifiers it was under. `bot` is `forall a. a`.
    fn open(&mut self, mut ty: TypeId) -> (TypeId, u32) {
        let mut count = 0;
        while let Some(own) = self.types.own(ty) {
            count += 1;
            ty = if let MlfType::Forall(_, _, body) = own { body } else { self.types.var(0) };
        }
        (ty, count)
    }

    /// The way through constructors to where the members of the normal `scheme` have `variable`.
    fn place(&self, scheme: TypeId, variable: u32) -> Option<Vec<usize>> {
        if self.types.free(scheme) <= variable {
            return None;
        }
        grow(|| match self.types[scheme] {
            Type::Var(index) => (index.0 == variable).then(Vec::new),
            Type::Own(MlfType::Forall(_, bound, body)) => {
                let through_bound = || {
                    let inner = self.place(bound, variable)?;
                    Some([self.place(body, 0)?, inner].concat())
                };
                self.place(body, variable + 1).or_else(through_bound)
            }
            ref form => {
                form.split().1.into_iter().enumerate().find_map(|(n, (part, _))| {
                    Some([vec![n], self.place(part, variable)?].concat())
                })
            }
        })
    }

    /// The part of `ty` at `place`, unless it mentions a variable that is bound on the way.
    fn part(&mut self, mut ty: TypeId, place: &[usize]) -> Option<TypeId> {
        let mut under = 0;
        for &n in place {
            let (body, added) = self.open(ty);
            (ty, under) = (self.types[body].split().1.get(n)?.0, under + added);
        }
        self.types.unshift(ty, under)
    }

    /// About `count` members of `scheme` with `values` for its variables, under the variables of
    /// the pool. The first is the most general.
    fn members(
        &mut self,
        scheme: TypeId,
        values: &[TypeId],
        fresh: &mut std::ops::Range<u32>,
        count: usize,
    ) -> Result<Vec<TypeId>, Undefined> {
        self.step()?;
        let (bound, body) = match self.types.own(scheme) {
            Some(MlfType::Forall(_, bound, body)) => (bound, body),
            Some(_) => {
                let (variable, int) =
                    (self.types.var(fresh.next().unwrap_or(0)), self.types.builtin(Builtin::Int));
                let nearest = self.types.var(0);
                let endo = self.types.arrow(nearest, nearest);
                let identity = MlfType::unbounded(&mut self.types, None, endo);
                let (bottom, list) =
                    (self.types.add_own(MlfType::Bottom), self.types.list(variable));
                let arrow = self.types.arrow(variable, int);
                return Ok(vec![variable, int, bottom, list, arrow, identity]);
            }
            None => {
                let only = self.types.instantiate(scheme, values);
                return Ok(vec![self.normal(only, POOL)?]);
            }
        };
        let mut found = Vec::new();
        let mut choices = grow(|| self.members(bound, values, fresh, count))?;
        choices.truncate(count);
        let (start, share) = (fresh.clone(), count / choices.len());
        for value in choices {
            *fresh = start.clone();
            for member in grow(|| self.members(body, &[values, &[value]].concat(), fresh, share))? {
                found.extend([self.generalize(member, values)?, member]);
            }
        }
        let mut seen = FxHashSet::default();
        found.retain(|&ty| seen.insert(ty));
        found.truncate(2 * count);
        Ok(found)
    }

    /// `ty`, quantified over the variables of the pool that none of `fixed` mentions.
    fn generalize(&mut self, ty: TypeId, fixed: &[TypeId]) -> Result<TypeId, Undefined> {
        let mut kept = FxHashSet::default();
        for &value in fixed {
            self.types.map_free(value, 0, |types, index, under| {
                kept.insert(index);
                types.var(index + under)
            });
        }
        let body = self.types.map_free(ty, 0, |types, index, under| {
            types.var(under + if kept.contains(&index) { POOL + index } else { index })
        });
        let closed =
            (0..POOL).fold(body, |body, _| MlfType::unbounded(&mut self.types, None, body));
        self.normal(closed, POOL)
    }

    fn smallest(&self, mut types: Vec<TypeId>, count: usize) -> Vec<TypeId> {
        let mut seen = FxHashSet::default();
        types.retain(|&ty| seen.insert(ty));
        types.sort_by_key(|&ty| self.types.tree_size(ty));
        types.truncate(count);
        types
    }
}
