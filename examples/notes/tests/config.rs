//! `notes config …`, as its users run it.

use std::fs;
use std::process::Command;

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let dir = tempfile::tempdir().unwrap();
        for (name, text) in files {
            fs::write(dir.path().join(name), text).unwrap();
        }
        Self(dir)
    }

    fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }

    /// Standard output and standard error, as an error if the status says so.
    fn run_with(&self, line: &str, variables: &[(&str, &str)]) -> Result<String, String> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_notes"));
        command
            .arg("config")
            .args(line.split(' '))
            .current_dir(self.0.path())
            .env("USER", "someone");
        let output = command.envs(variables.to_vec()).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        if output.status.success() {
            Ok(text)
        } else {
            Err(text)
        }
    }

    fn run(&self, line: &str) -> Result<String, String> {
        self.run_with(line, &[])
    }
}

const SERVER: &str = "[backup]\nkind = 'server'\nhost = 'me:pass1234@host'\ntoken = 'hunter2'\n";

#[test]
fn get_prints_a_string_bare_and_a_secret_only_if_asked() {
    let folder = Folder::with(&[("notes.toml", SERVER)]);
    assert_eq!(folder.run("get author").unwrap(), "someone\n");
    assert_eq!(folder.run("get width").unwrap(), "80\n");
    assert_eq!(
        folder.run("get backup.token --reveal").unwrap(),
        "hunter2\n"
    );
    for told in [
        folder.run("get backup.token").unwrap_err(),
        folder.run("get backup.host").unwrap_err(),
        folder.run("get backup").unwrap(),
    ] {
        assert!(
            !told.contains("hunter2") && !told.contains("pass1234"),
            "{told}"
        );
    }
    assert!(
        folder
            .run("get widht")
            .unwrap_err()
            .contains("did you mean 'width'?")
    );
    assert!(
        Folder::with(&[])
            .run("get backup")
            .unwrap_err()
            .contains("no value")
    );
}

#[test]
fn set_creates_an_optional_file_only_for_a_good_edit() {
    let folder = Folder::with(&[]);
    assert!(
        folder
            .run("set width=1")
            .unwrap_err()
            .contains("must be >= 20")
    );
    assert_eq!(folder.read("notes.toml"), None);
    assert_eq!(folder.run("set width=30").unwrap(), "");
    assert!(
        folder
            .read("notes.toml")
            .unwrap()
            .ends_with("\nwidth = 30\n")
    );
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        assert_eq!(
            folder
                .0
                .path()
                .join("notes.toml")
                .metadata()
                .unwrap()
                .permissions()
                .mode()
                & 0o077,
            0
        );
    }
    folder.run("unset width").unwrap();
    assert_eq!(folder.run("get width").unwrap(), "80\n");
}

#[test]
fn set_is_judged_with_the_layers_below_and_above() {
    let project = "name = 'x'\n[tool.notes]\nabbreviations.b = 'but'\nbackup = { kind = 'folder', path = 'a' }\n";
    let folder = Folder::with(&[("project.toml", project)]);
    folder.run("set backup.path=b abbreviations.c=can").unwrap();
    assert_eq!(folder.run("get backup.path").unwrap(), "b\n");
    assert_eq!(
        folder.run("get abbreviations").unwrap(),
        "abbreviations.b = \"but\"\nabbreviations.c = \"can\"\n"
    );
    assert!(
        folder
            .run("set backup.host=h")
            .unwrap_err()
            .contains("backup.host")
    );
    assert!(
        folder
            .run("unset backup.kind --file project.toml")
            .unwrap_err()
            .contains("backup.kind")
    );

    let hidden = [("NOTES_WIDTH", "50")];
    assert!(folder.run_with("set width=1", &hidden).is_err());
    assert_eq!(
        folder.run_with("set width=40", &hidden).unwrap(),
        "warning: 'width' is also set by NOTES_WIDTH, which wins\n"
    );
    assert!(
        folder
            .run("set width=60 --file ./project.toml")
            .unwrap()
            .contains("also set by notes.toml")
    );
    assert!(
        folder
            .read("project.toml")
            .unwrap()
            .starts_with("name = 'x'\n[tool.notes]\n")
    );
    folder.run("unset width").unwrap();
    assert_eq!(folder.run("get width").unwrap(), "60\n");
}

#[test]
fn check_mends_each_file_that_is_read() {
    let folder = Folder::with(&[
        ("project.toml", "width = '1'\n[tool.notes]\nwidth = '30'\n"),
        ("notes.toml", "width: 40\n"),
    ]);
    assert!(folder.run("check").is_err());
    assert!(
        folder
            .run("check --fix")
            .unwrap()
            .contains("fixed notes.toml")
    );
    assert_eq!(folder.read("notes.toml").unwrap(), "width = 40\n");
    assert!(
        folder
            .read("project.toml")
            .unwrap()
            .starts_with("width = '1'\n")
    );
}

#[test]
fn init_never_overwrites_and_no_description_has_a_computed_default() {
    let folder = Folder::with(&[]);
    folder.run("init").unwrap();
    let starter = folder.read("notes.toml").unwrap();
    folder.run("check").unwrap();
    folder.run("set width=30").unwrap();
    assert!(folder.run("init").unwrap_err().contains("is there already"));
    assert_eq!(folder.run("get width").unwrap(), "30\n");
    for text in [
        starter,
        folder.run("docs").unwrap(),
        folder.run("schema").unwrap(),
        folder.run("export").unwrap(),
    ] {
        assert!(
            text.contains("Who signs a note.") && !text.contains("someone"),
            "{text}"
        );
    }
    assert!(folder.run("explain").unwrap().contains("someone"));
}
