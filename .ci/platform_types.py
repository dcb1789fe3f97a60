"""Compares what the built-in modules export with a table of Platform's names and types.

usage: python3 .ci/platform_types.py BINARY TABLE
"""

import re
import subprocess
import sys
from pathlib import Path

SOURCES = Path(__file__).parent.parent / "dialects/clean"
# The first holds Gast's types under another name. Testing against state machines is not built in.
IMPORTS = {"Testing.TestEvents": "Testing._Assertions", "Gast.ConfSM": ""}


def squeezed(text: str) -> str:
    return re.sub(r"\s", "", text)


def lines_of(module: str) -> list[str]:
    """Its definitions, each on a line. StdMaybe and MersenneTwister have theirs from other modules."""
    names = {"StdMaybe": ["stdenv/StdMaybe", "stdenv/_SystemStrictMaybes"], "MersenneTwister": ["platform/Math.Random"]}
    text = "\n".join((SOURCES / f"{name}.icl").read_text() for name in names.get(module, [f"platform/{module}"]))
    return re.sub(r"\n\t(?=[{,}=|])", " ", text).splitlines()


def is_there(lines: list[str], kind: str, name: str, fixity: str, kind_text: str) -> bool:
    heads = {squeezed(re.sub(r" where\b.*", "", line)) for line in lines}
    if kind == "import":
        module = IMPORTS.get(name, name)
        public = "\n".join(lines).split("// Not exported:")[0].splitlines()
        wanted = f"from {module} import {kind_text}" if kind_text else f"import {module}"
        return not module or squeezed(wanted) in map(squeezed, public)
    if kind == "derive":
        cases = [line.split("{|")[1].split("|}")[0].split(" of ")[0] for line in lines if line.startswith(name + "{|")]
        cases += [own for line in lines if line.startswith(f"derive {name} ") for own in line.split(" ", 2)[2].split(", ")]
        return set(kind_text.split(", ")) <= set(cases)
    if kind == "type" and "=" not in kind_text:
        return any(head.startswith(squeezed(f":: {kind_text} =")) for head in heads)
    starts = {"type": "::", "class": "class", "generic": "generic", "instance": f"instance {name}"}
    wanted = f"{starts[kind]} {kind_text}" if kind in starts else f"({name}) {fixity} :: {kind_text}" if fixity else f"{name} :: {kind_text}"
    # In a class, the class itself is not in the context.
    return squeezed(wanted) in heads or kind == "macro member" and squeezed(re.sub(r" \| \w+ \w$", "", wanted)) in heads


def is_instance(binary: str, name: str, written: str) -> bool:
    """Whether a function of StdMaybe, which also takes `?` and `?#`, can be used at a type."""
    parameters = "f x" if name == "mapMaybe" else "x"
    text = f"module m\nimport StdMaybe\nown :: {written}\nown {parameters} = {name} {parameters}\n"
    return subprocess.run([binary, "check", "-", "--dialect", "clean"], input=text.encode(), check=False).returncode == 0


def main(binary: str, table: str) -> int:
    rows = [(line.split("\t") + [""] * 4)[:5] for line in Path(table).read_text().splitlines()[1:]]
    sources = {module: lines_of(module) for module, *_ in rows}
    differences = [
        row
        for row in rows
        if not is_there(sources[row[0]], *row[1:])
        and not (row[0] == "StdMaybe" and (row[1] == "import" or row[1] == "function" and is_instance(binary, row[2], row[4])))
    ]
    for row in differences:
        print(*row)
    print(f"{len(rows)} rows of {len(sources)} modules, {len(differences)} differences")
    return 1 if differences else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
