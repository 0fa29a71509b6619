use std::env;
use std::process::Command;

#[test]
fn misuse_of_the_derive_is_reported_on_its_token() {
    // trybuild copies the workspace's profiles, and cargo would warn of each package in them that it does not build.
    if env::var_os("CARGO_TERM_QUIET").is_none() {
        let status = Command::new(env::current_exe().unwrap())
            .arg("misuse")
            .env("CARGO_TERM_QUIET", "true")
            .status();
        return assert!(status.unwrap().success());
    }
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn no_error_has_a_hidden_name_in_it() {
    for entry in std::fs::read_dir("tests/ui").unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        assert_eq!(
            text.lines()
                .find(|line| line.contains("__") && !line.contains("___")),
            None
        );
    }
}
