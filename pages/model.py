"""Your model: a Dynare file or state-space matrices as the truth."""

from svar_lab.kit import Page, View
from svar_lab.studies.model import economy_choice, receiving
from svar_lab.views.model import controls, ranking, solution, verdict

page = Page(
    path=economy_choice.PATH,
    name="Your model",
    question="Would an SVAR recover my model's shock?",
    order=5,
    controls=controls.controls,
    views=[
        View("ranking", "Which SVAR?", ranking.ranking),
        View("verdict", "One scheme", verdict.verdict),
        View("truth", "True responses", solution.true_responses),
        View("steady", "Steady state", solution.steady_state),
        View("file", "Model file", solution.model_file),
    ],
    callbacks=receiving.INBOX.register,
)
