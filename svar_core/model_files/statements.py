"""Cuts a file into statements, and tells Dynare's from the MATLAB between them.

As in Dynare, a statement that starts with a keyword or a declared name runs to its semicolon, and
anything else is MATLAB and ends with its line, or with the matrix that it has opened.
"""

import re
from bisect import bisect_left
from collections.abc import Container, Iterator
from dataclasses import dataclass

from svar_core.model_files.limits import ModelFileError
from svar_core.model_files.syntax import NAME, Passage


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = _words("var varexo parameters varobs predetermined_variables model_local_variable")
READ_BLOCKS = _words(
    "model steady_state_model initval shocks estimated_params verbatim homotopy_setup"
)
SOLVING = _words(
    """stoch_simul estimation simul perfect_foresight_setup perfect_foresight_solver extended_path
    method_of_moments identification dynare_sensitivity sensitivity calib_smoother
    perfect_foresight_with_expectation_errors_setup"""
)
_SKIPPED_BLOCKS = _words(
    """histval estimated_params_init estimated_params_bounds estimated_params_remove mshocks
    observation_trends deterministic_trends optim_weights osr_params_bounds
    conditional_forecast_paths moment_calibration irf_calibration shock_groups init2shocks
    svar_identification matched_moments matched_irfs matched_irfs_weights filter_initial_state
    epilogue generate_irfs heteroskedastic_shocks"""
)
_SKIPPED_COMMANDS = _words(
    """steady check resid model_info model_diagnostics forecast rplot dynatype dynasave periods
    shock_decomposition realtime_shock_decomposition plot_shock_decomposition model_comparison
    initial_condition_decomposition squeeze_shock_decomposition conditional_forecast osr_params
    plot_conditional_forecast save_params_and_steady_state write_latex_dynamic_model dsample
    write_latex_static_model write_latex_original_model write_latex_steady_state_model set_time
    unit_root_vars histval_file smoother2histval bvar_density bvar_forecast prior_function
    posterior_function varexobs model_options compilation_setup"""
)
_POLICY = "derives or changes the policy rule. Write the rule as equations of the model"
_TREND = "asks Dynare to detrend the model. Write the model in stationary form"
_EDIT = "edits the model after it is written. Make the change in place"
_AUXILIARY = "builds expectations from an auxiliary model. Write them as equations"
REFUSED = {
    **dict.fromkeys(
        _words(
            """ramsey_model ramsey_policy ramsey_constraints discretionary_policy planner_objective
            evaluate_planner_objective"""
        ),
        _POLICY,
    ),
    **dict.fromkeys(("trend_var", "log_trend_var"), _TREND),
    **dict.fromkeys(("change_type", "model_replace", "model_remove", "var_remove"), _EDIT),
    **dict.fromkeys(
        ("var_model", "pac_model", "var_expectation_model", "trend_component_model"), _AUXILIARY
    ),
    "occbin_constraints": "makes the model piecewise linear. Keep one regime",
    "varexo_det": "declares shocks known in advance. Use varexo with a lag for news",
    "markov_switching": "switches between regimes. Keep one regime",
    "heterogeneity_dimension": "describes heterogeneous agents. Give the state space instead",
}
# Harmless once the model has been solved.
REFUSED_BEFORE_SOLVING = {
    "osr": _POLICY,
    "endval": "moves the steady state. Remove the block",
    "initval_file": "reads another file. Give the values in an initval block",
}
BLOCKS = READ_BLOCKS | _SKIPPED_BLOCKS | {"endval"}
KEYWORDS = DECLARATIONS | BLOCKS | SOLVING | _SKIPPED_COMMANDS | {*REFUSED, *REFUSED_BEFORE_SOLVING}
KEYWORDS |= {"external_function", "load_params_and_steady_state"}

# After a name or a bracket, an apostrophe is MATLAB's transpose.
_QUOTED_OR_COMMENT = re.compile(
    r"""(?P<quoted>(?<![\w)\]}.'])'[^'\n]*'|"[^"\n]*"|\$[^$\n]*\$)"""
    r"|/\*.*?(?:\*/|(?P<unclosed>\Z))|(?://|%)[^\n]*",
    re.DOTALL,
)
_GAP = re.compile(r"[\s;]*")
_START = re.compile(rf"({NAME})(\s*=(?!=))?")
_MATRIX = r"[\[{](?:[^][{}]++|[\[{](?:[^][{}]++|[\[{][^][{}]*+[]}])*+[]}])*+[]}]"
_MATLAB = re.compile(rf"(?:\.\.\.[^\n]*\n?|{_MATRIX}|[^;\n])*+")
_END = re.compile(r"end\s*(?:;|\Z)", re.IGNORECASE)
_VERBATIM_END = re.compile(r"\bend[ \t]*;", re.IGNORECASE)


@dataclass(frozen=True)
class Statement:
    keyword: str
    """A Dynare keyword, "=" for one that starts with a declared name, or "" for MATLAB."""
    passage: Passage
    options: str = ""
    """What stands in brackets after the keyword, in lower case."""
    rest: Passage = Passage("", (1,))  # noqa: RUF009
    """What follows the keyword and its options."""
    body: tuple[Passage, ...] = ()

    def has_option(self, name: str) -> bool:
        return re.search(rf"\b{name}\b", self.options) is not None


class Statements:
    """Yields statements one by one, since each declaration changes how later ones are cut."""

    def __init__(self, source: Passage, declared: Container[str]) -> None:
        self._source = source
        self._declared = declared
        self._text = _QUOTED_OR_COMMENT.sub(self._without_comment, source.text)
        self._masked = _QUOTED_OR_COMMENT.sub(lambda found: "'" * len(found[0]), self._text)
        self._breaks = [found.start() for found in re.finditer("\n", self._text)]
        self._position = 0

    def __iter__(self) -> Iterator[Statement]:
        matlab_line = -1
        while self._skip_gap():
            start = _START.match(self._masked, self._position)
            word = start[1] if start else ""
            if start and word.lower() in KEYWORDS and not start[2]:
                yield self._command(word.lower())
            elif word in self._declared and bisect_left(self._breaks, self._position) > matlab_line:
                yield Statement("=", self._to_semicolon())
            else:
                yield Statement("", self._take(self._end_of(_MATLAB)))
                matlab_line = bisect_left(self._breaks, self._position)

    def _command(self, keyword: str) -> Statement:
        first = self._position
        passage = self._to_semicolon()
        masked = self._masked[first : first + len(passage.text)]
        end, options = len(keyword), ""
        if masked[end:].lstrip().startswith("("):
            depth = 0
            for bracket in re.finditer(r"[()]", masked):
                depth += 1 if bracket[0] == "(" else -1
                if depth == 0:
                    end, options = bracket.end(), masked[end : bracket.end()].lower()
                    break
        rest = passage.after(end)
        if keyword not in BLOCKS:
            return Statement(keyword, passage, options, rest)
        if rest.text.strip():
            raise ModelFileError(passage.line, f"syntax error: {keyword} needs a semicolon.")
        return Statement(keyword, passage, options, rest, tuple(self._body(keyword, passage.line)))

    def _body(self, keyword: str, line: int) -> Iterator[Passage]:
        if keyword == "verbatim" and (end := _VERBATIM_END.search(self._masked, self._position)):
            while self._skip_gap() and self._position < end.start():
                yield self._take(min(self._end_of(_MATLAB), end.start()))
            self._position = end.end()
            return
        while self._skip_gap():
            if end := _END.match(self._masked, self._position):
                self._position = end.end()
                return
            start = _START.match(self._masked, self._position)
            word = start[1].lower() if start and start[1] not in self._declared else ""
            if word == "end" or word in READ_BLOCKS or word == "stoch_simul":
                break
            passage = self._to_semicolon()
            if re.search(r"\send\Z", passage.text.rstrip()):
                last = passage.line_at(len(passage.text.rstrip()[:-3].rstrip()))
                raise ModelFileError(last, "syntax error: a semicolon is missing before end.")
            yield passage
        raise ModelFileError(line, f"the {keyword} block is not closed. Add 'end;' after it.")

    def _skip_gap(self) -> bool:
        self._position = self._end_of(_GAP)
        return self._position < len(self._text)

    def _end_of(self, pattern: re.Pattern[str]) -> int:
        found = pattern.match(self._masked, self._position)
        return found.end() if found else self._position

    def _to_semicolon(self) -> Passage:
        end = self._masked.find(";", self._position)
        if end < 0:
            line = self._take(len(self._text)).line
            raise ModelFileError(line, "syntax error: the statement has no closing semicolon.")
        return self._take(end)

    def _take(self, end: int) -> Passage:
        start, self._position = self._position, end
        lines = slice(bisect_left(self._breaks, start), bisect_left(self._breaks, end) + 1)
        return Passage(self._text[start:end], self._source.lines[lines])

    def _without_comment(self, found: re.Match[str]) -> str:
        if found["unclosed"] is not None:
            line = self._source.line_at(found.start())
            raise ModelFileError(line, "the comment that starts with /* has no closing */.")
        return found["quoted"] or " " + "\n" * found[0].count("\n")
