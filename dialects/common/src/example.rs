//! Goals that a file has in its comments, with what they should give.

/// Such a goal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    /// The line on which it starts, from 1.
    pub line: usize,
    /// Its text, as `-e` would take that.
    pub goal: String,
    /// What is written after it.
    pub expected: String,
}

/// What the text after a goal asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expectation {
    /// A value, as the dialect prints one or nearly so.
    Value,
    /// What this goal gives.
    Goal(String),
    /// That the goal is refused, fails or has no end.
    Failure,
    /// Perhaps nothing: it reads as a remark.
    Remark,
}
