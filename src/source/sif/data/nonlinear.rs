//! The sections that declare element and group types, and put them to use.

use super::builder::Builder;
use super::field::Field;
use super::parameters::Parameters;
use super::record::{Keyword, Record, Section};
use super::{Entry, FunctionType, Instance};
use crate::source::sif::limits;
use crate::source::sif::name::{Name, Names};

const UNSET: u32 = u32::MAX;

impl Builder {
    pub(super) fn type_card(&mut self, card: &Record) -> Result<(), String> {
        let elements = card.section == Section::ElementType;
        let (names, types) = if elements {
            (&mut self.element_types, &mut self.data.element_types)
        } else {
            (&mut self.group_types, &mut self.data.group_types)
        };
        let name = card.subject.stem();
        let (index, new) = names.insert(name);
        if new {
            limits::TYPES.check(index + 1)?;
            types.push(FunctionType {
                name,
                line: card.line,
                ..FunctionType::default()
            });
        }
        let kind = &mut types[index];
        if kind.count > 0 {
            return Err(format!("type `{name}` is already in use"));
        }
        let (list, most) = match (&card.code, elements) {
            (b"EV", true) => (&mut kind.variables, 2),
            (b"IV", true) => (&mut kind.internals, 2),
            (b"GV", false) if kind.variables.len() == 0 => (&mut kind.variables, 1),
            (b"GV", false) => return Err(format!("group type `{name}` has its variable already")),
            (b"EP", true) | (b"GP", false) => (&mut kind.parameters, 2),
            _ => return Err(card.bad_code()),
        };
        for field in card.names[..most].iter().filter(|field| !field.is_blank()) {
            if !list.insert(field.stem()).1 {
                return Err(format!("type `{name}` declares `{}` twice", field.stem()));
            }
            self.type_names += 1;
        }
        limits::ALL_TYPE_NAMES.check(self.type_names)?;
        limits::TYPE_NAMES.check(list.len())
    }

    pub(super) fn element_card(
        &mut self,
        card: &Record,
        values: &Parameters,
    ) -> Result<(), String> {
        let named_type = || card.names[0].find(&self.element_types, &[], "element type");
        if card.keyword == Keyword::Default {
            self.default_element_type = Some(named_type()?);
            return Ok(());
        }
        let name = card.subject.name(&values.integers)?;
        let (element, new) = self.elements.insert_near(name, &card.subject.hint);
        if new {
            limits::ELEMENTS.check(element + 1)?;
            let kind = match (card.letter, self.default_element_type) {
                (b'T', _) => named_type()?,
                (_, Some(kind)) => kind,
                _ => return Err(format!("element `{name}` has no type")),
            };
            let instance = self.data.element_types[kind].add_instance(kind);
            self.data.elements.push(instance);
            let kind = &mut self.data.element_types[kind];
            (kind.arguments).resize(kind.count * kind.variables.len(), UNSET);
            let count = kind.variables.len() + kind.parameters.len();
            self.reserve(count)?;
        }
        let instance = self.data.elements[element];
        match &card.code {
            b"T " | b"XT" if new => Ok(()),
            b"T " | b"XT" => Err(format!("element `{name}` has a type already")),
            b"V " | b"ZV" => {
                let variable = self.variable(&card.names[1], values)?;
                let kind = &mut self.data.element_types[instance.kind as usize];
                let place = place(&kind.variables, &card.names[0], instance, kind.name)?;
                if std::mem::replace(&mut kind.arguments[place], variable as u32) != UNSET {
                    return Err(set_twice(&card.names[0], name));
                }
                Ok(())
            }
            b"P " | b"XP" | b"ZP" => {
                let kind = &mut self.data.element_types[instance.kind as usize];
                kind.set_parameters(instance, name, card, values)
            }
            _ => Err(card.bad_code()),
        }
    }

    pub(super) fn group_use_card(
        &mut self,
        card: &Record,
        values: &Parameters,
    ) -> Result<(), String> {
        let named_type = || card.names[0].find(&self.group_types, &[], "group type");
        if card.keyword == Keyword::Default {
            self.default_group_type = Some(named_type()?);
            return Ok(());
        }
        let group = card.subject.find(&self.groups, &values.integers, "group")?;
        if card.letter == b'T' {
            self.set_group_type(group, named_type()?)?;
        } else if let (None, Some(kind)) =
            (self.data.groups[group].function, self.default_group_type)
        {
            self.set_group_type(group, kind)?;
        }
        self.data.groups[group].mentioned = true;
        match &card.code {
            b"T " | b"XT" => Ok(()),
            b"E " | b"XE" | b"ZE" => card.each_pair(values, |field, weight| {
                let element = field.find(&self.elements, &values.integers, "element")?;
                if weight != 0.0 {
                    self.reserve(1)?;
                    self.data.uses.push(Entry::new(group, element, weight));
                }
                Ok(())
            }),
            b"P " | b"XP" | b"ZP" => {
                let name = self.groups.list()[group];
                let instance = self.data.groups[group].function;
                let instance = instance.ok_or_else(|| format!("group `{name}` has no type"))?;
                let kind = &mut self.data.group_types[instance.kind as usize];
                kind.set_parameters(instance, name, card, values)
            }
            _ => Err(card.bad_code()),
        }
    }

    fn set_group_type(&mut self, group: usize, kind: usize) -> Result<(), String> {
        self.reserve(1 + self.data.group_types[kind].parameters.len())?;
        self.data.groups[group].function = Some(self.data.group_types[kind].add_instance(kind));
        Ok(())
    }

    /// Applies the default group type, and checks that every argument was given.
    pub(super) fn finish_functions(&mut self) -> Result<(), String> {
        for group in 0..self.groups.len() {
            if let (false, Some(kind)) =
                (self.data.groups[group].mentioned, self.default_group_type)
            {
                self.set_group_type(group, kind)?;
            }
            if let Some(instance) = self.data.groups[group].function {
                let kind = &self.data.group_types[instance.kind as usize];
                if kind.variables.len() == 0 {
                    return Err(format!("group type `{}` has no GV card", kind.name));
                }
                if let Some(missing) = kind.unset_parameter(instance) {
                    let name = self.groups.list()[group];
                    return Err(format!("`{missing}` of group `{name}` is never set"));
                }
            }
        }
        for (&instance, name) in self.data.elements.iter().zip(self.elements.list()) {
            let kind = &self.data.element_types[instance.kind as usize];
            let arguments = &kind.arguments[instance.index as usize * kind.variables.len()..];
            let mut variables = kind.variables.list().iter().zip(arguments);
            let variable = variables.find_map(|(&name, &set)| (set == UNSET).then_some(name));
            if let Some(missing) = variable.or_else(|| kind.unset_parameter(instance)) {
                return Err(format!("`{missing}` of element `{name}` is never set"));
            }
        }
        Ok(())
    }
}

impl FunctionType {
    fn add_instance(&mut self, kind: usize) -> Instance {
        let (kind, index) = (kind as u32, self.count as u32);
        self.count += 1;
        (self.values).resize(self.count * self.parameters.len(), f64::NAN);
        Instance { kind, index }
    }

    fn set_parameters(
        &mut self,
        instance: Instance,
        owner: Name,
        card: &Record,
        values: &Parameters,
    ) -> Result<(), String> {
        card.each_pair(values, |field, value| {
            let place = place(&self.parameters, field, instance, self.name)?;
            if !std::mem::replace(&mut self.values[place], value).is_nan() {
                return Err(set_twice(field, owner));
            }
            Ok(())
        })
    }

    fn unset_parameter(&self, instance: Instance) -> Option<Name> {
        let values = &self.values[instance.index as usize * self.parameters.len()..];
        let mut parameters = self.parameters.list().iter().zip(values);
        parameters.find_map(|(&name, value)| value.is_nan().then_some(name))
    }
}

/// Where an instance keeps the argument that `field` names.
fn place(names: &Names, field: &Field, instance: Instance, kind: Name) -> Result<usize, String> {
    match names.find_near(field.stem(), &field.hint) {
        Some(offset) => Ok(instance.index as usize * names.len() + offset),
        None => Err(format!(
            "`{}` is not defined for type `{kind}`",
            field.stem()
        )),
    }
}

fn set_twice(field: &Field, owner: Name) -> String {
    format!("`{}` of `{owner}` is set twice", field.stem())
}
