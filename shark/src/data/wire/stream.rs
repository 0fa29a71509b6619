use std::fmt;
use std::io::{self, Read};
use std::marker::PhantomData;

use super::decoder::Decoder;
use super::{SharkWire, message};
use crate::model::error::{Error, Problem, ProblemKind, Result};
use crate::read::sources::DEFAULT_MAX_SIZE;

/// The messages of a length-delimited stream. It ends after the first error.
///
/// ```
/// use shark::SharkWire;
///
/// #[derive(SharkWire)]
/// struct Tick {
///     #[wire(1)]
///     count: u32,
/// }
///
/// let mut stream = Vec::new();
/// (1..=3).for_each(|count| Tick { count }.encode_delimited(&mut stream));
/// let ticks: Vec<Tick> = Tick::read_delimited(stream.as_slice()).collect::<Result<_, _>>()?;
/// assert_eq!(ticks[2].count, 3);
/// # Ok::<(), shark::Error>(())
/// ```
#[must_use]
pub struct Messages<T, R> {
    /// `None` after an error: nothing marks where the next message would start.
    reader: Option<R>,
    buffer: Vec<u8>,
    max_size: usize,
    strict: bool,
    message: PhantomData<fn() -> T>,
}

impl<T, R> Messages<T, R> {
    pub(super) fn new(reader: R) -> Self {
        Self {
            reader: Some(reader),
            buffer: Vec::new(),
            max_size: DEFAULT_MAX_SIZE,
            strict: false,
            message: PhantomData,
        }
    }

    /// Sets the size above which one message is refused. It is 64 MiB unless set.
    pub fn max_size(self, bytes: usize) -> Self {
        Self {
            max_size: bytes,
            ..self
        }
    }

    /// Decodes as [`SharkWire::decode_strict`] does.
    pub fn strict(self) -> Self {
        Self {
            strict: true,
            ..self
        }
    }
}

impl<T: SharkWire, R: Read> Messages<T, R> {
    fn read(&mut self, reader: &mut R) -> Result<Option<T>> {
        let unreadable = |error: io::Error| {
            Error::from(
                Problem::new(ProblemKind::Io, format!("cannot read the stream: {error}"))
                    .caused_by(&error),
            )
        };
        // The buffer grows only as bytes arrive, whatever length the stream claims.
        let mut fill = |buffer: &mut Vec<u8>, count: u64| {
            reader
                .by_ref()
                .take(count)
                .read_to_end(buffer)
                .map_err(unreadable)
        };
        self.buffer.clear();
        while self.buffer.len() < 10
            && self.buffer.last().is_none_or(|&byte| byte >= 0x80)
            && fill(&mut self.buffer, 1)? == 1
        {}
        if self.buffer.is_empty() {
            return Ok(None);
        }
        let length = Decoder::new(&self.buffer, false).varint()?;
        if length > self.max_size as u64 {
            let message = format!(
                "a message of {length} bytes is larger than the size limit of {}",
                self.max_size
            );
            return Err(Problem::new(ProblemKind::Limit, message).into());
        }
        self.buffer.clear();
        if (fill(&mut self.buffer, length)? as u64) < length {
            return Err(Problem::new(
                ProblemKind::Syntax,
                "the stream ends in the middle of a message",
            )
            .into());
        }
        message::decode(&self.buffer, self.strict).map(Some)
    }
}

impl<T: SharkWire, R: Read> Iterator for Messages<T, R> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        let mut reader = self.reader.take()?;
        let message = self.read(&mut reader).transpose()?;
        if message.is_ok() {
            self.reader = Some(reader);
        }
        Some(message)
    }
}

impl<T, R> fmt::Debug for Messages<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Messages")
            .field("max_size", &self.max_size)
            .field("strict", &self.strict)
            .finish_non_exhaustive()
    }
}
