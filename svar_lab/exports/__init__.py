"""Tables and results as files. Nothing here needs Dash, and users' text stays text throughout."""

from svar_lab.exports.analysis_script import to_script
from svar_lab.exports.paper import write_paper
from svar_lab.exports.results import EXPORTS, Export, to_csv_zip, to_document, to_workbook
from svar_lab.exports.tables import to_csv, to_latex

__all__ = [
    "EXPORTS",
    "Export",
    "to_csv",
    "to_csv_zip",
    "to_document",
    "to_latex",
    "to_script",
    "to_workbook",
    "write_paper",
]
