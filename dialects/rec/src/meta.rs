//! Running the awk program of a `META` block.

use std::io::{self, Read, Write};
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use contractum_dialect::bytes_of;
use contractum_kernel::Limits;

use crate::error::Error;

/// More than any source file may hold, so that reading it back names the limit.
const MAX_OUTPUT_BYTES: u64 = 65 << 20;

/// What the block prints.
#[allow(clippy::disallowed_types, reason = "only where the host has allowed it by name")]
pub(crate) fn run(block: &str, limits: &Limits) -> Result<Vec<u8>, Error> {
    let failed = |error: io::Error| Error::MetaFailed(format!("cannot run `awk`: {error}"));
    let mut child = std::process::Command::new("awk")
        .args(["-f", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .map_err(failed)?;
    // An argument could not hold a long program. If awk stops reading, its status says why.
    _ = child.stdin.take().expect("it was piped").write_all(&bytes_of(&awk_program(block)));
    let stdout = child.stdout.take().expect("it was piped");
    let reader = thread::spawn(move || {
        let mut printed = Vec::new();
        stdout.take(MAX_OUTPUT_BYTES).read_to_end(&mut printed).map(|_| printed)
    });
    let status = loop {
        if let Some(status) = child.try_wait().map_err(failed)? {
            break status;
        }
        if let Err(stop) = limits.poll() {
            child.kill().and_then(|()| child.wait()).map_err(failed)?;
            return Err(Error::MetaFailed(stop.to_string()));
        }
        thread::sleep(Duration::from_millis(2));
    };
    let printed = reader.join().expect("reading does not panic").map_err(failed)?;
    if status.success() || printed.len() as u64 == MAX_OUTPUT_BYTES {
        Ok(printed)
    } else {
        Err(Error::MetaFailed(format!("awk ended with {status}")))
    }
}

/// A block mixes function definitions with bare statements. Awk wants the latter inside `BEGIN`.
fn awk_program(block: &str) -> String {
    let (mut functions, mut statements) = (String::new(), String::new());
    // While in a definition: how many braces are open, and whether its body has begun.
    let mut definition: Option<(isize, bool)> = None;
    for line in block.split_inclusive('\n') {
        if definition.is_none() && line.split_whitespace().next() == Some("function") {
            definition = Some((0, false));
        }
        let Some((depth, begun)) = &mut definition else {
            statements.push_str(line);
            continue;
        };
        functions.push_str(line);
        for brace in braces(line) {
            *depth += if brace == '{' { 1 } else { -1 };
            *begun = true;
        }
        definition.take_if(|&mut (depth, begun)| begun && depth <= 0);
    }
    format!("{functions}\nBEGIN {{\n{statements}\n}}")
}

/// The braces of a line that are outside strings, regular expressions and comments.
fn braces(line: &str) -> Vec<char> {
    let mut found = Vec::new();
    // What closes the string, the regular expression and the bracket in that, as far as they are open.
    let mut closers = Vec::new();
    let mut characters = line.char_indices();
    while let Some((at, character)) = characters.next() {
        match (closers.last(), character) {
            (_, '\\') => _ = characters.next(),
            (Some(&closer), _) if closer == character => _ = closers.pop(),
            (Some('/'), '[') => closers.push(']'),
            (None, '"') => closers.push('"'),
            (None, '/') if !ends_in_operand(&line[..at]) => closers.push('/'),
            (None, '#') => break,
            (None, '{' | '}') => found.push(character),
            _ => {}
        }
    }
    found
}

/// After an operand, `/` divides.
fn ends_in_operand(text: &str) -> bool {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let text = text.trim_end();
    match &text[text.trim_end_matches(is_word).len()..] {
        "" => text.ends_with([')', ']', '"', '.']) || text.ends_with("++") || text.ends_with("--"),
        word => !matches!(word, "print" | "printf" | "return" | "else" | "do"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_regular_expression_hides_what_is_in_it() {
        assert_eq!(braces(r#"{ gsub(/[#/"]{2}/, "", x); y = x / 2 } # {"#), ['{', '}']);
        assert_eq!(braces(r"{ return /\/}/ ? a[1] / 2 : 3 }"), ['{', '}']);
    }

    #[test]
    fn functions_move_ahead_of_the_statements() {
        let block =
            "n = 2\n  function f(x)\n{\n print \"}\" x # }\n}\nfunction g() { f(1) }\ng()\n";
        let functions = "  function f(x)\n{\n print \"}\" x # }\n}\nfunction g() { f(1) }\n";
        assert_eq!(awk_program(block), format!("{functions}\nBEGIN {{\nn = 2\ng()\n\n}}"));
    }
}
