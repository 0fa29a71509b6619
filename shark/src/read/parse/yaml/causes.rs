//! The one place that reads the wording of the YAML parser's errors.

use crate::model::error::{Cause, Problem};
use crate::read::parse::too_deep;

/// Phrases of the parser's messages. The first one that a message contains gives its cause.
const CAUSES: [(&str, Cause); 10] = [
    ("unknown anchor", Cause::UnknownAnchor),
    ("anchor or alias", Cause::UnknownAnchor),
    ("tab", Cause::Tab),
    ("while parsing a quoted scalar", Cause::BadEscape),
    ("trailing content", Cause::TrailingText),
    ("quoted scalar", Cause::UnclosedString),
    ("flow", Cause::UnclosedBracket),
    ("misplaced bracket", Cause::StrayBracket),
    ("simple key", Cause::MissingSeparator),
    ("unexpected character", Cause::Other),
];
/// A message with none of those phrases is about indentation if it has one of these.
const OF_LAYOUT: [&str; 4] = ["indent", "block", "mapping", "multiline text"];

pub fn problem_of(message: &str) -> Problem {
    if message == "recursion limit exceeded" {
        return too_deep();
    }
    // A phrase must start a word, because "unprintable" has "tab" in it.
    let has = |part: &str| {
        message
            .match_indices(part)
            .any(|(at, _)| !message[..at].ends_with(char::is_alphabetic))
    };
    match CAUSES.iter().find(|(part, _)| has(part)) {
        Some(&(_, cause)) => Problem::of(cause),
        None if OF_LAYOUT.iter().any(|part| has(part)) => Problem::of(Cause::Indentation),
        None => Problem::of(Cause::Other),
    }
}

#[cfg(test)]
mod tests {
    use crate::model::error::{Cause, ProblemKind};
    use crate::read::parse::yaml::parse;

    /// This fails when a release of the parser changes its wording.
    #[test]
    fn each_of_the_parsers_errors_has_its_cause() {
        let samples: [(Cause, &[&str]); 8] = [
            (Cause::UnknownAnchor, &["a: *b", "a: *"]),
            (Cause::Tab, &["a:\n\tb: 1", "a: b\n\tc: 1"]),
            (Cause::BadEscape, &[r#"a: "\q""#, r#"a: "\u12""#]),
            (Cause::TrailingText, &[r#"a: "b" c"#]),
            (Cause::UnclosedString, &["a: \"b", "a: \"b\nc: 1"]),
            (Cause::UnclosedBracket, &["a: [b", "a: {b: 1"]),
            (Cause::MissingSeparator, &["a: 1\nb\nc: 1"]),
            (
                Cause::Indentation,
                &[
                    "a: 1\n  b: 1",
                    "a:\n    b: 1\n  c: 1",
                    "a: 1 # b\n  c: 1",
                    "a: - b",
                ],
            ),
        ];
        let error = |text: &str| parse(text, 0, &mut Vec::new()).err().unwrap();
        for (cause, texts) in samples {
            for text in texts {
                assert_eq!(error(text).cause(), Some(cause), "{text}");
            }
        }
        assert_eq!(error(&"[".repeat(300)).kind(), ProblemKind::Limit);
    }
}
