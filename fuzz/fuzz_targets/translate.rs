//! Any text is checked, and what is accepted translates into text that is accepted too.
//!
//! An input is the name of a calculus, a space, a character that chooses the target and its style, and the text.
#![no_main]

use retype::{Calculus, Code, Database, Diagnostic, Limit, Limits, Route};

fn assert_none_is_ours(errors: &[Diagnostic]) {
    for error in errors {
        let shown = retype::render(error, false);
        assert_ne!(error.code, Code::Internal, "{shown}");
    }
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let Some((Ok(from), rest)) = input.split_once(' ').map(|it| (it.0.parse::<Calculus>(), it.1))
    else {
        return;
    };
    let (mut chars, all) = (rest.chars(), Calculus::all().collect::<Vec<_>>());
    let choice = chars.next().unwrap_or('0') as usize;
    let (to, is_compact) = (all[choice / 2 % all.len()], choice % 2 == 1);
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
    match db.translate(file, &route.compact(is_compact)) {
        Err(rejected) => assert_none_is_ours(&rejected.diagnostics),
        Ok(text) => {
            let image = db.set_file("image", to, &text);
            let errors = db.diagnostics(image);
            assert!(errors.iter().all(|error| error.code == Code::Limit), "{text}\n{errors:?}");
        }
    }
});
