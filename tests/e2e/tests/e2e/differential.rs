//! `shark check` builds its schema from descriptors, and must say just what the compiled type says.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use shark::SharkConfig;
use shark_e2e::awkward::{samples, seeded};
use shark_e2e::{kinds, my, rules};
use shark_gen::cli::{Console, run};

use crate::mutation::{full_service, mutate, mutations};

/// Standard output and standard error.
fn shark<T: SharkConfig>(command: &str, proto: &str, more: &[String]) -> (String, String) {
    let args = ["shark", command, "-s", proto, "-m", T::schema().name()].map(str::to_owned);
    let (mut out, mut err) = (Vec::new(), Vec::new());
    run(
        args.iter().chain(more),
        Console::new(&mut std::io::empty(), &mut out, &mut err),
    );
    (
        String::from_utf8(out).unwrap(),
        String::from_utf8(err).unwrap(),
    )
}

fn assert_agree<T: SharkConfig>(proto: &str, good: &[String], count: usize) {
    assert_eq!(shark::<T>("init", proto, &[]).0, T::template());
    assert_eq!(
        shark::<T>("schema", proto, &[]).0,
        format!("{:#}\n", shark::json_schema::<T>().as_value())
    );

    let (dir, mut runner) = (tempfile::tempdir().unwrap(), TestRunner::new(seeded(1)));
    let write = |number: usize| {
        let path = dir.path().join(format!("{number}.toml"));
        std::fs::write(
            &path,
            mutate(
                &good[number % good.len()],
                &mutations().new_tree(&mut runner).unwrap().current(),
            ),
        )
        .unwrap();
        path.display().to_string()
    };
    let files: Vec<_> = (0..count).map(write).collect();
    let is_custom = |line: &&str| {
        line.ends_with("must be even")
            || line.ends_with("must not be below min")
            || line.starts_with("note: ")
    };
    let errors: Vec<_> = files
        .iter()
        .filter_map(|file| {
            T::parse_toml_file(file)
                .err()
                .map(|error| error.to_string())
        })
        .collect();
    assert!(errors.len() > count / 3 && errors.len() < count);

    let (_, reported) = shark::<T>("check", proto, &files);
    let reported: Vec<_> = reported
        .lines()
        .filter(|line| !is_custom(line) && !line.starts_with("warning: "))
        .collect();
    assert_eq!(
        reported,
        errors
            .iter()
            .flat_map(|error| error.lines())
            .filter(|line| !is_custom(line))
            .collect::<Vec<_>>()
    );
}

#[test]
fn the_command_and_the_compiled_type_agree() {
    assert_agree::<my::app::Service>("proto/app.proto", &[full_service()], 600);
    assert_agree::<rules::Ruled>(
        "proto/rules.proto",
        &[crate::rules::ON_THE_EDGE.to_owned()],
        600,
    );
    let everything: Vec<_> = samples::<kinds::Everything>(20)
        .iter()
        .map(|value| value.serialize_to_string().unwrap())
        .collect();
    assert_agree::<kinds::Everything>("proto/kinds.proto", &everything, 300);
}
