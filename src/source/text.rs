//! The one place that reads a user's file: limits, compression, encodings and line endings.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::error::{Error, Result};

/// The most bytes in a file, both before and after decompression.
const MOST_BYTES: u64 = 500_000_000;

const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];

/// A text file's content, with `\n` line endings.
pub(crate) fn read(path: &Path) -> Result<String> {
    to_text(read_bytes(path)?, &path.display().to_string())
}

/// A file's bytes, decompressed if they are gzip.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let name = path.display().to_string();
    let failed = |cause| Error::io(path, cause);
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    check_size(size, &name, "the file")?;
    // A pipe has no size to check beforehand.
    let mut bytes = Vec::with_capacity(size as usize);
    (file.take(MOST_BYTES + 1).read_to_end(&mut bytes)).map_err(failed)?;
    decompress(bytes, &name)
}

/// As [`read`], for bytes in memory. `file` names them in messages.
pub(crate) fn decode(bytes: &[u8], file: &str) -> Result<String> {
    to_text(decompress(bytes.to_vec(), file)?, file)
}

fn check_size(size: u64, file: &str, what: &str) -> Result<()> {
    if size > MOST_BYTES {
        let cause = format!("{what} is past the limit of {} MB", MOST_BYTES / 1_000_000);
        return Err(Error::input(file, None, cause));
    }
    Ok(())
}

fn decompress(bytes: Vec<u8>, file: &str) -> Result<Vec<u8>> {
    check_size(bytes.len() as u64, file, "the file")?;
    if !bytes.starts_with(&GZIP_MARK) {
        return Ok(bytes);
    }
    let mut plain = Vec::new();
    let mut decoder = MultiGzDecoder::new(&bytes[..]).take(MOST_BYTES + 1);
    decoder.read_to_end(&mut plain).map_err(|cause| {
        let cause = format!("the gzip data is damaged or truncated: {cause}");
        Error::input(file, None, cause)
    })?;
    check_size(plain.len() as u64, file, "the decompressed file")?;
    Ok(plain)
}

fn to_text(mut bytes: Vec<u8>, file: &str) -> Result<String> {
    let mut text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => utf16(&bytes, u16::from_le_bytes, file)?,
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => utf16(&bytes, u16::from_be_bytes, file)?,
        _ => String::from_utf8(std::mem::take(&mut bytes))
            .unwrap_or_else(|mixed| utf8_or_latin1(mixed.as_bytes())),
    };
    drop(bytes);
    let marks = text.len() - text.trim_start_matches('\u{feff}').len();
    text.drain(..marks);
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\r') {
        text = unix_line_endings(&text);
    }
    if let Some(offset) = text.find('\0') {
        let line = 1 + text[..offset].matches('\n').count();
        let cause = "a zero byte: this is not text in UTF-8, UTF-16 or Latin-1";
        return Err(Error::input(file, Some(line), cause));
    }
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, file: &str) -> Result<String> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    let text = text.ok().filter(|_| odd.is_empty());
    text.ok_or_else(|| Error::input(file, None, "the UTF-16 text is damaged or truncated"))
}

/// Decides line by line, since files pass through several editors. In a Latin-1 line each byte is
/// one character, so columns stay where they were.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        match std::str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => text.extend(line.iter().copied().map(char::from)),
        }
    }
    text
}

/// Any run of CRs before an LF belongs to it; any other CR ends a line.
fn unix_line_endings(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let ended = line.strip_suffix('\n');
        let content = ended.map_or(line, |line| line.trim_end_matches('\r'));
        result.extend(content.chars().map(|c| if c == '\r' { '\n' } else { c }));
        result.extend(ended.map(|_| '\n'));
    }
    result
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::decode;

    const TEXT: &str = "NAME  \u{e9}t\u{e9}\n\n 1\n";

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        for ending in ["\n", "\r\n", "\r", "\r\r\n"] {
            let plain = TEXT.replace('\n', ending);
            let mut forms = vec![plain.chars().map(|c| c as u8).collect::<Vec<u8>>()];
            for text in [format!("\u{feff}{plain}"), format!("{plain}\u{1a}"), plain] {
                forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
                forms.push(text.into_bytes());
            }
            for form in forms {
                assert_eq!(decode(&gzip(&form), "f").unwrap(), TEXT);
                assert_eq!(decode(&form, "f").unwrap(), TEXT);
            }
        }
    }

    #[test]
    fn damaged_files_are_refused_with_the_cause() {
        let message = |bytes: &[u8]| decode(bytes, "f").unwrap_err().to_string();
        assert!(message(&gzip(TEXT.as_bytes())[..15]).contains("gzip"));
        assert!(message(b"\xff\xfeN\0A").contains("UTF-16"));
        assert!(message(b"NAME\nA\0B").starts_with("f:2: a zero byte"));
    }
}
