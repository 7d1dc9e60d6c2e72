//! From the data of a file to the structures that evaluate it.

use std::cell::{Cell, OnceCell};

use super::groups::GroupKernel;
use super::kernel::{Instances, Kernel, Memory, Stage};
use super::long::LongGroups;
use super::rows::Rows;
use super::{Functions, SifProblem};
use crate::error::{Error, Result};
use crate::source::sif::data::{Data, FunctionType, Group, Instance, Relation};
use crate::source::sif::function::{Library, Role};

impl SifProblem {
    pub(in crate::source::sif) fn new(
        mut data: Data,
        library: &Library,
        file: &str,
    ) -> Result<Self> {
        let n = data.variable_names.len();
        let (row_of, m, row_count) = number_rows(&data.groups);
        let mut work = vec![0.0; n + 1 + row_count];
        work[n] = 1.0;
        let mut compiler = Compiler {
            library,
            file,
            memory: Memory {
                work,
                one: n,
                registers: Vec::new(),
            },
        };
        let elements = compiler.elements(&mut data)?;
        let groups = compiler.groups(&data, &row_of, m)?;
        let memory = compiler.memory;

        let constants = move_to_rows(&mut data, &row_of, row_count);
        let constraints = (data.groups.into_iter().zip(&data.group_names))
            .filter(|(group, _)| group.relation != Relation::Objective);
        let (constraint_bounds, constraint_names) = constraints
            .map(|(group, name)| (bounds(&group), *name))
            .unzip();
        let past_limit = |cause| Error::input(file, None, cause);
        let instances = (&data.elements[..], &elements[..]);
        let rows = Rows::new(constants, data.linear, &data.uses, instances, &memory);
        let rows = rows.map_err(past_limit)?;

        let mut linear = rows.linear.clone();
        for group in groups.iter().filter(|group| !group.kernel.linear) {
            for row in group.rows.iter().map(|&row| row as usize) {
                linear[row] &= rows.span(row).is_empty();
            }
        }
        let is_quadratic = elements.iter().all(|kernel| kernel.quadratic)
            && groups.iter().all(
                |GroupKernel {
                     kernel, rows: own, ..
                 }| {
                    kernel.linear
                        || kernel.quadratic && own.iter().all(|&row| rows.linear[row as usize])
                },
            );
        let functions = Functions {
            n,
            m,
            quadratic_gradient: vec![0.0; if data.quadratic.is_empty() { 0 } else { n }],
            quadratic: data.quadratic,
            memory,
            stage: Stage::Fixed,
            elements,
            groups,
            rows,
        };
        Ok(Self {
            hessian: OnceCell::new(),
            unplanned: Cell::new((data.uses, data.elements)),
            long: LongGroups::find(&functions, &row_of, &data.group_names),
            functions,
            linear,
            is_quadratic,
            lower: data.lower,
            upper: data.upper,
            start: data.start,
            constraint_bounds,
            variable_names: data.variable_names,
            constraint_names,
        })
    }
}

/// The row of each group, the number of constraints and the number of rows.
fn number_rows(groups: &[Group]) -> (Vec<u32>, usize, usize) {
    let class = |group: &Group| match (group.relation, group.function) {
        (Relation::Objective, None) => 2,
        (Relation::Objective, Some(_)) => 1,
        _ => 0,
    };
    let count = |wanted| {
        groups
            .iter()
            .filter(|&group| class(group) == wanted)
            .count()
    };
    let (m, last) = (count(0), count(0) + count(1));
    let mut next = [0, m, last];
    let rows = groups.iter().map(class).map(|class| {
        let row = next[class];
        next[class] += usize::from(class < 2);
        row as u32
    });
    (rows.collect(), m, last + 1)
}

/// Renumbers entries from groups to rows, and returns the constant of each row. A group without
/// a function has its scale folded in.
fn move_to_rows(data: &mut Data, row_of: &[u32], row_count: usize) -> Vec<f64> {
    let divisor = |group: &Group| group.function.map_or(group.scale, |_| 1.0);
    for entry in data.linear.iter_mut().chain(&mut data.uses) {
        entry.value /= divisor(&data.groups[entry.row as usize]);
        entry.row = row_of[entry.row as usize];
    }
    let mut constants = vec![0.0; row_count];
    for (group, &row) in data.groups.iter().zip(row_of) {
        constants[row as usize] -= group.constant / divisor(group);
    }
    constants
}

fn bounds(group: &Group) -> (f64, f64) {
    match group.relation {
        Relation::AtLeast => (0.0, group.range),
        Relation::AtMost => (-group.range, 0.0),
        Relation::Equal | Relation::Objective => (0.0, 0.0),
    }
}

struct Compiler<'a> {
    library: &'a Library,
    file: &'a str,
    memory: Memory,
}

impl Compiler<'_> {
    /// A kernel for each type in use. Renumbers `data.elements` to match, and leaves out the
    /// elements that no group uses.
    fn elements(&mut self, data: &mut Data) -> Result<Vec<Kernel>> {
        let mut used = vec![false; data.elements.len()];
        (data.uses.iter()).for_each(|entry| used[entry.column as usize] = true);
        let mut members = vec![Vec::new(); data.element_types.len()];
        for (element, instance) in data.elements.iter().enumerate().filter(|&(e, _)| used[e]) {
            members[instance.kind as usize].push(element as u32);
        }
        let mut kernels = Vec::new();
        for (kind, members) in std::mem::take(&mut data.element_types).iter().zip(members) {
            if members.is_empty() {
                continue;
            }
            let indices = members.iter().map(|&e| data.elements[e as usize].index);
            let instances = Instances {
                count: members.len(),
                arguments: pick(&kind.arguments, kind.variables.len(), indices.clone()),
                parameters: pick(&kind.values, kind.parameters.len(), indices),
            };
            for (index, element) in (0..).zip(members) {
                let kind = kernels.len() as u32;
                data.elements[element as usize] = Instance { kind, index };
            }
            kernels.push(self.kernel(Role::Element, kind, instances)?);
        }
        Ok(kernels)
    }

    fn groups(&mut self, data: &Data, row_of: &[u32], m: usize) -> Result<Vec<GroupKernel>> {
        let mut members = vec![Vec::new(); data.group_types.len()];
        for (group, &row) in data.groups.iter().zip(row_of) {
            if let Some(Instance { kind, index }) = group.function {
                members[kind as usize].push((row, index, 1.0 / group.scale));
            }
        }
        let first_argument = self.memory.one as u32 + 1;
        let mut kernels = Vec::new();
        for (kind, mut members) in data.group_types.iter().zip(members) {
            if members.is_empty() {
                continue;
            }
            members.sort_by_key(|&(row, ..)| row);
            let rows: Vec<u32> = members.iter().map(|&(row, ..)| row).collect();
            let indices = members.iter().map(|&(_, index, _)| index);
            let instances = Instances {
                count: members.len(),
                arguments: rows.iter().map(|row| first_argument + row).collect(),
                parameters: pick(&kind.values, kind.parameters.len(), indices),
            };
            kernels.push(GroupKernel {
                kernel: self.kernel(Role::Group, kind, instances)?,
                constraints: rows.partition_point(|&row| (row as usize) < m),
                rows,
                scales: members.iter().map(|&(.., scale)| scale).collect(),
            });
        }
        Ok(kernels)
    }

    fn kernel(&mut self, role: Role, kind: &FunctionType, instances: Instances) -> Result<Kernel> {
        let (values, width) = (&instances.parameters, kind.parameters.len());
        let shared = (0..width).map(|index| {
            let mut all = values[index..].iter().step_by(width);
            all.all(|&v| v == values[index]).then_some(values[index])
        });
        let function = (self.library).function(role, kind, &shared.collect::<Vec<_>>())?;
        let kernel = Kernel::new(&function, instances, &mut self.memory);
        kernel.map_err(|cause| Error::input(self.file, Some(kind.line), cause))
    }
}

/// The chosen rows of a table with `width` columns.
fn pick<T: Copy>(table: &[T], width: usize, rows: impl ExactSizeIterator<Item = u32>) -> Vec<T> {
    let mut picked = Vec::with_capacity(rows.len() * width);
    rows.for_each(|row| picked.extend_from_slice(&table[row as usize * width..][..width]));
    picked
}
