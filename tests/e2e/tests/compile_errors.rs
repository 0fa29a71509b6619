#[test]
fn misuse_of_the_derive_is_reported_on_its_token() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
