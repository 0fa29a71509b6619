//! The configs and rows that are measured.

use std::fmt::Write;

use crate::bench::Sample;

/// Each size of config, in bytes.
pub const SIZES: [usize; 3] = [1_000, 100_000, 10_000_000];

const HEAD: &str = r#"service_name = "edge"
listen_port = 8443
log_level = "WARN"

[tls]
cert_file = "/etc/edge/cert.pem"
key_file = "/etc/edge/key.pem"
"#;

/// Adds numbered parts to `head` until the text has `size` bytes.
fn grown(head: &str, size: usize, part: impl Fn(&mut String, usize) -> std::fmt::Result) -> String {
    let mut text = head.to_owned();
    for number in 0.. {
        if text.len() >= size || part(&mut text, number).is_err() {
            break;
        }
    }
    text
}

/// A good config.
pub fn gateway(size: usize) -> String {
    grown(HEAD, size, |text, n| {
        let (zone, port, weight, timeout) = (n % 7, 8000 + n % 1000, n % 50, 100 + n % 900);
        writeln!(
            text,
            "\n[[backends]]\nname = \"api-{n}\"\nhost = \"api-{n}.zone-{zone}.internal\""
        )?;
        writeln!(text, "port = {port}\nweight = {weight}.5\nhealthy = true")?;
        writeln!(
            text,
            "\n[[routes]]\nprefix = \"/v1/things/{n}/\"\nbackend = \"api-{n}\""
        )?;
        writeln!(
            text,
            "methods = [\"GET\", \"POST\"]\ntimeout_ms = {timeout}"
        )
    })
}

/// A config with a misspelt key and a broken rule in every backend.
pub fn broken(size: usize) -> String {
    gateway(size)
        .replace("healthy", "helthy")
        .replace("\nport = ", "\nport = -")
}

/// A config that is nearly all one table.
pub fn wide(size: usize) -> String {
    grown(&format!("{}\n[labels]\n", gateway(300)), size, |text, n| {
        writeln!(text, "label-{n} = \"value-{n}\"")
    })
}

/// One table of unknown keys.
pub fn wide_and_broken(size: usize) -> String {
    wide(size).replace("[labels]", "[[routes]]")
}

/// One row in ten thousand breaks a rule.
pub fn samples(count: u32) -> Vec<Sample> {
    let sample = |n: u32| Sample {
        host: format!("host-{n}"),
        port: 1 + n as i32 % 60_000,
        workers: if n % 10_000 == 9_999 { 0 } else { 1 + n % 64 },
        memory: i64::from(n) << 12,
        load: f64::from(n % 100) / 100.0,
        healthy: !n.is_multiple_of(3),
    };
    (0..count).map(sample).collect()
}
