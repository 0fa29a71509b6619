//! A small table as Parquet, for tests/interop and for the memory figures in docs/columns.md.
//!
//! `readings FILE` prints each row, `readings FILE count` counts them, and `readings FILE write ROWS STEP`
//! writes rows whose times are `STEP` nanoseconds apart, as microseconds.

use std::collections::BTreeMap;
use std::env;
use std::error::Error;
use std::fs::File;

use shark::columns::{ParquetReader, ParquetWriter};
use shark::types::Timestamp;
use shark::{Deserialize, Serialize, SharkColumns};

#[derive(Default, Serialize, Deserialize, SharkColumns)]
#[serde(crate = "shark::serde")]
struct Reading {
    #[serde(alias = "number")]
    id: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<Timestamp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    level: Option<Level>,
    #[serde(skip_serializing_if = "Option::is_none")]
    labels: Option<BTreeMap<String, String>>,
}

#[derive(Serialize, Deserialize, SharkColumns)]
#[serde(crate = "shark::serde")]
enum Level {
    Low,
    High,
}

fn write(path: &str, rows: u32, step: i64) -> Result<(), Box<dyn Error>> {
    let mut writer = ParquetWriter::with_microseconds(File::create(path)?)?;
    let reading = |id: u32| {
        let nanos = i64::from(id) * step;
        let at = Timestamp::new(nanos / 1_000_000_000, (nanos % 1_000_000_000) as i32);
        let name = (1..8)
            .map(|salt| {
                format!(
                    "{:x}",
                    u64::from(id + salt).wrapping_mul(0x9e37_79b9_7f4a_7c15)
                )
            })
            .collect();
        Reading {
            id,
            name: Some(name),
            at: Some(at),
            ..Reading::default()
        }
    };
    for start in (0..rows).step_by(10_000) {
        writer.write(
            &(start..rows.min(start + 10_000))
                .map(reading)
                .collect::<Vec<_>>(),
        )?;
    }
    Ok(writer.finish().map(drop)?)
}

fn run(args: &[&str]) -> Result<(), Box<dyn Error>> {
    match *args {
        [path, "write", rows, step] => write(path, rows.parse()?, step.parse()?)?,
        [path, "count"] => println!(
            "{} rows",
            ParquetReader::<Reading>::open(path)?
                .rows()
                .flatten()
                .count()
        ),
        [path] => {
            for row in ParquetReader::<Reading>::open(path)?.rows() {
                println!(
                    "{}",
                    row.map_or_else(
                        |error| Ok(error.to_string()),
                        |row| serde_json::to_string(&row)
                    )?
                );
            }
        }
        _ => return Err("usage: readings FILE [count | write ROWS STEP]".into()),
    }
    Ok(())
}

fn main() {
    let args: Vec<_> = env::args().skip(1).collect();
    if let Err(error) = run(&args.iter().map(String::as_str).collect::<Vec<_>>()) {
        println!("{error}");
        std::process::exit(1);
    }
}
