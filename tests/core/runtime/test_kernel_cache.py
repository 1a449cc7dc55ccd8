"""The disk cache never gives old code and never stops a run. Tiny packages stand in for ours."""

import ast
import errno
import importlib
import os
import shutil
import sys
from pathlib import Path

import pytest

import svar_core
from svar_core.runtime import kernel_cache
from svar_core.runtime.kernel_cache import EDITIONS_KEPT, KernelStore, kernel_sources

LIBRARY = Path(svar_core.__file__).parent
CALLED = """from svar_core.runtime.compiled import inner
FACTOR = 2
@inner
def scaled(x):
    return FACTOR * x
"""
CALLER = """from svar_core.runtime.compiled import kernel
from tiny.called import scaled
@kernel
def outer(x):
    return scaled(x) + 1
"""


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(kernel_cache, "user_cache_path", lambda name: tmp_path / "home")
    monkeypatch.setattr(kernel_cache, "store_of", KernelStore)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    folder = tmp_path / "checkout" / "tiny"
    folder.mkdir(parents=True)
    for name, text in {"__init__": "", "called": CALLED, "caller": CALLER, "words": ""}.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def imported(package):
    """The kernel as a new process would have it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(package.parent)
        return importlib.import_module("tiny.caller").outer


def start(package):
    """What the kernel makes of 10, and whether it came from the disk."""
    forget()
    outer = imported(package)
    return outer(10), bool(outer.dispatcher.stats.cache_hits)


@pytest.fixture(autouse=True)
def forgetting():
    yield
    forget()


def forget():
    for name in ("tiny", "tiny.called", "tiny.caller"):
        sys.modules.pop(name, None)


def set_factor(package, factor):
    """The file keeps its size and its time."""
    before = (path := package / "called.py").stat()
    path.write_text(CALLED.replace("2", str(factor)))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_a_change_in_a_called_file_compiles_the_caller_again(package):
    assert [start(package), start(package)] == [(21, False), (21, True)]
    set_factor(package, 3)
    assert start(package) == (31, False)
    set_factor(package, 2)
    assert start(package) == (21, True)


def test_times_places_and_files_without_kernels_do_not_count(package, tmp_path):
    start(package)
    copy = shutil.copytree(package, tmp_path / "other" / "tiny", copy_function=shutil.copy)
    (copy / "words.py").write_text("GREETING = 'numba'")
    assert start(copy) == (21, True)


def test_each_signature_has_its_own_code(package):
    start(package)
    forget()
    assert imported(package)(0.25) == 1.5


def test_a_process_that_outlives_an_edit_keeps_nothing(package):
    outer = imported(package)
    set_factor(package, 3)
    assert outer(10) == 21
    assert not list(package.rglob("*.nbc"))


def test_old_editions_do_not_pile_up(package):
    for factor in range(EDITIONS_KEPT + 3):
        set_factor(package, factor)
        KernelStore(package).write("entry", b"code")
    assert len(list(package.rglob("entry"))) == EDITIONS_KEPT
    assert KernelStore(package).read("entry") == b"code"


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:500] + bytes(200) + content[700:],
    ],
    ids=["empty", "truncated", "zeroed"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(package, damage):
    start(package)
    (file,) = package.rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert [start(package), start(package)] == [(21, False), (21, True)]


def test_an_installation_that_cannot_be_written_uses_the_home_folder(package):
    (package / "__pycache__").touch()  # Unlike a permission, this stops the superuser too.
    assert [start(package), start(package)] == [(21, False), (21, True)]


@pytest.mark.parametrize("code", [errno.EROFS, errno.EACCES, errno.ENOSPC])
def test_with_nowhere_to_write_it_runs_and_says_so_once(package, monkeypatch, caplog, code):
    def refuse(path, content):
        path.touch()
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(Path, "write_bytes", refuse)
    outer = imported(package)
    assert [outer(10), outer(0.5)] == [21, 2]
    assert [os.strerror(code) in line for line in caplog.messages] == [True]
    assert not list(package.glob("__pycache__/*/*"))


def test_a_user_without_a_home_can_run_kernels(package, monkeypatch):
    def homeless(name):
        raise RuntimeError("Could not determine home directory.")

    monkeypatch.setattr(kernel_cache, "user_cache_path", homeless)
    (package / "__pycache__").touch()
    assert start(package) == (21, False)


def files_compiled_in(package):
    """Follow every name in every kernel, through assignments and imports, to where it is made."""
    trees = {path: ast.parse(path.read_bytes()) for path in package.rglob("*.py")}
    seen = set()

    def file_of(module):
        stem = package.parent.joinpath(*module.split("."))
        return next(
            (f for f in (stem.with_suffix(".py"), stem / "__init__.py") if f in trees), None
        )

    def names(node):
        if isinstance(node, ast.Name):
            yield node.id
        for field, value in ast.iter_fields(node):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST) and field not in ("annotation", "returns"):
                    yield from names(child)

    def follow(path, name):
        if path is None or (path, name) in seen:
            return
        seen.add((path, name))
        for node in trees[path].body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", "")
                for alias in node.names:
                    if name == (alias.asname or alias.name.split(".")[0]):
                        whole = file_of(f"{module}.{alias.name}".strip("."))
                        follow(whole or file_of(module or alias.name), alias.name)
            elif name in defined_by(node):
                for used in names(node):
                    follow(path, used)

    def defined_by(node):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            return [node.name]
        stored = [one for one in ast.walk(node) if isinstance(getattr(one, "ctx", 0), ast.Store)]
        return [one.id for one in stored if isinstance(one, ast.Name)]

    compilers = {"kernel", "brief", "exact", "inner", "inlined", "lower_builtin"}
    for path, tree in trees.items():
        for node in tree.body:
            calls = [one.func for one in ast.walk(node) if isinstance(one, ast.Call)]
            applied = [*getattr(node, "decorator_list", []), *calls]
            if compilers & {getattr(one, "id", "") for one in applied}:
                for name in [*defined_by(node), *names(node)]:
                    follow(path, name)
    return {path.relative_to(package).as_posix() for path, _ in seen}


def test_no_kernel_takes_code_or_a_constant_from_a_file_outside_the_key():
    used = files_compiled_in(LIBRARY)
    assert {"runtime/lanes.py", "reduced_form/small_linalg.py"} <= used
    # These two decide whether a kernel runs and what is said of it, and are in no compiled code.
    assert used - {"runtime/numpy_forms.py", "runtime/compile_notice.py"} == set(
        kernel_sources(LIBRARY)
    )


def test_a_constant_from_outside_the_key_would_be_noticed(package):
    (package / "words.py").write_text("TWO = 2")
    borrowed = "from tiny.words import TWO\nFACTOR = 1 * TWO"
    (package / "called.py").write_text(CALLED.replace("FACTOR = 2", borrowed))
    assert files_compiled_in(package) - set(kernel_sources(package)) == {"words.py"}
