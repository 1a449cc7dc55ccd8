"""What any finished view must satisfy, whatever its numbers."""

import re

from plotly.io.json import to_json_plotly


def assert_readable(result):
    assert result.error is None, repr(result.error)
    assert result.cards
    for card in result.cards:
        words = re.findall("[a-z]+", getattr(card, "sentence", ""))
        assert not {"nan", "inf"} & set(words), card.sentence
        assert getattr(card, "has_pdf", True), "It holds something that only Plotly can draw."
        for width in (340, 1000):
            assert "NaN" not in to_json_plotly(card.values(width))
