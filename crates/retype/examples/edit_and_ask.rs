//! Sets a file's text, asks for its types and a translation, edits it, and asks again.

use retype::{Database, Route};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut db, emlf) = (Database::new(), "emlf".parse()?);
    db.set_file("lib.emlf", emlf, "let id x = x");
    let main = db.set_file("main.emlf", emlf, "import \"lib.emlf\"\nlet pair = (id 1, id true)");
    println!("{:?}", db.check(main).definitions[0].ty);
    print!(
        "{}",
        db.translate(main, &Route::find(emlf, &[], "xmlf".parse::<retype::Calculus>()?)?)?
    );

    db.set_file("lib.emlf", emlf, "let id x = x + 0");
    db.diagnostics(main).iter().for_each(|error| println!("{}", retype::render(error, false)));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
