//! The first-order conditions, as a backward error: each residual beside the terms that make it up.

use super::bound_ahead;
use super::candidate::{Candidate, Entries, unit};
use super::feasibility::{LEAST_MOVE, Rows, Violation};
use super::measure::{Criterion, Place, Worst};
use super::tolerances::{Level, Limits, Tolerances};
use crate::linalg::vector::larger;
use crate::problem::Structure;

/// The objective's size counts this share of its terms, for when they cancel.
const TERM_SHARE: f64 = 1e-3;
/// The objective excuses a dual residual only up to this size, and its terms count only up to this.
/// Then neither one huge price nor variables that ran off excuse the others. At the default
/// tolerance it allows a gain of 10⁻⁴.
const LARGEST_EXCUSE: f64 = 100.0;
/// The curvature's terms count with this share. A heavy penalty makes them huge for a variable that
/// can still move along its valley.
const CURVATURE_SHARE: f64 = 1e-4;
/// Rounding casts no doubt on a point that the curvature pins to this share of itself, however steep
/// the objective is.
const PINNED: f64 = 1e-12;
/// A residual within the error of an approximate derivative counts as this share of that error.
const ERROR_SHARE: f64 = 1e-3;
/// Ipopt's `s_max`: multipliers that are larger than this on average ease its test in proportion.
const USUAL_MULTIPLIER: f64 = 100.0;

/// What makes up the size of the objective, with sᵢ = max(|xᵢ|, uᵢ).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ObjectiveSize {
    /// |f| + min(10⁻³ Σ |gᵢ xᵢ|, 100).
    value: f64,
    /// Σ |gᵢ| sᵢ and Σ |Hᵢₖ| sᵢ sₖ.
    slope: f64,
    curvature: f64,
}

impl ObjectiveSize {
    /// The value, plus a floor for an objective that vanishes. The judge's F has shares of 1.
    pub fn with_floor(&self, share: f64, curvature_share: f64) -> f64 {
        if self.slope == 0.0 {
            // The point is stationary as it is, and small multipliers do no harm.
            return self.value + share;
        }
        self.value + share * (self.slope + curvature_share * self.curvature).min(1.0)
    }
}

/// How far a point is from optimal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Errors {
    pub violation: Violation,
    /// In the user's units.
    pub dual_residual: Worst,
    pub complementarity: Worst,
    /// What the objective may be off by.
    pub gap: f64,
    pub objective_size: ObjectiveSize,
    /// Whether each dual residual is within its rounding, and the error of its derivatives.
    pub is_stationary_to_rounding: bool,
    pub relative_dual: Worst,
    doubt: Worst,
    /// max(1, the mean multiplier / 100), for all multipliers and for those of inequalities.
    easing: [f64; 2],
    /// A method that has factors at hand may add what Newton's step says is left to do. It can only
    /// count against the point.
    pub newton_step: f64,
}

impl Errors {
    pub fn criteria(&self, limits: &Limits) -> [Criterion; 7] {
        let [mut absolute, relative] = self.violation.criteria(limits);
        absolute.limit = absolute.limit.min(limits.converged_violation);
        let (epsilon, enough) = (limits.dual_tolerance(), self.enough(limits));
        let [dual, gap] = enough.unwrap_or([
            (self.relative_dual).within("relative dual residual", epsilon),
            self.relative_gap().within("relative gap", epsilon),
        ]);
        let largest_doubt = enough.map_or(limits.largest_doubt(), |_| f64::INFINITY);
        [
            absolute,
            relative,
            (self.dual_residual).within("dual residual", limits.dual_residual),
            dual,
            (self.complementarity).within("complementarity", limits.complementarity),
            gap,
            (self.doubt).within("share lost in cancellation", largest_doubt),
        ]
    }

    /// The dual half of Ipopt's test, if that is enough at this level and the point passes it.
    fn enough(&self, limits: &Limits) -> Option<[Criterion; 2]> {
        let (enough, [dual, products]) = (limits.enough?, self.easing);
        let limit = |easing: f64, own: f64| (easing * limits.tolerance).min(own);
        let criteria = [
            (self.dual_residual).within("dual residual at tol", limit(dual, enough.dual_residual)),
            (self.complementarity).within(
                "complementarity at tol",
                limit(products, enough.complementarity),
            ),
        ];
        let is_met = criteria.iter().all(Criterion::is_met) && self.doubt.value.is_finite();
        is_met.then_some(criteria)
    }

    /// Whether the user's loosened test stands in for the relative measures of the dual side.
    pub fn is_enough(&self, limits: &Limits) -> bool {
        self.enough(limits).is_some()
    }

    pub fn newton_criterion(&self, limits: &Limits) -> Criterion {
        let counts = !self.is_enough(limits);
        Worst::of(if counts { self.newton_step } else { 0.0 })
            .within("relative Newton step", limits.dual_tolerance())
    }

    /// The largest value beside its limit.
    pub fn excess(&self, limits: &Limits) -> f64 {
        let criteria = self
            .criteria(limits)
            .into_iter()
            .chain([self.newton_criterion(limits)]);
        criteria.fold(0.0, |most, it| larger(most, it.value / it.limit))
    }

    pub fn level(&self, tolerances: &Tolerances) -> Level {
        let meets = |limits| {
            self.criteria(limits).iter().all(Criterion::is_met)
                && self.newton_criterion(limits).is_met()
        };
        if meets(&tolerances.optimal) {
            Level::Optimal
        } else if meets(&tolerances.acceptable) {
            Level::Acceptable
        } else if self.violation.meets(&tolerances.acceptable) {
            Level::Feasible
        } else {
            Level::Infeasible
        }
    }

    fn relative_gap(&self) -> Worst {
        let (mut gap, size) = (Worst::default(), self.objective_size.with_floor(1.0, 1.0));
        gap.include_ratio(self.gap, size, Place::Nowhere);
        gap
    }
}

/// The sums of one variable's row of ∇L.
#[derive(Clone, Copy, Default)]
struct Column {
    /// rᵢ = gᵢ + Σⱼ Jⱼᵢ yⱼ − zᵢ.
    residual: f64,
    /// Yᵢ = Σⱼ |Jⱼᵢ yⱼ|.
    row_terms: f64,
    /// Σₖ |Hᵢₖ xₖ| and Σₖ |Hᵢₖ| uₖ. Bᵢ is the first plus 10⁻⁴ of the second.
    curvature_terms: f64,
    curvature: f64,
    /// pᵢ: the variable's value, or 0 if it is fixed or held at a bound whose multiplier outweighs
    /// rᵢ.
    lever: f64,
}

/// Work space for [`measure`](Self::measure).
pub(super) struct Columns(Vec<Column>);

/// pᵀHp and |p|ᵀ|H||p|.
#[derive(Default)]
struct RadialCurvature {
    value: f64,
    terms: f64,
}

impl Columns {
    pub fn new(data: &Structure) -> Self {
        Self(Vec::with_capacity(data.n))
    }

    /// Fills in all that concerns ∇L. `hessian` is a triangle of ∇²L.
    pub fn measure(
        &mut self,
        data: &Structure,
        rho: f64,
        point: &Candidate,
        jacobian: impl Entries,
        hessian: impl Entries,
    ) -> Errors {
        let mut errors = Errors::default();
        self.find_residuals(data, point, jacobian, &mut errors.objective_size);
        let radial = self.find_curvature(data, point, hessian, &mut errors.objective_size);
        self.judge_residuals(data, rho, point, &radial, &mut errors);
        if !point.objective.is_finite() {
            errors.doubt = Worst::of(f64::INFINITY);
        }
        errors
    }

    fn find_residuals(
        &mut self,
        data: &Structure,
        point: &Candidate,
        jacobian: impl Entries,
        size: &mut ObjectiveSize,
    ) {
        self.0.clear();
        (self.0).extend(point.gradient.iter().map(|&residual| Column {
            residual,
            ..Column::default()
        }));
        jacobian.for_each(|(j, i, value)| {
            // A row without a multiplier may have an infinite derivative.
            let term = if point.y[j] == 0.0 {
                0.0
            } else {
                value * point.y[j]
            };
            self.0[i].residual += term;
            self.0[i].row_terms += term.abs();
        });
        let mut terms = 0.0;
        for (i, column) in self.0.iter_mut().enumerate() {
            let (x, slope, unit) = (point.x[i], point.gradient[i].abs(), unit(data, i));
            if unit > 0.0 {
                column.residual -= point.z[i];
                let bound = bound_ahead(-point.z[i], data.x_lower[i], data.x_upper[i]);
                let is_held =
                    point.z[i].abs() > column.residual.abs() && (x - bound).abs() < x.abs() / 2.0;
                column.lever = if is_held { 0.0 } else { x };
                terms += slope * x.abs();
                size.slope += slope * larger(unit, x.abs());
            }
        }
        size.value = point.objective.abs() + (TERM_SHARE * terms).min(LARGEST_EXCUSE);
    }

    fn find_curvature(
        &mut self,
        data: &Structure,
        point: &Candidate,
        hessian: impl Entries,
        size: &mut ObjectiveSize,
    ) -> RadialCurvature {
        let mut radial = RadialCurvature::default();
        hessian.for_each(|(i, k, value)| {
            let [(x_i, u_i), (x_k, u_k)] = [i, k].map(|i| (point.x[i].abs(), unit(data, i)));
            if u_i > 0.0 && u_k > 0.0 {
                self.0[i].curvature_terms += value.abs() * x_k;
                self.0[i].curvature += value.abs() * u_k;
                let mut both = value;
                if i != k {
                    self.0[k].curvature_terms += value.abs() * x_i;
                    self.0[k].curvature += value.abs() * u_i;
                    both += value;
                }
                size.curvature += both.abs() * larger(u_i, x_i) * larger(u_k, x_k);
                let term = both * self.0[i].lever * self.0[k].lever;
                radial.value += term;
                radial.terms += term.abs();
            }
        });
        radial
    }

    /// A residual is small if it is so beside its terms, if a small move of the variables would
    /// explain it, or if moving its variable by its size would hardly change the objective.
    fn judge_residuals(
        &self,
        data: &Structure,
        rho: f64,
        point: &Candidate,
        radial: &RadialCurvature,
        errors: &mut Errors,
    ) {
        let size = errors.objective_size.with_floor(1.0, 1.0);
        let (mut radial_slope, mut radial_noise) = (0.0, 0.0);
        errors.is_stationary_to_rounding = true;
        for (i, column) in self.0.iter().enumerate() {
            let (x, unit, place) = (point.x[i].abs(), unit(data, i), Place::Variable(i));
            if unit == 0.0 {
                continue;
            }
            let (residual, own) = (
                column.residual.abs(),
                point.gradient[i].abs() + point.z[i].abs(),
            );
            let error = point.derivative_errors.get(i).copied().unwrap_or(0.0);
            let terms = own + column.row_terms;
            let noise = rho * (terms + column.curvature_terms) + error;
            let curvature = column.curvature_terms + LEAST_MOVE * column.curvature;
            errors.is_stationary_to_rounding &= residual <= noise;
            errors.dual_residual.include(residual, place);
            (errors.relative_dual).include_ratio(
                larger(residual - noise, ERROR_SHARE * error),
                terms + CURVATURE_SHARE * curvature + size.min(LARGEST_EXCUSE) / larger(unit, x),
                place,
            );
            // Dependent rows allow multipliers of any size, beside whose terms all looks small.
            (errors.doubt).include_ratio(
                residual.min(column.row_terms) + f64::EPSILON * column.row_terms,
                own + size / (x + LEAST_MOVE * unit),
                place,
            );
            radial_slope += column.residual * column.lever;
            radial_noise += noise * column.lever.abs();
        }
        // Far out, every residual is small beside the curvature's terms. But if these cancel, the
        // Lagrangian still falls along p, by up to a · min(1, a / |pᵀHp|) for a slope a.
        let curvature = radial.value.abs() - rho * radial.terms;
        let gain = |slope: f64| {
            if slope < curvature {
                slope * slope / curvature
            } else {
                slope
            }
        };
        errors.gap = gain(larger(0.0, radial_slope.abs() - radial_noise));
        let hidden_slope = f64::EPSILON * radial.terms;
        if hidden_slope > PINNED * curvature {
            (errors.doubt).include_ratio(gain(hidden_slope), size, Place::Nowhere);
        }
    }
}

/// Ipopt's s_d and s_c, of which it divides the dual residual by the first and the complementarity by
/// the second. An inequality counts as a row with a slack.
pub(super) fn add_easing(data: &Structure, point: &Candidate, errors: &mut Errors) {
    let (mut sums, mut counts) = ([0.0; 2], [0; 2]);
    let mut add = |kind: usize, multiplier: f64, count: usize| {
        sums[kind] += multiplier.abs();
        counts[kind] += count;
    };
    let bounds =
        |lower: f64, upper: f64| usize::from(lower.is_finite()) + usize::from(upper.is_finite());
    for (j, &y) in point.y.iter().enumerate() {
        add(0, y, 1);
        if data.c_lower[j] < data.c_upper[j] {
            add(1, y, bounds(data.c_lower[j], data.c_upper[j]));
        }
    }
    for i in (0..data.n).filter(|&i| unit(data, i) > 0.0) {
        add(1, point.z[i], bounds(data.x_lower[i], data.x_upper[i]));
    }
    let easing = |sum: f64, count: usize| (sum / count.max(1) as f64 / USUAL_MULTIPLIER).max(1.0);
    errors.easing = [
        easing(sums[0] + sums[1], counts[0] + counts[1]),
        easing(sums[1], counts[1]),
    ];
}

/// Adds to the gap each multiplier times the violation, or times the distance to the bound that its
/// sign points at. A bound that is absent or far counts as if it were one size away.
pub(super) fn add_complementarity(
    data: &Structure,
    rho: f64,
    point: &Candidate,
    rows: &Rows,
    errors: &mut Errors,
) {
    let mut add =
        |multiplier: f64, value: f64, [lower, upper]: [f64; 2], sizes: [f64; 2], place| {
            if multiplier != 0.0 {
                let [terms, reach] = sizes;
                let distance = (bound_ahead(multiplier, lower, upper) - value)
                    .abs()
                    .min(reach);
                let violation = larger(lower - value, value - upper);
                let excess = larger(distance, violation) - rho * (terms + value.abs());
                errors.gap += multiplier.abs() * larger(0.0, excess);
                if lower < upper {
                    (errors.complementarity).include(multiplier.abs() * distance, place);
                }
            }
        };
    for (i, &x) in point
        .x
        .iter()
        .enumerate()
        .filter(|&(i, _)| unit(data, i) > 0.0)
    {
        let sizes = [0.0, larger(unit(data, i), x.abs())];
        add(
            -point.z[i],
            x,
            [data.x_lower[i], data.x_upper[i]],
            sizes,
            Place::Variable(i),
        );
    }
    for (j, &value) in point.constraints.iter().enumerate() {
        let sizes = [rows.terms[j], rows.terms[j] + rows.slopes[j]];
        add(
            point.y[j],
            value,
            [data.c_lower[j], data.c_upper[j]],
            sizes,
            Place::Constraint(j),
        );
    }
}
