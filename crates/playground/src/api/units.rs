//! Between Rust's offsets, which count bytes, and JavaScript's, which count UTF-16 units.

use std::ops::Range;

use serde_json::{Value, json};

/// For each byte offset of a text, the UTF-16 units before it.
pub(super) struct Units(Vec<usize>);

impl Units {
    pub(super) fn of(text: &str) -> Self {
        let mut units = vec![0];
        for c in text.chars() {
            // The bytes inside a character count as its start.
            let before = units[units.len() - 1];
            units.extend(std::iter::repeat_n(before, c.len_utf8() - 1));
            units.push(before + c.len_utf16());
        }
        Self(units)
    }

    pub(super) fn range(&self, bytes: &Range<usize>) -> Value {
        json!([self.0[bytes.start], self.0[bytes.end]])
    }

    /// The first character boundary at or after `units`, or else the end of the text.
    pub(super) fn byte(&self, units: usize) -> usize {
        self.0.partition_point(|&before| before < units).min(self.0.len() - 1)
    }
}
