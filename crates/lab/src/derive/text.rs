//! A derivation as an outline: each conclusion, with its premises indented below it.

use super::{Derivation, Judgment};

const TERM_WIDTH: usize = 72;
const CONTEXT_WIDTH: usize = 40;
/// Deeper premises stop moving right, or the output would be quadratic in their depth.
const MAX_DEPTH: usize = 40;

impl Derivation {
    /// The term that `judgment` is about, with the middle of a long one left out.
    pub fn subject(&self, judgment: &Judgment) -> Option<String> {
        let term = &self.term[judgment.subject.clone()?];
        if term.chars().nth(TERM_WIDTH).is_none() {
            return Some(term.to_owned());
        }
        let (end, start) =
            (term.char_indices().nth(TERM_WIDTH - 24)?.0, term.char_indices().nth_back(18)?.0);
        let head = term[..end].rsplit_once(' ').map_or(&term[..end], |(head, _)| head);
        let tail = term[start..].split_once(' ').map_or(&term[start..], |(_, tail)| tail);
        Some(format!("{head} ... {tail}"))
    }

    /// One line for each judgment. A long context shows only its latest entries.
    pub fn to_text(&self, unicode: bool) -> String {
        let [turnstile, branch, last, trunk] =
            if unicode { ["⊢", "├ ", "└ ", "│ "] } else { ["|-", "+ ", "` ", "| "] };
        let (mut out, mut pending) = (String::new(), vec![(0, String::new(), "")]);
        while let Some((position, margin, joint)) = pending.pop() {
            let judgment = &self.judgments[position];
            let rule = if judgment.rule.is_empty() { "where" } else { judgment.rule };
            let subject = self.subject(judgment).map_or(String::new(), |term| term + " : ");
            let context = self.context(judgment);
            out += &format!(
                "{margin}{joint}{rule}  {context}{turnstile} {subject}{}\n",
                judgment.claim
            );
            let step = match joint {
                _ if joint.is_empty() || margin.chars().count() >= 2 * MAX_DEPTH => "",
                _ if joint == last => "  ",
                _ => trunk,
            };
            let premises = judgment.premises.iter().rev().enumerate();
            pending.extend(
                premises.map(|(n, &it)| {
                    (it, margin.clone() + step, if n == 0 { last } else { branch })
                }),
            );
        }
        out
    }

    fn context(&self, judgment: &Judgment) -> String {
        let (mut shown, mut width) = (Vec::new(), 0);
        for entry in self.entries(judgment.context) {
            let length = entry.chars().take(4 * CONTEXT_WIDTH).count();
            width += length + 2;
            if width > CONTEXT_WIDTH && !shown.is_empty() || length == 4 * CONTEXT_WIDTH {
                shown.push("...");
                break;
            }
            shown.push(entry);
        }
        shown.reverse();
        if shown.is_empty() { String::new() } else { shown.join(", ") + " " }
    }
}
