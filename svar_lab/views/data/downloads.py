"""Step 6: the whole analysis as files."""

from dataclasses import replace
from functools import partial

import svar_core as sv
from svar_core.analysis.study_file import study_bytes
from svar_lab.exports import EXPORTS
from svar_lab.exports.results import about
from svar_lab.kit import (
    Downloads,
    Part,
    Table,
    Visit,
)
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.findings import findings_of
from svar_lab.views.data.steps import guide


def download(visit: Visit, setup: Setup) -> list[Part]:
    study = {"Study file": ("study.json", lambda: study_bytes(setup.whole_analysis()))}
    keeping = [
        guide(
            "Keep your work",
            "A study file holds the data, the variables and every setting. Drop it on this page "
            "to restore the same numbers, here or on another computer.",
        ),
        Downloads("study", study),
    ]
    try:
        found = replace(findings_of(visit, setup.analysis), analysis=setup.analysis)
    except (sv.LimitError, sv.EstimationError) as error:
        visit.notify(str(error))  # The study file is the way to the command line, so it stays.
        return keeping
    exports = {
        one.label: (f"analysis.{extension}", partial(one.content, found))
        for extension, one in EXPORTS.items()
        if one.label not in study
    }
    described = about(found).set_axis(["Item", "Value"], axis="columns")
    sentence = "The workbook, the CSV files and the LaTeX document open with this account."
    return [
        guide(
            "Take the results",
            "Every table of every estimator, in one file; or a script that carries its data and "
            "reproduces them. For a figure, press SVG or PNG under any chart.",
        ),
        Downloads("results", exports),
        *keeping,
        Table(name="about", title="How the numbers were made", sentence=sentence, table=described),
    ]
