//! Generated structs are plain serde types: any format reads and writes them, defaults included.

use shark::SharkConfig;

shark::include_config!();

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let job: batch::Job = serde_json::from_str(r#"{ "name": "backup", "args": ["--full"] }"#)?;
    // serde does not run the rules, so ask for them.
    job.check()?;
    println!("--- From JSON to TOML ---\n{}", job.serialize_to_string()?);

    let job = batch::Job::parse_toml_str("name = 'restore'\nretries = 0")?;
    println!(
        "--- From TOML to JSON ---\n{}",
        serde_json::to_string_pretty(&job)?
    );
    Ok(())
}
