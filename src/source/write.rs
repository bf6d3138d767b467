use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Writes a file whole or not at all: `fill` writes beside it, and a rename puts that in its place.
pub(crate) fn write_whole<E: From<io::Error>>(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    // Write through a link, not over it.
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        // A device or a pipe must not be replaced.
        return buffered(std::fs::OpenOptions::new().write(true).open(path)?, fill);
    }
    if existing.as_ref().is_some_and(|file| file.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only").into());
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut drafts = tempfile::Builder::new();
    drafts.prefix(".sncv-").suffix(".tmp");
    let complete = |draft: &File| {
        buffered(draft, fill)?;
        if let Some(file) = existing {
            draft.set_permissions(file.permissions())?;
        }
        Ok::<_, E>(draft.sync_all()?)
    };
    let draft = match nameless::create(folder) {
        Some(draft) => {
            complete(&draft)?;
            drafts.make_in(folder, |name| nameless::link(&draft, name))?.into_temp_path()
        }
        None => {
            let draft = drafts.make_in(folder, |name| File::create_new(name))?;
            complete(draft.as_file())?;
            draft.into_temp_path()
        }
    };
    Ok(draft.persist(path).map_err(|failure| failure.error)?)
}

/// A draft that has no name until it is whole leaves nothing behind, however the process ends.
#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;

    use rustix::fs::{AtFlags, CWD, OFlags, linkat};

    use super::*;

    /// `None` where the file system cannot.
    pub fn create(folder: &Path) -> Option<File> {
        if !Path::new("/proc/self/fd").is_dir() {
            return None;
        }
        File::options().write(true).custom_flags(OFlags::TMPFILE.bits() as i32).open(folder).ok()
    }

    pub fn link(draft: &File, name: &Path) -> io::Result<()> {
        let from = format!("/proc/self/fd/{}", draft.as_raw_fd());
        Ok(linkat(CWD, from, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::*;

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

fn buffered<E: From<io::Error>>(
    file: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let mut writer = BufWriter::with_capacity(1 << 16, file);
    fill(&mut writer)?;
    Ok(writer.flush()?)
}
