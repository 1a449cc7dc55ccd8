"""Tables and results as files. Nothing here needs Dash, and users' text stays text throughout."""

from svar_lab.exports.results import EXPORTS, Export, to_csv_zip, to_document, to_workbook
from svar_lab.exports.script import to_script

__all__ = ["EXPORTS", "Export", "to_csv_zip", "to_document", "to_script", "to_workbook"]
