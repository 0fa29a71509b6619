//! Outside Unix the file is written in place. On Windows a new one would have its folder's ACL, and not the old file's.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::read::sources::sharing;

/// A reader keeps writers out for a moment too, which is not worth a notice.
const SILENT_WAIT: Duration = Duration::from_secs(1);

/// The lock is that no other program may open the file for writing.
pub fn open_locked(target: &Path, on_wait: &mut dyn FnMut()) -> io::Result<Option<File>> {
    let mut notice_at = Some(Instant::now() + SILENT_WAIT);
    loop {
        match sharing::keeping_writers_out().write(true).open(target) {
            Err(error) if sharing::is_in_use(&error) => std::thread::sleep(sharing::RETRY),
            opened => return opened.map(Some),
        }
        if notice_at.take_if(|due| *due <= Instant::now()).is_some() {
            on_wait();
        }
    }
}

pub fn swap(_: &Path, _: &File, _: &[u8]) -> io::Result<bool> {
    Ok(false)
}
