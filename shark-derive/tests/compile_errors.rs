#[test]
fn misuse_of_the_derive_is_reported_on_its_token() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn no_error_has_a_hidden_name_in_it() {
    for entry in std::fs::read_dir("tests/ui").unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        assert_eq!(text.lines().find(|line| line.contains("__") && !line.contains("___")), None);
    }
}
