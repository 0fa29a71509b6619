//! A program that has the `shark` command's abilities as flags.

use shark::check::Range;
use shark::{Deserialize, Loader, SharkConfig};

/// A small server.
#[derive(Deserialize, SharkConfig)]
#[serde(crate = "shark::serde")]
struct Server {
    /// The port to listen on.
    port: u16,
    #[shark(secret, deprecated)]
    token: Option<String>,
}

fn main() -> shark::Result<()> {
    let loader = Loader::<Server>::new().env("SERVER").args_with_commands();
    let server = loader.add_checker("port", Range::at_least(1024)).load()?;
    println!(
        "listening on {}, with a token: {}",
        server.port,
        server.token.is_some()
    );
    Ok(())
}
