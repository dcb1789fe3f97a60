#!/usr/bin/env python3
"""Times naive Fibonacci in GENS beside the same calculus in Maude.

usage: race.py [BINARY]    (the default is target/release/contractum; needs maude)
"""
import re
import resource
import statistics
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
RUNS = 5


def timed(command: list[str]) -> tuple[float, str]:
    """The CPU seconds of a command, and what it prints."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, printed


def binary() -> str:
    return sys.argv[1] if sys.argv[1:] else str(HERE / "../../target/release/contractum")


def main() -> None:
    ours: list[float] = []
    maudes: list[float] = []
    for _ in range(RUNS):
        seconds, answer = timed([binary(), "run", str(HERE / "fibonacci.gens")])
        peer_seconds, printed = timed(["maude", "-no-banner", str(HERE / "fibonacci.maude")])
        if re.findall(r"Outcome: result\((\d+),", printed) != [answer.strip()]:
            sys.exit(f"the answers differ:\n{answer}\n{printed}")
        ours.append(seconds)
        maudes.append(peer_seconds)
    own, peer = statistics.median(ours), statistics.median(maudes)
    print(f"ours {own:.2f} s, Maude {peer:.2f} s, ratio {own / peer:.2f}")


if __name__ == "__main__":
    main()
