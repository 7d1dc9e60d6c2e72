//! Evaluates a SIF problem, allocating nothing and computing nothing twice at one point.
//!
//! Groups become rows: first the constraints, then the objective's groups that have a function φ,
//! and last one row for the sum of its other groups. Row r has the argument a(r), which is linear
//! in x and in the values of elements, and the value φ(a(r)), or a(r) itself.

mod buckets;
mod compile;
mod groups;
mod hessian;
mod kernel;
mod long;
mod outer;
mod pattern;
mod program;
mod rows;

use std::cell::{Cell, OnceCell};

use super::data::{Entry, Instance};
use super::name::Name;
use crate::problem::Problem;
use groups::GroupKernel;
use hessian::Hessian;
use kernel::{Kernel, Memory, Stage};
use long::LongGroups;
use rows::Rows;

/// SIF's infinity.
const INFINITE_BOUND: f64 = 1e20;

/// A problem read from a SIF file.
pub(crate) struct SifProblem {
    functions: Functions,
    /// It is planned from these uses and elements when it is first needed, and NaN past a limit.
    hessian: OnceCell<Result<Hessian, String>>,
    unplanned: Cell<(Vec<Entry>, Vec<Instance>)>,
    pub(super) long: LongGroups,
    /// By row.
    linear: Vec<bool>,
    /// Whether no function has a degree above 2.
    is_quadratic: bool,
    lower: Vec<f64>,
    upper: Vec<f64>,
    start: Vec<f64>,
    constraint_bounds: Vec<(f64, f64)>,
    variable_names: Vec<Name>,
    constraint_names: Vec<Name>,
}

/// The elements and groups, and what is known of them at the last point.
struct Functions {
    n: usize,
    m: usize,
    memory: Memory,
    stage: Stage,
    elements: Vec<Kernel>,
    groups: Vec<GroupKernel>,
    rows: Rows,
    /// The lower triangle of Q, where ½xᵀQx is a term of the objective, and Qx.
    quadratic: Vec<Entry>,
    quadratic_gradient: Vec<f64>,
}

impl SifProblem {
    fn planned_hessian(&self) -> Result<&Hessian, &String> {
        let plan = || {
            let (uses, elements) = self.unplanned.take();
            let is_linear =
                self.linear.iter().all(|&row| row) && self.functions.quadratic.is_empty();
            Hessian::new(&self.functions, &uses, &elements, is_linear)
        };
        self.hessian.get_or_init(plan).as_ref()
    }

    /// The error says which limit is passed.
    pub(super) fn plan_hessian(&self) -> Result<(), &String> {
        self.planned_hessian().map(drop)
    }
}

impl Functions {
    /// Makes everything up to `wanted` known at x.
    #[inline]
    fn advance(&mut self, x: &[f64], wanted: Stage) {
        let known = &mut self.memory.work[..self.n];
        assert_eq!(x.len(), known.len(), "x must have one value per variable");
        if !same_bits(x, known) {
            known.copy_from_slice(x);
            self.stage = Stage::Fixed;
        }
        for stage in [Stage::Values, Stage::Gradients, Stage::Hessians] {
            if self.stage < stage && stage <= wanted {
                self.run(stage);
            }
        }
    }

    fn run(&mut self, stage: Stage) {
        for kernel in &self.elements {
            kernel.run(stage, &mut self.memory);
        }
        if stage == Stage::Values {
            self.rows
                .update_arguments(&mut self.memory.work, self.n + 1);
            if !self.quadratic.is_empty() {
                self.multiply_quadratic();
            }
        } else if stage == Stage::Gradients {
            self.rows.update_gradients(&self.memory.work);
        }
        for group in &self.groups {
            group.kernel.run(stage, &mut self.memory);
        }
        self.stage = stage;
    }

    fn multiply_quadratic(&mut self) {
        let (x, product) = (&self.memory.work, &mut self.quadratic_gradient[..]);
        product.fill(0.0);
        for entry in &self.quadratic {
            let (i, j) = (entry.row as usize, entry.column as usize);
            product[i] += entry.value * x[j];
            if i != j {
                product[j] += entry.value * x[i];
            }
        }
    }

    fn arguments(&self) -> &[f64] {
        &self.memory.work[self.n + 1..][..self.rows.len()]
    }
}

#[inline]
fn same_bits(a: &[f64], b: &[f64]) -> bool {
    // No early exit within a chunk, so that the comparison is vectorised.
    a.chunks(64).zip(b.chunks(64)).all(|(a, b)| {
        let differences = a.iter().zip(b).map(|(a, b)| a.to_bits() ^ b.to_bits());
        differences.fold(0, |all, bits| all | bits) == 0
    })
}

fn write_bounds(bounds: impl Iterator<Item = (f64, f64)>, lower: &mut [f64], upper: &mut [f64]) {
    for ((low, high), (lower, upper)) in bounds.zip(lower.iter_mut().zip(upper)) {
        let (no_lower, no_upper) = (low <= -INFINITE_BOUND, high >= INFINITE_BOUND);
        *lower = if no_lower { f64::NEG_INFINITY } else { low };
        *upper = if no_upper { f64::INFINITY } else { high };
    }
}

impl Problem for SifProblem {
    fn variable_count(&self) -> usize {
        self.functions.n
    }

    fn constraint_count(&self) -> usize {
        self.functions.m
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        let bounds = self.lower.iter().copied().zip(self.upper.iter().copied());
        write_bounds(bounds, lower, upper);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        write_bounds(self.constraint_bounds.iter().copied(), lower, upper);
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.start);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        let Functions { rows, m, .. } = &self.functions;
        let mut pattern = Vec::with_capacity(rows.span(*m).start);
        for row in 0..*m {
            let columns = rows.columns[rows.span(row)].iter();
            pattern.extend(columns.map(|&column| (row, column as usize)));
        }
        pattern
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        // An empty pattern would declare a linear program.
        (self.planned_hessian()).map_or(vec![(0, 0)], |hessian| hessian.pattern.positions())
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.functions.advance(x, Stage::Values);
        let functions = &self.functions;
        let mut sum = functions.arguments()[functions.rows.len() - 1];
        for group in &functions.groups {
            for (index, _) in group.in_objective() {
                sum += group.value(index, &functions.memory.work);
            }
        }
        let quadratic = functions.quadratic_gradient.iter().zip(x);
        sum + 0.5 * quadratic.map(|(product, x)| product * x).sum::<f64>()
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.functions.advance(x, Stage::Gradients);
        let Functions { rows, memory, .. } = &self.functions;
        match &self.functions.quadratic_gradient[..] {
            [] => gradient.fill(0.0),
            product => gradient.copy_from_slice(product),
        }
        rows.add_gradient(rows.len() - 1, 1.0, gradient);
        for group in &self.functions.groups {
            for (index, row) in group.in_objective() {
                rows.add_gradient(row, group.slope(index, &memory.work), gradient);
            }
        }
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        if self.functions.m == 0 {
            return;
        }
        self.functions.advance(x, Stage::Values);
        let functions = &self.functions;
        values.copy_from_slice(&functions.arguments()[..functions.m]);
        for group in &functions.groups {
            for (index, row) in group.in_constraints() {
                values[row] = group.value(index, &functions.memory.work);
            }
        }
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        if self.functions.m == 0 {
            return;
        }
        self.functions.advance(x, Stage::Gradients);
        let Functions {
            rows, memory, m, ..
        } = &self.functions;
        values.copy_from_slice(&rows.gradients[..rows.span(*m).start]);
        for group in &self.functions.groups {
            for (index, row) in group.in_constraints() {
                let slope = group.slope(index, &memory.work);
                values[rows.span(row)].iter_mut().for_each(|v| *v *= slope);
            }
        }
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        if self.planned_hessian().is_ok_and(Hessian::varies) {
            self.functions.advance(x, Stage::Hessians);
        }
        match self.hessian.get_mut() {
            Some(Ok(hessian)) => hessian.write(&self.functions, objective_weight, y, values),
            _ => values.fill(f64::NAN),
        }
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        index < self.functions.m && self.linear[index]
    }

    fn objective_is_quadratic(&self) -> bool {
        self.is_quadratic
    }

    fn variable_name(&self, index: usize) -> Option<String> {
        self.variable_names.get(index).map(Name::to_string)
    }

    fn constraint_name(&self, index: usize) -> Option<String> {
        self.constraint_names.get(index).map(Name::to_string)
    }
}
