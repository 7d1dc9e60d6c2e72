//! The binary form of a .sol file, which answers a binary .nl file. It is a series of records, each
//! with its length in four bytes before and after it, in the byte order of its writer.

use super::Fault;
use super::sol::{ENDS_EARLY, IS_REAL, Sol, finite};
use crate::source::Model;

const OPENINGS: [&[u8]; 2] = [b"\x06\0\0\0binary", b"\0\0\0\x06binary"];

pub(super) fn is_binary(bytes: &[u8]) -> bool {
    OPENINGS.iter().any(|opening| bytes.starts_with(opening))
}

/// The rest of the file, or of one record.
struct Bytes<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Bytes<'a> {
    fn take(&mut self, count: i64) -> Result<&'a [u8], String> {
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        (self.rest.split_off(..count)).ok_or_else(|| ENDS_EARLY.to_owned())
    }

    /// The least significant byte first.
    fn number<const SIZE: usize>(&mut self) -> Result<[u8; SIZE], String> {
        let mut bytes = [0; SIZE];
        bytes.copy_from_slice(self.take(SIZE as i64)?);
        if self.is_big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn integer(&mut self) -> Result<i64, String> {
        Ok(i32::from_le_bytes(self.number()?).into())
    }

    fn real(&mut self) -> Result<f64, String> {
        Ok(f64::from_le_bytes(self.number()?))
    }

    fn skip(&mut self, word: &[u8]) -> bool {
        let rest = self.rest.strip_prefix(word);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn record(&mut self) -> Result<Self, String> {
        let length = self.integer()?;
        let rest = self.take(length)?;
        if self.integer()? != length {
            return Err("a record has two different lengths".to_owned());
        }
        Ok(Self { rest, ..*self })
    }

    /// A whole record of `count` numbers, or of none.
    fn reals(mut self, count: usize) -> Result<Vec<f64>, String> {
        let found = self.rest.len() / size_of::<f64>();
        if ![0, count * size_of::<f64>()].contains(&self.rest.len()) {
            return Err(format!(
                "a record has {found} numbers, but the model needs {count}"
            ));
        }
        (0..found).map(|_| finite(self.real()?)).collect()
    }
}

pub(super) fn read(bytes: &[u8], model: &Model) -> Result<Sol, Fault> {
    let mut sol = Sol::new(model);
    let mut file = Bytes {
        rest: bytes,
        is_big_endian: bytes.starts_with(OPENINGS[1]),
    };
    match records(&mut file, &mut sol) {
        Ok(()) => Ok(sol),
        Err(cause) => Err((
            None,
            format!("before byte {}: {cause}", bytes.len() - file.rest.len()),
        )),
    }
}

fn records(file: &mut Bytes<'_>, sol: &mut Sol) -> Result<(), String> {
    // An empty record ends the opening and the message.
    while !file.record()?.rest.is_empty() {}
    let mut record = file.record()?;
    if record.skip(b"Options") {
        sol.read_options(|| record.integer())?;
        record = file.record()?;
    }
    sol.duals = record.reals(sol.m)?;
    sol.primals = file.record()?.reals(sol.n)?;
    if !file.rest.is_empty() {
        let mut result = file.record()?;
        sol.set_result(result.integer()?, result.integer().ok())?;
    }
    while !file.rest.is_empty() {
        suffix(file.record()?, sol)?;
    }
    Ok(())
}

fn suffix(mut record: Bytes<'_>, sol: &mut Sol) -> Result<(), String> {
    if !record.skip(b"\nSuffix\n") {
        return Err("expected a suffix".to_owned());
    }
    let (kind, count) = (record.integer()?, record.integer()?);
    let (name_length, table_length) = (record.integer()?, record.integer()?);
    let name = String::from_utf8_lossy(record.take(name_length)?);
    let mut suffix = sol.suffix(kind, name.trim_end_matches('\0'))?;
    record.take(table_length)?;
    for _ in 0..count {
        let index = record.integer()?;
        let value = if kind & IS_REAL == 0 {
            record.integer()? as f64
        } else {
            record.real()?
        };
        suffix.set(index, value)?;
    }
    Ok(())
}
