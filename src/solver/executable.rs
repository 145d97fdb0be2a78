//! This very binary, to start solvers from. After an upgrade its path leads to another version, whose protocol and
//! answers may differ.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

#[derive(Clone)]
pub struct Executable {
    path: PathBuf,
    /// Its length and its time, when the process started.
    stamp: (u64, SystemTime),
}

impl Executable {
    pub fn current() -> io::Result<Self> {
        // Linux keeps this leading to the file that runs, even once that is deleted.
        let path: PathBuf = if cfg!(target_os = "linux") { "/proc/self/exe".into() } else { std::env::current_exe()? };
        Ok(Self { stamp: stamp_of(&path)?, path })
    }

    pub fn command(&self) -> io::Result<Command> {
        if !cfg!(target_os = "linux") && stamp_of(&self.path)? != self.stamp {
            return Err(io::Error::other("the binary was replaced, so this process must be restarted"));
        }
        let mut command = Command::new(&self.path);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::arg0(&mut command, env!("CARGO_PKG_NAME"));
        Ok(command)
    }
}

fn stamp_of(path: &Path) -> io::Result<(u64, SystemTime)> {
    let metadata = std::fs::metadata(path)?;
    Ok((metadata.len(), metadata.modified()?))
}
