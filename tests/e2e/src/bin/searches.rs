//! Does what depends on the working folder, which tests that share a process cannot change: `searches [FOLDER]`.

use std::error::Error;

use shark::{Deserialize, Layer, Loader, SharkConfig};

#[derive(Deserialize, SharkConfig)]
#[serde(crate = "shark::serde")]
struct Lint {
    width: Option<u32>,
    indent: Option<u32>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let project = Layer::file("project")
        .any_extension()
        .search_parents()
        .at("tool.lint");
    let lint = Loader::<Lint>::new()
        .layer(project)
        .optional_file("local.toml")
        .watch(|_| {})?;
    if let Some(folder) = std::env::args().nth(1) {
        std::env::set_current_dir(folder)?;
        lint.reload()?;
    }
    println!("{:?} {:?}", lint.current().width, lint.current().indent);
    Ok(())
}
