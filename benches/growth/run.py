"""Prints how the CPU time and the memory of a run grow when its program is ten times as large.

usage: python3 benches/growth/run.py [BINARY [SHAPE...]]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from shapes import SHAPES, Program

ROUNDS = {"brief": 0, "hot": 2_000_000}


def cost(binary: str, program: Program) -> tuple[float, int]:
    """CPU seconds and megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, f"main.{program.extension}"), Path(folder, "output")
        source.write_text(program.text)
        with output.open("w") as sink:
            process = subprocess.Popen([binary, "run", source, "--timeout", "30"], stdout=sink)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode or output.read_text().strip() != program.result:
            sys.exit(f"it printed {output.read_text()[:80]!r}, and not {program.result!r}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


def main(binary: str = "target/release/contractum", *names: str) -> None:
    print("| Shape | Run | N | Seconds at N | At 10 N | MB at N | At 10 N |\n" + "|---" * 7 + "|")
    for shape, size in SHAPES.items():
        for run, rounds in ROUNDS.items() if not names or shape.__name__ in names else ():
            small, large = (cost(binary, shape(n, rounds)) for n in (size, 10 * size))
            figures = f"{small[0]:.2f} | {large[0]:.2f} | {small[1]} | {large[1]}"
            print(f"| {shape.__name__} | {run} | {size} | {figures} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
