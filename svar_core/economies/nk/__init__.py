"""The New Keynesian economies."""

from svar_core.economies.nk.acel import ACEL
from svar_core.economies.nk.medium import NK_MEDIUM
from svar_core.economies.nk.small import NK_SMALL
from svar_core.economies.nk.smets_wouters import SMETS_WOUTERS
from svar_core.economies.nk.three_shock import NK_THREE_SHOCK

__all__ = ["ACEL", "NK_MEDIUM", "NK_SMALL", "NK_THREE_SHOCK", "SMETS_WOUTERS"]
