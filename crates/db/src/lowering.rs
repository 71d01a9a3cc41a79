//! From an item's syntax to its nameless definition: the common language, and name resolution.
//!
//! A method returns `None` when it has reported an error, or met a name whose own definition has
//! one. Callers lower the remaining children first, so that all unknown names are reported. A term
//! that cannot be lowered becomes a [hole](holes), so that the rest can still be checked.

mod data;
mod declarations;
mod foreign;
mod groups;
mod holes;
mod implicit;
mod names;
mod patterns;
mod suspicions;
mod terms;
mod types;

use retype_kernel::data::Role;
use retype_kernel::{Code, Definition, Diagnostic, Name, Span, Store, Symbol, TypeId, grow};
use retype_syntax::{ItemTree, Node, SyntaxKind};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::holes::Drafting;
pub(crate) use self::holes::Holes;
pub use self::implicit::own_forms;
pub use self::names::Variables;
use crate::runs::{self, Run};
use crate::scope::{Place, Scope, scope};
use crate::{Calculus, Db, Erased, File, Item, ItemKind};

/// An item in the representation of its calculus.
#[derive(Clone, Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
#[non_exhaustive]
pub struct Lowered<'db> {
    /// What it defines, unless it has an error or defines nothing.
    pub definition: Option<Erased>,
    /// The `let` and `val` items that it mentions.
    pub references: Vec<Item<'db>>,
    /// Its errors of syntax and of naming.
    pub errors: Vec<Diagnostic>,
    /// What its text says that is probably not meant.
    pub warnings: Vec<Diagnostic>,
    /// Whether it is a definition of a `let rec … and …`, and so may mention itself and later items.
    pub is_in_group: bool,
    /// For a term without a definition, what is left of it: each part that has an error is a mention of an
    /// item that does not exist. It is only for finding more errors, and the types of its subterms.
    pub draft: Option<Erased>,
}

impl Lowered<'_> {
    /// What a checker is given.
    pub fn definition_or_draft(&self) -> Option<&Erased> {
        self.definition.as_ref().or(self.draft.as_ref())
    }
}

/// What `item` is, if it is a constructor or a field of an accepted declaration.
#[salsa::tracked(returns(as_ref))]
pub fn role<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<Role> {
    item.tree(db).is_declaration().then_some(())?;
    item.file(db).calculus(db).0.role(lower(db, item).definition.as_ref()?)
}

/// The members of the declaration whose first is `leader`. Its text is parsed once for them all.
#[salsa::tracked(returns(deref))]
fn declaration<'db>(db: &'db dyn Db, leader: Item<'db>) -> Vec<Lowered<'db>> {
    let (file, position) = (leader.file(db), leader.position(db));
    let lower = || {
        file.calculus(db).0.lower_members(
            &Context::of(db, file),
            leader.members(db),
            position,
            leader.tree(db),
        )
    };
    grow(lower).into_iter().map(|(lowered, _)| lowered).collect()
}

/// Lowers `item`.
#[salsa::tracked]
pub fn lower<'db>(db: &'db dyn Db, item: Item<'db>) -> Lowered<'db> {
    if matches!(item.kind(db), ItemKind::Type | ItemKind::Val) && item.tree(db).is_declaration() {
        return declaration(db, item.members(db)[0])[item.tree(db).member().0].clone();
    }
    if item.kind(db) == ItemKind::Type {
        // Lowering expands abbreviations, so a run cannot be the source of its own.
        let (file, position) = (item.file(db), item.position(db));
        return grow(|| {
            file.calculus(db).0.lower(&Context::of(db, file), item, position, item.tree(db))
        })
        .0;
    }
    let (run, offset) = Run::around(db, item.file(db), item.position(db));
    runs::lowered(db, run)[offset].0.clone()
}

/// What all the items of a file are lowered in.
pub(crate) struct Context<'db> {
    db: &'db dyn Db,
    scope: &'db Scope<'db>,
    /// `None` in the prelude itself.
    prelude: Option<&'db Scope<'db>>,
}

impl<'db> Context<'db> {
    pub(crate) fn of(db: &'db dyn Db, file: File) -> Self {
        let prelude = db.files().prelude(db, file.calculus(db));
        Self { db, scope: scope(db, file), prelude: (file != prelude).then(|| scope(db, prelude)) }
    }
}

/// Makes a type for a type variable that nothing binds, in calculi that allow one.
type FreeVariable<C> = fn(&mut Store<C>, Name) -> TypeId;

/// The state of lowering one item of the calculus `C`.
pub struct Lowerer<'db, C: Calculus> {
    /// Where the result is built.
    pub store: Store<C>,
    db: &'db dyn Db,
    item: Item<'db>,
    position: usize,
    tokens: usize,
    scope: &'db Scope<'db>,
    prelude: Option<&'db Scope<'db>>,
    variables: Variables,
    type_variables: Variables,
    free_variable: Option<FreeVariable<C>>,
    /// The names that the signatures around this point quantify, in eMLF and iMLF.
    pub signature_variables: Vec<Name>,
    expansions: FxHashMap<(Symbol, Vec<TypeId>), TypeId>,
    /// The types of the declaration at hand, which no query can give yet.
    own_types: FxHashMap<Name, declarations::OwnType<C>>,
    mentioned: FxHashSet<Symbol>,
    references: Vec<Item<'db>>,
    places: Vec<Place>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// How many holes were made, and how many of those stand for a part of a signature.
    holes: usize,
    lost_types: usize,
    /// The token that stands for a value with a syntax error.
    broken_value: Option<u32>,
}

impl<'db, C: Calculus> Lowerer<'db, C> {
    /// The item, and where each of its references is.
    pub(crate) fn run(
        context: &Context<'db>,
        item: Item<'db>,
        position: usize,
        tree: &ItemTree,
    ) -> (Lowered<'db>, Vec<Place>) {
        let ast = tree.ast();
        if let Some(error) = ast.error() {
            return Self::run_broken(context, &[item], position, tree, error.clone()).remove(0);
        }
        let mut cx = Self::new(context, item, position, ast.root());
        cx.note_warnings(tree, ast.root());
        let definition = cx.definition(ast.root());
        cx.finish(definition)
    }

    /// The same for all the `items` of a declaration or of a recursive group, of which the first is at
    /// `position`. An error that is about them all goes with the first.
    pub(crate) fn run_members(
        context: &Context<'db>,
        items: &[Item<'db>],
        position: usize,
        tree: &ItemTree,
    ) -> Vec<(Lowered<'db>, Vec<Place>)> {
        let ast = tree.ast();
        let nodes = ast.root().declarations();
        let mut result = vec![(Lowered::default(), Vec::new()); items.len()];
        if let Some(error) = ast.error() {
            return Self::run_broken(context, items, position, tree, error.clone());
        } else if let Some(error) = declarations::repeated_name(&nodes) {
            result[0].0.errors.push(error);
        } else if tree.is_in_group() {
            return Self::run_group(context, items, position, (tree, ast.root()), None);
        } else {
            let mut cx = Self::new(context, items[0], position, ast.root());
            let definitions = cx.declaration(items, &nodes).filter(|_| cx.errors.is_empty());
            result[0] = cx.finish(None);
            for (entry, definition) in result.iter_mut().zip(definitions.into_iter().flatten()) {
                entry.0.definition = Some(Erased::new(definition));
            }
        }
        result
    }

    fn run_group(
        context: &Context<'db>,
        items: &[Item<'db>],
        position: usize,
        (tree, root): (&ItemTree, Node<'_>),
        broken_value: Option<u32>,
    ) -> Vec<(Lowered<'db>, Vec<Place>)> {
        let member = |(&item, node): (&Item<'db>, Node<'_>)| {
            let mut cx =
                Self { broken_value, ..Self::new(context, item, position + items.len(), node) };
            cx.note_warnings(tree, node);
            let term = cx
                .group_member(node)
                .map(|(term, ty)| ty.map_or(term, |ty| C::sign(&mut cx.store, term, ty)));
            let body = term.map(|term| cx.store.export(term).following_and(item != items[0]));
            let (lowered, places) = cx.finish(body.map(Definition::Let));
            (Lowered { is_in_group: true, ..lowered }, places)
        };
        items.iter().zip(root.declarations()).map(member).collect()
    }

    /// The `items` of a text with a syntax `error`. A `let` keeps the part before its `=` as a draft.
    fn run_broken(
        context: &Context<'db>,
        items: &[Item<'db>],
        position: usize,
        tree: &ItemTree,
        error: Diagnostic,
    ) -> Vec<(Lowered<'db>, Vec<Place>)> {
        let mut result = vec![(Lowered::default(), Vec::new()); items.len()];
        if let Some((tree, token)) =
            holes::without_broken_value(tree, C::NOTATION, context.db.limits())
        {
            let (ast, broken_value) = (tree.ast(), Some(token));
            if tree.is_in_group() {
                result =
                    Self::run_group(context, items, position, (&tree, ast.root()), broken_value);
            } else {
                let mut cx =
                    Self { broken_value, ..Self::new(context, items[0], position, ast.root()) };
                let definition = cx.definition(ast.root());
                result[0] = cx.finish(definition);
            }
            result
                .iter_mut()
                .for_each(|(lowered, _)| (lowered.errors, lowered.warnings) = Default::default());
        }
        result[0].0.errors.push(error);
        result
    }

    fn finish(mut self, definition: Option<Definition<C>>) -> (Lowered<'db>, Vec<Place>) {
        Diagnostic::sort(&mut self.errors);
        // A pattern is read more than once.
        self.errors.dedup();
        let (definition, draft) = match definition {
            Some(draft) if self.holes > 0 => {
                let has_holes = !Holes::of(draft.body()).is_empty();
                (None, has_holes.then(|| Erased::new(draft)))
            }
            definition => (definition.filter(|_| self.errors.is_empty()).map(Erased::new), None),
        };
        (
            Lowered {
                definition,
                references: self.references,
                errors: self.errors,
                warnings: self.warnings,
                is_in_group: false,
                draft,
            },
            self.places,
        )
    }

    /// The state for lowering `node`, which sees the items before `position`.
    fn new(
        &Context { db, scope, prelude }: &Context<'db>,
        item: Item<'db>,
        position: usize,
        node: Node<'_>,
    ) -> Self {
        let tokens = (node.span().last - node.span().first) as usize + 1;
        Self {
            store: Store::with_capacity(tokens + 4),
            db,
            item,
            position,
            tokens,
            scope,
            prelude,
            variables: Variables::default(),
            type_variables: Variables::default(),
            free_variable: None,
            signature_variables: Vec::new(),
            expansions: FxHashMap::default(),
            mentioned: FxHashSet::default(),
            references: Vec::new(),
            places: Vec::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
            own_types: FxHashMap::default(),
            holes: 0,
            lost_types: 0,
            broken_value: None,
        }
    }
}

impl<C: Calculus> Lowerer<'_, C> {
    fn definition(&mut self, node: Node<'_>) -> Option<Definition<C>> {
        match self.item.kind(self.db) {
            ItemKind::Dialect => self.dialect(node),
            ItemKind::Type => self.type_item(node),
            ItemKind::Val => {
                let ty = match node.annotation() {
                    Some(annotation) => C::lower_assumption(self, annotation)?,
                    None if C::TYPED => return self.missing_type(Span::ITEM_NAME, "a `val`"),
                    None => self.store.types.untyped(),
                };
                Some(Definition::Val(self.store.types.export(ty)))
            }
            ItemKind::Let => C::lower_binding(self, node)
                .map(|term| Definition::Let(std::mem::take(&mut self.store).into_body(term))),
            ItemKind::Eval => self
                .term(node.last())
                .map(|term| Definition::Eval(std::mem::take(&mut self.store).into_body(term))),
            ItemKind::Import | ItemKind::Error => None,
        }
    }

    fn dialect(&mut self, node: Node<'_>) -> Option<Definition<C>> {
        if self.position > 0 {
            return self.reject(Diagnostic::new(
                Code::Dialect,
                node.span(),
                "`dialect` must be the first item",
            ));
        }
        let problem =
            self.item.file(self.db).calculus(self.db).dialect(node.name().as_str()).err()?;
        self.reject(Diagnostic::new(Code::Dialect, Span::ITEM_NAME, problem))
    }

    fn type_item(&mut self, node: Node<'_>) -> Option<Definition<C>> {
        if !C::TYPED {
            return self.foreign(node);
        }
        let params: Vec<Name> = node.all(SyntaxKind::Name).skip(1).map(Node::name).collect();
        let body = match node.nodes().next() {
            Some(body) => Some(self.with_type_variables(&params, |cx| cx.ty(body))?),
            None => None,
        };
        Some(Definition::Type { params, body: body.map(|body| self.store.types.export(body)) })
    }

    /// Records `error`, for a method to return.
    pub fn reject<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    /// Rejects `node` as a construct that this calculus lacks.
    pub fn foreign<T>(&mut self, node: Node<'_>) -> Option<T> {
        self.reject(foreign::error::<C>(node))
    }

    /// Rejects `what`, at `span`, for having no type.
    pub fn missing_type<T>(&mut self, span: Span, what: &str) -> Option<T> {
        self.reject(Diagnostic::new(
            Code::MissingType,
            span,
            format!("{what} needs a type in {}", C::TITLE),
        ))
    }
}
