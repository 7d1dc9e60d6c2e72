//! What an `IpoptProblem` points to. Callbacks may come back with it during a solve, so it is only
//! ever shared, and no part of it is borrowed while the intermediate callback runs.

use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use arcnlp::{IpoptOptions, IpoptType, Solver};

use crate::caller::{Caller, Functions};
use crate::types::{IntermediateCallback, LogCallback, Statistics, UserData};

/// A problem with its options, and the solver that is kept from one solve to the next.
pub struct Handle {
    pub(crate) functions: Functions,
    pub(crate) bounds: RefCell<Bounds>,
    pub(crate) options: RefCell<IpoptOptions>,
    pub(crate) scaling: RefCell<Scaling>,
    pub(crate) intermediate: Cell<Option<IntermediateCallback>>,
    /// Borrowed for the whole of a solve.
    pub(crate) solver: RefCell<Solver>,
    /// Borrowed while one of the problem's functions runs.
    pub(crate) caller: RefCell<Caller>,
    pub(crate) current: RefCell<Current>,
    pub(crate) journal: Cell<Journal>,
    pub(crate) stop: Arc<AtomicBool>,
    pub(crate) statistics: Cell<Option<Statistics>>,
}

/// The lower and the upper ones.
pub(crate) struct Bounds {
    pub x: [Vec<f64>; 2],
    pub g: [Vec<f64>; 2],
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
    pub(crate) fn new(functions: Functions, bounds: Bounds) -> Self {
        Self {
            caller: RefCell::new(Caller::new(functions)),
            functions,
            bounds: RefCell::new(bounds),
            options: RefCell::new(IpoptOptions::standing_in()),
            scaling: RefCell::default(),
            intermediate: Cell::new(None),
            solver: RefCell::default(),
            current: RefCell::default(),
            journal: Cell::default(),
            stop: Arc::default(),
            statistics: Cell::new(None),
        }
    }

    /// False, with the reason in the log, for a wrong name or value, or a type other than `kind`.
    pub(crate) fn set_option(&self, name: &str, kind: Option<IpoptType>, value: &str) -> bool {
        let fault = match (IpoptOptions::type_of(name), kind) {
            (Some(wanted), Some(kind)) if wanted != kind => {
                Some(format!("{name} has the type {wanted:?}, not {kind:?}"))
            }
            _ => (self.options.borrow_mut().set(name, value).err()).map(|cause| cause.to_string()),
        };
        let complain = |fault: &String| {
            let options = self.options.borrow().clone();
            self.complain(&options, fault);
        };
        fault.inspect(complain).is_none()
    }

    pub(crate) fn complain(&self, options: &IpoptOptions, fault: &str) {
        if options.get("print_level") != Some("0") {
            (self.journal.get()).print(ERRORS, &format!("arcnlp: {fault}\n"));
        }
    }
}

/// The print level from which Ipopt shows them.
const ERRORS: usize = 1;

/// Where the log goes: to a callback, or else to standard output.
#[derive(Clone, Copy, Default)]
pub(crate) struct Journal {
    pub callback: Option<LogCallback>,
    pub user_data: UserData,
}

impl Journal {
    pub fn print(self, level: usize, text: &str) {
        unsafe extern "C" {
            fn fflush(stream: *mut std::ffi::c_void) -> c_int;
        }
        if let Some(callback) = self.callback {
            // SAFETY: the text outlives the call, and whoever set the callback vouches for it.
            return unsafe {
                callback(
                    level as c_int,
                    text.as_ptr().cast(),
                    text.len(),
                    self.user_data,
                )
            };
        }
        // C's own `stdout` has a buffer that Rust's does not see, and it is emptied first.
        // SAFETY: a null stream stands for all of them.
        unsafe { fflush(std::ptr::null_mut()) };
        let mut console = io::stdout();
        // If the console is closed, the return value still tells.
        let _ = (console.write_all(text.as_bytes())).and_then(|()| console.flush());
    }
}
