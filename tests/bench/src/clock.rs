//! Times two jobs against each other.

use std::time::{Duration, Instant};

const ROUNDS: usize = 9;
const TURN: Duration = Duration::from_millis(30);

/// The time of `second` over that of `first`. They take turns, so that a busy moment slows both, and the median round counts.
pub fn time_ratio(first: &mut dyn FnMut(), second: &mut dyn FnMut()) -> f64 {
    let mut ratios = [(); ROUNDS].map(|()| time(first).recip() * time(second));
    ratios.sort_by(f64::total_cmp);
    ratios[ROUNDS / 2]
}

/// Seconds for one run, over as many as fit in a turn.
fn time(job: &mut dyn FnMut()) -> f64 {
    let (start, mut runs) = (Instant::now(), 0_u32);
    while runs == 0 || start.elapsed() < TURN {
        // Doubling keeps the clock itself out of a short job's time.
        let more = (runs / 2).max(1);
        for _ in 0..more {
            job();
        }
        runs += more;
    }
    start.elapsed().as_secs_f64() / f64::from(runs)
}
