//! Where the subterms of a source are in its translations and in its derivations.

use std::ops::Range;

use expect_test::expect;
use retype::{Calculus, Route};

use crate::{Program, files_in};

impl Program {
    /// Each subterm beside its image, in the order of the source.
    fn links(&self, route: &Route) -> String {
        let mut linked = self.db.translate_with_links(self.file, route).unwrap();
        linked.links.sort_by_key(|it| (it.source.start, std::cmp::Reverse(it.source.end)));
        let source = self.db.text(self.file);
        let line = |it: &retype::lab::Link| {
            format!("{}  =>  {}\n", &source[it.source.clone()], &linked.text[it.image.clone()])
        };
        linked.links.iter().map(line).collect()
    }
}

#[test]
fn the_image_of_a_subterm_has_what_the_translation_wraps_around_it() {
    let program = Program::new("emlf", "val choose : a -> a -> a\nlet it = choose (fun é -> é)");
    expect![[r#"
        val choose : a -> a -> a  =>  val choose : forall a. a -> a -> a
        let it = choose (fun é -> é)  =>  let it = /\(a >= forall b. b -> b). choose [<a>] ((/\b. fun (é : b) -> é) [!a])
        choose (fun é -> é)  =>  /\(a >= forall b. b -> b). choose [<a>] ((/\b. fun (é : b) -> é) [!a])
        choose  =>  choose [<a>]
        fun é -> é  =>  (/\b. fun (é : b) -> é) [!a]
        é  =>  é
    "#]].assert_eq(&program.links(&program.route("xmlf")));
    expect![[r#"
        val choose : a -> a -> a  =>  val choose : forall a. a -> a -> a
        let it = choose (fun é -> é)  =>  let it = /\a. choose [a -> a] (fun (é : a) -> é)
        choose (fun é -> é)  =>  /\a. choose [a -> a] (fun (é : a) -> é)
        choose  =>  choose [a -> a]
        fun é -> é  =>  fun (é : a) -> é
        é  =>  é
    "#]]
    .assert_eq(&program.links(&program.route("f").compact(true)));
}

/// A name or a literal is the same in every calculus, so it shows whether a link leads to the right place.
#[test]
fn each_name_and_literal_of_the_examples_is_linked_to_itself_in_every_target() {
    let (mut checked, mut faults) = (0, Vec::new());
    // The variables of a retyping function are substituted or erased, so they have no image.
    let paths = files_in("crates/playground/programs").into_iter();
    for path in paths.filter(|path| !path.ends_with("retyping.fil")) {
        let program = Program::open(&path);
        let (db, source) = (&program.db, program.db.text(program.file));
        let symbols = db.symbols(program.file).into_iter();
        let derivations = symbols
            .filter_map(|it| db.derivation(program.file, it.name.trim_start_matches("eval ")).ok());
        let leaves: Vec<Range<usize>> = (derivations.flat_map(|it| it.judgments))
            .filter(|it| ["Var", "Literal"].contains(&it.rule))
            .filter_map(|it| it.source)
            // `let rec` and a list stand for uses of names that are not written.
            .filter(|range| &source[range.clone()] != "rec" && !source[range.clone()].contains(' '))
            .collect();
        let routes = Calculus::all().filter_map(|to| Route::find(program.calculus, &[], to).ok());
        for route in routes.chain([program.route("f").compact(true).simplify(true)]) {
            let Ok(linked) = db.translate_with_links(program.file, &route) else { continue };
            for leaf in &leaves {
                let text = &source[leaf.clone()];
                let links = linked.links.iter().filter(|it| it.source == *leaf);
                let images: Vec<_> = links.map(|it| &linked.text[it.image.clone()]).collect();
                if images.is_empty() || !images.iter().all(|image| image.contains(text)) {
                    faults.push(format!("{:?}, {route}: {text} has {images:?}", path.file_name()));
                }
                checked += 1;
            }
        }
    }
    assert!(faults.is_empty() && checked > 300, "{checked}\n{}", faults.join("\n"));
}

#[test]
fn a_variable_that_a_translation_builds_anew_is_linked_too() {
    let program = Program::new("imlf", "let id = fun x -> x\nlet pair = (id 1, id true)");
    expect![[r#"
        let id = fun x -> x  =>  let id = /\a. fun (x : a) -> x
        fun x -> x  =>  /\a. fun (x : a) -> x
        x  =>  x
        let pair = (id 1, id true)  =>  let pair = (id [Int] 1, id [Bool] true)
        (id 1, id true)  =>  (id [Int] 1, id [Bool] true)
        id 1  =>  id [Int] 1
        id  =>  id [Int]
        1  =>  1
        id true  =>  id [Bool] true
        id  =>  id [Bool]
        true  =>  true
    "#]]
    .assert_eq(&program.links(&program.route("f")));
}

#[test]
fn a_copy_of_another_definition_is_the_image_of_the_name_that_it_replaces() {
    let text = "let id x = x\nlet choose x y = if true then x else y\nlet pick = choose id\n\
        let a = pick (fun n -> n + 1)\nlet b : (forall a. a -> a) -> (forall a. a -> a) = pick";
    let program = Program::new("imlf", text);
    let links = program.links(&program.route("f"));
    expect![[r#"
        let a = pick (fun n -> n + 1)  =>  let a = pick [Int] (fun (n : Int) -> n + 1)
        pick (fun n -> n + 1)  =>  pick [Int] (fun (n : Int) -> n + 1)
        pick  =>  pick [Int]
        fun n -> n + 1  =>  fun (n : Int) -> n + 1
        n + 1  =>  n + 1
        n  =>  n
        1  =>  1
        let b : (forall a. a -> a) -> (forall a. a -> a) = pick  =>  let b = choose [forall a. a -> a] id
        pick  =>  choose [forall a. a -> a] id
    "#]].assert_eq(&links[links.find("let a").unwrap()..]);
}

#[test]
fn the_parts_of_an_arm_are_linked() {
    let program = Program::new("emlf", "let it p = match p with | (a, b) -> a");
    expect![[r#"
        let it p = match p with | (a, b) -> a  =>  let it = /\a b. fun (p : a * b) -> match p with | (a, b) -> a
        p = match p with | (a, b) -> a  =>  /\a b. fun (p : a * b) -> match p with | (a, b) -> a
        match p with | (a, b) -> a  =>  match p with | (a, b) -> a
        p  =>  p
        (a, b)  =>  (a, b)
        a  =>  a
        b  =>  b
        a  =>  a
    "#]].assert_eq(&program.links(&program.route("xmlf")));
}

#[test]
fn each_judgment_has_a_place_in_the_source() {
    let program = Program::new("emlf", "let id x = x\nlet it y = id y");
    let (source, derivation) =
        (program.db.text(program.file), program.db.derivation(program.file, "it").unwrap());
    let line = |it: &retype::lab::Judgment| {
        format!("{}: {}\n", it.rule, &source[it.source.clone().unwrap()])
    };
    expect![[r#"
        Gen: y = id y
        Fun: y = id y
        App: id y
        Inst: id
        Var: id
        Var: y
        : id
    "#]]
    .assert_eq(&derivation.judgments.iter().map(line).collect::<String>());
}
