//! The right side of (8), −F″(v)[v̇, v̇], which gives the ellipse its second derivative.

use super::form::Form;
use super::point::{Blocks, Point};
use super::settings::Differences;
use crate::linalg::vector::{add_scaled, dot, max_norm};
use crate::problem::Problem;

/// The paper's ε̂ in (27).
const DIFFERENCE_STEP: f64 = 1e-4;

/// All that section 5.2 keeps of (8): the last block, −2 ż∘ṡ.
pub(super) fn complementarity_term(first: &Blocks, right: &mut Blocks) {
    right
        .parts_mut()
        .into_iter()
        .for_each(|part| part.fill(0.0));
    for (right, (z, s)) in right.z.iter_mut().zip(first.z.iter().zip(&first.s)) {
        *right = -2.0 * z * s;
    }
}

/// The other blocks of (8), which need the functions' higher derivatives.
pub(super) struct HigherTerms {
    x: Vec<f64>,
    hessian: Vec<f64>,
    jacobian: Vec<f64>,
    multipliers: Vec<f64>,
    product: Vec<f64>,
    /// ẋᵀ ∇²cⱼ ẋ.
    curvatures: Vec<f64>,
}

impl HigherTerms {
    pub fn new(form: &Form<'_>) -> Self {
        let data = form.data;
        Self {
            x: vec![0.0; data.n],
            hessian: vec![0.0; data.hessian.len()],
            jacobian: vec![0.0; data.jacobian.len()],
            multipliers: vec![0.0; data.m],
            product: vec![0.0; data.n],
            curvatures: vec![0.0; data.m],
        }
    }

    pub fn add(
        &mut self,
        problem: &mut dyn Problem,
        form: &Form<'_>,
        (point, first): (&Point, &Blocks),
        differences: Differences,
        right: &mut Blocks,
    ) {
        if max_norm(&first.x) == 0.0 {
            return;
        }
        // −2 (∇²h ẏ − ∇²g ż) ẋ
        form.user_multipliers(&first.y, &first.z, &mut self.multipliers, &mut self.product);
        problem.hessian(&point.v.x, 0.0, &self.multipliers, &mut self.hessian);
        add_scaled(&mut right.x, -2.0, self.hessian_times(form, &first.x));
        match differences {
            Differences::Directional => {
                self.along_the_step(problem, form, point, &first.x, &mut right.x)
            }
            Differences::Coordinate => {
                self.along_each_axis(problem, form, point, &first.x, &mut right.x)
            }
        }
        // Bounds are linear.
        self.product.fill(0.0);
        for (right, row) in right
            .y
            .iter_mut()
            .zip(&form.h)
            .chain(right.s.iter_mut().zip(&form.g))
        {
            *right = -row.pick(&self.product, &self.curvatures);
        }
    }

    /// Subtracts ∇³L ẋ ẋ and finds the curvatures by central differences along ẋ.
    fn along_the_step(
        &mut self,
        problem: &mut dyn Problem,
        form: &Form<'_>,
        point: &Point,
        step: &[f64],
        right: &mut [f64],
    ) {
        let length = DIFFERENCE_STEP / max_norm(step);
        self.curvatures.fill(0.0);
        for side in [1.0, -1.0] {
            let weight = side / (2.0 * length);
            self.x.copy_from_slice(&point.v.x);
            add_scaled(&mut self.x, side * length, step);
            problem.hessian(
                &self.x,
                1.0,
                &point.constraint_multipliers,
                &mut self.hessian,
            );
            add_scaled(right, -weight, self.hessian_times(form, step));
            problem.jacobian(&self.x, &mut self.jacobian);
            for (place, &(j, i)) in form.data.jacobian.iter().enumerate() {
                self.curvatures[j] +=
                    weight * (self.jacobian[place] - point.jacobian[place]) * step[i];
            }
        }
    }

    /// The same by (27), with each constraint's own Hessian.
    fn along_each_axis(
        &mut self,
        problem: &mut dyn Problem,
        form: &Form<'_>,
        point: &Point,
        step: &[f64],
        right: &mut [f64],
    ) {
        let (x, y) = (&point.v.x, &point.constraint_multipliers);
        problem.hessian(x, 1.0, y, &mut self.hessian);
        add_scaled(
            right,
            step.iter().sum::<f64>() / DIFFERENCE_STEP,
            self.hessian_times(form, step),
        );
        self.x.copy_from_slice(x);
        for i in 0..x.len() {
            self.x[i] += DIFFERENCE_STEP;
            problem.hessian(&self.x, 1.0, y, &mut self.hessian);
            add_scaled(
                right,
                -step[i] / DIFFERENCE_STEP,
                self.hessian_times(form, step),
            );
            self.x[i] = x[i];
        }
        self.multipliers.fill(0.0);
        for j in 0..y.len() {
            self.multipliers[j] = 1.0;
            problem.hessian(x, 0.0, &self.multipliers, &mut self.hessian);
            self.curvatures[j] = dot(step, self.hessian_times(form, step));
            self.multipliers[j] = 0.0;
        }
    }

    fn hessian_times(&mut self, form: &Form<'_>, vector: &[f64]) -> &[f64] {
        self.product.fill(0.0);
        for (&(i, j), value) in form.data.hessian.iter().zip(&self.hessian) {
            self.product[i] += value * vector[j];
            if i != j {
                self.product[j] += value * vector[i];
            }
        }
        &self.product
    }
}
