"""Follows MATLAB's statements and calls, as far as they are arithmetic.

A statement that cannot be worked out leaves its variables `Unknown`, which is a refusal as soon
as the model needs one. If it could change anything else, it is a refusal at once.
"""

import posixpath
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from svar_core.errors import LimitError, SvarError
from svar_core.model_files.folder import GIVE_IT, tidy
from svar_core.model_files.limits import Deadline, ModelFileError
from svar_core.model_files.matlab import values
from svar_core.model_files.matlab.blocks import Block, Function, Program, Simple, program, within
from svar_core.model_files.matlab.files import Files
from svar_core.model_files.matlab.formulas import Formulas, Handle, Record, Workspace
from svar_core.model_files.matlab.library import HARMLESS, LIBRARY, text
from svar_core.model_files.matlab.roots import SOLVERS, find_root
from svar_core.model_files.matlab.scanning import JUMPS, scan
from svar_core.model_files.matlab.values import Cell, Unknown, UnreadableError, known
from svar_core.model_files.syntax import Passage

MAX_CALL_DEPTH = 20
# What NumPy and Python raise where MATLAB would complain of sizes or types.
_MISMATCHES = (TypeError, ValueError, LookupError, ArithmeticError, AttributeError)
_REACH_OUT = frozenset({"eval", "evalc", "evalin", "assignin", "run", "feval", "cd"})
_MODEL_SETTERS = frozenset({"set_param_value", "set_all_parameters", "set_shock_stderr_value"})


class StoppedError(ModelFileError):
    """The code calls error, which its own try may catch."""


class _Jump(Exception):
    """return, break or continue."""


class Machine(Formulas):
    def __init__(self, files: Files, deadline: Deadline) -> None:
        super().__init__(deadline)
        self.files = files
        self.line = 1
        self.skipped: list[int] = []
        self.searches: list[int] = []
        """The lines that look for a root."""
        self.commands: dict[str, Callable[..., Any]] = {
            "eval": self._interpret,
            "load": self._load,
            "run": self._run_script,
            "cd": self._change_folder,
            "pwd": lambda: "/" + self._places[0],
            "exist": self._exists,
            "save": self._save,
            "addpath": self._add_path,
        }
        self._places = [""]
        self._saved: set[str] = set()
        self._parsed: dict[tuple[str, str], Program] = {}
        self._depth = self._trying = self._wanted = 0

    def take(self, statement: Any) -> None:
        """Carry out one of Dynare's own statements."""
        raise NotImplementedError

    def hinges_on(self, block: Block) -> None:
        """Which of the block's statements are reached depends on the parameters in `reads`."""

    def run(self, body: Sequence[Any]) -> None:
        """A script, or the body of a function."""
        try:
            self._run(body)
        except _Jump:
            return

    @contextmanager
    def refusing(self, line: int) -> Iterator[None]:
        """For work whose result is needed."""
        self.line = line
        try:
            with np.errstate(all="ignore"):
                yield
        except SvarError:
            raise
        except (UnreadableError, *_MISMATCHES) as error:
            raise _refusal(error, line) from None

    def call(self, function: str | Handle, arguments: list[Any], count: int) -> tuple[Any, ...]:
        self.deadline.check()
        if isinstance(function, str):
            found = self._call_by_name(function, arguments, count)
        elif function.name:
            with self._inside(function.workspace):
                found = self._call_by_name(function.name, arguments, count)
        else:
            given = dict(zip(function.inputs, arguments, strict=True))
            seen = function.workspace
            with self._inside(Workspace(seen.variables | given, seen.functions)):
                found = self.results(function.body, count)
        if len(found) < count:
            raise UnreadableError("it asks a function for more results than are read")
        return found

    def enter(self, function: Function, file: Program, arguments: list[Any], count: int) -> Any:
        """Its results, of which some may be `Unknown`."""
        if len(arguments) > len(function.inputs) or "varargin" in function.inputs:
            raise UnreadableError(f"the arguments do not fit the function {function.name:.60}")
        given = dict(zip(function.inputs, arguments, strict=False))
        given |= {"nargin": float(len(arguments)), "nargout": float(count)}
        with self._inside(Workspace(given, file.functions)):
            self.run(function.body)
            found = [self.variable(name) for name in function.outputs[: max(count, 1)]]
        reason = f"{function.name:.60} returns without a value for one of its results."
        unset = Unknown(ModelFileError(function.line, reason))
        return tuple(unset if one is None else one for one in found)

    def _call_by_name(self, name: str, arguments: list[Any], count: int) -> tuple[Any, ...]:
        if name in SOLVERS or name == "feval":
            function, *rest = arguments
            function = function if isinstance(function, Handle) else text(function)
            if name == "feval":
                with self._inside(self.workspace):
                    return self.call(function, rest, count)
            self.searches.append(self.line)
            more = arguments[SOLVERS[name] :]
            return find_root(name, lambda x: self.call(function, [x, *more], 1)[0], rest[0])
        if name in self.commands:
            self._wanted = count
            result = self.commands[name](*arguments)
            return () if result is None else (result,)
        if file := self._file_of(name):
            if not file.body and file.functions:
                function = file.functions.get(name) or next(iter(file.functions.values()))
                return tuple(map(known, self.enter(function, file, arguments, count)))
            with self._inside(self.workspace):
                self.run(file.body)
            return ()
        if name not in LIBRARY:
            raise UnreadableError(
                f"{name:.60} is neither a value nor a function that is read. If it is your "
                f"{name:.60}.m: {GIVE_IT[0].lower()}{GIVE_IT[1:-1]}"
            )
        result = LIBRARY[name](*arguments)
        if name == "size" and count > 1:
            return tuple(map(float, result.flat))
        return result if isinstance(result, tuple) else (self.counted(result),)

    def _file_of(self, name: str) -> Program | None:
        if name in self.workspace.functions:
            return Program([], dict(self.workspace.functions))
        return self.files.code(name, self._places)

    @contextmanager
    def _inside(self, workspace: Workspace) -> Iterator[None]:
        if self._depth >= MAX_CALL_DEPTH:
            raise LimitError(
                f"Line {self.line}: MATLAB calls are nested deeper than the limit of "
                f"{MAX_CALL_DEPTH}."
            )
        outer, line, self.workspace = self.workspace, self.line, workspace
        self._depth += 1
        try:
            yield
        finally:
            self.workspace, self.line = outer, line
            self._depth -= 1

    def _run(self, body: Sequence[Any]) -> None:
        for statement in body:
            self.deadline.check()
            outer, self.line = self.reads, statement.line
            # In a function, all that is read counts for the statement that called it.
            self.reads = set(outer) if self.workspace is self.base else outer
            try:
                if isinstance(statement, Simple):
                    self._simple(statement)
                elif isinstance(statement, Block):
                    self._block(statement)
                else:
                    self.take(statement)
            except SvarError:
                raise
            except _Jump:
                outer |= self.reads
                raise
            except (UnreadableError, *_MISMATCHES) as error:
                refusal = _refusal(error, statement.line)
                if self._trying:
                    raise UnreadableError(refusal.reason, refusal) from None
                self._skip(statement, refusal)
            finally:
                self.reads = outer

    def _simple(self, statement: Simple) -> None:
        if statement.keyword in JUMPS:
            raise _Jump(statement.keyword)
        if statement.tokens[0][:2] == ("name", "error") and not statement.assigned:
            said = next((one.text for one in statement.tokens if one.kind == "text"), "")
            raise StoppedError(self.line, f"the code stops itself with the error {said!r:.200}.")
        if statement.keyword == "persistent":
            raise UnreadableError("persistent variables are not read")
        if statement.keyword == "global":
            for name in statement.assigned:
                if (own := self.workspace.variables.pop(name, None)) is not None:
                    self.globals.setdefault(name, own)
                self.workspace.shared.add(name)
        elif statement.tokens[0].text not in HARMLESS - {"addpath"} or statement.assigned:
            found = self.results(statement.formula, len(statement.targets))
            for at, target in enumerate(statement.targets):
                self.assign(target, found[at])

    def _block(self, block: Block) -> None:
        first = block.clauses[0]
        try:
            if first.head.keyword in ("for", "while"):
                self._loop(first.head, first.body)
            elif first.head.keyword == "try":
                self._attempt(block)
            else:
                self._run(self._chosen(block))
        finally:
            if self.reads and self.workspace is self.base:
                self.hinges_on(block)

    def _chosen(self, block: Block) -> Sequence[Any]:
        first, *others = block.clauses
        subject = self.value(first.head.formula) if first.head.keyword == "switch" else None
        for clause in block.clauses if subject is None else others:
            value = self.value(clause.head.formula)
            if clause.head.keyword == "case":
                cases = value.items if isinstance(value, Cell) else (value,)
                value = any(bool(one == subject) for one in cases)
            if values.truth(value):
                return clause.body
        return ()

    def _loop(self, head: Simple, body: Sequence[Any]) -> None:
        for _ in self._rounds(head):
            self.deadline.check()
            try:
                self._run(body)
            except _Jump as jump:
                if jump.args[0] == "return":
                    raise
                if jump.args[0] == "break":
                    return

    def _rounds(self, head: Simple) -> Iterator[None]:
        if head.keyword == "while":
            while values.truth(self.value(head.formula)):
                yield
            return
        items = self.value(head.formula)
        for column in range(values.shape(items)[1]):
            self.store(head.assigned[0], values.indexed(items, [":", column + 1.0]))
            yield

    def _attempt(self, block: Block) -> None:
        """Whether MATLAB would fail where this reader does is unknown, so that skips the whole."""
        self._trying += 1
        try:
            self._run(block.clauses[0].body)
            return
        except StoppedError:
            pass
        finally:
            self._trying -= 1
        for clause in block.clauses[1:2]:
            self._run(clause.body)

    def _skip(self, statement: Simple | Block, refusal: ModelFileError) -> None:
        inner = list(within([statement]))
        for one in inner:
            if not isinstance(one, Simple):
                self.pass_over(one, statement.line, refusal)
            elif one.keyword in JUMPS or self.reaches_out(one, set(), direct=True):
                raise refusal
        for one in inner:
            for name in one.assigned if isinstance(one, Simple) else ():
                if not isinstance(self.home(name).get(name), Record):
                    self.store(name, Unknown(refusal))
        self.skipped.append(statement.line)

    def pass_over(self, statement: Any, line: int, refusal: ModelFileError) -> None:
        """One of Dynare's own statements stands in the block at `line`, which is skipped."""
        raise refusal

    def changes_record(self, statement: Simple) -> bool:
        """Whether it may write to a part of a `Record` that matters."""
        return False

    def reaches_out(self, statement: Simple, seen: set[int], direct: bool) -> bool:
        """Whether it could change more than its own variables. It is `direct` if not in a call."""
        self.deadline.check()
        first = statement.tokens[0]
        alone = first.kind == "name" and not (statement.keyword or statement.assigned)
        if alone and first.text == "save":
            self._saved.add("*")
        if alone and (first.text in HARMLESS or first.text in ("error", "save")):
            return False
        if self.changes_record(statement) or (statement.keyword == "global" and not direct):
            return True
        if alone and direct and first.text not in {*self.home(first.text), *LIBRARY}:
            return True
        return self.calls_reach_out(
            [one.text for one in statement.tokens if one.kind == "name"], seen
        )

    def calls_reach_out(self, names: list[str], seen: set[int]) -> bool:
        """The same for the functions among these names, and for all that they call."""
        held = [self.home(name).get(name) for name in names]
        for name in names + [one.name for one in held if isinstance(one, Handle) and one.name]:
            if name in _REACH_OUT | _MODEL_SETTERS:
                return True
            if name in SOLVERS or name in self.home(name) or not (file := self._file_of(name)):
                continue
            if file.body:
                return True
            for function in file.functions.values():
                if id(function) not in seen:
                    seen.add(id(function))
                    if any(self.reaches_out(one, seen, False) for one in within(function.body)):
                        return True
        return False

    def _interpret(self, code: Any) -> Any:
        """MATLAB's eval: the text is parsed like any other."""
        key, wanted = (text(code), str(self.line)), self._wanted
        if key not in self._parsed:
            lines = [self.line] * (key[0].count("\n") + 1)
            self._parsed[key] = program(scan(Passage(key[0], lines)))
        body = self._parsed[key].body
        with self._inside(self.workspace):
            if not wanted:
                return self._run(body)
            (statement,) = body
            if statement.assigned or statement.keyword:
                raise UnreadableError("eval must be given a formula here")
            return self.value(statement.formula)

    def _load(self, *words: Any) -> Any:
        name, *chosen = (word for word in map(text, words) if word not in ("-mat", "-ascii"))
        stem = posixpath.splitext(posixpath.basename(tidy(name)))[0]
        if self._saved & {stem, "*"}:
            raise UnreadableError(f"it loads {name:.100}, which the code has saved just before")
        stored = self.files.stored(tidy(name), self._places, self.line)
        if chosen:
            stored = {one: stored[one] for one in chosen}
        if self._wanted:
            return stored
        for variable, value in (stored if isinstance(stored, dict) else {stem: stored}).items():
            self.assign(("name", variable, ()), value)
        return None

    def _save(self, *words: Any) -> None:
        """Nothing is written, so a later load would find old values."""
        names = [word for word in map(text, words) if not word.startswith("-")] or ["matlab"]
        self._saved.add(posixpath.splitext(posixpath.basename(tidy(names[0])))[0])

    def _run_script(self, name: Any) -> None:
        path = tidy(text(name)).removesuffix(".m")
        if not (file := self.files.code(path, self._places)) or not file.body:
            raise UnreadableError(f"run needs the script {path:.100}.m. {GIVE_IT[:-1]}")
        with self._inside(self.workspace):
            self.run(file.body)

    def _place(self, folder: Any) -> str:
        """The model's own folder is called /, so that code can return to it."""
        path = tidy(posixpath.join(self._places[0], text(folder).replace("\\", "/").lstrip("/")))
        return tidy(text(folder)[1:]) if text(folder).startswith("/") else path

    def _change_folder(self, folder: Any = None) -> Any:
        before = "/" + self._places[0]
        if folder is not None:
            self._places[0] = self._place(folder)
        return before

    def _add_path(self, *folders: Any) -> None:
        self._places[1:1] = [self._place(one) for one in folders]
        del self._places[10:]

    def _exists(self, name: Any, kind: str = "") -> float:
        if kind in ("", "var") and self.variable(text(name)) is not None:
            known(self.variable(text(name)))
            return 1.0
        if kind == "var" or name == "OCTAVE_VERSION":
            return 0.0
        if self.files.folder.find(posixpath.join(self._places[0], text(name)), f"{name}.m"):
            return 2.0
        raise UnreadableError(f"it asks whether {name:.100} exists, which was not given")


def _refusal(error: Exception, line: int) -> ModelFileError:
    if not isinstance(error, UnreadableError):
        error = UnreadableError("the sizes or kinds of its values do not fit")
    return error.origin or ModelFileError(line, f"this MATLAB cannot be read: {error.reason}.")
