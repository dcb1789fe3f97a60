#!/usr/bin/env python3
"""Counts the work of three programs, in PARLOG and as functions, beside the paper of 1988.

usage: table.py [BINARY]    (the default is target/release/contractum)
"""
import json
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent

# Rewrites, nodes, cycles and parallelism, from Glauert, Hammond, Kennaway and Papadopoulos, "Using
# Dactl to implement declarative languages". In brackets, logic variables are bound by redirection.
PAPER: dict[tuple[str, str], list[str]] = {
    ("search", "logic"): ["291 (278)", "646 (621)", "76 (56)", "5.66 (7.27)"],
    ("search", "functional"): ["276", "432", "57", "7"],
    ("ackermann", "logic"): ["118227 (77121)", "190256 (144056)", "67180 (56868)", "2.75 (2.53)"],
    ("ackermann", "functional"): ["56509", "118230", "61845", "1.41"],
    ("quicksort", "logic"): ["6348 (3692)", "10001 (5796)", "562 (498)", "18.19 (12.15)"],
    ("quicksort", "functional"): ["2583", "3889", "3725", "1.04"],
}


def counts(program: str, style: str) -> list[str]:
    binary = sys.argv[1] if sys.argv[1:] else str(HERE / "../../target/release/contractum")
    source = [f"{HERE / program}.par"] if style == "logic" else [f"{HERE / program}.lean", "--marking", "eager"]
    command = [binary, "run", *source, "--schedule", "cycles", "--stats=json"]
    found = json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stderr)
    return [str(found["rewrites"]), str(found["nodes"]), str(found["cycles"]), f"{found['parallelism']:.2f}"]


def main() -> None:
    print("| Program | Style | Rewrites | Paper | Nodes | Paper | Cycles | Paper | Parallelism | Paper |")
    print("|---" * 10 + "|")
    for (program, style), theirs in PAPER.items():
        cells = [cell for pair in zip(counts(program, style), theirs) for cell in pair]
        print("| " + " | ".join([program, style, *cells]) + " |")


if __name__ == "__main__":
    main()
