//! The sizes beside which a value or a multiplier is small, and the scaling of the system.

use super::linearization::Linearization;
use super::system::System;

/// Rounds of Ruiz's equilibration.
const ROUNDS: usize = 4;
/// The most by which it enlarges a row. Without a limit it would turn rounding errors into data.
const MOST_GROWTH: f64 = 1e4;
/// A row's size is at least this share of its value, whose rounding it must cover.
const VALUE_SHARE: f64 = 1e-3;

#[derive(Clone, Debug, Default)]
pub(super) struct Units {
    /// Of each variable, sᵢ = max(|xᵢ|, min(1, the width of its bounds)), and then of each row,
    /// max |Jⱼᵢ| sᵢ.
    pub values: Vec<f64>,
    /// The largest term that a free variable has in the Lagrangian's quadratic model.
    pub objective: f64,
}

impl Units {
    pub fn new(
        pattern: &[(usize, usize)],
        at: &Linearization,
        [lower, upper]: [&[f64]; 2],
        is_free: impl Fn(usize) -> bool,
    ) -> Self {
        let n = at.gradient.len();
        let mut values = vec![0.0; at.u.len()];
        for i in 0..n {
            values[i] = or_one(at.u[i].abs().max((upper[i] - lower[i]).min(1.0)));
        }
        // Over all variables, and over the free ones.
        let mut terms = [0.0; 2];
        let mut count = |term: f64, is_free: bool| {
            raise(&mut terms[0], term);
            raise(&mut terms[1], f64::from(is_free) * term);
        };
        (0..n).for_each(|i| count(at.gradient[i] * values[i], is_free(i)));
        for (&(i, k), &value) in pattern.iter().zip(&at.values) {
            let slope = value * values[k];
            if i < n {
                count(slope * values[i], is_free(i) && is_free(k));
            } else {
                count(slope * at.u[i], is_free(k));
                raise(&mut values[i], slope);
            }
        }
        for (size, value) in values.iter_mut().zip(&at.w).skip(n) {
            *size = or_one(size.max(VALUE_SHARE * value.abs()));
        }
        // Free variables may have nothing left but the error of the solve.
        let objective = or_one(terms[1].max(terms[0] / MOST_GROWTH.powi(2)));
        Self { values, objective }
    }

    pub fn multiplier(&self, index: usize) -> f64 {
        self.objective / self.values[index]
    }

    /// The size in the scaled system of a vector whose entries have these units.
    pub fn scaled(&self) -> f64 {
        self.objective.sqrt()
    }

    /// Brings the largest entry in each row of the inside block near 1.
    pub fn equilibrate(&self, system: &System, is_inside: &[bool]) -> Vec<f64> {
        let natural = |(k, size): (usize, &f64)| {
            if k < system.primal {
                size / self.scaled()
            } else {
                self.scaled() / size
            }
        };
        let natural: Vec<_> = self.values.iter().enumerate().map(natural).collect();
        let (mut scale, mut largest) = (natural.clone(), vec![0.0; natural.len()]);
        for _ in 0..ROUNDS {
            largest.fill(0.0);
            for (i, k, value) in system.entries() {
                if is_inside[i] && is_inside[k] {
                    let entry = scale[i] * value * scale[k];
                    raise(&mut largest[i], entry);
                    raise(&mut largest[k], entry);
                }
            }
            for (k, scale) in scale.iter_mut().enumerate() {
                *scale = (*scale / or_one(largest[k]).sqrt()).min(MOST_GROWTH * natural[k]);
            }
        }
        scale
    }
}

/// Passes over what is not finite.
fn raise(largest: &mut f64, value: f64) {
    if value.abs() > *largest && value.is_finite() {
        *largest = value.abs();
    }
}

fn or_one(size: f64) -> f64 {
    if size.is_normal() { size } else { 1.0 }
}
