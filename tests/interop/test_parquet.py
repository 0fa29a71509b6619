"""pyarrow and DuckDB read our Parquet files, and we read theirs."""

import base64
import struct
import tomllib

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from google.protobuf import duration_pb2, timestamp_pb2


@pytest.fixture(scope="module")
def ours(samples):
    return samples[0].with_name("rows.parquet")


@pytest.fixture(scope="module")
def rows(ours):
    return [ours.with_name(f"row{number}.toml").read_bytes().decode() for number in range(200)]


def assert_same(cell, expected):
    """Compares an Arrow scalar with what tomllib read."""
    kind = cell.type
    if not cell.is_valid:
        assert expected is None
    elif pa.types.is_struct(kind):
        assert set(expected) <= set(cell)
        for name, part in cell.items():
            assert_same(part, expected.get(name))
    elif pa.types.is_map(kind):
        entries = {
            str(entry[0].as_py()) if entry[0].type != pa.bool_() else str(entry[0].as_py()).lower(): entry[1]
            for entry in cell.values
        }
        assert set(entries) == set(expected or {})
        for key, value in entries.items():
            assert_same(value, expected[key])
    elif pa.types.is_list(kind):
        for item, wanted in zip(cell.values, expected or [], strict=True):
            assert_same(item, wanted)
    elif pa.types.is_temporal(kind):
        time = duration_pb2.Duration() if pa.types.is_duration(kind) else timestamp_pb2.Timestamp()
        time.FromJsonString(expected)
        assert cell.value == time.ToNanoseconds()
    elif pa.types.is_binary(kind):
        assert cell.as_py() == base64.b64decode(expected)
    elif pa.types.is_float32(kind):
        assert struct.pack("f", cell.as_py()) == struct.pack("f", expected)
    else:
        assert cell.as_py() == expected


def test_pyarrow_reads_every_value(ours, rows):
    table = pq.read_table(ours)
    table.validate(full=True)
    assert pa.types.is_dictionary(table.schema.field("mode").type)
    for row, text in zip(table.to_struct_array(), rows, strict=True):
        assert_same(row, tomllib.loads(text))


@pytest.mark.parametrize("compression", ["snappy", "gzip", "lz4", "zstd", "none"])
@pytest.mark.parametrize("store_schema", [True, False])
def test_we_read_pyarrows_files(ours, rows, read_back, tmp_path, compression, store_schema):
    table = pq.read_table(ours)
    table = table.select(table.column_names[::-1]).append_column("extra", pa.array(range(200)))
    pq.write_table(
        table, tmp_path / "theirs.parquet", compression=compression, store_schema=store_schema, row_group_size=70
    )
    assert read_back(tmp_path / "theirs.parquet") == rows


def test_duckdb_queries_our_files(ours, rows):
    found = duckdb.execute(
        "select scalars.f_uint64, scalars.color, lists.strings from read_parquet(?)", [str(ours)]
    ).fetchall()
    tables = [tomllib.loads(text) for text in rows]
    scalars = [table.get("scalars", {}) for table in tables]
    strings = [table["lists"].get("strings", []) if "lists" in table else None for table in tables]
    assert found == [
        (each.get("f_uint64"), each.get("color"), texts) for each, texts in zip(scalars, strings, strict=True)
    ]


def test_we_read_duckdbs_files(ours, rows, read_back, tmp_path):
    # DuckDB keeps zoned timestamps to the microsecond, so the columns that have any stay behind.
    duckdb.read_parquet(str(ours)).select("* exclude (known, choices)").write_parquet(str(tmp_path / "theirs.parquet"))

    def without_times(text):
        return {key: value for key, value in tomllib.loads(text).items() if key not in ("known", "choices")}

    assert [without_times(text) for text in read_back(tmp_path / "theirs.parquet")] == [
        without_times(text) for text in rows
    ]
