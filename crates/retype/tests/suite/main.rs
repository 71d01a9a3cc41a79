//! Tests that span several calculi, in one program so that they link once.

mod coercion_abstraction;
mod comments;
mod compact;
mod constraints;
mod damage;
mod data;
mod diagnosis;
mod embed;
mod embed_core;
mod embed_effects;
mod embed_modules;
mod embed_nodes;
mod embed_results;
mod errors;
mod examples;
mod format;
mod generate;
mod guided;
mod habits;
mod ide;
mod imports;
mod incremental;
mod inference;
mod interpreter;
mod lab;
mod large;
mod links;
mod output;
mod printing;
mod recasting;
mod recovery;
mod recursive_types;
mod retyping;
mod round_trip;
mod routing;
mod saved;
mod shadowing;
mod subtyping_constraints;
mod theorems;
mod warnings;

use std::path::{Path, PathBuf};

use retype::{Calculus, Code, Database, File, Route, Target};

fn calculus(name: &str) -> Calculus {
    name.parse().unwrap()
}

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().to_owned()
}

/// The files of a folder of the repository, in order.
fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(repository().join(folder)).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// One file in a database of its own.
struct Program {
    db: Database,
    file: File,
    calculus: Calculus,
}

impl Program {
    fn new(from: &str, text: &str) -> Self {
        let (mut db, calculus) = (Database::new(), calculus(from));
        Self { file: db.set_file(format!("main.{from}"), calculus, text), db, calculus }
    }

    /// The file at `path`, called by its name alone, with its imports read from its folder.
    fn open(path: &Path) -> Self {
        let folder = path.parent().unwrap().to_owned();
        let mut db = Database::with_loader(move |path: &Path| {
            std::fs::read_to_string(folder.join(path))
                .map_err(|_| "there is no such file".to_owned())
        });
        let calculus = Calculus::of_path(path).unwrap();
        let file = db.set_file(
            path.file_name().unwrap(),
            calculus,
            &std::fs::read_to_string(path).unwrap(),
        );
        Self { db, file, calculus }
    }

    /// `name : type` for each definition, which must all be accepted.
    #[track_caller]
    fn types(&self) -> Vec<String> {
        assert_eq!(self.errors(), "");
        let definitions = self.db.check(self.file).definitions;
        definitions.into_iter().map(|it| format!("{} : {}", it.name, it.ty.unwrap())).collect()
    }

    /// The type of the last definition, if it is accepted.
    fn last_type(&self) -> Option<String> {
        self.db.check(self.file).definitions.pop()?.ty
    }

    fn codes(&self) -> Vec<Code> {
        self.db.check(self.file).diagnostics.iter().map(|error| error.code).collect()
    }

    fn errors(&self) -> String {
        let errors = self.db.check(self.file).diagnostics;
        errors.iter().map(|error| retype::render(error, false) + "\n\n").collect()
    }

    #[track_caller]
    fn along(&self, route: &Route) -> String {
        self.db.translate(self.file, route).unwrap_or_else(|rejected| panic!("{rejected}"))
    }

    #[track_caller]
    fn translate(&self, to: &str) -> String {
        self.along(&self.route(to))
    }

    /// The text of `--to f --compact`.
    #[track_caller]
    fn compact(&self) -> String {
        self.along(&self.route("f").compact(true))
    }

    /// The translation into `to`, read back from its text.
    #[track_caller]
    fn image(&self, to: &str) -> Self {
        let route = self.route(to);
        Self::new(route.to().calculus().name(), &self.along(&route))
    }

    /// The erasure of the definition `it`.
    #[track_caller]
    fn erasure(&self) -> String {
        // A constant's wrapper erases to the constant, so leaving it out changes no meaning.
        let is_wrapper = |line: &&str| match line.split(' ').collect::<Vec<_>>()[..] {
            ["let", name, "=", value] => name != "it" && (name == value || value == "[]"),
            _ => false,
        };
        let text = self.translate("lam");
        let lines: Vec<_> = text.lines().filter(|line| !is_wrapper(line)).collect();
        retype_lambda::show(retype_lambda::Module::new(&lines.join("\n")).term("it").unwrap())
    }

    fn route(&self, to: &str) -> Route {
        Route::find(self.calculus, &[], to.parse::<Target>().unwrap()).unwrap()
    }

    #[track_caller]
    fn values(&self) -> Vec<String> {
        let results = self.db.run(self.file).unwrap_or_else(|rejected| panic!("{rejected}"));
        results
            .into_iter()
            .map(|result| result.unwrap_or_else(|error| retype::render(&error, false)))
            .collect()
    }
}
