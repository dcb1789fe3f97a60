//! Where in the user's functions the code comes from, for backtraces and profiles.

use contractum_kernel::{Origin, Span};
use hashbrown::HashMap;

/// A place in a function, with those of the calls that it has been inlined at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Site(pub(crate) u32);

impl Site {
    /// That of library code, and of what a pass has added.
    pub(crate) const NONE: Site = Site(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entry {
    At(Origin),
    Within(Site, Site),
}

#[derive(Default)]
pub(crate) struct Sites {
    /// As in [`Options::functions`](crate::Options::functions).
    functions: Vec<Span>,
    /// Whether all of a function is one site, as a profile needs.
    pub(crate) profiles: bool,
    entries: Vec<Entry>,
    known: HashMap<Entry, Site>,
}

impl Sites {
    pub(crate) fn new(functions: Vec<Span>, profiles: bool) -> Sites {
        Sites { functions, profiles, ..Sites::default() }
    }

    pub(crate) fn at(&mut self, origin: Origin) -> Site {
        let later = self.functions.partition_point(|span| span.end <= origin.0);
        match self.functions.get(later).filter(|span| span.contains(origin)) {
            Some(span) => self.add(Entry::At(if self.profiles { span.origin() } else { origin })),
            None => Site::NONE,
        }
    }

    /// The site of code that has been inlined at a call.
    pub(crate) fn within(&mut self, inner: Site, call: Site) -> Site {
        match (inner, call) {
            (Site::NONE, only) | (only, Site::NONE) => only,
            _ if inner == call => call,
            _ => self.add(Entry::Within(inner, call)),
        }
    }

    /// Adds its places, the innermost first.
    pub(crate) fn unfold(&self, site: Site, places: &mut Vec<Origin>) {
        let mut pending = vec![site];
        while let Some(Site(number)) = pending.pop() {
            match number.checked_sub(1).map(|index| self.entries[index as usize]) {
                Some(Entry::At(origin)) => places.push(origin),
                Some(Entry::Within(inner, call)) => pending.extend([call, inner]),
                None => {}
            }
        }
    }

    fn add(&mut self, entry: Entry) -> Site {
        *self.known.entry(entry).or_insert_with(|| {
            self.entries.push(entry);
            Site(self.entries.len() as u32)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inlined_code_keeps_its_place_and_gains_that_of_the_call() {
        let mut sites =
            Sites::new(vec![Span { start: 10, end: 20 }, Span { start: 30, end: 40 }], false);
        let [inner, library, middle, outer] = [11, 20, 30, 39].map(|at| sites.at(Origin(at)));
        let whole =
            [library, middle, outer].into_iter().fold(inner, |own, call| sites.within(own, call));
        let mut places = Vec::new();
        sites.unfold(whole, &mut places);
        assert_eq!(places, [11, 30, 39].map(Origin));
    }
}
