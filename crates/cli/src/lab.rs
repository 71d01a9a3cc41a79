//! `verify`, `trace` and `explain`.

use std::path::PathBuf;

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use retype::lab::{self, Ending, Picture, Report, TraceOptions, VerifyOptions};
use retype::{Calculus, Code, Target};

use crate::failure::{self, Failure, Status};
use crate::session::Session;
use crate::{json, output};

#[derive(clap::Args)]
pub(crate) struct Verify {
    /// The file to check the theorems on; `-` is standard input
    #[arg(required_unless_present = "random")]
    file: Option<PathBuf>,
    /// Check them on N generated programs of each calculus, or of that of `--from` or the file
    #[arg(long, value_name = "N")]
    random: Option<u64>,
    /// Chooses the generated programs, and the random path among those explored
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Steps to explore from each term, at each stop of each route [default: 100]
    #[arg(long, value_name = "N")]
    budget: Option<usize>,
    /// More steps for the whole file, to finish the terms that are small enough [default: 400000, or 0 with --budget]
    #[arg(long, value_name = "N", requires = "file")]
    extra_budget: Option<usize>,
}

#[derive(clap::Args)]
pub(crate) struct Trace {
    /// The file whose `eval` items are reduced; `-` is standard input
    file: PathBuf,
    /// Reduce only the `let` of this name, or the `eval` of this number
    name: Option<String>,
    /// Which redex to fire
    #[arg(long, value_enum, default_value = "normal")]
    strategy: Strategy,
    /// Chooses the path of the random strategy
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Line the steps up with those of the translation; `lam` is the erasure
    #[arg(long, value_name = "CALCULUS", conflicts_with_all = ["graph", "indexed"])]
    beside: Option<Target>,
    /// With --beside, take MLF to compact System F
    #[arg(long, requires = "beside")]
    compact: bool,
    /// Draw all reduction paths
    #[arg(long)]
    graph: bool,
    /// How to draw them. The default is `svg` for an output file that is called so, or else `dot`
    #[arg(long, value_enum, requires = "graph")]
    format: Option<Drawing>,
    /// Reduce the erasure in the indexed calculus, with the index K on every node
    #[arg(long, value_name = "K")]
    indexed: Option<u32>,
    /// The most steps to take from one term [default: 1000, or 100 with --graph]
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Strategy {
    /// The leftmost outermost
    Normal,
    /// Call by value
    #[value(aliases = ["by-value", "cbv"])]
    Value,
    /// Only the steps that leave the erasure alone; also called `c`
    #[value(aliases = ["c", "ι"])]
    Iota,
    /// Any, as `--seed` decides
    Random,
    /// All at once; only in F_th
    Parallel,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Drawing {
    Dot,
    Svg,
}

#[derive(clap::Args)]
pub(crate) struct Explain {
    /// A file, or an error code such as E0101
    #[arg(value_name = "FILE|CODE")]
    subject: PathBuf,
    /// The name of a `let` in the file, or the number of an `eval`
    name: Option<String>,
    /// What to print. The default follows the extension of the output file, or else is `text`
    #[arg(long, value_enum)]
    format: Option<Explanation>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Explanation {
    /// The derivation, as an outline
    Text,
    /// The derivation, as one object
    Json,
    /// The derivation, as a whole document
    #[value(alias = "tex")]
    Latex,
    /// The graphic type of an eMLF or iMLF item, for Graphviz
    Dot,
    /// The same, drawn
    Svg,
}

pub(crate) fn verify(args: &Verify, mut session: Session<'_>) -> Result<Status, Failure> {
    let mut options = VerifyOptions::default();
    (options.budget, options.seed) = (args.budget.unwrap_or(options.budget), args.seed);
    let (mut report, mut from) = (Report::default(), session.disk.from);
    if let Some(path) = &args.file {
        let (file, calculus) = session.open(path)?;
        let mut options = options.clone();
        let ample = if args.budget.is_some() { 0 } else { VerifyOptions::AMPLE };
        options.extra_budget = args.extra_budget.unwrap_or(ample);
        let bar = progress_bar(0, "terms");
        let mut progress =
            |done, total| bar.update(|bar| (bar.set_len(total as u64), bar.set_pos(done as u64)).1);
        (report, from) = (session.db.verify(file, &options, &mut progress)?, Some(calculus));
    }
    if let Some(count) = args.random {
        let calculi: Vec<_> =
            Calculus::all().filter(|it| from.is_none_or(|from| from == *it)).collect();
        let bar = progress_bar(count.saturating_mul(calculi.len() as u64), "programs");
        let verify =
            |calculus| lab::verify_random(calculus, 0..count, &options, &mut || bar.inc(1));
        for found in calculi.into_par_iter().with_max_len(1).map(verify).collect::<Vec<_>>() {
            let internal_error = |error| {
                Failure::Message(
                    Status::Internal,
                    format!("a generated program is rejected: {error}"),
                )
            };
            report.merge(found.map_err(internal_error)?);
        }
    }
    session.out.write_all(report.to_text(session.unicode).as_bytes())?;
    Ok(if report.is_broken() { Status::Internal } else { Status::Success })
}

/// The bar is drawn only on a terminal, and goes away when it is dropped.
fn progress_bar(length: u64, unit: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}, {eta} left");
    ProgressBar::new(length).with_style(style.expect("the template is right")).with_message(unit)
}

pub(crate) fn trace(args: &Trace, mut session: Session<'_>) -> Result<Status, Failure> {
    let (file, _) = session.open(&args.file)?;
    let mut options = TraceOptions::default();
    (options.subject, options.indexed) = (args.name.clone(), args.indexed);
    options.steps = args.steps.unwrap_or(if args.graph { 100 } else { options.steps });
    options.strategy = match args.strategy {
        Strategy::Normal => lab::Strategy::Normal,
        Strategy::Value => lab::Strategy::Value,
        Strategy::Iota => lab::Strategy::Administrative,
        Strategy::Random => lab::Strategy::Random(args.seed),
        Strategy::Parallel => lab::Strategy::Parallel,
    };
    if args.graph {
        let format =
            args.format.or_else(|| by_extension(args.output.as_ref())).unwrap_or(Drawing::Dot);
        let drawing = draw(&session.db.reductions(file, &options)?, format);
        output::emit(args.output.as_deref(), &drawing, &mut session)?;
        return Ok(Status::Success);
    }
    options.compact = args.compact;
    let traces = session.db.trace(file, &options, args.beside)?;
    let texts: Vec<String> = traces.iter().map(|trace| trace.to_text(session.unicode)).collect();
    output::emit(args.output.as_deref(), &texts.join("\n"), &mut session)?;
    session.out.flush()?;
    let limits = traces.into_iter().filter_map(|trace| match trace.ending {
        Ending::Limit(error) => Some(*error),
        _ => None,
    });
    Ok(failure::report(&limits.collect::<Vec<_>>()))
}

pub(crate) fn explain(args: &Explain, mut session: Session<'_>) -> Result<Status, Failure> {
    let Some(name) = &args.name else {
        let given = args.subject.to_string_lossy();
        let code = Code::ALL.iter().find(|code| code.as_str().eq_ignore_ascii_case(&given));
        let code = code.ok_or_else(|| {
            Failure::usage(format!(
                "`{given}` is not an error code; for a file, also give the name of a definition"
            ))
        })?;
        output::emit(args.output.as_deref(), retype::explanation(*code), &mut session)?;
        return Ok(Status::Success);
    };
    let (file, _) = session.open(&args.subject)?;
    let text = match args
        .format
        .or_else(|| by_extension(args.output.as_ref()))
        .unwrap_or(Explanation::Text)
    {
        Explanation::Text => session.db.derivation(file, name)?.to_text(session.unicode),
        Explanation::Json => format!("{}\n", json::derivation(&session.db.derivation(file, name)?)),
        Explanation::Latex => {
            session.db.set_unicode(true);
            session.db.derivation(file, name)?.to_latex()
        }
        Explanation::Dot => draw(&session.db.graphic_type(file, name)?, Drawing::Dot),
        Explanation::Svg => draw(&session.db.graphic_type(file, name)?, Drawing::Svg),
    };
    output::emit(args.output.as_deref(), &text, &mut session)?;
    Ok(Status::Success)
}

/// The format that the extension of the output file names, if any.
fn by_extension<T: ValueEnum>(path: Option<&PathBuf>) -> Option<T> {
    T::from_str(path?.extension()?.to_str()?, true).ok()
}

fn draw(picture: &Picture, format: Drawing) -> String {
    if format == Drawing::Svg { picture.to_svg() } else { picture.to_dot() }
}
