"""F1 against several annotators, as van den Burg and Williams (2020) define it."""

from collections.abc import Iterable, Sequence
from statistics import mean

Marks = Sequence[Sequence[int]]
MARGIN = 5


def matches(marked: Iterable[int], found: Iterable[int]) -> int:
    unused = {0, *found}
    before = len(unused)
    for mark in sorted({0, *marked}):
        near = [change for change in unused if abs(change - mark) <= MARGIN]
        if near:
            unused.remove(min(near, key=lambda change: (abs(change - mark), change)))
    return before - len(unused)


def f1(marks: Marks, found: Sequence[int]) -> float:
    precision = matches({mark for marked in marks for mark in marked}, found) / len({0, *found})
    recall = mean(matches(marked, found) / len({0, *marked}) for marked in marks)
    return 2 * precision * recall / (precision + recall)
