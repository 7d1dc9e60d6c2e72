//! One call of an imported function in a model, with its constant arguments and its buffers.

use std::ffi::{CStr, CString, c_char, c_int};
use std::ptr::null_mut;
use std::sync::Arc;

use super::exports::{self, ArgumentList, Function, TAKES_STRINGS, TemporaryMemory};
use crate::source::nl::scanner::quoted;

pub(in crate::source::nl) enum Argument {
    Text(Vec<u8>),
    Constant(f64),
    Varying,
}

#[derive(Clone)]
pub(in crate::source::nl) struct Call {
    function: &'static Function,
    places: Vec<c_int>,
    reals: Vec<f64>,
    /// Shared, so that the addresses hold for a copy too.
    strings: Arc<Vec<CString>>,
    /// The addresses of `strings`, as numbers so that a model can move between threads.
    addresses: Vec<usize>,
    is_constant: Vec<c_char>,
    /// The place in `reals` of each varying argument.
    varying: Vec<usize>,
    /// Of varying arguments, the first not after the second.
    pairs: Vec<(usize, usize)>,
    first: Vec<f64>,
    second: Vec<f64>,
    /// What the library said of the latest point, if it failed there.
    message: Option<String>,
}

impl Call {
    pub fn new(function: &'static Function, arguments: Vec<Argument>) -> Result<Self, String> {
        let (name, count) = (quoted(&function.name), arguments.len() as c_int);
        match function.arity {
            arity @ 0.. if arity != count => {
                return Err(format!("{name} takes {arity} arguments, not {count}"));
            }
            arity @ ..0 if count < -(arity + 1) => {
                return Err(format!(
                    "{name} takes at least {} arguments, not {count}",
                    -(arity + 1)
                ));
            }
            _ => {}
        }
        let (mut places, mut reals, mut strings) = (Vec::new(), Vec::new(), Vec::new());
        let (mut is_constant, mut varying) = (Vec::new(), Vec::new());
        for argument in arguments {
            let constant = match argument {
                Argument::Text(_) if function.kind & TAKES_STRINGS == 0 => {
                    return Err(format!("{name} takes no strings"));
                }
                Argument::Text(text) => {
                    strings.push(CString::new(text).map_err(|_| "a string holds a zero byte")?);
                    places.push(-(strings.len() as c_int));
                    continue;
                }
                Argument::Constant(value) => Some(value),
                Argument::Varying => None,
            };
            varying.extend(constant.is_none().then_some(reals.len()));
            places.push(reals.len() as c_int);
            is_constant.push(c_char::from(constant.is_some()));
            reals.push(constant.unwrap_or(0.0));
        }
        let pairs = (0..varying.len()).flat_map(|j| (0..=j).map(move |i| (i, j)));
        // Some libraries write derivatives as if their strings were numbers too.
        let room = places.len();
        Ok(Self {
            function,
            addresses: strings.iter().map(|text| text.as_ptr() as usize).collect(),
            pairs: pairs.collect(),
            first: vec![0.0; room],
            second: vec![0.0; room * (room + 1) / 2],
            message: None,
            places,
            reals,
            strings: Arc::new(strings),
            is_constant,
            varying,
        })
    }

    pub fn pairs(&self) -> &[(usize, usize)] {
        &self.pairs
    }

    /// NaN where the library reports an error, or an argument is NaN already.
    pub fn value(&mut self, arguments: impl Iterator<Item = f64>) -> f64 {
        for (&place, value) in self.varying.iter().zip(arguments) {
            self.reals[place] = value;
        }
        self.run(false)
    }

    /// At the arguments of the latest value. `curvatures` follows [`pairs`](Self::pairs).
    pub fn differentiate(&mut self, slopes: &mut [f64], curvatures: &mut [f64]) {
        self.first.fill(0.0);
        self.second.fill(0.0);
        if self.run(true).is_nan() {
            self.second.fill(f64::NAN);
            // A leading double quote blames the second derivatives alone.
            if !self
                .message
                .as_ref()
                .is_some_and(|text| text.starts_with('"'))
            {
                self.first.fill(f64::NAN);
            }
        }
        for (slope, &place) in slopes.iter_mut().zip(&self.varying) {
            *slope = self.first[place];
        }
        for (curvature, &(i, j)) in curvatures.iter_mut().zip(&self.pairs) {
            let (i, j) = (self.varying[i], self.varying[j]);
            *curvature = self.second[i + j * (j + 1) / 2];
        }
    }

    /// The call and the library's words, if it failed at the latest point.
    pub fn failure(&self) -> Option<String> {
        let message = self.message.as_ref()?.trim_start_matches(['"', '\'']);
        let show = |&place: &c_int| match usize::try_from(place) {
            Ok(place) => self.reals[place].to_string(),
            Err(_) => quoted(self.strings[(-place - 1) as usize].to_bytes()),
        };
        let arguments: Vec<_> = self.places.iter().map(show).collect();
        let name = String::from_utf8_lossy(&self.function.name);
        Some(format!(
            "{name}({}): {}",
            arguments.join(", "),
            message.trim()
        ))
    }

    fn run(&mut self, with_derivatives: bool) -> f64 {
        self.message = None;
        if self.reals.iter().any(|value| value.is_nan()) {
            return f64::NAN;
        }
        let wanted = |values: &mut [f64]| {
            if with_derivatives {
                values.as_mut_ptr()
            } else {
                null_mut()
            }
        };
        let mut memory = TemporaryMemory::new();
        let mut list = ArgumentList {
            count: self.places.len() as c_int,
            real_count: self.reals.len() as c_int,
            places: self.places.as_mut_ptr(),
            reals: self.reals.as_mut_ptr(),
            strings: self.addresses.as_mut_ptr().cast(),
            first_derivatives: wanted(&mut self.first),
            second_derivatives: wanted(&mut self.second),
            ignored: self.is_constant.as_mut_ptr(),
            data: self.function.data,
            exports: self.function.exports,
            unused: [null_mut(); 2],
            message: std::ptr::null(),
            memory: &raw mut memory,
            private: null_mut(),
            unused_counts: [0; 4],
        };
        let _alone = exports::lock();
        // SAFETY: each array has the length that `funcadd.h` states, and outlives the call.
        let value = unsafe { (self.function.body)(&raw mut list) };
        if list.message.is_null() {
            return value;
        }
        // SAFETY: the library set a C string, which at worst lies in `memory`.
        let message = unsafe { CStr::from_ptr(list.message) };
        self.message = Some(message.to_string_lossy().into_owned());
        f64::NAN
    }
}
