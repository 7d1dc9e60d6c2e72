//! A counting sort.

/// Items sorted by a small key, in their first order within each key.
pub(super) struct Buckets<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Buckets<T> {
    pub fn new(keys: usize, items: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        // Shifted by two, so that filling leaves each start in its place.
        let mut starts = vec![0_u32; keys + 2];
        items.clone().for_each(|(key, _)| starts[key + 2] += 1);
        for key in 2..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut sorted = vec![T::default(); starts[keys + 1] as usize];
        items.for_each(|(key, item)| {
            sorted[starts[key + 1] as usize] = item;
            starts[key + 1] += 1;
        });
        Self {
            starts,
            items: sorted,
        }
    }

    pub fn get(&self, key: usize) -> &[T] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
