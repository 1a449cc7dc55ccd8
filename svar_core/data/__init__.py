"""Reading data files and preparing their series for a VAR."""

from typing import TYPE_CHECKING

from svar_core.lazy import import_on_first_use

if TYPE_CHECKING:
    from svar_core.data.choices import FREQUENCIES, READ_OPTIONS, AmbiguityError
    from svar_core.data.common_dates import Combined, Incomplete, columns_of, combine
    from svar_core.data.design import Design, FilledDesign, Specification
    from svar_core.data.designs import DESIGNS
    from svar_core.data.examples import (
        DATA_EXAMPLES,
        US_CREDIT,
        US_SERIES,
        Example,
        data_example,
        us_data,
    )
    from svar_core.data.fred_codes import with_fred_code
    from svar_core.data.periods import frequency_of
    from svar_core.data.reading import Reading, read_file, read_series
    from svar_core.data.recipes import FORMULA_OPTIONS, Formula, Recipe
    from svar_core.data.unit_roots import UnitRootTest, unit_root_test, unit_root_tests
    from svar_core.data.variables import Prepared, prepare
else:
    __getattr__, __dir__ = import_on_first_use(__name__)

__all__ = [
    "DATA_EXAMPLES",
    "DESIGNS",
    "FORMULA_OPTIONS",
    "FREQUENCIES",
    "READ_OPTIONS",
    "US_CREDIT",
    "US_SERIES",
    "AmbiguityError",
    "Combined",
    "Design",
    "Example",
    "FilledDesign",
    "Formula",
    "Incomplete",
    "Prepared",
    "Reading",
    "Recipe",
    "Specification",
    "UnitRootTest",
    "columns_of",
    "combine",
    "data_example",
    "frequency_of",
    "prepare",
    "read_file",
    "read_series",
    "unit_root_test",
    "unit_root_tests",
    "us_data",
    "with_fred_code",
]
