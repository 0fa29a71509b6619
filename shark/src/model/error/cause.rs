//! Why a text does not parse. Each format turns its parser's error into one of these, in one place.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "yaml"), allow(dead_code))]
pub enum Cause {
    DuplicateKey,
    UnclosedString,
    UnclosedBracket,
    /// A bracket closes what was never opened.
    StrayBracket,
    BadEscape,
    ControlCharacter,
    BareReturn,
    MissingComma,
    ExtraComma,
    /// A key has no `=` or `:` after it.
    MissingSeparator,
    MissingValue,
    BadKey,
    BadHeader,
    BadDate,
    /// One value is unreadable, and the text around it is in order.
    BadValue,
    /// Something follows a whole value.
    TrailingText,
    Tab,
    UnknownAnchor,
    Indentation,
    Other,
}

impl Cause {
    /// What is wrong and what to do, where nothing more exact is known.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::DuplicateKey => (
                "duplicate key",
                "it is defined above, so keep one of the two",
            ),
            Self::UnclosedString => ("the string is never closed", "add the closing quote"),
            Self::UnclosedBracket => (
                "this list or table is not well-formed",
                "check its commas and brackets",
            ),
            Self::StrayBracket => (
                "this bracket closes nothing",
                "delete it, or add the one that opens",
            ),
            Self::BadEscape => ("this escape is not valid", "write a backslash twice"),
            Self::ControlCharacter => (
                "there is a control character here",
                "delete it, or write it as an escape",
            ),
            Self::BareReturn => (
                "a line ends in a bare carriage return",
                "save the file with LF or CRLF",
            ),
            Self::MissingComma => ("a comma is missing here", "add it"),
            Self::ExtraComma => ("this comma has no value before it", "delete it"),
            Self::MissingSeparator => (
                "this is not a key with a value",
                "give it a value, or delete it",
            ),
            Self::MissingValue => ("the key has no value", "give it one, or remove the line"),
            Self::BadKey => (
                "this is not a valid key",
                "use letters, digits, _ and -, or put the key in quotes",
            ),
            Self::BadHeader => (
                "this header is not well-formed",
                "write [name], or [[name]] for an item of a list",
            ),
            Self::BadDate => (
                "this is not a valid date or time",
                "write it like 2030-01-31T08:00:00Z, or quote it",
            ),
            Self::BadValue => (
                "this is not a number, a boolean or a date",
                "if it is text or a duration, put it in quotes",
            ),
            Self::TrailingText => (
                "there is more text after the value",
                "delete it, or give it a line of its own",
            ),
            Self::Tab => (
                "YAML is indented with spaces, not with tabs",
                "replace each tab with spaces",
            ),
            Self::UnknownAnchor => (
                "this * names no anchor",
                "put the value in quotes, or mark what it stands for with &",
            ),
            Self::Indentation => (
                "this line does not fit with those above it",
                "check its indentation and its colon",
            ),
            Self::Other => ("this cannot be read", "if it is text, put it in quotes"),
        }
    }
}
