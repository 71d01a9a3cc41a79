//! Terms of the untyped calculus with data, as text.
//!
//! Each is made for some sort of value, so that its matches fit their subjects. Now and then a part has
//! the wrong sort, fails, or is a parameter, which leaves what inspects it stuck.

mod calls;

pub use self::calls::{CALL_FORMS, CALL_ITEMS};
use crate::Dice;

/// The items that a term of [`with_data`] may mention.
pub const DATA_ITEMS: &str = "
    type Tree = | Leaf | Tip _ | Node _ _ _
    type Point = { x, y, z }
    val opaque
    let rec even n = n == 0 || odd (n - 1) and odd n = n != 0 && even (n - 1)";

/// The forms that [`with_data`] reaches.
#[rustfmt::skip]
pub const DATA_FORMS: &[&str] = &[
    "match", "guard", "many arms", "or-pattern", "as-pattern", "pattern let", "record pattern",
    "record", "update", "field", "group", "top-level group", "partial constructor", "parameter",
    "error", "wrong sort",
];

/// A closed term after [`DATA_ITEMS`]. It may be an error, or have no normal form.
pub fn with_data(dice: &mut Dice<'_>) -> String {
    closed_term(Maker { dice, scope: Vec::new(), names: 0, has_calls: false })
}

/// As [`with_data`], with the [`CALL_FORMS`] too. It comes after [`CALL_ITEMS`] as well.
pub fn with_calls(dice: &mut Dice<'_>) -> String {
    closed_term(Maker { dice, scope: Vec::new(), names: 0, has_calls: true })
}

fn closed_term(mut maker: Maker<'_, '_>) -> String {
    let count = maker.dice.below(3);
    let parameters: Vec<_> = (0..count).map(|_| maker.variable_of_any_sort()).collect();
    let sort = maker.dice.pick(&Sort::ALL);
    let body = maker.under(&parameters, sort, 3);
    parameters.iter().rfold(body, |body, (name, _)| {
        maker.dice.reach("parameter");
        format!("fun {name} -> {body}")
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Int,
    Bool,
    String,
    Unit,
    /// A list of numbers.
    List,
    /// A number and a tree.
    Pair,
    Tree,
    Point,
}

impl Sort {
    const ALL: [Self; 8] = [
        Self::Int,
        Self::Tree,
        Self::Bool,
        Self::String,
        Self::List,
        Self::Pair,
        Self::Point,
        Self::Unit,
    ];

    /// The ways to build a value of this sort. Each is written so as a term and as a pattern.
    #[rustfmt::skip]
    fn constructors(self) -> &'static [&'static str] {
        match self {
            Self::Int => &["0", "1", "2", "(-1)"],
            Self::Bool => &["true", "false"],
            Self::String => &[r#""a""#, r#""""#, r#""aa""#, r#""éa""#],
            Self::Unit => &["()"],
            Self::List => &["[]", "(#i :: #l)", "[#i, #i]"],
            Self::Pair => &["(#i, #t)"],
            Self::Tree => &["Leaf", "(Tip #i)", "(Node #t #i #t)"],
            Self::Point => &["{ x = #i, y = #t, z = #s }", "{ z = #s, x = #i, y = #t }"],
        }
    }

    /// The other ways to get one, each with the form that it reaches.
    #[rustfmt::skip]
    fn operations(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Int => &[
                ("#r.x", "field"), ("#i + #i", ""), ("#i / #i", ""), ("#i % #i", ""), ("-(#i)", ""),
                ("head #l", ""), ("string_length #s", ""), ("string_code #s", ""),
                ("string_compare #s #s", ""), ("fst #p", ""),
            ],
            Self::Bool => &[
                ("#b && #b", ""), ("#b || #b", ""), ("not #b", ""), ("#i != #i", ""), ("#i <= #i", ""),
                ("#i > #i", ""), ("#i >= #i", ""), ("string_equal #s #s", ""), ("null #l", ""),
                ("even 3", "top-level group"), ("odd 1", "top-level group"),
            ],
            Self::String => &[
                ("#s ^ #s", ""), ("string_slice #s #i #i", ""), ("string_of_int #i", ""),
                ("string_of_code (97 + #i)", ""), ("#r.z", "field"),
            ],
            Self::Unit => &[("fst ((), Node #t)", "partial constructor"), ("string_slice #s", "")],
            Self::List => &[("tail #l", ""), ("cons #i #l", "")],
            Self::Pair => &[("(#i, #r.y)", "field")],
            Self::Tree => &[
                ("(fun f -> f #i #t) (Node #t)", "partial constructor"), ("#r.y", "field"), ("snd #p", ""),
            ],
            Self::Point => &[("{ #r with z = #s, x = #i }", "update"), ("{ #r with y = #t }", "update")],
        }
    }
}

/// `template` with what `part` gives for each `#` and the letter of a sort.
fn filled(template: &str, mut part: impl FnMut(Sort) -> String) -> String {
    let mut pieces = template.split('#');
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |text, piece| {
        let sort = "itbslpr".find(&piece[..1]).expect("it is the letter of a sort");
        text + &part(Sort::ALL[sort]) + &piece[1..]
    })
}

type Variable = (String, Sort);

struct Maker<'a, 'b> {
    dice: &'a mut Dice<'b>,
    scope: Vec<Variable>,
    names: usize,
    has_calls: bool,
}

impl Maker<'_, '_> {
    fn variable(&mut self, sort: Sort) -> Variable {
        self.names += 1;
        (format!("v{}", self.names), sort)
    }

    fn variable_of_any_sort(&mut self) -> Variable {
        let sort = self.dice.pick(&Sort::ALL);
        self.variable(sort)
    }

    fn under(&mut self, variables: &[Variable], sort: Sort, fuel: usize) -> String {
        self.scope.extend_from_slice(variables);
        let term = self.term(sort, fuel);
        self.scope.truncate(self.scope.len() - variables.len());
        term
    }

    /// An atom, or a term in parentheses.
    fn term(&mut self, sort: Sort, fuel: usize) -> String {
        if self.has_calls && self.dice.below(3) == 2 {
            return self.call(sort, fuel);
        }
        let choice = self.dice.below(if fuel == 0 { 12 } else { 32 });
        let (is_leaf, fuel) = (fuel == 0, fuel.saturating_sub(1));
        let known: Vec<_> = self.scope.iter().filter(|it| it.1 == sort).cloned().collect();
        let term = match choice {
            6..12 if !known.is_empty() => return self.dice.pick(&known).0,
            12..18 => {
                let (template, form) = self.dice.pick(sort.operations());
                self.dice.reach(form);
                filled(template, |sort| self.term(sort, fuel))
            }
            18..27 => self.matching(sort, fuel),
            27 | 28 => self.group(sort, fuel),
            29 => {
                self.dice.reach("pattern let");
                let variables = [Sort::Int, Sort::Tree].map(|sort| self.variable(sort));
                let (value, body) =
                    (self.term(Sort::Pair, fuel), self.under(&variables, sort, fuel));
                format!("let ({}, {}) = {value} in {body}", variables[0].0, variables[1].0)
            }
            30 => self.dice.pick(&["opaque", r#"error "no""#]).to_owned(),
            31 => {
                self.dice.reach("wrong sort");
                let other = self.dice.pick(&Sort::ALL);
                return self.term(other, fuel);
            }
            _ => {
                let options = sort.constructors();
                let is_recursive = matches!(sort, Sort::List | Sort::Tree);
                let template =
                    if is_leaf && is_recursive { options[0] } else { self.dice.pick(options) };
                self.dice.reach(if sort == Sort::Point { "record" } else { "" });
                return filled(template, |sort| self.term(sort, fuel));
            }
        };
        self.dice.reach(if term.starts_with("error") { "error" } else { "" });
        format!("({term})")
    }

    fn group(&mut self, sort: Sort, fuel: usize) -> String {
        self.dice.reach("group");
        let variables = [self.variable(sort), self.variable_of_any_sort()];
        let [first, second] = variables.clone().map(|(_, sort)| self.under(&variables, sort, fuel));
        let ([(f, _), (g, _)], body) = (&variables, self.under(&variables, sort, fuel));
        format!("let rec {f} = {first} and {g} = {second} in {body}")
    }

    fn matching(&mut self, result: Sort, fuel: usize) -> String {
        let (sort, count) = (self.dice.pick(&Sort::ALL), self.dice.pick(&[1, 2, 2, 3, 7]));
        self.dice.reach(if count > 3 { "many arms" } else { "match" });
        let mut text = format!("match {} with", self.term(sort, fuel));
        let fuel = if count > 3 { 0 } else { fuel };
        for _ in 0..count {
            let mut variables = Vec::new();
            text += &format!(" | {}", self.pattern(sort, 2, Some(&mut variables)));
            if self.dice.below(4) == 3 {
                self.dice.reach("guard");
                text += &format!(" when {}", self.under(&variables, Sort::Bool, fuel.max(1)));
            }
            text += &format!(" -> {}", self.under(&variables, result, fuel));
        }
        text + " | _ -> " + &self.term(result, 0)
    }

    /// A pattern that adds its variables to `bound`, or has none.
    fn pattern(
        &mut self,
        sort: Sort,
        fuel: usize,
        mut bound: Option<&mut Vec<Variable>>,
    ) -> String {
        let choice = self.dice.below(if fuel == 0 { 3 } else { 14 });
        let fuel = fuel.saturating_sub(1);
        match (choice, &mut bound) {
            (0, _) | (1, None) => "_".to_owned(),
            (1, Some(bound)) => {
                bound.push(self.variable(sort));
                bound[bound.len() - 1].0.clone()
            }
            (3, Some(bound)) => {
                self.dice.reach("as-pattern");
                let (inner, whole) =
                    (self.pattern(sort, fuel + 1, Some(bound)), self.variable(sort));
                bound.push(whole.clone());
                format!("({inner} as {})", whole.0)
            }
            // The two sides bind the same variables, in different orders.
            (4, Some(bound)) if sort == Sort::Tree => {
                self.dice.reach("or-pattern");
                let [a, b] = [(); 2].map(|()| self.variable(Sort::Tree));
                let [m, n] = [(); 2].map(|()| self.pattern(Sort::Int, 1, None));
                let text = format!("(Node {0} {m} {1} | Node {1} {n} {0})", a.0, b.0);
                bound.extend([a, b]);
                text
            }
            (4 | 5, _) => {
                let [first, second] = [(); 2].map(|()| self.pattern(sort, fuel + 1, None));
                format!("({first} | {second})")
            }
            (6..9, _) if sort == Sort::Point => {
                self.dice.reach("record pattern");
                filled("{ z = #s, x = #i }", |sort| self.pattern(sort, fuel, bound.as_deref_mut()))
            }
            _ => {
                let template = self.dice.pick(sort.constructors());
                filled(template, |sort| self.pattern(sort, fuel, bound.as_deref_mut()))
            }
        }
    }
}
