"""The lesson on shocks that masquerade under sign restrictions."""

from typing import cast

import numpy as np
import pandas as pd

import svar_core as sv
from svar_core.analysis.set_fit import SetFit
from svar_core.figures import NEUTRAL, Area, Bars, Figure, Layer, Line, Look, Panel
from svar_lab.exports.python import Code, call, script
from svar_lab.kit import Chart
from svar_lab.kit.wording import signed
from svar_lab.studies.charts import bar_labels
from svar_lab.studies.model.family import economy_code
from svar_lab.views.learn.course import ChartRequest, Puzzle
from svar_lab.views.learn.lesson import Guess, Lesson
from svar_lab.views.learn.sliders import slider

_STATIC = {"rho_d": 0, "rho_s": 0, "rho_m": 0, "smoothing": 0, "kappa": 0.2}
_LINES = ["monetary: inflation < 0", "monetary: interest_rate > 0"]
_EDGES = np.linspace(-3, 2, 41)
_SIZE = slider("sigma_m", 0.0023, 0.001, 0.03, 0.0001)
_LOOK = Look(sv.ESTIMATORS["sign"].look.colour)


def _chart(request: ChartRequest) -> Chart:
    economy = sv.economy("nk-three-shock", shock="monetary", **_STATIC, **request.values)
    fit = cast(SetFit, sv.estimate(economy, "sign", restrictions=_LINES))
    impacts = fit.estimates(0).to_numpy()
    table = pd.DataFrame(np.linalg.solve(economy.impact, impacts.T).T, columns=economy.shocks)
    table["output"] = impacts[:, 0]
    truth, median = economy.impact.loc["output", "monetary"], table["output"].median()
    layers: list[Layer] = [Line.truth([truth, truth], [0, 25])]
    sentence = f"The true monetary shock moves output by {signed(truth)}%."
    shares = 100 * np.histogram(table["output"], _EDGES)[0] / len(table) * request.revealed
    layers.insert(0, Area(_EDGES.repeat(2)[1:-1], shares.repeat(2), "", _LOOK.colour))
    panels = [Panel("Models, by their impact on output (%)", layers, y_range=(0, 25))]
    if request.revealed:
        layers.append(Line([median, median], [0, 25], "Median", Look(_LOOK.colour, "dash")))
        mix = 100 * (table[list(economy.shocks)] ** 2).mean()
        names, labels = list(mix.index.str.capitalize()), bar_labels(mix, "{:.0f}%".format)
        colours = [_LOOK.colour, NEUTRAL.colour, NEUTRAL.colour]
        bars = Bars(names, mix, "Share of its variance", colours, labels=labels, legend=False)
        panels.append(Panel("What their shock is made of", [bars], y_range=(0, 100)))
        sentence += (
            f" In {(table['output'] > 0).mean():.0%} of the models that pass, output rises; their "
            f"median is {signed(median)}%."
        )
    return Chart(
        name="masquerade",
        title="Models in which the rate rises and inflation falls",
        sentence=sentence,
        figure=Figure(panels, "", "Percent"),
        table=table,
        code=script(
            f"economy = {economy_code(economy)}",
            f"fit = {call('sv.estimate', Code('economy'), 'sign', restrictions=_LINES)}",
            "impacts = fit.estimates(0).to_numpy()",
            "import numpy as np\nimport pandas as pd",
            "weights = np.linalg.solve(economy.impact, impacts.T).T",
            "table = pd.DataFrame(weights, columns=economy.shocks).assign(output=impacts[:, 0])",
        ),
        footnote=(
            f"An experiment after Wolf (2020), not a replication: {len(table):,} rotations of "
            "three static equations, with endless data."
        ),
    )


MASQUERADE = Lesson(
    name="masquerade",
    tab="Signs",
    chapter="Remedies and traps",
    title="Shocks that masquerade",
    scene=(
        "In this economy a monetary tightening lowers output. It is also the only shock that "
        "raises the interest rate and lowers inflation. So we keep every model whose shock has "
        "those two signs, and leave output free. The data are endless."
    ),
    question="In most of the models that pass, what does the shock do to output?",
    guesses=[
        Guess("It lowers it", "Only a quarter do. The signs are true, and still mislead."),
        Guess("Nothing much", "The median is four times the truth in size, and of the other sign."),
        Guess("It raises it", "Three quarters of them have the wrong sign.", right=True),
    ],
    task="Make monetary shocks larger, and watch the models move towards the truth.",
    sliders=[_SIZE],
    outcome={},
    why=r"""
No other shock has these signs, but a mixture can. A demand boom lifts the rate, a good supply
shock lowers inflation, and both raise output. Every model's shock is such a mixture:

$$
\hat\varepsilon = q_m \varepsilon_m + q_d \varepsilon_d + q_s \varepsilon_s, \qquad \|q\| = 1
$$

When monetary shocks are small, a little of the others decides what output does. The truth is always
among the models that pass, but their median only reflects how they were drawn.
""",
    chart=_chart,
    puzzle=Puzzle(
        question="How large must monetary shocks be for half of the models to get the sign right?",
        slider=_SIZE,
        is_found=lambda table: abs((table["output"] < 0).mean() - 0.5) < 0.015,
        solution="0.0062",
        answer="At about 0.0062, nearly three times their usual size, it is the toss of a coin.",
    ),
    lab={
        "economy": "nk-three-shock",
        "true_shock": "monetary",
        "estimators": "sign",
        "restrictions": "; ".join(_LINES),
        "horizon": "4",
        "draws": "250",
        **{name: str(value) for name, value in _STATIC.items()},
    },
)
