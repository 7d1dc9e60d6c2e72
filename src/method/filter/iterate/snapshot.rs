//! A point to return to. It keeps the variables alone, and evaluates the functions again. They are
//! in the user's units, since the scaling may change meanwhile.

use super::{Iterate, Point};
use crate::problem::{Layout, StandardForm};

#[derive(Default)]
pub(crate) struct Snapshot {
    parts: [Vec<f64>; 4],
}

impl Snapshot {
    pub fn take(&mut self, layout: &Layout, point: &Point) {
        let parts = [&point.w, &point.bound_slacks, &point.y, &point.z];
        for (kept, part) in self.parts.iter_mut().zip(parts) {
            kept.clone_from(part);
        }
        convert(layout, self.parts.each_mut(), |value, scale| value / scale);
    }

    pub fn put_back(&self, form: &mut StandardForm<'_>, iterate: &mut Iterate) {
        let point = &mut iterate.point;
        let mut parts = [
            &mut point.w,
            &mut point.bound_slacks,
            &mut point.y,
            &mut point.z,
        ];
        for (kept, part) in self.parts.iter().zip(&mut parts) {
            part.copy_from_slice(kept);
        }
        convert(form, parts, |value, scale| value * scale);
        point.evaluate(form);
        point.differentiate(form);
        iterate.refresh(form);
    }
}

/// Applies to each value the scale that takes it from the user's units to the layout's.
fn convert(
    layout: &Layout,
    [w, bound_slacks, y, z]: [&mut Vec<f64>; 4],
    apply: impl Fn(f64, f64) -> f64,
) {
    if !layout.is_scaled {
        return;
    }
    for (index, w) in w.iter_mut().enumerate() {
        *w = apply(*w, layout.scale_of_entry(index));
    }
    for (y, scale) in y.iter_mut().zip(&layout.row_scales) {
        *y = apply(*y, layout.objective_scale / scale);
    }
    for ((bound, bound_slack), z) in layout.bounds.iter().zip(bound_slacks).zip(z) {
        let scale = layout.scale_of_entry(bound.index as usize);
        (*bound_slack, *z) = (
            apply(*bound_slack, scale),
            apply(*z, layout.objective_scale / scale),
        );
    }
}
