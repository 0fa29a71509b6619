//! The one place that reads the wording of the TOML parser's errors.

use std::ops::Range;

use toml_parser::{Expected, ParseError};

use crate::model::error::Cause;

/// The description that `events` gives to a date that it cannot read.
pub const BAD_DATE: &str = "invalid date-time";

pub fn cause_of(error: &ParseError) -> Cause {
    let expects_quote = matches!(
        error.expected(),
        Some([Expected::Literal("\"" | "'" | "\"\"\"" | "'''")])
    );
    match error.description() {
        "unclosed array" | "unclosed inline table" => Cause::UnclosedBracket,
        "missing array opening" | "missing inline table opening" | "missing table open" => {
            Cause::StrayBracket
        }
        "unclosed table" | "unclosed array table" => Cause::BadHeader,
        "missing escaped value" | "too few unicode value digits" | "invalid value" => {
            Cause::BadEscape
        }
        "invalid basic string"
        | "invalid literal string"
        | "invalid multi-line basic string"
        | "invalid multi-line literal string" => {
            if expects_quote {
                Cause::UnclosedString
            } else {
                Cause::ControlCharacter
            }
        }
        "invalid comment character" => Cause::ControlCharacter,
        "carriage return must be followed by newline" => Cause::BareReturn,
        "missing comma between array elements" | "missing comma between key-value pairs" => {
            Cause::MissingComma
        }
        "extra comma in array" | "extra comma in inline table" => Cause::ExtraComma,
        "key with no value" | "missing assignment between key-value pairs" => {
            Cause::MissingSeparator
        }
        "missing value" | "missing value for key" => Cause::MissingValue,
        "invalid unquoted key"
        | "unquoted keys cannot be empty"
        | "keys cannot be multi-line basic strings"
        | "keys cannot be multi-line literal strings"
        | "missing key for inline table element"
        | "invalid inline table element"
        | "invalid key-value pair" => Cause::BadKey,
        "unexpected key or value"
        | "unexpected content"
        | "extra `=`"
        | "extra assignment between key-value pairs"
        | "unexpected `=` in array" => Cause::TrailingText,
        BAD_DATE => Cause::BadDate,
        "string values must be quoted"
        | "missing opening quote"
        | "invalid string"
        | "invalid boolean"
        | "invalid float"
        | "invalid mantissa"
        | "invalid fraction"
        | "invalid exponent"
        | "invalid integer number"
        | "invalid hexadecimal number"
        | "invalid octal number"
        | "invalid binary number"
        | "`_` may only go between digits"
        | "integers with a radix cannot be signed"
        | "radix must be lowercase"
        | "redundant integer number prefix"
        | "redundant numeric sign"
        | "unexpected leading zero"
        | "unexpected sign" => Cause::BadValue,
        _ => Cause::Other,
    }
}

/// The errors of one statement that are worth reporting. Only the first on each line is kept,
/// because the others follow from it.
pub fn of_statement(text: &str, mut errors: Vec<ParseError>) -> Vec<(Range<usize>, Cause)> {
    errors.sort_by_key(|error| range_of(error).start);
    // An unclosed string takes the rest of its line, and the closing bracket with it.
    let has_unclosed_string = errors
        .iter()
        .any(|error| cause_of(error) == Cause::UnclosedString);
    let unclosed = errors
        .iter()
        .find(|error| cause_of(error) == Cause::UnclosedBracket);
    if let Some(bracket) = unclosed.and_then(ParseError::context)
        && !has_unclosed_string
    {
        return vec![(bracket.start()..bracket.end(), Cause::UnclosedBracket)];
    }

    let mut causes = Vec::new();
    let mut next_line = 0;
    for error in &errors {
        let at = text.floor_char_boundary(range_of(error).start);
        if at < next_line || cause_of(error) == Cause::UnclosedBracket {
            continue;
        }
        next_line = match text[at..].find('\n') {
            Some(length) => at + length + 1,
            None => usize::MAX,
        };
        causes.push((range_of(error), cause_of(error)));
    }
    causes
}

fn range_of(error: &ParseError) -> Range<usize> {
    match error.unexpected().or(error.context()) {
        Some(span) => span.start()..span.end(),
        None => 0..0,
    }
}

#[cfg(test)]
mod tests {
    use crate::model::error::Cause;
    use crate::read::parse::toml::parse;

    /// This fails when a release of the parser changes its wording.
    #[test]
    fn each_of_the_parsers_errors_has_its_cause() {
        let samples: [(Cause, &[&str]); 15] = [
            (Cause::UnclosedBracket, &["a = [1", "a = { b = 1"]),
            (Cause::StrayBracket, &["a = ]", "a = }", "]"]),
            (Cause::BadHeader, &["[a", "[[a]"]),
            (
                Cause::BadEscape,
                &[r#"a = "\q""#, r#"a = "\u12""#, r#"a = "\uD800""#],
            ),
            (
                Cause::UnclosedString,
                &["a = \"b", "a = 'b", "a = \"\"\"b", "a = '''b"],
            ),
            (
                Cause::ControlCharacter,
                &["a = \"\u{1}\"", "a = '\u{1}'", "# \u{1}"],
            ),
            (Cause::BareReturn, &["a = 1\rb = 1"]),
            (
                Cause::MissingComma,
                &["a = ['b' 'c']", "a = { b = 'c' d = 1 }"],
            ),
            (Cause::ExtraComma, &["a = [1,,2]", "a = { b = 1,, }"]),
            (Cause::MissingSeparator, &["a", "a = { b 1 }"]),
            (
                Cause::BadKey,
                &["a! = 1", "a..b = 1", "\"\"\"a\"\"\" = 1", "'''a''' = 1"],
            ),
            (Cause::TrailingText, &["a = 'b' c", "a == 1"]),
            (Cause::BadDate, &["a = 2030-13-01"]),
            (
                Cause::BadValue,
                &[
                    "a = b", "a = b\"", "a = True", "a = 01", "a = 1__0", "a = 0X1", "a = -0x1",
                    "a = 0xg", "a = 1.", "a = ++1",
                ],
            ),
            (Cause::DuplicateKey, &["a = 1\na = 1"]),
        ];
        for (cause, texts) in samples {
            for text in texts {
                assert_eq!(parse(text, 0).problems[0].cause(), Some(cause), "{text}");
            }
        }
    }
}
