"""Whatever a user passes as `data`, as a frame."""

from typing import Any

import pandas as pd

from svar_core.data.combining import Combined
from svar_core.data.preparing import Prepared
from svar_core.data.reading import Reading
from svar_core.errors import DataError


def as_frame(data: Any) -> pd.DataFrame:
    """A frame with distinct text labels, from a result that holds one or from what pandas takes."""
    if isinstance(data, Reading | Combined | Prepared):
        data = data.frame
    try:
        frame = pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise DataError(
            "The data must be a table with a row a period and a column a variable, not a "
            f"{type(data).__name__}. To read a file, use read_series."
        ) from error
    if frame.empty:
        raise DataError(f"The data are empty: {len(frame)} rows and {frame.shape[1]} columns.")
    frame = frame.set_axis([str(name) for name in frame.columns], axis="columns")
    if frame.columns.has_duplicates:
        name = frame.columns[frame.columns.duplicated()][0]
        raise DataError(f"Two columns are named {name!r}. Rename or drop one.")
    return frame
