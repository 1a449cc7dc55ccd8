"""A replication as one HTML file that needs no network."""

import re
from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup, escape

import svar_core as sv
from svar_core.figures.looks import ON_PAPER
from svar_core.replication.comparisons import RULE, Comparison
from svar_core.replication.experiment import Experiment, Findings
from svar_core.replication.plots import Plot
from svar_core.replication.runs import QUICK_SAMPLES
from svar_lab.kit.links import query_of
from svar_lab.replication import layout
from svar_lab.replication.links import onward

_WIDTH = 7.5
"""Of a chart, in inches. The style sheet enlarges it to fill its card."""


def report_html(replication: sv.Replication, lab_url: str) -> str:
    """`lab_url` is the address of the dashboard that each experiment links to."""

    def lab_link(experiment: Experiment) -> Markup:
        label, path, state = onward(experiment)
        address = f"{lab_url.rstrip('/')}/{path}{query_of(state)}"
        return Markup('<a href="{}">{}</a>').format(
            address, label.replace(" ", "\N{NO-BREAK SPACE}")
        )

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["symbols"] = _with_subscripts
    return environment.from_string(_text("report.html")).render(
        replication=replication,
        papers=[(sv.papers()[name], found) for name, found in replication.findings.items()],
        layout=layout,
        comparisons_of=_comparisons_of,
        chart=_chart,
        lab_link=lab_link,
        rule=RULE,
        quick_samples=QUICK_SAMPLES,
        version=sv.__version__,
        style=Markup(_text("report.css")),
    )


def _text(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _with_subscripts(text: str) -> Markup:
    return Markup(re.sub(r"(?<=[σρ])_(\w)", r"<sub>\1</sub>", str(escape(text))))


def _comparisons_of(found: tuple[Findings, ...]) -> list[Comparison]:
    return [one for findings in found for one in findings.comparisons]


def _chart(plot: Plot) -> Markup:
    """As an element of the page, so that its text is the page's and its ink follows the theme."""
    svg = plot.figure.to_bytes("svg", _WIDTH).decode()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    for name, colour in ON_PAPER.items():
        svg = svg.replace(f": {colour}", f": {name}")
    # The groups' names would come again in every chart.
    return Markup(re.sub(r'(?<=<g) id="[^"]*"|(?<=>)\s+(?=<)', "", svg))
