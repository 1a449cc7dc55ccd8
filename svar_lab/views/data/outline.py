"""What the earlier steps have settled, a line each, as buttons that lead back to them."""

from collections.abc import Sequence

from dash import html

import svar_core as sv
from svar_core.text import listed
from svar_lab.kit import state_button
from svar_lab.kit.wording import in_words
from svar_lab.views.data.list_controls import Live

_TERMS = {"constant": ["a constant"], "trend": ["a constant", "a trend"]}


def outline(variables: Sequence[str], estimators: Sequence[sv.Estimator]) -> Live:
    models = dict.fromkeys(map(_model_in_words, estimators))
    lines = {
        "variables": ("Variables", ", ".join(map(in_words, variables))),
        "checks": ("Model", "; ".join(models)),
        "identification": ("Identification", "; ".join(one.label for one in estimators)),
    }
    rows = [
        state_button([html.Small(title), html.Span(words)], {"view": step}, className="entry")
        for step, (title, words) in lines.items()
    ]
    return Live("outline", rows)


def _model_in_words(estimator: sv.Estimator) -> str:
    settings = estimator.settings
    lags = settings.get("lags")
    words = [f"{lags} lag{'s' * (lags != 1)}"] if isinstance(lags, int) else []
    words += [f"lags by {lags.upper()}"] if isinstance(lags, str) else []
    words += _TERMS.get(settings.get("deterministic", ""), [])
    words += ["seasons"] * bool(settings.get("seasonal"))
    words += [f"exogenous {in_words(name)}" for name in settings.get("exogenous", ())]
    words += ["the Minnesota prior"] * (settings.get("prior") == "minnesota")
    without = "".join(f", without {period}" for period in settings.get("exclude", ()))
    return listed(words) + without if words else estimator.method.label
