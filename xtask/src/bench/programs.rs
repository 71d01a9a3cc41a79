//! The workloads. Those for both checkers differ only in their lists and in OCaml's prelude.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Emlf,
    Ocaml,
}

pub(super) struct Program {
    pub(super) text: String,
    /// What `retype check --ml` or `ocamlc -i` must print.
    pub(super) types: String,
}

const OCAML_PRELUDE: &str = "let nil = [] let cons x l = x :: l let head = List.hd let tail = List.tl\n\
    let null l = match l with [] -> true | _ -> false\n";

/// A name, a definition, and its type in each notation. In a definition, `#` is its own number, `@` and
/// `$` are those of earlier ones, and `;` separates the elements of a list.
const DEFINITIONS: [[&str; 4]; 8] = [
    ["id", "let id# x = fst (id@ x, #)", "forall a. a -> a", "'a -> 'a"],
    [
        "comp",
        "let comp# f g x = f (id@ (g x))",
        "forall a b c. (a -> b) -> (c -> a) -> c -> b",
        "('a -> 'b) -> ('c -> 'a) -> 'c -> 'b",
    ],
    [
        "swap",
        "let swap# p = (snd p, id@ (fst p))",
        "forall a b. a * b -> b * a",
        "'a * 'b -> 'b * 'a",
    ],
    [
        "map",
        "let rec map# f l = if null l then nil else cons (f (head l)) (map# f (tail l))",
        "forall a b. (a -> b) -> List a -> List b",
        "('a -> 'b) -> 'a list -> 'b list",
    ],
    [
        "sum",
        "let sum# n = let d y = (y, n) in snd (d true) + fst (swap@ (d #))",
        "Int -> Int",
        "int -> int",
    ],
    ["list", "let list# x = map@ id$ [x; id@ x; x]", "forall a. a -> List a", "'a -> 'a list"],
    [
        "twice",
        "let twice# f x = comp@ f (id$ f) x",
        "forall a. (a -> a) -> a -> a",
        "('a -> 'a) -> 'a -> 'a",
    ],
    [
        "test",
        "let test# n = if n < # then twice@ sum$ n else head (list@ n)",
        "Int -> Int",
        "int -> int",
    ],
];

/// `template` for the round `round`, in which it mentions the last round and any earlier one.
pub(super) fn filled(template: &str, round: usize) -> String {
    let [last, any] =
        [round.saturating_sub(1), round.wrapping_mul(2_654_435_761) % 1_000_003 % round.max(1)];
    let text = template.replace('#', &round.to_string());
    text.replace('@', &last.to_string()).replace('$', &any.to_string()) + "\n"
}

impl Notation {
    fn program(self, text: &str, types: String) -> Program {
        let text = if self == Self::Emlf {
            text.replace(';', ",")
        } else {
            format!("{OCAML_PRELUDE}{text}")
        };
        Program { text, types }
    }

    fn declaration(self, name: &str, [ours, theirs]: [&str; 2]) -> String {
        if self == Self::Emlf {
            format!("{name} : {ours}\n")
        } else {
            format!("val {name} : {theirs}\n")
        }
    }
}

/// Combinators, pairs, lists and local polymorphism, in turn: each one's name, line and types.
fn lines(count: usize) -> impl Iterator<Item = (String, String, [&'static str; 2])> {
    (0..count).map(|n| {
        let (round, [name, template, ours, theirs]) =
            (n / DEFINITIONS.len(), DEFINITIONS[n % DEFINITIONS.len()]);
        let line = filled(if n == 0 { "let id0 x = x" } else { template }, round);
        (format!("{name}{round}"), line, [ours, theirs])
    })
}

pub(super) fn definitions(notation: Notation, count: usize) -> Program {
    let (text, types): (String, String) =
        lines(count).map(|(name, line, types)| (line, notation.declaration(&name, types))).unzip();
    notation.program(&text, types)
}

/// The same definitions, inside one.
pub(super) fn nested_lets(notation: Notation, count: usize) -> Program {
    let lets: String = lines(count).map(|(_, line, _)| line.replace('\n', " in\n")).collect();
    let text = format!("let main z =\n{lets}test{} z\n", count / DEFINITIONS.len() - 1);
    notation.program(&text, notation.declaration("main", ["Int -> Int", "int -> int"]))
}

pub(super) fn impredicative(count: usize) -> String {
    const TEMPLATES: [&str; 5] = [
        "let auto# (f : Id) = auto@ (f f)",
        "let ids# = cons (auto$ id) ids@",
        "let both# (f : Id) = (f #, auto@ f true)",
        "let pick# x = choose (head ids$) (auto@ x)",
        "let use# = (apply both@ id, choose id, pick@ id #)",
    ];
    let start = "type Id = forall a. a -> a\nlet id x = x\nlet apply f x = f x\n\
        let choose x y = if true then x else y\nlet auto0 (f : Id) = f f\nlet ids0 = [id]\n";
    let rest = (0..count).map(|n| filled(TEMPLATES[n % TEMPLATES.len()], n / TEMPLATES.len()));
    std::iter::once(start.to_owned()).chain(rest).collect()
}

pub(super) fn curried(count: usize) -> String {
    let params: String = (0..count).map(|n| format!(" x{n}")).collect();
    format!("let curried{params} = (x0, x{})\n", count - 1)
}

/// One call, in which each argument is polymorphic and meets a type variable of its own.
pub(super) fn call(count: usize) -> String {
    let params: String = (0..count).map(|n| format!(" x{n}")).collect();
    format!("let id x = x\nlet f{params} = 1\nlet call = f{}\n", " id".repeat(count))
}

pub(super) fn list(count: usize) -> String {
    let elements: Vec<String> = (0..count).map(|n| format!("({n}, id)")).collect();
    format!("let id x = x\nlet list = [{}]\n", elements.join(", "))
}

/// Both notations agree on this one.
pub(super) fn tower(depth: usize) -> String {
    let level = |n| format!("let f{n} x = f{0} (f{0} x)\n", n - 1);
    std::iter::once("let f0 x = (x, x)\n".to_owned()).chain((1..=depth).map(level)).collect()
}

const NUMERALS: &str = "\
let two s z = s (s z)
let five s z = s (s (s (s (s z))))
let mul m n s z = m (n s) z
let ten s z = mul two five s z
let hundred s z = mul ten ten s z
let million s z = mul hundred (mul hundred hundred) s z
";

/// A program whose `eval` is `term`, which it also calls `it`.
pub(super) fn normalising(term: &str) -> String {
    format!(
        "{NUMERALS}type Tree = forall t. t -> (t -> t -> t) -> t
let twenty s z = mul two ten s z
let leaf : Tree = fun l s -> l
let node : Tree -> Tree -> Tree = fun a b l s -> s (a l s) (b l s)
let full (n : forall a. (a -> a) -> a -> a) = n (fun (t : Tree) -> node t t) leaf
let it = {term}
eval it
"
    )
}

/// The same numerals and trees.
pub(super) const COQ: &str = "\
Definition Nat := forall A : Type, (A -> A) -> A -> A.
Definition two : Nat := fun A s z => s (s z).
Definition five : Nat := fun A s z => s (s (s (s (s z)))).
Definition mul (m n : Nat) : Nat := fun A s z => m A (n A s) z.
Definition ten := mul two five.
Definition hundred := mul ten ten.
Definition million := mul hundred (mul hundred hundred).
Definition Tree := forall A : Type, A -> (A -> A -> A) -> A.
Definition twenty := mul two ten.
Definition leaf : Tree := fun A l s => l.
Definition node (a b : Tree) : Tree := fun A l s => s (a A l s) (b A l s).
Definition full (n : Nat) : Tree := n Tree (fun t => node t t) leaf.
";
