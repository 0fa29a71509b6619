//! Gathers a folder of per-host configs into Parquet, and scans its columns for hosts that break a rule.
//!
//! `cargo run -p fleet -- hosts.parquet`

use std::error::Error;
use std::{env, fs};

use shark::SharkColumns;
use shark::columns::{ParquetReader, ParquetWriter};

shark::include_config!();
use fleet::Host;

fn main() -> Result<(), Box<dyn Error>> {
    let parquet = env::args().nth(1).ok_or("usage: fleet OUTPUT.parquet")?;
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/hosts"))?;
    let mut files = folder
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    files.sort();

    let mut writer = ParquetWriter::<Host>::create(&parquet)?;
    for file in files {
        // Plain serde runs no rules, so the hosts that break one are kept for the scan to find.
        writer.write(&[shark::toml::from_str(&fs::read_to_string(file)?)?])?;
    }
    writer.finish()?;

    for batch in ParquetReader::<Host>::open(&parquet)?.batches() {
        let batch = batch?;
        let hosts = Host::columns(&batch)?;
        println!(
            "{} hosts, {} workers",
            batch.num_rows(),
            shark::arrow::compute::sum(&hosts.workers).unwrap_or(0)
        );
        for (row, error) in Host::check_batch(&batch)?.bad_rows() {
            error
                .problems()
                .for_each(|problem| println!("{}: {problem}", hosts.name.value(row)));
        }
    }
    Ok(())
}
