//! A config with no schema file: serde's attributes, doc comments and a few rules.

use std::collections::BTreeMap;
use std::io::{IsTerminal, stdout};
use std::net::SocketAddr;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use shark::types::Duration;
use shark::{Loader, Secret, SharkConfig};

/// A caching proxy.
#[derive(Debug, Serialize, Deserialize, SharkConfig)]
#[serde(rename_all = "kebab-case")]
struct Proxy {
    /// Where to accept connections.
    listen: SocketAddr,
    /// How long an answer stays fresh.
    #[serde(default = "five_minutes")]
    #[shark(range(min = "1s", max = "24h"))]
    time_to_live: Duration,
    /// Lets a client empty the cache.
    #[shark(length(min = 12))]
    admin_token: Option<Secret<String>>,
    /// Where answers are kept.
    store: Store,
    /// Added to every answer.
    #[serde(default)]
    #[shark(keys(pattern = "^[A-Za-z-]+$"))]
    headers: BTreeMap<String, String>,
}

#[derive(Debug, Serialize, Deserialize, SharkConfig)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Store {
    Memory {
        #[shark(range(min = 1))]
        megabytes: u32,
    },
    Disk {
        folder: PathBuf,
    },
}

fn five_minutes() -> Duration {
    Duration::from_secs(300)
}

fn main() -> shark::Result<()> {
    println!("--- A starter file ---\n{}", Proxy::template());

    let proxy = Proxy::parse_toml_str(
        r#"
        listen = "127.0.0.1:3128"
        admin-token = "correct horse battery"
        store = { kind = "memory", megabytes = 512 }
        "#,
    )?;
    println!("--- A loaded config ---\n{proxy:#?}");

    let broken = r#"listen = "127.0.0.1:3128"
time-to-live = "2 days"
admin-token = "letmein"
store = { kind = "memory", megabites = 512 }
"#;
    if let Err(error) = Loader::<Proxy>::new().text("proxy.toml", broken).load() {
        let report = if stdout().is_terminal() {
            error.report_in_color()
        } else {
            error.report()
        };
        println!("\n--- A broken config ---\n{report}");
    }
    Ok(())
}
