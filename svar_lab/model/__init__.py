"""A model file in the dashboard: the "Your model" page, and its economy on the other pages."""

from svar_lab.model.choosing import tab_economy

__all__ = ["tab_economy"]
