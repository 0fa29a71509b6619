//! The three standard streams, and the ways a command can fail.

use std::fmt::Display;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;

use shark::__dynamic::text::{DEFAULT_MAX_SIZE, decode, printable, read_file, read_stream};
use shark::__dynamic::{Format, Input};
use shark::{Problem, ProblemKind};

pub const STDIN: &str = "<stdin>";

pub enum Failure {
    Problems(shark::Error),
    Schema(crate::Error),
    /// The command has said what is wrong already.
    Reported,
    Usage(String),
    Parse(clap::Error),
}

impl From<shark::Error> for Failure {
    fn from(error: shark::Error) -> Self {
        Self::Problems(error)
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Problems(problem.into())
    }
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        Self::Schema(error)
    }
}

/// Results go to `out`, and problems to `err`.
pub struct Console<'a> {
    input: &'a mut dyn Read,
    out: &'a mut dyn Write,
    err: &'a mut dyn Write,
    /// Show excerpts, not one line for each problem.
    pub(super) draws: bool,
    color: bool,
}

impl<'a> Console<'a> {
    /// A console that is not a terminal.
    pub fn new(input: &'a mut dyn Read, out: &'a mut dyn Write, err: &'a mut dyn Write) -> Self {
        Self {
            input,
            out,
            err,
            draws: false,
            color: false,
        }
    }

    /// Suits the output to where the process's standard error leads.
    pub(super) fn on_stderr(self) -> Self {
        let draws = io::stderr().is_terminal();
        let is_plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        // The older console of Windows has colours only once it is asked for them.
        let color =
            draws && !is_plain && anstyle_query::windows::enable_ansi_colors() != Some(false);
        Self {
            draws,
            color,
            ..self
        }
    }

    pub(super) fn print(&mut self, result: impl AsRef<[u8]>) -> Result<(), Failure> {
        match self
            .out
            .write_all(result.as_ref())
            .and_then(|()| self.out.flush())
        {
            // `head` has seen enough, which is no failure.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Problem::new(
                ProblemKind::Io,
                format!("cannot write the output: {error}"),
            )
            .into()),
            _ => Ok(()),
        }
    }

    pub(super) fn say(&mut self, message: impl Display) {
        // With standard error gone there is nobody left to tell.
        let _ = writeln!(self.err, "{message}");
    }

    pub(super) fn warn<'p>(&mut self, warnings: impl IntoIterator<Item = &'p Problem>) {
        for warning in warnings {
            self.say(format_args!("warning: {warning}"));
        }
    }

    pub(super) fn show(&mut self, error: &shark::Error, draws: bool) {
        match (draws, self.color) {
            (false, _) => self.say(error),
            (true, false) => self.say(error.report() + "\n"),
            (true, true) => self.say(error.report_in_color() + "\n"),
        }
    }

    /// Tells of `failure`, and gives the exit status for it.
    pub(super) fn fail(&mut self, failure: Failure) -> u8 {
        match &failure {
            Failure::Problems(error) => self.show(error, self.draws),
            Failure::Schema(error) => self.show(&error.0, true),
            Failure::Reported => {}
            Failure::Usage(message) => self.say(format_args!("error: {}", printable(message))),
            Failure::Parse(error) => self.say(error.to_string().trim_end()),
        }
        if matches!(failure, Failure::Usage(_) | Failure::Parse(_)) {
            2
        } else {
            1
        }
    }

    /// The name to report a file under, and its bytes. `-` is standard input.
    pub(super) fn read(&mut self, path: &Path) -> Result<(String, Vec<u8>), Problem> {
        if is_stdin(path) {
            Ok((
                STDIN.to_owned(),
                read_stream(STDIN, &mut self.input, 0, DEFAULT_MAX_SIZE)?,
            ))
        } else {
            Ok((
                path.display().to_string(),
                read_file(path, DEFAULT_MAX_SIZE)?,
            ))
        }
    }

    pub(super) fn config(
        &mut self,
        path: &Path,
        format: Option<Format>,
    ) -> Result<Input<'static>, Problem> {
        if !is_stdin(path) {
            return Ok(Input::file_as(path, format));
        }
        let (text, _) = decode(STDIN, self.read(path)?.1)?;
        Ok(Input::text(STDIN, text, format))
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}
