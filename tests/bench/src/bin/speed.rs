//! Prints how many times faster than each peer Shark is.

use shark_bench::clock::time_ratio;
use shark_bench::contests::{self, Meter};

struct Clock;

impl Meter for Clock {
    fn cost_ratio(&self, first: &mut dyn FnMut(), second: &mut dyn FnMut()) -> f64 {
        time_ratio(first, second)
    }

    fn shown(&self, peer_over_ours: f64) -> f64 {
        peer_over_ours
    }
}

fn main() {
    contests::run(&Clock);
}
