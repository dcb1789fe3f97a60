"""The twin of search_tree.iswim."""

Tree = tuple["Tree", int, "Tree"] | None


def insert(x: int, tree: Tree) -> Tree:
    if tree is None:
        return (None, x, None)
    left, own, right = tree
    if x < own:
        return (insert(x, left), own, right)
    return (left, own, insert(x, right)) if x > own else tree


def total(tree: Tree) -> int:
    return 0 if tree is None else total(tree[0]) + tree[1] + total(tree[2])


def build(count: int, seed: int) -> Tree:
    tree = None
    for _ in range(count):
        tree, seed = insert(seed, tree), (seed * 75 + 74) % 65537
    return tree


print(sum(total(build(1000, seed)) for seed in range(1, 401)))
