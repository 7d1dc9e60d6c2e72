//! The sections that SIF shares with MPS, the start and the quadratic term.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::field::undefined;
use super::parameters::Parameters;
use super::record::{Keyword, Record, Section};
use super::{Entry, Group, Relation};
use crate::source::sif::limits;

const INFINITY: f64 = 1e20;

impl Builder {
    pub(super) fn group_card(&mut self, card: &Record, values: &Parameters) -> Result<(), String> {
        let name = card.subject.name(&values.integers)?;
        let (group, new) = self.groups.insert_near(name, &card.subject.hint);
        let derived = card.code[0] == b'D';
        if new {
            limits::GROUPS.check(group + 1)?;
            self.data.groups.push(Group {
                relation: Relation::of(card.letter).ok_or_else(|| card.bad_code())?,
                scale: 1.0,
                constant: f64::NAN,
                range: f64::NAN,
                function: None,
                mentioned: false,
                derived,
            });
        }
        if card.keyword == Keyword::Scale {
            let scale = card.number(0, values)?;
            if scale == 0.0 {
                return Err(format!("the scale of group `{name}` is 0"));
            }
            self.data.groups[group].scale = scale;
            return Ok(());
        }
        card.each_pair(values, |field, value| {
            if derived {
                let source = field.find(&self.groups, &values.integers, "group")?;
                if source >= group || !self.data.groups[group].derived {
                    return Err("a D card makes a new group out of earlier ones".into());
                }
                self.reserve(1)?;
                self.combinations.push(Entry::new(group, source, value));
            } else if value != 0.0 {
                let variable = field.find(&self.variables, &values.integers, "variable")?;
                self.add_linear(group, variable, value)?;
            }
            Ok(())
        })
    }

    pub(super) fn variable_card(
        &mut self,
        card: &Record,
        values: &Parameters,
    ) -> Result<(), String> {
        let variable = self.variable(&card.subject, values)?;
        if card.keyword != Keyword::None {
            return Ok(());
        }
        card.each_pair(values, |field, value| {
            if value == 0.0 {
                return Ok(());
            }
            let group = field.find(&self.groups, &values.integers, "group")?;
            self.add_linear(group, variable, value)
        })
    }

    fn add_linear(&mut self, group: usize, variable: usize, value: f64) -> Result<(), String> {
        if self.data.groups[group].derived {
            return Err("a group made by a D card takes no coefficients of its own".into());
        }
        self.reserve(1)?;
        self.data.linear.push(Entry::new(group, variable, value));
        Ok(())
    }

    pub(super) fn constant_card(
        &mut self,
        card: &Record,
        values: &Parameters,
    ) -> Result<(), String> {
        let ranges = card.section == Section::Ranges;
        let sets = &mut self.sets;
        let set = if ranges {
            &mut sets.ranges
        } else {
            &mut sets.constants
        };
        if !set.includes(card) {
            return Ok(());
        }
        card.each_pair(values, |field, value| {
            // SIFDecode drops the sign of a range on plain cards only.
            let range = if card.indexed { value } else { value.abs() };
            let group = || field.find(&self.groups, &values.integers, "group");
            match (card.keyword == Keyword::Default, ranges) {
                (true, true) => sets.default_range = Some(range),
                (true, false) => sets.default_constant = value,
                (false, true) => self.data.groups[group()?].range = range,
                (false, false) => self.data.groups[group()?].constant = value,
            }
            Ok(())
        })
    }

    pub(super) fn bound_card(&mut self, card: &Record, values: &Parameters) -> Result<(), String> {
        if !self.sets.bounds.continues(card)? {
            return Ok(());
        }
        let value = card.number(0, values)?;
        let change = |(lower, upper): (f64, f64)| {
            let untouched = (lower, upper) == (0.0, INFINITY);
            Ok(match &card.code {
                b"LO" | b"XL" | b"ZL" => (value, upper),
                b"UP" | b"XU" | b"ZU" if value == 0.0 && untouched => (-INFINITY, 0.0),
                b"UP" | b"XU" | b"ZU" => (lower, value),
                b"FX" | b"XX" | b"ZX" => (value, value),
                b"FR" | b"XR" => (-INFINITY, INFINITY),
                b"MI" | b"XM" if untouched || card.keyword == Keyword::Default => (-INFINITY, 0.0),
                b"MI" | b"XM" => (-INFINITY, upper),
                b"PL" | b"XP" => (lower, INFINITY),
                _ => return Err(card.bad_code()),
            })
        };
        if card.keyword == Keyword::Default {
            self.sets.default_bounds = Some(change(self.default_bounds())?);
            return Ok(());
        }
        let variable = card.names[0].find(&self.variables, &values.integers, "variable")?;
        self.fill_bounds();
        let (lower, upper) = (&mut self.data.lower, &mut self.data.upper);
        (lower[variable], upper[variable]) = change((lower[variable], upper[variable]))?;
        Ok(())
    }

    fn default_bounds(&self) -> (f64, f64) {
        self.sets.default_bounds.unwrap_or((0.0, INFINITY))
    }

    fn fill_bounds(&mut self) {
        let (lower, upper) = self.default_bounds();
        self.data.lower.resize(self.variables.len(), lower);
        self.data.upper.resize(self.variables.len(), upper);
    }

    pub(super) fn start_card(&mut self, card: &Record, values: &Parameters) -> Result<(), String> {
        if !self.sets.start.continues(card)? {
            return Ok(());
        }
        let (variables, multipliers) = match &card.code {
            b"  " | b"X " | b"Z " => (true, true),
            b"V " | b"XV" | b"ZV" => (true, false),
            b"M " | b"XM" | b"ZM" => (false, true),
            // The collection has such cards, and SIFDecode passes over them.
            _ if card.keyword == Keyword::Default => return Ok(()),
            _ => return Err(card.bad_code()),
        };
        if card.keyword == Keyword::Default {
            if variables {
                self.sets.default_start = (card.number(0, values)?, self.variables.len());
            }
            return Ok(());
        }
        self.fill_start();
        card.each_pair(values, |field, value| {
            let name = field.name(&values.integers)?;
            if variables && let Some(variable) = self.variables.find_near(name, &field.hint) {
                self.data.start[variable] = value;
            } else if !multipliers || self.groups.find(name).is_none() {
                let what = if variables { "variable" } else { "group" };
                return Err(undefined(what, name));
            }
            Ok(())
        })
    }

    fn fill_start(&mut self) {
        let (value, count) = self.sets.default_start;
        if self.data.start.len() < count {
            self.data.start.resize(count, value);
        }
        self.data.start.resize(self.variables.len(), 0.0);
    }

    pub(super) fn quadratic_card(
        &mut self,
        card: &Record,
        values: &Parameters,
    ) -> Result<(), String> {
        let first = (card.subject).find(&self.variables, &values.integers, "variable")?;
        card.each_pair(values, |field, value| {
            let second = field.find(&self.variables, &values.integers, "variable")?;
            if value != 0.0 {
                self.reserve(1)?;
                let entry = Entry::new(first.max(second), first.min(second), value);
                self.data.quadratic.push(entry);
            }
            Ok(())
        })
    }

    pub(super) fn finish_sets(&mut self) {
        self.fill_bounds();
        self.fill_start();
        for group in &mut self.data.groups {
            if group.constant.is_nan() {
                group.constant = self.sets.default_constant;
            }
            if group.range.is_nan() {
                group.range = self.sets.default_range.unwrap_or(INFINITY);
            }
        }
    }

    /// Gives the groups of `D` cards their coefficients.
    pub(super) fn combine_groups(&mut self) -> Result<(), String> {
        let mut combinations = std::mem::take(&mut self.combinations);
        if combinations.is_empty() {
            return Ok(());
        }
        combinations.sort_by_key(|combination| combination.row);
        let sources = combinations.iter().map(|c| (c.column, BTreeMap::new()));
        let mut rows: FxHashMap<u32, BTreeMap<u32, f64>> = sources.collect();
        for entry in &self.data.linear {
            if let Some(row) = rows.get_mut(&entry.row) {
                *row.entry(entry.column).or_default() += entry.value;
            }
        }
        for combination in combinations {
            let (row, source) = (combination.row, rows[&combination.column].clone());
            // The copy kept in `rows` takes about as much room as the entries.
            self.reserve(4 * source.len())?;
            for (column, coefficient) in source {
                let value = combination.value * coefficient;
                self.data.linear.push(Entry { row, column, value });
                if let Some(row) = rows.get_mut(&row) {
                    *row.entry(column).or_default() += value;
                }
            }
        }
        Ok(())
    }
}
