//! Compares durations and timestamps with those of jiff, which Shark does without to stay light.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Timestamp, duration_text};

const WORDS: &str = "[-+]?(([0-9]{1,4}([.,][0-9]{0,10})? ?\
    (y|mos|wk|days|d|h|hr|m|min|s|secs|ms|millis|us|µs|ns|nano|S|x)\
    |[0-9]{1,2}:[0-9]{1,2}(:[0-9]{1,2}(\\.5)?)?)(,? )?){0,3}( ago|ago|  ago)?";
const ISO: &str =
    "[-+]?[Pp]([0-9]{1,3}(\\.5)?[YMWDdH]){0,3}([Tt]([0-9]{1,5}([.,][0-9]{0,10})?[HhMSD]){0,3})?";

fn by_jiff(text: &str) -> Option<i128> {
    let span: jiff::Span = text.parse().ok()?;
    Some(
        span.to_duration(jiff::SpanRelativeTo::days_are_24_hours())
            .ok()?
            .as_nanos(),
    )
}

proptest! {
    #![proptest_config(Config {
        cases: 20_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_duration_means_what_it_does_to_jiff(text in prop_oneof![WORDS, ISO]) {
        prop_assert_eq!(duration_text::parse(&text).ok(), by_jiff(&text), "{:?}", text);
    }

    #[test]
    fn an_instant_has_the_date_that_jiff_gives_it(seconds in -62_135_596_800..253_402_000_000_i64) {
        let ours = Timestamp::new(seconds, 0);
        let theirs = jiff::Timestamp::from_second(seconds).unwrap().to_string();
        prop_assert_eq!((ours.to_string(), theirs.parse()), (theirs, Ok(ours)));
    }
}
