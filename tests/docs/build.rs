//! Generates code for the pages' schemas, and makes each page the docs of a module.

#[path = "src/pages.rs"]
mod pages;

use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = Path::new(&env::var("OUT_DIR")?).to_owned();
    let (mut generator, mut modules) = (
        shark_gen::Generator::new().services(true).columns(true),
        String::new(),
    );
    println!(
        "cargo::rerun-if-changed=../../README.md\ncargo::rerun-if-changed=../../CONTRIBUTING.md\ncargo::rerun-if-changed=../../docs"
    );
    for (path, text) in pages::all() {
        let name = path
            .file_stem()
            .unwrap_or_default()
            .display()
            .to_string()
            .to_lowercase()
            .replace('-', "_");
        modules += &format!("#[doc = include_str!({path:?})] mod {name} {{}}\n");
        for (name, schema) in pages::files(&text).filter(|(name, _)| name.ends_with(".proto")) {
            let path = out.join(name.replace('/', "-"));
            fs::write(&path, schema)?;
            generator = generator.file(path);
        }
    }
    fs::write(out.join("pages.rs"), modules)?;
    // `run` would have cargo watch the copies just written, and so build this every time.
    fs::create_dir_all(out.join("shark"))?;
    Ok(fs::write(
        out.join("shark/mod.rs"),
        generator.generate()?.code(),
    )?)
}
