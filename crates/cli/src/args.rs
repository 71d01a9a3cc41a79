//! The command line.

use std::path::PathBuf;

use clap::{Parser, Subcommand, ValueEnum};
use retype::{Calculus, Limit, Limits};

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
    #[command(flatten)]
    pub(crate) limits: LimitArgs,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Print the type of each definition
    Check {
        /// The files to check; `-` is standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// How to print the types and errors
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
    },
    /// Translate a file into another calculus, re-checking every step
    Translate {
        /// The file to translate; `-` is standard input
        file: PathBuf,
        /// The calculus to translate into: emlf, xmlf, fc, f or lam
        #[arg(long, value_name = "CALCULUS[:DIALECT]", value_parser = target)]
        to: Calculus,
        /// Calculi to pass through, in order
        #[arg(long, value_name = "CALCULUS", value_delimiter = ',')]
        via: Vec<Calculus>,
        /// Also reduce administrative redexes
        #[arg(long)]
        simplify: bool,
        /// Write to this file, and only on success
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Print the normal form of each `eval`
    Run {
        /// The file to run; `-` is standard input
        file: PathBuf,
    },
    /// List the direct translations
    Routes,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// Types on standard output, and errors on standard error
    Text,
    /// One object on standard output
    Json,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitArgs {
    /// Levels of nesting in a term or type
    #[arg(long, global = true, value_name = "N", default_value_t = Limit::Nesting.default_value())]
    max_nesting: u64,
    /// Nodes in the types of one definition
    #[arg(long, global = true, value_name = "N", default_value_t = Limit::TypeSize.default_value())]
    max_type_size: u64,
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
            .with(Limit::Nesting, self.max_nesting)
            .with(Limit::TypeSize, self.max_type_size)
            .with(Limit::Steps, self.max_steps)
            .with(Limit::Memory, self.max_memory)
            .with(Limit::Output, self.max_output)
    }
}

/// Every calculus has only its default dialect, so naming it changes nothing.
fn target(text: &str) -> Result<Calculus, String> {
    let (name, dialect) =
        text.split_once(':').map_or((text, None), |(name, dialect)| (name, Some(dialect)));
    let calculus = name.parse::<Calculus>().map_err(|error| error.to_string())?;
    dialect.map_or(Ok(()), |dialect| calculus.check_dialect(dialect))?;
    Ok(calculus)
}
