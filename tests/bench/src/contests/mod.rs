//! Pairs of jobs that do the same work.

mod columns;
mod config;
mod grpc;
mod proto_json;
mod wire;

use std::env;
use std::hint::black_box;
use std::process::Command;

use crate::inputs::SIZES;

/// What compares two jobs: by time, or by memory.
pub trait Meter {
    /// The cost of `second` over that of `first`.
    fn cost_ratio(&self, first: &mut dyn FnMut(), second: &mut dyn FnMut()) -> f64;

    /// How to show the ratio of the peer's cost to Shark's.
    fn shown(&self, peer_over_ours: f64) -> f64;
}

/// Prints a line for each contest whose name contains the filter.
pub struct Judge<'a> {
    meter: &'a dyn Meter,
    filter: String,
    /// The one contest that this process was started for.
    only: Option<String>,
}

impl Judge<'_> {
    /// Whether to run `work` here. Each contest gets a process of its own, because what the last one
    /// left in the allocator can move a ratio by half.
    fn wants(&self, work: &str) -> bool {
        if let Some(only) = &self.only {
            return work == only;
        }
        if work.contains(&self.filter) {
            let status = env::current_exe()
                .and_then(|program| Command::new(program).args(["", work]).status());
            assert!(status.is_ok_and(|status| status.success()), "{work}");
        }
        false
    }

    fn ratio<A, B>(&self, mut first: impl FnMut() -> A, mut second: impl FnMut() -> B) -> f64 {
        self.meter
            .cost_ratio(&mut || drop(black_box(first())), &mut || {
                drop(black_box(second()))
            })
    }

    fn versus<A, B>(&self, ours: impl FnMut() -> A, peer: impl FnMut() -> B) -> f64 {
        self.meter.shown(self.ratio(ours, peer))
    }

    fn once(&self, work: &str, contest: impl FnOnce() -> f64) {
        if self.wants(work) {
            print_row(work, &[contest()]);
        }
    }

    fn at_each_size(&self, work: &str, contest: impl Fn(usize) -> f64) {
        if self.wants(work) {
            print_row(work, &SIZES.map(contest));
        }
    }
}

/// A row of Markdown. In `work`, a slash comes before the peer.
fn print_row(work: &str, ratios: &[f64]) {
    print!("| {} |", work.replace(" / ", " | "));
    for ratio in ratios {
        print!(" {ratio:.2} |");
    }
    println!();
}

/// Runs the contests that the first argument picks, or all of them.
pub fn run(meter: &dyn Meter) {
    let judge = Judge {
        meter,
        filter: env::args().nth(1).unwrap_or_default(),
        only: env::args().nth(2),
    };

    config::run(&judge);
    wire::run(&judge);
    proto_json::run(&judge);
    columns::run(&judge);
    grpc::run(&judge);
}
