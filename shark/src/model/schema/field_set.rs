/// Which fields of a table are present, by position. The first 128 positions are bits of one
/// integer, which is enough for nearly every table.
#[derive(Default)]
pub struct FieldSet {
    first: u128,
    others: Vec<usize>,
}

impl FieldSet {
    #[inline]
    pub fn insert(&mut self, position: usize) {
        if position < 128 {
            self.first |= 1 << position;
        } else {
            self.others.push(position);
        }
    }

    #[inline]
    pub fn contains(&self, position: usize) -> bool {
        if position < 128 {
            (self.first >> position) & 1 == 1
        } else {
            self.others.contains(&position)
        }
    }
}
