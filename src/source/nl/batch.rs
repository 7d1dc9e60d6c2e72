//! The loops over a batch of like steps. Each is inlined, so that a caller who names the function
//! or the number of terms gets a loop without that choice in it.

use super::function::{Binary, Unary};

/// What the steps of a batch read.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a> {
    /// The value of each earlier quantity.
    pub known: &'a [f64],
    /// For each step in turn.
    pub operands: &'a [u32],
    pub constants: &'a [f64],
}

impl Inputs<'_> {
    /// The operand and the constant of each step.
    #[inline(always)]
    fn singles(self) -> impl Iterator<Item = (f64, f64)> {
        let steps = self.operands.iter().zip(self.constants);
        steps.map(move |(&u, &p)| (self.known[u as usize], p))
    }

    #[inline(always)]
    fn pairs(self) -> impl Iterator<Item = [f64; 2]> {
        let steps = self.operands.as_chunks::<2>().0.iter();
        steps.map(move |&[u, v]| [self.known[u as usize], self.known[v as usize]])
    }

    #[inline(always)]
    pub fn sums(self, terms: usize, slopes: &[f64], results: &mut [f64]) {
        if terms == 0 {
            return results.copy_from_slice(self.constants);
        }
        let edges = self
            .operands
            .chunks_exact(terms)
            .zip(slopes.chunks_exact(terms));
        for ((result, &constant), (operands, slopes)) in
            results.iter_mut().zip(self.constants).zip(edges)
        {
            let terms = operands.iter().zip(slopes);
            *result = terms.fold(constant, |sum, (&u, slope)| {
                sum + slope * self.known[u as usize]
            });
        }
    }

    #[inline(always)]
    pub fn unary(self, function: Unary, results: &mut [f64]) {
        for (result, (u, p)) in results.iter_mut().zip(self.singles()) {
            *result = function.value(u, p);
        }
    }

    #[inline(always)]
    pub fn binary(self, function: Binary, results: &mut [f64]) {
        for (result, [u, v]) in results.iter_mut().zip(self.pairs()) {
            *result = function.value(u, v);
        }
    }

    /// `keep` takes the place and the second derivative of each step.
    #[inline(always)]
    pub fn unary_derivatives(
        self,
        function: Unary,
        results: &[f64],
        slopes: &mut [f64],
        mut keep: impl FnMut(usize, f64),
    ) {
        let steps = slopes.iter_mut().zip(results).zip(self.singles());
        for (place, ((slope, &result), (u, p))) in steps.enumerate() {
            let second;
            (*slope, second) = function.derivatives(u, p, result);
            keep(place, second);
        }
    }

    #[inline(always)]
    pub fn binary_derivatives(
        self,
        function: Binary,
        results: &[f64],
        slopes: &mut [f64],
        curvatures: &mut [f64],
    ) {
        let curvatures = curvatures.chunks_exact_mut(function.curved_pairs().len());
        let outputs = slopes.as_chunks_mut::<2>().0.iter_mut().zip(curvatures);
        for ((slopes, curvatures), (&result, [u, v])) in
            outputs.zip(results.iter().zip(self.pairs()))
        {
            let second;
            (*slopes, second) = function.derivatives(u, v, result);
            (curvatures.iter_mut().zip(second)).for_each(|(curvature, value)| *curvature = value);
        }
    }
}
