"""The New Keynesian economies of ECB Working Paper 2534 (2021)."""

from svar_core.economies.nk.medium import NK_MEDIUM
from svar_core.economies.nk.small import NK_SMALL

__all__ = ["NK_MEDIUM", "NK_SMALL"]
