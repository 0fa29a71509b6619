//! The values whose type only serde knows, and that could have been meant in another way.
//!
//! Where serde reads from a copy, a value must have its type before anything asks for it. A
//! variable's `8080` may then be a number or a text, and a `null` may be a value or take its key
//! away.

use crate::model::path::{Path, Step};
use crate::model::tree::{DeError, Node};

/// How many guesses are tried together. Each one doubles the number of readings to try.
const MOST_TOGETHER: usize = 8;

#[derive(Default)]
pub struct Guesses(Vec<Guess>);

struct Guess {
    path: Path,
    /// `None` takes the key away.
    other: Option<Node<'static>>,
}

impl Guesses {
    pub fn add(&mut self, path: Path, other: Option<Node<'static>>) {
        self.forget(&path);
        self.0.push(Guess { path, other });
    }

    #[cfg(feature = "edit")]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A later layer has set the value at `path`.
    pub fn forget(&mut self, path: &Path) {
        self.0.retain(|guess| !guess.path.0.starts_with(&path.0));
    }

    /// Reads `root`. If that fails in a value with guesses in it, tries their other readings.
    pub fn settle<'a, T>(
        &mut self,
        root: &mut Node<'a>,
        mut read: impl FnMut(&Node<'a>) -> Result<T, DeError>,
    ) -> Result<T, DeError> {
        let mut outcome = read(root);
        while let Err(error) = &outcome {
            let failed = error.path().clone();
            let suspects: Vec<_> = self
                .0
                .extract_if(.., |guess| is_inside(root, &guess.path, &failed))
                .take(MOST_TOGETHER)
                .collect();
            if suspects.is_empty() {
                break;
            }
            let Some(better) = try_other_readings(root, &suspects, &failed, &mut read) else {
                break;
            };
            outcome = better;
        }
        outcome
    }
}

/// Tries each combination of the suspects' other readings, those with the fewest changes first.
/// Gives the first outcome that is not an error inside `failed`. If there is none, `root` is put
/// back as it was.
fn try_other_readings<'a, T>(
    root: &mut Node<'a>,
    suspects: &[Guess],
    failed: &Path,
    read: &mut impl FnMut(&Node<'a>) -> Result<T, DeError>,
) -> Option<Result<T, DeError>> {
    let original = root.clone();
    // Each bit of a choice says whether one suspect takes its other reading.
    let mut choices: Vec<u32> = (1..1 << suspects.len()).collect();
    choices.sort_by_key(|choice| choice.count_ones());
    for choice in choices {
        *root = original.clone();
        for (bit, guess) in suspects.iter().enumerate() {
            if (choice >> bit) & 1 == 1 {
                guess.take_other(root);
            }
        }
        let outcome = read(root);
        let still_fails = outcome
            .as_ref()
            .is_err_and(|error| error.path().0.starts_with(&failed.0));
        if !still_fails {
            return Some(outcome);
        }
    }
    *root = original;
    None
}

/// Whether `path` is at or below `outer`. An error's path has the keys as the file spells them, so
/// the two are compared by where they lead.
fn is_inside(root: &Node<'_>, path: &Path, outer: &Path) -> bool {
    let start: Option<&[Step]> = path.0.get(..outer.0.len());
    match (
        start.and_then(|steps| root.find(steps)),
        root.find(&outer.0),
    ) {
        (Some(own), Some(outer)) => std::ptr::eq(own, outer),
        _ => false,
    }
}

impl Guess {
    fn take_other(&self, root: &mut Node<'_>) {
        match (&self.other, root.find_mut(&self.path.0)) {
            (Some(other), Some(node)) if node.span == other.span => *node = other.clone(),
            (None, Some(node)) if node.is_null() => {
                root.remove(&self.path.0);
            }
            _ => {}
        }
    }
}
