//! The Dactl text that is being written, and which part of the source each part of it came from.

use contractum_kernel::{Origin, Span};

const WIDTH: usize = 100;
/// Marks stand between these in the text until it is finished. A Dactl string would escape them.
const MARK: [char; 2] = ['\u{1}', '\u{2}'];

/// Says that the text from here on stands for `span`.
pub(super) fn mark(span: Span) -> String {
    format!("{}{} {}{}", MARK[0], span.start, span.end, MARK[1])
}

/// `Symbol[a b]`, leaving out the arguments that are empty.
pub(super) fn node(symbol: &str, arguments: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut text = symbol.to_owned();
    for argument in arguments.into_iter().filter(|argument| !argument.as_ref().is_empty()) {
        text.push(if text.len() == symbol.len() { '[' } else { ' ' });
        text += argument.as_ref();
    }
    if text.len() > symbol.len() { text + "]" } else { text }
}

/// Joins `parts` from the right with a function of two arguments, `open` being its text up to the
/// first of them, and `between` what comes between the two.
pub(super) fn chain(open: &str, between: &str, mut parts: Vec<String>) -> String {
    let last = parts.pop().unwrap_or_default();
    let opened: String = parts.iter().map(|part| format!("{open}{part}{between}")).collect();
    opened + &last + &"]".repeat(parts.len())
}

/// A list that ends in `Nil`.
pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    chain("Cons[", " ", items.into_iter().chain(["Nil".to_owned()]).collect())
}

/// A rule for `span`, on one line if it fits.
pub(super) fn rule(span: Span, left: &str, right: &[String]) -> String {
    let width = |text: &str| text.split(MARK).step_by(2).map(str::len).sum::<usize>();
    let (start, one_line) = (mark(span), right.join(", "));
    if width(left) + width(&one_line) + " => ;".len() <= WIDTH {
        format!("{start}{left} => {start}{one_line}")
    } else if width(&one_line) + "  => ;".len() <= WIDTH {
        format!("{start}{left}\n  => {start}{one_line}")
    } else {
        format!("{start}{left}\n  => {start}{}", right.join(",\n     "))
    }
}

/// A finished text.
pub(crate) struct Compiled {
    pub(crate) text: String,
    /// By offset. An empty span at the start of all sources marks text that stands for itself.
    marks: Vec<(usize, Span)>,
}

impl Compiled {
    pub(super) fn new(marked: &str) -> Compiled {
        let mut compiled = Compiled { text: String::new(), marks: Vec::new() };
        for (position, part) in marked.split(MARK).enumerate() {
            match part.split_once(' ').map(|(start, end)| (start.parse(), end.parse())) {
                Some((Ok(start), Ok(end))) if position % 2 == 1 => {
                    compiled.marks.push((compiled.text.len(), Span { start, end }));
                }
                _ => compiled.text += part,
            }
        }
        compiled
    }

    /// The source of the text at `place`, given where the text itself starts.
    pub(crate) fn source(&self, start: Origin, place: Origin) -> Option<Span> {
        let offset =
            place.0.checked_sub(start.0).filter(|&offset| offset as usize <= self.text.len())?;
        let before = self.marks.partition_point(|mark| mark.0 <= offset as usize);
        Some(self.marks[..before].last()?.1).filter(|&span| span != Span::default())
    }
}
