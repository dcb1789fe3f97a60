//! A grammar of well-typed calls, from which goals can be made up.

/// In the text of a form, what stands for each of its parts in turn.
pub const HOLE: char = '\0';

/// The calls that can be made of a program. `Head` says how a form is written: as a label, or as a text
/// with [holes](HOLE).
#[derive(Clone, Debug)]
pub struct Callables<Head> {
    /// A form for each function.
    pub functions: Vec<Form<Head>>,
    /// For each type, the forms of its values.
    pub types: Vec<Vec<Form<Head>>>,
}

/// One way to make a term out of others.
#[derive(Clone, Debug)]
pub struct Form<Head> {
    /// How it is written.
    pub head: Head,
    /// The type of each part, as its position in [`Callables::types`].
    pub parts: Vec<usize>,
}
