//! Loads a gateway's config, writes it back, and shows what a broken one reports.

use shark::check::Violation;
use shark::{Loader, SharkConfig};

shark::include_config!();
use demo::gateway::GatewayConfig;

/// A rule across fields, named in gateway.proto.
fn routes_name_backends(config: &GatewayConfig) -> Result<(), Violation> {
    let is_defined = |name: &str| config.backends.iter().any(|backend| backend.name == name);
    match config
        .routes
        .iter()
        .position(|route| !is_defined(&route.backend))
    {
        Some(index) => {
            Err(Violation::new("no backend has this name").at(&format!("routes[{index}].backend")))
        }
        None => Ok(()),
    }
}

fn main() -> shark::Result<()> {
    let config =
        GatewayConfig::parse_toml_file(concat!(env!("CARGO_MANIFEST_DIR"), "/gateway.toml"))?;
    println!(
        "--- The loaded config ---\n{}",
        config.serialize_to_string()?
    );
    println!(
        "--- Its minimal form ---\n{}",
        config.serialize_required_to_string()?
    );

    if let Err(error) = Loader::<GatewayConfig>::new()
        .text("broken.toml", include_str!("../broken.toml"))
        .load()
    {
        println!("--- A broken config ---\n{error}\n\n{}", error.report());
    }
    Ok(())
}
