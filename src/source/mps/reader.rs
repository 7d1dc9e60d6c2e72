//! One pass over a file's cards, in one layout.

use super::blend::Blend;
use super::bounds::{ColumnBounds, Relation, RowBounds};
use super::card::{Card, Layout, Section, finite_number, header, number};
use super::choices::{Choices, SetFilter};
use super::model::{Entry, Names, QuadraticProgram};
use super::quadratic::{Term, lower_triangle};
use super::{Cause, Fault, quoted};
use crate::source::name_table::NameTable;

const MOST_ROWS: usize = 5_000_000;
const MOST_COLUMNS: usize = 5_000_000;
/// Of the constraint matrix and Q together.
const MOST_ENTRIES: usize = 30_000_000;

#[derive(Clone, Copy)]
enum Row {
    Objective,
    /// One of the parts of a blend of objectives.
    Weighted(u32),
    /// A further N row, which constrains nothing.
    Unused,
    Constraint(u32),
}

struct Reader<'a> {
    layout: Layout,
    choices: &'a Choices<'a>,
    section: Section,
    line: usize,
    is_maximization: bool,
    objective_name: Option<&'a str>,
    has_objective: bool,
    constant: Option<f64>,
    blend: Blend,
    has_ended: bool,
    rows: NameTable<&'a str>,
    /// By the row's number in `rows`.
    roles: Vec<Row>,
    row_names: Vec<&'a str>,
    row_bounds: Vec<RowBounds>,
    /// The latest column with an entry in each row.
    latest_columns: Vec<Option<u32>>,
    columns: NameTable<&'a str>,
    column_bounds: Vec<ColumnBounds>,
    costs: Vec<Option<f64>>,
    /// Some column's cards are not together, so `latest_columns` may miss a repeated entry.
    is_scattered: bool,
    is_between_markers: bool,
    matrix: Vec<Entry>,
    terms: Vec<Term>,
    quadratic_section: Option<Section>,
    /// For RHS, RANGES and BOUNDS.
    sets: [SetFilter<'a>; 3],
}

pub(super) fn read(
    text: &str,
    layout: Layout,
    choices: &Choices<'_>,
) -> Result<QuadraticProgram, Fault> {
    let mut reader = Reader::new(layout, choices);
    for (index, line) in text.lines().enumerate() {
        let line = line.trim_ascii_end();
        if reader.has_ended && !reader.belongs_after_end(line) {
            break;
        } else if !(line.is_empty() || line.starts_with('*')) {
            reader.line = index + 1;
            reader.take(line).map_err(|cause| Fault {
                line: Some(index + 1),
                cause,
            })?;
        }
    }
    reader.finish()
}

fn check_limit(count: usize, most: usize, what: &str) -> Result<(), Cause> {
    if count < most {
        Ok(())
    } else {
        Err(Cause::Refusal(format!("past the limit of {most} {what}")))
    }
}

fn set_once(place: &mut Option<f64>, value: f64, what: &str, name: &str) -> Result<(), Cause> {
    match place.replace(value) {
        Some(earlier) if earlier != value => Err(format!("{} has two {what}", quoted(name)).into()),
        _ => Ok(()),
    }
}

fn repeated_entry(column: &str, row: &str) -> Cause {
    let (column, row) = (quoted(column), quoted(row));
    format!("column {column} has two entries in row {row}").into()
}

impl<'a> Reader<'a> {
    fn new(layout: Layout, choices: &'a Choices<'a>) -> Self {
        Self {
            layout,
            choices,
            section: Section::Name,
            line: 0,
            is_maximization: false,
            objective_name: choices.objective,
            has_objective: false,
            constant: None,
            blend: Blend::default(),
            has_ended: false,
            rows: NameTable::default(),
            roles: Vec::new(),
            row_names: Vec::new(),
            row_bounds: Vec::new(),
            latest_columns: Vec::new(),
            columns: NameTable::default(),
            column_bounds: Vec::new(),
            costs: Vec::new(),
            is_scattered: false,
            is_between_markers: false,
            matrix: Vec::new(),
            terms: Vec::new(),
            quadratic_section: None,
            sets: [choices.rhs, choices.ranges, choices.bounds].map(SetFilter::new),
        }
    }

    /// The model ends at ENDATA, but an old convention appends Q as if it were a second file.
    fn belongs_after_end(&self, line: &str) -> bool {
        match header(line) {
            Some((Section::Triangle | Section::Matrix, _)) => self.quadratic_section.is_none(),
            Some((Section::Name | Section::End, _)) | None => true,
            Some(_) => false,
        }
    }

    fn take(&mut self, line: &'a str) -> Result<(), Cause> {
        if let Some((section, rest)) = header(line) {
            return self.open(section, line, rest);
        }
        let is_word = !line.contains([' ', '\t']);
        match self.section {
            Section::End => Ok(()),
            Section::Sense => self.sense(line.trim_ascii()),
            Section::ObjectiveName => {
                self.objective_name.get_or_insert(line.trim_ascii());
                Ok(())
            }
            _ if is_word => Err(format!("unknown section {}", quoted(line)).into()),
            Section::Name | Section::Unsupported => {
                Err("expected a section such as ROWS, starting in column 1".into())
            }
            Section::OrderedSets => Ok(()),
            Section::Columns if line.contains('\'') && line.contains("'MARKER'") => {
                self.marker(line)
            }
            section => {
                let is_name = |name: &str| match section {
                    Section::Rows => false,
                    Section::Columns | Section::Rhs | Section::Ranges => {
                        self.rows.find(name).is_some()
                    }
                    _ => self.columns.find(name).is_some(),
                };
                let card = match self.layout {
                    Layout::Fixed => Card::fixed(line, section, is_name)?,
                    Layout::Free => Card::free(line, section, is_name)?,
                };
                match section {
                    Section::Rows => self.declare_row(&card),
                    Section::Columns => self.add_coefficients(&card),
                    Section::Rhs | Section::Ranges => self.add_sides(&card),
                    Section::Bounds => self.add_bound(&card),
                    _ => self.add_terms(&card),
                }
            }
        }
    }

    fn open(&mut self, section: Section, line: &str, rest: &'a str) -> Result<(), Cause> {
        self.has_ended |= section == Section::End;
        self.section = match section {
            Section::Name if self.has_ended => Section::End,
            _ => section,
        };
        let refuse = |text: String| Err(Cause::Refusal(text));
        match section {
            Section::Sense if !rest.is_empty() => self.sense(rest),
            Section::ObjectiveName if self.has_objective => {
                refuse("OBJNAME must come before ROWS".to_owned())
            }
            Section::ObjectiveName if !rest.is_empty() => {
                self.objective_name.get_or_insert(rest);
                Ok(())
            }
            Section::Rows if !self.costs.is_empty() => {
                refuse("rows are declared after COLUMNS".to_owned())
            }
            Section::Triangle | Section::Matrix => {
                if matches!(
                    self.row(rest),
                    Ok(Row::Constraint(_) | Row::Weighted(_) | Row::Unused)
                ) {
                    return refuse(format!(
                        "row {} is quadratic: only the objective may be",
                        quoted(rest)
                    ));
                }
                match self.quadratic_section.replace(section) {
                    Some(_) => refuse("a second quadratic section".to_owned()),
                    None => Ok(()),
                }
            }
            Section::OrderedSets => self.allow_discrete("special ordered sets"),
            Section::Unsupported => refuse(format!(
                "section {} is not supported: constraints must be linear, and the objective \
                 linear or quadratic",
                quoted(line)
            )),
            _ => Ok(()),
        }
    }

    fn sense(&mut self, word: &str) -> Result<(), Cause> {
        self.is_maximization = match &*word.to_ascii_uppercase() {
            "MAX" | "MAXIMIZE" | "MAXIMISE" => true,
            "MIN" | "MINIMIZE" | "MINIMISE" => false,
            _ => return Err(format!("expected MAX or MIN, not {}", quoted(word)).into()),
        };
        Ok(())
    }

    fn allow_discrete(&self, what: &str) -> Result<(), Cause> {
        if self.choices.relax {
            Ok(())
        } else {
            Err(Cause::Refusal(format!(
                "the problem has {what}, and arcnlp solves continuous problems only: \
             -p relax=true solves the continuous relaxation"
            )))
        }
    }

    fn marker(&mut self, line: &str) -> Result<(), Cause> {
        if line.contains("'INTORG'") || line.contains("'INTEND'") {
            self.is_between_markers = line.contains("'INTORG'");
            Ok(())
        } else if line.contains("'SOSORG'") || line.contains("'SOSEND'") {
            self.allow_discrete("special ordered sets")
        } else {
            Err("expected 'INTORG' or 'INTEND' after 'MARKER'".into())
        }
    }

    fn declare_row(&mut self, card: &Card<'a>) -> Result<(), Cause> {
        check_limit(self.roles.len(), MOST_ROWS, "rows")?;
        let relation = match card.code {
            _ if card.name.is_empty() => return Err("the row has no name".into()),
            "N" | "n" => None,
            "E" | "e" => Some(Relation::Equal),
            "L" | "l" => Some(Relation::Less),
            "G" | "g" => Some(Relation::Greater),
            code => return Err(format!("row type {} is not N, E, L or G", quoted(code)).into()),
        };
        let row = if let Some(relation) = relation {
            self.row_names.push(card.name);
            self.latest_columns.push(None);
            self.row_bounds.push(RowBounds {
                relation,
                right_side: None,
                range: None,
            });
            Row::Constraint(self.row_names.len() as u32 - 1)
        } else if self.objective_name.is_none() && !card.pairs[0].0.is_empty() {
            Row::Weighted(self.blend.add(card.pairs[0])?)
        } else if self.blend.parts.is_empty()
            && *self.objective_name.get_or_insert(card.name) == card.name
        {
            self.has_objective = true;
            Row::Objective
        } else {
            Row::Unused
        };
        self.roles.push(row);
        match self.rows.insert(card.name) {
            (_, true) => Ok(()),
            _ => Err(format!("row {} is declared twice", quoted(card.name)).into()),
        }
    }

    fn row(&self, name: &str) -> Result<Row, Cause> {
        let unknown = || format!("row {} is not in ROWS", quoted(name)).into();
        let role = |number: usize| self.roles[number];
        self.rows.find(name).map(role).ok_or_else(unknown)
    }

    fn column(&self, name: &str) -> Result<u32, Cause> {
        let unknown = || format!("column {} is not in COLUMNS", quoted(name)).into();
        let number = self.columns.find(name).map(|number| number as u32);
        number.ok_or_else(unknown)
    }

    fn declare_column(&mut self, name: &'a str) -> Result<u32, Cause> {
        let count = self.costs.len();
        if name.is_empty() {
            return Err("the column has no name".into());
        } else if self.columns.list().last() == Some(&name) {
            return Ok(count as u32 - 1);
        }
        let (column, is_new) = self.columns.insert(name);
        if !is_new {
            self.is_scattered = true;
            return Ok(column as u32);
        }
        check_limit(count, MOST_COLUMNS, "columns")?;
        if self.is_between_markers {
            self.allow_discrete("integer variables")?;
        }
        self.costs.push(None);
        self.column_bounds.push(ColumnBounds::default());
        self.column_bounds[count].is_marked = self.is_between_markers;
        Ok(column as u32)
    }

    fn check_entry_limit(&self) -> Result<(), Cause> {
        let count = self.matrix.len() + self.terms.len();
        check_limit(count, MOST_ENTRIES, "coefficients")
    }

    fn add_coefficients(&mut self, card: &Card<'a>) -> Result<(), Cause> {
        let column = self.declare_column(card.name)?;
        for (name, value) in card.entries() {
            let is_repeated = match (self.row(name)?, finite_number(value)?) {
                (Row::Unused, _) => false,
                (Row::Objective, value) => self.costs[column as usize].replace(value).is_some(),
                (Row::Weighted(part), value) => {
                    let part = &mut self.blend.parts[part as usize];
                    *self.costs[column as usize].get_or_insert(0.0) += part.weight * value;
                    part.latest_column.replace(column) == Some(column)
                }
                (Row::Constraint(row), value) => {
                    self.check_entry_limit()?;
                    if value != 0.0 {
                        self.matrix.push(Entry { row, column, value });
                    }
                    self.latest_columns[row as usize].replace(column) == Some(column)
                }
            };
            if is_repeated {
                return Err(repeated_entry(card.name, name));
            }
        }
        Ok(())
    }

    fn add_sides(&mut self, card: &Card<'a>) -> Result<(), Cause> {
        let is_range = self.section == Section::Ranges;
        let is_chosen = self.sets[usize::from(is_range)].admits(card.name);
        for (name, text) in card.entries() {
            match (self.row(name)?, number(text)?) {
                _ if !is_chosen => {}
                (Row::Constraint(row), value) => {
                    let bounds = &mut self.row_bounds[row as usize];
                    if is_range {
                        set_once(&mut bounds.range, value, "ranges", name)?
                    } else {
                        set_once(&mut bounds.right_side, value, "right sides", name)?
                    }
                }
                (Row::Objective, _) if !is_range => {
                    let constant = -finite_number(text)?;
                    set_once(&mut self.constant, constant, "right sides", name)?;
                }
                (Row::Weighted(part), _) if !is_range => {
                    let constant = &mut self.blend.parts[part as usize].constant;
                    set_once(constant, -finite_number(text)?, "right sides", name)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add_bound(&mut self, card: &Card<'a>) -> Result<(), Cause> {
        let (name, value) = card.pairs[0];
        let column = self.column(name)? as usize;
        if !self.sets[2].admits(card.name) {
            ColumnBounds::default().apply(card.code, value)?;
        } else if self.column_bounds[column].apply(card.code, value)? {
            self.allow_discrete("integer or semi-continuous variables")?;
        }
        Ok(())
    }

    fn add_terms(&mut self, card: &Card<'a>) -> Result<(), Cause> {
        let column = self.column(card.name)?;
        for (name, value) in card.entries() {
            self.check_entry_limit()?;
            let (row, value) = (self.column(name)?, finite_number(value)?);
            let (entry, line) = (Entry { row, column, value }, self.line as u32);
            self.terms.push(Term { entry, line });
        }
        Ok(())
    }

    /// What shows only once the whole file is read.
    fn check_whole(&mut self) -> Result<(), Cause> {
        if self.line == 0 {
            return Err("the file is empty, or holds only comments".into());
        }
        if self.section != Section::End {
            return Err("the file ends without ENDATA: it may be cut short".into());
        }
        if let Some(name) = self.objective_name.filter(|_| !self.has_objective) {
            return Err(format!("the objective {} is not an N row", quoted(name)).into());
        }
        for (set, section) in self.sets.iter().zip(["RHS", "RANGES", "BOUNDS"]) {
            if let Some(name) = set.missing() {
                return Err(format!("{section} has no set {}", quoted(name)).into());
            }
        }
        if self.is_scattered {
            let place = |entry: &Entry| (entry.column as usize, entry.row as usize);
            self.matrix.sort_unstable_by_key(place);
            let mut pairs = self.matrix.windows(2);
            if let Some(pair) = pairs.find(|pair| place(&pair[0]) == place(&pair[1])) {
                let (column, row) = place(&pair[0]);
                return Err(repeated_entry(
                    self.columns.list()[column],
                    self.row_names[row],
                ));
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<QuadraticProgram, Fault> {
        let whole = self.check_whole();
        whole.map_err(|cause| Fault { line: None, cause })?;
        drop((self.rows, self.roles));
        let column_names = self.columns.into_list();
        let is_full = self.quadratic_section == Some(Section::Matrix);
        let column_bounds = self.column_bounds.iter().map(ColumnBounds::interval);
        Ok(QuadraticProgram {
            is_maximization: self.is_maximization,
            constant: self.constant.unwrap_or(0.0) + self.blend.constant(),
            costs: self.costs.iter().map(|cost| cost.unwrap_or(0.0)).collect(),
            quadratic: lower_triangle(self.terms, is_full, &column_names)?,
            matrix: self.matrix,
            row_bounds: self.row_bounds.iter().map(RowBounds::interval).collect(),
            column_bounds: column_bounds.collect(),
            row_names: Names::new(&self.row_names),
            column_names: Names::new(&column_names),
        })
    }
}
