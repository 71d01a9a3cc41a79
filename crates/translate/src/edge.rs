//! One translation, as a type and as a value that queries can use.

use std::any::TypeId;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use retype_db::{Calculus, CalculusId, CheckedItem, Dialect, Erased, Signatures};
use retype_kernel::translate::TypeOf;
use retype_kernel::{
    Body, Code, Definition, Diagnostic, Environment, Limits, Span, Standalone, Symbol,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// A type of the calculus `C`.
pub(crate) type Ty<C> = Standalone<TypeOf<C>>;

/// A term of the calculus `C`, with its type.
pub(crate) type TypedTerm<C> = (Body<C>, Ty<C>);

/// What the administrative arrow `S ~> T` becomes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Boxing {
    /// `S -> T`
    #[default]
    Identity,
    /// `Top * (S -> T)`
    Pair,
    /// `Unit -> S -> T`
    Function,
}

impl Boxing {
    /// All three.
    pub const ALL: [Self; 3] = [Self::Identity, Self::Pair, Self::Function];
}

/// The error for a definition that an edge cannot translate.
pub(crate) fn outside(message: &str) -> Diagnostic {
    Diagnostic::new(Code::OutsideDomain, Span::ITEM_NAME, message)
}

/// What routing and users know about a translation.
pub(crate) trait Ends: Send + Sync + 'static {
    type From: Calculus;
    type To: Calculus;

    /// The result that says that it preserves types.
    const THEOREM: &'static str;
    /// What happens to the erasure, unless it is preserved.
    const CAVEAT: Option<&'static str> = None;
    /// The largest dialect that it takes, if not every one but a derived one.
    const FROM_DIALECT: Option<&'static str> = None;
    /// The dialect that its results are checked in, if not the largest.
    const TO_DIALECT: Option<&'static str> = None;
    /// What `--simplify` takes in its place.
    const SIMPLIFYING: Option<EdgeId> = None;

    /// What takes its place before an edge that is [compact](Ends::IS_COMPACT).
    const SPARING: Option<EdgeId> = None;
    /// Whether it is taken only where `--compact` is asked for.
    const IS_COMPACT: bool = false;

    /// Which of several ways to remove the administrative arrow it is, if it is one.
    const BOXING: Option<Boxing> = None;

    /// Whether a program in `current` must take it to be in its own calculus's dialect `wanted`.
    fn is_needed(_current: Dialect, _wanted: Option<Dialect>) -> bool {
        false
    }
}

/// A well-typed term to translate.
#[cfg_attr(not(all(feature = "emlf", feature = "xmlf", feature = "system-f")), allow(dead_code))]
pub(crate) struct Input<'a, E: Edge + ?Sized> {
    pub(crate) body: &'a Body<E::From>,
    pub(crate) ty: &'a Ty<E::From>,
    pub(crate) env: &'a dyn Environment<E::From>,
    /// The image of `ty`, and the types of the images of the items in `env`.
    pub(crate) image_ty: &'a Ty<E::To>,
    pub(crate) image_env: &'a dyn Environment<E::To>,
    /// See [`Sparing::is_declared`]. Other edges get `false` for every item.
    pub(crate) is_declared: &'a dyn Fn(Symbol) -> bool,
    pub(crate) is_eval: bool,
    #[cfg_attr(not(feature = "mlf"), allow(dead_code))]
    pub(crate) is_in_group: bool,
    pub(crate) limits: Limits,
}

/// A translation that takes one definition at a time.
pub(crate) trait Edge: Ends {
    /// Whether the definitions of a recursive group state their types in the target.
    const SIGNS_GROUPS: bool = true;
    /// Whether an image has exactly the image of its source's type. If not, [`Edge::accepts`] decides.
    const IS_EXACT: bool = true;

    /// The image of a type with `params` free variables.
    fn ty(ty: &Ty<Self::From>, params: usize, limits: Limits) -> Result<Ty<Self::To>, Diagnostic>;

    /// The image of the type of an item that has this `role`.
    fn item_ty(
        ty: &Ty<Self::From>,
        _role: Role,
        limits: Limits,
    ) -> Result<Ty<Self::To>, Diagnostic> {
        Self::ty(ty, 0, limits)
    }

    /// The image of the type of a field, which has `params` free variables.
    fn field(
        ty: &Ty<Self::From>,
        params: usize,
        limits: Limits,
    ) -> Result<Ty<Self::To>, Diagnostic> {
        Self::ty(ty, params, limits)
    }

    /// The image of the right side of an abbreviation. One outside the domain is dropped, as its
    /// uses are expanded.
    fn abbreviation(
        ty: &Ty<Self::From>,
        params: usize,
        limits: Limits,
    ) -> Result<Ty<Self::To>, Diagnostic> {
        Self::ty(ty, params, limits)
    }

    /// The image of a term.
    fn body(input: Input<'_, Self>) -> Result<Body<Self::To>, Diagnostic>;

    /// Whether an image may have the other type `found`, when that of its source translates to `expected`.
    fn accepts(_found: &Ty<Self::To>, _expected: &Ty<Self::To>, _limits: Limits) -> bool {
        false
    }

    /// Another form of the type of a `val`, to be translated in its place.
    fn prepare_val(_ty: &Ty<Self::From>, _limits: Limits) -> Option<Ty<Self::From>> {
        None
    }

    /// Another typing of an `eval`, to be translated in its place.
    fn prepare_eval(
        _body: &Body<Self::From>,
        _ty: &Ty<Self::From>,
    ) -> Option<TypedTerm<Self::From>> {
        None
    }
}

/// How much of its type an item keeps on a [`Sparing`] edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// It keeps its whole type: it states that, or it is strict and some use needs its bounds.
    Declared,
    /// Some use needs its flexible bounds.
    Needed,
    /// No use does.
    #[default]
    Spared,
}

impl Role {
    pub(crate) fn of(is_declared: bool, is_needed: impl FnOnce() -> bool) -> Self {
        match () {
            () if is_declared => Self::Declared,
            () if is_needed() => Self::Needed,
            () => Self::Spared,
        }
    }
}

/// The role of the item at hand, and which of the others are [declared](Role::Declared).
#[derive(Clone, Copy)]
pub(crate) struct Roles<'a> {
    pub(crate) own: Role,
    pub(crate) is_declared: &'a dyn Fn(Symbol) -> bool,
}

/// What an edge has if it gives a definition less than its whole type, unless a use needs more.
#[derive(Clone, Copy)]
pub(crate) struct Sparing {
    /// Whether a definition states its own type.
    pub(crate) is_declared: fn(&Erased) -> bool,
    /// Whether a definition is strict. No η-expansion can stand in for a bound of such a one.
    pub(crate) is_strict: fn(&Erased) -> bool,
    /// The items whose whole types a definition needs. It names none if it has no image.
    pub(crate) needs: fn(&Typed, &Signatures<'_>, Roles<'_>, Limits) -> Vec<Symbol>,
}

/// Those of `items` whose bounds some use needs. `needs` says what one item needs, given whether it is
/// needed itself. Uses come later, so the walk is from the last item.
pub(crate) fn needed_items<I: Copy, S: AsRef<[Symbol]>>(
    mut items: Vec<I>,
    symbol: impl Fn(I) -> Option<Symbol>,
    needs: impl Fn(I, bool) -> S,
) -> FxHashSet<Symbol> {
    let (mut needed, mut walked) = (FxHashSet::default(), FxHashMap::default());
    while let Some(item) = items.pop() {
        walked.extend(symbol(item).map(|symbol| (symbol, item)));
        let is_needed = symbol(item).is_some_and(|symbol| needed.contains(&symbol));
        for &symbol in needs(item, is_needed).as_ref() {
            // In a recursive group a use can come first. What it needs is then walked again.
            if needed.insert(symbol) {
                items.extend(walked.get(&symbol));
            }
        }
    }
    needed
}

/// An item of a well-typed program.
#[cfg_attr(not(feature = "system-f"), allow(dead_code))]
pub(crate) struct Entry<'a, C: Calculus> {
    pub(crate) symbol: Option<Symbol>,
    pub(crate) definition: &'a Definition<C>,
    pub(crate) ty: Option<&'a Ty<C>>,
    pub(crate) is_in_group: bool,
}

/// An item's image with the type that it must have, or `None` if the item is dropped.
pub(crate) type Claim<C> = Option<(Definition<C>, Option<Ty<C>>)>;

/// An error, and the position of the item that it is about.
pub(crate) type Located = (usize, Diagnostic);

/// A translation in which a definition's image depends on the bodies of others.
pub(crate) trait ProgramEdge: Ends {
    /// The image of each of `items`, which come after all that they mention.
    fn program(
        items: &[Entry<'_, Self::From>],
        limits: Limits,
    ) -> Result<Vec<Claim<Self::To>>, Located>;
}

/// A definition with its type, which its own calculus has confirmed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Typed {
    pub(crate) definition: Erased,
    pub(crate) ty: Option<Erased>,
    /// Whether it is a definition of a `let rec … and …`, which states its type in every target.
    pub(crate) is_in_group: bool,
}

impl Typed {
    /// The accepted `item` as it is written, if it defines anything.
    pub(crate) fn of(item: CheckedItem<'_>) -> Option<Self> {
        let CheckedItem { definition, ty, is_in_group, .. } = item;
        Some(Self { definition: definition?.clone(), ty: ty.cloned(), is_in_group })
    }
}

/// `None` for an item that defines nothing, or that a translation has dropped.
pub(crate) type Outcome = Option<Result<Typed, Diagnostic>>;

/// An item of a program, with its name if it has one.
pub(crate) type Named = (Option<Symbol>, Typed);

/// The confirmed image of each item of a program, where it has one.
pub(crate) type Images = Result<Vec<Option<Typed>>, Located>;

/// A translation from one calculus to another.
#[derive(Clone, Copy)]
pub struct EdgeId {
    pub(crate) facts: &'static dyn Facts,
    pub(crate) grain: Grain,
    pub(crate) sparing: Option<&'static Sparing>,
    /// Whether every definition gets just the type that `item_type` gives.
    pub(crate) is_exact: bool,
    /// The type that a definition gets, from its type alone.
    pub(crate) item_type: fn(&Erased, Role, Limits) -> Result<Erased, Diagnostic>,
}

/// From a definition and the types of those that it mentions, before and after the edge. With
/// them comes what [`EdgeId::item_type`] gives for a `let`, if that is known already.
pub(crate) type ByDefinition =
    fn(&Typed, [&Signatures<'_>; 2], Roles<'_>, Option<&Erased>, Limits) -> Outcome;

#[derive(Clone, Copy)]
pub(crate) enum Grain {
    Definition(ByDefinition),
    Program(fn(&[Named], Limits) -> Images),
}

pub(crate) trait Facts: Send + Sync {
    fn identity(&self) -> TypeId;
    fn ends(&self) -> [(CalculusId, Dialect); 2];
    fn theorem(&self) -> &'static str;
    fn caveat(&self) -> Option<&'static str>;
    fn boxing(&self) -> Option<Boxing>;
    fn simplifying(&self) -> Option<EdgeId>;
    fn before_compact(&self) -> Option<EdgeId>;
    fn is_compact(&self) -> bool;
    fn is_needed(&self, current: Dialect, wanted: Option<Dialect>) -> bool;
}

struct Of<E>(PhantomData<E>);

impl<E: Ends> Facts for Of<E> {
    fn identity(&self) -> TypeId {
        TypeId::of::<E>()
    }

    fn ends(&self) -> [(CalculusId, Dialect); 2] {
        [
            (CalculusId::of::<E::From>(), dialect::<E::From>(E::FROM_DIALECT)),
            (CalculusId::of::<E::To>(), dialect::<E::To>(E::TO_DIALECT)),
        ]
    }

    fn theorem(&self) -> &'static str {
        E::THEOREM
    }

    fn caveat(&self) -> Option<&'static str> {
        E::CAVEAT
    }

    fn boxing(&self) -> Option<Boxing> {
        E::BOXING
    }

    fn simplifying(&self) -> Option<EdgeId> {
        E::SIMPLIFYING
    }

    fn before_compact(&self) -> Option<EdgeId> {
        E::SPARING
    }

    fn is_compact(&self) -> bool {
        E::IS_COMPACT
    }

    fn is_needed(&self, current: Dialect, wanted: Option<Dialect>) -> bool {
        E::is_needed(current, wanted)
    }
}

/// The dialect of `C` called `name`, or else its largest that is not derived.
pub(crate) fn dialect<C: Calculus>(name: Option<&str>) -> Dialect {
    let named = C::DIALECTS.iter().position(|&known| Some(known) == name);
    named.map_or_else(|| CalculusId::of::<C>().largest_core_dialect(), Dialect)
}

impl EdgeId {
    pub(crate) const fn of<E: Edge>() -> Self {
        Self {
            facts: &Of::<E>(PhantomData),
            grain: Grain::Definition(crate::recheck::definition::<E>),
            is_exact: E::IS_EXACT,
            item_type: |ty, role, limits| {
                E::item_ty(ty.ty::<E::From>(), role, limits).map(Erased::new)
            },
            sparing: None,
        }
    }

    #[cfg_attr(not(feature = "system-f"), allow(dead_code))]
    pub(crate) const fn of_program<E: ProgramEdge>() -> Self {
        Self {
            facts: &Of::<E>(PhantomData),
            grain: Grain::Program(crate::recheck::program::<E>),
            is_exact: false,
            item_type: |_, _, _| Err(outside("a type has no image apart from its program")),
            sparing: None,
        }
    }

    /// The calculus that it translates, and the largest dialect of it that it takes.
    pub fn from(self) -> (CalculusId, Dialect) {
        self.facts.ends()[0]
    }

    /// The calculus that it produces, and the dialect that its results are checked in.
    pub fn to(self) -> (CalculusId, Dialect) {
        self.facts.ends()[1]
    }

    /// Which way to remove the administrative arrow it is, if it is one.
    pub fn boxing(self) -> Option<Boxing> {
        self.facts.boxing()
    }

    /// Whether only a compact route takes it.
    pub fn is_compact(self) -> bool {
        self.facts.is_compact()
    }

    /// The result that says that it preserves types.
    pub fn theorem(self) -> &'static str {
        self.facts.theorem()
    }

    /// What it does to the erasure, unless a term and its image erase to the same.
    pub fn caveat(self) -> Option<&'static str> {
        self.facts.caveat()
    }
}

impl PartialEq for EdgeId {
    fn eq(&self, other: &Self) -> bool {
        self.facts.identity() == other.facts.identity()
    }
}

impl Eq for EdgeId {}

impl Hash for EdgeId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.facts.identity().hash(state);
    }
}

impl fmt::Debug for EdgeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} -> {:?}", self.from().0, self.to().0)
    }
}
