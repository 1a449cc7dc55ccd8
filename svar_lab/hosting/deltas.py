"""Leaves out of a reply the values that the browser holds already.

A value is named by a stamp of its text, so the server remembers nothing about any browser.
"""

from collections.abc import Collection, Iterator
from hashlib import blake2b
from typing import Any

from plotly.io.json import to_json_plotly

from svar_lab.kit.parts import Values


def stamped(values: Values, held: Collection[str]) -> dict[str, Any]:
    """The stamps of all `values` in order, and the JSON of those that are not `held`."""
    texts = [to_json_plotly(pair) for pair in _with_figures_divided(values)]
    stamps = [blake2b(text.encode(errors="replace"), digest_size=6).hexdigest() for text in texts]
    fresh = {stamp: text for stamp, text in zip(stamps, texts, strict=True) if stamp not in held}
    return {"stamps": stamps, "fresh": fresh}


def _with_figures_divided(values: Values) -> Iterator[tuple[Any, dict[str, Any]]]:
    """A slider moves the curves' heights, now and then the axes, and seldom the rest."""
    for name, properties in values:
        if not (figure := properties.get("figure")):
            yield name, properties
            continue
        styles = [
            {key: one for key, one in trace.items() if key != "y"} for trace in figure["data"]
        ]
        yield name, {"outline": {key: one for key, one in figure.items() if key != "data"}}
        yield name, {"styles": styles}
        yield name, {"heights": [trace.get("y") for trace in figure["data"]]}
