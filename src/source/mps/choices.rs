//! What the user decides about a file, through `-p`.

use crate::error::{Error, Result};

#[derive(Default)]
pub(super) struct Choices<'a> {
    /// Drop integrality, semi-continuity and special ordered sets.
    pub relax: bool,
    pub objective: Option<&'a str>,
    pub rhs: Option<&'a str>,
    pub ranges: Option<&'a str>,
    pub bounds: Option<&'a str>,
}

impl<'a> Choices<'a> {
    pub fn new(parameters: &'a [(String, String)]) -> Result<Self> {
        let mut choices = Self::default();
        for (key, value) in parameters {
            match (&*key.to_lowercase(), &*value.to_lowercase()) {
                ("relax", "true" | "yes" | "on" | "1") => choices.relax = true,
                ("relax", "false" | "no" | "off" | "0") => choices.relax = false,
                ("objective", _) => choices.objective = Some(value),
                ("rhs", _) => choices.rhs = Some(value),
                ("ranges", _) => choices.ranges = Some(value),
                ("bounds", _) => choices.bounds = Some(value),
                _ => {
                    return Err(Error::InvalidOption(format!(
                        "parameter {key}={value}: an MPS file takes relax=true or false, and a \
                         name for objective, rhs, ranges or bounds"
                    )));
                }
            }
        }
        Ok(choices)
    }
}

/// A file may hold several right sides, ranges or sets of bounds. One of each counts.
pub(super) struct SetFilter<'a> {
    name: Option<&'a str>,
    is_found: bool,
}

impl<'a> SetFilter<'a> {
    /// Without a name, the first set counts.
    pub fn new(name: Option<&'a str>) -> Self {
        let is_found = name.is_none();
        Self { name, is_found }
    }

    /// A card without a set name belongs to every set.
    pub fn admits(&mut self, set: &'a str) -> bool {
        if set.is_empty() {
            return true;
        }
        let is_chosen = *self.name.get_or_insert(set) == set;
        self.is_found |= is_chosen;
        is_chosen
    }

    /// The name that the user asked for, if no card had it.
    pub fn missing(&self) -> Option<&'a str> {
        self.name.filter(|_| !self.is_found)
    }
}
