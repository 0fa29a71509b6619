use shark::check::{Checker, Custom, InSet, Range, Repeated, Text, Violation};
use shark::{Loader, ProblemKind};
use shark_e2e::db::mariadb::Connection;
use shark_e2e::my::app::Service;

use crate::support::SERVICE;

const MORE: &str = "pool_size = 7\n[[backends]]\nname = 'a'\nzones = ['x', 'x']\n[[backends]]\nname = 'bb'\nweight = 50\nzones = []\n\
                    [hosts.'a.example']\nname = 'c'\nzones = []";

fn check(path: &str, checker: impl Into<Checker>) -> shark::Result<Service> {
    Loader::new()
        .text("app.toml", format!("{SERVICE}{MORE}"))
        .add_checker(path, checker)
        .load()
}

fn outcome(path: &str, checker: impl Into<Checker>) -> String {
    format!(
        "{path}\n  {}\n",
        check(path, checker).map_or_else(
            |error| error.to_string().replace('\n', "\n  "),
            |_| "passes".into()
        )
    )
}

#[test]
fn checkers_report_like_declared_rules() {
    let odd = |port: &i32| {
        if port % 2 == 1 {
            Ok(())
        } else {
            Err(format!("{port} is even"))
        }
    };
    let outcomes = [
        outcome("primary_db.port", Range::closed(4000, 65535)),
        outcome("primary_db.port", Range::open(0, 3306_u64)),
        outcome("primary_db.port", Range::greater_than(3306.5)),
        outcome("primary_db.port", Range::closed_open(3306.0, u128::MAX)),
        outcome("primary_db.max_conns", Range::at_most(5)),
        outcome("replica_db.port", Range::at_most(5)),
        outcome(
            "timeout",
            Range::less_than(std::time::Duration::from_secs(30)),
        ),
        outcome("backends[*].weight", Range::open_closed(1, 10)),
        outcome(
            "backends[1].name",
            Text::new()
                .max_len(1)
                .pattern("^a")
                .prefix("a")
                .suffix("a")
                .contains("a")
                .allow(["a"]),
        ),
        outcome("hosts.\"a.example\".name", Text::new().min_len(2)),
        outcome("hosts[*].name", InSet::deny(["c"])),
        outcome("level", InSet::allow(["WARN", "DEBUG"])),
        outcome("primary_db.port", InSet::allow([3306_u16])),
        outcome("primary_db.port", Custom::new(odd)),
        outcome(
            "primary_db",
            Custom::new(|_: &Connection| Err(Violation::new("is not reachable").at("host"))),
        ),
        outcome(
            "",
            Custom::new(|service: &Service| service.debug.map(drop).ok_or("debug must be set")),
        ),
        outcome(
            "backends[*].zones",
            Repeated::new()
                .min_len(1)
                .max_len(1)
                .unique()
                .each(InSet::allow(["y"])),
        ),
        outcome(
            "tags",
            Repeated::new().whole(Custom::new(|tags: &Vec<String>| {
                tags.first().map(drop).ok_or("needs a tag")
            })),
        ),
    ];
    insta::assert_snapshot!(outcomes.concat());
}

#[test]
fn a_checker_that_does_not_fit_is_an_error_even_where_the_key_is_absent() {
    let misfits: [(&str, Checker); 12] = [
        ("primary_db.prot", Range::at_least(1).into()),
        ("primary_db..port", Range::at_least(1).into()),
        ("backends.name", Text::new().into()),
        ("name[0]", Text::new().into()),
        ("replica_db.host", Range::at_least(1).into()),
        ("replica_db.port", Text::new().into()),
        ("replica_db.port", Range::closed(2, 1).into()),
        ("timeout", Range::at_least(1).into()),
        ("name", Text::new().pattern("(").into()),
        ("name", Repeated::new().into()),
        ("level", InSet::deny(["info"]).into()),
        (
            "replica_db.port",
            Custom::new(|_: &String| Ok::<_, String>(())).into(),
        ),
    ];
    let messages = misfits.map(|(path, checker)| {
        let error = check(path, checker).unwrap_err();
        assert!(
            error
                .problems()
                .all(|problem| problem.kind() == ProblemKind::Schema)
        );
        error.to_string()
    });
    insta::assert_snapshot!(messages.join("\n"));
}

#[test]
fn a_wrong_type_does_not_hide_a_checker() {
    let loader = Loader::<Service>::new().text("app.toml", format!("debug = 1\n{SERVICE}"));
    let error = loader
        .add_checker("primary_db.port", Range::at_most(1))
        .add_checker("debug", InSet::allow([true]))
        .load()
        .unwrap_err();
    assert_eq!(
        error
            .problems()
            .map(|problem| problem.kind())
            .collect::<Vec<_>>(),
        [ProblemKind::WrongType, ProblemKind::Rule]
    );
}
