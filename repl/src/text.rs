//! Small pieces of messages and tables, and the values of options as they are written.

use std::num::NonZero;
use std::time::Duration;

/// A value that an option or a setting takes by name.
pub trait Named: Copy + 'static {
    /// Every one.
    fn all() -> Vec<Self>;

    /// What it is called.
    fn name(self) -> &'static str;

    /// A line of help.
    fn summary(self) -> &'static str;

    /// The one of this name, in any letter case.
    fn from_name(name: &str) -> Option<Self> {
        Self::all().into_iter().find(|own| own.name().eq_ignore_ascii_case(name))
    }
}

/// Defines an enum that is [`Named`], with each variant's documentation for its summary.
macro_rules! named {
    ($(#[$meta:meta])* pub enum $type:ident {
        $(#[doc = $summary:literal] $(#[$default:ident])? $variant:ident = $name:literal,)*
    }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$meta])*
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = $summary] $(#[$default])? $variant,)*
        }

        impl $crate::text::Named for $type {
            fn all() -> Vec<$type> {
                vec![$($type::$variant),*]
            }

            fn name(self) -> &'static str {
                match self { $($type::$variant => $name,)* }
            }

            fn summary(self) -> &'static str {
                match self { $($type::$variant => $summary.trim(),)* }
            }
        }
    };
}
pub(crate) use named;

/// At most `most` of the characters, and then `…` if there are more.
pub(crate) fn shortened(mut characters: impl Iterator<Item = char>, most: usize) -> String {
    let start: String = characters.by_ref().take(most).collect();
    if characters.next().is_some() { start + "…" } else { start }
}

/// Each text, with a newline after it.
pub fn one_per_line(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    texts.into_iter().map(|text| format!("{}\n", text.as_ref())).collect()
}

/// A size in the largest unit that it fills.
pub fn show_bytes(bytes: usize) -> String {
    let (shift, unit) = [(30, "GB"), (20, "MB"), (10, "kB")]
        .into_iter()
        .find(|(shift, _)| bytes >> shift > 0)
        .unwrap_or((0, "bytes"));
    let number = format!("{:.1}", bytes as f64 / (1_u64 << shift) as f64);
    format!("{} {unit}", number.trim_end_matches(".0"))
}

/// A number without a unit is seconds.
pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    }
    .ok_or("write a number of seconds, such as 10 or 0.5")
}

/// Units are powers of 1024.
pub fn parse_bytes(text: &str) -> Result<usize, &'static str> {
    const MOST: u64 = 1 << 46;
    let bytes = parse_size::Config::new().with_binary().parse_size(text).ok();
    bytes
        .filter(|&bytes| bytes > 0)
        .map(|bytes| bytes.min(MOST).try_into().unwrap_or(usize::MAX))
        .ok_or("write a size, such as 200M or 4G")
}

/// A number of workers.
pub fn parse_threads(text: &str) -> Result<NonZero<usize>, &'static str> {
    text.parse()
        .ok()
        .filter(|count: &NonZero<usize>| count.get() <= 1024)
        .ok_or("write a number from 1 to 1024")
}
