//! Any text is checked, and what is accepted translates into text that is accepted too.
//!
//! The first two characters choose the calculus and the target.
#![no_main]

use retype::{Calculus, Code, Database, Diagnostic, Limit, Limits, Route};

fn assert_none_is_ours(errors: &[Diagnostic]) {
    for error in errors {
        let shown = retype::render(error, false);
        assert_ne!(error.code, Code::Internal, "{shown}");
    }
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (mut chars, all) = (input.chars(), Calculus::all().collect::<Vec<_>>());
    let [from, to] = [(); 2].map(|()| all[chars.next().unwrap_or('0') as usize % all.len()]);
    let small = [Limit::TypeSize, Limit::TermSize, Limit::Search, Limit::Steps, Limit::Output];
    let mut db = Database::new();
    db.set_limits(
        small.into_iter().fold(Limits::default(), |limits, limit| limits.with(limit, 20_000)),
    );

    let file = db.set_file("main", from, chars.as_str());
    let errors = db.check(file).diagnostics;
    assert_none_is_ours(&errors);
    let Some(route) = Route::find(from, &[], to).ok().filter(|_| errors.is_empty()) else { return };
    drop(db.run(file));
    match db.translate(file, &route) {
        Err(rejected) => assert_none_is_ours(&rejected.diagnostics),
        Ok(text) => {
            let image = db.set_file("image", to, &text);
            let errors = db.diagnostics(image);
            assert!(errors.iter().all(|error| error.code == Code::Limit), "{text}\n{errors:?}");
        }
    }
});
