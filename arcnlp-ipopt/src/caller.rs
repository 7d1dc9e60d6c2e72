//! Calls the problem's functions in the order that Ipopt's clients rely on.
//!
//! Some clients compute derivatives at the last point that f and g were given, whatever x they get.
//! An arc goes back and forth between points, so both are called again wherever that is needed.

use std::ffi::c_int;
use std::ptr::null_mut;

use crate::types::{
    Answer, ConstraintCallback, HessianCallback, JacobianCallback, ObjectiveCallback, Truth,
    UserData,
};

pub(crate) type Pattern = Vec<(usize, usize)>;

/// The problem's sizes and callbacks.
#[derive(Clone, Copy)]
pub(crate) struct Functions {
    pub n: c_int,
    pub m: c_int,
    pub jacobian_entries: c_int,
    pub hessian_entries: c_int,
    pub first_index: c_int,
    pub objective: ObjectiveCallback,
    pub gradient: ObjectiveCallback,
    /// These two are `None` without constraints.
    pub constraints: Option<ConstraintCallback>,
    pub jacobian: Option<JacobianCallback>,
    pub hessian: Option<HessianCallback>,
}

pub(crate) struct Caller {
    functions: Functions,
    pub user_data: UserData,
    /// The point and the multipliers that a callback saw last, or nothing.
    seen: Vec<f64>,
    lambda: Vec<f64>,
    /// The point that the solver asked about last.
    x: Vec<f64>,
    /// f there, and whether `g` is that of this point too. NaN stands for a failure.
    f: Option<f64>,
    g: Vec<f64>,
    has_g: bool,
    /// The gradient and the Jacobian there, or nothing.
    slopes: [Vec<f64>; 2],
    pub jacobian_pattern: Pattern,
    /// A derivative that has failed. That ends the run, and nothing more is called until then.
    pub failure: Option<&'static str>,
}

impl Caller {
    pub fn new(functions: Functions) -> Self {
        Self {
            functions,
            user_data: null_mut(),
            x: Vec::new(),
            lambda: Vec::new(),
            seen: Vec::new(),
            f: None,
            g: vec![0.0; functions.m as usize],
            has_g: false,
            slopes: Default::default(),
            jacobian_pattern: Vec::new(),
            failure: None,
        }
    }

    /// The problem's data may have changed since the last solve.
    pub fn begin(&mut self, user_data: UserData) {
        (self.user_data, self.failure) = (user_data, None);
        self.x.clear();
        self.seen.clear();
        self.lambda.clear();
    }

    fn move_to(&mut self, x: &[f64]) {
        if replace(&mut self.x, x) {
            (self.f, self.has_g) = (None, false);
            self.slopes.iter_mut().for_each(Vec::clear);
        }
    }

    /// The first three arguments of each callback.
    fn point(&mut self) -> (c_int, *mut f64, Truth) {
        let is_new = replace(&mut self.seen, &self.x);
        (self.functions.n, self.x.as_mut_ptr(), is_new.into())
    }

    pub fn objective(&mut self, x: &[f64]) -> f64 {
        self.move_to(x);
        if self.f.is_none() && self.failure.is_none() {
            let ((n, x, is_new), mut f) = (self.point(), f64::NAN);
            // SAFETY: x has n values, and the creator of the problem vouches for its callbacks.
            let answer =
                unsafe { (self.functions.objective)(n, x, is_new, &mut f, self.user_data) };
            self.f = Some(if answer == 0 { f64::NAN } else { f });
        }
        self.f.unwrap_or(f64::NAN)
    }

    pub fn constraints(&mut self, x: &[f64]) -> &[f64] {
        self.move_to(x);
        if let Some(callback) = self.functions.constraints.filter(|_| !self.has_g) {
            self.has_g = self.failure.is_none();
            let has_answered = self.has_g && {
                let ((n, x, is_new), m) = (self.point(), self.functions.m);
                // SAFETY: as for f, and g has m values.
                unsafe { callback(n, x, is_new, m, self.g.as_mut_ptr(), self.user_data) != 0 }
            };
            if !has_answered {
                self.g.fill(f64::NAN);
            }
        }
        &self.g
    }

    /// Makes x the last point of both g and f. False if either is undefined there.
    pub fn visit(&mut self, x: &[f64]) -> bool {
        let has_g = self.constraints(x).iter().all(|value| !value.is_nan());
        !self.objective(x).is_nan() && has_g
    }

    /// Writes NaN, without a call, where the functions themselves are undefined.
    fn differentiate(
        &mut self,
        name: &'static str,
        x: &[f64],
        values: &mut [f64],
        call: impl FnOnce(&mut Self, *mut f64) -> Answer,
    ) {
        let is_defined = self.failure.is_none() && self.visit(x);
        if is_defined && call(self, values.as_mut_ptr()) == 0 {
            self.failure = Some(name);
        }
        if !is_defined || self.failure.is_some() {
            values.fill(f64::NAN);
        }
    }

    /// As [`differentiate`](Self::differentiate), but once at a point. `which` counts in `slopes`.
    fn differentiate_once(
        &mut self,
        (which, name): (usize, &'static str),
        x: &[f64],
        values: &mut [f64],
        call: impl FnOnce(&mut Self, *mut f64) -> Answer,
    ) {
        self.move_to(x);
        if self.slopes[which].len() == values.len() && self.failure.is_none() {
            return values.copy_from_slice(&self.slopes[which]);
        }
        self.differentiate(name, x, values, call);
        (*values).clone_into(&mut self.slopes[which]);
    }

    pub fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        assert_eq!(gradient.len(), self.functions.n as usize);
        self.differentiate_once((0, "eval_grad_f"), x, gradient, |this, gradient| {
            let (n, x, is_new) = this.point();
            // SAFETY: as for f, and the gradient has n values.
            unsafe { (this.functions.gradient)(n, x, is_new, gradient, this.user_data) }
        });
    }

    pub fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        let Functions {
            m,
            jacobian_entries: count,
            jacobian: Some(callback),
            ..
        } = self.functions
        else {
            return;
        };
        assert_eq!(values.len(), count as usize);
        self.differentiate_once((1, "eval_jac_g"), x, values, |this, values| {
            let ((n, x, is_new), none) = (this.point(), null_mut());
            // SAFETY: as for f, and there is room for each entry.
            unsafe { callback(n, x, is_new, m, count, none, none, values, this.user_data) }
        });
    }

    pub fn hessian(&mut self, x: &[f64], weight: f64, y: &[f64], values: &mut [f64]) {
        let Functions {
            m,
            hessian_entries: count,
            hessian: Some(callback),
            ..
        } = self.functions
        else {
            return;
        };
        assert_eq!((y.len(), values.len()), (m as usize, count as usize));
        self.differentiate("eval_h", x, values, |this, values| {
            let is_new_y = (replace(&mut this.lambda, y) || y.is_empty()).into();
            let ((n, x, is_new), y, none) = (this.point(), this.lambda.as_mut_ptr(), null_mut());
            let data = this.user_data;
            // SAFETY: as for f, λ has m values, and there is room for each entry.
            unsafe {
                callback(
                    n, x, is_new, weight, m, y, is_new_y, count, none, none, values, data,
                )
            }
        });
    }

    /// `None` if the callback fails.
    pub fn ask_jacobian_pattern(&self) -> Option<Pattern> {
        let Functions {
            n,
            m,
            jacobian_entries: count,
            jacobian,
            ..
        } = self.functions;
        let (none, data) = (null_mut(), self.user_data);
        self.pattern(count, |rows, columns| {
            // SAFETY: both arrays have room for each entry, and null values ask for the pattern.
            jacobian.map_or(1, |call| unsafe {
                call(n, none, 0, m, count, rows, columns, none, data)
            })
        })
    }

    pub fn ask_hessian_pattern(&self) -> Option<Pattern> {
        let Functions {
            n,
            m,
            hessian_entries: count,
            hessian,
            ..
        } = self.functions;
        let (call, none, data) = (hessian?, null_mut(), self.user_data);
        // SAFETY: as for the Jacobian's.
        self.pattern(count, |rows, columns| unsafe {
            call(
                n, none, 0, 0.0, m, none, 0, count, rows, columns, none, data,
            )
        })
    }

    /// An index below the first becomes one beyond any size, which the solver refuses.
    fn pattern(
        &self,
        count: c_int,
        call: impl FnOnce(*mut c_int, *mut c_int) -> Answer,
    ) -> Option<Pattern> {
        let (mut rows, mut columns) = (vec![-1; count as usize], vec![-1; count as usize]);
        if call(rows.as_mut_ptr(), columns.as_mut_ptr()) == 0 {
            return None;
        }
        let place = |index: c_int| index.wrapping_sub(self.functions.first_index) as u32 as usize;
        Some(
            rows.into_iter()
                .map(place)
                .zip(columns.into_iter().map(place))
                .collect(),
        )
    }
}

/// True if that changes any bit.
fn replace(kept: &mut Vec<f64>, values: &[f64]) -> bool {
    let is_same = (kept.iter().map(|v| v.to_bits())).eq(values.iter().map(|v| v.to_bits()));
    if !is_same {
        values.clone_into(kept);
    }
    !is_same
}
