//! Drawing a laid-out graph.

use super::layout::{Area, LOOP, Layout, ROW};
use super::{Line, Outline, Picture, Stroke};

type Point = (f64, f64);

const ARROWHEAD: &str = r#"<defs><marker id="head" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 0L8 4L0 8z" fill="currentColor"/></marker></defs>"#;

pub(super) fn draw(picture: &Picture, layout: &Layout) -> String {
    let (width, height) = layout.size;
    let (mut strokes, mut texts) = (String::new(), String::new());
    for (shape, &Area { x, y, width, height }) in picture.shapes.iter().zip(&layout.areas) {
        let (left, top) = (x - width / 2.0, y - height / 2.0);
        let look = match shape.outline {
            Outline::Round => r#"rx="14""#,
            Outline::Box => r#"rx="3""#,
            Outline::Heavy => r#"rx="3" stroke-width="2.5""#,
            Outline::Dashed => r#"rx="3" stroke-dasharray="4 3""#,
        };
        strokes += &format!(
            "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width}\" height=\"{height}\" {look}/>\n"
        );
        for (n, row) in shape.rows.iter().enumerate() {
            let y = y + ROW * (n as f64 - (shape.rows.len() - 1) as f64 / 2.0);
            texts += &match shape.outline {
                Outline::Round => text((x, y), r#" text-anchor="middle""#, row),
                _ => text((left + 8.0, y), "", row),
            };
        }
    }
    for (line, path) in picture.lines.iter().zip(&layout.paths) {
        let (points, label) = route(picture, layout, line, path);
        let look = match line.stroke {
            Stroke::Plain => r#" stroke-width="1.5""#,
            Stroke::Arrow => r#" marker-end="url(#head)""#,
            Stroke::Dotted => r#" marker-end="url(#head)" stroke-dasharray="1.5 3""#,
            Stroke::Dashed => r#" marker-end="url(#head)" stroke-dasharray="7 3""#,
        };
        strokes += &format!("<path d=\"{}\"{look}/>\n", curve(&points));
        if !line.label.is_empty() {
            texts += &text(label, r#" font-size="12""#, line.label);
        }
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" color=\"black\">\n\
         <rect class=\"paper\" width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         {ARROWHEAD}\n<g fill=\"none\" stroke=\"currentColor\">\n{strokes}</g>\n\
         <g fill=\"currentColor\" font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"13\">\n{texts}</g>\n</svg>\n"
    )
}

fn text((x, y): Point, attributes: &str, text: &str) -> String {
    let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    // XML has no way to write these two.
    let escaped = escaped.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    format!("<text x=\"{x:.1}\" y=\"{:.1}\"{attributes}>{escaped}</text>\n", y + 4.5)
}

/// The corners of `line` from its start to its end, and the place of its label.
fn route(picture: &Picture, layout: &Layout, line: &Line, path: &[usize]) -> (Vec<Point>, Point) {
    let (top, bottom) = (path[0], path[path.len() - 1]);
    if top == bottom {
        let Area { x, y, width, .. } = layout.areas[top];
        let (near, far) = (x + width / 2.0, x + width / 2.0 + LOOP);
        return (
            vec![(near, y - 7.0), (far, y - 12.0), (far, y + 12.0), (near, y + 7.0)],
            (far + 4.0, y),
        );
    }
    let mut points = Vec::new();
    for (n, &bend) in path.iter().enumerate().take(path.len() - 1).skip(1) {
        let Area { x, y, height, .. } = layout.areas[bend];
        // Beside shapes and labels a line runs straight down.
        match n % 2 == 0 || line.stroke == Stroke::Arrow {
            true => points.extend([(x, y - height / 2.0), (x, y + height / 2.0)]),
            false => points.push((x, y)),
        }
    }
    let port =
        |shape: usize, towards| port(layout.areas[shape], picture.shapes[shape].outline, towards);
    points.splice(0..0, port(top, points[0]));
    points.extend(port(bottom, points[points.len() - 1]).into_iter().rev());
    if top != line.from {
        points.reverse();
    }
    let first = layout.areas[path[1]];
    (points, (first.x + 5.0, first.y))
}

/// Where a line that heads `towards` a point leaves the outline of `area`, and where it turns if it
/// must, to clear the shapes beside that.
fn port(Area { x, y, width, height }: Area, outline: Outline, towards: Point) -> Vec<Point> {
    let (dx, dy) = (towards.0 - x, towards.1 - y);
    if outline != Outline::Round {
        let reach = width / 2.0 - 6.0;
        return vec![(x + reach * (dx / reach).tanh(), y + dy.signum() * height / 2.0)];
    }
    let (radius, straight) = (height / 2.0, (width - height) / 2.0);
    let centre = x + dx.clamp(-straight, straight);
    let slope = ((towards.0 - centre) / dy.abs()).clamp(-1.0, 1.0);
    let along = |down: f64| (centre + slope * down, y + dy.signum() * down);
    let turn = (slope.abs() == 1.0).then(|| along(radius + 6.0));
    std::iter::once(along(radius / slope.hypot(1.0))).chain(turn).collect()
}

/// A path through `points` with its corners rounded.
fn curve(points: &[Point]) -> String {
    const ROUNDING: f64 = 14.0;
    let short_of = |corner: Point, other: Point| {
        let share = (ROUNDING / (other.0 - corner.0).hypot(other.1 - corner.1)).min(0.5);
        (corner.0 + (other.0 - corner.0) * share, corner.1 + (other.1 - corner.1) * share)
    };
    let show = |(x, y): Point| format!("{x:.1} {y:.1}");
    let mut path = format!("M{}", show(points[0]));
    for &[before, corner, after] in points.array_windows() {
        path += &format!(
            "L{}Q{} {}",
            show(short_of(corner, before)),
            show(corner),
            show(short_of(corner, after))
        );
    }
    path + "L" + &show(points[points.len() - 1])
}
