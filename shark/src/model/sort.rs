//! Sorting that is compiled once. Each use of the standard library's adds some 8 KB to a program.

use std::cmp::Ordering;

/// Stable.
pub fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let swaps = swaps(items.len(), &|a, b| compare(&items[a], &items[b]));
    for (position, other) in swaps.into_iter().enumerate() {
        items.swap(position, other);
    }
}

pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, |a, b| key(a).cmp(&key(b)));
}

/// For each position in turn, the one to swap it with.
#[inline(never)]
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    merge_sort(&mut order, compare);
    // Where each item is by then, and which is at each position.
    let (mut positions, mut items): (Vec<usize>, Vec<usize>) = ((0..count).collect(), (0..count).collect());
    for (position, wanted) in order.iter_mut().enumerate() {
        *wanted = positions[*wanted];
        items[*wanted] = items[position];
        positions[items[position]] = *wanted;
    }
    order
}

fn merge_sort(order: &mut [usize], compare: &dyn Fn(usize, usize) -> Ordering) {
    let (left, right) = order.split_at_mut(order.len() / 2);
    if left.is_empty() {
        return;
    }
    merge_sort(left, compare);
    merge_sort(right, compare);
    let (left, mut next_right) = (left.to_vec(), left.len());
    for (merged, item) in left.iter().enumerate() {
        while let Some(&other) = order.get(next_right).filter(|&&other| compare(other, *item).is_lt()) {
            order[merged + next_right - left.len()] = other;
            next_right += 1;
        }
        order[merged + next_right - left.len()] = *item;
    }
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn agrees_with_the_standard_sort(mut ours in proptest::collection::vec((0..8_u8, 0..255_u8), 0..60)) {
        let mut theirs = ours.clone();
        theirs.sort_by_key(|pair| pair.0);
        sort_by_key(&mut ours, |pair| pair.0);
        proptest::prop_assert_eq!(ours, theirs);
    }
}
