//! A point to return to. It keeps the variables alone, and evaluates the functions again.

use super::{Iterate, Point};
use crate::problem::{Layout, StandardForm};

pub(crate) struct Snapshot {
    parts: [Vec<f64>; 4],
}

impl Snapshot {
    pub fn new(layout: &Layout) -> Self {
        let bounds = layout.bounds.len();
        Self {
            parts: [layout.size(), bounds, layout.rows.len(), bounds].map(Vec::with_capacity),
        }
    }

    pub fn take(&mut self, point: &Point) {
        let parts = [&point.w, &point.gaps, &point.y, &point.z];
        for (kept, part) in self.parts.iter_mut().zip(parts) {
            kept.clone_from(part);
        }
    }

    pub fn put_back(&self, form: &mut StandardForm<'_>, iterate: &mut Iterate) {
        let point = &mut iterate.point;
        let parts = [&mut point.w, &mut point.gaps, &mut point.y, &mut point.z];
        for (kept, part) in self.parts.iter().zip(parts) {
            part.copy_from_slice(kept);
        }
        point.evaluate(form);
        point.differentiate(form);
        iterate.refresh(form);
    }
}
