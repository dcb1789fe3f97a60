"""Programs that can be made at any size, each with what it must print.

Each takes a size, and a number of rounds for a loop at its end. With many rounds the run is not
brief, so all of the program goes through the optimiser.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass
class Program:
    extension: str
    text: str
    result: str


def lines(parts: Iterable[str]) -> str:
    return "".join(f"{part}\n" for part in parts)


def clean(body: str, start: str, result: int, rounds: int) -> Program:
    loop = "spin :: !Int Int -> Int\nspin 0 x = x\nspin n x = spin (n - 1) x\n"
    text = f"module main\nimport StdEnv\n{body}\n{loop}Start = spin {rounds} ({start})\n"
    return Program("icl", text, str(result))


def lean(rules: str, start: str, result: object, rounds: int) -> Program:
    loop = "Spin[0 x] => x;\nSpin[n x] => Spin[ISub[n 1] x];\n"
    return Program("lean", f"{rules}{loop}Start => Spin[{rounds} {start}];\n", str(result))


def parlog(clauses: str, goal: str, result: object, rounds: int) -> Program:
    loop = "mode spin(?).\nspin(0).\nspin(N) <- N > 0 : M is N - 1, spin(M).\n"
    return Program("par", f"{clauses}{loop}:- spin({rounds}), {goal}.\n", f"R = {result}")


def instruction_set(size: int, rounds: int) -> Program:
    """One type with a constructor for each instruction, and guards on each that may fall through."""
    body = f":: Op = {' | '.join(f'Op{i} Int' for i in range(size))}\n"
    body += lines(f"cost (Op{i} n) | n > {i % 7} = n + {i}" for i in range(size))
    body += f"cost _ = 0\nprogram = [{', '.join(f'Op{i} 4' for i in range(size))}]"
    return clean(body, "sum (map cost program)", sum(4 + i for i in range(size) if i % 7 < 4), rounds)


def combinators(size: int, rounds: int) -> Program:
    """Parsers that are closures, each made of the one before."""
    body = """:: Parser = Parser ([Int] -> [(Int, [Int])])
parse (Parser f) input = f input
token t = Parser (\\input -> [(x, drop 1 input) \\\\ x <- take 1 input | x == t])
either p q = Parser (\\input -> parse p input ++ parse q input)
rule0 = token 0
"""
    body += lines(
        f"rule{i} = either rule{i - 1} (Parser (\\s -> [(x + {i}, r) \\\\ (x, r) <- parse (token {i}) s]))"
        for i in range(1, size + 1)
    )
    return clean(body, f"sum (map fst (parse rule{size} [7]))", 14, rounds)


def mutual_recursion(size: int, rounds: int) -> Program:
    """The states of an automaton, which are all one recursive group."""
    body = lines(
        f"state{i} n [] = n\nstate{i} n [x : xs]\n\t| isEven x = state{(i + 1) % size} (n + {i}) xs\n"
        f"\t= state{(7 * i + 3) % size} n xs"
        for i in range(size)
    )
    return clean(body, "state0 0 [2, 4, 6, 8]", 6, rounds)


def many_instances(size: int, rounds: int) -> Program:
    body = "class worth a :: a -> Int\ninstance worth [a] | worth a where worth xs = sum (map worth xs)\n"
    body += lines(f":: T{i} = T{i} Int\ninstance worth T{i} where worth (T{i} n) = n + {i}" for i in range(size))
    start = f"sum [{', '.join(f'worth [T{i} 1]' for i in range(size))}]"
    return clean(body, start, size + sum(range(size)), rounds)


def guard_ladder(size: int, rounds: int) -> Program:
    body = "grade n\n" + lines(f"\t| n < {10 * i} = {i}" for i in range(size)) + "\t= -1"
    return clean(body, f"grade {10 * size - 15}", size - 1, rounds)


def local_definitions(size: int, rounds: int) -> Program:
    body = f"last_of x0 = x{size}\nwhere\n"
    body += lines(f"\t(x{i + 1}, y{i}) = (x{i} + 1, [x{i}])" for i in range(size))
    return clean(body, "last_of 0", size, rounds)


def string_table(size: int, rounds: int) -> Program:
    rules = lines(f'Code["key{i}"] => IAdd[{i} 1];' for i in range(size))
    return lean(rules, f'Code["key{size - 1}"]', size, rounds)


def transition_table(size: int, rounds: int) -> Program:
    """One function with a rule for each pair of a state and a letter."""
    rules = lines(
        f"Run[Q{i} Cons[{letter} rest]] => Run[Q{(i + step) % size} rest];"
        for i in range(size)
        for letter, step in (("A", 1), ("B", 5))
    )
    return lean(rules + "Run[q Nil] => q;\n", "Run[Q0 Cons[A Cons[B Nil]]]", "Q6", rounds)


def enumeration(size: int, rounds: int) -> Program:
    """A REC sort of many constants, with a successor and a conditional rule for each."""
    depth = max(rounds, 1).bit_length()
    text = f"""REC-SPEC Main
SORTS
E N
CONS
z : -> N
s : N -> N
{lines(f"e{i} : -> E" for i in range(size))}OPNS
next : E -> E
spin : N E -> E
VARS
X : E
K : N
RULES
{lines(f"next(X) -> e{(i + 1) % size} if X = e{i}" for i in range(size))}spin(z, X) -> X
spin(s(K), X) -> spin(K, spin(K, X))
EVAL
spin({"s(" * depth}z{")" * depth}, next(next(e0)))
END-SPEC
"""
    return Program("rec", text, "e2")


def marked_chain(size: int, rounds: int) -> Program:
    rules = lines(f"Step{i}[n:INT] => #Step{i + 1}[^*IAdd[n {i}]];" for i in range(size))
    rules += f"Step{size}[n] => *n;\nSpin[0] => *Step0[0];\nSpin[n:INT] => #Spin[^*ISub[n 1]];\n"
    return Program("dactl", f"{rules}INITIAL => *Spin[{rounds}];\n", str(sum(range(size))))


def facts(size: int, rounds: int) -> Program:
    clauses = lines(f"capital(country{i}, city({i}))." for i in range(size))
    return parlog(f"mode capital(?, ^).\n{clauses}", f"capital(country{size - 1}, city(R))", size - 1, rounds)


def guarded_heads(size: int, rounds: int) -> Program:
    clauses = lines(f"fee(kind{i}(X), R) <- X > {i} : R is X - {i}." for i in range(size))
    return parlog(f"mode fee(?, ^).\n{clauses}", "fee(kind5(9), R)", 4, rounds)


def definitions(size: int, _rounds: int) -> Program:
    """The rules of GENS are always the same, so no run is more optimised than another."""
    chain = ",\n".join(f"  x{i + 1} = Add(x{i}, 1)" for i in range(size))
    return Program("gens", f"Let(\n  x0 = 0,\n{chain}).x{size}\n", str(size))


SHAPES: dict[Callable[[int, int], Program], int] = {
    instruction_set: 200,
    combinators: 100,
    mutual_recursion: 300,
    many_instances: 200,
    guard_ladder: 500,
    local_definitions: 500,
    string_table: 500,
    transition_table: 500,
    enumeration: 400,
    marked_chain: 500,
    facts: 500,
    guarded_heads: 200,
    definitions: 500,
}
