//! Each rule of Figure 1: a term that it accepts, and one that it stops.

use retype_kernel::Code;
use retype_testing::Suite;
use retype_xmlf::Xmlf;

const X: Suite<Xmlf> = Suite::new(
    "type Id = forall a. a -> a
     val id : Id
     val any : bot
     val choose_id : forall (a >= Id). a -> a",
);

#[test]
fn tabs() {
    X.accepts(r"/\a (b >= a -> a). fun (x : b) -> x", "forall a (b >= a -> a). b -> b");
    X.rejects(r"/\(a >= List a). 1", Code::UnknownType);
    X.rejects(r"/\(a = Id). 1", Code::ForeignConstruct);
}

#[test]
fn tapp() {
    X.accepts("id [<Int>] 1", "Int");
    // Nothing is instantiated silently: a variable is not its bound.
    X.rejects("id 1", Code::NotAFunction);
    X.rejects(r"/\(a >= Id). fun (f : a) -> f [<Int>]", Code::BadInstantiation);
}

#[test]
fn iid() {
    X.accepts("id [1]", "forall a. a -> a");
    X.rejects("(id [1] : Int -> Int)", Code::Mismatch);
}

#[test]
fn ibot() {
    X.accepts("any [@(Int -> Int)]", "Int -> Int");
    X.rejects("id [@Int]", Code::BadInstantiation);
    X.rejects("fun (x : forall a. a) -> x [@Int]", Code::BadInstantiation);
}

#[test]
fn iabs() {
    X.accepts(r"/\(b >= Id). id [!b]", "forall (b >= forall a. a -> a). b");
    X.accepts(
        r"/\a (b >= List a) c. fun (x : List a) -> x [!b]",
        "forall a (b >= List a) c. List a -> b",
    );
    X.rejects(r"/\(b >= Int -> Int). id [!b]", Code::BadInstantiation);
    X.rejects("id [!b]", Code::UnknownType);
}

#[test]
fn iintro() {
    X.accepts(r"/\a. fun (x : a) -> x [intro]", "forall a. a -> (forall b. a)");
    // The new variable is not one that the type already mentions.
    X.rejects(r"/\a. fun (x : a) -> (x [intro] : forall a. a)", Code::Mismatch);
}

#[test]
fn ielim() {
    X.accepts("choose_id [&]", "(forall a. a -> a) -> (forall a. a -> a)");
    X.accepts("id [&]", "bot -> bot");
    X.rejects("1 [&]", Code::BadInstantiation);
}

#[test]
fn iinside() {
    X.accepts("choose_id [forall (>= <Int>)]", "forall (a >= Int -> Int). a -> a");
    X.rejects("choose_id [forall (>= @Int)]", Code::BadInstantiation);
    X.rejects("1 [forall (>= 1)]", Code::BadInstantiation);
}

#[test]
fn iunder() {
    X.accepts("fst [forall (x >=) <List x>]", "forall x. x * List x -> x");
    X.accepts("id [intro; forall (>= @Id); forall (b >=) !b]", "forall (b >= forall a. a -> a). b");
    X.rejects("id [intro; forall (b >=) !b]", Code::BadInstantiation);
    X.rejects("1 [forall (b >=) 1]", Code::BadInstantiation);
    X.rejects("fst [forall (x >=) 1; <x>]", Code::UnknownType);
}

#[test]
fn icomp() {
    X.accepts("fst [<Int>; <Bool>]", "Int * Bool -> Int");
    X.rejects("id [<Int>; <Bool>]", Code::BadInstantiation);
}

#[test]
fn types_are_not_taken_up_to_equivalence() {
    X.rejects("(any : forall a. a)", Code::Mismatch);
    X.rejects("(1 [intro] : Int)", Code::Mismatch);
}

#[test]
fn iota_rules() {
    X.steps("id [1]", "ι-id", "id");
    X.steps("id [intro; &]", "ι-seq", "id [intro] [&]");
    X.steps(
        r"/\a. fun (x : a) -> id [<a>] [intro]",
        "ι-intro",
        r"/\a. fun (x : a) -> /\b. id [<a>]",
    );
    X.steps(
        r"(/\(b >= Id). fun (x : b) -> id [!b]) [&]",
        "ι-elim",
        "fun (x : forall a. a -> a) -> id [1]",
    );
    X.steps(r"(/\a. id) [forall (a >=) <a>]", "ι-under", r"/\a. id [<a>]");
    X.steps(
        r"(/\(b >= Id). id [!b]) [forall (>= <Int>)]",
        "ι-inside",
        r"/\(b >= Int -> Int). id [<Int>; !b]",
    );
    X.is_normal(r"/\(b >= Id). id [!b]");
    X.is_normal("any [@Int]");
}

#[test]
fn beta_waits_for_iota() {
    assert_eq!(X.normal_form(r"(/\a. fun (x : a) -> x) [<Int>] 1"), "1");
    assert_eq!(X.normal_form("head [<Int>] (cons [<Int>] 1 (nil [<Int>]))"), "1");
}
