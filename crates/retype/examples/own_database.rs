//! A linter with a salsa database of its own, whose query is built on Retype's.

use std::sync::atomic::{AtomicUsize, Ordering};

use retype::host::{self, Files, salsa};
use retype::{Calculus, File};

#[salsa::db]
#[derive(Clone, Default)]
struct Linter {
    storage: salsa::Storage<Self>,
    files: Files,
}

#[salsa::db]
impl salsa::Database for Linter {}

#[salsa::db]
impl host::Db for Linter {
    fn files(&self) -> &Files {
        &self.files
    }
}

#[salsa::input]
struct Project {
    #[returns(copy)]
    main: File,
}

static RUNS: AtomicUsize = AtomicUsize::new(0);

/// The definitions whose types ML cannot write.
#[salsa::tracked(returns(deref))]
fn beyond_ml(db: &dyn host::Db, project: Project) -> Vec<String> {
    RUNS.fetch_add(1, Ordering::Relaxed);
    let definitions = host::check(db, project.main(db)).definitions.into_iter();
    let is_beyond =
        |ty: &String| ty.matches("forall").count() > usize::from(ty.starts_with("forall"));
    definitions.filter(|it| it.ty.as_ref().is_some_and(is_beyond)).map(|it| it.name).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut db, emlf): (Linter, Calculus) = (Linter::default(), "emlf".parse()?);
    let main = host::set_file(&mut db, "main.emlf", emlf, "let id x = x  let ids = [id]");
    let project = Project::new(&db, main);
    assert_eq!(beyond_ml(&db, project), ["ids"]);

    // A new comment reaches no query of ours.
    host::set_file(&mut db, "main.emlf", emlf, "let id x = x  let ids = [id] -- a list");
    assert_eq!((beyond_ml(&db, project).len(), RUNS.load(Ordering::Relaxed)), (1, 1));

    host::set_file(&mut db, "main.emlf", emlf, "let id x = x  let ids = [id 1]");
    assert!(beyond_ml(&db, project).is_empty());
    println!("the linter ran {} times for three texts", RUNS.load(Ordering::Relaxed));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
