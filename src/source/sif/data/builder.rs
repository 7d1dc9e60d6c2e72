//! The state that the data cards build up.

use super::field::Field;
use super::parameters::Parameters;
use super::record::{Record, Section};
use super::sets::Sets;
use super::{Data, Entry, Relation};
use crate::source::sif::limits;
use crate::source::sif::name::Names;

#[derive(Default)]
pub(super) struct Builder {
    pub data: Data,
    pub variables: Names,
    pub groups: Names,
    pub elements: Names,
    pub element_types: Names,
    pub group_types: Names,
    pub default_element_type: Option<usize>,
    pub default_group_type: Option<usize>,
    pub sets: Sets,
    /// `D` cards: the linear part of group `row` gains `value` times that of group `column`.
    pub combinations: Vec<Entry>,
    /// How many variables and parameters all types declare.
    pub type_names: usize,
    coefficients: usize,
}

impl Builder {
    pub fn apply(&mut self, record: &Record, parameters: &Parameters) -> Result<(), String> {
        match record.section {
            Section::Groups => self.group_card(record, parameters),
            Section::Variables => self.variable_card(record, parameters),
            Section::Constants | Section::Ranges => self.constant_card(record, parameters),
            Section::Bounds => self.bound_card(record, parameters),
            Section::Start => self.start_card(record, parameters),
            Section::Quadratic => self.quadratic_card(record, parameters),
            Section::ElementType | Section::GroupType => self.type_card(record),
            Section::ElementUses => self.element_card(record, parameters),
            Section::GroupUses => self.group_use_card(record, parameters),
            Section::Name | Section::ObjectiveBound => Ok(()),
        }
    }

    /// Counts numbers that are about to be stored.
    pub fn reserve(&mut self, count: usize) -> Result<(), String> {
        self.coefficients += count;
        limits::COEFFICIENTS.check(self.coefficients)
    }

    /// The number of a variable, which is declared if it is new.
    #[inline]
    pub fn variable(&mut self, field: &Field, parameters: &Parameters) -> Result<usize, String> {
        let name = field.name(&parameters.integers)?;
        if name.is_blank() {
            return Err("the variable's name is missing".into());
        }
        let (index, _) = self.variables.insert_near(name, &field.hint);
        limits::VARIABLES.check(index + 1)?;
        Ok(index)
    }

    pub fn finish(mut self) -> Result<Data, String> {
        if self.variables.len() == 0 {
            return Err("the problem has no variables".into());
        }
        self.finish_functions()?;
        self.finish_sets();
        self.combine_groups()?;
        let mut data = self.data;
        data.variable_names = self.variables.into_list();
        data.group_names = self.groups.into_list();
        Ok(data)
    }
}

impl Relation {
    pub(super) fn of(letter: u8) -> Option<Self> {
        match letter {
            b'N' => Some(Self::Objective),
            b'E' => Some(Self::Equal),
            b'L' => Some(Self::AtMost),
            b'G' => Some(Self::AtLeast),
            _ => None,
        }
    }
}
