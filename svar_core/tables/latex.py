"""A table as LaTeX floats that fit a page. Lengths are in points.

The type has a fixed size, whatever the document's, so widths can be worked out here: long text is
wrapped, and a table that is still too wide or too long goes on in further floats.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil

from svar_core.tables.latex_text import latex_text
from svar_core.tables.table import Row, Table

_WIDTH, _HEIGHT = 450, 520
"""A4 or Letter with margins of an inch; the height of LaTeX's own, shorter text block."""
_NARROW_PAGE = 345
_TYPE, _SMALL, _LINE, _PADDING = 9, 7, 11, 8
_NARROWEST_TEXT, _NARROWEST_HEAD, _LONGEST_WORD = 75, 48, 100
_FLOATS_AT_ONCE = 12
"""LaTeX holds only so many that wait for a place."""
_EM = {_TYPE: 9.25, _SMALL: 7.97}
_LETTERS = {"ilj.,:;!'[]": 0.28, "Ifrst() -": 0.39, "0123456789acegoz/": 0.5, "w−+<>=&": 0.78}
_LETTERS |= {"m%#@M": 0.92, "W∞—": 1.03}
_EMS = {letter: ems for letters, ems in _LETTERS.items() for letter in letters}


def to_floats(table: Table, label: str = "") -> str:
    """It needs booktabs. On a page narrower than usual it shrinks, which needs graphicx."""
    parts = [part for piece in _side_by_side(table) for part in _one_below_another(*piece)]
    floats = []
    for number, (part, widths) in enumerate(parts):
        caption = rf"\caption{{{breakable(table.title)}}}"
        if number:
            title = breakable(f"{table.title} (continued)")
            caption = rf"\addtocounter{{table}}{{-1}}\caption[]{{{title}}}"
        elif key := re.sub(r"[^A-Za-z0-9:.-]+", "-", label):
            caption += rf"\label{{{key}}}"
        notes = table.notes if number == len(parts) - 1 else ()
        lines = [
            r"\begin{table}[htbp]",
            r"\centering",
            caption,
            rf"\smallskip\fontsize{{{_TYPE}}}{{{_LINE}}}\selectfont",
            rf"\setlength{{\tabcolsep}}{{{_PADDING / 2:g}pt}}",
            r"\sbox0{%",
            *_tabular(part, widths),
            r"\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi",
            *_notes(notes, sum(widths) + _PADDING * len(widths)),
            r"\end{table}",
            *[r"\clearpage"] * ((number + 1) % _FLOATS_AT_ONCE == 0),
        ]
        floats.append("\n".join(lines) + "\n")
    return "\n".join(floats)


def _tabular(table: Table, widths: Sequence[float]) -> Iterator[str]:
    count, stubs = len(table.heads), table.stubs
    sides = ["r" if numeric else "l" for numeric in table.numeric]

    def line(cells: Sequence[str], align: str = "t") -> str:
        written = (_fitted(*one, align) for one in zip(cells, widths, sides, strict=True))
        return " & ".join(written) + r" \\"

    yield rf"\begin{{tabular}}{{{''.join(sides)}}}"
    yield r"\toprule"
    if table.spanner:
        over = rf"\multicolumn{{{count - stubs}}}{{c}}{{{latex_text(table.spanner)}}}"
        yield "& " * stubs + rf"{over} \\ \cmidrule(lr){{{stubs + 1}-{count}}}"
    yield line(table.heads, "b")
    yield r"\midrule"
    for number, (heading, rows) in enumerate(table.groups):
        if heading:
            text = _fitted(heading, max(sum(widths) + _PADDING * (count - 1), _WIDTH / 2), "l", "t")
            yield (
                r"\addlinespace" * bool(number)
                + rf"\multicolumn{{{count}}}{{l}}{{\itshape {text}}} \\"
            )
        for row in rows:
            yield _two_lines(row, widths, sides) if row.below else line(row.cells)
    yield r"\bottomrule"
    yield r"\end{tabular}}"


def _two_lines(row: Row, widths: Sequence[float], sides: Sequence[str]) -> str:
    """A name that is wrapped hangs down beside the second line, so that no gap opens."""
    first = [_fitted(*one, "t") for one in zip(row.cells, widths, sides, strict=True)]
    lines = _lines(row.cells, widths)
    if lines > 1:
        first = [rf"\smash{{{one}}}" if one.startswith(r"\parbox") else one for one in first]
    small = rf"\fontsize{{{_SMALL}}}{{{_LINE}}}\selectfont "
    second = [small + latex_text(one) if one else "" for one in row.below]
    room = 2 + _LINE * max(lines - 2, 0)
    return " & ".join(first) + " \\\\\n" + " & ".join(second) + rf" \\ \addlinespace[{room}pt]"


def _fitted(text: str, width: float, side: str, align: str) -> str:
    if _length(text) <= width:
        return latex_text(text)
    ragged = r"\raggedleft" if side == "r" else r"\raggedright"
    written = breakable(text, width)
    return rf"\parbox[{align}]{{{width:.1f}pt}}{{{ragged}\strut {written}\strut}}"


def _notes(notes: Sequence[str], width: float) -> list[str]:
    if not notes:
        return []
    text = breakable(" ".join(notes))
    across = r"\linewidth" if width > _NARROW_PAGE else f"{max(ceil(width), 250)}pt"
    style = r"\raggedright\fontsize{8}{10}\selectfont"
    return [r"\par\smallskip", rf"\parbox{{{across}}}{{{style}\emph{{Notes:}} {text}}}"]


def breakable(text: str, width: float = _LONGEST_WORD) -> str:
    """Running text, in which a word that is longer than `width` can be broken."""
    return " ".join(
        r"\allowbreak{}".join(map(latex_text, _chunks(word, width))) for word in text.split()
    )


def _chunks(word: str, width: float) -> list[str]:
    """They end after an underscore or the like, or else where they are full."""
    if _length(word) <= width:
        return [word]
    chunks = [""]
    for letter in re.findall(r".[\u0300-\u036f]*", word):
        if chunks[-1].endswith(("_", "/")) or _length(chunks[-1] + letter) > width:
            chunks.append("")
        chunks[-1] += letter
    return chunks


def _length(text: str, size: int = _TYPE) -> float:
    """In Computer Modern, which is wider than most, and rather too long than too short."""

    def ems(letter: str) -> float:
        if letter in _EMS:
            return _EMS[letter]
        if letter.isascii():
            return 0.77 if letter.isupper() else 0.56
        return 5.6 if "U+" in latex_text(letter) else 0.8

    return _EM[size] * sum(map(ems, text))


def _lines(cells: Sequence[str], widths: Sequence[float]) -> int:
    """Ragged lines are not full."""
    pairs = zip(map(_length, cells), widths, strict=True)
    return max(1 if length <= width else ceil(1.12 * length / width) for length, width in pairs)


def _side_by_side(table: Table) -> list[tuple[Table, list[float]]]:
    """Pieces that fit across, each with the columns that name a row, and their columns' widths."""
    natural, least = zip(*(_extent(table, at) for at in range(len(table.heads))), strict=True)

    def total(columns: Sequence[int]) -> float:
        return sum(least[at] + _PADDING for at in columns)

    stubs = list(range(table.stubs))
    while total(stubs) > 0.6 * _WIDTH and total(range(len(least))) > _WIDTH:
        stubs.pop()
    others = list(range(len(stubs), len(least)))
    for count in range(1, len(others) + 1):
        step = ceil(len(others) / count)
        pieces = [stubs + others[at : at + step] for at in range(0, len(others), step)]
        if all(total(one) <= _WIDTH for one in pieces):
            break
    fitted = []
    for columns in pieces:
        wanted = sum(natural[at] - least[at] for at in columns)
        share = min(max(_WIDTH - total(columns), 0) / wanted, 1) if wanted else 0
        widths = [natural[at] - (1 - share) * (natural[at] - least[at]) for at in columns]
        fitted.append((_columns(table, columns, len(stubs)), widths))
    return fitted


def _extent(table: Table, column: int) -> tuple[float, float]:
    """The width of a column on one line, and the least to which it may be wrapped."""
    body = max((_length(one) for one in {row.cells[column] for row in table.rows}), default=0)
    below = max((_length(row.below[column], _SMALL) for row in table.rows if row.below), default=0)
    head = _length(table.heads[column])
    least = body if table.numeric[column] else min(body, _NARROWEST_TEXT)
    word = max(map(_length, table.heads[column].split()), default=0)
    least_head = max(min(head, _NARROWEST_HEAD), min(word, _NARROWEST_TEXT))
    return max(body, below, head, 1), max(least, below, least_head, 1)


def _columns(table: Table, columns: Sequence[int], stubs: int) -> Table:
    def of(cells: Sequence) -> tuple:
        return tuple(cells[at] for at in columns) if cells else ()

    rows = [Row(of(row.cells), of(row.below), row.group) for row in table.rows]
    return replace(table, heads=of(table.heads), numeric=of(table.numeric), rows=rows, stubs=stubs)


def _one_below_another(table: Table, widths: list[float]) -> list[tuple[Table, list[float]]]:
    """Pieces that fit a page with the caption and notes. A group is cut only if it must be."""
    around = 70.0 + _LINE * _lines(table.heads, widths)
    around += _LINE * sum(_length(one) for one in (table.title, *table.notes)) / _NARROW_PAGE
    room = max(_HEIGHT - around, 100)

    def height(row: Row) -> float:
        lines = _lines(row.cells, widths)
        return _LINE * max(lines, 2) + 2 if row.below else _LINE * lines

    pages: list[list[Row]] = [[]]
    used = 0.0
    for heading, rows in table.groups:
        top = (5 + _LINE * _lines([heading], [_WIDTH / 2])) * bool(heading)
        whole = top + sum(map(height, rows))
        if pages[-1] and used + whole > room >= whole:
            pages.append([])
            used = 0
        used += top
        for row in rows:
            if pages[-1] and used + height(row) > room:
                pages.append([])
                used = top
            pages[-1].append(row)
            used += height(row)
    return [(replace(table, rows=rows), widths) for rows in pages]
