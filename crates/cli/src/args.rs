//! The command line: the list of commands, and the options that they all share.

use std::num::NonZero;
use std::path::PathBuf;

use clap::{Parser, Subcommand};
use retype::{Calculus, Limit, Limits};

use crate::questions::{RelationKind, TypeArgs};
use crate::{check, fmt, lab, repl, servers, translate};

/// Check, translate and run programs of MLF and the coercion calculi.
#[derive(Parser)]
#[command(name = "retype", version)]
pub(crate) struct Args {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// The calculus of the input. Standard input needs it; a file has it as its extension
    #[arg(long, global = true, value_name = "CALCULUS")]
    pub(crate) from: Option<Calculus>,
    /// Write ∀, → and λ instead of forall, -> and fun
    #[arg(long, global = true)]
    pub(crate) unicode: bool,
    /// Treat warnings as errors
    #[arg(long, global = true)]
    pub(crate) deny_warnings: bool,
    /// How many threads may share a large job [default: one for each core, up to 8]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) threads: Option<NonZero<usize>>,
    #[command(flatten)]
    pub(crate) limits: LimitArgs,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Print the type of each definition
    Check(check::Check),
    /// Translate a file into another calculus, re-checking every step
    Translate(translate::Translate),
    /// Print the normal form of each `eval`
    Run {
        /// The file to run; `-` is standard input
        file: PathBuf,
    },
    /// Check the papers' theorems on a file, or on generated programs
    Verify(lab::Verify),
    /// Print each step of a reduction, or draw all of them
    Trace(lab::Trace),
    /// Print a typing derivation, draw a graphic type, or explain an error code
    Explain(lab::Explain),
    /// Lay files out, keeping their comments and their meaning
    Fmt(fmt::Fmt),
    /// Enter definitions and terms one at a time
    Repl(repl::Repl),
    /// Open the playground in a browser
    Serve(servers::Serve),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted because some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
        /// The editor's process. The server stops when that process has ended
        #[arg(long = "clientProcessId", value_name = "PID")]
        client_process_id: Option<u32>,
    },
    /// List the direct translations
    Routes,
    /// Decide how two MLF types are related, with a derivation or the reason why not
    Instance {
        #[command(flatten)]
        types: TypeArgs,
        /// Decide only this relation. `--from` chooses between iMLF and eMLF
        #[arg(long, value_enum)]
        relation: Option<RelationKind>,
    },
    /// Print the most general common instance of two eMLF types
    Unify(TypeArgs),
    /// List small System F types that belong to a shallow MLF type, or decide whether one does
    Members {
        /// The MLF type
        scheme: String,
        /// A System F type to look for
        #[arg(value_name = "TYPE")]
        ty: Option<String>,
        /// How many to list
        #[arg(long, value_name = "N", default_value_t = 10)]
        count: u16,
    },
    /// Print the completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write the manual pages
    Man {
        /// The folder to write them to
        folder: PathBuf,
    },
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitArgs {
    /// Size of one source file
    #[arg(long, global = true, value_name = "MIB", default_value_t = Limit::FileSize.default_value())]
    max_file_size: u64,
    /// Levels of nesting in a term or type
    #[arg(long, global = true, value_name = "N", default_value_t = Limit::Nesting.default_value())]
    max_nesting: u64,
    /// Nodes in the types of one definition; a long one may have up to 40 times as many
    #[arg(long, global = true, value_name = "N", default_value_t = Limit::TypeSize.default_value())]
    max_type_size: u64,
    /// Nodes in one definition that a translation makes by copying
    #[arg(long, global = true, value_name = "N", default_value_t = Limit::TermSize.default_value())]
    max_term_size: u64,
    /// Comparisons in one search for a subtyping or a proof
    #[arg(long, global = true, value_name = "N", default_value_t = Limit::Search.default_value())]
    max_search: u64,
    /// Tests of patterns to see what one `match` covers
    #[arg(long, global = true, value_name = "N", default_value_t = Limit::Match.default_value())]
    max_match: u64,
    /// Reduction steps of one `eval`
    #[arg(long, global = true, value_name = "N", default_value_t = Limit::Steps.default_value())]
    max_steps: u64,
    /// Live data of one `eval`
    #[arg(long, global = true, value_name = "MIB", default_value_t = Limit::Memory.default_value())]
    max_memory: u64,
    /// Nodes in one printed definition, type or value
    #[arg(long, global = true, value_name = "N", default_value_t = Limit::Output.default_value())]
    max_output: u64,
}

impl LimitArgs {
    pub(crate) fn limits(&self) -> Limits {
        Limits::default()
            .with(Limit::FileSize, self.max_file_size)
            .with(Limit::Nesting, self.max_nesting)
            .with(Limit::TypeSize, self.max_type_size)
            .with(Limit::TermSize, self.max_term_size)
            .with(Limit::Search, self.max_search)
            .with(Limit::Match, self.max_match)
            .with(Limit::Steps, self.max_steps)
            .with(Limit::Memory, self.max_memory)
            .with(Limit::Output, self.max_output)
    }
}
