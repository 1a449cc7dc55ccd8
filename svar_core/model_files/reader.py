"""Collects what a Dynare file says, up to the first command that would solve it."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from svar_core.errors import ModelError
from svar_core.model_files.calibration import Assignment, Command
from svar_core.model_files.folder import GIVE_IT, Folder
from svar_core.model_files.limits import Deadline, ModelFileError, check_count
from svar_core.model_files.macros import expand_macros
from svar_core.model_files.matlab.blocks import program
from svar_core.model_files.matlab.scanning import scan
from svar_core.model_files.statements import (
    DECLARATIONS,
    KEYWORDS,
    READ_BLOCKS,
    REFUSED,
    REFUSED_BEFORE_SOLVING,
    SOLVING,
    Statement,
    Statements,
)
from svar_core.model_files.syntax import NAME, Expression, Passage, Step, parse

_RESERVED = DECLARATIONS | {"model", "shocks", "initval", "end"}
# Dynare gathers these from the whole file before it computes anything.
_STRUCTURE = DECLARATIONS | {"model", "steady_state_model", "external_function"}
_MAX_ARGUMENTS = 30
_OPTIONS_REFUSED = {
    "deflator": "asks Dynare to detrend the model. Write the model in stationary form",
    "log_deflator": "asks Dynare to detrend the model. Write the model in stationary form",
    "partial_information": "changes what agents know. Only full information is solved",
}


class Reading:
    """One pass over the statements. Names keep the order of their declaration."""

    def __init__(self, text: str, folder: Folder) -> None:
        self.kinds: dict[str, str] = {}
        self.labels: dict[str, str] = {}
        self.tex_names: dict[str, str] = {}
        self.predetermined: set[str] = set()
        self.varobs: list[str] = []
        self.reported: list[str] = []
        """The variables that the first solving command lists."""
        self.equations: list[Passage] = []
        self.external: dict[str, tuple[int, int]] = {}
        """The functions that equations may call, with their number of arguments and line."""
        self.steady_state_model: list[Assignment] = []
        self.estimated: list[Assignment] = []
        """Starting values for estimation, which stand in where the file gives no other."""
        self.linear = False
        self.loglinear = False
        self.checks_steady_state = True
        self._notices: list[str] = []
        self._skipped: dict[str, int] = {}
        self.late: list[int] = []
        """The lines that change values after the first solving command."""
        self.solved_at: int | None = None
        self._late_matlab: list[int] = []
        self._items: list[Any] = []
        self._homotopy: list[Assignment] = []
        """The values at which steady leaves the parameters of a homotopy_setup block."""
        self._folder = folder
        deadline = Deadline("Reading the file")
        for statement in Statements(expand_macros(text, folder), self.kinds):
            deadline.check()
            self._read(statement)
        kinds = list(self.kinds.values())
        check_count(kinds.count("var"), "variables")
        check_count(kinds.count("varexo"), "shocks")
        if not self.equations:
            raise ModelError(
                "The text has no model block. A Dynare file declares var, varexo and parameters, "
                "and gives its equations between 'model;' and 'end;'."
            )
        code = program(self._items)
        for function in code.functions.values():
            reason = f"a function needs a file of its own. Move it to {function.name:.60}.m."
            raise ModelFileError(function.line, reason)
        self.calibration = code.body
        """Assignments, commands and MATLAB, up to the first solving command."""

    def notices(self, skipped_matlab: list[int]) -> list[str]:
        notices = list(self._notices)
        if self._skipped:
            commands = ", ".join(f"{word} (line {line})" for word, line in self._skipped.items())
            notices.append(f"Skipped, since they do not change the solution: {commands}.")
        if lines := skipped_matlab + self._late_matlab:
            notices.append(
                f"MATLAB code is not run: skipped {_lines(lines)}, which the solution does not "
                "depend on."
            )
        if self.late:
            notices.append(
                f"This is the model as first solved, on line {self.solved_at}. Later changes to "
                f"its values and shocks are skipped: {_lines(self.late)}."
            )
        return notices

    def _read(self, statement: Statement) -> None:
        keyword, line = statement.keyword, statement.passage.line
        refused = REFUSED if self.solved_at else REFUSED | REFUSED_BEFORE_SOLVING
        if keyword in refused:
            raise ModelFileError(line, f"{keyword} cannot be read: it {refused[keyword]}.")
        for option, reason in _OPTIONS_REFUSED.items():
            if statement.has_option(option):
                raise ModelFileError(line, f"{option} cannot be read: it {reason}.")
        if keyword in _STRUCTURE:
            self._read_structure(statement)
        elif keyword in ("", "verbatim"):
            for passage in statement.body if keyword else [statement.passage]:
                self._read_matlab(passage)
        elif keyword in ("estimated_params", "estimated_params_init"):
            self.estimated += filter(None, map(_starting_value, statement.body))
            self._skipped.setdefault(keyword, line)
        elif keyword not in ("=", "load_params_and_steady_state", *READ_BLOCKS):
            self._read_command(statement)
        elif self.solved_at:
            self.late.append(line)
        else:
            self._read_values(statement)

    def _read_structure(self, statement: Statement) -> None:
        if statement.keyword == "model":
            self.equations += statement.body
            self.linear |= statement.has_option("linear")
        elif statement.keyword == "steady_state_model":
            for passage in statement.body:
                rule = "results" if passage.text.startswith("[") else "assignment"
                name, *others, formula = parse(passage, rule)
                if others and formula[-1].kind != "call":
                    raise ModelFileError(passage.line, "only a function has several results.")
                self.steady_state_model.append(Assignment(name, formula, passage.line, (*others,)))
        elif statement.keyword == "external_function":
            self._read_external(statement.passage)
        elif statement.keyword != "model_local_variable":
            for name, tex, details in parse(statement.rest, "declarations"):
                self._declare(statement, name)
                if tex:
                    self.tex_names[name] = tex.strip("$")
                if details and details.get("long_name", "").strip():
                    self.labels[name] = details["long_name"].strip()

    def _read_external(self, passage: Passage) -> None:
        name = re.search(rf"\bname\s*=\s*({NAME})", passage.text)
        count = re.search(r"\bnargs\s*=\s*([0-9]{1,9})", passage.text)
        if not name or (count and not 0 < int(count[1]) <= _MAX_ARGUMENTS):
            reason = f"external_function needs a name, and nargs of at most {_MAX_ARGUMENTS}."
            raise ModelFileError(passage.line, reason)
        self.external[name[1]] = int(count[1]) if count else 1, passage.line

    def _declare(self, statement: Statement, name: str) -> None:
        keyword, passage = statement.keyword, statement.rest
        if name in _RESERVED:
            reason = f"syntax error at {name!r}. Is a semicolon missing before it?"
            raise ModelFileError(passage.line_of(name), reason)
        if keyword == "varobs":
            self._expect(name, passage, "var")
            self.varobs.append(name)
        elif keyword == "predetermined_variables":
            self._expect(name, passage, "var")
            self.predetermined.add(name)
        elif self.kinds.setdefault(name, keyword) != keyword:
            reason = f"{name} is already declared in {self.kinds[name]}. Rename one of the two."
            raise ModelFileError(passage.line_of(name), reason)

    def _expect(self, name: str, passage: Passage, *kinds: str) -> None:
        if self.kinds.get(name) not in kinds:
            raise ModelFileError(
                passage.line_of(name), f"{name:.60} must be declared in {' or '.join(kinds)} first."
            )

    def _read_matlab(self, passage: Passage) -> None:
        if not self.solved_at:
            _check_spelling(passage, self._folder)
            self._items += scan(passage)
            return
        self._late_matlab.append(passage.line)
        if re.search(r"set_param_value|M_\.(?:params|Sigma_e)", passage.text):
            self.late.append(passage.line)

    def _read_command(self, statement: Statement) -> None:
        keyword, line = statement.keyword, statement.passage.line
        self._skipped.setdefault(keyword, line)
        if self.solved_at:
            return
        if keyword == "steady":
            self._items += self._homotopy
        if keyword in ("steady", "check", "resid"):
            self._items.append(Command("steady", line))
        if statement.has_option("nocheck"):
            self.checks_steady_state = False
        listed = re.findall(NAME, statement.rest.text)
        if "=" in statement.rest.text or (KEYWORDS & set(listed)) - self.kinds.keys():
            raise ModelFileError(line, f"syntax error: {keyword} needs a semicolon.")
        if keyword not in SOLVING:
            return
        self.solved_at = line
        self._items.append(Command("solve", line))
        self.reported = [name for name in dict.fromkeys(listed) if self.kinds.get(name) == "var"]
        self.loglinear = statement.has_option("loglinear")
        if self.loglinear:
            self._notices.append(f"Line {line} says loglinear, so variables are taken in logs.")
        if keyword == "estimation":
            self._notices.append(
                f"Line {line} estimates the model. The values used here are those in the file, "
                "not its estimates or its mode_file."
            )
        elif not (self.linear or re.search(r"order\s*=\s*1\b", statement.options)):
            self._notices.append(
                f"The model is solved to first order, which line {line} does not ask for, so "
                "Dynare's own results may differ."
            )

    def _read_values(self, statement: Statement) -> None:
        if statement.keyword == "shocks":
            self._read_shocks(statement)
            return
        if statement.keyword == "load_params_and_steady_state":
            self._read_saved(statement.passage)
            return
        if statement.keyword == "homotopy_setup":
            self._homotopy = [*map(self._homotopy_end, statement.body)]
            return
        kinds = ("var", "varexo") if statement.keyword == "initval" else ("parameters",)
        for passage in statement.body if statement.keyword == "initval" else [statement.passage]:
            name = re.split(r"\W", passage.text, maxsplit=1, flags=re.ASCII)[0]
            if statement.keyword == "=" and self.kinds[name] != "parameters":
                raise ModelFileError(
                    passage.line,
                    f"{name} is not a parameter, so it cannot be set here. Equations belong "
                    "between 'model;' and 'end;', and starting values in an initval block.",
                )
            name, formula = parse(passage, "assignment")
            self._expect(name, passage, *kinds)
            self._items.append(Assignment(name, formula, passage.line))

    def _homotopy_end(self, passage: Passage) -> Assignment:
        name = passage.text.partition(",")[0].strip()
        self._expect(name, passage, "parameters", "varexo")
        last = passage.after(passage.text.rfind(",") + 1)
        return Assignment(name, parse(last, "formula"), passage.line)

    def _read_saved(self, command: Passage) -> None:
        """A file of names, each followed by its value."""
        name = command.text.partition("(")[2].rpartition(")")[0].strip(" \n'\"")
        if not (found := self._folder.find(name)):
            reason = f"load_params_and_steady_state needs the file {name:.100}. {GIVE_IT}"
            raise ModelFileError(command.line, reason)
        file = self._folder.passage(found)
        rows = zip(file.lines, file.text.split("\n"), strict=True)
        words = [Passage(word, [line]) for line, row in rows for word in row.split()]
        if len(words) % 2:
            raise ModelFileError(words[-1].line, "each name needs one value beside it.")
        for target, value in zip(words[::2], words[1::2], strict=True):
            # Dynare also saves the variables that it adds for long leads and lags.
            if not target.text.startswith("AUX_"):
                self._expect(target.text, target, "parameters", "var", "varexo")
                self._items.append(Assignment(target.text, parse(value, "formula"), value.line))

    def _read_shocks(self, statement: Statement) -> None:
        if statement.has_option("overwrite"):
            self._items.append(Command("overwrite", statement.passage.line))
        current = ""
        for passage in statement.body:
            word = re.split(r"\W", passage.text, maxsplit=1)[0].lower()
            rest = passage.after(len(word))
            if word in ("var", "corr"):
                current = self._read_covariance(word, rest)
            elif word == "stderr" and current:
                self._set_moment("stderr", [current], parse(rest, "formula"), passage.line)
                current = ""
            elif word == "periods" and current:
                self._skipped.setdefault(f"the path of {current}", passage.line)
            elif word != "values" or not current:
                raise _not_a_shock(passage.line)

    def _read_covariance(self, word: str, passage: Passage) -> str:
        """The shock's name if its size is still to come."""
        first, second, formula = parse(passage, "shock")
        names = [first, second] if second else [first]
        for name in names:
            self._expect(name, passage, "varexo", "var")
        if (second and formula is None) or (word == "corr" and not second) or first == second:
            raise _not_a_shock(passage.line)
        if formula is None:
            return str(first)
        if second:
            self._set_moment("corr" if word == "corr" else "cov", names, formula, passage.line)
        else:
            self._set_moment("stderr", names, [*formula, Step("call", "sqrt", 1)], passage.line)
        return ""

    def _set_moment(self, kind: str, names: list[str], formula: Expression, line: int) -> None:
        if any(self.kinds[name] == "var" for name in names):
            self._skipped.setdefault(f"measurement error in {names[0]}", line)
        else:
            self._items.append(Assignment(" ".join([kind, *sorted(names)]), formula, line))


def _check_spelling(passage: Passage, folder: Folder) -> None:
    """A mistyped keyword would otherwise pass for MATLAB."""
    found = re.match(r"(\w{3,30})\s*(?:\(linear\)|\s\w|$)", passage.text.strip())
    meant = get_close_matches(found[1], DECLARATIONS | READ_BLOCKS, 1, 0.8) if found else []
    if found and meant and not folder.find(f"{found[1]}.m"):
        raise ModelFileError(passage.line, f"{found[1]} is not a command. Did you mean {meant[0]}?")


def _not_a_shock(line: int) -> ModelFileError:
    return ModelFileError(
        line,
        "syntax error in the shocks block. Write 'var e; stderr 0.01;', 'var e = 0.01^2;', "
        "'var e, u = 0.0001;' or 'corr e, u = 0.5;'.",
    )


def _starting_value(passage: Passage) -> Assignment | None:
    """From a row of estimated_params: the initial value, or else the prior's mean."""
    target, *fields = (field.strip() for field in passage.text.split(","))
    words = target.split()
    if words[:1] == ["corr"] and fields:
        words = ["corr", *sorted([*words[1:], fields.pop(0)])]
    shapes = [at for at, field in enumerate(fields) if field.lower().endswith(("_pdf", "_pdf1"))]
    candidates = fields[:1] + [field for at in shapes for field in fields[at + 1 : at + 2]]
    if shapes and fields[shapes[0]].lower() == "uniform_pdf":
        bounds = fields[shapes[0] + 3 : shapes[0] + 5]
        candidates += [f"(({bounds[0]}) + ({bounds[1]}))/2"] if len(bounds) == 2 else []
    for field in candidates:
        if field and "_pdf" not in field.lower():
            try:
                formula = parse(Passage(" ".join(field.split()), [passage.line]), "formula")
            except ModelFileError:
                return None
            return Assignment(" ".join(words), formula, passage.line)
    return None


def _lines(numbers: Sequence[int]) -> str:
    """Such as "lines 3-5, 9"."""
    places = sorted({(getattr(number, "file", ""), int(number)) for number in numbers})
    runs: list[tuple[str, list[int]]] = []
    for file, number in places:
        if runs and (file, number - 1) == (runs[-1][0], runs[-1][1][-1]):
            runs[-1][1][1:] = [number]
        else:
            runs.append((file, [number]))
    shown = ["-".join(map(str, run)) + (f" of {file}" if file else "") for file, run in runs]
    more = f" and on to {shown[-1]}" if len(runs) > 8 else ""
    return f"{'line' if len(places) == 1 else 'lines'} {', '.join(shown[:8])}{more}"
