//! What an edit runs again.

use std::path::Path;

use retype::Limits;
use retype_db::{CalculusId, Db, RootDatabase};
use retype_emlf::Emlf;
use retype_fc::Fc;
use retype_syntax::{Notation, Parse};
use retype_system_f::SystemF;
use retype_translate::{Itinerary, hops_taken, translate};

use crate::Program;
use crate::generate::{Dice, for_all};

const PRELUDE: usize = retype_kernel::Constant::ALL.len();

const TEXT: &str = "\
type Id = forall a. a -> a
let id x = x
let inc n = n + 1 -- the edited one
let both (f : Id) = (f inc, f 1)
let main = both id
eval inc 1";

struct Session {
    db: RootDatabase,
    is_compact: bool,
}

/// How many definitions were inferred, and how many hops of a definition were translated.
#[derive(Debug, PartialEq, Eq)]
struct Work {
    inferred: usize,
    translated: usize,
}

impl Session {
    /// A database that has translated `TEXT` to System F, in three hops.
    fn warm() -> Self {
        let mut session = Self::cold();
        assert_eq!(
            session.edit("", ""),
            Work { inferred: PRELUDE + 6, translated: 3 * (PRELUDE + 6) }
        );
        session
    }

    fn cold() -> Self {
        Self { db: RootDatabase::default(), is_compact: false }
    }

    fn edit(&mut self, old: &str, new: &str) -> Work {
        assert!(TEXT.contains(old));
        self.translate(&TEXT.replacen(old, new, 1), CalculusId::of::<SystemF>())
    }

    fn translate(&mut self, text: &str, to: CalculusId) -> Work {
        let (from, before) = (CalculusId::of::<Emlf>(), self.db.files().inferences());
        let hops = hops_taken(&self.db);
        let file = self.db.set_file(Path::new("main.emlf"), from, text);
        let mut itinerary = Itinerary::new(from, (to, None));
        itinerary.compact = self.is_compact;
        let edges = itinerary.edges(from.default_dialect(), &[]).unwrap();
        translate(&self.db, file, &edges).unwrap();
        Work {
            inferred: self.db.files().inferences() - before,
            translated: hops_taken(&self.db) - hops,
        }
    }
}

const NOTHING: Work = Work { inferred: 0, translated: 0 };
const ONE_DEFINITION: Work = Work { inferred: 1, translated: 3 };

#[test]
fn an_edit_that_keeps_a_type_runs_that_definition_alone() {
    assert_eq!(Session::warm().edit("n + 1", "2 * n"), ONE_DEFINITION);
    assert_eq!(
        Session::warm().edit("id x = x", "id = (fun y -> y : forall t. t -> t)"),
        ONE_DEFINITION
    );
}

#[test]
fn an_edit_to_comments_or_layout_runs_nothing() {
    assert_eq!(Session::warm().edit("the edited one", "a longer comment\n\n"), NOTHING);
    assert_eq!(Session::warm().edit("n + 1", "n -- inside\n    +   1"), NOTHING);
    assert_eq!(Session::warm().edit("", "-- above\n"), NOTHING);
}

#[test]
fn a_new_definition_runs_alone() {
    assert_eq!(Session::warm().edit("let inc", "let new = id 1\nlet inc"), ONE_DEFINITION);
}

#[test]
fn a_changed_type_runs_its_users() {
    // `inc`, `both`, `main` and the `eval`.
    assert_eq!(Session::warm().edit("n + 1", "n < 1").inferred, 4);
}

#[test]
fn a_compact_route_translates_only_the_definitions_whose_images_change() {
    let text = format!(
        "{TEXT}\nlet choose x y = if true then x else y\nlet choose_id = choose id
let first = choose_id inc\nlet other = 1\nlet last = 2"
    );
    let after = |old: &str, new: &str| {
        let (mut session, system_f) =
            (Session { is_compact: true, ..Session::cold() }, CalculusId::of::<SystemF>());
        session.translate(&text, system_f);
        session.translate(&text.replacen(old, new, 1), system_f)
    };
    let hops = 2;
    assert_eq!(after("n + 1", "2 * n"), Work { inferred: 1, translated: hops });
    assert_eq!(after("last = 2", "last = choose_id inc"), Work { inferred: 1, translated: hops });
    assert_eq!(after("the edited one", "another"), NOTHING);
    // This use needs the bound of `choose_id`, which then takes evidence, from `first` too.
    let needing = after("last = 2", "last = (choose_id : Id -> Id)");
    assert_eq!(needing, Work { inferred: 1, translated: 3 * hops });
}

/// More items than keep every hop. Shadowing, data, groups and comments fall all over its runs and parts.
fn long_program() -> String {
    let round = |n: usize| {
        format!(
            "-- Round {n}.\ntype T = | A{n} | B Int | C T\nlet n{n} = B {n}\nlet old = n{}\ntype Id = forall a. a -> a
let rec even k = k == 0 || odd (k - 1) and odd k = k != 0 && even (k - 1)
val f : Id -> T\nlet g{n} x = (old, f id, x + {n})\neval {n}\n",
            n / 2
        )
    };
    format!("let id x = x\nlet ids = [id]\n{}", String::from_iter((0..90).map(round)))
}

#[test]
fn a_long_program_is_translated_again_only_where_it_changes() {
    let (text, mut session) = (long_program(), Session { is_compact: true, ..Session::cold() });
    session.translate(&text, CalculusId::of::<SystemF>());
    let edited = text.replace("x + 45)", "x * 45)");
    assert_eq!(
        session.translate(&edited, CalculusId::of::<SystemF>()),
        Work { inferred: 1, translated: 2 }
    );
}

#[test]
fn after_edits_to_a_long_program_its_text_is_that_of_a_fresh_database() {
    let (mut text, mut program) = (long_program(), Program::new("emlf", &long_program()));
    program.db.set_threads(3);
    let mut last = program.compact();
    let edits = [
        ("x + 45)", "x * 45)"),
        ("-- Round 7.", "-- Another comment."),
        // This shifts every later item, and shadows `id` for them.
        ("eval 20\n", "eval 20\nlet id y = y\n"),
        // This needs the bound of a definition at the other end.
        ("eval 88\n", "eval (ids : List Id)\n"),
    ];
    for (old, new) in edits {
        text = text.replacen(old, new, 1);
        program.db.set_file("main.emlf", program.calculus, &text);
        assert_ne!(std::mem::replace(&mut last, program.compact()), last);
    }
    assert!(last == Program::new("emlf", &text).compact());
    assert_eq!(Program::new("f", &last).errors(), "");
}

#[test]
fn routes_share_their_first_hops() {
    assert_eq!(Session::warm().translate(TEXT, CalculusId::of::<Fc>()), NOTHING);
}

#[test]
fn an_edit_among_many_definitions_parses_and_infers_one() {
    let text: String = (1..1000).map(|n| format!("let f{n} x = f{} x + {n}\n", n - 1)).collect();
    let text = format!("let f0 x = x + 0\n{text}");
    let edited = text.replace("+ 500\n", "+ 2 * 250\n");

    let mut program = Program::new("emlf", &text);
    assert_eq!((program.errors(), program.db.inferences()), (String::new(), PRELUDE + 1000));
    program.db.set_file("main.emlf", program.calculus, &edited);
    assert_eq!((program.errors(), program.db.inferences()), (String::new(), PRELUDE + 1000 + 1));

    // An item that was read again has its text at a new address. The one before the edit is, as a guard.
    let before = retype_syntax::parse(&text, Notation::Lists, Limits::default());
    let after = Parse::new(edited.into(), Notation::Lists, Limits::default(), Some(&before));
    let pairs = before.items().iter().zip(after.items()).enumerate();
    let read = pairs.filter(|(_, (old, new))| !std::ptr::eq(old.tree.text(), new.tree.text()));
    assert_eq!(read.map(|(position, _)| position).collect::<Vec<_>>(), [499, 500]);
}

/// One change to `text`, of a kind that people make.
fn edit(dice: &mut Dice<'_>, text: &mut String) {
    const PIECES: &[&str] = &[
        "let ",
        " in ",
        "\n",
        "\n  ",
        "-- ",
        "\"",
        "(",
        ")",
        " id ",
        " + 1",
        "true",
        "\nlet id x = 1\n",
        "\neval 1\n",
        "\nval id : Int\n",
        "\ntype Id = Int\n",
        "\nimport \"lib.emlf\"\n",
        "dialect ml\n",
        "é",
        "\r",
    ];
    let at = text.floor_char_boundary(dice.below(text.len() + 1));
    let line = text[..at].rfind('\n').map_or(0, |it| it + 1)
        ..text[at..].find('\n').map_or(text.len(), |it| at + it + 1);
    let kind =
        dice.pick(&["insert", "insert", "delete", "drop a line", "move a line", "shift all"]);
    dice.reach(kind);
    match kind {
        "insert" => text.insert_str(at, dice.pick(PIECES)),
        "delete" => text.replace_range(at..text.ceil_char_boundary(at + 1 + dice.below(8)), ""),
        "drop a line" => text.replace_range(line, ""),
        "move a line" => {
            let moved: String = text.drain(line).collect();
            text.insert_str(text.floor_char_boundary(dice.below(text.len() + 1)), &moved);
        }
        // These move the later items from one run to the next.
        _ => text.insert_str(line.start, &"eval 0\n".repeat(dice.pick(&[60, 125]))),
    }
}

#[test]
fn after_any_edits_the_results_are_those_of_a_fresh_database() {
    let start = format!(
        "{}\nlet local =\n  let y = id 1 in\n  let z = twice inc y in (y, z)\neval local\n",
        TEXT.replace("let id x = x", "import \"lib.emlf\"")
    );
    let library = "let id x = x\nlet twice f x = f (f x)\n";
    let results = |program: &Program| {
        let translation = program.db.translate(program.file, &program.route("xmlf"));
        (program.db.check(program.file), translation)
    };
    let kinds =
        ["insert", "delete", "drop a line", "move a line", "shift all", "accepted", "rejected"];
    for_all(40, &[&kinds], |dice| {
        let (mut texts, mut program) =
            ([start.clone(), library.to_owned()], Program::new("emlf", ""));
        let mut earlier = texts.clone();
        for _ in 0..12 {
            match dice.below(8) {
                0..5 => edit(dice, &mut texts[0]),
                5 => edit(dice, &mut texts[1]),
                _ => texts = earlier.clone(),
            }
            let mut fresh = Program::new("emlf", "");
            for program in [&mut program, &mut fresh] {
                program.db.set_file("main.emlf", program.calculus, &texts[0]);
                program.db.set_file("lib.emlf", program.calculus, &texts[1]);
            }
            let found = results(&program);
            assert!(found == results(&fresh), "{texts:?}");
            dice.reach(if found.1.is_ok() { "accepted" } else { "rejected" });
            if found.1.is_ok() {
                earlier = texts.clone();
            }
        }
    });
}

#[test]
fn a_database_that_keeps_no_terms_gives_the_same_results() {
    let chain: String = (1..200).map(|n| format!("let f{n} x = f{} x\n", n - 1)).collect();
    let text = format!("{TEXT}\nlet f0 x = x\n{chain}eval f199 1\n");
    let [mut keeping, mut dropping] = [(); 2].map(|()| Program::new("emlf", ""));
    dropping.db.set_keeps_terms(false);
    dropping.db.set_threads(2);
    for text in [text.clone(), text.replace("f0 x = x", "f0 x = not x"), text] {
        let [kept, dropped] = [&mut keeping, &mut dropping].map(|program| {
            program.db.set_file("main.emlf", program.calculus, &text);
            (program.db.check(program.file), program.db.run(program.file))
        });
        assert_eq!(kept, dropped);
    }
}

#[test]
fn after_any_edits_the_items_are_those_of_a_fresh_parse() {
    for_all(500, &[&["insert", "delete", "move a line"]], |dice| {
        // In a long text, the members of an item can stand on both sides of where a block would end.
        let members = "type T = A | B | C\nlet rec f x = g x and g x = f x\nlet h = 1\n";
        let rest = members.repeat(dice.pick(&[0, 0, 0, 25]));
        let mut text = format!("{TEXT}\n  let a = let b = 1 in\n    let c = b in c\n{rest}{TEXT}");
        let mut parse = retype_syntax::parse(&text, Notation::Lists, Limits::default());
        for _ in 0..6 {
            edit(dice, &mut text);
            parse =
                Parse::new(text.as_str().into(), Notation::Lists, Limits::default(), Some(&parse));
            assert!(
                parse == retype_syntax::parse(&text, Notation::Lists, Limits::default()),
                "{text}"
            );
        }
        assert_eq!(parse.syntax().to_string(), text);
    });
}
