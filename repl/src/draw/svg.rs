//! A scene as SVG.

use std::fmt::Write as _;

use contractum_kernel::Marking;

use super::layout::{self, CHARACTER_WIDTH, Place};
use super::scene::{Figure, Kind, Scene};

const HEIGHT: f64 = 28.0;
const ROW: f64 = 68.0;
/// Half of the room between two rows.
const BEND: f64 = (ROW - HEIGHT) / 2.0;
const MARGIN: f64 = 18.0;
/// How far an arc keeps from the nodes that it goes round.
const CLEARANCE: f64 = 20.0;
const ARROW: f64 = 7.0;
const INK: &str = "#57606a";
const NOTIFYING: &str = "#bc4c00";
const REDEX: &str = "#f2c037";

/// Text as XML and HTML take it, in an element or an attribute.
pub(super) fn escaped(text: &str) -> String {
    html_escape::encode_quoted_attribute(&text.replace(is_forbidden, "\u{FFFD}")).into_owned()
}

/// Whether XML forbids a character, or would not show it.
pub(super) fn is_forbidden(character: char) -> bool {
    matches!(character, '\u{FFFE}' | '\u{FFFF}') || character.is_control() && character != '\n'
}

struct Canvas<'s> {
    scene: &'s Scene,
    places: Vec<Place>,
    body: String,
    left: f64,
    right: f64,
    bottom: f64,
}

/// The way that an arc takes.
struct Course {
    /// In the commands of an SVG path, from where the arc starts.
    path: String,
    tip: (f64, f64),
    /// The direction of its arrow, as a unit vector.
    heading: (f64, f64),
}

pub(super) fn picture(scene: &Scene) -> String {
    let mut canvas = Canvas {
        scene,
        places: layout::places(scene),
        body: String::new(),
        left: 0.0,
        right: 0.0,
        bottom: 0.0,
    };
    for (source, figure) in scene.figures.iter().enumerate() {
        for position in 0..figure.arcs.len() {
            canvas.arc(source, position);
        }
    }
    for (figure, place) in scene.figures.iter().zip(canvas.places.clone()) {
        canvas.node(figure, place);
    }
    let root = canvas.places[0];
    if scene.figures.len() > 1 {
        let (x, y) = (root.centre - root.width / 2.0, top(root) + HEIGHT / 2.0);
        _ = write!(
            canvas.body,
            r#"<text x="{:.1}" y="{:.1}" text-anchor="end" font-size="11" fill="{INK}">root</text>"#,
            x - 9.0,
            y - 9.0
        );
        canvas.include(x - 38.0, y);
    }
    if let Some(note) = scene.note() {
        let (x, y) = (canvas.left, canvas.bottom + HEIGHT);
        _ = write!(canvas.body, r#"<text x="{x:.1}" y="{y:.1}" fill="{INK}">{note}</text>"#);
        canvas.include(x + CHARACTER_WIDTH * note.len() as f64, y);
    }
    let x = canvas.left - MARGIN;
    let width = (canvas.right - canvas.left + 2.0 * MARGIN).ceil();
    let height = (canvas.bottom + 2.0 * MARGIN).ceil();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{x:.1} -{MARGIN} {width} {height}\" width=\"{width}\" height=\"{height}\" \
         font-family=\"ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace\" font-size=\"14\">\n\
         <rect x=\"{x:.1}\" y=\"-{MARGIN}\" width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n{}</svg>\n",
        canvas.body
    )
}

fn top(place: Place) -> f64 {
    place.row as f64 * ROW
}

impl Canvas<'_> {
    fn include(&mut self, x: f64, y: f64) {
        self.left = self.left.min(x);
        self.right = self.right.max(x);
        self.bottom = self.bottom.max(y);
    }

    fn node(&mut self, figure: &Figure, place: Place) {
        let (x, y, width) = (place.centre - place.width / 2.0, top(place), place.width);
        let (fill, edge) = figure.colours();
        let radius = if figure.kind == Kind::Call { 4.0 } else { HEIGHT / 2.0 };
        if figure.is_redex {
            _ = writeln!(
                self.body,
                r#"<rect class="redex" x="{x:.1}" y="{y}" width="{width}" height="{HEIGHT}" rx="{radius}" fill="none" stroke="{REDEX}" stroke-width="11" stroke-linejoin="round"><title>the next redex</title></rect>"#
            );
        }
        let dashes = if matches!(figure.marking, Marking::Suspended(_)) {
            r#" stroke-dasharray="5 2""#
        } else {
            ""
        };
        let marks =
            Some(figure.marks()).filter(|marks| !marks.is_empty()).map_or(String::new(), |marks| {
                format!(r#"<tspan fill="{edge}" font-weight="bold">{marks}</tspan>"#)
            });
        _ = writeln!(
            self.body,
            r##"<rect x="{x:.1}" y="{y}" width="{width}" height="{HEIGHT}" rx="{radius}" fill="{fill}" stroke="{edge}" stroke-width="1.4"{dashes}/><text x="{:.1}" y="{}" text-anchor="middle" fill="#1f2328" xml:space="preserve">{marks}{}</text>"##,
            place.centre,
            y + HEIGHT / 2.0 + 5.0,
            escaped(&figure.label)
        );
        self.include(x, y + HEIGHT);
        self.include(x + width, y + HEIGHT);
    }

    fn arc(&mut self, source: usize, position: usize) {
        let arcs = &self.scene.figures[source].arcs;
        let (target, notifies) = arcs[position];
        let (from, to) = (self.places[source], self.places[target]);
        let x = from.centre
            + from.width * ((position + 1) as f64 / (arcs.len() + 1) as f64 - 0.5) * 0.9;
        let y = top(from) + HEIGHT;
        let Course { path, tip, heading } = if to.row > from.row {
            self.downwards((x, y), from, to)
        } else {
            self.round_the_outside((x, y), from, to)
        };

        let (colour, weight) = if notifies { (NOTIFYING, 2.0) } else { (INK, 1.2) };
        let back = (-heading.0 * (ARROW + 1.0), -heading.1 * (ARROW + 1.0));
        let across = (heading.1 * 3.5, heading.0 * 3.5);
        _ = writeln!(
            self.body,
            r#"<path d="M{x:.1} {y}{path}" fill="none" stroke="{colour}" stroke-width="{weight}"/><path d="M{:.1} {}l{} {}l{} {}z" fill="{colour}"/>"#,
            tip.0,
            tip.1,
            back.0 + across.0,
            back.1 + across.1,
            -2.0 * across.0,
            -2.0 * across.1
        );
        if notifies {
            let (beside, anchor) =
                if tip.0 < x { (tip.0 - 6.0, "end") } else { (tip.0 + 6.0, "start") };
            _ = writeln!(
                self.body,
                r#"<text x="{beside:.1}" y="{}" text-anchor="{anchor}" fill="{colour}" font-weight="bold">^</text>"#,
                tip.1 - 3.0
            );
        }
    }

    fn downwards(&mut self, (x, y): (f64, f64), from: Place, to: Place) -> Course {
        let end = to.centre + ((x - to.centre) * 0.15).clamp(-to.width / 5.0, to.width / 5.0);
        let level = top(to) - ARROW;
        let path = match self.lane(from.row + 1..to.row, x) {
            Some(lane) => {
                self.include(lane, y);
                let (first, last) = (y + 2.0 * BEND, top(to) - 2.0 * BEND);
                format!(
                    "C{x:.1} {0} {lane:.1} {0} {lane:.1} {first}V{last}C{lane:.1} {1} {end:.1} {1} {end:.1} {level}",
                    y + BEND,
                    last + BEND
                )
            }
            None => format!("C{x:.1} {0} {end:.1} {0} {end:.1} {level}", y + BEND),
        };
        Course { path, tip: (end, top(to)), heading: (0.0, 1.0) }
    }

    /// The course of an arc that closes a cycle, which comes in from the side.
    fn round_the_outside(&mut self, (x, y): (f64, f64), from: Place, to: Place) -> Course {
        let side = if x < to.centre { -1.0 } else { 1.0 };
        let between = self.places.iter().filter(|place| {
            (to.row..=from.row).contains(&place.row) && self.tree_of(**place) == self.tree_of(from)
        });
        let reach =
            between.map(|place| side * place.centre + place.width / 2.0).fold(f64::MIN, f64::max);
        let lane = side * (reach + CLEARANCE + 5.0 * (from.row - to.row) as f64);
        let edge = to.centre + side * to.width / 2.0;
        let middle = top(to) + HEIGHT / 2.0;
        let low = y + BEND * 0.8;
        let turn = side * 12.0;
        self.include(lane, low);
        let path = format!(
            "Q{x:.1} {low} {:.1} {low}H{:.1}Q{lane:.1} {low} {lane:.1} {}V{}Q{lane:.1} {middle} {:.1} {middle}H{:.1}",
            x + turn,
            lane - turn,
            low - 12.0,
            middle + 12.0,
            lane - turn,
            edge + side * ARROW
        );
        Course { path, tip: (edge, middle), heading: (-side, 0.0) }
    }

    /// The free way down through some rows that is nearest to `x`.
    fn lane(&self, rows: std::ops::Range<usize>, x: f64) -> Option<f64> {
        let spans: Vec<_> = (self.places.iter().filter(|place| rows.contains(&place.row)))
            .map(|place| {
                (place.centre - place.width / 2.0 - 8.0, place.centre + place.width / 2.0 + 8.0)
            })
            .collect();
        let is_free = |lane: &f64| spans.iter().all(|span| *lane <= span.0 || *lane >= span.1);
        let lanes = spans
            .iter()
            .flat_map(|span| [span.0 - 6.0, span.1 + 6.0, span.0, span.1])
            .chain([x])
            .filter(is_free);
        lanes
            .min_by(|one, other| (one - x).abs().total_cmp(&(other - x).abs()))
            .filter(|_| !rows.is_empty())
    }

    /// What tells the tree of a node from the others: the centre of its root.
    fn tree_of(&self, place: Place) -> u64 {
        std::iter::successors(Some(place), |place| Some(self.places[place.parent?]))
            .last()
            .map_or(0, |root| root.centre.to_bits())
    }
}
