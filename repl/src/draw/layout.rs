//! Where the nodes of a scene go. Each lies below all that point to it, cycles aside, and hangs in a
//! tidy tree from the lowest of those. Arguments keep their order, which a general layout would not see to.

use super::scene::{Figure, Scene};

pub(super) const CHARACTER_WIDTH: f64 = 8.5;
const PADDING: f64 = 20.0;
const ARC_ROOM: f64 = 12.0;
const GAP: f64 = 18.0;
/// Between the graph of the root and each that it does not reach.
const TREE_GAP: f64 = 44.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) centre: f64,
    pub(super) width: f64,
    pub(super) row: usize,
    /// The node that it hangs from.
    pub(super) parent: Option<usize>,
}

/// The left and right edge of a tree in each of its rows.
type Outline = Vec<(f64, f64)>;

struct Layout<'s> {
    figures: &'s [Figure],
    places: Vec<Place>,
}

/// A scene is small, so this may recurse on it.
pub(super) fn places(scene: &Scene) -> Vec<Place> {
    let width = |figure: &Figure| {
        let columns: usize =
            figure.label.chars().map(|character| if character > '\u{2E7F}' { 2 } else { 1 }).sum();
        (PADDING + CHARACTER_WIDTH * (columns + figure.marks().chars().count()) as f64)
            .max(ARC_ROOM * (figure.arcs.len() + 1) as f64)
    };
    let places = scene
        .figures
        .iter()
        .map(|figure| Place { width: width(figure), ..Place::default() })
        .collect();
    let mut layout = Layout { figures: &scene.figures, places };
    layout.assign_rows();
    let roots: Vec<_> =
        (0..scene.figures.len()).filter(|&node| layout.places[node].parent.is_none()).collect();
    layout.side_by_side(&roots, TREE_GAP);
    let mut by_row: Vec<_> = (0..scene.figures.len()).collect();
    by_row.sort_by_key(|&node| layout.places[node].row);
    for node in by_row {
        layout.places[node].centre +=
            layout.places[node].parent.map_or(0.0, |parent| layout.places[parent].centre);
    }
    layout.places
}

impl Layout<'_> {
    fn assign_rows(&mut self) {
        let mut finished = Vec::new();
        let mut is_seen = vec![false; self.figures.len()];
        for node in 0..self.figures.len() {
            self.visit(node, &mut is_seen, &mut finished);
        }
        let mut is_placed = vec![false; self.figures.len()];
        for node in finished.into_iter().rev() {
            is_placed[node] = true;
            for &(target, _) in self.figures[node].arcs.iter().filter(|arc| !is_placed[arc.0]) {
                let (row, place) = (self.places[node].row + 1, self.places[target]);
                if row > place.row || row == place.row && place.parent > Some(node) {
                    self.places[target] = Place { row, parent: Some(node), ..place };
                }
            }
        }
    }

    fn visit(&self, node: usize, is_seen: &mut [bool], finished: &mut Vec<usize>) {
        if !std::mem::replace(&mut is_seen[node], true) {
            for &(target, _) in &self.figures[node].arcs {
                self.visit(target, is_seen, finished);
            }
            finished.push(node);
        }
    }

    /// Centres are relative to those of parents for now.
    fn tree(&mut self, node: usize) -> Outline {
        let mut children: Vec<usize> = Vec::new();
        for &(target, _) in &self.figures[node].arcs {
            if self.places[target].parent == Some(node) && !children.contains(&target) {
                children.push(target);
            }
        }
        let below = self.side_by_side(&children, GAP);
        // A child that is not the middle argument leans to its own side, and leaves room for the other arcs.
        let arcs = &self.figures[node].arcs;
        let position = |child: Option<&usize>| {
            arcs.iter().position(|arc| Some(&arc.0) == child).unwrap_or(0) as f64
        };
        let lean = (position(children.first()) + position(children.last()) + 1.0
            - arcs.len() as f64)
            * GAP
            * 1.5;
        let shift = lean - children.last().map_or(0.0, |&last| self.places[last].centre / 2.0);
        for child in children {
            self.places[child].centre += shift;
        }
        let half = self.places[node].width / 2.0;
        let below = below.into_iter().map(|(left, right)| (left + shift, right + shift));
        [(-half, half)].into_iter().chain(below).collect()
    }

    /// Puts each tree as near to those before it as it will go, the first at 0.
    fn side_by_side(&mut self, roots: &[usize], gap: f64) -> Outline {
        let mut all = Outline::new();
        for &root in roots {
            let own = self.tree(root);
            let offset = all
                .iter()
                .zip(&own)
                .map(|(before, own)| before.1 + gap - own.0)
                .fold(0.0, f64::max);
            self.places[root].centre = offset;
            for (row, (left, right)) in own.into_iter().enumerate() {
                match all.get_mut(row) {
                    Some(known) => known.1 = right + offset,
                    None => all.push((left + offset, right + offset)),
                }
            }
        }
        all
    }
}
