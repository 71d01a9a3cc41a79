//! Where the type errors of eMLF and iMLF are reported, and what they say.

use retype::{Code, Diagnostic, Limit, Limits};
use retype_kernel::Environment;
use retype_mlf::{Strategy, salvage, solve};

use crate::Program;
use crate::generate::for_all;
use crate::generate::implicit::{ITEMS, term};

const HEADER: &str = "\
type Id = forall a. a -> a
type Option a = | None | Some a
type Shape = | Circle Int | Box Int Int | Label Bool String
type Person = { name : String, age : Int }
val fold : forall a b. (b -> a -> b) -> b -> List a -> b
val map : forall a b. (a -> b) -> List a -> List b
val add : Int -> Int -> Int
val pad : Int -> Bool -> String -> String
val id : Id
val ids : List Id
val choose : forall a. a -> a -> a
val takes : (Id -> Int * Bool) -> Int
";

fn errors(calculus: &str, text: &str) -> Vec<Diagnostic> {
    let program = Program::new(calculus, &format!("{HEADER}{text}"));
    program.db.check(program.file).diagnostics
}

fn blamed(error: &Diagnostic) -> &str {
    &error.primary.location.text[error.primary.location.range.clone()]
}

/// Checks that the errors of `text` are at the parts between `«` and `»`, in both calculi.
#[track_caller]
fn marks(text: &str) {
    for calculus in ["emlf", "imlf"] {
        marks_in(calculus, text);
    }
}

#[track_caller]
fn marks_in(calculus: &str, text: &str) {
    let plain = text.replace(['«', '»'], "");
    let mut marked = format!("{HEADER}{plain}");
    for error in errors(calculus, &plain).iter().rev() {
        marked.insert(error.primary.location.range.end, '»');
        marked.insert(error.primary.location.range.start, '«');
    }
    assert_eq!(&marked[HEADER.len()..], text, "in {calculus}");
}

/// The only error of `text`.
#[track_caller]
fn error(text: &str) -> Diagnostic {
    let mut all = errors("emlf", text);
    assert_eq!(all.len(), 1, "{text}: {:?}", all.iter().map(blamed).collect::<Vec<_>>());
    all.remove(0)
}

/// `text` after the edits of its only error, which must make it well typed.
#[track_caller]
fn fixed(text: &str) -> String {
    let mut whole = format!("{HEADER}{text}");
    for edit in error(text).edits.iter().rev() {
        whole.replace_range(edit.location.range.clone(), &edit.text);
    }
    assert_eq!(Program::new("emlf", &whole).errors(), "");
    whole.split_off(HEADER.len())
}

#[test]
fn a_declared_type_is_believed() {
    marks("let it (n : Int) : Int = if n < 0 then «\"minus\"» else n");
    marks("let it : Shape -> Int = fun s -> match s with | Circle r -> «true» | _ -> 0");
    marks("let it : Int * List Bool = let n = 1 in (n, [«0», true])");
    marks("let it : Option (List Int) = Some («false» :: [])");
    marks("let it : List Int = map (fun n -> if n < 1 then «true» else n) [1]");
    marks("let it : forall a. List a -> Int = fun xs -> if null xs then «xs» else 0");
    marks("let it = add (if true then «\"one\"» else 1) 2");
    marks("let it : Int -> Int = fun «(b : Bool)» -> 1");
    marks("let it : Int = let rec f n = g n and g n = n in if true then «true» else f 1");
    marks_in("emlf", "let it : forall a (r >= forall b. b -> a). a -> r = fun x y -> «y»");
}

#[test]
fn a_bad_recursive_call_is_reported_at_the_call() {
    marks("let rec it (xs : List Int) : Int = if null xs then 0 else it «0» + head xs");
    marks("let rec it : Int -> Int = fun n -> if n < 1 then 0 else it «true»");
    marks_in("emlf", "let rec it n = if «it n» then 1 else 2");
    marks_in("emlf", "let rec it xs = it «3» + head xs");
    marks_in("emlf", "let rec it n = («it n» + 1, n)");
    marks_in("emlf", "let rec it n = («it n», it n)");
    marks_in("emlf", "let rec it n = it 1 + it «true» + n");
    marks("let rec even n = odd «true» and odd (n : Int) : Bool = even (n - 1)");
}

#[test]
fn independent_errors_are_all_reported() {
    marks("let it = (1 + «true», not «3», add «true» «\"x\"»)");
    marks("let it = { name = «1», age = «\"old\"» }");
    marks("let it (s : Shape) = match s with | «None» -> 1 | Circle r -> r + «true» | _ -> 0");
    marks("let rec f (n : Int) : Int = «true» and g (n : Int) : Bool = «f n»");
    let many = format!("let it = [{}]", vec!["not 1"; 150].join(", "));
    assert_eq!(errors("emlf", &many).len(), 100);
}

#[test]
fn an_error_that_follows_from_another_is_not() {
    marks_in("emlf", "let it x = (not «x», x + 1, x * 2)");
    marks("let it s = match s with | Circle r -> «\"r\"» | Box a b -> a * b | _ -> 0");
    marks("let it (n : Int) = match «n» with | Circle r -> r | Box a b -> a | _ -> 0");
    marks("let it = let sum = «add 1» in sum + sum * 2");
    marks("let it (n : Int) = «n».name + 1");
    marks("let it = let half n = «add n» in half 1 + half 2");
    marks("let it = fold (fun ns b -> 1 :: ns) [«true», false] []");
    marks("let it : a -> a = fun n -> «n» + n");
    marks("let it : Option Int = «Label» 1 2");
    marks("let it s = match (s : Shape) with | «Some x» -> (x + 1, not x) | _ -> (0, true)");
    // Pushing `List Int` into `head ids` would fix the type of an element that is polymorphic.
    marks_in("emlf", "let it : Int * (Int -> Int) = («true», head (map (fun x -> x) ids))");
}

#[test]
fn the_help_says_what_is_wrong_with_the_arguments() {
    let help = |text| error(text).help.unwrap_or_default();
    assert_eq!(help("let it = fold 0 add [1]"), "swap the first and the second argument");
    assert_eq!(help("let it : String = pad 1 \"s\""), "the second argument seems to be missing");
    assert_eq!(help("let it = add 1 true 2 + 3"), "the second argument seems to be one too many");
    assert!(help("let it = add 1 + 2").contains("an argument may be missing"));
    assert_eq!(help("let it = add 1 true"), "");
    assert_eq!(help("let it = choose ([1], 1) ([true], 1)"), "");
    assert_eq!(
        error("let it = add 1 2 3").notes,
        ["the function takes 2 arguments, but it is given 3"]
    );
    assert_eq!(fixed("let it = add add 1 (2 + 3) 4"), "let it = add (add 1 (2 + 3)) 4");
}

#[test]
fn fields_constructors_and_partial_types_are_called_what_they_are() {
    let field = error("type Step = { next : Int -> Int }\nlet it (s : Step) = s.next true");
    assert_eq!(field.secondary[0].message, "this function takes `Int`");
    assert_eq!(error("let it = None 1").notes, ["the constructor `None` holds no values"]);
    assert!(error("let one = 1\nlet it = one 1").notes.is_empty());
    let inner = "let it : a -> Int = fun y -> (fun (f : Id) -> 1) (fun x -> y)";
    assert!(error(inner).message.starts_with("the two variables called `a` may be different"));
    let partial = error("let it : forall a. a -> a = fun x -> [x]").message;
    assert!(partial.ends_with("would have to be `List …`"), "{partial}");
}

#[test]
fn the_annotation_that_is_proposed_works() {
    for (text, annotation) in [
        ("let it f = (f 1, f true)", "forall a. a -> a"),
        ("let it f = f [1] + f [true] + f [\"s\"]", "forall a. List a -> Int"),
        ("let it f = (not (f 1 true), f true 1 + 1)", "forall a b. a -> b -> b"),
        ("let it = (fun f -> (f 1, f true)) (fun x -> [x])", "forall a. a -> List a"),
        ("let it = takes (fun f -> (f 1, f true))", "forall a. a -> a"),
        ("let it p = match p with | (f, n) -> (n + 1, f n + 1, f true)", "forall a. a -> a"),
        ("let it f = f f", "forall a. a -> a"),
    ] {
        assert_eq!(error(text).code, Code::NeedsAnnotation, "{text}");
        assert!(fixed(text).contains(&format!("(f : {annotation})")), "{}", fixed(text));
    }
    // Here the context gives the parameter a type that no annotation can change.
    assert_eq!(error("let it = map (fun f -> (f 1, f true)) [add 1]").code, Code::Mismatch);
}

#[test]
fn a_signature_is_proposed_only_where_polymorphic_recursion_would_work() {
    let nested = error("let rec it (n : Int) (x : a) : Int = if n < 1 then 0 else it (n - 1) [x]");
    assert_eq!((nested.code, blamed(&nested)), (Code::InfiniteType, "[x]"));
    assert_eq!(nested.help.unwrap(), "give it a signature: `let rec it : Int -> a -> Int = fun …`");
    assert_eq!(error("let rec it xs = match xs with | [] -> 0 | x :: _ -> it x").help, None);
}

#[test]
fn an_error_from_the_scope_of_a_variable_says_so() {
    let shared = error("let it = let same = (id : t) in (same 1, same true)");
    assert!(shared.notes.concat().contains("`t` is one type throughout this definition"));
    assert!(shared.help.unwrap().contains("`exists t.`"));
    assert!(
        errors("emlf", "let it = let same = (id : exists t. t) in (same 1, same true)").is_empty()
    );
    assert!(error("let it (x : _) (y : _) = (x + 1, not y)").notes.concat().contains("every `_`"));
    assert!(error("let it (x : t) = x + true").notes.is_empty());
    for inner in ["y : b = x", "y : List b = [x]", "y : Int -> b = fun n -> x"] {
        for outer in [": forall b. b -> Int = fun x ->", "(x : b) ="] {
            let text = format!("let it {outer} let {inner} in 1");
            if outer.starts_with(':') || inner != "y : b = x" {
                assert!(error(&text).message.contains("quantifies `b` anew"), "{text}");
            }
            assert!(errors("emlf", &text.replace("y :", "y : exists b.")).is_empty());
        }
    }
}

#[test]
fn a_message_shows_no_bottom_or_bound_that_was_not_written() {
    let texts =
        ["let it : forall a. a = 1", "let it = choose id + 1", "let it = (fun x y -> x) + 1"];
    for text in texts.into_iter().chain(["let it : List (forall a. a) = [1]"]) {
        let shown = retype::render(&error(text), false);
        assert!(!shown.contains("bot") && !shown.contains(">="), "{shown}");
    }
    assert!(error("let it : bot = 1").message.contains("`bot`"));
}

#[test]
fn without_a_budget_the_error_is_that_of_inference() {
    let mut program = Program::new("emlf", "let it : Int = if true then false else 1 + true");
    for (budget, count) in [(0, 1), (1, 2), (Limit::Search.default_value(), 2)] {
        program.db.set_limits(Limits::default().with(Limit::Search, budget));
        assert_eq!(program.codes().len(), count);
    }
}

#[test]
fn a_pair_has_the_errors_of_its_parts_and_is_well_typed_without_them() {
    for_all(60, &[&["one error", "several errors"]], |dice| {
        let (first, second) = (term(dice, 3), term(dice, 3));
        let module = |term: &str| retype_emlf::Module::new(&format!("{ITEMS}let it = {term}"));
        // The unknowns of annotations are shared, so the second part has none.
        let second = if second.contains(':') { "1 + true".to_owned() } else { second };
        let pair = module(&format!("({first}, {second})"));
        let counts = [&first, &second].map(|term| module(term).errors().len());
        assert_eq!(pair.errors().len(), counts[0] + counts[1], "{first}, {second}");
        if counts[0] > 0 {
            dice.reach(if counts[0] == 1 { "one error" } else { "several errors" });
        }
        let limits = Limits::default();
        let salvaged = salvage(pair.term("it").unwrap(), &pair, limits).unwrap();
        let env: &dyn Environment<_> = &salvaged.environment(&pair);
        assert!(
            solve(&salvaged.body, env, Strategy::default(), limits).is_ok(),
            "{first}, {second}"
        );
    });
}

#[test]
fn a_conflict_inside_an_argument_can_call_for_an_annotation() {
    let text = "let it n = (n not true, n (fun x -> x + 1) 0)";
    assert_eq!(error(text).code, Code::NeedsAnnotation);
    assert_eq!(blamed(&error(text)), "n (fun x -> x + 1) 0");
    // No annotation mends this one.
    marks("let it n = (n 1, n (1 + «true»))");
}
