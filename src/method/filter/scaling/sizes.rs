//! A size for each variable, against which its changes and its terms are judged.
//!
//! It is the variable's magnitude, with a floor for one that goes to zero: its start, or the most
//! that it has reached since. Only up to one unit counts of the latter, so that an excursion eases
//! no test.

use super::super::iterate::Point;
use crate::method::proposal::UNSEEN_SIZE;
use crate::problem::{Layout, Structure};

pub(crate) struct Sizes {
    /// In the user's units.
    floors: Vec<f64>,
}

impl Sizes {
    pub fn new(layout: &Layout) -> Self {
        Self {
            floors: vec![0.0; layout.variables.len()],
        }
    }

    pub fn begin(&mut self, layout: &Layout, data: &Structure) {
        for (floor, &i) in self.floors.iter_mut().zip(&layout.variables) {
            let (lower, upper) = (data.x_lower[i as usize], data.x_upper[i as usize]);
            *floor = match data.start[i as usize].clamp(lower, upper).abs() {
                0.0 => UNSEEN_SIZE * (upper - lower).min(1.0),
                start => start,
            };
        }
    }

    /// Call once for each iterate.
    pub fn observe(&mut self, layout: &Layout, point: &Point) {
        let values = point.w.iter().zip(&layout.variable_scales);
        for (floor, (w, scale)) in self.floors.iter_mut().zip(values) {
            *floor = floor.max((w * scale).abs().min(1.0));
        }
    }

    /// A variable's size, in the layout's scaling.
    pub fn of(&self, layout: &Layout, point: &Point, index: usize) -> f64 {
        (self.floors[index] / layout.variable_scales[index]).max(point.w[index].abs())
    }

    pub fn write(&self, layout: &Layout, point: &Point, sizes: &mut Vec<f64>) {
        sizes.clear();
        sizes.extend((0..self.floors.len()).map(|index| self.of(layout, point, index)));
    }
}
