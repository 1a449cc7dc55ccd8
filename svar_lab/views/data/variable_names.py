"""A variable called consumption_share reads "consumption share" wherever the page shows it.

The Name box, the code and the downloads keep the name itself."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from svar_lab.kit import Chart, Part, Table
from svar_lab.kit.parts import Values
from svar_lab.kit.wording import in_words


@dataclass(frozen=True, kw_only=True)
class _TableInWords(Table):
    names: Collection[str]

    def values(self, width: int) -> Values:
        shown = self.table.copy()
        for column in shown.select_dtypes(exclude="number"):
            shown[column] = shown[column].map(
                lambda cell: in_words(cell, self.names) if isinstance(cell, str) else cell
            )
        return Table.values(replace(self, table=shown), width)


def card_in_words(card: Part, names: Collection[str]) -> Part:
    if not isinstance(card, Chart | Table):
        return card
    card = replace(card, title=in_words(card.title, names), sentence=in_words(card.sentence, names))
    if isinstance(card, Table):
        return _TableInWords(**vars(card), names=names)
    panels = [replace(one, title=in_words(one.title, names)) for one in card.figure.panels]
    return replace(card, figure=replace(card.figure, panels=panels))
