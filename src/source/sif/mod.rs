//! The native SIF reader.

use crate::error::{Error, Result};
use crate::problem::Problem;

#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    pub name: Option<String>,
    pub classification: Option<String>,
    pub parameters: Vec<Parameter>,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub name: String,
    pub default: String,
    pub integer: bool,
    pub listed: Vec<String>,
    pub comment: String,
}

pub(crate) fn header(_text: &str) -> Header {
    Header::default()
}

pub(crate) fn check_parameters(
    _header: &Header,
    _file: &str,
    _parameters: &[(String, String)],
) -> Result<()> {
    Ok(())
}

pub(crate) enum SifProblem {}

pub(crate) fn load(_text: &str, file: &str, _: &[(String, String)]) -> Result<SifProblem> {
    Err(Error::Unsupported(format!("{file}: no SIF reader")))
}

#[rustfmt::skip]
impl Problem for SifProblem {
    fn variable_count(&self) -> usize { match *self {} }
    fn constraint_count(&self) -> usize { match *self {} }
    fn variable_bounds(&self, _: &mut [f64], _: &mut [f64]) {}
    fn constraint_bounds(&self, _: &mut [f64], _: &mut [f64]) {}
    fn start(&self, _: &mut [f64]) {}
    fn jacobian_pattern(&self) -> Vec<(usize, usize)> { match *self {} }
    fn hessian_pattern(&self) -> Vec<(usize, usize)> { match *self {} }
    fn objective(&mut self, _: &[f64]) -> f64 { match *self {} }
    fn gradient(&mut self, _: &[f64], _: &mut [f64]) {}
    fn constraints(&mut self, _: &[f64], _: &mut [f64]) {}
    fn jacobian(&mut self, _: &[f64], _: &mut [f64]) {}
    fn hessian(&mut self, _: &[f64], _: f64, _: &[f64], _: &mut [f64]) {}
}
