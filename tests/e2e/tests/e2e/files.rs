//! Files as people save them.

use shark::types::ConfigPath;
use shark::{Deserialize, Format, Layer, Loader, ProblemKind, SharkConfig};
use shark_e2e::my::app::Service;

use crate::support::SERVICE;

fn parse(bytes: &[u8]) -> Result<Service, String> {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("app.toml");
    std::fs::write(&path, bytes).unwrap();
    Service::parse_toml_file(&path).map_err(|error| {
        error
            .to_string()
            .replace(&*path.to_string_lossy(), "app.toml")
    })
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let good = format!("tags = ['né🦈', '''\na\nb''', \"\"\"c\nd\\r\\n\"\"\"]\n{SERVICE}");
    let bad = good.replace("'né🦈',", "'né🦈', 1,").replace("3306", "80");
    assert_eq!(
        parse(good.as_bytes()).unwrap().tags,
        ["né🦈", "a\nb", "c\nd\r\n"]
    );
    assert!(
        parse(bad.as_bytes())
            .unwrap_err()
            .starts_with("app.toml:1:16: ")
    );
    for text in [good, bad] {
        let marked = format!("\u{feff}{text}");
        let crlf = text.replace('\n', "\r\n");
        let saved = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            crlf.into(),
            text.trim_end().into(),
        ];
        for bytes in &saved {
            assert_eq!(parse(bytes), parse(text.as_bytes()));
        }
    }
}

#[test]
fn what_cannot_be_read_names_its_cause() {
    let inputs = [
        b"# fine\nname = \"caf\xe9\"".to_vec(),
        utf16(SERVICE, u16::to_le_bytes),
        b"\xff\xfe\0\0a\0\0\0".to_vec(),
        b"\xff\xfea\0\x00\xd8a\0".to_vec(),
        b"\xfe\xff\0a\0".to_vec(),
        "\u{feff}\u{feff}".into(),
        b"\n".to_vec(),
    ];
    insta::assert_snapshot!(inputs.map(|bytes| parse(&bytes).unwrap_err()).join("\n"));

    for (path, message) in [
        ("typo.toml", "typo.toml: file not found"),
        ("src", "src: this is a directory (a folder), not a file"),
    ] {
        let error = Service::parse_toml_file(path).unwrap_err();
        assert_eq!(
            (
                error.to_string().as_str(),
                error.problems().next().unwrap().kind()
            ),
            (message, ProblemKind::Io)
        );
    }
}

#[derive(Debug, Default, Deserialize, SharkConfig)]
#[serde(default)]
struct Places {
    text: String,
    path: Option<ConfigPath>,
}

fn is_taken_for_a_mangled_path(format: Format, line: &str) -> bool {
    let layer = Layer::text("places", line).format(format);
    match Loader::<Places>::new().layer(layer).deny_warnings().load() {
        Ok(_) => false,
        Err(error) => {
            assert!(error.to_string().contains("Windows path"), "{error}");
            true
        }
    }
}

#[test]
fn a_windows_path_whose_backslash_became_an_escape_gets_a_warning() {
    let rooted = [
        r"C:\temp",
        r".\bin",
        r"..\tools",
        r"~\notes",
        r"%APPDATA%\notes",
        r"\\nas-1\backup",
    ];
    for path in rooted {
        assert!(
            is_taken_for_a_mangled_path(Format::Toml, &format!("text = \"{path}\"")),
            "{path}"
        );
        assert!(
            !is_taken_for_a_mangled_path(Format::Toml, &format!("text = '{path}'")),
            "{path}"
        );
    }
    for path in [r"C:\apps", r"C:\Logs", r"C:\Projects", r"C:\New"] {
        assert!(
            is_taken_for_a_mangled_path(Format::Yaml, &format!("text: \"{path}\"")),
            "{path}"
        );
    }
    assert!(is_taken_for_a_mangled_path(
        Format::Toml,
        r#"path = "logs\new""#
    ));
    assert!(!is_taken_for_a_mangled_path(
        Format::Yaml,
        "path: |\n  logs\n"
    ));
    for text in [
        r"logs\new",
        r"Q:\tWhy?",
        r"A:\n  yes",
        r"%time%\nline",
        r"%\né",
        "C:",
        "%É",
    ] {
        assert!(
            !is_taken_for_a_mangled_path(Format::Toml, &format!("text = \"{text}\"")),
            "{text}"
        );
    }
}

#[test]
fn a_line_that_was_added_in_another_encoding_is_an_error() {
    let wide = |text: &str| utf16(text, u16::to_le_bytes);
    let files = [
        (
            [b"APP_TEXT=a\r\n".to_vec(), wide("APP_PATH=b\r\n")],
            ":2:1: the file is UTF-8, but",
        ),
        (
            [b"APP_TEXT=a".to_vec(), wide("APP_PATH=b\r\n")],
            ":1:1: the file is UTF-8, but",
        ),
        (
            [wide("\u{feff}APP_TEXT=a\r\n"), b"APP_PATH=b\r\n".to_vec()],
            ":2:1: the file is UTF-16, but",
        ),
        (
            [wide("\u{feff}# a"), b"APP_PATH=b\r\n".to_vec()],
            ":1:1: the file is UTF-16, but",
        ),
    ];
    let file = tempfile::NamedTempFile::new().unwrap();
    for (parts, message) in files {
        std::fs::write(&file, parts.concat()).unwrap();
        let error = Loader::<Places>::new()
            .env_file("APP", file.path())
            .load()
            .unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}
