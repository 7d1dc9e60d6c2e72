//! A point to return to. It keeps the variables alone, and evaluates the functions again.

use super::state::State;

pub(super) struct Snapshot {
    parts: [Vec<f64>; 4],
}

impl Snapshot {
    pub fn new(state: &State<'_>) -> Self {
        let point = &state.point;
        Self {
            parts: [&point.w, &point.gaps, &point.y, &point.z]
                .map(|part| Vec::with_capacity(part.len())),
        }
    }

    pub fn take(&mut self, state: &State<'_>) {
        let point = &state.point;
        for (kept, part) in self
            .parts
            .iter_mut()
            .zip([&point.w, &point.gaps, &point.y, &point.z])
        {
            kept.clone_from(part);
        }
    }

    pub fn put_back(&self, state: &mut State<'_>) {
        let point = &mut state.point;
        for (kept, part) in
            self.parts
                .iter()
                .zip([&mut point.w, &mut point.gaps, &mut point.y, &mut point.z])
        {
            part.copy_from_slice(kept);
        }
        point.evaluate(&mut state.form);
        point.differentiate(&mut state.form);
        state.refresh();
    }
}
