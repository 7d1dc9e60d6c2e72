//! A result file that is open for appending, by one process at a time.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::Row;
use super::sheet::{Sheet, line};
use crate::error::{Error, Result};
use crate::source::text;
use crate::study::files;

pub(crate) struct Journal {
    path: PathBuf,
    file: File,
    /// The number of columns, the user's own included.
    width: usize,
    /// The file in our own form, if it is in another. It is rewritten before the first new row.
    rewrite: Option<Vec<u8>>,
}

impl Journal {
    /// Opens or creates the file, and returns the rows that it holds.
    pub fn open(path: &Path) -> Result<(Self, Vec<Row>)> {
        let (label, fail) = (path.display().to_string(), |cause| Error::io(path, cause));
        if path.exists() && !path.is_file() {
            return Err(Error::input(&label, None, "results need a regular file"));
        }
        let mut options = File::options();
        let mut file = options
            .read(true)
            .write(true)
            .create(true)
            .open(path)
            .map_err(fail)?;
        // Some network file systems have no locks, which is no reason to stop.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let cause = "another batch is writing this file; give each run or shard its own";
            return Err(Error::input(&label, None, cause));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(fail)?;
        let sheet = Sheet::parse(&text::decode(&bytes, &label)?, &label)?;
        let mut own_form = line(&sheet.header);
        own_form.extend(sheet.records.iter().flat_map(|(_, cells)| line(cells)));
        let journal = Self {
            path: path.to_owned(),
            file,
            width: sheet.header.len(),
            rewrite: (own_form != bytes).then_some(own_form),
        };
        Ok((journal, sheet.rows()?))
    }

    /// Brings the file into the form that new rows have.
    pub fn prepare(&mut self) -> Result<()> {
        if let Some(content) = self.rewrite.take() {
            self.file = files::replace(&self.path, &content, |file| {
                drop(file.try_lock());
                // These rows may have taken days, so they must outlast a crash of the machine.
                file.sync_data()
            })?;
        }
        Ok(())
    }

    /// Appends the whole row or, on a full disk, none of it.
    pub fn append(&mut self, row: &Row) -> Result<()> {
        self.prepare()?;
        let mut cells = row.cells();
        cells.resize(self.width, String::new());
        let mut attempt = || -> io::Result<()> {
            let length = self.file.seek(SeekFrom::End(0))?;
            let written = self.file.write_all(&line(&cells));
            written.inspect_err(|_| drop(self.file.set_len(length)))
        };
        attempt().map_err(|cause| Error::io(&self.path, cause))
    }
}
