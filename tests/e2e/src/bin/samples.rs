//! Writes seeded values of the generated types for tests/interop: `samples FOLDER COUNT`.

use std::path::PathBuf;
use std::{env, fs};

use shark::SharkConfig;
use shark_e2e::awkward::samples;
use shark_e2e::kinds::Everything;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, folder, count] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: samples FOLDER COUNT".into());
    };
    let folder = PathBuf::from(folder);
    for (number, value) in samples::<Everything>(count.parse()?).iter().enumerate() {
        fs::write(folder.join(format!("{number}.toml")), value.serialize_to_string()?)?;
    }
    Ok(())
}
