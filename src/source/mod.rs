//! From a name or a path to a [`Problem`](crate::Problem).
