"""Real business cycle economies: one growth model, and the papers' calibrations of it."""

from svar_core.economies.rbc.feve_guay import (
    RBC_DRIFTING_HOURS,
    RBC_FEVE_GUAY,
    RBC_FEVE_GUAY_3,
)
from svar_core.economies.rbc.rules import decision_rules
from svar_core.economies.rbc.taxes import (
    RBC_CEV,
    RBC_CEV_3,
    RBC_CKM,
    RBC_CKM_3,
    RBC_KM_CKM,
    RBC_KM_KP,
)

__all__ = [
    "RBC_CEV",
    "RBC_CEV_3",
    "RBC_CKM",
    "RBC_CKM_3",
    "RBC_DRIFTING_HOURS",
    "RBC_FEVE_GUAY",
    "RBC_FEVE_GUAY_3",
    "RBC_KM_CKM",
    "RBC_KM_KP",
    "decision_rules",
]
