//! Takes a request's body off the connection, within the limits on its size and its pace.

use axum::body::BodyDataStream;
use bytes::Bytes;
use futures_util::StreamExt;
use http::StatusCode;

use crate::rpc::listener::Patience;
use crate::rpc::service::{Code, Result, Status};

const TOO_LARGE: &str = "the message is larger than the limit";

pub struct Chunks {
    stream: BodyDataStream,
    /// What has arrived and has not been taken.
    rest: Bytes,
    max_message_size: usize,
    patience: Patience,
}

/// HTTP has statuses of its own for the two limits.
pub fn http_status(status: &Status) -> Option<StatusCode> {
    match status.code() {
        Code::ResourceExhausted if status.message().starts_with(TOO_LARGE) => {
            Some(StatusCode::PAYLOAD_TOO_LARGE)
        }
        Code::DeadlineExceeded if status.message() == Patience::STALLED => {
            Some(StatusCode::REQUEST_TIMEOUT)
        }
        _ => None,
    }
}

impl Chunks {
    pub fn new(body: axum::body::Body, max_message_size: usize, patience: Patience) -> Self {
        Self {
            stream: body.into_data_stream(),
            rest: Bytes::new(),
            max_message_size,
            patience,
        }
    }

    pub async fn whole(&mut self) -> Result<Vec<u8>> {
        let mut body = Vec::new();
        while self.receive_in_time().await? {
            self.take(self.rest.len(), &mut body)?;
        }
        Ok(body)
    }

    /// The next bytes of a raw stream, which may rest anywhere.
    pub async fn next_chunk(&mut self) -> Result<Option<Vec<u8>>> {
        if self.rest.is_empty() && !self.receive().await? {
            return Ok(None);
        }
        let mut chunk = Vec::new();
        // The message has more in it than these bytes.
        self.take(
            self.rest
                .len()
                .min(self.max_message_size.div_ceil(2).max(1)),
            &mut chunk,
        )?;
        Ok(Some(chunk))
    }

    /// The next JSON value of a stream, which may rest between two values.
    pub async fn next_value(&mut self) -> Result<Option<Vec<u8>>> {
        let mut value = Vec::new();
        let mut nesting = Nesting::default();
        loop {
            if let Some(last) = self.rest.iter().position(|&byte| nesting.ends_value(byte)) {
                self.take(last + 1, &mut value)?;
                return Ok(Some(value));
            }
            self.take(self.rest.len(), &mut value)?;
            let has_more = if nesting.is_open() {
                self.receive_in_time().await?
            } else {
                self.receive().await?
            };
            if !has_more {
                return Ok(if nesting.has_begun { Some(value) } else { None });
            }
        }
    }

    fn take(&mut self, count: usize, message: &mut Vec<u8>) -> Result<()> {
        let limit = self.max_message_size;
        if message.len() + count > limit {
            return Err(Status::new(
                Code::ResourceExhausted,
                format_args!("{TOO_LARGE} of {limit} bytes"),
            ));
        }
        message.extend_from_slice(&self.rest.split_to(count));
        Ok(())
    }

    /// Says whether there was more.
    async fn receive(&mut self) -> Result<bool> {
        let Some(chunk) = self.stream.next().await else {
            return Ok(false);
        };
        self.rest = chunk.map_err(|_| Status::new(Code::Cancelled, "the body was cut off"))?;
        Ok(true)
    }

    async fn receive_in_time(&mut self) -> Result<bool> {
        let patience = self.patience.clone();
        tokio::select! {
            biased;
            has_more = self.receive() => has_more,
            () = patience.run_out() => Err(Status::new(Code::DeadlineExceeded, Patience::STALLED)),
        }
    }
}

/// Finds the end of the line on which a value ends, so that a value may be indented over several.
#[derive(Default)]
struct Nesting {
    depth: usize,
    has_begun: bool,
    is_in_string: bool,
    is_escaped: bool,
}

impl Nesting {
    fn is_open(&self) -> bool {
        self.depth > 0 || self.is_in_string
    }

    fn ends_value(&mut self, byte: u8) -> bool {
        self.has_begun |= !byte.is_ascii_whitespace();
        match byte {
            b'\n' => return self.has_begun && (self.depth == 0 || self.is_in_string),
            _ if self.is_escaped => self.is_escaped = false,
            b'\\' => self.is_escaped = true,
            b'"' => self.is_in_string = !self.is_in_string,
            b'{' | b'[' if !self.is_in_string => self.depth += 1,
            b'}' | b']' if !self.is_in_string => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        false
    }
}
