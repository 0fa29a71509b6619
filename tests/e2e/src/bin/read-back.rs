//! Reads what another program wrote, for tests/interop, and prints a JSON list of the values as TOML.
//!
//! `read-back FILE.parquet` reads rows of `kinds.Flat`; any other file is a stream of `kinds.Everything`.

use std::{env, fs};

use shark::columns::ParquetReader;
use shark::{SharkConfig, SharkWire};
use shark_e2e::kinds::{Everything, Flat};

fn as_toml<T: SharkConfig>(
    values: impl Iterator<Item = shark::Result<T>>,
) -> shark::Result<Vec<String>> {
    values.map(|value| value?.serialize_to_string()).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = env::args().nth(1).ok_or("usage: read-back FILE")?;
    let texts = if path.ends_with(".parquet") {
        as_toml(ParquetReader::<Flat>::open(path)?.rows())?
    } else {
        as_toml(Everything::read_delimited(fs::read(path)?.as_slice()).strict())?
    };
    println!("{}", serde_json::to_string(&texts)?);
    Ok(())
}
