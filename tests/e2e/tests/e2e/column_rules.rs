//! A scan of the columns finds what `check()` finds row by row.

use std::fmt::Debug;

use proptest::prelude::*;
use shark::types::{Duration, Timestamp};
use shark::{Deserialize, Serialize, SharkColumns, SharkConfig};
use shark_e2e::awkward::seeded;
use shark_e2e::rules::{Pool, Ruled, Speed};

/// No custom rule, which would send every row to `check()` and leave the kernels untested.
#[derive(Clone, Debug, Serialize, Deserialize, SharkConfig, SharkColumns)]
struct Declared {
    #[shark(range(min = -5, max = 9007199254740993))]
    closed: i64,
    #[shark(range(gt = 0, max = 1))]
    open: Option<f64>,
    #[shark(range(min = -0.1, lt = 0.1))]
    tenth: Option<f32>,
    #[shark(range(min = "1s"))]
    wait: Option<Duration>,
    #[shark(length(min = 1, max = 2), pattern = "^[^x]*$")]
    short: Option<String>,
    #[shark(deny("LUDICROUS"))]
    speed: Option<Speed>,
    #[shark(range(min = 10), skip_zero)]
    spare: u8,
    #[shark(unique, length(max = 2), each(range(lt = 9)))]
    numbers: Vec<u8>,
    inner: Vec<Option<Inner>>,
}

#[derive(Clone, Debug, Serialize, Deserialize, SharkConfig, SharkColumns)]
struct Inner {
    #[shark(keys(prefix = "x"), each(range(min = 0)))]
    limits: std::collections::BTreeMap<String, i32>,
}

/// Mostly a good value, so that a row seldom has a second fault to give away a missed one.
fn mostly<T: Clone + Debug + 'static>(good: &[T], bad: &[T]) -> BoxedStrategy<T> {
    prop_oneof![12 => prop::sample::select(good.to_vec()), 1 => prop::sample::select(bad.to_vec())]
        .boxed()
}

fn declared() -> impl Strategy<Value = Declared> {
    let text = |text: &str| Some(text.to_owned());
    let inner = |key: &str, value| {
        vec![
            None,
            Some(Inner {
                limits: [("x".into(), 0), (key.into(), value)].into(),
            }),
        ]
    };
    (
        mostly(&[-5, 9_007_199_254_740_993], &[-6, 9_007_199_254_740_994]),
        mostly(
            &[None, Some(5e-324), Some(1.0)],
            &[
                Some(0.0),
                Some(-0.0),
                Some(1.0_f64.next_up()),
                Some(f64::NAN),
            ],
        ),
        mostly(
            &[None, Some(-0.1), Some(0.1_f32.next_down())],
            &[Some(0.1), Some((-0.1_f32).next_down())],
        ),
        mostly(
            &[None, Some(Duration::new(1, 0))],
            &[Some(Duration::new(0, 999_999_999))],
        ),
        mostly(&[None, text("éé")], &[text(""), text("abc"), text("x")]),
        mostly(&[None, Some(Speed::Slow)], &[Some(Speed::Ludicrous)]),
        mostly(&[0, 10], &[9]),
        mostly(&[vec![], vec![1, 8]], &[vec![1, 1], vec![1, 2, 3], vec![9]]),
        mostly(&[vec![], inner("xy", 1)], &[inner("y", 1), inner("xy", -1)]),
    )
        .prop_map(
            |(closed, open, tenth, wait, short, speed, spare, numbers, inner)| Declared {
                closed,
                open,
                tenth,
                wait,
                short,
                speed,
                spare,
                numbers,
                inner,
            },
        )
}

fn ruled() -> impl Strategy<Value = Ruled> {
    let until = mostly(&[None], &[Some(Timestamp::new(1_893_456_000, 0))]);
    (mostly(&[2], &[3]), mostly(&[1, 2], &[0]), until).prop_map(|(even, max, until)| Ruled {
        even,
        until,
        pools: vec![Pool { min: 1, max }],
        ..Ruled::default()
    })
}

fn agree<T: SharkConfig + SharkColumns>(rows: &[T], skipped: usize) {
    let batch = T::to_record_batch(rows)
        .unwrap()
        .slice(skipped, rows.len() - skipped);
    let verdicts = T::check_batch(&batch).unwrap();
    let by_row: Vec<_> = rows[skipped..]
        .iter()
        .map(|row| row.check().err().map(|error| error.to_string()))
        .collect();
    let mut by_column = vec![None; by_row.len()];
    verdicts
        .bad_rows()
        .for_each(|(row, error)| by_column[row] = Some(error.to_string()));
    assert_eq!(by_column, by_row);
    assert!(
        verdicts
            .mask()
            .iter()
            .eq(by_row.iter().map(|problems| Some(problems.is_some())))
    );
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn declared_rules(rows in prop::collection::vec(declared(), 70..200), skipped in 0..70_usize) {
        agree(&rows, skipped);
    }

    #[test]
    fn custom_rules(rows in prop::collection::vec(ruled(), 10..40), skipped in 0..10_usize) {
        agree(&rows, skipped);
    }
}
