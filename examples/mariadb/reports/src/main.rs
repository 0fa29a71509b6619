//! A second service whose config holds the same `Connection` type.

use mariadb_common::db::mariadb::Connection;
use shark::SharkConfig;

shark::include_config!();

fn main() -> shark::Result<()> {
    let source = Connection {
        host: "db.internal".into(),
        user: "reports".into(),
        ..Connection::default()
    };
    println!("collecting from {}", source.address());
    print!(
        "{}",
        reports::ReportsConfig {
            sources: vec![source]
        }
        .serialize_to_string()?
    );
    Ok(())
}
