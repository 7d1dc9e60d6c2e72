//! Evaluates a problem in the shape of a [`Layout`].

use std::ops::{Deref, DerefMut};

use super::{Layout, Problem, Structure};

pub(crate) struct StandardForm<'a> {
    pub problem: &'a mut dyn Problem,
    pub data: &'a Structure,
    pub layout: Layout,
}

impl Deref for StandardForm<'_> {
    type Target = Layout;

    fn deref(&self) -> &Layout {
        &self.layout
    }
}

impl DerefMut for StandardForm<'_> {
    fn deref_mut(&mut self) -> &mut Layout {
        &mut self.layout
    }
}

impl<'a> StandardForm<'a> {
    /// With a new, unscaled layout.
    pub fn new(problem: &'a mut dyn Problem, data: &'a Structure) -> Self {
        let mut layout = Layout::default();
        layout.update(problem, data);
        Self {
            problem,
            data,
            layout,
        }
    }

    /// Writes c(w) and returns f(w).
    pub fn values(&mut self, w: &[f64], c: &mut [f64]) -> f64 {
        let (problem, layout) = (&mut self.problem, &mut self.layout);
        layout.set_point(w);
        let objective = problem.objective(&layout.x);
        problem.constraints(&layout.x, &mut layout.by_constraint);
        for (row, c) in c.iter_mut().enumerate() {
            *c = layout.row_scales[row]
                * (layout.by_constraint[layout.rows[row] as usize] - layout.targets[row]);
        }
        layout.slacks().for_each(|(row, slack)| c[row] -= w[slack]);
        layout.objective_scale * objective
    }

    /// Writes the Jacobian, and the gradient of the objective and its penalty term. The entries of
    /// the inequalities' slacks are 0, and are left alone.
    pub fn derivatives(&mut self, w: &[f64], gradient: &mut [f64], jacobian: &mut Vec<f64>) {
        let (problem, layout) = (&mut self.problem, &mut self.layout);
        layout.set_point(w);
        problem.gradient(&layout.x, &mut layout.by_variable);
        let variables = layout.variables.iter().zip(&layout.variable_scales);
        for (gradient, (&i, scale)) in gradient.iter_mut().zip(variables) {
            *gradient = layout.objective_scale * scale * layout.by_variable[i as usize];
        }
        layout.slack_slopes(gradient);
        jacobian.resize(self.data.jacobian.len(), 0.0);
        problem.jacobian(&layout.x, jacobian);
        compact(jacobian, layout.jacobian_sources.as_deref());
        layout.scale_jacobian(jacobian);
    }

    /// Writes the Hessian of `objective_weight` f + yᵀc.
    pub fn hessian(&mut self, w: &[f64], objective_weight: f64, y: &[f64], values: &mut Vec<f64>) {
        let (problem, layout) = (&mut self.problem, &mut self.layout);
        layout.set_point(w);
        layout.by_constraint.fill(0.0);
        for ((&j, y), scale) in layout.rows.iter().zip(y).zip(&layout.row_scales) {
            layout.by_constraint[j as usize] = y * scale;
        }
        values.resize(self.data.hessian.len(), 0.0);
        let weight = objective_weight * layout.objective_scale;
        problem.hessian(&layout.x, weight, &layout.by_constraint, values);
        compact(values, layout.hessian_sources.as_deref());
        layout.scale_hessian(values);
    }

    pub fn row_is_linear(&self, row: usize) -> bool {
        self.data.is_linear_program() || self.problem.constraint_is_linear(self.rows[row] as usize)
    }

    pub fn has_nonlinear_rows(&self) -> bool {
        (0..self.rows.len()).any(|row| !self.row_is_linear(row))
    }

    /// The user's x, y and z. A fixed variable's z is what makes its row of ∇L vanish.
    pub fn user_solution(
        &mut self,
        [w, y, z]: [&[f64]; 3],
        buffer: &mut Vec<f64>,
    ) -> [Vec<f64>; 3] {
        let (data, layout) = (self.data, &mut self.layout);
        layout.set_point(w);
        // New zeros take no memory until they are written, which after a solve they may never be.
        let mut user_y = std::mem::replace(&mut layout.by_constraint, vec![0.0; data.m]);
        let mut user_z = std::mem::replace(&mut layout.by_variable, vec![0.0; data.n]);
        layout.user_multipliers(y, z, &mut user_y, &mut user_z);
        data.set_fixed_multipliers(self.problem, [&layout.x, &user_y], &mut user_z, buffer);
        [layout.x.clone(), user_y, user_z]
    }
}

/// Sources rise, so the kept values can move forward in place.
fn compact(values: &mut Vec<f64>, sources: Option<&[u32]>) {
    if let Some(sources) = sources {
        for (place, &source) in sources.iter().enumerate() {
            values[place] = values[source as usize];
        }
        values.truncate(sources.len());
    }
}
