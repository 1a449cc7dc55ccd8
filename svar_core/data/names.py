"""Which row names the series, and the names themselves."""

from collections import Counter
from collections.abc import Sequence

from svar_core.data import headings
from svar_core.data.choices import NONE, Choices, listing, quoted
from svar_core.data.date_cells import stamp_of
from svar_core.data.grid import Grid, is_blank, text_of
from svar_core.data.headings import says
from svar_core.data.limits import HEADER_DEPTH
from svar_core.data.numbers import is_number
from svar_core.errors import OptionError

_Merit = tuple[int, int, bool, bool, bool, bool, int]


def header_rows(
    grid: Grid,
    first: int,
    last: int,
    data: Sequence[int],
    date_column: int | None,
    choices: Choices,
) -> list[int]:
    """The rows that might name the `data` columns, best first.

    They precede row `first`; labels at the right of a wide table follow row `last`.
    """
    asked = choices.asked("header")
    if asked == NONE:
        return []
    if asked and (first < asked <= last + 1 or asked > len(grid.rows)):
        raise OptionError(
            f"header must be a {grid.row_word} before the data, which start in "
            f"{grid.row_word} {first + 1}.",
            "header",
        )
    if grid.headed and not asked:
        return [0]
    above = range(max(first - HEADER_DEPTH, 0), first)
    if grid.transposed and not first:
        above = range(last + 1, len(grid.rows))[:HEADER_DEPTH]
    filled = [row for row in above if not is_blank(grid.rows[row])]
    blank = [row for row in above if filled and row < filled[-1] and row not in filled]
    merits: dict[int, _Merit] = {}
    for row in filled:
        cells = [grid.columns[column][row] for column in data]
        corner = "?" if date_column is None else grid.columns[date_column][row]
        headed = says(headings.DATE, corner) or says(headings.CODE, corner)
        names = [
            text_of(cell)
            for cell in cells
            if cell != "" and (headed or not (is_number(cell) or (corner and stamp_of(cell))))
        ]
        coded = grid.transposed and all(map(is_number, names))  # 111 says less than USA.
        if names:
            merits[row] = (
                (len(names) == len(cells)) + (len(names) > len(cells) / 2),
                2 if headed and not coded else int(corner == ""),
                row > max(blank, default=-1),
                not (coded or all(says(headings.UNIT, name) for name in names)),
                len(set(names)) == len(names),
                not any(" " in name for name in names),
                -row if corner == "" or grid.transposed else row,
            )
    # A heading such as "date" marks the row of names even if some columns have none.
    ranked = sorted(merits, key=lambda row: (merits[row][:2] >= (1, 2), merits[row]), reverse=True)
    return [asked - 1, *(row for row in ranked if row != asked - 1)] if asked else ranked


def column_names(
    grid: Grid, header: Sequence[int], data: Sequence[int], shift: int = 0
) -> dict[int, str]:
    """Every column's heading. Further rows join in where the best leaves series confused."""
    if not header:
        return dict.fromkeys(range(len(grid.columns)), "")

    def labels(row: int) -> list[str]:
        texts = [" ".join(text_of(column[row]).split()) for column in grid.columns]
        return ["", *texts, ""][1 - shift : 1 - shift + len(texts)]

    used = {header[0]: labels(header[0])}

    def joined(rows: dict[int, list[str]], column: int) -> str:
        return " ".join(rows[row][column] for row in sorted(rows) if rows[row][column])

    def distinct(rows: dict[int, list[str]]) -> int:
        return len({joined(rows, column) for column in data} - {""})

    is_stack = {header[0] - 1, header[0] - 2} <= set(header)
    wrapped = False
    for row in header[1:]:
        if distinct(used) == len(data):
            break
        texts, spread = labels(row), labels(row)
        for column in range(data[0] + 1, len(spread)):
            # A merged cell holds its text in its first column only.
            spread[column] = spread[column] or spread[column - 1]
        alone, merged = distinct(used | {row: texts}), distinct(used | {row: spread})
        if max(alone, merged) == distinct(used):
            continue
        if row < header[0] and not wrapped and any(texts[n] != spread[n] for n in data):
            so_far = {column: joined(used, column) for column in data}
            wrapped = alone > merged or (
                is_stack and alone == merged and not _heads_groups(texts, so_far)
            )
        if wrapped:
            # Each name is broken over the rows of its own column, so none between is left out.
            between = (one for one in header if row <= one < header[0])
            used = {one: labels(one) for one in (*used, *between, row)}
        elif merged > distinct(used):
            used[row] = spread
    names = {column: joined(used, column) for column in range(len(grid.columns))}
    names |= {column: used[header[0]][column] for column in names.keys() - set(data)}
    if any("\\" in name and "," in name for name in names.values()):
        names |= zip(data, _varying_parts([names[column] for column in data]), strict=True)
    return names


def _heads_groups(texts: Sequence[str], names: dict[int, str]) -> bool:
    """Whether a row's texts mostly stand for several columns, in which the `names` recur."""
    groups: list[list[str]] = []
    for column, name in names.items():
        if texts[column]:
            groups.append([])
        if groups:
            groups[-1].append(name)
    wide, uses = [group for group in groups if len(group) > 1], Counter(names.values())
    return len(wide) >= len(groups) / 2 and any(uses[n] > 1 for group in wide for n in group)


def _varying_parts(keys: list[str]) -> list[str]:
    """Of comma-joined keys such as M,MCBY,DE, the parts that tell the series apart."""
    parts = [key.split(",") for key in keys]
    if len({len(part) for part in parts}) > 1:
        return keys
    varying = [n for n, values in enumerate(zip(*parts, strict=True)) if len(set(values)) > 1]
    return [" ".join(part[n] for n in varying) for part in parts] if varying else keys


def made_distinct(names: Sequence[str], choices: Choices) -> list[str]:
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        if seen[name] > 1:
            while (numbered := f"{name} ({seen[name]})") in taken:
                seen[name] += 1
            taken.add(numbered)
        result.append(name if seen[name] == 1 else numbered)
    if repeated := [quoted(name) for name, count in seen.items() if count > 1]:
        choices.warnings.append(f"Repeated names were numbered: {listing(repeated)}.")
    return result
