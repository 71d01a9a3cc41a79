//! The queries that every calculus shares.
//!
//! ```text
//! text → parse → items → scope → lowered(run) → checked(run) → signatures(run)
//!                                     ↓              ↓               ↓
//!                                lower(item)    check(item)   signature(item)
//! ```
//!
//! The unit of work is an item, but salsa keeps track of runs of them, so that an edit does not make
//! it look at each. The queries on one item are views of those, for translations and tools. [`lower`]
//! is their firewall against edits elsewhere: its result holds no position in the file and no comment.
//! [`signature`] is the firewall against edits to a body.
//!
//! Salsa recurses into the queries that a query needs. Entry points therefore start with
//! [`diagnostics`] or [`check_program`], which demand the runs in order.

mod advice;
mod calculus;
mod calculus_id;
mod coverage;
mod database;
mod declared;
mod dialects;
mod erased;
mod files;
mod group;
mod history;
mod imports;
mod item;
mod lemmas;
mod lowering;
mod mode;
mod module;
mod pipeline;
mod report;
mod runs;
mod scope;
mod shadowing;
mod verdict;
mod warnings;

pub use calculus::Calculus;
pub use calculus_id::CalculusId;
pub use coverage::{MatchCoverage, match_coverage};
pub use database::{Db, RootDatabase, set_file, set_limits};
pub use declared::written_type;
pub use erased::Erased;
pub use files::{File, Files, Loader};
pub use group::{Extended, GroupMember, signed};
pub use imports::{imported, program, program_dialect, program_files};
pub use item::{Item, ItemKind, dialect, gaps, items, parsed_items};
pub use lemmas::dependencies;
pub use lowering::{Drafting, Lowered, Lowerer, Variables, lower, own_forms, role};
pub use mode::{Dialect, Mode};
pub use module::{Module, show};
pub use pipeline::{Turn, pipeline};
pub use report::{Location, Message, Note, Replacement, diagnostics, locate, syntax_errors};
pub use retype_syntax::name;
pub use runs::view::{CheckedItem, CheckedRun, ItemRun, Reference, program_runs};
pub use runs::{Showing, Shown, check_program, shown};
pub use scope::{resolve, visible};
pub use shadowing::{type_as_seen, value_as_seen};
pub use verdict::{Signatures, Verdict, check, signature};
pub use warnings::warnings;
