//! Small convex programs whose verdict is known by construction. All data of the quadratic ones are
//! small integers, so each planted fact holds exactly.

use arcnlp::{Problem, Status};
use fastrand::Rng;

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Linear,
    Quadratic,
    Convex,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Square,
    Softplus,
}

/// costsᵀx + Σ shape(aᵀx + offset).
#[derive(Clone, Default)]
struct Function {
    costs: Vec<f64>,
    terms: Vec<(Shape, Vec<f64>, f64)>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(target: &mut [f64], factor: f64, source: &[f64]) {
    (target.iter_mut().zip(source)).for_each(|(target, source)| *target += factor * source);
}

impl Function {
    /// Each term's a, with its shape's value and two derivatives.
    fn terms_at<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = (&'a [f64], [f64; 3])> {
        self.terms.iter().map(|(shape, a, offset)| {
            let u = dot(a, x) + offset;
            let logistic = 1.0 / (1.0 + (-u).exp());
            let softplus = u.max(0.0) + (-u.abs()).exp().ln_1p();
            match shape {
                Shape::Square => (&a[..], [u * u / 2.0, u, 1.0]),
                Shape::Softplus => (&a[..], [softplus, logistic, logistic * (1.0 - logistic)]),
            }
        })
    }

    fn value(&self, x: &[f64]) -> f64 {
        dot(&self.costs, x) + self.terms_at(x).map(|term| term.1[0]).sum::<f64>()
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut gradient = self.costs.clone();
        self.terms_at(x)
            .for_each(|(a, shape)| add(&mut gradient, shape[1], a));
        gradient
    }
}

pub struct Planted {
    pub verdict: Status,
    /// The optimum, where that is the verdict.
    pub optimum: f64,
    objective: Function,
    rows: Vec<Function>,
    row_bounds: Vec<(f64, f64)>,
    bounds: Vec<(f64, f64)>,
}

fn integers(rng: &mut Rng, n: usize) -> Vec<f64> {
    (0..n)
        .map(|_| f64::from(rng.i8(-4..=4) * i8::from(rng.bool())))
        .collect()
}

/// Bounds that a value meets, and a multiplier that is positive only at an active upper bound.
fn sides(rng: &mut Rng, value: f64, has_lower: bool) -> ((f64, f64), f64) {
    let mut slack = || [0.0, 0.0, 1.0, 7.0, INFINITY][rng.usize(..5)];
    let (below, above) = (if has_lower { slack() } else { INFINITY }, slack());
    let mut price = |slack: f64| {
        if slack == 0.0 {
            f64::from(rng.u8(..4))
        } else {
            0.0
        }
    };
    ((value - below, value + above), price(above) - price(below))
}

impl Planted {
    pub fn new(class: Class, verdict: Status, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let n = rng.usize(3..12);
        let (x, mut ray) = (integers(rng, n), integers(rng, n));
        ray[0] = 1.0;
        let function = |rng: &mut Rng, shapes: &[Shape], count: usize| {
            let mut term = || {
                let (shape, mut a) = (shapes[rng.usize(..shapes.len())], integers(rng, n));
                if verdict == Status::Unbounded {
                    // A square stays level along the ray, and a softplus falls.
                    a[0] -= dot(&a, &ray) + f64::from(shape == Shape::Softplus);
                }
                let offset = f64::from(rng.i8(-2..=2)) - dot(&a, &x);
                (shape, a, offset)
            };
            let terms = (0..count).map(|_| term()).collect();
            Function {
                costs: integers(rng, n),
                terms,
            }
        };
        let objective = match class {
            Class::Linear => function(rng, &[], 0),
            Class::Quadratic => function(rng, &[Shape::Square], n / 2),
            Class::Convex => function(rng, &[Shape::Softplus], n),
        };
        let mut planted = Self {
            verdict,
            optimum: f64::NAN,
            objective,
            rows: Vec::new(),
            row_bounds: Vec::new(),
            bounds: Vec::new(),
        };
        // Jᵀy − z.
        let mut reaction = vec![0.0; n];
        for _ in 0..rng.usize(1..n) {
            let terms = 2 * usize::from(class == Class::Convex && rng.bool());
            let mut row = function(rng, &[Shape::Softplus], terms);
            if verdict == Status::Unbounded && terms > 0 {
                row.costs[0] -= dot(&row.costs, &ray) + 1.0;
            }
            let (bounds, y) = sides(rng, row.value(&x), terms == 0);
            add(&mut reaction, y, &row.gradient(&x));
            planted.rows.push(row);
            planted.row_bounds.push(bounds);
        }
        for (x, reaction) in x.iter().zip(&mut reaction) {
            let (bounds, price) = sides(rng, *x, true);
            planted.bounds.push(bounds);
            *reaction += price;
        }
        let gradient = planted.objective.gradient(&x);
        add(&mut planted.objective.costs, -1.0, &gradient);
        add(&mut planted.objective.costs, -1.0, &reaction);
        match verdict {
            Status::Infeasible => planted.forbid(&x, reaction),
            Status::Unbounded => planted.open(&ray),
            _ => planted.optimum = planted.objective.value(&x),
        }
        planted
    }

    /// By convexity, the active bounds keep reactionᵀx at most at its present value.
    fn forbid(&mut self, x: &[f64], reaction: Vec<f64>) {
        self.row_bounds.push((dot(&reaction, x) + 0.25, INFINITY));
        self.rows.push(Function {
            costs: reaction,
            terms: Vec::new(),
        });
    }

    fn open(&mut self, ray: &[f64]) {
        let slopes = self.rows.iter().map(|row| dot(&row.costs, ray));
        let all = (self.row_bounds.iter_mut().zip(slopes))
            .chain(self.bounds.iter_mut().zip(ray.iter().copied()));
        for ((lower, upper), slope) in all {
            if slope > 0.0 {
                *upper = INFINITY;
            } else if slope < 0.0 {
                *lower = -INFINITY;
            }
        }
        self.objective.costs[0] -= dot(&self.objective.costs, ray) + 0.25;
    }
}

fn write_bounds(bounds: &[(f64, f64)], lower: &mut [f64], upper: &mut [f64]) {
    for (k, pair) in bounds.iter().enumerate() {
        (lower[k], upper[k]) = *pair;
    }
}

impl Problem for Planted {
    fn variable_count(&self) -> usize {
        self.bounds.len()
    }

    fn constraint_count(&self) -> usize {
        self.rows.len()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        write_bounds(&self.bounds, lower, upper);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        write_bounds(&self.row_bounds, lower, upper);
    }

    fn start(&self, _: &mut [f64]) {}

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        let n = self.bounds.len();
        (0..self.rows.len() * n).map(|k| (k / n, k % n)).collect()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        let n = if self.objective.terms.is_empty() {
            0
        } else {
            self.bounds.len()
        };
        (0..n).flat_map(|i| (0..=i).map(move |k| (i, k))).collect()
    }

    fn constraint_is_linear(&self, row: usize) -> bool {
        self.rows[row].terms.is_empty()
    }

    fn objective_is_quadratic(&self) -> bool {
        self.objective
            .terms
            .iter()
            .all(|term| term.0 == Shape::Square)
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.objective.value(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(&self.objective.gradient(x));
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        (values.iter_mut().zip(&self.rows)).for_each(|(value, row)| *value = row.value(x));
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        for (values, row) in values.chunks_mut(x.len()).zip(&self.rows) {
            values.copy_from_slice(&row.gradient(x));
        }
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        let pattern = self.hessian_pattern();
        values.fill(0.0);
        for (function, weight) in self
            .rows
            .iter()
            .zip(y)
            .chain([(&self.objective, &objective_weight)])
        {
            for (a, shape) in function.terms_at(x) {
                for (value, &(i, k)) in values.iter_mut().zip(&pattern) {
                    *value += weight * shape[2] * a[i] * a[k];
                }
            }
        }
    }
}
