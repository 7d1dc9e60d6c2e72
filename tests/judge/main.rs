//! The judge: what it refuses, and that the methods reach the verdicts that were planted.

mod false_claims;
mod planted;
#[allow(dead_code)] // Other tests use more of it.
#[path = "../common/posynomial.rs"]
mod posynomial;
mod properties;
mod traps;
