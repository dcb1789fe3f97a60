"""Running commands in turn, and what each has cost."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ROUNDS = 3

Command = Sequence[str | Path]


class Run(NamedTuple):
    cpu: float
    wall: float
    megabytes: int
    printed: str


def run(command: Command) -> Run:
    start = time.perf_counter()
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return Run(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss // 1024, printed)


def race(*commands: Command, rounds: int = ROUNDS) -> list[Run]:
    """The medians of each. They take turns, so that a slow minute falls on them all."""

    def median(runs: Sequence[Run]) -> Run:
        cpu, wall = (sorted(times)[rounds // 2] for times in zip(*(own[:2] for own in runs), strict=True))
        return runs[0]._replace(cpu=cpu, wall=wall)

    turns = [[run(command) for command in commands] for _ in range(rounds)]
    return [median(runs) for runs in zip(*turns, strict=True)]


def require_same(name: str, answers: Sequence[str]) -> None:
    if len({"".join(answer.split()) for answer in answers}) > 1:
        sys.exit(f"{name}: the answers differ: {answers}")
