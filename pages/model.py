"""Your model: a Dynare file or state-space matrices as the truth."""

from svar_lab.kit import Page, View
from svar_lab.model import panel, texts, verdict, views

page = Page(
    path=panel.PATH,
    name="Your model",
    question="Would an SVAR recover my model's shock?",
    order=5,
    controls=panel.controls,
    views=[
        View("verdict", "Verdict", verdict.verdict),
        View("truth", "True responses", views.true_responses),
        View("steady", "Steady state", views.steady_state),
        View("file", "Model file", views.model_file),
    ],
    callbacks=texts.INBOX.register,
)
