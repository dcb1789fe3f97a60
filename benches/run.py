"""Makes the tables of docs/performance.md, and puts them there.

usage: python3 benches/run.py [TABLE...]

It times target/release/contractum, or $CONTRACTUM, and needs ghc, maude and swipl.
"""

import json
import os
import random
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from itertools import accumulate
from pathlib import Path
from statistics import geometric_mean

import generics
import twins
from measure import Command, Run, race, require_same, run
from shapes import SHAPES

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "docs" / "performance.md"
WORK = HERE.parent / "target" / "benches"
BINARY = os.environ.get("CONTRACTUM", str(HERE.parent / "target" / "release" / "contractum"))
GHC = ["ghc", "-v0", "-O2", "-with-rtsopts=-K0 -A32m"]
MAUDE = ["prlimit", "--stack=unlimited", "maude", "-no-banner", "-no-advise", "-no-wrap"]
HOT_ROUNDS = 2_000_000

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

# Its first row is the heading. A float is a ratio.
Table = Iterator[list[str | float]]


def ours(source: Path, *options: str) -> Command:
    return [BINARY, "run", source, *options]


def written(name: str, text: str) -> Path:
    path = WORK / name
    if not path.exists() or path.read_text() != text:
        path.write_text(text)
    return path


def ghc(source: Path) -> Command:
    program = WORK / f"{source.parent.name}-{source.stem}"
    subprocess.run([*GHC, "-outputdir", f"{program}.build", source, "-o", program], check=True)
    return [program]


def programs(folder: str, extension: str) -> list[Path]:
    return sorted((HERE / folder).glob(f"*.{extension}"))


def cost(own: Run) -> list[str]:
    return [f"{own.cpu:.2f}", str(own.megabytes)]


def rec() -> Table:
    yield ["Program", "Our seconds", "Our MB", "GHC's MB", "Ours / GHC", "Ours / Maude", "Stepper / Maude"]
    for source in programs("rec", "rec"):
        specification = twins.read(source.read_text())
        native, stepper, haskell, maude = race(
            ours(source),
            ours(source, "--engine", "stepper"),
            ghc(written(f"{source.stem}.hs", twins.haskell(specification))),
            [*MAUDE, written(f"{source.stem}.maude", twins.maude(specification))],
        )
        reduced = re.findall(r"result \w+: (.*)", maude.printed)[0]
        require_same(source.name, [native.printed, stepper.printed, haskell.printed, reduced])
        ratios = [native.cpu / haskell.cpu, native.cpu / maude.cpu, stepper.cpu / maude.cpu]
        yield [source.stem, *cost(native), str(haskell.megabytes), *ratios]


def clean() -> Table:
    yield ["Program", "Our seconds", "Our MB", "GHC's MB", "Ours / GHC"]
    for source in programs("clean", "icl"):
        own, peer = race(ours(source), ghc(source.with_suffix(".hs")))
        require_same(source.name, [own.printed, peer.printed])
        yield [source.stem, *cost(own), str(peer.megabytes), own.cpu / peer.cpu]


def platform() -> Table:
    yield ["Program", "Our seconds", "Our MB", "GHC's MB", "Ours / GHC"]
    choices = random.Random(1)
    words = ["".join(choices.choices("etaoinshrdlucm", k=choices.randint(2, 10))) for _ in range(50000)]
    weights = list(accumulate(1 / rank for rank in range(1, len(words) + 1)))
    text = WORK / "words.txt"
    # Line by line, since a child's peak memory starts at that of this process.
    with text.open("w") as file:
        while file.tell() < 20_000_000:
            print(*choices.choices(words, cum_weights=weights, k=12), file=file)
    for twin in programs("platform", "hs"):
        own, peer = race([*ours(twin.with_suffix(".icl")), "--", text], [*ghc(twin), text])
        require_same(twin.name, [own.printed, peer.printed])
        yield [twin.stem, *cost(own), str(peer.megabytes), own.cpu / peer.cpu]


def libraries() -> Table:
    yield ["Task", "Seconds", "Against", "Ratio"]
    imports = ["StdEnv", "StdEnv, Data.Map, Text, Control.Monad, Text.GenJSON"]
    starts = [written(f"start{i}.icl", f"module start\nimport {own}\nStart = 1\n") for i, own in enumerate(imports)]
    plain, laden = race(*map(ours, starts), rounds=21)
    yield ["Start-up with four modules, against none", f"{laden.cpu:.4f}", f"{plain.cpu:.4f}", f"{laden.cpu / plain.cpu:.1f}"]
    item = r'{"number": 12345, "name": "an \"item\"", "sizes": [1.5, 20, 3e2]}'
    texts = [written(f"{size}.json", f"[{','.join([item] * (size * 10**6 // len(item)))}]") for size in (2, 20)]
    small, large = race(*([*ours(HERE / "platform" / "json.icl"), "--", text] for text in texts))
    yield ["20 MB of JSON, against 2 MB", f"{large.cpu:.2f}", f"{small.cpu:.2f}", f"{large.cpu / small.cpu:.1f}"]


def derived() -> Table:
    yield ["On a million nodes", "Our seconds", "Derived / handwritten"]
    for name, (goal, *functions) in generics.OPERATIONS.items():
        texts = [f"{generics.TREE}{function}\n{goal}\n" for function in functions]
        own, peer = race(*(ours(written(f"{name}{i}.icl", text)) for i, text in enumerate(texts)), rounds=7)
        require_same(name, [own.printed, peer.printed])
        yield [name, f"{own.cpu:.2f}", own.cpu / peer.cpu]


def deriving() -> Table:
    yield ["Seconds for 5 types", "For 50", "Ratio"]
    few, many = race(*(ours(written(f"types{count}.icl", generics.many_types(count))) for count in (5, 50)), rounds=7)
    require_same("deriving", [few.printed, many.printed])
    yield [f"{few.cpu:.3f}", f"{many.cpu:.3f}", many.cpu / few.cpu]


def teaching() -> Table:
    yield ["Task", "Seconds", "Against", "Ratio"]
    body = "f{0} :: [Int] -> [Int]\nf{0} xs = [x * {0} \\\\ x <- sort xs | isOdd x]\n"
    goals = written("goals.icl", "".join(f"Start = f{i} [3, 2, 1] // [{i}, {3 * i}]\n" for i in range(10)))
    right = "module work\nimport StdEnv\n" + "".join(map(body.format, range(10)))
    for title, share in [("", 0), (", a quarter with a type error", 4)]:
        folder = WORK / f"class{share}"
        folder.mkdir(exist_ok=True)
        for i in range(200):
            is_wrong = share and i % share == 0
            (folder / f"{i}.icl").write_text(right.replace("x * 7", "x * True") if is_wrong else right)
        # Both may end with a status other than 0.
        test: Command = ["sh", "-c", '"$0" test --goals "$1" "$2" || :', BINARY, goals, folder]
        check: Command = ["sh", "-c", 'for f in "$1"/*; do "$0" check "$f" 2>&1 || :; done', BINARY, folder]
        own, peer = race(test, check)
        wrong = 200 // share if share else 0
        require_same("marks", [own.printed.splitlines()[-1], f"2000 goals: {2000 - wrong} pass, 0 fail, {wrong} error, 0 limit"])
        task = f"Marking 200 files by ten goals{title}, against `check` on each"
        yield [task, f"{own.wall:.2f}", f"{peer.wall:.2f}", f"{own.wall / peer.wall:.2f}"]
    pairs = [race(ours(source, f"--profile={WORK / 'stacks'}"), ours(source)) for source in programs("clean", "icl")]
    profiled, plain = (sum(own.wall for own in side) for side in zip(*pairs, strict=True))
    yield ["The Clean programs with `--profile`, against without", f"{profiled:.2f}", f"{plain:.2f}", f"{profiled / plain:.2f}"]


def marked(sources: list[Path], title: str, twin: Callable[[Path], Command]) -> Table:
    yield ["Program", "Our seconds", "Our MB", f"Ours / {title}", "Speed-up on two threads", "Speed-up by default"]
    for source in sources:
        one, two, usual, peer = race(
            ours(source, "--threads", "1"), ours(source, "--threads", "2"), ours(source), twin(source), rounds=5
        )
        require_same(source.name, [own.printed for own in (one, two, usual, peer)])
        yield [source.stem, *cost(one), one.cpu / peer.cpu, one.wall / two.wall, one.wall / usual.wall]


def dactl() -> Table:
    return marked(programs("dactl", "dactl"), "GHC", lambda source: ghc(source.with_suffix(".hs")))


def parlog() -> Table:
    return marked(programs("parlog", "par"), "SWI-Prolog", lambda source: ["swipl", "-q", "-O", source.with_suffix(".pl")])


def gens() -> Table:
    yield ["Program", "Our seconds", "Our MB", "Ours / Maude"]
    for source in programs("gens", "gens"):
        own, peer = race(ours(source), [*MAUDE, source.with_suffix(".maude")])
        require_same(source.name, [own.printed, re.findall(r"Outcome: result\((\d+),", peer.printed)[0]])
        yield [source.stem, *cost(own), own.cpu / peer.cpu]


def guests() -> Table:
    yield ["Program", "Our seconds", "Our MB", "Peer", "Ours / peer's"]
    for source in [*programs("gens", "iswim"), *programs("gens", "pas"), *programs("gens", "pl")]:
        is_prolog = source.suffix == ".pl"
        swipl: Command = ["swipl", "-q", "-O", "-t", "halt", source]
        twin: Command = swipl if is_prolog else [sys.executable, source.with_suffix(".py")]
        own, peer = race(ours(source), twin)
        require_same(source.name, [own.printed, peer.printed])
        yield [source.name, *cost(own), "SWI-Prolog" if is_prolog else "CPython", own.cpu / peer.cpu]


def start() -> Table:
    yield ["Run", "Our ms", "Peer", "Its ms"]
    line = written("line.hs", "main = print (sum [1 .. 10])\n")
    pairs: list[tuple[str, str, str, Command]] = [
        ("lean", "IAdd[1 2]", "Maude starts and quits", [*MAUDE, written("quit.maude", "quit\n")]),
        ("clean", "sum [1..10]", "GHC compiles and links it", [*GHC, "-fforce-recomp", line, "-o", WORK / "line"]),
    ]
    for dialect, goal, title, command in pairs:
        own, peer = race([BINARY, "run", "--dialect", dialect, "-e", goal], command, rounds=15)
        yield [f"`{goal}` in {dialect.title()}", f"{1000 * own.wall:.0f}", title, f"{1000 * peer.wall:.0f}"]


def growth() -> Table:
    yield ["Shape", "N", "Brief, seconds at N", "At 10 N", "Hot, seconds at N", "At 10 N", "MB at 10 N"]
    for shape, size in SHAPES.items():
        runs = []
        for program in (shape(count, rounds) for rounds in (0, HOT_ROUNDS) for count in (size, 10 * size)):
            runs.append(run(ours(written(f"main.{program.extension}", program.text))))
            require_same(shape.__name__, [runs[-1].printed, program.result])
        yield [shape.__name__, str(size), *(f"{own.cpu:.2f}" for own in runs), str(max(own.megabytes for own in runs))]


def paradigms() -> Table:
    yield ["Program", "Style", "Rewrites", "Paper", "Nodes", "Paper", "Cycles", "Paper", "Parallelism", "Paper"]
    for (name, style), theirs in PAPER.items():
        source = HERE / "paradigms" / name
        command = ours(source.with_suffix(".par")) if style == "logic" else ours(
            source.with_suffix(".lean"), "--marking", "eager"
        )
        done = subprocess.run([*command, "--schedule", "cycles", "--stats=json"], check=True, capture_output=True)
        found = json.loads(done.stderr)
        own = [*(str(found[key]) for key in ("rewrites", "nodes", "cycles")), f"{found['parallelism']:.2f}"]
        yield [name, style, *(cell for pair in zip(own, theirs, strict=True) for cell in pair)]


TABLES = {
    table.__name__: table
    for table in (rec, clean, platform, libraries, derived, deriving, teaching, dactl, parlog, gens, guests, start, growth, paradigms)
}


def markdown(table: Table) -> str:
    heading, *rows = table
    ratios = [[cell for cell in column if isinstance(cell, float)] for column in zip(*rows, strict=True)]
    if len(rows) > 1 and any(ratios):
        rows.append(["Geometric mean", *(f"**{geometric_mean(own):.2f}**" if own else "" for own in ratios[1:])])
    lines = [" | ".join(cell if isinstance(cell, str) else f"{cell:.2f}" for cell in row) for row in [heading, *rows]]
    return f"| {lines[0]} |\n{'|---' * len(heading)}|\n" + "".join(f"| {line} |\n" for line in lines[1:])


def main(names: list[str]) -> None:
    if not set(names) <= set(TABLES):
        sys.exit(f"the tables are: {', '.join(TABLES)}")
    WORK.mkdir(parents=True, exist_ok=True)
    for name in names or TABLES:
        table = markdown(TABLES[name]())
        print(table, flush=True)
        before, mark, after = PAGE.read_text().partition(f"<!-- {name} -->\n")
        PAGE.write_text(before + mark + table + re.sub(r"\A(\|.*\n)*", "", after))


if __name__ == "__main__":
    main(sys.argv[1:])
