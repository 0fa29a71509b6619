//! Writes seeded values of the generated types for tests/interop: `samples FOLDER COUNT`.

use std::path::PathBuf;
use std::{env, fs};

use shark::columns::ParquetWriter;
use shark::{SharkConfig, SharkWire};
use shark_e2e::awkward::{rows, samples};
use shark_e2e::kinds::{Everything, Flat};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, folder, count] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: samples FOLDER COUNT".into());
    };
    let (folder, count) = (PathBuf::from(folder), count.parse()?);
    for (number, value) in samples::<Everything>(count).iter().enumerate() {
        fs::write(
            folder.join(format!("{number}.toml")),
            value.serialize_to_string()?,
        )?;
        fs::write(
            folder.join(format!("{number}.binpb")),
            value.encode_to_vec(),
        )?;
    }
    let (rows, mut writer) = (
        rows::<Flat>(count),
        ParquetWriter::create(folder.join("rows.parquet"))?,
    );
    for (number, row) in rows.iter().enumerate() {
        fs::write(
            folder.join(format!("row{number}.toml")),
            row.serialize_to_string()?,
        )?;
    }
    writer.write(&rows)?;
    writer.finish()?;
    Ok(())
}
