"""Which of an economy's observables a user's variables stand for."""

from collections.abc import Mapping, Sequence

from svar_core.economies.economy import Economy
from svar_core.errors import OptionError, unknown_name


def match(
    variables: Sequence[str], economy: Economy, mapping: Mapping[str, str] | None
) -> dict[str, str]:
    """Variable to observable: as `mapping` says, or else by name. The unmatched are left out."""
    if not isinstance(mapping, Mapping | None):
        raise OptionError("mapping must be a dictionary from variables to observables.", "mapping")
    given = dict(mapping or {})
    for variable, observable in given.items():
        if variable not in variables:
            raise unknown_name("variable", variable, variables, "mapping")
        if observable not in economy.observables:
            kind = f"observable of {economy.name}"
            raise unknown_name(kind, observable, economy.observables, "mapping")
    if len(set(given.values())) < len(given):
        raise OptionError("Two variables stand for one observable. Give each its own.", "mapping")
    free = [name for name in economy.observables if name not in given.values()]
    found = {name: name for name in variables if name in free} | given
    return {name: found[name] for name in variables if name in found}


def unmatched(variables: Sequence[str], economy: Economy) -> str:
    return (
        f"Nothing in {economy.name} stands for {', '.join(map(repr, variables))}. Its observables "
        f"are {', '.join(economy.observables)}: use those names, or say in the mapping which is "
        "which."
    )
