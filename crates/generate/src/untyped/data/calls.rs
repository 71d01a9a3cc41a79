//! The forms that test how an evaluator calls functions, and what it leaves unevaluated.

use super::{Maker, Sort, Variable, filled};

/// More items that a term of [`with_calls`](super::with_calls) may mention. So may it `slowly`, an identity
/// function that the caller defines, and can make as slow as it likes.
pub const CALL_ITEMS: &str = "
    type Wide = | Narrow | Wide _ _ _ _ _ _ _
    let first a b = a
    let rec forever n = forever n
    let rec from n = n :: from (n + 1)";

/// The forms that [`with_calls`](super::with_calls) reaches beyond those of data.
#[rustfmt::skip]
pub const CALL_FORMS: &[&str] = &[
    "slow", "unused loop", "unused error", "endless list", "large number", "arithmetic", "if", "let",
    "call", "partial call", "extra arguments", "loop", "wide constructor", "many variables", "tuple",
];

/// The numbers around those that need all 64 bits.
const LARGE: [&str; 4] =
    ["4611686018427387903", "4611686018427387904", "(-4611686018427387905)", "9223372036854775807"];

fn names(variables: &[Variable], separator: &str) -> String {
    variables.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(separator)
}

impl Maker<'_, '_> {
    /// A term in parentheses.
    pub(super) fn call(&mut self, sort: Sort, fuel: usize) -> String {
        let choice = self.dice.below(if fuel == 0 { 4 } else { 16 });
        let fuel = fuel.saturating_sub(1);
        let mut own = |template: &str| template.replace('$', &self.term(sort, fuel));
        let (form, template) = match (choice, sort) {
            (3, Sort::Int) => ("large number", self.dice.pick(&LARGE).to_owned()),
            (4, _) => ("unused loop", own("first $ (forever 0)")),
            (5, _) => ("unused error", own("first $ (slowly (#i / 0))")),
            (6 | 7, Sort::Int) => (
                "arithmetic",
                self.dice
                    .pick(&["#i * #i", "#i - #i", "#i - 1", "#i + 1", "#i * 2", "#i / 2", "#i % 0"])
                    .to_owned(),
            ),
            (6 | 7, Sort::Bool) => {
                ("arithmetic", self.dice.pick(&["#i < #i", "#i == 1"]).to_owned())
            }
            (6, _) => ("endless list", own("if head (tail (from 0)) == 1 then $ else opaque")),
            (8, _) => ("if", own("if #b then $ else ") + &own("$")),
            (9.., _) => return format!("({})", self.binding(choice - 9, sort, fuel)),
            _ => ("slow", own("slowly $")),
        };
        self.dice.reach(form);
        format!("({})", filled(&template, |sort| self.term(sort, fuel)))
    }

    fn binding(&mut self, choice: usize, sort: Sort, fuel: usize) -> String {
        let count = [1, 3, 3, 2, 7, 30, 3][choice];
        let variables: Vec<_> = (0..count).map(|_| self.variable_of_any_sort()).collect();
        let value = |(_, sort): &Variable| self.term(*sort, if count > 3 { 0 } else { fuel });
        let values: Vec<_> = variables.iter().map(value).collect();
        let (all, body) = (names(&variables, " "), self.under(&variables, sort, fuel));
        let (form, term) = match choice {
            0 => ("let", format!("let {all} = {} in {body}", values[0])),
            1 => {
                let (early, late) = values.split_at(1 + self.dice.below(3));
                let (early, late) = (early.join(" "), late.join(" "));
                let form = if late.is_empty() { "call" } else { "partial call" };
                (form, format!("let g = (fun {all} -> {body}) {early} in g {late}"))
            }
            2 => (
                "extra arguments",
                format!("(fun f -> f (fun {all} -> {body}) () {}) first", values.join(" ")),
            ),
            3 => {
                let next = self.under(&variables, variables[0].1, fuel);
                let again = format!("go (n - 1) {next} {}", variables[1].0);
                let go = format!("let rec go n {all} = if n == 0 then {body} else {again}");
                ("loop", format!("{go} in go 1 {}", values.join(" ")))
            }
            4 => {
                let arms = format!("| Narrow -> opaque | Wide {all} -> {body}");
                ("wide constructor", format!("match Wide {} with {arms}", values.join(" ")))
            }
            // The inner functions capture more variables than get registers.
            5 => {
                let inner = format!("fun () -> snd (({}), {body})", names(&variables, ", "));
                let outer = format!("fun {all} -> first (fun () -> first ({inner}) 0) 0 () ()");
                ("many variables", format!("({outer}) {}", values.join(" ")))
            }
            _ => {
                let subject = values.join(", ");
                let tests = variables.iter().map(|it| self.pattern(it.1, 1, None));
                let tests = tests.collect::<Vec<_>>().join(", ");
                let (rest, other) = (names(&variables, ", "), self.term(sort, 0));
                (
                    "tuple",
                    format!("match ({subject}) with | ({tests}) -> {other} | ({rest}) -> {body}"),
                )
            }
        };
        self.dice.reach(form);
        term
    }
}
