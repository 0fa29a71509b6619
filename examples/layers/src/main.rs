//! A service with a base file, an override, variables and flags, which reloads while it runs.
//!
//! ```text
//! GREETER_AUDIT_TOKEN=abc cargo run -p layers -- --rounds 60 -n you --shout
//! ```
//!
//! Then edit `greeter.toml`, or create `greeter.local.toml` in the current folder.

use shark::Loader;

shark::include_config!();

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let loader = Loader::<greeter::Config>::new()
        .file(concat!(env!("CARGO_MANIFEST_DIR"), "/greeter.toml"))
        .optional_file("greeter.local.toml")
        .env("GREETER")
        .args();
    println!("{}", loader.load_explained()?);

    let config = loader.watch(|reload| match reload {
        Ok(change) => println!(
            "reloaded: {}",
            change.paths().collect::<Vec<_>>().join(", ")
        ),
        Err(error) => eprintln!("keeping the last good config:\n{}", error.report()),
    })?;
    for round in 0..config.current().rounds {
        let config = config.current();
        if round > 0 {
            std::thread::sleep(config.pause.try_into()?);
        }
        let line = format!("{}, {}!", config.greeting, config.names.join(" and "));
        println!(
            "{}",
            if config.shout {
                line.to_uppercase()
            } else {
                line
            }
        );
    }
    Ok(())
}
