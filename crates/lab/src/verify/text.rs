//! Printing a program as `translate` does, and reading the text as a new file.

use retype_db::{Db, Erased, File, Message};
use retype_kernel::print::Style;
use retype_kernel::{Code, Symbol};
use retype_translate::{EdgeId, translate, write_out};
use rustc_hash::FxHashMap;

use super::edges::{self, Values};
use super::theorems::READS_BACK;
use super::{Counterexample, Finding, Outcome, Place, Tally, Tour};
use crate::links::Reread;
use crate::program::Key;
use crate::stop::{Stop, key};

/// What the text of a program gives when it is read again.
pub(super) struct Reading {
    stop: Stop,
    /// Where each item of the program is in the new file.
    keys: FxHashMap<Key, Key>,
}

/// `file` after `edges`, which are known to take it, printed and read again.
pub(super) fn read_back(
    db: &dyn Db,
    file: File,
    edges: &[EdgeId],
    unicode: bool,
) -> Result<Reading, Vec<Message>> {
    let calculus = edges.last().map_or(file.calculus(db), |edge| edge.to().0);
    let (translated, style) = (translate(db, file, edges)?, Style::new(unicode, db.limits()));
    let listing = write_out(db, file, edges, (calculus, None), style)?;

    let reread = Reread::of(&listing, calculus, db.limits());
    let items = reread.items(&translated).into_iter();
    let keys = items.map(|(old, new)| (key(db, old.item), key(&reread.db, new))).collect();
    Ok(Reading { stop: Stop::of(&reread.db, reread.file, &[])?, keys })
}

/// Whether the text of `place` is accepted, with the same types and the same `values`.
pub(super) fn finding(tour: &Tour<'_>, place: &Place, values: &Values) -> Finding {
    let (mut finding, mut tally) = (
        Finding::new(&place.route, READS_BACK, "Retype, for types and plain data"),
        Tally::held_if(true),
    );
    match &place.reading {
        Ok(reading) => compare(tour, place, reading, values, &mut tally),
        Err(errors) if errors[0].code == Code::Limit => tally.note(Outcome::OutOfBudget),
        Err(errors) => {
            let reason = [&errors[0].message].into_iter().chain(&errors[0].notes).cloned();
            let reason = reason.collect::<Vec<_>>().join("; ");
            tally.fail(false, || Counterexample::new("the text", reason, Vec::new()));
        }
    }
    finding.add(tally);
    finding
}

fn compare(tour: &Tour<'_>, place: &Place, reading: &Reading, values: &Values, tally: &mut Tally) {
    let [before, after] = [&place.stop, &reading.stop].map(signatures);
    let erased = std::cell::LazyCell::new(|| reading.stop.erased());
    let renamed = renamed(&place.stop, reading);
    for (key, name) in &tour.subjects {
        tally.terms += 1;
        let fault = |reason: String| move || Counterexample::new(name, reason, Vec::new());
        let Some(new) = reading.keys.get(key) else {
            tally.fail(false, fault("it is missing from the text".to_owned()));
            continue;
        };
        if let Some((old, new)) = before.get(key).zip(after.get(new))
            && let [Some(old), Some(new)] = [old, new].map(|ty| unprimed(&place.stop, ty))
            && old != new
        {
            tally.fail(false, fault(format!("its type `{old}` reads back as `{new}`")));
        }
        if let Some(expected) = values.get(key) {
            let rename = |symbol| renamed.get(&symbol).copied().unwrap_or(symbol);
            let expected = expected.as_ref().map(|value| edges::respelt(value, rename));
            edges::compare_value(tour, (&erased, *new), name, expected.as_ref(), tally);
        }
    }
}

/// What each term item of `stop` is in the new file. A value mentions constructors and fields.
fn renamed(stop: &Stop, reading: &Reading) -> FxHashMap<Symbol, Symbol> {
    let new: FxHashMap<Key, Symbol> =
        reading.stop.entries.iter().filter_map(|entry| Some((entry.key, entry.symbol?))).collect();
    let terms = stop.entries.iter().filter(|entry| entry.ty.is_some());
    terms
        .filter_map(|entry| Some((entry.symbol?, *new.get(reading.keys.get(&entry.key)?)?)))
        .collect()
}

/// The type of each item that has a name.
fn signatures(stop: &Stop) -> FxHashMap<Key, &Erased> {
    let named = stop.entries.iter().filter(|entry| entry.symbol.is_some());
    named.filter_map(|entry| Some((entry.key, entry.ty.as_ref()?))).collect()
}

/// `ty` as text. Which of two types with one name gets the prime depends on the files that they are in.
fn unprimed(stop: &Stop, ty: &Erased) -> Option<String> {
    let style = Style::new(false, stop.mode.limits);
    let text = stop.calculus.show(&stop.calculus.without_hints(ty), style)?;
    let mut parts = text.split('\'');
    let first = parts.next().into_iter();
    Some(first.chain(parts.map(|it| it.trim_start_matches(|c: char| c.is_ascii_digit()))).collect())
}
