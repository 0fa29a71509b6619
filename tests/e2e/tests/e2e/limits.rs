use shark::{Loader, ProblemKind, SharkConfig};
use shark_e2e::kinds::{Chain, FreeForm, Menu, Scalars, chain};

use crate::support::{load, problems};

#[test]
fn size_is_limited_and_adjustable() {
    let loader = Loader::<Scalars>::new().text("app.toml", "maybe = 1");
    assert!(loader.clone().max_size(9).load().is_ok());
    assert_eq!(
        loader.max_size(8).load().unwrap_err().to_string(),
        "app.toml: the input is larger than the size limit of 8 bytes"
    );
}

#[cfg(unix)]
#[test]
fn an_endless_stream_is_refused() {
    let error = Scalars::parse_toml_file("/dev/zero").unwrap_err();
    assert_eq!(
        error.to_string(),
        "/dev/zero: the input is larger than the size limit of 64 MiB"
    );
}

#[test]
fn nesting_is_limited_however_it_is_spelled() {
    let dotted = |count| vec!["a"; count].join(".");
    for text in [
        format!("value = {}", "[".repeat(1_000_000)),
        format!("value = {}1{}", "{a = ".repeat(65), "}".repeat(65)),
        format!("table.{} = 1", dotted(100_000)),
        format!("[table.{}]", dotted(70)),
        format!("[table.{}]\n{} = 1", dotted(40), dotted(40)),
        format!(
            "value = {}1{}",
            format!("{{{} = ", dotted(70)).repeat(70),
            "}".repeat(70)
        ),
    ] {
        let error = load::<FreeForm>(&text).unwrap_err();
        assert_eq!(
            error
                .problems()
                .map(|problem| problem.kind())
                .collect::<Vec<_>>(),
            [ProblemKind::Limit],
            "{error}"
        );
    }
    assert_eq!(
        problems::<FreeForm>(&format!(
            "value = {}'[[{{'{} # {}",
            "[".repeat(64),
            "]".repeat(64),
            "[".repeat(99)
        )),
        ""
    );
}

#[test]
fn whatever_can_be_written_can_be_read() {
    let nest = |depth| {
        (0..depth).fold(Chain::default(), |inner, _| Chain {
            kind: Some(chain::Kind::Next(Box::new(inner))),
            link: None,
        })
    };
    assert_eq!(
        load::<Chain>(&nest(64).serialize_to_string().unwrap()).unwrap(),
        nest(64)
    );
    assert!(
        nest(65)
            .serialize_to_string()
            .unwrap_err()
            .to_string()
            .ends_with("nested more than 64 levels deep")
    );
    assert!(Menu::default().serialize_to_string().is_ok());
}

#[test]
fn the_first_hundred_problems_are_shown_and_the_rest_counted() {
    let text: String = (0..100_000)
        .rev()
        .map(|number| format!("key{number} = 1\n"))
        .collect();
    let error = load::<Scalars>(&text).unwrap_err();
    assert!(
        error
            .problems()
            .map(|problem| problem.location().unwrap().line().unwrap())
            .eq(1..=100)
    );
    assert_eq!(error.omitted(), 99_900);
    assert!(
        error.to_string().ends_with("\n... and 99900 more problems")
            && error.report().ends_with("99900 more problems")
    );
}

#[test]
fn a_slip_is_mended_once_however_often_it_stands() {
    assert_eq!(
        problems::<Menu>(&"[items]\n".repeat(20_000))
            .matches("its header repeats")
            .count(),
        1
    );
    let error = load::<Scalars>(&"<<<<<<< ours\n".repeat(100_000)).unwrap_err();
    assert!(
        error
            .problems()
            .all(|problem| problem.message().contains("merge conflict")),
        "{error}"
    );
    // Doubling its backslashes does not mend this string, and must not be tried again.
    let error = load::<FreeForm>("value = \"a\\\\b\\\"").unwrap_err();
    assert!(
        error.problems().flat_map(|problem| problem.edits()).count() <= 3,
        "{error}"
    );
}
