//! A nonlinear group of a long sum, φ(a(x)), becomes φ(t) with the row a(x) − t = 0.

use super::data::{Data, Entry, Group};
use super::name::Name;
use super::{SifProblem, parse};
use crate::error::{Error, Result};
use crate::problem::{Definition, Expressions, Extension, Frame, Problem, forward};
use crate::source::lifting;

/// A problem whose long groups make it dense. It keeps its text, from which the lifted one is read.
pub(super) struct Dense {
    pub problem: SifProblem,
    pub text: String,
    pub file: String,
    pub settings: Vec<(Name, f64)>,
}

impl Expressions for Dense {
    fn extension(&self, _frame: &Frame) -> Result<Option<Box<dyn Extension>>> {
        let (mut data, library) = parse(&self.text, &self.file, &self.settings)?;
        let groups = &self.problem.long.groups;
        lift(&mut data, groups);
        let problem = SifProblem::new(data, &library, &self.file)?;
        (problem.plan_hessian()).map_err(|cause| Error::input(&self.file, None, cause))?;
        let definitions = vec![Definition::Lifted; groups.len()];
        Ok(Some(Box::new(Lifted {
            problem,
            definitions,
        })))
    }

    fn is_dense(&self) -> bool {
        true
    }

    fn plan_derivatives(&self, with_hessian: bool) -> Result<()> {
        if with_hessian && let Err(cause) = self.problem.plan_hessian() {
            let (name, variables) = self.problem.long.longest;
            let cause = lifting::explain(
                cause,
                &format!("the argument of group {name}"),
                variables,
                true,
            );
            return Err(Error::input(&self.file, None, cause));
        }
        Ok(())
    }
}

#[deny(clippy::missing_trait_methods)]
impl Problem for Dense {
    forward!(problem: all_but_expressions);

    fn expressions(&self) -> Option<&dyn Expressions> {
        Some(self)
    }
}

/// Moves the terms of each of these groups to a new equality, and leaves a new variable in their place.
fn lift(data: &mut Data, groups: &[usize]) {
    let mut owners: Vec<u32> = (0..data.groups.len() as u32).collect();
    let mut new_terms = Vec::new();
    for &group in groups {
        let (variable, row) = (data.start.len(), data.groups.len());
        owners[group] = row as u32;
        new_terms.extend([
            Entry::new(group, variable, 1.0),
            Entry::new(row, variable, -1.0),
        ]);
        let constant = std::mem::take(&mut data.groups[group].constant);
        data.groups.push(Group::equality(constant));
        data.group_names.push(data.group_names[group]);
        data.variable_names.push(data.group_names[group]);
        data.lower.push(f64::NEG_INFINITY);
        data.upper.push(f64::INFINITY);
        data.start.push(0.0);
    }
    for entry in data.linear.iter_mut().chain(&mut data.uses) {
        entry.row = owners[entry.row as usize];
    }
    data.linear.extend(new_terms);
}

struct Lifted {
    problem: SifProblem,
    definitions: Vec<Definition>,
}

#[deny(clippy::missing_trait_methods)]
impl Problem for Lifted {
    forward!(problem: all);
}

impl Extension for Lifted {
    fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    /// No group holds another, so these are the new rows' values at t = 0.
    fn defined_values(&mut self, x: &[f64]) -> Vec<f64> {
        let (mut point, mut rows) = (x.to_vec(), vec![0.0; self.constraint_count()]);
        point.resize(self.variable_count(), 0.0);
        self.constraints(&point, &mut rows);
        rows.split_off(rows.len() - self.definitions.len())
    }
}
