//! Printing a whole file.
//!
//! Items keep their names. Where one is still needed after another has shadowed it (imports are
//! inlined, and inferred types can mention anything), it also gets a second name with a prime.

use rustc_hash::FxHashSet;

use super::names::{Globals, avoiding, terms_mentioned, types_mentioned};
use super::{Print, Printer, Style, render};
use crate::{
    Body, Builtin, Constant, Definition, FileId, Language, Name, Namespace, Symbol, Term, Terms,
    Types,
};

const WIDTH: usize = 100;

/// An item to print.
#[derive(Clone, Copy, Debug)]
pub struct Item<'a, L: Language> {
    /// Its identity. An `eval` has none.
    pub symbol: Option<Symbol>,
    /// What it defines.
    pub definition: &'a Definition<L>,
}

/// An item is past the limit on output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overflow {
    /// Its position among the items.
    pub item: usize,
}

/// `items` as the text of a file. All those of the prelude must come first; each is printed only if
/// it is a wrapper that a later item uses.
pub fn program<L: Print>(items: &[Item<'_, L>], style: Style) -> Result<String, Overflow> {
    let (mentioned, mut globals) = survey(items);
    let mut output = Output::default();
    for builtin in Builtin::ALL {
        output.alias(&globals, Namespace::Type, builtin.symbol(), builtin.arity());
    }
    for &constant in Constant::ALL.iter().filter(|it| globals.wrapped.contains(&it.symbol())) {
        output.alias(&globals, Namespace::Term, globals.constant(constant), 0);
    }
    for (position, item) in items.iter().enumerate() {
        let is_type = matches!(item.definition, Definition::Type { .. });
        let hidden = item.symbol.is_some_and(|symbol| {
            symbol.file == FileId::PRELUDE
                && (!mentioned.contains(&symbol) || is_bare_constant(item.definition))
        });
        if !hidden && (L::TYPED || !is_type) {
            output.item(&print_item(item, &globals, style).ok_or(Overflow { item: position })?);
        }
        let Some(symbol) = item.symbol else { continue };
        let mut arity = 0;
        if let Definition::Type { params, body } = item.definition {
            arity = params.len();
            globals.abbreviations.define(symbol.name, arity, body.as_ref());
        }
        globals.visible.insert((namespace(item.definition), symbol.name), symbol);
        output.alias(&globals, namespace(item.definition), symbol, arity);
    }
    Ok(output.text)
}

fn is_bare_constant<L: Language>(definition: &Definition<L>) -> bool {
    definition.body().is_some_and(|body| matches!(body.terms()[body.root()], Term::Constant(_)))
}

fn namespace<L: Language>(definition: &Definition<L>) -> Namespace {
    if matches!(definition, Definition::Type { .. }) { Namespace::Type } else { Namespace::Term }
}

/// Finds the terms that are mentioned at all, and names the items mentioned while shadowed.
fn survey<'a, L: Print>(items: &[Item<'a, L>]) -> (FxHashSet<Symbol>, Globals<'a, L>) {
    let mut globals = Globals::default();
    let mut mentioned = FxHashSet::default();
    let mut taken: FxHashSet<Name> =
        items.iter().filter_map(|item| Some(item.symbol?.name)).collect();
    for item in items {
        let is_prelude = item.symbol.is_some_and(|symbol| symbol.file == FileId::PRELUDE);
        if is_prelude && !is_bare_constant(item.definition) {
            globals.wrapped.extend(item.symbol);
        }
        for (namespace, symbol) in mentions(item.definition, &globals) {
            if namespace == Namespace::Term && !is_prelude {
                mentioned.insert(symbol);
            }
            globals.mention(namespace, symbol, &mut taken);
        }
        if let Some(symbol) = item.symbol {
            globals.visible.insert((namespace(item.definition), symbol.name), symbol);
        }
    }
    globals.visible.clear();
    (mentioned, globals)
}

fn mentions<L: Print>(
    definition: &Definition<L>,
    globals: &Globals<'_, L>,
) -> Vec<(Namespace, Symbol)> {
    let types = types_of(definition).filter(|_| L::TYPED).into_iter().flat_map(types_mentioned);
    let terms = definition.body().map(Body::terms).into_iter();
    types.chain(terms.flat_map(|terms| terms_mentioned(terms, |it| globals.constant(it)))).collect()
}

fn types_of<L: Language>(definition: &Definition<L>) -> Option<&Types<L::Type>> {
    match definition {
        Definition::Type { body, .. } => body.as_ref().map(|body| body.types()),
        Definition::Val(ty) => Some(ty.types()),
        Definition::Let(body) | Definition::Eval(body) => Some(body.types()),
    }
}

fn print_item<L: Print>(
    item: &Item<'_, L>,
    globals: &Globals<'_, L>,
    style: Style,
) -> Option<String> {
    let (no_terms, no_types) = (Terms::default(), Types::default());
    let terms = item.definition.body().map_or(&no_terms, Body::terms);
    let types = types_of(item.definition).unwrap_or(&no_types);
    let name = item.symbol.map_or("", |symbol| avoiding(L::KEYWORDS, symbol.name).as_str());
    let rendered = render(terms, types, globals, style, WIDTH, None, &|p: &mut Printer<'_, L>| {
        let doc = match item.definition {
            Definition::Type { params, body } => {
                let mut doc = p.text("type ") + name;
                for &param in params {
                    doc = doc + " " + p.type_binder(Some(param), None, Printer::part);
                }
                match body {
                    Some(body) if body.types().hints(body.root()).alias.is_some() => {
                        doc + " =" + p.continued(|p| p.ty(body.root()))
                    }
                    Some(body) => doc + " =" + p.continued(|p| p.unfolded(body.root()).0.group()),
                    None => doc,
                }
            }
            Definition::Val(_) if !L::TYPED => p.text("val ") + name,
            Definition::Val(ty) => p.text("val ") + name + " :" + p.continued(|p| p.ty(ty.root())),
            Definition::Let(body) => {
                p.definition(item.symbol.map(|symbol| symbol.name), body.root())
            }
            Definition::Eval(body) => p.text("eval") + p.continued(|p| p.term(body.root())),
        };
        doc.group()
    });
    rendered.complete()
}

#[derive(Default)]
struct Output {
    text: String,
    last_was_long: bool,
}

impl Output {
    /// Items of several lines stand between blank lines.
    fn item(&mut self, text: &str) {
        let long = text.contains('\n');
        if !self.text.is_empty() && (long || self.last_was_long) {
            self.text.push('\n');
        }
        self.last_was_long = long;
        self.text.push_str(text);
        self.text.push('\n');
    }

    fn alias<L: Print>(
        &mut self,
        globals: &Globals<'_, L>,
        namespace: Namespace,
        symbol: Symbol,
        arity: usize,
    ) {
        let Some(alias) = globals.aliases.get(&(namespace, symbol)) else { return };
        let keyword = if namespace == Namespace::Type { "type" } else { "let" };
        let params: String = (0..arity).map(|n| format!(" {}", Name::letter(n))).collect();
        let [alias, name] = [*alias, symbol.name].map(|name| avoiding(L::KEYWORDS, name));
        self.item(&format!("{keyword} {alias}{params} = {name}{params}"));
    }
}
