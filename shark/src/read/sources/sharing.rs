//! On Windows, whoever opens a file says what others may do with it meanwhile. That tells whether it is being written.
//!
//! On other systems no file is ever in use in this sense.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

pub const RETRY: Duration = Duration::from_millis(10);

/// A program may keep a file open for writing all the time, so a read or an edit goes ahead after
/// this long.
pub const LONGEST_WAIT: Duration = Duration::from_secs(2);

/// Options to read with, which fail while a program has the file open for writing, and keep later ones out.
pub fn keeping_writers_out() -> OpenOptions {
    let mut options = File::options();
    options.read(true);
    #[cfg(windows)]
    {
        const FILE_SHARE_READ: u32 = 1;
        const FILE_SHARE_DELETE: u32 = 4;
        std::os::windows::fs::OpenOptionsExt::share_mode(
            &mut options,
            FILE_SHARE_READ | FILE_SHARE_DELETE,
        );
    }
    options
}

pub fn is_in_use(error: &io::Error) -> bool {
    const ERROR_SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && error.raw_os_error() == Some(ERROR_SHARING_VIOLATION)
}

#[cfg(feature = "watch")]
pub fn is_being_written(file: &Path) -> bool {
    cfg!(windows)
        && keeping_writers_out()
            .open(file)
            .is_err_and(|error| is_in_use(&error))
}

/// Opens `file` for reading, once a write that is under way is over.
pub fn open_when_written(file: &Path) -> io::Result<File> {
    if !cfg!(windows) {
        return File::open(file);
    }
    let start = Instant::now();
    while start.elapsed() < LONGEST_WAIT {
        match keeping_writers_out().open(file) {
            Err(error) if is_in_use(&error) => std::thread::sleep(RETRY),
            opened => return opened,
        }
    }
    File::open(file)
}
