//! Carrying the comments between items over to a translation.

use retype_db::{Db, File, Item, ItemKind, gaps, items, program, program_files};
use rustc_hash::FxHashMap;

/// How the comments start in which an earlier translation gave its route. They no longer hold.
const ROUTE_COMMENTS: [&str; 2] = ["-- Route: ", "-- The direct route is closed: "];

/// The comments of a translation. Each ends its line.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Comments {
    /// Those at the top of the file.
    pub(crate) header: String,
    /// By the position of the item that they stand above.
    pub(crate) above: FxHashMap<usize, String>,
    /// Those after the last item.
    pub(crate) last: String,
}

/// Whether there is a comment between any two items of the program of `file`.
pub(crate) fn has_any(db: &dyn Db, file: File) -> bool {
    program_files(db, file).into_iter().any(|file| !gaps(db, file).is_empty())
}

/// Puts each comment that stands above an item of the program of `file` above its image, or above the
/// next image if it has none. `printed` has the items with an image, each after its position.
pub(crate) fn place<'db>(db: &'db dyn Db, file: File, printed: &[(usize, Item<'db>)]) -> Comments {
    let (mut above, mut pending) = (FxHashMap::default(), String::new());
    let (mut printed, count) = (printed.iter().peekable(), items(db, file).len());
    let mut header = if count == 0 { comments_before(db, file, 0) } else { String::new() };
    // Asking each item for its position would make every edit visit each.
    let mut counts = FxHashMap::<File, usize>::default();
    for item in program(db, file) {
        let count = counts.entry(item.file(db)).or_default();
        let position = std::mem::replace(count, *count + 1);
        // The `eval` items of an import are left out, and what is said about them goes with them.
        if item.kind(db) == ItemKind::Eval && item.file(db) != file {
            continue;
        }
        let mut own = comments_before(db, item.file(db), position);
        if item.file(db) == file && position == 0 {
            let stays_first = matches!(item.kind(db), ItemKind::Dialect | ItemKind::Import);
            let end =
                if stays_first { own.len() } else { own.rfind("\n\n").map_or(0, |at| at + 2) };
            header = own.drain(..end).collect();
        }
        if !own.is_empty() && !pending.is_empty() && !pending.ends_with("\n\n") {
            pending.push('\n');
        }
        pending += &own;
        if let Some(&(position, _)) =
            printed.next_if(|it| it.1 == item).filter(|_| !pending.is_empty())
        {
            above.insert(position, std::mem::take(&mut pending));
        }
    }
    if count > 0 {
        pending += &comments_before(db, file, count);
    }
    Comments { header: last_paragraph(header), above, last: last_paragraph(pending) }
}

fn last_paragraph(mut text: String) -> String {
    text.truncate(text.len() - usize::from(text.ends_with("\n\n")));
    text
}

/// The comments on lines of their own before the item at `position`, or before the end of the file.
/// Each ends its line, and is followed by a blank line if it is in the source.
fn comments_before(db: &dyn Db, file: File, position: usize) -> String {
    let gaps = gaps(db, file);
    let gap = gaps.binary_search_by_key(&position, |it| it.0).map_or("", |at| &gaps[at].1);
    let (mut comments, mut done) = (String::new(), None);
    let breaks = |between: &str| between.replace("\r\n", "\n").matches(['\n', '\r']).count();
    for range in retype_syntax::comments(gap) {
        let comment = gap[range.clone()].trim_end_matches([' ', '\t']);
        let ends_an_item = position > 0 && !gap[..range.start].contains(['\n', '\r']);
        let is_stale = position == 0
            && comments.is_empty()
            && ROUTE_COMMENTS.iter().any(|it| comment.starts_with(it));
        if ends_an_item || is_stale {
            continue;
        }
        if done.replace(range.end).is_some_and(|done| breaks(&gap[done..range.start]) > 1) {
            comments.push('\n');
        }
        comments += comment;
        comments.push('\n');
    }
    if done.is_some_and(|done| breaks(&gap[done..]) > 1) {
        comments.push('\n');
    }
    comments
}
