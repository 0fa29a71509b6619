//! Shark's TOML reader must give what the toml crate gives, and refuse what it refuses.

#![no_main]

use shark::{Deserialize, ProblemKind, Serialize, SharkConfig, toml};

#[derive(Serialize, Deserialize, SharkConfig)]
#[serde(crate = "shark::serde", transparent)]
struct Document(toml::Table);

libfuzzer_sys::fuzz_target!(|text: &str| {
    let ours = Document::parse_toml_str(text);
    if let Err(error) = &ours {
        assert!(!error.report().is_empty());
        if error
            .problems()
            .any(|problem| problem.kind() == ProblemKind::Limit)
        {
            return;
        }
    }
    // Shark reads CRLF in a multi-line string as LF. Doing the same here must not hide a bare CR.
    let plain = if text.contains("\r\r") {
        text.to_owned()
    } else {
        text.replace("\r\n", "\n")
    };
    // As text, since NaN equals nothing.
    let (ours, theirs) = (
        ours.ok().map(|ours| ours.0),
        plain.parse::<toml::Table>().ok(),
    );
    assert_eq!(format!("{ours:?}"), format!("{theirs:?}"));
});
