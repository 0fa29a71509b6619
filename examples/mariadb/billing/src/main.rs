//! Extends a generated config by inheritance, and adds a rule at run time.

use serde::{Deserialize, Serialize};
use shark::check::Range;
use shark::{Loader, SharkConfig};

shark::include_config!();

#[derive(Debug, Serialize, Deserialize, SharkConfig)]
struct Billing {
    #[serde(flatten)]
    #[shark(base)]
    service: my::app::ServiceConfig,
    /// Threads that serve requests.
    #[serde(default = "four")]
    #[shark(range(min = 1, max = 64))]
    workers: u16,
}

fn four() -> u16 {
    4
}

fn main() -> shark::Result<()> {
    let config = Loader::<Billing>::new()
        .file(concat!(env!("CARGO_MANIFEST_DIR"), "/billing.toml"))
        .add_checker("primary_db.port", Range::closed(1024, 65535))
        .load()?;
    let reads = config.replica_db.as_ref().unwrap_or(&config.primary_db);
    println!(
        "{} has {} workers and reads from {}",
        config.service_name,
        config.workers,
        reads.address()
    );
    Ok(())
}
