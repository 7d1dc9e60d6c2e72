//! A result file's text, as we write it or as a spreadsheet saves it again.

use std::path::Path;

use super::row::{FORMAT, Row};
use crate::error::{Error, Result};
use crate::source::text;

/// The cells of a result file: first our columns in our order, then any that the user added.
pub(super) struct Sheet {
    file: String,
    pub header: Vec<String>,
    /// Each with its line.
    pub records: Vec<(usize, Vec<String>)>,
}

impl Sheet {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&text::read(path)?, &path.display().to_string())
    }

    pub fn parse(text: &str, file: &str) -> Result<Self> {
        let mut sheet = Self {
            file: file.to_owned(),
            header: Row::COLUMNS
                .iter()
                .map(|&column| column.to_owned())
                .collect(),
            records: Vec::new(),
        };
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        if text.trim().is_empty() {
            return Ok(sheet);
        }
        let Some((header_line, delimiter)) = find_header(&text) else {
            let cause = "not a result file: no line names the columns problem, status and \
                constraint_violation";
            return Err(Error::input(file, None, cause));
        };
        let body: String = text.split_inclusive('\n').skip(header_line).collect();
        let mut lines = records(&body, delimiter).into_iter().peekable();
        let names = lines.next().unwrap_or_default().1;
        let places = sheet.place_columns(&names, header_line + 1)?;
        let width = names
            .iter()
            .rposition(|name| !name.is_empty())
            .map_or(0, |last| last + 1);
        let ends_with_format = sheet.header[places[width - 1]] == "format";
        while let Some((line, cells)) = lines.next() {
            let line = header_line + line;
            if cells.iter().all(String::is_empty) || cells == names {
                continue;
            }
            let is_cut = cells
                .get(width - 1)
                .is_none_or(|c| c.is_empty() && ends_with_format);
            if is_cut && lines.peek().is_none() && !text.ends_with('\n') {
                // The writer was killed within this row, so a resumed batch runs it again.
                break;
            }
            let cell = |column: &str| cells.get(names.iter().position(|n| is_column(n, column))?);
            if is_summary(&cells, cell("status")) {
                let cause = "this row has no status, and looks like a spreadsheet's totals: \
                    delete it, or keep it in another sheet";
                return Err(Error::input(file, Some(line), cause));
            }
            if cells.len() < width || cells.iter().skip(names.len()).any(|c| !c.is_empty()) {
                let cause = format!("{} cells, but the header has {width}", cells.len());
                return Err(Error::input(file, Some(line), cause));
            }
            let mut record = vec![String::new(); sheet.header.len()];
            for (cell, &place) in cells.into_iter().zip(&places) {
                // Where commas do not part the cells, they may be decimal commas.
                let has_decimal_comma =
                    delimiter != b',' && Row::IS_NUMBER.get(place) == Some(&true);
                record[place] = if has_decimal_comma {
                    cell.replace(',', ".")
                } else {
                    cell
                };
            }
            sheet.records.push((line, record));
        }
        Ok(sheet)
    }

    /// Says where each of the file's columns goes, and adds the unknown ones to the header.
    fn place_columns(&mut self, names: &[String], line: usize) -> Result<Vec<usize>> {
        let mut places = Vec::new();
        for name in names {
            let known = Row::COLUMNS
                .iter()
                .position(|column| is_column(name, column));
            if known.is_some_and(|place| places.contains(&place)) {
                let cause = format!("the column {name} appears twice");
                return Err(Error::input(&self.file, Some(line), cause));
            }
            places.push(known.unwrap_or(self.header.len()));
            if known.is_none() {
                self.header.push(name.clone());
            }
        }
        Ok(places)
    }

    pub fn rows(&self) -> Result<Vec<Row>> {
        let read = |(line, cells): &(usize, Vec<String>)| {
            let fail = |cause| Error::input(&self.file, Some(*line), cause);
            let mut row = Row::from_cells(cells).map_err(fail)?;
            row.status.make_ascii_lowercase();
            if let Some(format) = row.format.filter(|&format| format > FORMAT) {
                return Err(fail(format!(
                    "this row has format {format}, which needs a later arcnlp"
                )));
            }
            if row.problem.is_empty() || row.status.is_empty() {
                return Err(fail("the problem or the status is empty".to_owned()));
            }
            Ok(row)
        };
        self.records.iter().map(read).collect()
    }
}

/// Every run has a status, which is a word. Under that column a formula leaves nothing, or a count.
fn is_summary(cells: &[String], status: Option<&String>) -> bool {
    let is_number = |cell: &String| cell.replace(',', ".").parse::<f64>().is_ok();
    status.is_some_and(|status| status.is_empty() || is_number(status))
        && cells.iter().any(is_number)
}

fn is_column(name: &str, column: &str) -> bool {
    name.replace(' ', "_").eq_ignore_ascii_case(column)
}

/// The header's line, from 0, and its delimiter. A title or a `sep=` line may stand above it.
fn find_header(text: &str) -> Option<(usize, u8)> {
    text.lines()
        .take(20)
        .enumerate()
        .find_map(|(number, line)| {
            let is_header = |&delimiter: &u8| {
                let names = records(line, delimiter).pop().unwrap_or_default().1;
                let has = |column: &&str| names.iter().any(|name| is_column(name, column));
                ["problem", "status", "constraint_violation"]
                    .iter()
                    .all(has)
            };
            Some((number, (*b",;\t|").into_iter().find(is_header)?))
        })
}

/// Each record with its line, from 1.
fn records(text: &str, delimiter: u8) -> Vec<(usize, Vec<String>)> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    // Valid text in memory, with any number of cells, leaves the reader no way to fail.
    let records = builder
        .from_reader(text.as_bytes())
        .into_records()
        .flatten();
    let convert = |record: csv::StringRecord| {
        // A record's position is where the one before it ended, ahead of any empty lines.
        let (line, byte) = record
            .position()
            .map_or((0, 0), |at| (at.line(), at.byte()));
        let empty = text.as_bytes()[byte as usize..]
            .iter()
            .take_while(|&&b| b == b'\n')
            .count();
        (
            line as usize + empty,
            record.iter().map(|cell| cell.trim().to_owned()).collect(),
        )
    };
    records.map(convert).collect()
}

/// One CSV line, with its newline.
pub(crate) fn line(cells: &[String]) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new()
        .buffer_capacity(1024)
        .from_writer(Vec::new());
    writer
        .write_record(cells)
        .expect("writing to memory succeeds");
    writer.into_inner().expect("writing to memory succeeds")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_row(random: &mut fastrand::Rng) -> Row {
        let alphabet: Vec<char> = "=+-@'\",;aé1".chars().collect();
        let mut text = || {
            let letters = (0..random.usize(1..9)).map(|_| random.choice(&alphabet));
            letters.flatten().collect::<String>()
        };
        Row {
            problem: text(),
            parameters: text(),
            message: text(),
            status: "optimal".to_owned(),
            objective: Some(f64::from_bits(random.u64(..))).filter(|value| !value.is_nan()),
            iterations: Some(random.usize(..5000)),
            ..Row::blank()
        }
    }

    fn file_of(rows: &[Row]) -> String {
        let mut bytes = line(&Sheet::parse("", "").unwrap().header);
        bytes.extend(rows.iter().flat_map(|row| line(&row.cells())));
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn rows_survive_writing_and_reading() {
        let mut random = fastrand::Rng::with_seed(1);
        let rows: Vec<_> = (0..500).map(|_| random_row(&mut random)).collect();
        assert_eq!(
            Sheet::parse(&file_of(&rows), "f").unwrap().rows().unwrap(),
            rows
        );
        assert!(
            rows.iter()
                .all(|row| !row.cells()[0].starts_with(['=', '+', '-', '@']))
        );
    }

    #[test]
    fn a_file_cut_at_any_place_gives_only_whole_rows() {
        let mut random = fastrand::Rng::with_seed(2);
        let rows: Vec<_> = (0..5).map(|_| random_row(&mut random)).collect();
        let text = file_of(&rows);
        for end in (file_of(&[]).len()..text.len()).filter(|&end| text.is_char_boundary(end)) {
            let whole = (0..=5)
                .rfind(|&count| file_of(&rows[..count]).len() <= end + 1)
                .unwrap();
            let read = Sheet::parse(&text[..end], "f").unwrap().rows().unwrap();
            assert_eq!(read, rows[..whole], "cut at {end}");
        }
    }

    #[test]
    fn a_row_of_totals_is_named_as_one() {
        for totals in ["Total,,0.5,12", ",,,12", "Summe,1,0,12"] {
            let text = format!(
                "problem,status,constraint_violation,iterations\nA,optimal,0,12\n{totals}\n"
            );
            let error = Sheet::parse(&text, "f").err().unwrap().to_string();
            assert!(
                error.starts_with("f:3: ") && error.contains("totals"),
                "{error}"
            );
        }
    }

    #[test]
    fn a_count_with_a_thousands_mark_is_refused_by_line() {
        let text = "problem;status;constraint_violation;iterations\n\nA;optimal;0;1.000\n";
        let error = Sheet::parse(text, "f")
            .unwrap()
            .rows()
            .unwrap_err()
            .to_string();
        assert!(error.starts_with("f:3: iterations is \"1.000\""), "{error}");
    }
}
