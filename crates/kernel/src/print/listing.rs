//! Putting the texts of items together, with blank lines and comments between them.

use rustc_hash::FxHashMap;

/// The text of a file, and where its items are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// The text.
    pub text: String,
    /// For each item that is printed, its position among the items and the byte where it starts.
    pub starts: Vec<(usize, usize)>,
}

impl Listing {
    /// The file whose parts are `passages`, under those of `headings` that are not empty. Each heading
    /// ends its line, and a blank line follows it.
    pub fn join(headings: &[&str], passages: &[&Passage]) -> Self {
        let (mut whole, parts) = (Passage::default(), || passages.iter().map(|it| &it.listing));
        let texts = headings.iter().copied().chain(parts().map(|it| it.text.as_str()));
        whole.listing.text.reserve(texts.map(|text| text.len() + 1).sum());
        whole.listing.starts.reserve(parts().map(|it| it.starts.len()).sum());
        for heading in headings.iter().filter(|it| !it.is_empty()) {
            whole.make_way([true; 2]);
            whole.listing.text.push_str(heading);
        }
        passages.iter().for_each(|passage| whole.append(passage));
        whole.listing
    }

    /// Puts comments `above` the items at some positions, and `last` after all, each after a blank line.
    /// They must end their lines.
    pub fn annotate(&mut self, above: &FxHashMap<usize, String>, last: &str) {
        fn add(text: &mut String, comments: &str) {
            if !comments.is_empty() && !text.is_empty() && !text.ends_with("\n\n") {
                text.push('\n');
            }
            text.push_str(comments);
        }
        if !above.is_empty() {
            let (old, mut done) = (std::mem::take(&mut self.text), 0);
            for (position, start) in &mut self.starts {
                self.text += &old[std::mem::replace(&mut done, *start)..*start];
                add(&mut self.text, above.get(position).map_or("", String::as_str));
                *start = self.text.len();
            }
            self.text += &old[done..];
        }
        add(&mut self.text, last);
    }
}

/// The text of one part of a file. Items of several lines stand between blank lines.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Passage {
    pub(super) listing: Listing,
    is_first_long: bool,
    is_last_long: bool,
}

impl Passage {
    /// Its text. The positions are those in the file, and the bytes those in this text.
    pub fn listing(&self) -> &Listing {
        &self.listing
    }

    /// Adds `text` on lines of its own. It has a `position` if it is an item of the program.
    pub(super) fn add(&mut self, position: Option<usize>, text: &str) {
        let is_long = text.contains('\n');
        let start = self.make_way([is_long; 2]);
        self.listing.starts.extend(position.map(|position| (position, start)));
        self.listing.text.push_str(text);
        self.listing.text.push('\n');
    }

    fn append(&mut self, next: &Self) {
        if next.listing.text.is_empty() {
            return;
        }
        let offset = self.make_way([next.is_first_long, next.is_last_long]);
        let moved = next.listing.starts.iter().map(|&(position, start)| (position, offset + start));
        self.listing.starts.extend(moved);
        self.listing.text.push_str(&next.listing.text);
    }

    /// Prepares for text whose first and last items are long or not. Gives the byte where it will start.
    fn make_way(&mut self, [is_first_long, is_last_long]: [bool; 2]) -> usize {
        if self.listing.text.is_empty() {
            self.is_first_long = is_first_long;
        } else if is_first_long || self.is_last_long {
            self.listing.text.push('\n');
        }
        self.is_last_long = is_last_long;
        self.listing.text.len()
    }
}
