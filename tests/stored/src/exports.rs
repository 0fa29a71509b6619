//! Each version of an exported schema keeps its meaning.

#[test]
fn version_1_keeps_its_keys_and_rules() {
    let (mut input, mut out, mut err) = (std::io::empty(), Vec::new(), Vec::new());
    let console = shark_gen::cli::Console::new(&mut input, &mut out, &mut err);
    shark_gen::cli::run(
        [
            "shark",
            "check",
            "-s",
            "export_1/app.shark.json",
            "export_1/app.toml",
        ],
        console,
    );
    let told = String::from_utf8(err).unwrap();
    let paths: Vec<_> = told
        .lines()
        .map(|line| line.split('\'').nth(1).unwrap_or(line))
        .collect();
    assert_eq!(paths, ["wait", "stores[0].megabytes"]);
}
