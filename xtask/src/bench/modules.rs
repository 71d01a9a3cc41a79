//! A program with data types, records, matching and recursive groups, written once for each checker.
//!
//! It repeats one module of 80 lines: a search tree, an interpreter, a queue and a ledger. In its text `#`
//! is the number of the module, `@` that of the one before, and `$` that of any earlier one.

use super::programs::{Notation, filled};

const EMLF: &str = include_str!("modules/module.emlf.in");
const OCAML: &str = include_str!("modules/module.ml.in");

/// What the first module takes from an earlier one.
const START: &str = "let total0 n = n + 0\nlet checksum0 n = n + 1\n";

/// Our `<` compares only numbers.
const OCAML_PRELUDE: &str = "open struct external ( < ) : int -> int -> bool = \"%lessthan\" end\n";

/// A program of about `lines` lines.
pub(super) fn program(notation: Notation, lines: usize) -> String {
    let (prelude, module) = match notation {
        Notation::Emlf => ("", EMLF.trim_end()),
        Notation::Ocaml => (OCAML_PRELUDE, OCAML.trim_end()),
    };
    let modules = (1..=lines / module.lines().count()).map(|number| filled(module, number));
    std::iter::once(format!("{prelude}{START}")).chain(modules).collect()
}

/// The name and type of each definition, from what `retype check --ml` prints.
pub(super) fn our_types(output: &str) -> Vec<(String, Type)> {
    let definition = |line: &str| {
        let (name, scheme) = line.split_once(" : ")?;
        let body = scheme.split_once(". ").map_or(scheme, |(_, body)| body);
        Some((name.to_owned(), Type::read(body, Notation::Emlf)))
    };
    output.lines().filter_map(definition).collect()
}

/// The same from what `ocamlc -i` prints, which breaks long lines and lists the data types too.
pub(super) fn ocaml_types(output: &str) -> Vec<(String, Type)> {
    let definition = |line: &str| {
        let (name, ty) = line.strip_prefix("val ")?.split_once(" : ")?;
        Some((name.to_owned(), Type::read(ty, Notation::Ocaml)))
    };
    output.replace("\n ", " ").lines().filter_map(definition).collect()
}

/// An ML type, whichever notation it was written in.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Type {
    /// Numbered in the order of their first occurrences.
    Variable(usize),
    /// A constructor in lower case, `->` or `*`, with its arguments.
    Applied(String, Vec<Type>),
}

impl Type {
    fn read(text: &str, notation: Notation) -> Self {
        let spaced = text.replace('(', " ( ").replace(')', " ) ").replace(',', " , ");
        let tokens = spaced.split_whitespace().rev().collect();
        TypeReader { notation, tokens, variables: Vec::new() }.infix(&["->", "*"])
    }
}

struct TypeReader<'a> {
    notation: Notation,
    /// The next is last.
    tokens: Vec<&'a str>,
    variables: Vec<&'a str>,
}

impl TypeReader<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| *next == token).is_some()
    }

    fn at_atom(&self) -> bool {
        self.tokens.last().is_some_and(|next| !["->", "*", ",", ")"].contains(next))
    }

    /// A type with `operators`, which group to the right. The loosest is first.
    fn infix(&mut self, operators: &[&str]) -> Type {
        let Some((&operator, tighter)) = operators.split_first() else { return self.application() };
        let left = self.infix(tighter);
        match self.eat(operator) {
            true => Type::Applied(operator.to_owned(), vec![left, self.infix(operators)]),
            false => left,
        }
    }

    /// `Tree a (List b)`, or OCaml's `('a, 'b list) tree`.
    fn application(&mut self) -> Type {
        let mut types = self.atom();
        while self.at_atom() {
            let mut next = self.atom();
            if self.notation == Notation::Ocaml {
                std::mem::swap(&mut types, &mut next);
            }
            let Type::Applied(_, arguments) = &mut types[0] else {
                panic!("a variable is applied")
            };
            arguments.append(&mut next);
        }
        types.remove(0)
    }

    /// A name, or the types between parentheses.
    fn atom(&mut self) -> Vec<Type> {
        if self.eat("(") {
            let mut types = vec![self.infix(&["->", "*"])];
            while self.eat(",") {
                types.push(self.infix(&["->", "*"]));
            }
            assert!(self.eat(")"), "a parenthesis is not closed");
            return types;
        }
        let name = self.tokens.pop().expect("a type does not end here");
        let is_variable = match self.notation {
            Notation::Emlf => name.starts_with(char::is_lowercase),
            Notation::Ocaml => name.starts_with('\''),
        };
        if !is_variable {
            return vec![Type::Applied(name.to_lowercase(), Vec::new())];
        }
        let known = self.variables.iter().position(|&it| it == name);
        vec![Type::Variable(known.unwrap_or_else(|| {
            self.variables.push(name);
            self.variables.len() - 1
        }))]
    }
}

#[cfg(test)]
mod tests {
    use super::{ocaml_types, our_types};

    #[test]
    fn types_are_compared_across_the_notations() {
        let ours = our_types("f : forall a b. Tree b (List a) -> (a -> Int) -> a * b\n");
        let theirs = |result| {
            let start = "type t = A\nval f :\n  ('a, 'b list) tree -> ('b -> int) ->\n  ";
            ocaml_types(&format!("{start}{result}\n"))
        };
        assert_eq!(ours.len(), 1);
        assert_eq!(ours, theirs("'b * 'a"));
        assert_ne!(ours, theirs("'a * 'b"));
    }
}
