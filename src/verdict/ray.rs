//! Whether the objective falls without limit from a feasible point x, in a direction d.
//!
//! Linear rows and a linear or quadratic objective are settled by their coefficients. Other
//! functions are evaluated along the ray, out to where no variable could go.

use super::candidate::Evaluation;
use super::certificate::CANCELLED;
use super::feasibility::Rows;
use super::measure::Criterion;
use super::tolerances::Tolerances;
use super::{Refusal, bound_ahead};
use crate::linalg::vector::{Sum, max_norm};
use crate::problem::Problem;

/// A variable of this size counts as infinite, as a bound does.
pub(crate) const INFINITE: f64 = 1e20;
/// The ray is followed well past that, in strides that each multiply the distance by this.
const END: f64 = 1e30;
const STRIDE: f64 = 100.0;
/// The share of their terms to which functions can be trusted out there.
const NOISE: f64 = 1e-13;
/// A slope must be this many times what is left of the sums that should cancel, each beside its
/// terms. Their multipliers could otherwise be buying it.
const SLOPE_MARGIN: f64 = 100.0;
/// A fall is decisive at this multiple of the objective's value and terms at x.
const DECISIVE: f64 = 10.0;
/// At the end of a chord, of which nothing else is seen, it must be this multiple.
const FAR_DOWN: f64 = 1e6;
/// The last stride must gain this multiple of the one before. A power of 0.1 does, and a logarithm
/// does not, since no finite look tells it from a function that levels off.
const GROWTH: f64 = 1.5;
/// Far along a ray, any violation is small beside the terms. So those of the variables that move
/// count only up to this multiple of what the row has besides.
const MOVING_TERMS: f64 = 1e4;

/// `at` has its Hessian, for multipliers of 0. Gives the criteria of feasibility at x.
///
/// A direction with an entry of 10²⁰ or more may also be the chord of a curved path, whose end x + d
/// is then judged.
pub(crate) fn check_ray(
    problem: &mut dyn Problem,
    tolerances: &Tolerances,
    at: &Evaluation<'_>,
    ray: &[f64],
) -> Result<[Criterion; 2], Refusal> {
    let criteria = feasibility_of_origin(tolerances, at, ray)?;
    let straight = check_line(problem, at, ray);
    if straight.is_err() && max_norm(ray) >= INFINITE && ends_far_down(problem, at, ray) {
        return Ok(criteria);
    }
    straight.map(|()| criteria)
}

fn feasibility_of_origin(
    tolerances: &Tolerances,
    at: &Evaluation<'_>,
    ray: &[f64],
) -> Result<[Criterion; 2], Refusal> {
    let (data, mut point, mut rows) = (at.data, at.candidate.clone(), Rows::new(at.data));
    rows.measure(data, tolerances, &point, at.jacobian());
    let mut resting = vec![0.0; data.m];
    for (j, i, value) in at.jacobian() {
        resting[j] += value.abs() * if ray[i] == 0.0 { point.x[i].abs() } else { 1.0 };
    }
    for (j, (terms, value)) in rows
        .terms
        .iter_mut()
        .zip(&mut point.constraints)
        .enumerate()
    {
        let (lower, upper) = (data.c_lower[j], data.c_upper[j]);
        let outward = if *value - lower < upper - *value {
            -1.0
        } else {
            1.0
        };
        // Rounding counts against the claim.
        *value += outward * f64::EPSILON * *terms;
        *terms = terms.min(MOVING_TERMS * (resting[j] + bound_ahead(outward, lower, upper).abs()));
    }
    let criteria = rows
        .violation(data, tolerances, &point)
        .criteria(&tolerances.acceptable);
    if criteria.iter().all(Criterion::is_met) && point.objective.is_finite() {
        Ok(criteria)
    } else {
        Err("the point that the ray starts from is not feasible")
    }
}

fn check_line(problem: &mut dyn Problem, at: &Evaluation<'_>, ray: &[f64]) -> Result<(), Refusal> {
    let data = at.data;
    let is_stopped = |i: usize| {
        ray[i] != 0.0 && bound_ahead(ray[i], data.x_lower[i], data.x_upper[i]).is_finite()
    };
    if (0..data.n).any(is_stopped) || max_norm(ray) == 0.0 {
        return Err("the ray is zero, or runs into a variable's bound");
    }
    let (mut slopes, mut curved) = (vec![Sum::default(); data.m], Vec::new());
    for (j, i, value) in at.jacobian().filter(|entry| ray[entry.1] != 0.0) {
        slopes[j].add(value * ray[i]);
    }
    let mut defect = NOISE;
    for (j, slope) in slopes.iter().enumerate() {
        if !(data.is_linear_program() || problem.constraint_is_linear(j)) {
            curved.push((j, slope.terms));
        } else if bound_ahead(slope.value, data.c_lower[j], data.c_upper[j]).is_finite() {
            defect = defect.max(slope.share_left());
        }
    }
    if defect > CANCELLED {
        return Err("the ray runs into a linear row");
    }
    if !curved.is_empty() && !rows_keep_holding(problem, at, ray, &curved) {
        return Err("a nonlinear row is violated along the ray");
    }
    let objective = ObjectiveAlong::new(at, ray);
    let is_polynomial = data.is_linear_program() || problem.objective_is_quadratic();
    // Where a polynomial is flat, only its slope counts: inexact rows could buy any fall far out.
    let falls = if is_polynomial && objective.defect <= CANCELLED {
        objective.curvature.value <= NOISE * objective.curvature.terms
            && -objective.slope.value
                > SLOPE_MARGIN * defect.max(objective.defect) * objective.slope.terms
    } else {
        objective.keeps_falling(problem, at, ray)
    };
    if falls {
        Ok(())
    } else {
        Err("the objective does not keep falling along the ray")
    }
}

/// The points x + t d, for t |d| = 1, 100, 10⁴ and so on, each with its t.
fn strides<'a>(x: &'a [f64], ray: &'a [f64]) -> impl Iterator<Item = (f64, Vec<f64>)> + 'a {
    let length = max_norm(ray);
    let distances = std::iter::successors(Some(1.0), |distance| Some(STRIDE * distance));
    distances
        .take_while(|&distance| distance <= END)
        .map(move |distance| {
            let t = distance / length;
            (t, x.iter().zip(ray).map(|(x, d)| x + t * d).collect())
        })
}

/// `rows` are the nonlinear ones, each with Σ |Jⱼᵢ dᵢ|.
fn rows_keep_holding(
    problem: &mut dyn Problem,
    at: &Evaluation<'_>,
    ray: &[f64],
    rows: &[(usize, f64)],
) -> bool {
    let (data, first) = (at.data, &at.candidate.constraints);
    let mut c = first.clone();
    strides(&at.candidate.x, ray).all(|(t, far)| {
        problem.constraints(&far, &mut c);
        rows.iter().all(|&(j, terms)| {
            !c[j].is_nan()
                && data.violation(j, c[j])
                    <= data.violation(j, first[j]) + NOISE * (first[j].abs() + t * terms)
        })
    })
}

/// The objective's derivatives along d.
struct ObjectiveAlong {
    /// (g − Hx)ᵀd, which for a quadratic is the slope at the origin.
    slope: Sum,
    /// dᵀHd.
    curvature: Sum,
    /// The largest entry of Hd, beside its terms.
    defect: f64,
}

impl ObjectiveAlong {
    fn new(at: &Evaluation<'_>, ray: &[f64]) -> Self {
        let (point, mut curvature, mut slope) = (&at.candidate, Sum::default(), Sum::default());
        let (mut costs, mut product) = (point.gradient.clone(), vec![Sum::default(); ray.len()]);
        for (i, k, value) in at.hessian() {
            for (i, k) in [(i, k), (k, i)]
                .into_iter()
                .take(if i == k { 1 } else { 2 })
            {
                costs[i] -= value * point.x[k];
                product[i].add(value * ray[k]);
                curvature.add(ray[i] * value * ray[k]);
            }
        }
        for (cost, d) in costs.iter().zip(ray).filter(|pair| *pair.1 != 0.0) {
            slope.add(cost * d);
        }
        let defect = product.iter().map(Sum::share_left).fold(0.0, f64::max);
        Self {
            slope,
            curvature,
            defect,
        }
    }

    /// Whether no stride rises, the fall becomes decisive, and it is still growing at the last
    /// stride that rounding does not hide.
    fn keeps_falling(&self, problem: &mut dyn Problem, at: &Evaluation<'_>, ray: &[f64]) -> bool {
        let (point, mut falls) = (&at.candidate, [0.0; 3]);
        let cancelled = self.curvature.terms - self.curvature.value.abs();
        for (t, far) in strides(&point.x, ray) {
            let fall = point.objective - problem.objective(&far);
            let noise = NOISE * (point.objective.abs() + t * t * cancelled);
            if fall.is_nan() || fall < falls[2] - noise {
                return false;
            }
            if fall == f64::INFINITY {
                return true;
            }
            if fall > noise {
                falls = [falls[1], falls[2], fall];
            }
        }
        falls[2] > DECISIVE * objective_terms(at)
            && falls[2] - falls[1] >= GROWTH * (falls[1] - falls[0])
            && falls[0] > 0.0
    }
}

/// |f| + Σ |gᵢ xᵢ|.
fn objective_terms(at: &Evaluation<'_>) -> f64 {
    let terms = at
        .candidate
        .gradient
        .iter()
        .zip(&at.candidate.x)
        .map(|(g, x)| (g * x).abs());
    at.candidate.objective.abs() + terms.filter(|term| term.is_finite()).sum::<f64>()
}

/// Where the feasible set bends, no ray stays in it. Then x + d must meet the rows beside their
/// terms, and the objective must have fallen there as no function that levels off does.
fn ends_far_down(problem: &mut dyn Problem, at: &Evaluation<'_>, chord: &[f64]) -> bool {
    let (data, first) = (at.data, &at.candidate);
    let far: Vec<f64> = first.x.iter().zip(chord).map(|(x, d)| x + d).collect();
    let end = Evaluation::at(problem, data, &far);
    // A huge term must not hide a violation that the other variables' whole way would not mend.
    let mut least_terms = vec![f64::INFINITY; data.m];
    for (j, i, value) in end.jacobian() {
        if value != 0.0 && chord[i].abs() > FAR_DOWN * first.x[i].abs().max(1.0) {
            least_terms[j] = least_terms[j].min((value * chord[i]).abs());
        }
    }
    let holds =
        |j: usize| data.violation(j, end.candidate.constraints[j]) <= CANCELLED * least_terms[j];
    let tolerances = Tolerances::new(CANCELLED, CANCELLED, f64::INFINITY);
    let violation = Rows::new(data).measure(data, &tolerances, &end.candidate, end.jacobian());
    let slopes = first.gradient.iter().map(|g| g.abs()).sum::<f64>();
    violation.meets(&tolerances.optimal)
        && (0..data.m).all(holds)
        && first.objective - end.candidate.objective > FAR_DOWN * (objective_terms(at) + slopes)
}
