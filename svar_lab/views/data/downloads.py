"""The last step: the whole analysis as files."""

from dataclasses import replace
from functools import partial

import svar_core as sv
from svar_core.analysis.study_file import study_bytes
from svar_lab.exports import EXPORTS
from svar_lab.exports.paper import to_paper_zip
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
    keeping = "holds the data and every setting: drop it on this page to go on where you left off."
    try:
        found = replace(findings_of(visit, setup.analysis), analysis=setup.analysis)
    except (sv.LimitError, sv.EstimationError) as error:
        visit.notify(str(error))  # The study file is the way to the command line, so it stays.
        return [guide("Keep your work", f"A study file {keeping}"), Downloads("study", study)]
    paper = {"Download everything for a paper": ("paper.zip", partial(to_paper_zip, found))}
    exports = {
        one.label: (f"analysis.{extension}", partial(one.content, found))
        for extension, one in EXPORTS.items()
    }
    described = about(found).set_axis(["Item", "Value"], axis="columns")
    sentence = "The workbook, the CSV files and the LaTeX document open with this account."
    return [
        guide(
            "Everything for a paper",
            "One zip file holds the figures as PDF, the tables as LaTeX with a document that shows "
            "them all, the workbook, the data as used, the study file, and a script that makes "
            "them again.",
        ),
        Downloads("paper", paper, primary=True),
        guide("Single files", f"The study file {keeping}"),
        Downloads("results", exports | study),
        Table(name="about", title="How the numbers were made", sentence=sentence, table=described),
    ]
