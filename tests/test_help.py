"""help() is enough: it gives the parameters, what is returned, and an example that runs."""

import doctest
import inspect
import pydoc
import re

import pytest

import svar_core as sv

PUBLIC = {name: getattr(sv, name) for name in sv.__all__}
FUNCTIONS = {name: one for name, one in PUBLIC.items() if inspect.isfunction(one)}
METHODS = {
    method.__qualname__: method
    for one in PUBLIC.values()
    if inspect.isclass(one)
    for name, method in inspect.getmembers(one, inspect.isroutine)
    if not name.startswith("_") and getattr(method, "__module__", None) is not None
    if method.__module__.startswith("svar_core") and hasattr(method, "__qualname__")
}
# The library's own parts call these; the manual does not offer them.
PLUMBING = re.compile(
    r"Estimator\.|Analysis\.(band_of|check_size|unit_for|with_units)|ModelFile\.family"
    r"|Economy\.(has_unit_root|history|responses|series|state_space)|BatchResults\.table"
    r"|Recipe\.(columns|from_dict|to_python)|ResultTable"
)


def parameters(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


NEED_HELP = FUNCTIONS | {
    name: one for name, one in METHODS.items() if parameters(one) and not PLUMBING.match(name)
}
CLASSES = {name: one for name, one in PUBLIC.items() if inspect.isclass(one)}
EXAMPLES = {
    name: text
    for name, one in (FUNCTIONS | METHODS | CLASSES).items()
    if ">>>" in (text := inspect.getdoc(one) or "")
}


@pytest.mark.parametrize("name", NEED_HELP)
def test_help_gives_the_parameters_the_result_and_an_example(name):
    text = inspect.getdoc(NEED_HELP[name])
    section = text.partition("Parameters\n---")[2].partition("Returns\n---")[0]
    headings = " ".join(re.findall(r"^\S[^:\n]*", section, re.MULTILINE))
    assert set(parameters(NEED_HELP[name])) <= set(re.findall(r"\w+", headings))
    assert "Returns\n---" in text
    assert ">>>" in text.partition("Examples\n---")[2]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(EXAMPLES[name], {"sv": sv}, name, None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    assert runner.run(example).failed == 0


def test_help_lists_the_estimators_and_economies():
    for function, registry in (sv.estimate, sv.ESTIMATORS), (sv.economy, sv.ECONOMIES):
        built_in = [name for name, one in registry.items() if one.built_in]
        assert re.findall(r"- `(.*)`: ", pydoc.render_doc(function)) == built_in


@pytest.mark.parametrize("name", list(sv.ESTIMATORS))
def test_an_estimator_lists_its_options(name):
    options = [one.name for one in sv.ESTIMATORS[name].options]
    for one in sv.estimator(name), sv.ESTIMATORS[name]:
        assert re.findall(r"^    (\w+) = ", pydoc.render_doc(one), re.MULTILINE) == options
    assert sv.Estimator.__doc__.startswith("A method with")
