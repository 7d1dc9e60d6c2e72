//! An iterate in the user's variables and units.

use super::form::{Form, origin};
use super::point::{Bound, Point};
use crate::problem::Structure;

pub(super) struct Answer {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// That of a fixed variable is 0.
    pub z: Vec<f64>,
}

impl Answer {
    pub fn new(data: &Structure) -> Self {
        Self {
            x: origin(data),
            y: vec![0.0; data.m],
            z: vec![0.0; data.n],
        }
    }

    /// Puts x within its bounds, and multiplies y and z by `sign`.
    pub fn write(&mut self, form: &Form, bounds: &[Bound], point: &Point, sign: f64) {
        let (n, unit) = (form.n(), sign * form.objective_unit);
        for (item, &i) in form.variables.iter().enumerate() {
            let inside = point.xy[item].clamp(form.lower[item], form.upper[item]);
            (self.x[i as usize], self.z[i as usize]) = (inside * form.units[item], 0.0);
        }
        for (item, &j) in (n..).zip(&form.rows) {
            self.y[j as usize] = unit * point.xy[item] / form.units[item];
        }
        for (bound, z) in bounds
            .iter()
            .zip(&point.z)
            .take_while(|(bound, _)| bound.item < n)
        {
            self.z[form.variables[bound.item] as usize] +=
                unit * bound.sign * z / form.units[bound.item];
        }
    }
}
