//! Arithmetic that carries first and second derivatives by `W` variables.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

/// A value, its gradient and its Hessian.
#[derive(Clone, Copy)]
pub struct Jet<const W: usize>(pub f64, pub [f64; W], pub [[f64; W]; W]);

impl<const W: usize> Jet<W> {
    pub fn variable(value: f64, place: usize) -> Self {
        Self(value, from_fn(|i| f64::from(i == place)), [[0.0; W]; W])
    }

    fn chain(self, value: f64, slope: f64, bend: f64) -> Self {
        let second = |i: usize, k: usize| slope * self.2[i][k] + bend * self.1[i] * self.1[k];
        Self(
            value,
            self.1.map(|g| slope * g),
            from_fn(|i| from_fn(|k| second(i, k))),
        )
    }

    pub fn sin(self) -> Self {
        self.chain(self.0.sin(), self.0.cos(), -self.0.sin())
    }

    pub fn cos(self) -> Self {
        self.chain(self.0.cos(), -self.0.sin(), -self.0.cos())
    }

    #[allow(dead_code)] // Not every benchmark that includes this file needs it.
    pub fn power(self, exponent: f64) -> Self {
        let value = self.0.powf(exponent);
        let slope = exponent * value / self.0;
        self.chain(value, slope, (exponent - 1.0) * slope / self.0)
    }

    pub fn plus(self, constant: f64) -> Self {
        Self(self.0 + constant, self.1, self.2)
    }
}

impl<const W: usize> Add for Jet<W> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let second = from_fn(|i| from_fn(|k| self.2[i][k] + other.2[i][k]));
        Self(
            self.0 + other.0,
            from_fn(|i| self.1[i] + other.1[i]),
            second,
        )
    }
}

impl<const W: usize> Sub for Jet<W> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl<const W: usize> Mul<f64> for Jet<W> {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self.chain(factor * self.0, factor, 0.0)
    }
}

impl<const W: usize> Mul for Jet<W> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut product = self * other.0 + other * self.0;
        product.0 = self.0 * other.0;
        for (i, k) in lower_triangle(W) {
            product.2[i][k] += self.1[i] * other.1[k] + self.1[k] * other.1[i];
            product.2[k][i] = product.2[i][k];
        }
        product
    }
}

pub fn lower_triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|i| (0..=i).map(move |k| (i, k)))
}
