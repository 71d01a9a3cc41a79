//! `retype translate` and `retype routes`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Once;

use clap::ValueEnum;
use retype::{Calculus, Edge, Route, Target};

use crate::failure::{self, Failure, Status};
use crate::session::Session;
use crate::{output, watch};

#[derive(clap::Args)]
pub(crate) struct Translate {
    /// The file to translate; `-` is standard input
    file: PathBuf,
    /// The calculus to translate into: emlf, imlf, xmlf, fc, fip, fil, fcc, fth, f or lam
    #[arg(long, value_name = "CALCULUS[:DIALECT]")]
    to: Target,
    /// Calculi to pass through, in order
    #[arg(long, value_name = "CALCULUS", value_delimiter = ',')]
    via: Vec<Calculus>,
    /// Take MLF to the System F that a person would write, with evidence only where it is needed
    #[arg(long)]
    compact: bool,
    /// Also reduce administrative redexes, and drop annotations that eMLF does not need
    #[arg(long)]
    simplify: bool,
    /// Fail, and say why, if the program would have to take a longer route
    #[arg(long)]
    direct: bool,
    /// What the administrative arrow of F_cc and F_th becomes
    #[arg(long, value_enum, default_value = "identity")]
    boxing: Boxing,
    /// Write to this file, and only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Translate again whenever the file or one of its imports changes
    #[arg(long)]
    watch: bool,
}

// The command line's names for `retype::Boxing::ALL`, in the same order.
#[derive(Clone, Copy, ValueEnum)]
enum Boxing {
    /// S -> T
    Identity,
    /// Top * (S -> T)
    Pair,
    /// Unit -> S -> T
    Function,
}

pub(crate) fn run(args: &Translate, mut session: Session<'_>) -> Result<Status, Failure> {
    if args.watch {
        let inputs = std::slice::from_ref(&args.file);
        watch::repeat(inputs, &mut session, |session| translate_once(args, session))
    } else {
        translate_once(args, &mut session)
    }
}

fn translate_once(args: &Translate, session: &mut Session<'_>) -> Result<Status, Failure> {
    let (file, from) = session.disk.open(session.db, &args.file)?;
    let route = Route::find(from, &args.via, args.to).map_err(|error| {
        Failure::Message(
            Status::BadInput,
            format!("{error}; `retype routes` lists those that exist"),
        )
    })?;
    let route = route
        .compact(args.compact)
        .simplify(args.simplify)
        .direct(args.direct)
        .boxing(retype::Boxing::ALL[args.boxing as usize]);
    let translated = failure::warn(session.db, file, session.db.source_warnings(file))
        .and_then(|()| Ok(session.db.translate(file, &route)?));
    if let (Some(path), Err(_)) = (&args.output, &translated) {
        // Otherwise `--watch` would wait for the errors to be mended, only to refuse then.
        output::refuse_input(path, session.disk)?;
    }
    output::emit(args.output.as_deref(), &translated?, session)?;
    session.out.flush()?;
    suggest_compact(args, &route);
    Ok(Status::Success)
}

/// Tells someone at a terminal, once, that a plain `--to f` from MLF has a shorter form.
fn suggest_compact(args: &Translate, route: &Route) {
    static ONCE: Once = Once::new();
    let compact = route.clone().compact(true);
    let is_plain = !args.compact && args.via.is_empty();
    if is_plain
        && compact.edges().last().is_some_and(Edge::is_compact)
        && io::stderr().is_terminal()
    {
        let note =
            "note: `--compact` gives shorter System F, with evidence only where it is needed\n";
        ONCE.call_once(|| failure::say(note));
    }
}

/// Lists the direct translations, each with the theorem behind it.
pub(crate) fn routes(out: &mut impl Write) -> Result<Status, Failure> {
    for edge in Edge::all() {
        let erasure =
            if edge.preserves_erasure() { "preserves erasure" } else { "changes erasure" };
        let ends = format!("{} -> {}", edge.from(), edge.to());
        writeln!(out, "{ends:24}{erasure:19}{}", edge.theorem())?;
    }
    Ok(Status::Success)
}
