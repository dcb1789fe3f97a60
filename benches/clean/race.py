#!/usr/bin/env python3
"""Times each program here beside its twin in Haskell, and prints the ratios.

usage: race.py [BINARY [NAME...]]    (the default is target/release/contractum; needs ghc)

A time is the CPU time of the whole process, and the median of several runs. Ours includes loading
and compiling. GHC's leaves its compiler out.
"""
import os
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
TARGET = HERE.parents[1] / "target"
GHC = ["ghc", "-v0", "-O2", "-with-rtsopts=-K0 -A32m"]
RUNS = 3


class Run(NamedTuple):
    seconds: float
    megabytes: int
    printed: bytes


def measure(command: list[str]) -> Run:
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024, printed)


def compiled(twin: Path) -> Path:
    folder = TARGET / "twins" / twin.stem
    program = folder / "main"
    if not program.exists() or program.stat().st_mtime < twin.stat().st_mtime:
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run([*GHC, "-outputdir", folder, twin, "-o", program], check=True)
    return program


def main() -> None:
    binary, *names = sys.argv[1:] or [str(TARGET / "release" / "contractum")]
    ratios: list[float] = []
    print(f"{'program':10} {'ours s':>7} {'MB':>4} {'GHC s':>7} {'MB':>4} {'ratio':>6}")
    for source in [HERE / f"{name}.icl" for name in names] or sorted(HERE.glob("*.icl")):
        commands = [[binary, "run", str(source)], [str(compiled(source.with_suffix(".hs")))]]
        rounds = [[measure(command) for command in commands] for _ in range(RUNS)]
        ours, peer = (sorted(side)[RUNS // 2] for side in zip(*rounds))
        if ours.printed != peer.printed:
            sys.exit(f"{source.stem}: we print {ours.printed!r}, and GHC {peer.printed!r}")
        ratios.append(ours.seconds / peer.seconds)
        sides = " ".join(f"{run.seconds:7.2f} {run.megabytes:4}" for run in (ours, peer))
        print(f"{source.stem:10} {sides} {ratios[-1]:6.2f}", flush=True)
    print(f"geometric mean {statistics.geometric_mean(ratios):.2f}, worst {max(ratios):.2f}")


if __name__ == "__main__":
    main()
