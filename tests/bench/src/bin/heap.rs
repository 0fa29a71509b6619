//! Prints Shark's peak heap over each peer's. It is a program of its own because counting slows the allocator.

use shark_bench::contests::{self, Meter};

struct Scale;

impl Meter for Scale {
    fn cost_ratio(&self, first: &mut dyn FnMut(), second: &mut dyn FnMut()) -> f64 {
        let peak = |job: &mut dyn FnMut()| allocation_counter::measure(job).bytes_max.max(1) as f64;
        peak(second) / peak(first)
    }

    fn shown(&self, peer_over_ours: f64) -> f64 {
        peer_over_ours.recip()
    }
}

fn main() {
    contests::run(&Scale);
}
