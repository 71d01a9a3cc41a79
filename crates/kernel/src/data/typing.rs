//! The types of constructors, fields and patterns, which every checker needs in the same way.

use rustc_hash::FxHashSet;

use super::{Field, Pattern, Role, field_name};
use crate::{
    Builtin, Code, Diagnostic, Environment, Language, Name, Span, Standalone, Symbol, TermId,
    Terms, Type, TypeForm, TypeId, Types, grow,
};

/// A constructor or a field of a record, as its declaration has it.
///
/// Its item has the type `forall params hidden. fields -> T params`, or `forall params. T params -> field`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Declared {
    /// Which member it is.
    pub role: Role,
    /// The names of the parameters, and then those of the hidden types.
    pub variables: Vec<Option<Name>>,
    /// The types of what it holds, under those variables.
    pub fields: Vec<TypeId>,
}

impl Declared {
    /// A member with these parts.
    pub fn new(role: Role, variables: Vec<Option<Name>>, fields: Vec<TypeId>) -> Self {
        Self { role, variables, fields }
    }

    /// The member whose item has the type `signature`, with its fields in `types`, if it is one.
    pub fn of<X: TypeForm>(types: &mut Types<X>, signature: &Standalone<X>) -> Option<Self> {
        let role = signature.role()?;
        let ty = types.import(signature);
        Self::read(types, ty, role.clone())
    }

    /// As [`Declared::of`] without a copy: its fields are in the arena of `signature`.
    pub fn within<X: TypeForm>(signature: &Standalone<X>) -> Option<Self> {
        Self::read(signature.types(), signature.root(), signature.role()?.clone())
    }

    fn read<X: TypeForm>(types: &Types<X>, mut ty: TypeId, role: Role) -> Option<Self> {
        let (mut variables, mut fields) = (Vec::new(), Vec::new());
        for _ in 0..role.of.params + role.member().hidden.len() {
            variables.push(types.hints(ty).binder);
            (ty, _) = types[ty].split().1.pop().filter(|&(_, bound)| bound == 1)?;
        }
        for _ in 0..role.member().arity {
            let Type::Arrow(from, to) = types[ty] else { return None };
            fields.push(if role.of.is_record { to } else { from });
            ty = to;
        }
        Some(Self { role, variables, fields })
    }

    /// The type of its item in `L`. Its fields are in `types`.
    #[inline(never)]
    pub fn signature<L: Language>(&self, types: &mut Types<L::Type>) -> Standalone<L::Type> {
        let (of, count) = (&self.role.of, self.variables.len() as u32);
        let params = (0..of.params as u32).map(|n| types.var(count - 1 - n)).collect();
        let whole = types.add(Type::Con(of.symbol, params));
        let body = match of.is_record {
            true => types.arrow(whole, self.fields[0]),
            false => self.fields.iter().rfold(whole, |to, &from| types.arrow(from, to)),
        };
        let ty = self.variables.iter().rfold(body, |body, &name| L::forall(types, name, body));
        types.export(ty).with_role(Some(self.role.clone()))
    }

    /// The type of the record's field, where the record has the type arguments `args`.
    pub fn field<X: TypeForm>(&self, types: &mut Types<X>, args: &[TypeId]) -> TypeId {
        types.instantiate(self.fields[0], args)
    }

    /// The arguments of `ty`, if it is the type that this is a member of.
    pub fn arguments<X: TypeForm>(&self, types: &Types<X>, ty: TypeId) -> Option<Vec<TypeId>> {
        match &types[ty] {
            Type::Con(symbol, args) if *symbol == self.role.of.symbol => Some(args.to_vec()),
            _ => None,
        }
    }
}

/// Checks that `fields` are distinct fields of one record type, and with `is_whole` all of them.
/// `roles` has the role of each.
///
/// # Errors
/// At the first that is not, or at `span` if some are missing.
pub fn check_fields(
    fields: &[Field],
    roles: &[Role],
    is_whole: bool,
    span: Span,
) -> Result<(), Diagnostic> {
    let (of, mut seen) = (&roles[0].of, FxHashSet::default());
    let name = |symbol: Symbol| field_name(symbol.name).unwrap_or(symbol.name);
    for (field, role) in fields.iter().zip(roles) {
        let error = |message: String| Diagnostic::new(Code::BadData, field.label.span, message);
        let (own, first) = (name(field.symbol), name(fields[0].symbol));
        if !role.of.is_record || role.of.symbol != of.symbol {
            let (ours, theirs) = (role.of.symbol.name, of.symbol.name);
            return Err(error(format!(
                "`{own}` is a field of `{ours}`, but `{first}` is a field of `{theirs}`"
            ))
            .with_note("a field's name picks the last record type that has it"));
        }
        if !seen.insert(role.tag) {
            return Err(error(format!("the field `{own}` is given twice")));
        }
    }
    if !is_whole || seen.len() == of.members.len() {
        return Ok(());
    }
    let missing = of.members.iter().enumerate().filter(|(tag, _)| !seen.contains(tag));
    let mut names: Vec<_> =
        missing.take(6).map(|(_, it)| format!("`{}`", name(it.symbol))).collect();
    names.iter_mut().skip(5).for_each(|last| "more".clone_into(last));
    let message = format!("this record of type `{}` lacks {}", of.symbol.name, names.join(", "));
    Err(Diagnostic::new(Code::BadData, span, message))
}

/// Fills in those of `args` that `declared`, which is under them, has where `found` has a type. It only
/// guesses: the caller compares the two types afterwards.
pub fn match_parameters<X: TypeForm>(
    types: &mut Types<X>,
    [declared, found]: [TypeId; 2],
    args: &mut [Option<TypeId>],
) {
    let (mut pending, mut seen) = (vec![(declared, found, 0)], FxHashSet::default());
    while let Some((declared, found, under)) = pending.pop() {
        if types.free(declared) <= under || !seen.insert((declared, under)) {
            continue;
        }
        if let Type::Var(index) = types[declared] {
            let arg = &mut args[args.len() - 1 - (index.0 - under) as usize];
            *arg = arg.or_else(|| types.unshift(found, under));
            continue;
        }
        let ((shape, ours), (other, theirs)) = (types[declared].split(), types[found].split());
        let parts = ours.into_iter().zip(theirs).filter(|_| shape == other).rev();
        pending.extend(parts.map(|((ours, bound), (theirs, _))| (ours, theirs, under + bound)));
    }
}

/// What a pattern says of the type that it inspects.
#[derive(Debug)]
#[non_exhaustive]
pub struct PatternTypes {
    /// The type of each variable of the arm, outermost first.
    pub variables: Vec<TypeId>,
    /// The type of each part of the pattern.
    pub parts: Vec<(TermId, TypeId)>,
    /// What the caller must still confirm.
    pub equations: Vec<Equation>,
}

/// Two types that must be equal: those of a literal, of `()`, of an annotation, or of one variable on
/// both sides of a `|`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Equation {
    /// The pattern.
    pub pattern: TermId,
    /// The type that it has by itself.
    pub own: TypeId,
    /// The type of what it inspects.
    pub inspected: TypeId,
}

/// Why a pattern has no type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Misfit {
    /// This part is for what the text describes, but inspects this type.
    Shape(TermId, String, TypeId),
    /// It mentions a member of a rejected declaration.
    Rejected,
    /// No source text gives such a pattern.
    Malformed,
}

impl Misfit {
    /// The error to report for the pattern at `span`, if there is one. `show` prints a type.
    pub fn error<X>(
        self,
        terms: &Terms<X>,
        span: Span,
        show: impl Fn(TypeId) -> String,
    ) -> Option<Diagnostic> {
        match self {
            Self::Shape(part, own, ty) => {
                let message = format!("this pattern is for {own}, but it inspects `{}`", show(ty));
                Some(Diagnostic::new(Code::Mismatch, terms.span(part), message))
            }
            Self::Rejected => None,
            Self::Malformed => {
                Some(Diagnostic::new(Code::BadData, span, "this pattern is malformed"))
            }
        }
    }
}

/// The types in `pattern`, which inspects `ty`. Its arm binds so many `hidden` types and `variables`,
/// and `ty` is written under the hidden types.
///
/// # Errors
/// If the pattern does not fit.
pub fn pattern_types<L: Language>(
    (terms, types): (&Terms<L::Term>, &mut Types<L::Type>),
    env: &dyn Environment<L>,
    (pattern, ty): (TermId, TypeId),
    [hidden, variables]: [usize; 2],
) -> Result<PatternTypes, Misfit> {
    let (parts, equations, bound) = Default::default();
    let mut typer = Typer {
        terms,
        types,
        env,
        hidden: hidden as u32,
        variables: vec![None; variables],
        parts,
        equations,
        bound,
    };
    typer.pattern(pattern, ty)?;
    let distinct: FxHashSet<_> = typer.bound.iter().collect();
    if typer.hidden > 0 || distinct.len() != typer.bound.len() {
        return Err(Misfit::Malformed);
    }
    let variables = typer.variables.into_iter().collect::<Option<_>>().ok_or(Misfit::Malformed)?;
    Ok(PatternTypes { variables, parts: typer.parts, equations: typer.equations })
}

struct Typer<'a, L: Language> {
    terms: &'a Terms<L::Term>,
    types: &'a mut Types<L::Type>,
    env: &'a dyn Environment<L>,
    /// How many hidden types no constructor has taken yet.
    hidden: u32,
    variables: Vec<Option<TypeId>>,
    parts: Vec<(TermId, TypeId)>,
    equations: Vec<Equation>,
    /// The variables that are bound so far, counting one side of each `|`.
    bound: Vec<usize>,
}

impl<L: Language> Typer<'_, L> {
    fn pattern(&mut self, term: TermId, ty: TypeId) -> Result<(), Misfit> {
        self.parts.push((term, ty));
        let pattern = Pattern::of(self.terms, term).ok_or(Misfit::Malformed)?;
        let shape = |own: &str| Misfit::Shape(term, own.to_owned(), ty);
        let (own, parts) = match (&pattern, self.types[ty].clone()) {
            (Pattern::Wildcard, _) => (None, Vec::new()),
            (&Pattern::Variable(index), _) => {
                let position = self
                    .variables
                    .len()
                    .checked_sub(index.0 as usize + 1)
                    .ok_or(Misfit::Malformed)?;
                self.bound.push(position);
                (Some(*self.variables[position].get_or_insert(ty)), Vec::new())
            }
            (Pattern::Literal(literal), _) => (Some(self.types.builtin(literal.ty())), Vec::new()),
            (Pattern::Unit, _) => (Some(self.types.builtin(Builtin::Unit)), Vec::new()),
            (&Pattern::Annotated(_, written), _) => (Some(written), vec![ty]),
            (Pattern::Both(..), _) => (None, vec![ty, ty]),
            (&Pattern::Either(first, second), _) => return self.either([first, second], ty),
            (Pattern::Pair(..), Type::Pair(left, right)) => (None, vec![left, right]),
            (Pattern::Pair(..), _) => return Err(shape("a pair")),
            (Pattern::Nil | Pattern::Cons(..), Type::Con(symbol, args))
                if symbol == Builtin::List.symbol() =>
            {
                (None, vec![args[0], ty])
            }
            (Pattern::Nil | Pattern::Cons(..), _) => return Err(shape("a list")),
            (Pattern::Constructor(symbol, _, args), _) => {
                let fields = self.fields(term, *symbol, ty, false)?;
                (fields.len() == args.len()).then_some((None, fields)).ok_or(Misfit::Malformed)?
            }
            (Pattern::Record(fields), _) => {
                let types =
                    fields.iter().map(|field| Ok(self.fields(term, field.symbol, ty, true)?[0]));
                (None, types.collect::<Result<_, _>>()?)
            }
        };
        self.equations.extend(own.filter(|&own| own != ty).map(|own| Equation {
            pattern: term,
            own,
            inspected: ty,
        }));
        pattern
            .parts()
            .into_iter()
            .zip(parts)
            .try_for_each(|(part, ty)| grow(|| self.pattern(part, ty)))
    }

    fn either(&mut self, sides: [TermId; 2], ty: TypeId) -> Result<(), Misfit> {
        let (start, mut bound) = (self.bound.len(), Vec::new());
        for side in sides {
            grow(|| self.pattern(side, ty))?;
            self.bound[start..].sort_unstable();
            bound.push(self.bound.split_off(start));
        }
        self.bound.extend(&bound[0]);
        (bound[0] == bound[1]).then_some(()).ok_or(Misfit::Malformed)
    }

    /// The types of what the member `symbol` holds in a value of type `ty`.
    fn fields(
        &mut self,
        term: TermId,
        symbol: Symbol,
        ty: TypeId,
        is_record: bool,
    ) -> Result<Vec<TypeId>, Misfit> {
        let signature = self.env.signature(symbol).ok_or(Misfit::Rejected)?;
        let declared =
            Declared::of(self.types, signature).filter(|it| it.role.of.is_record == is_record);
        let declared = declared.ok_or(Misfit::Malformed)?;
        let shape = || Misfit::Shape(term, format!("`{}`", declared.role.of.symbol.name), ty);
        let mut args = declared.arguments(self.types, ty).ok_or_else(shape)?;
        for _ in &declared.role.member().hidden {
            self.hidden = self.hidden.checked_sub(1).ok_or(Misfit::Malformed)?;
            args.push(self.types.var(self.hidden));
        }
        Ok(declared.fields.iter().map(|&field| self.types.instantiate(field, &args)).collect())
    }
}
