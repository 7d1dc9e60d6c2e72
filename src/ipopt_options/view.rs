//! The problem as Ipopt's options change it.

use super::{IpoptOptions, number};
use crate::problem::derivatives::Differencing;
use crate::problem::{Problem, forward};

pub(super) struct View<'a> {
    inner: &'a mut dyn Problem,
    /// Bounds at or beyond these are none.
    infinite: [f64; 2],
    objective_factor: f64,
    uses_factors: bool,
    /// Whether the options leave the problem its own gradient, Jacobian and Hessian.
    has_own: [bool; 3],
    relative_step: Option<f64>,
    /// `bound_push` and `bound_frac`, for a start without multipliers.
    pub margins: Option<[f64; 2]>,
    /// For each row, whether the options call it linear. Empty if they call none so.
    is_linear: Vec<bool>,
    gradient: Constant,
    jacobian: Constant,
    hessian: Constant,
}

/// Values that are evaluated only once, if an option says that they never change.
struct Constant {
    is_declared: bool,
    values: Option<Vec<f64>>,
}

impl Constant {
    fn new(is_declared: bool) -> Self {
        Self {
            is_declared,
            values: None,
        }
    }

    fn write(&mut self, target: &mut [f64], evaluate: impl FnOnce(&mut [f64])) {
        if let Some(values) = &self.values {
            return target.copy_from_slice(values);
        }
        evaluate(target);
        if self.is_declared && target.iter().all(|value| value.is_finite()) {
            self.values = Some(target.to_vec());
        }
    }
}

impl IpoptOptions {
    /// Whether [`solve`](Self::solve) maximises this problem. A negative `obj_scaling_factor`
    /// reverses its sense, and so does a negative factor of its own under `user-scaling`.
    pub fn maximizes(&self, problem: &dyn Problem) -> bool {
        let own = (problem.objective_scaling()).filter(|_| self.uses_factors());
        let factor = self.number("obj_scaling_factor").unwrap_or(1.0) * own.unwrap_or(1.0);
        problem.is_maximization() != (factor < 0.0)
    }

    fn uses_factors(&self) -> bool {
        matches!(
            self.governing("nlp_scaling_method"),
            None | Some("user-scaling")
        )
    }
}

impl<'a> View<'a> {
    pub fn new(inner: &'a mut dyn Problem, options: &IpoptOptions) -> Self {
        let limit =
            |name: &str, none: f64| options.governing(name).and_then(number).unwrap_or(none);
        let is_exact = |name: &str| options.get(name).is_none_or(|word| word == "exact");
        let is_linear = linear_rows(inner, options);
        let linear_count = is_linear.iter().filter(|&&is_linear| is_linear).count();
        let all_are_linear = linear_count == inner.constraint_count();
        let size = options.number("obj_scaling_factor").map_or(1.0, f64::abs);
        let sign = if options.maximizes(inner) { -1.0 } else { 1.0 };
        Self {
            infinite: [
                limit("nlp_lower_bound_inf", f64::NEG_INFINITY),
                limit("nlp_upper_bound_inf", f64::INFINITY),
            ],
            objective_factor: sign * size,
            uses_factors: options.uses_factors(),
            has_own: [
                "gradient_approximation",
                "jacobian_approximation",
                "hessian_approximation",
            ]
            .map(is_exact),
            relative_step: options.number("findiff_perturbation"),
            margins: None,
            is_linear,
            gradient: Constant::new(options.is("grad_f_constant", "yes")),
            jacobian: Constant::new(all_are_linear),
            hessian: Constant::new(all_are_linear && options.is("hessian_constant", "yes")),
            inner,
        }
    }

    /// Moves x inside each bound b by min(bound_push · max(1, |b|), bound_frac · the box's width).
    pub fn push_inside(&self, x: &mut [f64]) {
        let Some([push, fraction]) = self.margins else {
            return;
        };
        let (mut lower, mut upper) = (
            vec![f64::NEG_INFINITY; x.len()],
            vec![f64::INFINITY; x.len()],
        );
        self.variable_bounds(&mut lower, &mut upper);
        for ((x, lower), upper) in x.iter_mut().zip(lower).zip(upper) {
            let margin = |bound: f64| (push * bound.abs().max(1.0)).min(fraction * (upper - lower));
            if lower < upper && lower.is_finite() && *x < lower + margin(lower) {
                *x = lower + margin(lower);
            } else if lower < upper && upper.is_finite() && *x > upper - margin(upper) {
                *x = upper - margin(upper);
            }
        }
    }

    fn drop_infinite(&self, lower: &mut [f64], upper: &mut [f64]) {
        for bound in lower.iter_mut().filter(|bound| **bound <= self.infinite[0]) {
            *bound = f64::NEG_INFINITY;
        }
        for bound in upper.iter_mut().filter(|bound| **bound >= self.infinite[1]) {
            *bound = f64::INFINITY;
        }
    }
}

/// Ipopt calls the equalities c and the inequalities d.
fn linear_rows(problem: &dyn Problem, options: &IpoptOptions) -> Vec<bool> {
    let [c, d] = ["jac_c_constant", "jac_d_constant"].map(|name| options.is(name, "yes"));
    if !(c || d) {
        return Vec::new();
    }
    let m = problem.constraint_count();
    let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; m], vec![f64::INFINITY; m]);
    problem.constraint_bounds(&mut lower, &mut upper);
    (0..m)
        .map(|j| if lower[j] == upper[j] { c } else { d })
        .collect()
}

#[deny(clippy::missing_trait_methods)]
impl Problem for View<'_> {
    forward! { inner:
        variable_count, constraint_count, jacobian_pattern, hessian_pattern, objective,
        constraints, objective_is_quadratic, variable_name, constraint_name, evaluation_failure,
        derivative_errors, sample, hear_gradient, value_errors, refine_derivatives,
        has_costly_hessian, expressions,
    }

    fn differencing(&self) -> Differencing {
        let mut given = self.inner.differencing();
        if let Some(step) = self.relative_step {
            given.relative_steps = vec![step];
        }
        given
    }

    fn start(&self, x: &mut [f64]) {
        self.inner.start(x);
        self.push_inside(x);
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.inner.variable_bounds(lower, upper);
        self.drop_infinite(lower, upper);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.inner.constraint_bounds(lower, upper);
        self.drop_infinite(lower, upper);
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        (self.gradient).write(gradient, |gradient| self.inner.gradient(x, gradient));
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        (self.jacobian).write(values, |values| self.inner.jacobian(x, values));
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        if !self.hessian.is_declared {
            return self.inner.hessian(x, objective_weight, y, values);
        }
        (self.hessian).write(values, |values| self.inner.hessian(x, 1.0, y, values));
        values
            .iter_mut()
            .for_each(|value| *value *= objective_weight);
    }

    fn has_gradient(&self) -> bool {
        self.has_own[0] && self.inner.has_gradient()
    }

    fn has_jacobian(&self) -> bool {
        self.has_own[1] && self.inner.has_jacobian()
    }

    fn has_hessian(&self) -> bool {
        self.has_own[2] && self.inner.has_hessian()
    }

    fn has_hessian_pattern(&self) -> bool {
        self.has_own[2] && self.inner.has_hessian_pattern()
    }

    fn is_maximization(&self) -> bool {
        self.objective_factor.is_sign_negative()
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        self.is_linear.get(index) == Some(&true) || self.inner.constraint_is_linear(index)
    }

    fn objective_scaling(&self) -> Option<f64> {
        let own = self.inner.objective_scaling().filter(|_| self.uses_factors);
        let given = Some(self.objective_factor.abs()).filter(|&size| size != 1.0 && size != 0.0);
        [own, given]
            .into_iter()
            .flatten()
            .map(f64::abs)
            .reduce(|a, b| a * b)
    }

    fn variable_scaling(&self, index: usize) -> Option<f64> {
        (self.inner.variable_scaling(index)).filter(|_| self.uses_factors)
    }

    fn constraint_scaling(&self, index: usize) -> Option<f64> {
        (self.inner.constraint_scaling(index)).filter(|_| self.uses_factors)
    }
}
