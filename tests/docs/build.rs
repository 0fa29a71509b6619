//! Generates code for the pages' schemas, makes each page the docs of a module, and gathers the
//! programs that the pages run.

#[path = "src/pages.rs"]
mod pages;

use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for path in ["README.md", "CONTRIBUTING.md", "docs"] {
        println!("cargo::rerun-if-changed=../../{path}");
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut generator = shark_gen::Generator::new().services(true).columns(true);
    let mut modules = String::new();
    for (path, text) in pages::all() {
        let name = pages::module_name(&path);
        modules += &format!("#[doc = include_str!({path:?})] mod {name} {{}}\n");
        for (name, schema) in pages::files(&text).filter(|(name, _)| name.ends_with(".proto")) {
            let path = out.join(name.replace('/', "-"));
            fs::write(&path, schema)?;
            generator = generator.file(path);
        }
    }
    fs::write(out.join("pages.rs"), modules)?;
    fs::write(out.join("programs.rs"), programs())?;
    // `run` would have cargo watch the copies just written, and so build this every time.
    fs::create_dir_all(out.join("shark"))?;
    fs::write(out.join("shark/mod.rs"), generator.generate()?.code())?;
    Ok(())
}

/// A module for each program, named by its page and the number of its block, and `run` to pick one.
fn programs() -> String {
    let mut modules = String::new();
    let mut arms = String::new();
    for (path, text) in pages::all() {
        if !text.contains("$ cargo run") {
            continue;
        }
        for (index, (_, block)) in pages::blocks(&text).enumerate() {
            if pages::file_name(block) == Some("src/main.rs") {
                let name = format!("{}_{index}", pages::module_name(&path));
                let code = block.replace("fn main()", "pub fn main()");
                modules += &format!("mod {name} {{ {code} }}\n");
                arms +=
                    &format!("{name:?} => std::process::Termination::report({name}::main()),\n");
            }
        }
    }
    let unknown = r#"_ => panic!("no page has the program {name}")"#;
    format!(
        "{modules}fn run(name: &str) -> std::process::ExitCode {{ match name {{ {arms}{unknown} }} }}"
    )
}
