"""The twin of shortest_paths.pas."""

SIZE = 220


def least(a: int, b: int) -> int:
    if a < b:
        return a
    return b


def main() -> None:
    towns = range(SIZE)
    distance = [[((start + 1) ** 2 * 31 + (goal + 1) * 17) % 997 + 1 for goal in towns] for start in towns]
    for via in towns:
        for start in towns:
            for goal in towns:
                distance[start][goal] = least(distance[start][goal], distance[start][via] + distance[via][goal])
    print(sum(map(sum, distance)))


main()
