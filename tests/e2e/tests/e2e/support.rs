use shark::{Loadable, Loader};

/// A valid `my::app::Service`, with its table last so that keys can go before or after it.
pub const SERVICE: &str = "name = \"api\"\n\n[primary_db]\nhost = \"db\"\nport = 3306\n";

pub fn load<T: Loadable>(toml: &str) -> shark::Result<T> {
    Loader::new().text("app.toml", toml).load()
}

/// The problems with `toml`, a line each, or nothing.
pub fn problems<T: Loadable>(toml: &str) -> String {
    load::<T>(toml)
        .err()
        .map(|error| error.to_string())
        .unwrap_or_default()
}

/// Each input above its problems, for a snapshot.
pub fn transcript(inputs: &[&str], run: impl Fn(&str) -> String) -> String {
    let entry = |input: &&str| {
        let quoted: String = input
            .split('\n')
            .map(|line| format!("> {}\n", line.replace('\r', "␍")))
            .collect();
        let outcome = run(input);
        format!(
            "{quoted}{}\n",
            if outcome.is_empty() {
                "(loads)"
            } else {
                &outcome
            }
        )
    };
    inputs.iter().map(entry).collect::<Vec<_>>().join("\n")
}

/// `text` with the paths in `folder` made relative, and spelled as on Unix.
pub fn relative_to(folder: &std::path::Path, text: &str) -> String {
    let mut parts = text.split(folder.to_str().unwrap());
    let mut relative = parts.next().unwrap().to_owned();
    for part in parts {
        let end = part.find([':', '\n', ' ']).unwrap_or(part.len());
        relative += &part[1..end].replace('\\', "/");
        relative += &part[end..];
    }
    relative
}
