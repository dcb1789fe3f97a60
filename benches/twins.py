"""A REC specification without conditions, rule for rule in Haskell and in Maude."""

import re
from typing import NamedTuple


class Operation(NamedTuple):
    arguments: list[str]
    result: str
    is_constructor: bool


class Specification(NamedTuple):
    operations: dict[str, Operation]
    variables: list[str]
    rules: list[str]
    goal: str

    def sorts(self) -> list[str]:
        return sorted({operation.result for operation in self.operations.values()})


def read(text: str) -> Specification:
    parts = re.split(r"^(SORTS|CONS|OPNS|VARS|RULES|EVAL|END-SPEC)$", re.sub("#.*", "", text), flags=re.MULTILINE)
    lines = {name: [line.strip() for line in body.splitlines() if line.strip()]
             for name, body in zip(parts[1::2], parts[2::2], strict=True)}
    operations = {}
    for section in ("CONS", "OPNS"):
        for name, _, *arguments, _, result in map(str.split, lines[section]):
            operations[name] = Operation(arguments, result, section == "CONS")
    return Specification(operations, lines["VARS"], lines["RULES"], lines["EVAL"][0])


def haskell(specification: Specification) -> str:
    """The goal must come to a constant, which is printed by its name."""

    def name(match: re.Match[str]) -> str:
        operation = specification.operations.get(match[1])
        prefix = "v" if operation is None else "C" if operation.is_constructor else "f"
        return f"({prefix}{match[1]} " if match[2] else f"{prefix}{match[1]} "

    def term(text: str) -> str:
        return re.sub(r"(\w+)(\()?", name, text).replace(",", "")

    lines = [f"main = putStrLn (tail (show {term(specification.goal)}))"]
    for sort in specification.sorts():
        constructors = [" ".join([f"C{own}", *(f"T{each}" for each in operation.arguments)])
                        for own, operation in specification.operations.items()
                        if operation.is_constructor and operation.result == sort]
        lines.append(f"data T{sort} = {' | '.join(constructors)} deriving Show")
    for rule in specification.rules:
        left, right = (term(side.strip()) for side in rule.split("->"))
        lines.append(f"{left[1:-1] if left.startswith('(') else left} = {right}")
    return "\n".join(lines) + "\n"


def maude(specification: Specification) -> str:
    lines = ["set include BOOL off .", "fmod TWIN is", f"sorts {' '.join(specification.sorts())} ."]
    lines += [f"op {name} : {' '.join(own.arguments)} -> {own.result} ."
              for name, own in specification.operations.items()]
    lines += [f"vars {declaration} ." for declaration in specification.variables]
    lines += [f"eq {rule.replace('->', '=')} ." for rule in specification.rules]
    return "\n".join([*lines, "endfm", f"reduce {specification.goal} .", "quit\n"])
