"""Clean programs with derived functions, and their twins that are written by hand."""

from shapes import lines

LAYERS = ["CONS", "OBJECT"]


def equality(name: str) -> str:
    return f"""generic {name} a :: !a !a -> Bool
{name}{{|Int|}} x y = x == y
{name}{{|UNIT|}} _ _ = True
{name}{{|PAIR|}} f g (PAIR a b) (PAIR c d) = f a c && g b d
{name}{{|EITHER|}} f _ (LEFT a) (LEFT b) = f a b
{name}{{|EITHER|}} _ g (RIGHT a) (RIGHT b) = g a b
{name}{{|EITHER|}} _ _ _ _ = False
""" + lines(f"{name}{{|{layer}|}} f ({layer} a) ({layer} b) = f a b" for layer in LAYERS)


def mapping(name: str) -> str:
    return f"""generic {name} a b :: .a -> .b
{name}{{|c|}} x = x
{name}{{|UNIT|}} x = x
{name}{{|PAIR|}} f g (PAIR a b) = PAIR (f a) (g b)
{name}{{|EITHER|}} f _ (LEFT a) = LEFT (f a)
{name}{{|EITHER|}} _ g (RIGHT a) = RIGHT (g a)
""" + lines(f"{name}{{|{layer}|}} f ({layer} a) = {layer} (f a)" for layer in LAYERS)


def printer(name: str) -> str:
    return f"""generic {name} a :: !a [String] -> [String]
{name}{{|Int|}} n rest = [toString n : rest]
{name}{{|UNIT|}} _ rest = rest
{name}{{|PAIR|}} f g (PAIR a b) rest = f a [" " : g b rest]
{name}{{|EITHER|}} f _ (LEFT a) rest = f a rest
{name}{{|EITHER|}} _ g (RIGHT a) rest = g a rest
{name}{{|OBJECT|}} f (OBJECT a) rest = f a rest
{name}{{|CONS of d|}} f (CONS a) rest
    | d.gcd_arity == 0 = [d.gcd_name : rest]
    = ["(", d.gcd_name, " " : f a [")" : rest]]
"""


TREE = """import StdEnv, StdGeneric
:: Tree a = Tip | Leaf a | One Int (Tree a) | Bin (Tree a) a (Tree a)
tree :: !Int !Int -> Tree Int
tree low high
    | low > high = Tip
    | low == high = Leaf low
    | (high - low) rem 7 == 3 = One low (tree (low + 1) high)
    # middle = (low + high) / 2
    = Bin (tree low (middle - 1)) middle (tree (middle + 1) high)
total :: !(Tree Int) -> Int
total Tip = 0
total (Leaf x) = x
total (One n t) = n + total t
total (Bin l x r) = total l + x + total r
big =: tree 1 1000000
"""

# What is done with a tree, the derived function, and the handwritten one.
OPERATIONS: dict[str, tuple[str, str, str]] = {
    "equality": (
        "other =: tree 1 1000000\nStart = length [i \\\\ i <- [1 .. 100] | same (if (i < 0) Tip big) other]",
        equality("g") + "derive g Tree\nsame x y = g{|*|} x y",
        """same :: !(Tree Int) !(Tree Int) -> Bool
same Tip Tip = True
same (Leaf a) (Leaf b) = a == b
same (One m a) (One n b) = m == n && same a b
same (Bin a x b) (Bin c y d) = same a c && x == y && same b d
same _ _ = False""",
    ),
    "map": (
        "Start = sum [total (over ((+) i) big) \\\\ i <- [1 .. 50]]",
        mapping("g") + "derive g Tree\nover f t = g{|*->*|} f t",
        """over :: (a -> b) !(Tree a) -> Tree b
over _ Tip = Tip
over f (Leaf x) = Leaf (f x)
over f (One n t) = One n (over f t)
over f (Bin l x r) = Bin (over f l) (f x) (over f r)""",
    ),
    "printer": (
        "Start = sum [size word \\\\ i <- [1 .. 10], word <- shown big [toString i]]",
        printer("g") + "derive g Tree\nshown t rest = g{|*|} t rest",
        """shown :: !(Tree Int) [String] -> [String]
shown Tip rest = ["Tip" : rest]
shown (Leaf x) rest = ["(", "Leaf", " ", toString x, ")" : rest]
shown (One n t) rest = ["(", "One", " ", toString n, " " : shown t [")" : rest]]
shown (Bin l x r) rest = ["(", "Bin", " " : shown l [" ", toString x, " " : shown r [")" : rest]]]""",
    ),
}


def many_types(count: int) -> str:
    """Ten functions, each derived for so many types that refer to each other, and used."""
    kinds = [(equality, "toInt (if (NAME{|*|} x x) '1' '0')"), (printer, "length (NAME{|*|} x [])")]
    kinds.append((mapping, "toInt (if ((NAME{|*->*|} inc x) =: A0) '1' '0')"))
    chosen = [(f"g{i}", *kinds[i % len(kinds)]) for i in range(10)]
    text = "import StdEnv, StdGeneric\n"
    text += lines(
        f":: T{i} a = A{i} | B{i} a Int | C{i} (T{(i + 1) % count} a) a | D{i} (T{i} a) (T{(3 * i + 2) % count} a)"
        for i in range(count)
    )
    types = ", ".join(f"T{i}" for i in range(count))
    text += lines(f"{define(name)}derive {name} {types}" for name, define, _ in chosen)
    uses = ", ".join(use.replace("NAME", name) for name, _, use in chosen)
    return f"{text}x = C0 (B1 1 2) 3\nStart = [{uses}]\n"
