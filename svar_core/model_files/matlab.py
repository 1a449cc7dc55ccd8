"""What can be told about the MATLAB in a model file without running it."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from svar_core.model_files.calibration import Assignment
from svar_core.model_files.limits import ModelFileError
from svar_core.model_files.statements import DECLARATIONS, READ_BLOCKS
from svar_core.model_files.syntax import NAME, Passage, parse

_OPENERS = {"if", "for", "parfor", "while", "switch", "try", "function"}
_CLOSERS = {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction"}
_SET_PARAMETER = re.compile(rf"""set_param_value\s*\(\s*['"]({NAME})['"]\s*,""")
_CHANGES_MODEL = re.compile(
    r"\b(?:set_param_value|set_all_parameters|set_shock_stderr_value)\b"
    r"|\b(?:M_\.(?:params|Sigma_e|Correlation_matrix)|Sigma_e|options_\.loglinear)"
    r"\s*(?:\([^=]{0,200}\))?\s*=(?!=)"
)
_LOADS_POLICY_RULE = re.compile(r"load\W+policy_param\b")
_FILLS_WORKSPACE = re.compile(r"(?:^|,)\s*(?:load|run|eval|evalin|assignin)\b")
# A word alone may be a script, which can set anything.
_SCRIPT = re.compile(
    rf"(?!(?:clc|clf|close|clear|figure|tic|toc|pause|format|hold|grid|else|end\w*|try)$){NAME}"
)
_STEPPED = re.compile(rf"({NAME})\s*(?:\+\+|--)")
_CONTINUED = re.compile(r"\.\.\.[^\n]*")
_QUOTED = re.compile(r"""(?<![\w)\]}.'])'[^'\n]*'|"[^"\n]*\"""")


class Matlab:
    """Follows the MATLAB before the first solution. `kinds` holds the names declared so far."""

    def __init__(self, kinds: Mapping[str, str]) -> None:
        self.skipped: list[int] = []
        self._kinds = kinds
        self._open: list[int] = []
        self._known: set[str] = set()

    def check_unconditional(self, line: int) -> None:
        if self._open:
            raise ModelFileError(
                line,
                f"this stands inside the MATLAB loop or condition of line {self._open[-1]}, which "
                "is not run. Move it out, or use @#if.",
            )

    def read(self, passage: Passage) -> list[Assignment]:
        """What the statement assigns: plain arithmetic is kept, since parameters may use it."""
        text, line = passage.text.strip(), passage.line
        if (found := _SET_PARAMETER.match(text)) and text.endswith(")"):
            self.check_unconditional(line)
            if self._kinds.get(found[1]) != "parameters":
                raise ModelFileError(line, f"{found[1]} is not a declared parameter.")
            formula = Passage(text[:-1], passage.lines).after(found.end())
            return [Assignment(found[1], parse(formula, "formula"), line)]
        if _LOADS_POLICY_RULE.match(text):
            raise ModelFileError(
                line,
                "this Macro Model Database file takes its policy rule from policy_param.mat, "
                "which is not read. Delete this line and the loop after it, and replace the "
                "equation with the cofint coefficients by a rule of your own, such as "
                "interest = 1.5*inflation + 0.5*outputgap + interest_;",
            )
        if _CHANGES_MODEL.search(text):
            raise ModelFileError(
                line,
                "this MATLAB code changes the model, and MATLAB is not run. Set parameters as "
                "name = value; and shock sizes in a shocks block.",
            )
        self._check_spelling(text, line)
        if not self._open and (plain := _plain_assignment(passage)):
            self._known.add(plain.target)
            return [plain]
        self.skipped.append(line)
        code = _QUOTED.sub("''", text)
        self._follow_blocks(code, line)
        left, *right = re.split(r"(?<![=<>~!])=(?!=)", code)
        changed = set(re.findall(NAME, " ".join([left, *right[:-1]]))) if right else set()
        if stepped := _STEPPED.fullmatch(code):
            changed.add(stepped[1])
        if _FILLS_WORKSPACE.search(code) or (_SCRIPT.fullmatch(code) and code not in self._known):
            changed |= self._known
        self._known -= changed
        if right and self._kinds.get((re.findall(NAME, left) or [""])[-1]) == "parameters":
            self.check_unconditional(line)
        return [Assignment(name, None, line) for name in sorted(changed) if name not in self._kinds]

    def _follow_blocks(self, code: str, line: int) -> None:
        depth = 0
        for token in re.findall(rf"\.?{NAME}|[][(){{}}]", code):
            depth += (token in "([{") - (token in ")]}")
            if depth == 0 and token in _OPENERS:
                self._open.append(line)
            elif depth == 0 and token in _CLOSERS:
                if not self._open:
                    raise ModelFileError(line, "syntax error: this 'end' closes no block.")
                self._open.pop()

    def _check_spelling(self, text: str, line: int) -> None:
        """A mistyped keyword would otherwise pass for MATLAB, and be skipped."""
        found = re.match(r"(\w{3,30})\s*(?:\(linear\)|\s\w|$)", text)
        meant = get_close_matches(found[1], DECLARATIONS | READ_BLOCKS, 1, 0.8) if found else []
        if found and meant:
            raise ModelFileError(line, f"{found[1]} is not a command. Did you mean {meant[0]}?")


def _plain_assignment(passage: Passage) -> Assignment | None:
    if not re.match(rf"{NAME}\s*=", passage.text):
        return None
    try:
        name, formula = parse(
            Passage(_CONTINUED.sub("", passage.text), passage.lines), "assignment"
        )
    except ModelFileError:
        return None
    return Assignment(name, formula, passage.line)
