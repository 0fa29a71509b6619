/// Turns byte offsets into lines and columns. Ascending offsets cost one pass over the text in all.
pub struct Cursor<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
    column: usize,
    line_start: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            offset: 0,
            line: 1,
            column: 1,
            line_start: 0,
        }
    }

    /// The line and the column, in characters, both counted from 1.
    pub fn seek(&mut self, offset: usize) -> (usize, usize) {
        let offset = self.text.floor_char_boundary(offset);
        if offset < self.offset {
            *self = Self::new(self.text);
        }
        let mut passed = &self.text[self.offset..offset];
        if let Some(last_newline) = passed.rfind('\n') {
            // Counts that fit in a byte are added many at a time.
            let count = |chunk: &[u8]| {
                usize::from(
                    chunk
                        .iter()
                        .map(|&byte| u8::from(byte == b'\n'))
                        .sum::<u8>(),
                )
            };
            self.line += passed.as_bytes().chunks(128).map(count).sum::<usize>();
            (self.line_start, self.column) = (self.offset + last_newline + 1, 1);
            passed = &passed[last_newline + 1..];
        }
        self.column += passed.chars().count();
        self.offset = offset;
        (self.line, self.column)
    }

    /// Where the line of the last offset starts.
    pub fn line_start(&self) -> usize {
        self.line_start
    }
}
