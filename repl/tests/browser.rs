//! Pictures as a browser and Graphviz read them. These tests need `chromium` and `dot`:
//! `cargo test --test browser -- --ignored`.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

use std::fs;
use std::path::Path;
use std::process::Command;

const HOSTILE: &str = r#"</script><b id='x'>\"&lt;"#;

fn draw(folder: &Path, name: &str) -> String {
    let program = format!(r#"Pair[a b] => *Both[b a]; INITIAL => #Pair[^*IAdd[1 2] "{HOSTILE}"];"#);
    fs::write(folder.join("pair.dactl"), program).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_contractum"));
    assert!(
        command
            .current_dir(folder)
            .args(["draw", "pair.dactl", "-o", name])
            .status()
            .unwrap()
            .success()
    );
    fs::read_to_string(folder.join(name)).unwrap()
}

/// The value of a script that runs once `document` has loaded.
fn in_browser(folder: &Path, document: &str, script: &str) -> String {
    let probe = folder.join("probe.html");
    let report =
        "document.documentElement.textContent = 'ANSWER' + encodeURIComponent(answer) + 'ANSWER'";
    fs::write(
        &probe,
        format!("{document}<script>const answer = (() => {{ {script} }})(); {report}</script>"),
    )
    .unwrap();
    let mut command = Command::new("chromium");
    command.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
        "--dump-dom",
    ]);
    command.args(["--disable-background-networking", "--disable-component-update"]);
    // Chromium does not start as root otherwise.
    if Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n") {
        command.arg("--no-sandbox");
    }
    let done = command
        .arg(format!("--user-data-dir={}", folder.join("profile").display()))
        .arg(probe)
        .output()
        .unwrap();
    let page = String::from_utf8(done.stdout).unwrap();
    let mut parts = page.split("ANSWER").nth(1).expect("the script has run").split('%');
    let first = parts.next().unwrap().as_bytes().to_vec();
    let rest = parts.flat_map(|part| {
        [u8::from_str_radix(&part[..2], 16).unwrap()].into_iter().chain(part[2..].bytes())
    });
    String::from_utf8(first.into_iter().chain(rest).collect()).unwrap()
}

#[test]
#[ignore = "needs chromium"]
fn the_page_steps_forwards_and_back_and_keeps_text_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let script = "
        const picture = () => [...document.querySelectorAll('section:not([hidden]) svg text')].map((text) => text.textContent).join(' ');
        const after = (id) => (document.getElementById(id).click(), picture());
        const bars = document.querySelectorAll('figure g').length;
        return [picture(), after('forward'), after('forward'), after('back'), document.querySelectorAll('b').length, bars].join('\\n');";
    let answer = in_browser(folder.path(), &draw(folder.path(), "run.html"), script);
    let first = format!("^ #Pair *IAdd \"{HOSTILE}\" 1 2 root");
    let second = format!("*Pair 3 \"{HOSTILE}\" root");
    assert_eq!(answer.lines().collect::<Vec<_>>(), ["*INITIAL", &first, &second, &first, "0", "5"]);
}

#[test]
#[ignore = "needs chromium and dot"]
fn a_string_stays_text_in_svg_and_in_dot() {
    let folder = tempfile::tempdir().unwrap();
    draw(folder.path(), "graph.dot");
    let laid_out = Command::new("dot")
        .arg("-Tsvg")
        .arg(folder.path().join("graph.dot"))
        .output()
        .unwrap()
        .stdout;
    for svg in [draw(folder.path(), "graph.svg"), String::from_utf8(laid_out).unwrap()] {
        let bytes: Vec<_> = svg.bytes().collect();
        let script = format!(
            "const svg = new DOMParser().parseFromString(new TextDecoder().decode(new Uint8Array({bytes:?})), 'image/svg+xml');
             return svg.querySelectorAll('parsererror, script, b').length + [...svg.querySelectorAll('text')].map((text) => '\\n' + text.textContent).join('');"
        );
        let answer = in_browser(folder.path(), "<!DOCTYPE html>", &script);
        assert!(
            answer.starts_with("0\n")
                && answer.lines().any(|line| line == format!("\"{HOSTILE}\"")),
            "{answer}"
        );
    }
}
