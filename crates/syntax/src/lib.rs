//! One lexer, one parser and one lossless tree for all calculi.
//!
//! Parsing never fails. The tokens are first split into items, and each item is parsed alone, so
//! an error in one cannot reach the next.
//!
//! ```
//! use retype_syntax::{Notation, parse};
//!
//! let text = "let broken = (1 +\nlet fine = 2 -- kept";
//! let file = parse(text, Notation::Lists, Default::default());
//! assert_eq!(file.syntax().to_string(), text);
//! let errors: Vec<bool> = file.items().iter().map(|item| item.tree.error().is_some()).collect();
//! assert_eq!(errors, [true, false]);
//! ```

mod angles;
mod ast;
mod block;
mod file;
mod format;
mod grammar;
mod green;
mod item;
mod kind;
mod lexer;
mod literal;
mod members;
mod parser;
mod split;
mod words;

pub use ast::{Ast, Node};
pub use block::Block;
pub use file::{Parse, ParsedItem, parse};
pub use format::{Spelling, comments, format};
pub use grammar::{CONSTRAINT_KEYWORDS, PROOF_RULES};
pub use item::ItemTree;
pub use kind::{RetypeLanguage, SyntaxKind, SyntaxNode};
pub use literal::{is_constructor, name};
pub use parser::Notation;
