//! The sizes past which a file is refused. docs/modelling-tools.md lists them.

/// A most, and what it counts.
#[derive(Clone, Copy)]
pub(super) struct Limit(u64, &'static str);

impl Limit {
    #[inline]
    pub fn check(self, count: usize) -> Result<(), String> {
        if count as u64 > self.0 {
            Err(format!("past the limit of {} {}", self.0, self.1))
        } else {
            Ok(())
        }
    }
}

pub(super) const VARIABLES: Limit = Limit(5_000_000, "variables");
pub(super) const CONSTRAINTS: Limit = Limit(5_000_000, "constraints");
pub(super) const OBJECTIVES: Limit = Limit(1_000_000, "objectives");
pub(super) const DEFINED_VARIABLES: Limit = Limit(5_000_000, "defined variables");
pub(super) const FUNCTIONS: Limit = Limit(100_000, "imported functions");
pub(super) const ARGUMENTS: Limit = Limit(1_000, "arguments of an imported function");
pub(super) const CALL_PAIRS: Limit = Limit(30_000_000, "pairs of arguments of imported functions");
pub(super) const DEPTH: Limit = Limit(1_000_000, "levels of nesting in an expression");
pub(super) const OPERATIONS: Limit = Limit(30_000_000, "operations and coefficients");
pub(super) const GRADIENT_TERMS: Limit = Limit(40_000_000, "terms of first derivatives");
pub(super) const HESSIAN_RUNS: Limit = Limit(40_000_000, "rows of Hessian blocks");
pub(super) const HESSIAN_TERMS: Limit = Limit(3_000_000_000, "terms of Hessian blocks");
pub(super) const HESSIAN_ENTRIES: Limit = Limit(50_000_000, "entries in the Hessian");
