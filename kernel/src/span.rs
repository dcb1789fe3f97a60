//! Places in source text. All files of a program share one range of offsets.

/// A range of source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset past the last byte.
    pub end: u32,
}

/// The offset at which a node was written, small enough for every node to carry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin(pub u32);

impl Origin {
    /// The empty span at it.
    pub fn span(self) -> Span {
        Span { start: self.0, end: self.0 }
    }
}

impl Span {
    /// The span from the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// Where the span starts.
    pub fn origin(self) -> Origin {
        Origin(self.start)
    }

    /// Whether `origin` lies inside.
    pub fn contains(self, origin: Origin) -> bool {
        (self.start..self.end).contains(&origin.0)
    }
}
