//! A reduction as text: on each line a rule, and the term whose marked redex it fires.

use crate::{Ending, Step, Trace};

impl Trace {
    /// Its lines. Those of the other calculus have a bar in place of a number.
    pub fn to_text(&self, unicode: bool) -> String {
        let ending = match self.ending {
            Ending::Normal => "normal",
            Ending::Halted => "halted",
            Ending::Blocked => "blocked",
            Ending::Wrong => "wrong",
            Ending::Unmatched => "unmatched",
            Ending::Limit(_) => "cut short",
        };
        let mut out = format!("-- {}\n", self.subject);
        for (n, step) in self.steps.iter().enumerate() {
            let is_last = n + 1 == self.steps.len();
            line(&mut out, Some(n + 1), step, ending, unicode);
            for step in self.beside.get(n).into_iter().flatten() {
                line(&mut out, None, step, if is_last { "" } else { "no step" }, unicode);
            }
        }
        out
    }
}

/// `otherwise` stands in place of the rule where no redex is marked.
pub(crate) fn line(
    out: &mut String,
    number: Option<usize>,
    step: &Step,
    otherwise: &str,
    unicode: bool,
) {
    let (term, [open, close]) = (&step.term, if unicode { ["⟦", "⟧"] } else { ["{|", "|}"] });
    let margin = number.map_or("|".to_owned(), |number| number.to_string());
    *out += &match &step.redexes[..] {
        [redex] => {
            let (start, end) = (redex.range.start, redex.range.end);
            let (before, marked, after) = (&term[..start], &term[start..end], &term[end..]);
            format!("{margin:>4}  {:11} {before}{open}{marked}{close}{after}\n", redex.rule)
        }
        _ => format!("{:>4}  {otherwise:11} {term}\n", if number.is_some() { "" } else { "|" }),
    };
}
