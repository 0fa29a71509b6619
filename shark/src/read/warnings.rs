//! Brings a load's warnings to a person.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};

use crate::model::error::Problem;

pub type Handler = Arc<Mutex<dyn FnMut(&Problem) + Send>>;

/// A program that loads without end must not fill its memory, or its terminal.
const MOST_PRINTED: usize = 1000;

static PRINTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

/// What happens to a warning if the program has neither a handler nor a logger.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LastResort {
    StandardError,
    /// The caller shows it, or this is a reload.
    Nothing,
}

pub fn tell(warnings: &[Problem], handler: Option<&Handler>, last_resort: LastResort) {
    for warning in warnings {
        if let Some(handler) = handler {
            handler.lock().unwrap_or_else(PoisonError::into_inner)(warning);
        } else if log::max_level() != log::LevelFilter::Off {
            log::warn!(target: "shark", "{warning}");
        } else if last_resort == LastResort::StandardError
            && (cfg!(debug_assertions) || !warning.is_for_the_programmer())
        {
            print_once(format!("warning: {warning}\n"));
        }
    }
}

fn print_once(line: String) {
    let mut printed = PRINTED.lock().unwrap_or_else(PoisonError::into_inner);
    if printed.len() < MOST_PRINTED && !printed.contains(&line) {
        // With standard error gone there is nobody left to tell.
        let _ = std::io::stderr().write_all(line.as_bytes());
        printed.insert(line);
    }
}

/// For a load that is only a trial.
#[cfg(feature = "edit")]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn silent() -> Handler {
    Arc::new(Mutex::new(|_: &Problem| {}))
}
