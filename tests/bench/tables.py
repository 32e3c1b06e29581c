"""The Markdown tables that the cases report."""

from dataclasses import dataclass, replace
from typing import Sequence


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: list[list[object]]

    def __str__(self) -> str:
        rows: list[Sequence[object]] = [self.columns, ["---"] * len(self.columns), *self.rows]
        body = "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)
        return f"## {self.title}\n\n{body}"


def targets(rows: list[list[object]]) -> Table:
    return Table("Targets", ("figure", "error", "measured", "target", ""), rows)


def verdict(title: str, error: float, value: float, target: float,
            at_most: bool = False) -> list[object]:
    met = value <= target if at_most else value >= target
    return [title, f"{error:.0e}", f"{value:.2f}", f"{'≤' if at_most else '≥'} {target:g}",
            "met" if met else "missed"]


def merged(tables: list[Table]) -> list[Table]:
    """Those of one title become one."""
    by_title: dict[str, Table] = {}
    for table in tables:
        earlier = by_title[table.title].rows if table.title in by_title else []
        by_title[table.title] = replace(table, rows=earlier + table.rows)
    return list(by_title.values())
