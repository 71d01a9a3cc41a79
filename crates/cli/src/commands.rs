//! What each command does.

use std::collections::HashSet;
use std::io::{self, BufWriter, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use retype::types::Options;
use retype::{Boxing, Calculus, Database, Diagnostic, Edge, Route};

use crate::args::{Args, Command, Format};
use crate::failure::{self, Failure, Status};
use crate::lab::{self, Session};
use crate::{files, json, questions};

pub(crate) fn run(args: Args) -> Result<Status, Failure> {
    // The process ends next, which frees the memory far sooner than dropping would.
    let mut db = ManuallyDrop::new(Database::with_loader(files::Disk));
    db.set_limits(args.limits.limits());
    db.set_unicode(args.unicode);
    let mut options = Options::default();
    (options.unicode, options.limits) = (args.unicode, args.limits.limits());
    let mut out = BufWriter::new(io::stdout().lock());

    let (from, unicode) = (args.from, args.unicode);
    let status = match args.command {
        Command::Check { files, format, ml } => {
            db.set_ml_approximations(ml);
            check(&mut db, &files, args.from, format, &mut out)?
        }
        Command::Translate { file, to, via, simplify, direct, boxing, output } => {
            let (file, from) = files::open(&mut db, &file, args.from)?;
            let route = Route::find(from, &via, to).map_err(|error| {
                Failure::Message(
                    Status::BadInput,
                    format!("{error}; `retype routes` lists those that exist"),
                )
            })?;
            let route =
                route.simplify(simplify).direct(direct).boxing(Boxing::ALL[boxing as usize]);
            let text = db.translate(file, &route)?;
            files::emit(output.as_deref(), &text, &mut out)?;
            Status::Success
        }
        Command::Run { file } => {
            let (file, _) = files::open(&mut db, &file, args.from)?;
            let results = db.run(file)?;
            failure::report(&db.warnings(file));
            evaluate(results, &mut out)?
        }
        Command::Verify(args) => {
            lab::verify(&args, Session { db: &mut db, from, unicode, out: &mut out })?
        }
        Command::Trace(args) => {
            lab::trace(&args, Session { db: &mut db, from, unicode, out: &mut out })?
        }
        Command::Explain(args) => {
            lab::explain(&args, Session { db: &mut db, from, unicode, out: &mut out })?
        }
        Command::Routes => routes(&mut out)?,
        Command::Instance { types, relation } => {
            questions::instance(&types, args.from, relation, options, &mut out)?
        }
        Command::Unify(types) => questions::unify(&types, options, &mut out)?,
        Command::Members { scheme, ty, count } => {
            questions::members(&scheme, ty.as_deref(), count.into(), options, &mut out)?
        }
    };
    out.flush()?;
    Ok(status)
}

fn check(
    db: &mut Database,
    paths: &[PathBuf],
    from: Option<Calculus>,
    format: Format,
    out: &mut impl Write,
) -> Result<Status, Failure> {
    let mut status = Status::Success;
    let (mut definitions, mut diagnostics) = (Vec::new(), Vec::new());
    for path in paths {
        let mut checked = match files::open(db, path, from) {
            Ok((file, _)) => db.check(file),
            Err(failure) => {
                status = status.max(failure.report());
                continue;
            }
        };
        // Two files may import a third, whose errors are shown once.
        let place = |error: &Diagnostic| error.primary.location.path.clone();
        let reported: HashSet<PathBuf> = diagnostics.iter().map(place).collect();
        checked.diagnostics.retain(|error| !reported.contains(&error.primary.location.path));
        if format == Format::Text {
            for definition in &checked.definitions {
                definition
                    .ty
                    .iter()
                    .try_for_each(|ty| writeln!(out, "{} : {ty}", definition.name))?;
            }
            out.flush()?;
            failure::report(&checked.diagnostics);
        }
        definitions.append(&mut checked.definitions);
        diagnostics.append(&mut checked.diagnostics);
    }
    // A file that could not be read would look like one without errors.
    if format == Format::Json && status == Status::Success {
        writeln!(out, "{}", json::report(&definitions, &diagnostics))?;
    }
    Ok(status.max(Status::of(&diagnostics)))
}

fn evaluate(
    results: Vec<Result<String, Diagnostic>>,
    out: &mut impl Write,
) -> Result<Status, Failure> {
    let mut status = Status::Success;
    for result in results {
        match result {
            Ok(value) => writeln!(out, "{value}")?,
            Err(error) => {
                out.flush()?;
                status = status.max(failure::report(&[error]));
            }
        }
    }
    Ok(status)
}

fn routes(out: &mut impl Write) -> Result<Status, Failure> {
    for edge in Edge::all() {
        let erasure =
            if edge.preserves_erasure() { "preserves erasure" } else { "changes erasure" };
        let ends = format!("{} -> {}", edge.from(), edge.to());
        writeln!(out, "{ends:24}{erasure:19}{}", edge.theorem())?;
    }
    Ok(Status::Success)
}
