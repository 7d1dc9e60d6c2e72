//! B = D + Σ ±uᵢuᵢᵀ, and the two updates that make B s = q hold for a step s.

use crate::linalg::vector::{add_scaled, dot};

/// Where a step shows no positive curvature, BFGS keeps this share of its own (Powell, 1978).
const CURVATURE_SHARE: f64 = 0.2;
/// SR1 skips a pair whose denominator is below this share of its factors' sizes.
const LEAST_COSINE: f64 = 1e-8;

pub(super) struct LowRank {
    pub diagonal: Vec<f64>,
    /// The vectors, one after another, and the sign of each.
    vectors: Vec<f64>,
    signs: Vec<f64>,
    product: Vec<f64>,
}

impl LowRank {
    pub fn new(size: usize) -> Self {
        Self {
            diagonal: vec![0.0; size],
            vectors: Vec::new(),
            signs: Vec::new(),
            product: vec![0.0; size],
        }
    }

    pub fn clear_terms(&mut self) {
        self.vectors.clear();
        self.signs.clear();
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (f64, &[f64])> + Clone {
        let vectors = self.vectors.chunks_exact(self.diagonal.len().max(1));
        self.signs.iter().copied().zip(vectors)
    }

    /// target += factor · (B − D) step.
    pub fn add_terms_product(&self, factor: f64, step: &[f64], target: &mut [f64]) {
        let size = self.diagonal.len();
        for (sign, vector) in self.terms() {
            let weight = factor * sign * dot(vector, &step[..size]);
            add_scaled(&mut target[..size], weight, vector);
        }
    }

    /// The damped update of Broyden, Fletcher, Goldfarb and Shanno. It keeps B convex, and
    /// overwrites `change`.
    pub fn update_bfgs(&mut self, step: &[f64], change: &mut [f64]) {
        let product = self.take_product(step);
        let (before, mut after) = (dot(step, &product), dot(step, change));
        if before > 0.0 {
            if after <= 0.0 {
                let kept = (1.0 - CURVATURE_SHARE) * before / (before - after);
                change.iter_mut().for_each(|value| *value *= kept);
                add_scaled(change, 1.0 - kept, &product);
                after = CURVATURE_SHARE * before;
            }
            self.push(change, after);
            self.push(&product, -before);
        }
        self.product = product;
    }

    /// The symmetric update of rank one, which can learn negative curvature. It overwrites `change`.
    pub fn update_sr1(&mut self, step: &[f64], change: &mut [f64]) {
        self.product = self.take_product(step);
        add_scaled(change, -1.0, &self.product);
        let denominator = dot(step, change);
        if denominator.abs() > LEAST_COSINE * (dot(step, step) * dot(change, change)).sqrt() {
            self.push(change, denominator);
        }
    }

    fn take_product(&mut self, step: &[f64]) -> Vec<f64> {
        let mut product = std::mem::take(&mut self.product);
        product.clear();
        product.extend(self.diagonal.iter().zip(step).map(|(d, s)| d * s));
        self.add_terms_product(1.0, step, &mut product);
        product
    }

    /// B += vvᵀ / denominator.
    fn push(&mut self, vector: &[f64], denominator: f64) {
        let factor = denominator.abs().sqrt().recip();
        self.vectors
            .extend(vector.iter().map(|value| factor * value));
        self.signs.push(denominator.signum());
    }

    /// The entries of D on a pattern.
    pub fn write_diagonal(&self, pattern: &[(u32, u32)], values: &mut Vec<f64>) {
        values.clear();
        let on_diagonal = |&(i, j): &(u32, u32)| {
            if i == j {
                self.diagonal[i as usize]
            } else {
                0.0
            }
        };
        values.extend(pattern.iter().map(on_diagonal));
    }

    /// Adds the terms to a lower triangle that is stored by rows.
    pub fn add_terms_to_triangle(&self, values: &mut [f64]) {
        for (sign, vector) in self.terms() {
            let mut start = 0;
            for (i, &entry) in vector.iter().enumerate() {
                add_scaled(&mut values[start..=start + i], sign * entry, &vector[..=i]);
                start += i + 1;
            }
        }
    }
}
