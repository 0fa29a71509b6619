//! Starts from the last good copy of a key-value entry, when the entry itself does not load.

use super::Plan;
use crate::model::error::Result;
#[cfg(feature = "nats")]
use {
    super::sources::{Input, Supply},
    crate::model::error::{Error, Location, Problem, ProblemKind},
};

impl Plan<'_> {
    #[cfg(not(feature = "nats"))]
    pub(crate) fn or_from_copies<T>(
        &self,
        mut load: impl FnMut(&Plan<'_>) -> Result<T>,
    ) -> Result<T> {
        load(self)
    }

    /// Runs `load`. If that fails it tries each copy in place of its entry, and then all of them.
    #[cfg(feature = "nats")]
    pub(crate) fn or_from_copies<T>(
        &self,
        mut load: impl FnMut(&Plan<'_>) -> Result<T>,
    ) -> Result<T> {
        let error = match load(self) {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };
        let has_copy = |input: &Input<'_>| input.feed().is_some_and(|feed| feed.copy().is_some());
        let positions: Vec<_> = (0..self.inputs.len())
            .filter(|&position| has_copy(&self.inputs[position]))
            .collect();
        let mut choices: Vec<_> = positions.chunks(1).collect();
        if choices.len() > 1 {
            choices.push(&positions);
        }
        for choice in choices {
            if let Ok(value) = load(&self.with_copies(choice, &error)) {
                return Ok(value);
            }
        }
        Err(error)
    }

    #[cfg(feature = "nats")]
    fn with_copies(&self, positions: &[usize], error: &Error) -> Self {
        let mut plan = self.clone();
        for &position in positions {
            let Some(feed) = self.inputs[position].feed() else {
                continue;
            };
            let Some(copy) = feed.copy() else { continue };
            let why = error.to_string().replace('\n', "; ");
            let message = format!(
                "starting from the copy in {}, since the config does not load: {why}",
                copy.path.display()
            );
            plan.warnings.push(
                Problem::new(ProblemKind::Io, message)
                    .with_location(Location::new(&feed.name, None)),
            );
            plan.inputs[position].supply = Supply::Feed(feed.with_content(copy.content).into());
        }
        plan
    }
}
