//! What an edit runs again, read from salsa's event log.

use std::path::Path;
use std::sync::{Arc, Mutex};

use retype_db::{CalculusId, RootDatabase};
use retype_emlf::Emlf;
use retype_fc::Fc;
use retype_system_f::SystemF;
use retype_translate::{route, translate};

const TEXT: &str = "\
type Id = forall a. a -> a
let id x = x
let inc n = n + 1 -- the edited one
let both (f : Id) = (f inc, f 1)
let main = both id
eval inc 1";

struct Session {
    db: RootDatabase,
    log: Arc<Mutex<Vec<String>>>,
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
        let log = Arc::<Mutex<Vec<String>>>::default();
        let writer = Arc::clone(&log);
        let db = RootDatabase::with_event_log(move |event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                writer.lock().unwrap().push(format!("{database_key:?}"));
            }
        });
        let mut session = Self { db, log };
        // The prelude has eight items.
        assert_eq!(session.edit("", ""), Work { inferred: 8 + 6, translated: 3 * (8 + 6) });
        session
    }

    fn edit(&mut self, old: &str, new: &str) -> Work {
        assert!(TEXT.contains(old));
        self.translate(&TEXT.replacen(old, new, 1), CalculusId::of::<SystemF>())
    }

    fn translate(&mut self, text: &str, to: CalculusId) -> Work {
        let from = CalculusId::of::<Emlf>();
        let file = self.db.set_file(Path::new("main.emlf"), from, text);
        let edges = route((from, from.default_dialect()), &[(to, None)], &|_| true).unwrap();
        translate(&self.db, file, &edges).unwrap();
        let log = std::mem::take(&mut *self.log.lock().unwrap());
        let runs = |query: &str| log.iter().filter(|key| key.starts_with(query)).count();
        Work { inferred: runs("check("), translated: runs("translate_definition(") }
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
fn routes_share_their_first_hops() {
    assert_eq!(Session::warm().translate(TEXT, CalculusId::of::<Fc>()), NOTHING);
}
