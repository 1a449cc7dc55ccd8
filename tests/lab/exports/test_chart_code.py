"""The lines of "Show code" that draw. Each page's tests run its cards' scripts with `run_code`."""

import matplotlib.pyplot as plt
import pandas as pd
import pytest

from svar_core.figures import Band, Figure, Line, Look, Panel
from svar_lab.exports.chart_code import finished_script
from svar_lab.exports.python import script

NAMES = ["')\nraise SystemExit #", 'Line("a"); pd.']
TABLE = {"for": [NAMES[0]] * 3 + [NAMES[1]] * 3, "h": [0, 1, 2] * 2}
TABLE |= {"y": [0.1, 0.2, 0.4, 0.5, 0.7, 0.6], "y_se": [0.01] * 6}


def code(*more):
    table = pd.DataFrame(TABLE)
    panels = [
        Panel(
            name,
            [
                Band(rows.h, rows.y - 2 * rows.y_se, rows.y + 2 * rows.y_se, name, Look("#112233")),
                Line(rows.h, 100 * rows.y, "Percent"),
                *more,
            ],
        )
        for name, rows in table.groupby("for")
    ]
    opening = script(f"table = pd.DataFrame({TABLE!r})", pandas=True)
    return finished_script(opening, table, Figure(panels, NAMES[0], "y"), NAMES[0])


@pytest.mark.filterwarnings("ignore:.*non-interactive")
def test_the_chart_is_drawn_from_the_table_and_names_stay_text(capsys):
    plt.switch_backend("agg")
    text = code()
    exec(text.replace("0.7, 0.6]", "0.7, 0.9]"), {})
    figure = plt.gcf()
    plt.close(figure)
    assert "0.9" in capsys.readouterr().out
    assert list(figure.axes[1].lines[2].get_ydata()) == [50, 70, 90]
    assert figure.axes[1].lines[0].get_ydata() == pytest.approx([0.48, 0.68, 0.88])
    assert figure.axes[1].get_title("left") == NAMES[1]
    assert text.count("def panel(") == 1
    assert "do not follow" not in text


def test_numbers_that_the_table_lacks_are_written_out_and_said_to_be():
    text = code(Line([0, 2], [0.12345, float("nan")]))
    assert "Line([0, 2], [0.12345, float('nan')])" in text
    assert "do not follow the table" in text
