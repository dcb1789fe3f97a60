#!/usr/bin/env python3
"""Times the translation of guest programs of 200 and of 2,000 lines.

usage: parsing.py [BINARY]    (the default is target/release/contractum)
"""
import statistics
import tempfile
from pathlib import Path

from race import RUNS, binary, timed

# For each language: what comes first, the line with the number n, and what comes last.
GUESTS = {
    "iswim": ("", "let f{n} x = if x < {n} then [x, 1] else f0 (x - 1) in\n", "0\n"),
    "pl": ("", "p{n}([X | Xs], Y) :- Z is X + {n}, p0(Xs, f(Y, Z)).\n", ""),
    "pas": ("program P; var i: integer; begin\n", "if i < {n} then i := i * 2 + {n};\n", "end.\n"),
}


def seconds(language: str, lines: int) -> float:
    first, line, last = GUESTS[language]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"program.{language}")
        file.write_text(first + "".join(line.format(n=n) for n in range(lines)) + last)
        return timed([binary(), "check", str(file)])[0]


def main() -> None:
    for language in GUESTS:
        # The sizes take turns, so that a slow minute falls on them all.
        rounds = [[seconds(language, lines) for lines in (0, 200, 2000)] for _ in range(RUNS)]
        empty, short, long = map(statistics.median, zip(*rounds))
        print(
            f"{language}: no lines {empty:.2f} s, 200 lines {short:.2f} s, 2,000 lines {long:.2f} s,"
            f" ratio {long / short:.1f}, or {(long - empty) / (short - empty):.1f} without start-up"
        )


if __name__ == "__main__":
    main()
