//! A program with no logger, which stops at any panic as one built with `panic = "abort"` does: `no-logger HOW TOML`.

use std::env;
use std::error::Error;

use shark::serde::Deserializer;
use shark::{Deserialize, Loader, SharkConfig};

#[derive(Deserialize, SharkConfig)]
#[serde(crate = "shark::serde")]
struct Config {
    #[serde(default = "no_home")]
    home: String,
    #[serde(default, deserialize_with = "even")]
    count: u32,
    peer: Option<Peer>,
    #[shark(deprecated)]
    old: Option<bool>,
}

fn no_home() -> String {
    panic!("there is no home")
}

fn even<'de, D: Deserializer<'de>>(from: D) -> Result<u32, D::Error> {
    let count = u32::deserialize(from)?;
    assert!(count > 0 && count % 2 == 0);
    Ok(count)
}

#[derive(Deserialize)]
#[serde(crate = "shark::serde", from = "String")]
struct Peer(String);

impl From<String> for Peer {
    fn from(address: String) -> Self {
        Self(
            address
                .split_once(':')
                .expect("an address has a port")
                .0
                .to_owned(),
        )
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    std::panic::set_hook(Box::new(|_| std::process::abort()));
    let [_, how, toml] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: no-logger HOW TOML".into());
    };
    let loader = Loader::<Config>::new().text("app.toml", toml);
    let config = match how.as_str() {
        "twice" => loader.load().and_then(|_| loader.load())?,
        "explained" => loader.load_explained()?.into_value(),
        "handler" => loader
            .on_warning(|warning| println!("handled: {}", warning.path()))
            .load()?,
        "deny" => loader.deny_warnings().load()?,
        _ => loader.load()?,
    };
    println!(
        "{} {} {:?} {:?}",
        config.home,
        config.count,
        config.peer.map(|peer| peer.0),
        config.old
    );
    Ok(())
}
