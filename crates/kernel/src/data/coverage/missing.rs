//! Writing the values that a branch of the decision tree stands for, as patterns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Explorer, Fact, Head, MAX_MISSING, Place, ROOT};
use crate::data::field_name;
use crate::{Language, Literal, grow, print};

/// How tightly a written pattern holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Cons,
    Applied,
    Atom,
}

struct Writer<'a, 'b, L: Language> {
    cx: &'a Explorer<'b, L>,
    heads: FxHashMap<Place, Head>,
    /// The places inside each pair and record.
    parts: &'a FxHashMap<Place, Vec<(Place, &'a Head, usize)>>,
}

/// For each pair or record among `places`, the parts that a pattern tests, in the order they were met.
fn parts_of_products(
    places: &FxHashMap<(Place, Head, usize), Place>,
) -> FxHashMap<Place, Vec<(Place, &Head, usize)>> {
    let mut parts = FxHashMap::<Place, Vec<_>>::default();
    for ((parent, head, position), &place) in places {
        if matches!(head, Head::Pair | Head::Field(_)) {
            parts.entry(*parent).or_default().push((place, head, *position));
        }
    }
    parts.values_mut().for_each(|parts| parts.sort_by_key(|part| part.0));
    parts
}

impl<L: Language> Explorer<'_, L> {
    /// Records values that fit the path. Where its last step rules heads out, there is one for each that is left.
    pub(super) fn note_missing(&mut self) {
        let parts = parts_of_products(&self.places);
        let choices = |fact: &Fact, most| match fact {
            Fact::Is(head) => vec![head.clone()],
            Fact::IsNoneOf(heads) => self.other_heads(heads, most),
        };
        let first = |(place, fact): &(Place, Fact)| Some((*place, choices(fact, 1).pop()?));
        let mut writer =
            Writer { cx: self, heads: self.path.iter().filter_map(first).collect(), parts: &parts };
        let mut values = vec![writer.at(ROOT, Level::Cons)];
        if let Some((place, fact)) = self.path.last() {
            for head in choices(fact, MAX_MISSING - self.missing.len()).into_iter().skip(1) {
                writer.heads.insert(*place, head);
                values.push(writer.at(ROOT, Level::Cons));
            }
        }
        self.missing.append(&mut values);
    }

    /// Up to `most` heads of the same type as `heads` that are not among them. Of literals, one will do.
    fn other_heads(&self, heads: &[Head], most: usize) -> Vec<Head> {
        let taken: FxHashSet<&Head> = heads.iter().collect();
        let literal = |make: fn(usize) -> Literal| {
            (0..=heads.len())
                .map(make)
                .map(Head::Literal)
                .find(|it| !taken.contains(it))
                .into_iter()
                .collect()
        };
        let all: Vec<Head> = match heads.first() {
            Some(Head::Literal(Literal::Int(_))) => literal(|n| Literal::Int(n as i64)),
            Some(Head::Literal(Literal::String(_))) => literal(|n| {
                Literal::String(if n == 0 { String::new() } else { n.to_string() }.into())
            }),
            Some(Head::Literal(Literal::Bool(_))) => {
                [true, false].map(Literal::Bool).map(Head::Literal).into()
            }
            Some(Head::Nil | Head::Cons) => vec![Head::Nil, Head::Cons],
            Some(&Head::Constructor(symbol)) if let Some(role) = self.role(symbol) => {
                role.of.members.iter().map(|member| Head::Constructor(member.symbol)).collect()
            }
            _ => Vec::new(),
        };
        all.into_iter().filter(|head| !taken.contains(head)).take(most).collect()
    }

    /// How many values `head` holds. A constructor that no arm mentions is known from one that does.
    fn arity(&self, head: &Head, place: Place) -> usize {
        let Head::Constructor(symbol) = *head else { return 0 };
        let sibling = self.path.iter().find(|it| it.0 == place).and_then(|(_, fact)| match fact {
            Fact::Is(head) => Some(head),
            Fact::IsNoneOf(heads) => heads.first(),
        });
        let Some(&Head::Constructor(sibling)) = sibling else { return 0 };
        let members = self.role(sibling).into_iter().flat_map(|role| &role.of.members);
        members.into_iter().find(|member| member.symbol == symbol).map_or(0, |member| member.arity)
    }
}

impl<L: Language> Writer<'_, '_, L> {
    fn at(&self, place: Place, needed: Level) -> String {
        let (text, level) = grow(|| self.pattern(place));
        if level < needed { format!("({text})") } else { text }
    }

    fn pattern(&self, place: Place) -> (String, Level) {
        let Some(head) = self.heads.get(&place) else { return (self.product(place), Level::Atom) };
        let part = |position, level| match self.cx.places.get(&(place, head.clone(), position)) {
            Some(&inner) => self.at(inner, level),
            None => "_".to_owned(),
        };
        match head {
            Head::Literal(Literal::Int(n)) => {
                (n.to_string(), if *n < 0 { Level::Applied } else { Level::Atom })
            }
            Head::Literal(Literal::Bool(b)) => (b.to_string(), Level::Atom),
            Head::Literal(Literal::String(text)) => (print::quote(text), Level::Atom),
            Head::Cons => match part(1, Level::Cons) {
                rest if rest == "[]" => (format!("[{}]", part(0, Level::Cons)), Level::Atom),
                rest if self.is_whole_list(place) => {
                    (format!("[{}, {}", part(0, Level::Cons), &rest[1..]), Level::Atom)
                }
                rest => (format!("{} :: {rest}", part(0, Level::Applied)), Level::Cons),
            },
            Head::Constructor(symbol) => {
                let args =
                    (0..self.cx.arity(head, place)).map(|n| format!(" {}", part(n, Level::Atom)));
                let args: String = args.collect();
                (
                    format!("{}{args}", symbol.name),
                    if args.is_empty() { Level::Atom } else { Level::Applied },
                )
            }
            _ => ("[]".to_owned(), Level::Atom),
        }
    }

    /// Whether the list at `place` is known up to its end.
    fn is_whole_list(&self, place: Place) -> bool {
        let tail = |place: &Place| {
            self.cx
                .places
                .get(&(*place, Head::Cons, 1))
                .copied()
                .filter(|_| self.heads.get(place) == Some(&Head::Cons))
        };
        std::iter::successors(Some(place), tail)
            .last()
            .is_some_and(|end| self.heads.get(&end) == Some(&Head::Nil))
    }

    /// A pair or a record of which some part is known, or else `_`.
    fn product(&self, place: Place) -> String {
        let parts = self.parts.get(&place).into_iter().flatten();
        let parts =
            parts.map(|&(inner, head, position)| (self.at(inner, Level::Cons), head, position));
        let (mut sides, mut fields) = (["_".to_owned(), "_".to_owned()], Vec::new());
        for (text, head, position) in parts.filter(|(text, ..)| text != "_") {
            match head {
                Head::Field(symbol) => {
                    fields.push(format!(
                        "{} = {text}",
                        field_name(symbol.name).unwrap_or(symbol.name)
                    ));
                }
                _ => sides[position] = text,
            }
        }
        match sides {
            _ if !fields.is_empty() => format!("{{ {} }}", fields.join(", ")),
            [left, right] if left == "_" && right == "_" => left,
            [left, right] => format!("({left}, {right})"),
        }
    }
}
