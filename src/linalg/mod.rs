//! Symmetric linear systems: ordering, factorisation, inertia and refinement.

mod work;

pub(crate) use work::Work;
