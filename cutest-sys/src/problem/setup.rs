//! Opens a problem: its data, names and patterns.

use std::ffi::c_int;

use super::{Claim, Description, Files, NAME_BYTES, Problem};
use crate::data_file;
use crate::error::{Error, Result, call};
use crate::library::Tools;
use crate::triplets::{Buffers, Triplets};

const DATA_UNIT: c_int = 42;
const NO_MESSAGES: c_int = 0;
const SCRATCH_UNIT: c_int = 11;
const FILE_ORDER: c_int = 0;

impl Problem {
    /// Loads the libraries and sets the problem up.
    ///
    /// # Errors
    /// If another problem is open, a library lacks a routine, or the data file is damaged.
    ///
    /// # Safety
    /// The libraries must be what [`Files`] says, the data file must come from the same decoding
    /// as the problem's library, and nothing else in the process may be using CUTEst.
    pub unsafe fn open(files: Files<'_>) -> Result<Self> {
        let claim = Claim::take()?;
        data_file::check(files.data)?;
        // SAFETY: passed on to the caller, and we hold the claim.
        let tools = unsafe { Tools::load(files.library, files.shared_cutest) }?;
        let description = tools.with_file(files.data, DATA_UNIT, || set_up(&tools))?;
        let (n, m) = (description.x.len(), description.y.len());
        let mut problem = Self {
            n: n as c_int,
            m: m as c_int,
            description,
            names: vec![b' '; (1 + n + m) * NAME_BYTES],
            jacobian: Triplets::default(),
            hessian: Triplets::default(),
            spare_gradient: vec![0.0; n],
            spare_constraints: vec![0.0; m],
            tools,
            _claim: claim,
        };
        problem.read_names()?;
        problem.read_hessian_pattern()?;
        if m > 0 {
            problem.read_jacobian_pattern()?;
        }
        Ok(problem)
    }

    fn read_names(&mut self) -> Result<()> {
        let (name, rest) = self.names.split_at_mut(NAME_BYTES);
        let (variables, constraints) = rest.split_at_mut(self.n as usize * NAME_BYTES);
        let [name, variables, constraints] =
            [name, variables, constraints].map(|part| part.as_mut_ptr().cast());
        let (tools, n, m, size) = (&self.tools, &self.n, &self.m, NAME_BYTES);
        // SAFETY: each part holds 10 bytes a name. The `cint` forms would write 11.
        call("names", |status| unsafe {
            match m {
                0 => tools.cutest_unames_(status, n, name, variables, size, size),
                _ => tools.cutest_cnames_(
                    status,
                    n,
                    m,
                    name,
                    variables,
                    constraints,
                    size,
                    size,
                    size,
                ),
            }
        })
    }

    fn read_jacobian_pattern(&mut self) -> Result<()> {
        let mut capacity = 0;
        // SAFETY: the problem is set up.
        call("cdimsj", |status| unsafe {
            self.tools.cutest_cdimsj_(status, &mut capacity)
        })?;
        let mut buffers = Buffers::new(capacity);
        let (rows, columns) = (buffers.rows.as_mut_ptr(), buffers.columns.as_mut_ptr());
        // SAFETY: both arrays have the capacity that is passed.
        call("csjp", |status| unsafe {
            self.tools
                .cutest_csjp_(status, &mut buffers.count, &buffers.capacity, columns, rows);
        })?;
        // `cdimsj` counts a dense objective gradient too, which each evaluation would clear.
        buffers.capacity = buffers.count.clamp(1, buffers.capacity);
        self.jacobian = Triplets::new("csjp", buffers, (self.m, self.n))?;
        Ok(())
    }

    fn read_hessian_pattern(&mut self) -> Result<()> {
        let (tools, n, mut capacity) = (&self.tools, &self.n, 0);
        // SAFETY: the problem is set up.
        call("dimsh", |status| unsafe {
            match self.m {
                0 => tools.cutest_udimsh_(status, &mut capacity),
                _ => tools.cutest_cdimsh_(status, &mut capacity),
            }
        })?;
        if capacity == 0 {
            return Ok(());
        }
        let mut buffers = Buffers::new(capacity);
        let (rows, columns) = (buffers.rows.as_mut_ptr(), buffers.columns.as_mut_ptr());
        let (count, capacity) = (&mut buffers.count, &buffers.capacity);
        // SAFETY: both arrays have the capacity that CUTEst asked for.
        call("shp", |status| unsafe {
            match self.m {
                0 => tools.cutest_ushp_(status, n, count, capacity, rows, columns),
                _ => tools.cutest_cshp_(status, n, count, capacity, rows, columns),
            }
        })?;
        self.hessian = Triplets::new("shp", buffers, (self.n, self.n))?;
        Ok(())
    }
}

/// Needs a data file that was checked, open on the data unit.
fn set_up(tools: &Tools) -> Result<Description> {
    let (mut n, mut m) = (0, 0);
    // SAFETY: it writes two integers.
    call("cdimen", |status| unsafe {
        tools.cutest_cdimen_(status, &DATA_UNIT, &mut n, &mut m)
    })?;
    let (Ok(variables), Ok(constraints)) = (usize::try_from(n), usize::try_from(m)) else {
        return Err(Error::Inconsistent("cdimen"));
    };
    let [mut x, mut x_lower, mut x_upper] = [(); 3].map(|()| vec![0.0; variables]);
    let [mut y, mut c_lower, mut c_upper] = [(); 3].map(|()| vec![0.0; constraints]);
    let [mut is_equality, mut is_linear] = [(); 2].map(|()| vec![0_u8; constraints]);
    let (start, lower, upper) = (x.as_mut_ptr(), x_lower.as_mut_ptr(), x_upper.as_mut_ptr());
    // SAFETY: the arrays have the n and m entries that the same file gave.
    call("setup", |status| unsafe {
        match constraints {
            0 => tools.cutest_usetup_(
                status,
                &DATA_UNIT,
                &NO_MESSAGES,
                &SCRATCH_UNIT,
                &mut n,
                start,
                lower,
                upper,
            ),
            _ => tools.cutest_cint_csetup_(
                status,
                &DATA_UNIT,
                &NO_MESSAGES,
                &SCRATCH_UNIT,
                &mut n,
                &mut m,
                start,
                lower,
                upper,
                y.as_mut_ptr(),
                c_lower.as_mut_ptr(),
                c_upper.as_mut_ptr(),
                is_equality.as_mut_ptr(),
                is_linear.as_mut_ptr(),
                &FILE_ORDER,
                &FILE_ORDER,
                &FILE_ORDER,
            ),
        }
    })?;
    if (n as usize, m as usize) != (variables, constraints) {
        return Err(Error::Inconsistent("setup"));
    }
    let is_linear = is_linear.into_iter().map(|flag| flag != 0).collect();
    Ok(Description {
        x,
        x_lower,
        x_upper,
        y,
        c_lower,
        c_upper,
        is_linear,
    })
}
