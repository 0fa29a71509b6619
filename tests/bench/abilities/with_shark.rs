use shark::{Deserialize, Layer, Loader, Secret, SharkConfig};

use crate::{Db, Outcome, lacking};

#[derive(Debug, Deserialize, SharkConfig)]
struct App {
    /// The port to listen on.
    #[shark(range(min = 1024))]
    port: u16,
    workers: Option<u32>,
    password: Option<Secret<String>>,
    #[serde(default)]
    db: Db,
}

pub fn run(job: &str, file: &str) -> Outcome {
    let loader = Loader::<App>::new().file(file).env("APP");
    match job {
        "load" => {
            let loaded = loader.load_explained().map_err(|error| error.report().to_string())?;
            Ok(format!("{:?} {:?}", loaded.value(), loaded.warnings().collect::<Vec<_>>()))
        }
        "origin" => Ok(format!("{:?}", loader.load_explained()?.origin("port"))),
        "template" => Ok(shark::schema::<App>().template()),
        "profile" => {
            let table = |name: &str| Layer::file(file).at(name);
            Ok(format!("{:?}", Loader::<App>::new().layer(table("default")).layer(table("live")).load()?))
        }
        "key" => Ok(Loader::<u16>::new().file(file).section("port").load()?.to_string()),
        _ => lacking(),
    }
}
