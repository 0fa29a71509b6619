"""What pandas, polars and Spark-flavoured writers make of a table, bad values included."""

import datetime as dt
import subprocess

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

ROW = {"id": 1, "level": "High", "labels": {"a": "b"}}
SHOWN = '{"id":1,"level":"High","labels":{"a":"b"}}'


@pytest.fixture
def file(tmp_path):
    return tmp_path / "rows.parquet"


@pytest.fixture
def rows(programs, file):
    def run(*args):
        return subprocess.run([programs / "readings", file, *args], capture_output=True, text=True).stdout.splitlines()

    return run


def test_default_settings_load(file, rows):
    pairs = {**ROW, "labels": [("a", "b")]}
    by_name = {**ROW, "labels": [{"value": "b", "key": "a"}]}
    for write in [pd.DataFrame([ROW]).to_parquet, pd.DataFrame([pairs]).to_parquet]:
        write(file)
        assert rows() == [SHOWN]
    for row in [ROW, by_name]:
        pl.DataFrame([row]).write_parquet(file)
        assert rows() == [SHOWN]
    pl.DataFrame([{**ROW, "labels": [{"one": "b", "other": "a"}]}]).write_parquet(file)
    assert "expected a column of maps" in rows()[0]


def test_a_bad_value_costs_only_its_row(file, rows):
    ids, levels = list(range(10_000)), ["Low"] * 10_000
    levels[5], ids[9000], ids[9001] = "Medium", None, -1
    pq.write_table(pa.table({"id": ids, "level": levels}), file)
    lines = rows()
    assert [line.split(":")[0] for line in lines if not line.startswith("{")] == ["row 5", "row 9000", "row 9001"]
    assert len(lines) == 10_000


def test_an_int96_is_exact_or_an_error(file, rows):
    times = pa.array([dt.datetime(9999, 12, 31), dt.datetime(2030, 1, 2, 0, 0, 0, 7)], pa.timestamp("us"))
    pq.write_table(pa.table({"id": [1, 2], "at": times}), file, flavor="spark", store_schema=False)
    wrapped, exact = rows()
    assert wrapped.startswith("row 0: Field 'at'") and "2030-01-02T00:00:00.000007Z" in exact


def test_other_columns_are_not_read(file, rows):
    pq.write_table(pa.table({"other": ["a" * 100], "number": [1]}), file, compression={"other": "brotli"})
    assert rows() == ['{"id":1}']


def test_wide_rows_load(file, rows):
    names = pa.DictionaryArray.from_arrays(pa.array([0] * 8192, pa.int32()), ["x" * 270_000])
    pq.write_table(pa.table({"id": range(8192), "name": names}), file, store_schema=False, write_statistics=False)
    assert rows("count")[0] == "8192 rows"


def test_microseconds_are_exact_or_an_error(file, rows):
    assert rows("write", "3", "1000") == []
    assert pq.read_table(file)["at"].cast(pa.int64()).to_pylist() == [0, 1, 2]
    assert "finer than a microsecond" in rows("write", "3", "1")[0]
