//! Placing a graph in layers, from the top down.
//!
//! Shapes take the even layers. A line has a bend of its own in every layer that it crosses, which
//! keeps it and its label clear of all shapes. Crossings are not minimised by reordering, because
//! the order of a constructor's arguments must stay as it is.

use super::{Outline, Picture, columns};
use crate::explore::postorder;

pub(super) const COLUMN: f64 = 8.0;
pub(super) const ROW: f64 = 16.0;
pub(super) const LOOP: f64 = 22.0;
const GAP: f64 = 16.0;
const MARGIN: f64 = 12.0;
const SWEEPS: usize = 40;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Area {
    /// The centre.
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

pub(super) struct Layout {
    /// Those of the shapes, and then those of the bends.
    pub(super) areas: Vec<Area>,
    /// For each line, the areas that it passes from the top down, with both ends.
    pub(super) paths: Vec<Vec<usize>>,
    pub(super) size: (f64, f64),
}

/// The length of the longest way down to each shape, leaving out the lines that close a circle.
pub(super) fn ranks(picture: &Picture) -> Vec<usize> {
    let count = picture.shapes.len();
    let mut below = vec![Vec::new(); count];
    picture
        .lines
        .iter()
        .filter(|it| !it.stroke.points_up())
        .for_each(|it| below[it.from].push(it.to));
    let (mut ranks, mut is_placed) = (vec![0; count], vec![false; count]);
    for shape in postorder(count, 0..count, |shape| below[shape].clone()).into_iter().rev() {
        is_placed[shape] = true;
        for &next in below[shape].iter().filter(|&&next| !is_placed[next]) {
            ranks[next] = ranks[next].max(ranks[shape] + 1);
        }
    }
    ranks
}

#[derive(Default)]
struct Vertex {
    area: Area,
    /// The room that it needs on its right, for a label.
    extra: f64,
    above: Vec<usize>,
    below: Vec<usize>,
}

pub(super) fn of(picture: &Picture) -> Layout {
    let ranks = ranks(picture);
    let mut layers: Vec<Vec<usize>> =
        vec![Vec::new(); 2 * ranks.iter().max().map_or(0, |&it| it) + 1];
    let mut vertices: Vec<Vertex> = Vec::new();
    for (shape, rank) in picture.shapes.iter().zip(&ranks) {
        let text = COLUMN * shape.rows.iter().map(|row| columns(row)).max().unwrap_or(0) as f64;
        let (width, height) = match shape.outline {
            Outline::Round => ((text + 14.0).max(28.0), 28.0),
            _ => (text + 16.0, ROW * shape.rows.len() as f64 + 10.0),
        };
        layers[2 * rank].push(vertices.len());
        vertices
            .push(Vertex { area: Area { width, height, ..Area::default() }, ..Vertex::default() });
    }
    let mut paths = Vec::new();
    for line in &picture.lines {
        let label = if line.label.is_empty() { 0.0 } else { COLUMN * columns(line.label) as f64 };
        let [top, bottom] = if ranks[line.from] <= ranks[line.to] {
            [line.from, line.to]
        } else {
            [line.to, line.from]
        };
        let mut path = vec![top];
        if top == bottom {
            vertices[top].extra = vertices[top].extra.max(LOOP + label + 4.0);
        }
        for (layer, members) in
            layers.iter_mut().enumerate().take(2 * ranks[bottom]).skip(2 * ranks[top] + 1)
        {
            let height = if layer % 2 == 1 { ROW } else { 0.0 };
            let extra = if path.len() == 1 { label } else { 0.0 };
            members.push(vertices.len());
            path.push(vertices.len());
            vertices.push(Vertex {
                area: Area { height, ..Area::default() },
                extra,
                ..Vertex::default()
            });
        }
        path.push(bottom);
        for pair in path.windows(2).filter(|_| top != bottom) {
            vertices[pair[0]].below.push(pair[1]);
            vertices[pair[1]].above.push(pair[0]);
        }
        paths.push(path);
    }
    order(&mut layers, &vertices);
    for sweep in 0..SWEEPS {
        for n in 0..layers.len() {
            settle(
                &layers[if sweep % 2 == 0 { n } else { layers.len() - 1 - n }],
                &mut vertices,
                sweep == 0,
            );
        }
    }
    let size = stack(picture, &layers, &mut vertices);
    Layout { areas: vertices.into_iter().map(|vertex| vertex.area).collect(), paths, size }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Puts each vertex under the middle of those above it.
fn order(layers: &mut [Vec<usize>], vertices: &[Vertex]) {
    let mut positions = vec![0.0; vertices.len()];
    for layer in layers {
        let key = |vertex: usize| {
            mean(vertices[vertex].above.iter().map(|&it| positions[it])).unwrap_or(0.0)
        };
        layer.sort_by(|&first, &second| key(first).total_cmp(&key(second)));
        layer
            .iter()
            .enumerate()
            .for_each(|(position, &vertex)| positions[vertex] = position as f64);
    }
}

/// Moves each vertex of `layer` as near to its neighbours as the gaps between them allow.
fn settle(layer: &[usize], vertices: &mut [Vertex], looks_up_only: bool) {
    // Runs of vertices that touch: the sum of where each would have the layer start, and their number.
    let (mut runs, mut offsets, mut offset): (Vec<(f64, f64)>, _, _) =
        (Vec::new(), Vec::new(), 0.0);
    for &vertex in layer {
        let Vertex { area, extra, above, below } = &vertices[vertex];
        let neighbours = above.iter().chain(below.iter().filter(|_| !looks_up_only));
        offset += area.width / 2.0;
        let mut run =
            (mean(neighbours.map(|&it| vertices[it].area.x)).unwrap_or(area.x) - offset, 1.0);
        while let Some(last) = runs.pop_if(|last| last.0 / last.1 > run.0 / run.1) {
            run = (run.0 + last.0, run.1 + last.1);
        }
        runs.push(run);
        offsets.push(offset);
        offset += area.width / 2.0 + extra + GAP;
    }
    let starts =
        runs.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count, count as usize));
    for ((&vertex, offset), start) in layer.iter().zip(offsets).zip(starts) {
        vertices[vertex].area.x = start + offset;
    }
}

/// Gives the layers their heights, and moves all onto the page. Gives the size of that.
fn stack(picture: &Picture, layers: &[Vec<usize>], vertices: &mut [Vertex]) -> (f64, f64) {
    let left =
        vertices.iter().map(|it| it.area.x - it.area.width / 2.0).fold(f64::INFINITY, f64::min);
    let (mut right, mut y) = (0.0_f64, MARGIN);
    let has_labels = picture.lines.iter().any(|line| !line.label.is_empty());
    for (n, layer) in layers.iter().enumerate() {
        let height = layer.iter().map(|&it| vertices[it].area.height).fold(0.0, f64::max);
        if n > 0 {
            // Lines that run far sideways need more room to be told apart.
            let shifts = layer.iter().flat_map(|&it| {
                let vertex = &vertices[it];
                vertex
                    .above
                    .iter()
                    .map(|&up| (vertices[up].area.x + left - MARGIN - vertex.area.x).abs())
            });
            y += (shifts.fold(0.0, f64::max) / 8.0)
                .clamp(if has_labels { 18.0 } else { 12.0 }, 90.0);
        }
        for &vertex in layer {
            let Vertex { area, extra, .. } = &mut vertices[vertex];
            (area.x, area.y, area.height) = (area.x - left + MARGIN, y + height / 2.0, height);
            right = right.max(area.x + area.width / 2.0 + *extra);
        }
        y += height;
    }
    (right + MARGIN, y + MARGIN)
}
