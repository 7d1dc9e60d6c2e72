//! The two structures of `funcadd.h`, and the services that a library expects of its solver.

use std::ffi::{CStr, c_char, c_int, c_long, c_ulong, c_void};
use std::ptr::null_mut;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

type Address = *mut c_void;
type Body = unsafe extern "C" fn(*mut ArgumentList) -> f64;
type Handler = unsafe extern "C" fn(Address);

/// What a library may take for granted about us: the date of the header that Pyomo's loader gives.
const DATE: c_long = 20_160_307;

/// The fields of `AmplExports` after its date, as the C library's symbols. A dash is none of those.
const SERVICES: &str = "fprintf printf sprintf vfprintf vsprintf strtod - - AtExit AtReset Tempmem \
    Add_table_handler - qsort_r stdin stdout clearerr fclose fdopen feof ferror fflush fgetc fgets \
    fileno fopen fputc fputs fread freopen fscanf fseek ftell fwrite pclose perror popen puts \
    rewind scanf setbuf setvbuf sscanf tempnam tmpfile tmpnam ungetc - getenv - - snprintf \
    vsnprintf Addrand Addrandinit";
const SERVICE_COUNT: usize = 55;

/// The bits of a function's type.
pub(super) const TAKES_STRINGS: c_int = 1;
pub(super) const RETURNS_STRING: c_int = 2;
pub(super) const IS_RANDOM: c_int = 4;

/// `arglist`.
#[repr(C)]
pub(super) struct ArgumentList {
    pub count: c_int,
    pub real_count: c_int,
    /// Argument i is `reals[places[i]]`, or `strings[-places[i] - 1]`.
    pub places: *mut c_int,
    pub reals: *mut f64,
    pub strings: *mut *const c_char,
    pub first_derivatives: *mut f64,
    pub second_derivatives: *mut f64,
    /// Nonzero for each real argument whose derivatives are not needed.
    pub ignored: *mut c_char,
    pub data: Address,
    pub exports: *mut Exports,
    pub unused: [Address; 2],
    pub message: *const c_char,
    pub memory: *mut TemporaryMemory,
    pub private: Address,
    pub unused_counts: [c_int; 4],
}

/// Blocks that last for one call, aligned as `malloc`'s are.
pub(super) type TemporaryMemory = Vec<Vec<u128>>;

/// `AmplExports`, and after it what a library has added.
#[repr(C)]
pub(super) struct Exports {
    standard_error: Address,
    add_function: Address,
    date: c_long,
    services: [Address; SERVICE_COUNT],
    pub functions: Vec<Function>,
}

pub(in crate::source::nl) struct Function {
    pub(super) name: Vec<u8>,
    pub(super) body: Body,
    pub(super) kind: c_int,
    /// The number of arguments, or if negative, at least −(arity + 1).
    pub(super) arity: c_int,
    pub(super) data: Address,
    pub(super) exports: *mut Exports,
}

// SAFETY: the pointers are only handed back to the library, and only while `lock` is held.
unsafe impl Send for Function {}
// SAFETY: as above.
unsafe impl Sync for Function {}

/// Libraries are not written for threads, so one runs at a time.
pub(super) fn lock() -> MutexGuard<'static, ()> {
    static LOCK: Mutex<()> = Mutex::new(());
    LOCK.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Exports {
    /// `symbol` looks in the C library, and gives null for what that lacks.
    pub fn new(symbol: impl Fn(&str) -> Address) -> Self {
        let stream = |name: &str| {
            let variables = [symbol(name), symbol(&format!("__{name}p"))];
            let variable = variables.into_iter().find(|address| !address.is_null());
            // SAFETY: under either name this is the C library's variable of type `FILE *`.
            variable.map_or(null_mut(), |address| unsafe { *address.cast::<Address>() })
        };
        let service = |name: &str| match name {
            "-" => null_mut(),
            "AtExit" | "AtReset" => at_exit as Address,
            "Tempmem" => temporary_memory as Address,
            "Add_table_handler" => add_table_handler as Address,
            "Addrand" => add_random_function as Address,
            "Addrandinit" => add_seed_setter as Address,
            "stdin" | "stdout" => stream(name),
            // Elsewhere its arguments come in another order.
            "qsort_r" if !cfg!(target_os = "linux") => null_mut(),
            _ => symbol(name),
        };
        let services: Vec<_> = SERVICES.split(' ').map(service).collect();
        Self {
            standard_error: stream("stderr"),
            add_function: add_function as Address,
            date: DATE,
            services: services.try_into().expect("the list has this length"),
            functions: Vec::new(),
        }
    }
}

unsafe extern "C" fn add_function(
    name: *const c_char,
    body: Option<Body>,
    kind: c_int,
    arity: c_int,
    data: Address,
    exports: *mut Exports,
) {
    let Some(body) = body.filter(|_| !name.is_null() && !exports.is_null()) else {
        return;
    };
    // SAFETY: the library passes a C string, and the `Exports` that its `funcadd` was given.
    unsafe {
        let name = CStr::from_ptr(name).to_bytes().to_vec();
        (*exports).functions.push(Function {
            name,
            body,
            kind,
            arity,
            data,
            exports,
        });
    }
}

unsafe extern "C" fn add_random_function(
    name: *const c_char,
    body: Option<Body>,
    _inverse_distribution: Option<Body>,
    kind: c_int,
    arity: c_int,
    data: Address,
    exports: *mut Exports,
) {
    // SAFETY: but for the inverse distribution, the two services take the same arguments.
    unsafe { add_function(name, body, kind | IS_RANDOM, arity, data, exports) }
}

unsafe extern "C" fn add_seed_setter(
    _: *mut Exports,
    set_seed: Option<unsafe extern "C" fn(Address, c_ulong)>,
    data: Address,
) {
    if let Some(set_seed) = set_seed {
        // SAFETY: the library gave this function for this data.
        unsafe { set_seed(data, 1) }
    }
}

/// Tables are AMPL's business, not a solver's.
extern "C" fn add_table_handler(_: Address, _: Address, _: Address, _: c_int, _: Address) {}

unsafe extern "C" fn temporary_memory(memory: *mut TemporaryMemory, size: usize) -> Address {
    let (mut block, length) = (Vec::new(), size.div_ceil(size_of::<u128>()).max(1));
    if memory.is_null() || block.try_reserve_exact(length).is_err() {
        return null_mut();
    }
    block.resize(length, 0);
    let address = block.as_mut_ptr().cast();
    // SAFETY: the library passes the `memory` of the argument list that it was given.
    unsafe { (*memory).push(block) };
    address
}

/// Each handler with the address of its data.
static HANDLERS: Mutex<Vec<(Handler, usize)>> = Mutex::new(Vec::new());

/// A library stays loaded while the process lives, so its only reset is the exit.
extern "C" fn at_exit(_: *mut Exports, handler: Option<Handler>, data: Address) {
    unsafe extern "C" {
        safe fn atexit(handler: extern "C" fn()) -> c_int;
    }
    static REGISTRATION: Once = Once::new();
    REGISTRATION.call_once(|| _ = atexit(run_handlers));
    let mut handlers = HANDLERS.lock().unwrap_or_else(PoisonError::into_inner);
    handlers.extend(handler.map(|handler| (handler, data as usize)));
}

extern "C" fn run_handlers() {
    let handlers = std::mem::take(&mut *HANDLERS.lock().unwrap_or_else(PoisonError::into_inner));
    for (handler, data) in handlers.into_iter().rev() {
        // SAFETY: the library gave this function for this data, and is still loaded.
        unsafe { handler(data as Address) }
    }
}
