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
            self.line += count_newlines(passed);
            self.line_start = self.offset + last_newline + 1;
            self.column = 1;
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

fn count_newlines(text: &str) -> usize {
    let mut count = 0;
    // The count of a short chunk fits in a byte, which lets the compiler add many at a time.
    for chunk in text.as_bytes().chunks(128) {
        let in_chunk: u8 = chunk.iter().map(|&byte| u8::from(byte == b'\n')).sum();
        count += usize::from(in_chunk);
    }
    count
}
