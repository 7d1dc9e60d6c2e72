//! Standard output and standard error, without a panic when either is closed.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

/// Standard output, for our results alone.
pub(super) struct Output(BufWriter<Box<dyn Write + Send>>);

impl Output {
    pub fn new() -> Self {
        Self(BufWriter::new(Box::new(io::stdout())))
    }

    /// From now on, whatever Fortran or Ipopt prints goes to standard error, where it cannot
    /// break a JSON result.
    pub fn divert_foreign_output(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        {
            use std::os::fd::AsFd;
            self.flush()?;
            let own = std::fs::File::from(io::stdout().as_fd().try_clone_to_owned()?);
            // SAFETY: both descriptors stay open, and no memory is involved.
            if unsafe { libc::dup2(libc::STDERR_FILENO, libc::STDOUT_FILENO) } < 0 {
                return Err(io::Error::last_os_error());
            }
            self.0 = BufWriter::new(Box::new(own));
        }
        Ok(())
    }

    /// For a run whose result is a file: from now on, output that cannot be written costs a warning
    /// and nothing else.
    pub fn make_dispensable(&mut self) {
        let sink = std::mem::replace(self.0.get_mut(), Box::new(io::sink()));
        *self.0.get_mut() = Box::new(Dispensable(Some(sink)));
    }

    pub fn json(&mut self, value: &serde_json::Value) -> io::Result<()> {
        serde_json::to_writer(&mut *self, value)?;
        writeln!(self)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(named)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(named)
    }
}

/// `None` once a write has failed.
struct Dispensable(Option<Box<dyn Write + Send>>);

impl Dispensable {
    fn attempt(&mut self, action: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if let Some(Err(cause)) = self.0.as_mut().map(|sink| action(sink)) {
            remark(format_args!("warning: {}: the log is lost", named(cause)));
            self.0 = None;
        }
    }
}

impl Write for Dispensable {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|sink| sink.write_all(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|sink| sink.flush());
        Ok(())
    }
}

fn named(cause: io::Error) -> io::Error {
    io::Error::new(cause.kind(), format!("standard output: {cause}"))
}

/// Prints a line on standard error. If that fails, there is nowhere left to say so.
pub(super) fn remark(text: impl Display) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}
