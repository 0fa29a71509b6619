//! Damages good files, and holds Shark's verdict against plain serde's.

use std::fmt::Debug;

use proptest::prelude::*;
use proptest::sample::Index;
use shark::{Problem, ProblemKind, SharkConfig};
use shark_e2e::awkward::{samples, seeded};
use shark_e2e::kinds::Everything;
use shark_e2e::my::app::Service;

use crate::support::{SERVICE, load};

const VALUES: &[&str] = &[
    "1",
    "-1",
    "1.5",
    "nan",
    "99999999999",
    "18446744073709551616",
    "true",
    "'x'",
    "''",
    "'1s'",
    "'INFO'",
    "[]",
    "[1]",
    "['a']",
    "[{}]",
    "{}",
    "{ a = 1 }",
    "2030-01-02",
    "2030-01-02T03:04:05Z",
    "07:32",
];
const FRAGMENTS: &[&str] = &[
    "[", "]", "{", "}", "=", ".", ",", "\"", "'", "\"\"\"", "\\", "#", "\n", "\r", "é", "\0", "x",
    "0", " ",
];

#[derive(Clone, Debug)]
pub enum Mutation {
    SetValue(&'static str),
    Insert(Index, &'static str),
    Cut(Index),
    Remove,
    MoveTo(Index),
    CopyTo(Index),
}

pub fn mutations() -> impl Strategy<Value = Vec<(Index, Mutation)>> {
    let mutation = prop_oneof![
        6 => prop::sample::select(VALUES).prop_map(Mutation::SetValue),
        2 => (any::<Index>(), prop::sample::select(FRAGMENTS)).prop_map(|(at, fragment)| Mutation::Insert(at, fragment)),
        1 => any::<Index>().prop_map(Mutation::Cut),
        2 => Just(Mutation::Remove),
        2 => any::<Index>().prop_map(Mutation::MoveTo),
        1 => any::<Index>().prop_map(Mutation::CopyTo),
    ];
    prop::collection::vec((any::<Index>(), mutation), 1..4)
}

pub fn mutate(text: &str, mutations: &[(Index, Mutation)]) -> String {
    let mut lines: Vec<_> = text
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .map(str::to_owned)
        .collect();
    lines.extend([const { String::new() }; 3]);
    for (at, mutation) in mutations {
        let (at, count) = (at.index(lines.len()), lines.len());
        let line = &mut lines[at];
        let within = |index: &Index| line.floor_char_boundary(index.index(line.len() + 1));
        match mutation {
            Mutation::SetValue(value) => {
                *line = line
                    .split_once(" = ")
                    .map_or(line.clone(), |(key, _)| format!("{key} = {value}"))
            }
            Mutation::Insert(index, fragment) => line.insert_str(within(index), fragment),
            Mutation::Cut(index) => line.truncate(within(index)),
            Mutation::Remove => line.clear(),
            Mutation::MoveTo(to) => lines.swap(at, to.index(count)),
            Mutation::CopyTo(to) => lines.insert(to.index(count), lines[at].clone()),
        }
    }
    lines.join("\n")
}

/// What Shark refuses on purpose although serde takes it.
fn is_stricter_than_serde(problem: &Problem) -> bool {
    let message = problem.message();
    matches!(problem.kind(), ProblemKind::Rule | ProblemKind::UnknownKey)
        || message.starts_with("expected a table")
            && (message.contains("found a list")
                || message.contains("found a date")
                || message.contains("found a time"))
        || message.contains("out of range for f32")
        || problem.path().ends_with("\"@type\"")
}

fn verdicts_agree<T: SharkConfig + Debug>(text: &str) -> Result<(), TestCaseError> {
    match (load::<T>(text), shark::toml::from_str::<T>(text)) {
        (Ok(ours), Ok(theirs)) => prop_assert_eq!(format!("{ours:?}"), format!("{theirs:?}")),
        (Ok(_), Err(refusal)) => prop_assert!(false, "only serde refuses: {refusal}"),
        (Err(error), theirs) => {
            prop_assert!(error.problems().len() > 0 && !error.report().is_empty());
            prop_assert!(
                error
                    .problems()
                    .all(|problem| problem.location().is_some_and(|at| at.line().is_some())),
                "{error}"
            );
            let is_deliberate = error.problems().all(is_stricter_than_serde);
            // A misspelt required key is one problem, the unknown key, where serde sees a missing one.
            let may_hide_one = error
                .problems()
                .any(|problem| problem.kind() != ProblemKind::Rule);
            prop_assert!(
                if theirs.is_ok() {
                    is_deliberate
                } else {
                    may_hide_one
                },
                "{error}\n{text}"
            );
        }
    }
    Ok(())
}

pub fn full_service() -> String {
    format!(
        "level = 'WARN'\nratio = 0.5\ntags = ['a']\ntimeout = '5s'\n{SERVICE}password = 'long enough'\npool_size = 3\n[disk]\npath = '/'\n\
         [[backends]]\nname = 'a'\nweight = 2\nzones = []\n[hosts.h]\nname = 'b'\nzones = ['z']"
    )
}

#[test]
fn shark_and_serde_refuse_the_same_files() {
    let service = full_service();
    proptest!(seeded(3000), |(mutations in mutations())| verdicts_agree::<Service>(&mutate(&service, &mutations))?);

    let files: Vec<_> = samples::<Everything>(30)
        .iter()
        .map(|value| value.serialize_to_string().unwrap())
        .collect();
    proptest!(seeded(1000), |(file in any::<Index>(), mutations in mutations())| verdicts_agree::<Everything>(&mutate(file.get::<String>(&files), &mutations))?);
}
