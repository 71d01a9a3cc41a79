//! Tests that span several calculi, in one program so that they link once.

mod docs;
mod errors;
mod examples;
mod generate;
mod imports;
mod incremental;
mod inference;
mod large;
mod output;
mod printing;
mod theorems;

use std::path::{Path, PathBuf};

use retype::{Calculus, Database, File, Route};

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

    fn route(&self, to: &str) -> Route {
        Route::find(self.calculus, &[], calculus(to)).unwrap()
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
