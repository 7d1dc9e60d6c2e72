//! What an `IpoptProblem` points to. Callbacks may come back with it during a solve, so it is only
//! ever shared, and no part of it is borrowed while the intermediate callback runs.

use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::io::{self, Write};

use arcnlp::{IpoptOptions, IpoptType, Solver};

use crate::caller::{Caller, Functions};
use crate::types::IntermediateCallback;

/// A problem with its options, and the solver that is kept from one solve to the next.
pub struct Handle {
    pub(crate) description: Description,
    pub(crate) options: RefCell<IpoptOptions>,
    pub(crate) scaling: RefCell<Scaling>,
    pub(crate) intermediate: Cell<Option<IntermediateCallback>>,
    /// Borrowed for the whole of a solve.
    pub(crate) solver: RefCell<Solver>,
    /// Borrowed while one of the problem's functions runs.
    pub(crate) caller: RefCell<Caller>,
    pub(crate) current: RefCell<Current>,
}

/// All that is fixed when a problem is created.
pub(crate) struct Description {
    pub x_bounds: [Vec<f64>; 2],
    pub g_bounds: [Vec<f64>; 2],
    pub functions: Functions,
}

/// The iterate that the intermediate callback may ask about.
#[derive(Default)]
pub(crate) struct Current {
    /// Whether the intermediate callback is running.
    pub is_shown: bool,
    pub is_maximization: bool,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
}

/// An empty array gives no factors.
#[derive(Clone, Default)]
pub(crate) struct Scaling {
    pub objective: Option<f64>,
    pub variables: Vec<f64>,
    pub constraints: Vec<f64>,
}

impl Handle {
    pub(crate) fn new(description: Description) -> Self {
        Self {
            caller: RefCell::new(Caller::new(description.functions)),
            description,
            options: RefCell::new(IpoptOptions::standing_in()),
            scaling: RefCell::default(),
            intermediate: Cell::new(None),
            solver: RefCell::default(),
            current: RefCell::default(),
        }
    }

    /// False, with the reason on the console, for a wrong name, type or value.
    pub(crate) fn set_option(&self, name: &str, kind: IpoptType, value: &str) -> bool {
        let mut options = self.options.borrow_mut();
        let fault = match IpoptOptions::type_of(name).filter(|&wanted| wanted != kind) {
            Some(wanted) => Some(format!("{name} has the type {wanted:?}, not {kind:?}")),
            None => options
                .set(name, value)
                .err()
                .map(|cause| cause.to_string()),
        };
        fault.inspect(|fault| complain(&options, fault)).is_none()
    }
}

pub(crate) fn complain(options: &IpoptOptions, fault: &str) {
    if options.get("print_level") != Some("0") {
        // If the console is closed, the return value still tells.
        let _ = Console.write_all(format!("arcnlp: {fault}\n").as_bytes());
    }
}

/// C's own `stdout` has a buffer that Rust's does not see, and it is emptied first.
pub(crate) struct Console;

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unsafe extern "C" {
            fn fflush(stream: *mut std::ffi::c_void) -> c_int;
        }
        // SAFETY: a null stream stands for all of them.
        unsafe { fflush(std::ptr::null_mut()) };
        io::stdout().write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
