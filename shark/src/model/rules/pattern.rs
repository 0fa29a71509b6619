use std::sync::{Arc, OnceLock};

use regex_automata::nfa::thompson::backtrack::BoundedBacktracker;
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::nfa::thompson::{NFA, WhichCaptures};
use regex_automata::util::pool::Pool;

use super::{Name, re2};

/// In bytes.
const LARGEST_AUTOMATON: usize = 10 << 20;

type Matcher = Arc<dyn Fn(&str) -> bool + Send + Sync>;

/// A regular expression that is compiled on first use, because compiling it costs more than loading
/// a small file.
#[derive(Clone)]
pub struct Pattern {
    source: Name,
    /// Only `new` names the engine, so a program with no pattern does not link it.
    compile: fn(&str) -> Result<Matcher, String>,
    compiled: OnceLock<Result<Matcher, String>>,
}

impl Pattern {
    pub const fn new(source: Name) -> Self {
        Self {
            source,
            compile,
            compiled: OnceLock::new(),
        }
    }

    /// A pattern in RE2's syntax, which protovalidate's are in.
    pub fn from_re2(source: &str) -> Self {
        Self::new(re2::to_rust(source).into())
    }

    /// A pattern in Rust's syntax, whose `\d`, `\w`, `\s` and `\b` are ASCII.
    pub fn with_ascii_classes(source: &str) -> Self {
        Self::new(re2::with_ascii_classes(source).into())
    }

    pub fn as_str(&self) -> &str {
        &self.source
    }

    /// The error says why the pattern is not valid.
    pub fn is_match(&self, text: &str) -> Result<bool, &str> {
        match self.compiled.get_or_init(|| (self.compile)(&self.source)) {
            Ok(matcher) => Ok(matcher(text)),
            Err(why) => Err(why),
        }
    }
}

/// Matches short texts by backtracking, and long ones with the PikeVM. The lazy DFA would be
/// quicker on long texts, but would add seconds to every user's build.
fn compile(source: &str) -> Result<Matcher, String> {
    let invalid = |error: &dyn std::error::Error| {
        // The cause is on the last line. Those before it only show the pattern.
        let error = error.to_string();
        let cause = error
            .lines()
            .last()
            .unwrap_or_default()
            .trim_start_matches("error: ");
        format!("/{source}/ is not a valid regular expression: {cause}")
    };
    let parsed = regex_syntax::parse(source).map_err(|error| invalid(&error))?;
    let config = NFA::config()
        .which_captures(WhichCaptures::Implicit)
        .nfa_size_limit(Some(LARGEST_AUTOMATON));
    let automaton = NFA::compiler()
        .configure(config)
        .build_from_hir(&parsed)
        .map_err(|error| invalid(&error))?;
    let short =
        BoundedBacktracker::new_from_nfa(automaton.clone()).map_err(|error| invalid(&error))?;
    let long = PikeVM::new_from_nfa(automaton).map_err(|error| invalid(&error))?;
    let blank = (short.create_cache(), long.create_cache());
    let caches = Pool::new(move || blank.clone());
    Ok(Arc::new(move |text| {
        let (for_short, for_long) = &mut *caches.get();
        short
            .try_is_match(for_short, text)
            .unwrap_or_else(|_| long.is_match(for_long, text))
    }))
}
