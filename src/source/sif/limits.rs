//! The sizes past which a file is refused. docs/sif.md lists them.

/// A most that a file may ask for.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    most: usize,
    what: &'static str,
}

impl Limit {
    const fn new(most: usize, what: &'static str) -> Self {
        Self { most, what }
    }

    #[inline]
    pub fn check(self, count: usize) -> Result<(), String> {
        if count > self.most {
            return Err(self.message());
        }
        Ok(())
    }

    #[cold]
    fn message(self) -> String {
        format!("past the limit of {} {}", self.most, self.what)
    }
}

pub(super) const VARIABLES: Limit = Limit::new(7_000_000, "variables");
pub(super) const GROUPS: Limit = Limit::new(7_000_000, "groups");
pub(super) const ELEMENTS: Limit = Limit::new(10_000_000, "elements");
pub(super) const PARAMETERS: Limit = Limit::new(7_000_000, "parameters");
pub(super) const TYPES: Limit = Limit::new(10_000, "element or group types");
pub(super) const TYPE_NAMES: Limit = Limit::new(10_000, "variables or parameters of one type");
pub(super) const ALL_TYPE_NAMES: Limit =
    Limit::new(1_000_000, "variables and parameters of all types");
pub(super) const COEFFICIENTS: Limit = Limit::new(33_000_000, "coefficients and element arguments");
pub(super) const LINE_CARDS: Limit = Limit::new(10_000, "cards on one line");
pub(super) const LOOP_DEPTH: Limit = Limit::new(3, "nested loops");
pub(super) const LOOP_CARDS: Limit = Limit::new(1_000_000, "cards in one loop");
pub(super) const LOOP_STEPS: Limit = Limit::new(600_000_000, "loop steps");
pub(super) const FUNCTION_CARDS: Limit = Limit::new(1_000_000, "cards that define functions");
pub(super) const EXPRESSION_DEPTH: Limit = Limit::new(200, "levels of nesting in an expression");
pub(super) const OPERATIONS: Limit = Limit::new(5_000_000, "operations in all functions");
pub(super) const STORED_VALUES: Limit = Limit::new(100_000_000, "stored function values");
pub(super) const DERIVATIVE_TERMS: Limit = Limit::new(50_000_000, "terms of a sparse derivative");
pub(super) const HESSIAN_ENTRIES: Limit = Limit::new(100_000_000, "entries in the Hessian");
pub(super) const DENSE_TERMS: Limit = Limit::new(1_000_000_000, "terms of dense Hessian blocks");
