//! The queries that every calculus shares.
//!
//! ```text
//! text → parse → items → scope → lower(item) → check(item) → signature(item)
//! ```
//!
//! The unit of work is an item. [`lower`] is the firewall against edits elsewhere: it runs again
//! when the item's text or the file's list of names changes, but its result holds no position in
//! the file and no comment, so it is usually equal and nothing after it runs. [`signature`] is the
//! firewall against edits to a body.
//!
//! Salsa recurses into the queries that a query needs. Entry points therefore demand items in the
//! order of [`program`], where all that an item needs is already done.

mod calculus;
mod database;
mod dialects;
mod files;
mod imports;
mod item;
mod lowering;
mod module;
mod report;
mod scope;
mod verdict;

pub use calculus::{Calculus, CalculusId, Dialect, Erased, Mode};
pub use database::{Db, RootDatabase};
pub use files::{File, Files, Loader};
pub use imports::{program, program_dialect};
pub use item::{Item, ItemKind, dialect, items};
pub use lowering::{Lowered, Lowerer, lower};
pub use module::{Module, show};
pub use report::{Location, Message, Note, diagnostics, locate};
pub use retype_syntax::name;
pub use verdict::{Signatures, Verdict, check, signature};
