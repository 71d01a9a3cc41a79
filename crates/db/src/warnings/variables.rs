//! Type variables that nothing binds, in the calculi that allow them.
//!
//! Any lower-case word in a type is then accepted as a variable, so a slip gives a program another
//! meaning and no error. One walk over a definition's syntax finds such slips. It needs no inference,
//! so it also finds them in a definition that is rejected.

use retype_kernel::{Diagnostic, Name, grow};
use retype_syntax::{Node, SyntaxKind, is_constructor};
use rustc_hash::{FxHashMap, FxHashSet};

use super::wording;
use super::written::{Stack, free_variables, opened, sides, typed_parts, variable_name};

/// What the items around a definition say of a name.
pub(crate) trait Surroundings {
    /// The type of this name, if there is one.
    fn named_type(&self, name: Name) -> Option<NamedType>;

    /// Whether an item above defines a term of this name.
    fn has_term(&self, name: Name) -> bool;
}

#[derive(Clone, Copy)]
pub(crate) struct NamedType {
    pub(crate) arity: usize,
    pub(crate) is_abbreviation: bool,
}

/// The warnings about `node`, which is an item or a member of a group in `text`.
pub(crate) fn suspect_variables(
    node: Node<'_>,
    text: &str,
    surroundings: &dyn Surroundings,
) -> Vec<Diagnostic> {
    if !may_have_types(node, text) {
        return Vec::new();
    }
    let mut walker = Walker {
        text,
        surroundings,
        terms: Stack::default(),
        types: Stack::default(),
        outermost_used: usize::MAX,
        mentions: FxHashMap::default(),
        warnings: Vec::new(),
    };
    walker.visit(node, None);
    walker.finish()
}

/// Every written type follows a single colon. Looking for one is far cheaper than the walk.
fn may_have_types(node: Node<'_>, text: &str) -> bool {
    let text = &text[node.range()];
    let is_single = |at: usize| !text[..at].ends_with(':') && !text[at + 1..].starts_with(':');
    text.match_indices(':').any(|(at, _)| is_single(at)) || !text.is_ascii() && text.contains('∶')
}

/// Where a type variable in scope comes from.
#[derive(Clone, Copy)]
struct Origin<'a> {
    place: Node<'a>,
    /// Whether a signature quantifies it, without a bound, so that it is no other type.
    is_arbitrary: bool,
    is_from_signature: bool,
}

/// A type variable that nothing in its own type binds.
struct Mention<'a> {
    variable: Node<'a>,
    /// Whether a signature around it has its name after `forall`.
    is_declared: bool,
    /// The colon of `(e : xs)`, if it is that `xs` and a term has its name.
    cons_colon: Option<Node<'a>>,
}

struct Walker<'a> {
    text: &'a str,
    surroundings: &'a dyn Surroundings,
    /// The local variables, each with its type if a signature states that.
    terms: Stack<Option<Node<'a>>>,
    types: Stack<Origin<'a>>,
    /// The position in `terms` of the outermost variable that the binding at hand uses.
    outermost_used: usize,
    mentions: FxHashMap<Name, Vec<Mention<'a>>>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Walker<'a> {
    /// Visits a term, of which a signature may state the `expected` type. Gives its own type, where that
    /// is a part of a signature.
    fn visit(&mut self, node: Node<'a>, expected: Option<Node<'a>>) -> Option<Node<'a>> {
        let depths = self.depths();
        let found = grow(|| self.form(node, expected));
        self.leave(depths);
        found
    }

    fn form(&mut self, node: Node<'a>, expected: Option<Node<'a>>) -> Option<Node<'a>> {
        use SyntaxKind::*;
        match node.kind() {
            ValItem => _ = self.mention_all(node.annotation()?, None),
            LetItem | GroupBinding => _ = self.binding(node, None),
            ParenTerm => return self.visit(node.last(), expected),
            NameTerm => {
                let (position, &ty) = self.terms.find(node.name())?;
                self.outermost_used = self.outermost_used.min(position);
                return ty;
            }
            ApplyTerm => {
                let [function, argument] = node.parts();
                let arrow = self.visit(function, None).and_then(|ty| sides(ty, ArrowType));
                self.visit(argument, arrow.map(|[from, _]| from));
                return arrow.map(|[_, to]| to);
            }
            AnnotatedTerm => {
                let [inner] = node.parts();
                let found = self.visit(inner, expected);
                self.annotation(node, Some(inner), found.or(expected));
                return found;
            }
            FunTerm => {
                let result = self.parameters(node, expected);
                self.visit(node.last(), result);
            }
            LetTerm => {
                let ty = self.binding(node, Some(self.terms.len()));
                self.terms.push(node.name(), ty);
                return self.visit(node.last(), expected);
            }
            GroupTerm => {
                let outer = Some(self.terms.len());
                node.all(GroupBinding).for_each(|member| self.terms.push(member.name(), None));
                node.all(GroupBinding).for_each(|member| _ = self.binding(member, outer));
                return self.visit(node.last(), expected);
            }
            LetPatternTerm => {
                let value = node.nodes().skip(1).find(|it| it.kind() != Annotation)?;
                let ty = self.visit(value, None);
                self.annotation(node, None, ty);
                self.pattern(node.parts::<1>()[0], ty);
                return self.visit(node.last(), expected);
            }
            MatchTerm => {
                let subject = self.visit(node.parts::<1>()[0], None);
                for arm in node.all(MatchArm) {
                    let depths = self.depths();
                    self.pattern(arm.parts::<1>()[0], subject);
                    arm.all(Guard).for_each(|guard| _ = self.visit(guard, None));
                    self.visit(arm.last(), expected);
                    self.leave(depths);
                }
            }
            IfTerm => {
                let parts = node.nodes().zip([None, expected, expected]);
                parts.for_each(|(part, expected)| _ = self.visit(part, expected));
            }
            TupleTerm | ListTerm | BinaryTerm => {
                for (part, expected) in typed_parts(node, expected) {
                    self.visit(part, expected);
                }
            }
            FieldValue if node.nodes().next().is_none() => {
                self.outermost_used = self.outermost_used.min(self.terms.find(node.name())?.0);
            }
            _ => node.nodes().for_each(|child| _ = self.visit(child, None)),
        }
        None
    }

    /// Visits `f parameters (: T)? = e`. Gives the type of `f`, where that is a part of a signature.
    /// For a local definition, `outer` counts the variables that are in scope around its `let`.
    fn binding(&mut self, node: Node<'a>, outer: Option<usize>) -> Option<Node<'a>> {
        let (depths, value) = (self.depths(), node.value());
        let used_so_far = std::mem::replace(&mut self.outermost_used, usize::MAX);
        if node.find(SyntaxKind::Rec).is_some() {
            self.terms.push(node.name(), None);
        }
        let is_plain = parameters_of(node).next().is_none();
        let value = Some(value).filter(|&it| outer.is_some() || may_have_types(it, self.text));
        let mut ty = None;
        if let Some(signature) = node.annotation().filter(|_| is_plain) {
            let (repeated, body) = self.signature(signature);
            value.into_iter().for_each(|value| _ = self.visit(value, Some(body)));
            let is_closed = self.outermost_used >= outer.unwrap_or(0);
            self.warnings.extend(wording::quantified_anew(node, &repeated, is_closed));
        } else {
            self.parameters(node, None);
            self.annotation(node, None, None);
            ty = value.and_then(|value| self.visit(value, None)).filter(|_| is_plain);
        }
        self.outermost_used = self.outermost_used.min(used_so_far);
        self.leave(depths);
        ty
    }

    /// Brings the variables of `signature` into scope. Gives those that it quantifies without saying so
    /// and that were in scope already, each with the outer one, and the type under its quantifiers.
    fn signature(&mut self, signature: Node<'a>) -> (Vec<[Node<'a>; 2]>, Node<'a>) {
        let (outer, mut repeated) = (self.types.len(), Vec::new());
        for variable in self.mention_all(signature, None) {
            match self.types.find(variable.name()) {
                Some((position, _)) if position >= outer => continue,
                Some((_, origin)) => repeated.push([variable, origin.place]),
                None => {}
            }
            let origin = Origin { place: variable, is_arbitrary: true, is_from_signature: true };
            self.types.push(variable.name(), origin);
        }
        let (binders, body) = opened(signature, SyntaxKind::ExistsType);
        let (quantified, body) = opened(body, SyntaxKind::ForallType);
        for (binders, is_from_signature) in [(binders, false), (quantified, true)] {
            for place in binders {
                let is_arbitrary = is_from_signature && place.nodes().next().is_none();
                // After `exists`, the name of an outer variable is the way to mean that variable.
                if is_from_signature || self.types.find(place.name()).is_none() {
                    self.types
                        .push(place.name(), Origin { place, is_arbitrary, is_from_signature });
                }
            }
        }
        (repeated, body)
    }

    /// Brings the parameters of a function of type `ty` into scope, and gives the type of its result.
    fn parameters(&mut self, function: Node<'a>, mut ty: Option<Node<'a>>) -> Option<Node<'a>> {
        for parameter in parameters_of(function) {
            let arrow = ty.and_then(|ty| sides(ty, SyntaxKind::ArrowType));
            self.pattern(parameter, arrow.map(|[from, _]| from));
            ty = arrow.map(|[_, to]| to);
        }
        ty
    }

    /// Brings the variables of a parameter or a pattern of type `ty` into scope.
    fn pattern(&mut self, node: Node<'a>, ty: Option<Node<'a>>) {
        use SyntaxKind::*;
        self.annotation(node, None, ty);
        let is_punned = node.kind() == FieldPattern && node.nodes().next().is_none();
        if is_punned || matches!(node.kind(), Parameter | VariablePattern) {
            return self.terms.push(node.name(), ty);
        }
        for (part, ty) in typed_parts(node, ty).filter(|it| it.0.kind() != Annotation) {
            grow(|| self.pattern(part, ty));
        }
    }

    /// Visits the annotation of `node`, if it has one. It is about `term`, or else about what `node`
    /// binds, and by a signature that has the type `stated`.
    fn annotation(&mut self, node: Node<'a>, term: Option<Node<'a>>, stated: Option<Node<'a>>) {
        let Some(annotation) = node.find(SyntaxKind::Annotation) else { return };
        let written = annotation.last();
        let is_cons = term.is_some_and(|term| self.may_be_cons(term, written));
        let colon = annotation.find(SyntaxKind::Colon).filter(|_| is_cons);
        for place in self.mention_all(written, colon) {
            if self.types.find(place.name()).is_none() {
                let origin = Origin { place, is_arbitrary: false, is_from_signature: false };
                self.types.push(place.name(), origin);
            }
        }
        match (stated, term.map(Node::without_parens)) {
            (_, Some(term)) if term.kind() == SyntaxKind::LiteralTerm => {
                let ty = wording::type_of_literal(term);
                let origin = self.arbitrary(written);
                let variable = written.without_parens();
                self.warnings.extend(origin.map(|it| wording::untied(variable, it, ty, false)));
            }
            (Some(stated), _) => self.compare(written, stated),
            _ => {}
        }
    }

    /// Whether `(term : written)` could be Haskell for `term :: written`.
    fn may_be_cons(&self, term: Node<'a>, written: Node<'a>) -> bool {
        let Some(name) = variable_name(written) else { return false };
        let is_term =
            self.terms.find(name).is_some() || !is_short(name) && self.surroundings.has_term(name);
        is_term && (term.kind() != SyntaxKind::NameTerm || term.name() != name)
    }

    /// Warns of each variable of a signature that `written` has where `stated` has another type.
    fn compare(&mut self, written: Node<'a>, stated: Node<'a>) {
        let (written, stated) = (written.without_parens(), stated.without_parens());
        if let Some(origin) = self.arbitrary(written) {
            let differs = match variable_name(stated) {
                Some(name) => name != written.name() && self.arbitrary(stated).is_some(),
                None => self.is_constructed(stated),
            };
            if differs {
                let (text, is_compound) = (&self.text[stated.range()], stated.nodes().count() > 0);
                self.warnings.push(wording::untied(written, origin, text, is_compound));
            }
        } else if self.is_constructed(written)
            && written.kind() == stated.kind()
            && (written.kind() != SyntaxKind::NameType || written.name() == stated.name())
        {
            written.nodes().zip(stated.nodes()).for_each(|(a, b)| grow(|| self.compare(a, b)));
        }
    }

    /// Where a signature quantifies `ty`, if it is a variable that stands for no other type.
    fn arbitrary(&self, ty: Node<'a>) -> Option<Node<'a>> {
        let (_, origin) = self.types.find(variable_name(ty.without_parens())?)?;
        origin.is_arbitrary.then_some(origin.place)
    }

    /// Whether `ty` is what it looks like: a function, a pair, or a type that is no abbreviation.
    fn is_constructed(&self, ty: Node<'a>) -> bool {
        match ty.kind() {
            SyntaxKind::NameType => {
                self.surroundings.named_type(ty.name()).is_some_and(|it| !it.is_abbreviation)
            }
            kind => matches!(kind, SyntaxKind::ArrowType | SyntaxKind::PairType),
        }
    }

    /// Notes the free variables of `ty`, and gives them.
    fn mention_all(&mut self, ty: Node<'a>, cons_colon: Option<Node<'a>>) -> Vec<Node<'a>> {
        let variables = free_variables(ty);
        for &variable in &variables {
            let is_declared = self.types.find(variable.name()).is_some_and(|(_, origin)| {
                origin.is_from_signature && origin.place.kind() == SyntaxKind::TypeBinder
            });
            let mention = Mention { variable, is_declared, cons_colon };
            self.mentions.entry(variable.name()).or_default().push(mention);
        }
        variables
    }

    fn depths(&self) -> [usize; 2] {
        [self.terms.len(), self.types.len()]
    }

    fn leave(&mut self, [terms, types]: [usize; 2]) {
        self.terms.truncate(terms);
        self.types.truncate(types);
    }

    /// Adds the warnings that depend on all the mentions of a name.
    fn finish(mut self) -> Vec<Diagnostic> {
        let mut misspelt = FxHashSet::default();
        let mut by_name = Vec::new();
        for (name, mut mentions) in std::mem::take(&mut self.mentions) {
            mentions.retain(|it| !it.is_declared);
            mentions.sort_by_key(|it| it.variable.span().first);
            if mentions.iter().all(|it| it.cons_colon.is_some()) {
                let warning = |it: &Mention<'_>| Some(wording::cons(it.cons_colon?, it.variable));
                by_name.extend(mentions.iter().filter_map(warning));
            } else if let Some((meant, ty)) = self.type_like(name) {
                let variables: Vec<_> = mentions.iter().map(|it| it.variable).collect();
                misspelt.extend(variables.iter().map(|it| it.span()));
                by_name.push(wording::lower_case(&variables, meant, ty.arity));
            }
        }
        // The scope of a name is beside the point if it was never meant as a variable.
        self.warnings.retain(|it| !misspelt.contains(&it.primary.span));
        self.warnings.append(&mut by_name);
        self.warnings.sort_by_key(|it| (it.primary.span.first, it.code.as_str()));
        self.warnings
    }

    /// The type whose name differs from `variable` only by its capital.
    fn type_like(&self, variable: Name) -> Option<(Name, NamedType)> {
        let mut letters = variable.as_str().chars();
        let capitalised: String = letters.next()?.to_uppercase().chain(letters).collect();
        (!is_short(variable) && is_constructor(&capitalised)).then_some(())?;
        let name = Name::new(&capitalised);
        Some((name, self.surroundings.named_type(name)?))
    }
}

/// Whether `name` is like `a`, `t1` or `b'`, as type variables usually are.
fn is_short(name: Name) -> bool {
    !name.as_str().chars().skip(1).any(char::is_alphabetic)
}

fn parameters_of(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.nodes()
        .filter(|it| matches!(it.kind(), SyntaxKind::Parameter | SyntaxKind::PatternParameter))
}
