"""The nodes of a tree rule: walking through them, and joining those that agree."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

Questions = list[tuple["Split", bool]]


@dataclass(frozen=True)
class Split:
    """A question in a tree. Those at or below the threshold go left. A leaf is an arm, from 0."""

    column: str
    threshold: float
    left: "Split | int"
    right: "Split | int"


def paths(node: Split | int) -> Iterator[tuple[Questions, int]]:
    """Yield each leaf's questions, with whether it lies to their left, and its decision."""
    if not isinstance(node, Split):
        yield [], node
        return
    for left, side in ((True, node.left), (False, node.right)):
        for path, decision in paths(side):
            yield [(node, left), *path], decision


def relabelled(node: Split | int, arms: Sequence[int]) -> Split | int:
    """Return the tree with each leaf's arm a replaced by ``arms[a]``."""
    if not isinstance(node, Split):
        return arms[node]
    sides = relabelled(node.left, arms), relabelled(node.right, arms)
    return Split(node.column, node.threshold, *sides)


def binding(path: Questions) -> Questions:
    """Keep the last limit on each side of each column, which in a merged tree is the tightest."""
    return list({(split.column, left): (split, left) for split, left in path}.values())


def merged(node: Split | int) -> Split | int:
    """Return a tree that decides alike, with neighbouring leaves that agree joined into one."""
    if not isinstance(node, Split):
        return node
    # A run of questions about one column cuts it into intervals, each with its own subtree.
    pieces: list[tuple[float, Split | int]] = []
    for end, subtree in _intervals(node, node.column, -math.inf, math.inf):
        if pieces and pieces[-1][1] == subtree:
            pieces.pop()
        pieces.append((end, subtree))
    ends = [end for end, _ in pieces[:-1]]
    top = ends.index(node.threshold) if node.threshold in ends else (len(ends) - 1) // 2

    def joined(part: list[tuple[float, Split | int]], cut: int = 0) -> Split | int:
        if len(part) == 1:
            return part[0][1]
        return Split(node.column, part[cut][0], joined(part[: cut + 1]), joined(part[cut + 1 :]))

    return joined(pieces, top)


def _intervals(
    node: Split | int, column: str, low: float, high: float
) -> Iterator[tuple[float, Split | int]]:
    if low >= high:
        return
    if isinstance(node, Split) and node.column == column:
        yield from _intervals(node.left, column, low, min(high, node.threshold))
        yield from _intervals(node.right, column, max(low, node.threshold), high)
    else:
        yield high, merged(node)
