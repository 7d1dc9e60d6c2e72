//! Values and derivatives.

use std::ffi::c_int;

use super::Problem;
use crate::error::{Result, call};
use crate::triplets::Buffers;

const NO: u8 = 0;
const YES: u8 = 1;

/// Each of these fails if CUTEst reports a failure.
impl Problem {
    /// f(x).
    pub fn objective(&mut self, x: &[f64]) -> Result<f64> {
        let (x, mut f) = (input(x, self.n), 0.0);
        // SAFETY: x and the spare gradient have n entries.
        call("objective", |status| unsafe {
            match self.m {
                0 => self.tools.cutest_ufn_(status, &self.n, x, &mut f),
                _ => self.tools.cutest_cint_cofg_(
                    status,
                    &self.n,
                    x,
                    &mut f,
                    self.spare_gradient.as_mut_ptr(),
                    &NO,
                ),
            }
        })?;
        Ok(f)
    }

    /// Writes c(x) and returns f(x), in one call of `cutest_cfn`.
    pub fn values(&mut self, x: &[f64], constraints: &mut [f64]) -> Result<f64> {
        let (c, mut f) = (output(constraints, self.m), 0.0);
        if self.m == 0 {
            return self.objective(x);
        }
        let x = input(x, self.n);
        // SAFETY: they have n and m entries.
        call("cfn", |status| unsafe {
            self.tools
                .cutest_cfn_(status, &self.n, &self.m, x, &mut f, c);
        })?;
        Ok(f)
    }

    /// Writes ∇f(x).
    pub fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<()> {
        let (x, gradient) = (input(x, self.n), output(gradient, self.n));
        // SAFETY: both have n entries.
        call("gradient", |status| unsafe {
            match self.m {
                0 => self.tools.cutest_ugr_(status, &self.n, x, gradient),
                _ => self
                    .tools
                    .cutest_cint_cofg_(status, &self.n, x, &mut 0.0, gradient, &YES),
            }
        })
    }

    /// Writes c(x).
    pub fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Result<()> {
        let (x, c) = (input(x, self.n), output(values, self.m));
        if self.m == 0 {
            return Ok(());
        }
        // SAFETY: they have n and m entries.
        unsafe { self.ccfsg(x, c, NO) }
    }

    /// Writes the Jacobian of c at x, in the order of its pattern.
    pub fn jacobian(&mut self, x: &[f64], values: &mut [f64]) -> Result<()> {
        assert_eq!(values.len(), self.jacobian.len());
        if values.is_empty() {
            return Ok(());
        }
        let (x, c) = (
            input(x, self.n),
            output(&mut self.spare_constraints, self.m),
        );
        // SAFETY: they have n and m entries.
        unsafe { self.ccfsg(x, c, YES) }?;
        self.jacobian.deliver("ccfsg", values)
    }

    /// Unlike `cfn`, this evaluates none of the objective's elements.
    unsafe fn ccfsg(&mut self, x: *const f64, c: *mut f64, wants_jacobian: u8) -> Result<()> {
        let Buffers {
            capacity,
            count,
            rows,
            columns,
            values,
        } = &mut self.jacobian.buffers;
        // SAFETY: the caller vouches for x and c, and the arrays have at least this capacity.
        call("ccfsg", |status| unsafe {
            self.tools.cutest_cint_ccfsg_(
                status,
                &self.n,
                &self.m,
                x,
                c,
                count,
                capacity,
                values.as_mut_ptr(),
                columns.as_mut_ptr(),
                rows.as_mut_ptr(),
                &wants_jacobian,
            );
        })
    }

    /// Writes ∇²f(x) + Σ yⱼ ∇²cⱼ(x) by `cutest_csh`, in the order of its pattern.
    pub fn lagrangian_hessian(&mut self, x: &[f64], y: &[f64], target: &mut [f64]) -> Result<()> {
        self.second_derivatives(x, None, y, target)
    }

    /// Writes `weight` ∇²f(x) + Σ yⱼ ∇²cⱼ(x) by `cutest_cshj`, in the same order.
    pub fn hessian(&mut self, x: &[f64], weight: f64, y: &[f64], target: &mut [f64]) -> Result<()> {
        self.second_derivatives(x, Some(weight), y, target)
    }

    fn second_derivatives(
        &mut self,
        x: &[f64],
        weight: Option<f64>,
        y: &[f64],
        target: &mut [f64],
    ) -> Result<()> {
        assert_eq!(target.len(), self.hessian.len());
        let (x, y) = (input(x, self.n), input(y, self.m));
        if target.is_empty() {
            return Ok(());
        }
        let Buffers {
            capacity,
            count,
            rows,
            columns,
            values,
        } = &mut self.hessian.buffers;
        let (values, rows, columns) =
            (values.as_mut_ptr(), rows.as_mut_ptr(), columns.as_mut_ptr());
        let (tools, n, m) = (&self.tools, &self.n, &self.m);
        // SAFETY: x and y have n and m entries, and the arrays the capacity that CUTEst asked for.
        call("hessian", |status| unsafe {
            match (m, weight) {
                (0, _) => tools.cutest_ush_(status, n, x, count, capacity, values, rows, columns),
                (_, None) => {
                    tools.cutest_csh_(status, n, m, x, y, count, capacity, values, rows, columns)
                }
                (_, Some(weight)) => tools.cutest_cshj_(
                    status, n, m, x, &weight, y, count, capacity, values, rows, columns,
                ),
            }
        })?;
        self.hessian.deliver("hessian", target)?;
        if let Some(weight) = weight.filter(|_| self.m == 0) {
            target.iter_mut().for_each(|value| *value *= weight);
        }
        Ok(())
    }

    /// Writes the product of the Hessian of the Lagrangian at (x, y) and a vector.
    pub fn hessian_product(
        &mut self,
        x: &[f64],
        y: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<()> {
        let (x, y) = (input(x, self.n), input(y, self.m));
        let (vector, product) = (input(vector, self.n), output(product, self.n));
        let (tools, n, m) = (&self.tools, &self.n, &self.m);
        // SAFETY: y has m entries and the others n.
        call("hprod", |status| unsafe {
            match m {
                0 => tools.cutest_cint_uhprod_(status, n, &NO, x, vector, product),
                _ => tools.cutest_cint_chprod_(status, n, m, &NO, x, y, vector, product),
            }
        })
    }
}

fn input(values: &[f64], length: c_int) -> *const f64 {
    assert_eq!(values.len(), length as usize);
    values.as_ptr()
}

fn output(values: &mut [f64], length: c_int) -> *mut f64 {
    assert_eq!(values.len(), length as usize);
    values.as_mut_ptr()
}
