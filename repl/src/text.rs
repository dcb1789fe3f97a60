//! Small pieces of messages and tables.

use clap::ValueEnum;

/// At most `most` of the characters, and then `…` if there are more.
pub(crate) fn shortened(mut characters: impl Iterator<Item = char>, most: usize) -> String {
    let start: String = characters.by_ref().take(most).collect();
    if characters.next().is_some() { start + "…" } else { start }
}

/// Each text, with a newline after it.
pub(crate) fn one_per_line(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    texts.into_iter().map(|text| format!("{}\n", text.as_ref())).collect()
}

/// What the command line calls a value.
pub(crate) fn spelling(value: &impl ValueEnum) -> String {
    value.to_possible_value().map_or(String::new(), |value| value.get_name().to_owned())
}
