//! The example programs: their types and values, and the same values after every route.

use expect_test::expect_file;
use retype::{Calculus, Route};

use crate::{Program, calculus, files_in, repository};

#[test]
fn examples_check_and_run() {
    for path in files_in("test-data/examples") {
        let program = Program::open(&path);
        let report = format!("{}\n\n{}\n", program.types().join("\n"), program.values().join("\n"));
        let name = format!("test-data/expected/{}.txt", path.file_name().unwrap().display());
        expect_file![repository().join(name)].assert_eq(&report);
    }
}

#[test]
fn translations_check_and_give_the_same_values() {
    for path in files_in("test-data/examples") {
        let source = Program::open(&path);
        let names = |program: &Program| -> Vec<String> {
            program.db.check(program.file).definitions.into_iter().map(|it| it.name).collect()
        };
        let mut routes: Vec<_> =
            Calculus::all().filter_map(|to| Route::find(source.calculus, &[], to).ok()).collect();
        routes.push(Route::find(source.calculus, &[calculus("f")], calculus("xmlf")).unwrap());
        for route in routes.into_iter().flat_map(|route| [route.clone(), route.simplify(true)]) {
            let image = Program::new(route.to().calculus().name(), &source.along(&route));
            assert_eq!(image.values(), source.values(), "{} along {route}", path.display());
            assert!(names(&image).ends_with(&names(&source)), "{} along {route}", path.display());
        }
    }
}

#[test]
fn the_tour_reads_well_in_xmlf() {
    let tour = Program::open(&repository().join("test-data/examples/tour.emlf"));
    expect_file![repository().join("test-data/expected/tour.xmlf")]
        .assert_eq(&tour.translate("xmlf"));
}

#[test]
fn a_reference_cannot_leave_runst() {
    let text = std::fs::read_to_string(repository().join("test-data/examples/runst.emlf")).unwrap();
    let errors = Program::new("emlf", &format!("{text}\nlet leak = runST (new 1)")).errors();
    assert!(
        errors.starts_with("error[E0106]: the type variable `s` would escape its scope"),
        "{errors}"
    );
}
