//! An elaboration that keeps a flexible bound only where one is needed.
//!
//! In System F a flexible bound becomes a parameter, its *evidence*. Most bounds are never needed:
//!
//! ```text
//! let const x y = x                 -- forall a (b >= forall c. c -> a). a -> b
//! let choose_id = choose id         -- forall (a >= Id). a -> a
//! eval const 1 true
//! eval takes_int_to_id (const id)   -- needs Int -> Id
//! eval choose choose_id self        -- needs Id -> Id
//! ```
//!
//! So a definition is inferred again, as if every other definition and every local `let` had no bound.
//! The first `eval` still has a type. The second fails, and has one once `const id` is η-expanded, as
//! the result of a function can be generalised anew. The third has one only if `choose_id` keeps its
//! bound. Those are the *concessions*. Each makes more terms typable, so halving finds a set of them
//! from which none can be left out.
//!
//! In a strict body an η-expansion could delay or repeat an effect. So there is none, and a definition whose
//! bounds are needed keeps them all.

mod concession;

use std::borrow::Cow;

use retype_db::Extended;
use retype_kernel::{
    Body, Code, Constant, Diagnostic, Environment, Limit, Limits, Span, Standalone, Symbol, Term,
    Type, TypeId,
};
use retype_mlf_graph::{
    Flag, MlfType, Prefix, Shape, Sharing, Weakening, Witnesses, normal_form, weakened,
};
use rustc_hash::{FxHashMap, FxHashSet};

use self::concession::Concession;
use crate::desugar::{Recursion, desugar};
use crate::elaborate::{Manner, as_ml_scheme, elaborate_in};
use crate::expansive::Expansive;
use crate::infer::{Bounds, Desugared, Economy, Scopes, solve_desugared};
use crate::{Curry, Derivation, Mlf, MlfTerm, Solution, Strategy, Variant};

type Written = Standalone<MlfType>;

/// A well-typed definition, and the type that it is to have.
pub struct Goal<'a, V: Variant> {
    /// Its term.
    pub body: &'a Body<Mlf<V>>,
    /// What [`declared_type`] or [`inferred_type`] gives for it.
    pub ty: &'a Written,
    /// The principal types of the items that it mentions.
    pub env: &'a dyn Environment<Mlf<V>>,
    /// Whether an item states its own type, which it then keeps.
    pub is_declared: &'a dyn Fn(Symbol) -> bool,
    /// The limits. The search for needless bounds stops at [`Limit::Search`], and keeps the rest.
    pub limits: Limits,
}

/// Whether the definition of `body` states its own type.
pub fn has_signature<V: Variant>(body: &Body<Mlf<V>>) -> bool {
    matches!(body.terms()[body.root()], Term::Own(MlfTerm::Signature(_)))
}

/// The type to give an item that states `ty`. An ML scheme stays exactly as it is written, so that a
/// back end finds the type arguments of an assumed constant in the order that it declared.
pub fn declared_type(ty: &Written, limits: Limits) -> Option<Written> {
    let (types, mut body) = (ty.types(), ty.root());
    while let Some(MlfType::Forall(Flag::Flexible, bound, inner)) = types.own(body)
        && types.own(bound) == Some(MlfType::Bottom)
    {
        body = inner;
    }
    let is_ml = Shape::of(&types.export(body)) == Shape::Mono;
    if is_ml { Some(ty.clone()) } else { normal_form(ty, 0, limits) }
}

/// The type to give a definition whose principal type is `ty`. It has flexible bounds at its top only
/// if they are `needed`.
pub fn inferred_type(ty: &Written, needed: bool, limits: Limits) -> Option<Written> {
    let weakening = if needed { Weakening::Currying } else { Weakening::All };
    let kept = match has_bound(ty) {
        true => weakened(ty, weakening, Sharing::None, limits)?.0,
        false => normal_form(ty, 0, limits)?,
    };
    Some(with_ml_bottom(&kept))
}

/// The type at which other modules use a definition whose principal type is `ty`. They are translated
/// apart from it, and so cannot ask for its bounds. Its [`declared_type`] is the [`inferred_type`] of `ty`
/// where no bound is needed.
pub fn exported_type(ty: &Written, limits: Limits) -> Option<Written> {
    let flat = match has_bound(ty) {
        true => &weakened(ty, Weakening::All, Sharing::Rigid, limits)?.0,
        false => ty,
    };
    Some(with_ml_bottom(flat))
}

fn with_ml_bottom(ty: &Written) -> Written {
    Standalone::build(|types| {
        let ty = types.import(ty);
        as_ml_scheme(types, ty)
    })
}

fn has_bound(ty: &Written) -> bool {
    ty.types().iter().any(|part| {
        matches!(*part, Type::Own(MlfType::Forall(Flag::Flexible, bound, _))
            if ty.types().own(bound) != Some(MlfType::Bottom))
    })
}

/// Whether nothing in `body` requires polymorphism. Then Theorem 9 of *Recasting MLF* says that ML types it,
/// so it [needs](Goal::needs) no bound. Its principal type comes with whether it keeps its own bounds.
pub fn is_ml<V: Variant>(
    body: &Body<Mlf<V>>,
    (ty, keeps_bounds): (&Written, bool),
    env: &dyn Environment<Mlf<V>>,
    is_declared: &dyn Fn(Symbol) -> bool,
) -> bool {
    let becomes_ml =
        |ty, keeps_bounds: bool| flattens_to_ml(ty) && !(keeps_bounds && has_bound(ty));
    let is_quantifier =
        |ty: &Type<MlfType>| matches!(ty, Type::Own(MlfType::Forall(..) | MlfType::Bottom));
    let mut seen = FxHashSet::default();
    becomes_ml(ty, keeps_bounds)
        && !body.types().iter().any(is_quantifier)
        && (body.mentions().filter(|&symbol| seen.insert(symbol)))
            .all(|it| env.signature(it).is_some_and(|ty| becomes_ml(ty, is_declared(it))))
}

/// Whether `ty` has no rigid bound, and no quantifier under a constructor.
fn flattens_to_ml(ty: &Written) -> bool {
    let is_common = |part: TypeId| ty.types().own(part).is_none();
    ty.types().iter().all(|part| match *part {
        Type::Var(_) => true,
        Type::Arrow(left, right) | Type::Pair(left, right) => is_common(left) && is_common(right),
        Type::Con(_, ref args) => args.iter().copied().all(is_common),
        Type::Own(own) => matches!(own, MlfType::Bottom | MlfType::Forall(Flag::Flexible, ..)),
    })
}

impl<V: Variant> Goal<'_, V> {
    /// The definitions whose flexible bounds it needs.
    ///
    /// # Errors
    /// If the types grow past the limit.
    pub fn needs(&self) -> Result<Vec<Symbol>, Diagnostic> {
        let mut search = Search::of(self)?;
        if search.offers.is_empty() {
            return Ok(Vec::new());
        }
        Ok(search.run()?.0.iter().filter_map(Concession::item).collect())
    }

    /// Its derivation, which is not checked. `images` has the types that the other items were given,
    /// with their bounds for all those that it [needs](Goal::needs).
    ///
    /// # Errors
    /// If the types grow past the limit.
    pub fn derivation(
        &self,
        images: &dyn Environment<Mlf<V>>,
    ) -> Result<Body<Derivation>, Diagnostic> {
        let (_, solution) = Search::of(self)?.run()?;
        elaborate_in(Manner::Compact, &solution, self.ty, images, self.limits)
    }

    /// A derivation for showing the types of its subterms, with the types at which it takes the items that
    /// it mentions. Unlike [`Goal::derivation`], it does not depend on what other definitions need.
    ///
    /// # Errors
    /// If the types grow past the limit.
    pub fn description(&self) -> Result<(Body<Curry>, FxHashMap<Symbol, Written>), Diagnostic> {
        let mut search = Search::of(self)?;
        let (concessions, solution) = search.run()?;
        let needed: FxHashSet<_> = concessions.iter().filter_map(Concession::item).collect();
        let mut images = Extended(FxHashMap::default(), &());
        // Lists use `cons` and `nil` without mentioning them.
        let lists = [Constant::Cons, Constant::Nil].map(Constant::symbol);
        for symbol in search.body.mentions().chain(lists).collect::<FxHashSet<_>>() {
            let Some(ty) = self.env.signature(symbol) else { continue };
            let is_needed = needed.contains(&symbol);
            let is_whole =
                !search.offers.contains_key(&symbol) || is_needed && self.body.is_strict();
            let image = match ty.role() {
                Some(_) => Some(ty.clone()),
                None if is_whole => declared_type(ty, self.limits),
                None => inferred_type(ty, is_needed, self.limits),
            };
            let too_large = || self.limits.error(Limit::TypeSize, Span::ITEM_NAME);
            images.0.insert(symbol, image.ok_or_else(too_large)?);
        }
        let derivation =
            elaborate_in(Manner::Descriptive, &solution, self.ty, &images, self.limits)?;
        Ok((Curry::of(&derivation), images.0))
    }
}

/// The two types that a definition with flexible bounds can be given.
struct Offer {
    flat: Written,
    /// The parameters that an η-expansion needs, to get back the bounds that currying makes.
    arity: usize,
    /// With the other bounds. It is made when a first attempt has failed.
    bounded: Option<Written>,
}

/// The search for a set of concessions that is enough.
struct Search<'a, V: Variant> {
    goal: &'a Goal<'a, V>,
    /// The term without signatures.
    body: Cow<'a, Body<Mlf<V>>>,
    offers: FxHashMap<Symbol, Offer>,
    scopes: Scopes,
    /// How many more nodes of terms may be inferred.
    budget: u64,
}

type Attempt<'a, V> = Result<Solution<'a, V>, Diagnostic>;

impl<'a, V: Variant> Search<'a, V> {
    fn of(goal: &'a Goal<'a, V>) -> Result<Self, Diagnostic> {
        let (mut offers, mut seen) = (FxHashMap::default(), FxHashSet::default());
        for symbol in goal.body.mentions().filter(|&symbol| seen.insert(symbol)) {
            let ty = goal
                .env
                .signature(symbol)
                .filter(|ty| has_bound(ty) && !(goal.is_declared)(symbol));
            let Some(ty) = ty else { continue };
            let (flat, arity) = weakened(ty, Weakening::All, Sharing::Rigid, goal.limits)
                .ok_or_else(|| goal.limits.error(Limit::TypeSize, Span::ITEM_NAME))?;
            offers.insert(symbol, Offer { flat, arity, bounded: None });
        }
        let desugared = desugar(goal.body, goal.env, Recursion::Polymorphic);
        let mut body = desugared.map_or(Cow::Borrowed(goal.body), |(body, _)| Cow::Owned(body));
        // An expansive term has no variables to instantiate afterwards, so it is inferred at its type.
        if Expansive::of(&body, goal.env).contains(body.root()) {
            let mut store = body.to_store();
            let ty = store.types.import(goal.ty);
            let root = store.add(Term::Ascribe(body.root(), ty));
            body = Cow::Owned(store.export(root));
        }
        Ok(Self { goal, body, offers, scopes: Scopes::Few, budget: goal.limits.get(Limit::Search) })
    }

    /// The concessions that are needed, and the solution that they give.
    fn run(&mut self) -> Result<(Vec<Concession>, Solution<'a, V>), Diagnostic> {
        for scopes in [Scopes::Few, Scopes::AllButCurried, Scopes::All] {
            self.scopes = scopes;
            if let Ok(solution) = self.attempt(&[]) {
                return Ok((Vec::new(), solution));
            }
        }
        for (&symbol, offer) in &mut self.offers {
            let ty = self.goal.env.signature(symbol);
            if self.body.is_strict() {
                offer.bounded = ty.cloned();
                continue;
            }
            let bounded = ty
                .and_then(|ty| weakened(ty, Weakening::Currying, Sharing::Rigid, self.goal.limits));
            offer.bounded = bounded.map(|(ty, _)| ty);
        }
        let all = concession::all(&self.body, &|symbol| Some(self.offers.get(&symbol)?.arity));
        let mut best = match self.attempt(&all) {
            Ok(solution) => solution,
            // The copies that curried functions cause may be all that is in the way.
            Err(error) if error.code == Code::Limit => {
                self.scopes = Scopes::AllButCurried;
                self.attempt(&all).map_err(|_| error)?
            }
            Err(error) => return Err(error),
        };
        // Most are needless, so whole runs are tried at once, and halved only where that fails.
        let (mut is_kept, mut pending) = (vec![true; all.len()], vec![(0, all.len())]);
        let kept = |is_kept: &[bool]| -> Vec<Concession> {
            all.iter().zip(is_kept).filter(|(_, is_kept)| **is_kept).map(|(it, _)| *it).collect()
        };
        while let Some((start, end)) = pending.pop().filter(|_| self.budget > 0) {
            is_kept[start..end].fill(false);
            if let Ok(solution) = self.attempt(&kept(&is_kept)) {
                best = solution;
                continue;
            }
            is_kept[start..end].fill(true);
            if end - start > 1 {
                pending.extend([(start.midpoint(end), end), (start, start.midpoint(end))]);
            }
        }
        let mut needed = kept(&is_kept);
        // A `let` whose uses all want the bounds themselves needs no evidence for them.
        for at in 0..needed.len() {
            let Concession::Let(value, _) = needed[at] else { continue };
            needed[at] = Concession::Let(value, Bounds::Frozen);
            match (self.budget > 0).then(|| self.attempt(&needed)) {
                Some(Ok(solution)) => best = solution,
                _ => needed[at] = Concession::Let(value, Bounds::Kept),
            }
        }
        Ok((needed, best))
    }

    /// A solution with these `concessions` alone, of which the type of the goal is an instance.
    fn attempt(&mut self, concessions: &[Concession]) -> Attempt<'a, V> {
        self.budget = self.budget.saturating_sub(self.body.terms().node_count() as u64);
        let (body, lets) = concession::granted(&self.body, concessions);
        let env = Offered {
            search: self,
            bounded: concessions.iter().filter_map(Concession::item).collect(),
        };
        let solution = solve_desugared(
            Desugared {
                body,
                has_signature: has_signature(self.goal.body),
                monomorphic: Vec::new(),
            },
            &env,
            Strategy::keeping_subterms(),
            Some(Economy { scopes: self.scopes, lets: &lets }),
            self.goal.limits,
        )?;
        let found = solution.ty(Sharing::None);
        let mut types = found.types().clone();
        let wanted = types.import(self.goal.ty);
        match Prefix::default().instance(
            &mut types,
            &mut Witnesses::default(),
            found.root(),
            wanted,
        ) {
            Some(_) => Ok(solution),
            None => Err(Diagnostic::new(
                Code::Mismatch,
                Span::ITEM_NAME,
                "this is less general than it was",
            )),
        }
    }
}

/// The types of the items in one attempt.
struct Offered<'a, 'b, V: Variant> {
    search: &'b Search<'a, V>,
    bounded: FxHashSet<Symbol>,
}

impl<V: Variant> Environment<Mlf<V>> for Offered<'_, '_, V> {
    fn signature(&self, symbol: Symbol) -> Option<&Written> {
        let Some(offer) = self.search.offers.get(&symbol) else {
            return self.search.goal.env.signature(symbol);
        };
        Some(
            offer
                .bounded
                .as_ref()
                .filter(|_| self.bounded.contains(&symbol))
                .unwrap_or(&offer.flat),
        )
    }
}
