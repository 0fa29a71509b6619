//! What text without quotes may have been meant as.

/// What people write where the real value is still to come.
const STAND_INS: [&str; 14] = [
    "todo",
    "tbd",
    "fixme",
    "changeme",
    "changethis",
    "replaceme",
    "fillme",
    "fillin",
    "placeholder",
    "redacted",
    "your",
    "here",
    "xxx",
    "xxxx",
];

/// Whether `text` is a template's variable, or a note to fill something in.
pub fn is_placeholder_text(text: &str) -> bool {
    let pairs = [
        ("<", ">"),
        ("{{", "}}"),
        ("{%", "%}"),
        ("%", "%"),
        ("@", "@"),
        ("__", "__"),
        ("$", ""),
        ("(", ")"),
    ];
    let is_wrapped = |&(open, close): &(&str, &str)| {
        text.strip_prefix(open)
            .is_some_and(|rest| rest.ends_with(close))
    };
    let lower = text.to_lowercase();
    let joined = lower.replace(['_', '-', ' '], "");
    let reads_a_variable = ["process.env.", "os.environ", "env.", "env:"]
        .iter()
        .any(|code| lower.starts_with(code));
    let has_stand_in = STAND_INS.contains(&joined.as_str())
        || lower
            .split(['_', '-', ' ', ':'])
            .any(|word| STAND_INS.contains(&word));
    let is_crossed_out =
        joined.len() > 2 && joined.chars().all(|c| matches!(c, 'x' | '*' | '.' | '?'));
    pairs.iter().any(is_wrapped) || reads_a_variable || has_stand_in || is_crossed_out
}

/// Whether `text` is words, a path or an address, with no punctuation that could be the file's own
/// syntax or a typo.
pub fn is_plain_words(text: &str) -> bool {
    let after_root = ["./", "../", "~/", "/"]
        .iter()
        .find_map(|root| text.strip_prefix(root))
        .unwrap_or(text);
    let is_inside = |c: char| {
        c.is_alphanumeric() || matches!(c, ' ' | '_' | '-' | '.' | '/' | ':' | '@' | '+' | '\\')
    };
    after_root.starts_with(char::is_alphanumeric)
        && text.ends_with(|c: char| c.is_alphanumeric() || c == '/')
        && after_root.chars().all(is_inside)
        && !text.contains(" //")
        && !text.contains(": ")
        && !text.contains(" --")
        && !is_placeholder_text(text)
}

/// Whether `text` may have been meant as a boolean, a null or a number.
pub fn resembles_keyword(text: &str) -> bool {
    let lower = text.to_lowercase();
    matches!(
        lower.as_str(),
        "yes" | "no" | "on" | "off" | "nan" | "inf" | "infinity"
    ) || ["true", "false", "null"]
        .iter()
        .any(|word| strsim::osa_distance(word, &lower) <= 1)
}
