//! Outside Unix the file is written in place. On Windows a new one would have its folder's ACL, and
//! not the old file's.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::read::sources::sharing;

/// A reader keeps writers out for a moment too, which is not worth a notice.
const SILENT_WAIT: Duration = Duration::from_secs(1);

/// The lock is that no other program may open the file for writing.
pub fn open_locked(target: &Path, on_wait: &mut dyn FnMut()) -> io::Result<Option<File>> {
    let start = Instant::now();
    let mut has_told = false;
    loop {
        let mut opened = sharing::keeping_writers_out().write(true).open(target);
        if is_in_use(&opened) && start.elapsed() >= sharing::LONGEST_WAIT {
            opened = open_beside_a_writer(target);
        }
        if !is_in_use(&opened) {
            return opened.map(Some);
        }
        if !has_told && start.elapsed() >= SILENT_WAIT {
            on_wait();
            has_told = true;
        }
        std::thread::sleep(sharing::RETRY);
    }
}

fn is_in_use(opened: &io::Result<File>) -> bool {
    opened.as_ref().is_err_and(sharing::is_in_use)
}

/// For a file that a program keeps open all the time. This still fails while another edit keeps
/// writers out, and the edits that come this way take turns by a lock on the file's bytes.
fn open_beside_a_writer(target: &Path) -> io::Result<File> {
    let file = File::options().read(true).write(true).open(target)?;
    file.lock()?;
    Ok(file)
}

pub fn swap(_: &Path, _: &File, _: &[u8]) -> io::Result<bool> {
    Ok(false)
}
