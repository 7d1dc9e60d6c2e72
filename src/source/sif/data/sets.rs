//! Which named set of constants, ranges, bounds or starts counts, and its defaults.

use super::record::{Keyword, Record};
use crate::source::sif::name::Name;

/// A file may name several sets of constants, ranges, bounds or starts. The first counts.
#[derive(Default)]
pub(super) struct Set {
    name: Option<Name>,
    /// Whether another set has begun.
    left: bool,
    has_individuals: bool,
}

impl Set {
    pub fn includes(&mut self, record: &Record) -> bool {
        let name = record.subject.stem();
        let same = *self.name.get_or_insert(name) == name;
        self.left |= !same;
        same
    }

    /// Bounds and starts end for good at the first card of another set.
    pub fn continues(&mut self, record: &Record) -> Result<bool, String> {
        if !self.includes(record) || self.left {
            return Ok(false);
        }
        if record.keyword != Keyword::Default {
            self.has_individuals = true;
        } else if self.has_individuals {
            return Err("a 'DEFAULT' card must come before those of single variables".into());
        }
        Ok(true)
    }
}

#[derive(Default)]
pub(super) struct Sets {
    pub constants: Set,
    pub ranges: Set,
    pub bounds: Set,
    pub start: Set,
    pub default_constant: f64,
    pub default_range: Option<f64>,
    pub default_bounds: Option<(f64, f64)>,
    /// The value, and how many variables were declared by then. Later ones start at 0.
    pub default_start: (f64, usize),
}
