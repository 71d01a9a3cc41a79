//! Graphs to look at, as DOT or as SVG.

mod layout;
mod svg;

use retype_kernel::{Limit, Limits};
use unicode_width::UnicodeWidthChar;

const COLUMNS: usize = 44;
const ROWS: usize = 6;
/// What one shape, or one bend of a line, counts for against the limit on output.
const NODES_PER_POINT: usize = 25;

/// A graph. The lines that leave a shape keep their order, from left to right.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Picture {
    shapes: Vec<Shape>,
    lines: Vec<Line>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Shape {
    rows: Vec<String>,
    outline: Outline,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outline {
    Round,
    Box,
    Heavy,
    Dashed,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Line {
    from: usize,
    to: usize,
    label: &'static str,
    stroke: Stroke,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stroke {
    Plain,
    Arrow,
    /// An arrow to a shape above, which has no say in the ranks. So is the next.
    Dotted,
    Dashed,
}

impl Stroke {
    fn points_up(self) -> bool {
        matches!(self, Self::Dotted | Self::Dashed)
    }
}

impl Picture {
    pub(crate) fn shape(&mut self, text: &str, outline: Outline) -> usize {
        self.shapes.push(Shape { rows: wrapped(text), outline });
        self.shapes.len() - 1
    }

    pub(crate) fn line(&mut self, from: usize, to: usize, label: &'static str, stroke: Stroke) {
        self.lines.push(Line { from, to, label, stroke });
    }

    pub(crate) fn fits(&self, limits: Limits) -> bool {
        let ranks = layout::ranks(self);
        let bends: usize =
            self.lines.iter().map(|it| 2 * ranks[it.from].abs_diff(ranks[it.to])).sum();
        !limits.exceeded(Limit::Output, (self.shapes.len() + bends) * NODES_PER_POINT)
    }

    /// The graph for Graphviz.
    pub fn to_dot(&self) -> String {
        // Graphviz reads entities in a label too.
        let quoted =
            |text: &str| text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        let mut out = String::from("digraph {\n  ordering=out\n  node [fontname=monospace]\n");
        for (n, Shape { rows, outline }) in self.shapes.iter().enumerate() {
            let (attributes, row_end) = match outline {
                Outline::Round => ("shape=ellipse, width=0.4, height=0.4, margin=0.03", ""),
                Outline::Box => ("shape=box", "\\l"),
                Outline::Heavy => ("shape=box, penwidth=2.5", "\\l"),
                Outline::Dashed => ("shape=box, style=dashed", "\\l"),
            };
            let label: String = rows.iter().map(|row| quoted(row) + row_end).collect();
            out += &format!("  n{n} [label=\"{label}\", {attributes}]\n");
        }
        for Line { from, to, label, stroke } in &self.lines {
            let attributes = match stroke {
                Stroke::Plain => "arrowhead=none".to_owned(),
                Stroke::Arrow => format!("label=\" {}\"", quoted(label)),
                Stroke::Dotted => "style=dotted, constraint=false".to_owned(),
                Stroke::Dashed => "style=dashed, constraint=false".to_owned(),
            };
            out += &format!("  n{from} -> n{to} [{attributes}]\n");
        }
        out + "}\n"
    }

    /// The graph, laid out. A style sheet can set its `color`, and the `fill` of its `.paper`.
    pub fn to_svg(&self) -> String {
        svg::draw(self, &layout::of(self))
    }
}

pub(crate) fn columns(text: &str) -> usize {
    text.chars().map(|c| c.width().unwrap_or(1)).sum()
}

/// `text` in a few rows, broken at spaces where it has them, and cut short if it needs more.
fn wrapped(text: &str) -> Vec<String> {
    let (mut rows, mut rest) = (Vec::new(), text);
    while !rest.is_empty() && rows.len() < ROWS {
        let mut width = 0;
        let overflow = rest.char_indices().find(|(_, c)| {
            width += c.width().unwrap_or(1);
            width > COLUMNS
        });
        let space = |at: usize| rest[..at].rfind(' ').filter(|&space| space > 0).unwrap_or(at);
        let (row, tail) = rest.split_at(overflow.map_or(rest.len(), |(at, _)| space(at)));
        rest = tail.trim_start();
        rows.push(if rows.len() + 1 == ROWS && !rest.is_empty() {
            format!("{row} …")
        } else {
            row.to_owned()
        });
    }
    rows
}
