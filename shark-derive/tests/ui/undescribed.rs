use serde::Deserialize;
use shark::SharkConfig;

#[derive(SharkConfig)]
struct NoDeserialize {
    port: u16,
    names: Vec<Url>,
}

#[derive(Deserialize)]
struct Url(String);

#[derive(Deserialize, SharkConfig)]
struct ReadOnly {
    #[shark(prefix = "https")]
    url: Option<Url>,
    #[shark(append)]
    other: Url,
    #[shark(custom = of_a_number)]
    third: Url,
    #[shark(required)]
    port: u16,
    #[shark(suggest = of_a_number)]
    name: String,
}

fn of_a_number(_: &u8) -> Result<(), String> {
    Ok(())
}

fn main() {
    let _ = shark::Loader::<Url>::new();
    let _ = ReadOnly::template();
}
