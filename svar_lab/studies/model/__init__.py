"""The tab's model file, and the economy that any page can make of it."""

from svar_lab.studies.model.controls import tab_economy

__all__ = ["tab_economy"]
