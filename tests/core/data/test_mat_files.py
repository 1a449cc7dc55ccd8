"""MAT files as SciPy writes them, and damaged or oversized ones."""

import io
import struct
import zlib

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import savemat

import svar_core as sv
from svar_core.data import limits, mat_files
from svar_core.data.mat_files import read_mat

MATRIX = np.arange(6.0).reshape(2, 3)


def saved(variables, **options):
    savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
def test_numbers_and_text(options):
    numbers = {"a": MATRIX, "b": MATRIX.astype("int16"), "c": MATRIX * 1j}
    found = read_mat(saved(numbers | {"one": "gdp", "rows": np.array(["ab", "cd"])}, **options))
    for name, values in numbers.items():
        assert_array_equal(found[name], values)
    assert (found["one"], found["rows"]) == ("gdp", ("ab", "cd"))


def test_structs_cells_and_sparse_matrices():
    cell = np.array([["é", MATRIX], [True, {"deep": 2}]], dtype=object)
    content = saved({"s": {"cell": cell, "thin": sparse.csc_array(MATRIX)}, "other": 1})
    ((name, found),) = read_mat(content, ["s"]).items()
    assert (name, found["cell"][0, 0], found["cell"][1, 0].dtype) == ("s", "é", bool)
    assert found["cell"][1, 1]["deep"].item() == 2
    assert_array_equal(found["cell"][0, 1], MATRIX)
    assert_array_equal(found["thin"], MATRIX)


def test_any_damaged_byte_gives_values_or_a_refusal():
    content = saved({"s": {"a": MATRIX, "c": np.array(["x", 1], dtype=object)}})
    refused = 0
    for at in range(128, len(content)):
        for byte in (b"\0", b"\x0e", b"\x7f"):
            try:
                read_mat(content[:at] + byte + content[at + 1 :])
            except sv.SvarError:
                refused += 1
    assert refused > 100


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"MATLAB 7.3 MAT-file", "version 7.3"),
        (b"# Created by Octave", "Octave's own"),
        (b"", "not"),
    ],
)
def test_other_formats_are_named(content, words):
    with pytest.raises(sv.DataError, match=words):
        read_mat(content)


def test_sizes_are_checked_before_memory_is_taken(monkeypatch):
    content = saved({"a": MATRIX})
    with pytest.raises(sv.LimitError, match="15,000,000 values"):
        read_mat(content.replace(struct.pack("<ii", 2, 3), struct.pack("<ii", 2**30, 2**30)))
    for module in (limits, mat_files):
        monkeypatch.setattr(module, "MAX_UNPACKED_BYTES", 1000)
    bomb = zlib.compress(bytes(100_000))
    with pytest.raises(sv.LimitError, match="unpacks"):
        read_mat(content[:128] + struct.pack("<II", 15, len(bomb)) + bomb)
