//! A client that holds the library to each promise of the interface.

use std::ffi::{CStr, c_int};
use std::ptr::{null, null_mut};
use std::slice::{from_raw_parts, from_raw_parts_mut};

use arcnlp::{Backend, LoadOptions, Model, Problem};
use arcnlp_ipopt::*;

/// Hock and Schittkowski's optima.
const OPTIMA: [(&str, f64); 3] = [
    ("HS71", 17.0140173),
    ("HS100", 680.6300573),
    ("HS104", 3.9511634),
];

struct Client {
    model: Model,
    handle: *const Handle,
    /// The last point of any callback, of f and of g, and the last multipliers.
    last: [Vec<f64>; 4],
    /// The objective is given times this.
    sign: f64,
    /// A callback that returns false from this call of it on.
    failing: Option<(&'static str, usize)>,
    failures: usize,
    breaches: Vec<String>,
    /// The largest dual residual at each iterate.
    residuals: Vec<f64>,
}

impl Client {
    fn new(name: &str) -> Self {
        let mut loading = LoadOptions::default();
        loading.backend = Backend::Native;
        Self {
            model: arcnlp::load(name, &loading).unwrap(),
            handle: null(),
            last: Default::default(),
            sign: 1.0,
            failing: None,
            failures: 0,
            breaches: Vec::new(),
            residuals: Vec::new(),
        }
    }

    /// With indices from 1.
    fn create(&self) -> Box<Handle> {
        let (n, m) = (self.model.variable_count(), self.model.constraint_count());
        let [mut xl, mut xu, mut gl, mut gu] =
            [(n, -1e19), (n, 1e19), (m, -1e19), (m, 1e19)].map(|(k, v)| vec![v; k]);
        self.model.variable_bounds(&mut xl, &mut xu);
        self.model.constraint_bounds(&mut gl, &mut gu);
        let counts = [
            self.model.jacobian_pattern().len(),
            self.model.hessian_pattern().len(),
        ];
        let handle = unsafe {
            CreateIpoptProblem(
                n as c_int,
                xl.as_ptr(),
                xu.as_ptr(),
                m as c_int,
                gl.as_ptr(),
                gu.as_ptr(),
                counts[0] as c_int,
                counts[1] as c_int,
                1,
                Some(f),
                Some(g),
                Some(gradient),
                Some(jacobian),
                Some(hessian),
            )
        };
        assert_eq!(
            unsafe { AddIpoptIntOption(handle.as_deref(), c"print_level".as_ptr(), 0) },
            1
        );
        handle.unwrap()
    }

    fn start(&self) -> Point {
        let (n, m) = (self.model.variable_count(), self.model.constraint_count());
        let mut point = Point {
            x: vec![0.0; n],
            f: 0.0,
            y: vec![0.0; m],
            z: [vec![0.0; n], vec![0.0; n]],
        };
        self.model.start(&mut point.x);
        point
    }

    fn solve(&mut self, handle: &Handle, point: &mut Point) -> c_int {
        (self.handle, self.last, self.residuals) = (handle, Default::default(), Vec::new());
        let [lower, upper] = point.z.each_mut().map(|side| side.as_mut_ptr());
        let (x, y, data) = (
            point.x.as_mut_ptr(),
            point.y.as_mut_ptr(),
            (&raw mut *self).cast(),
        );
        let code = unsafe {
            IpoptSolve(
                Some(handle),
                x,
                null_mut(),
                &mut point.f,
                y,
                lower,
                upper,
                data,
            )
        };
        assert_eq!(self.breaches, Vec::<String>::new());
        code
    }

    fn answer(&mut self, name: &str) -> Answer {
        let Some((_, calls)) = self.failing.as_mut().filter(|failing| failing.0 == name) else {
            return 1;
        };
        *calls = calls.saturating_sub(1);
        self.failures += usize::from(*calls == 0);
        (*calls > 0).into()
    }

    /// `own` is the place of f's or g's last point, and `None` for a derivative.
    fn check(&mut self, x: *const f64, new_x: Truth, own: Option<usize>) -> Vec<f64> {
        let x = unsafe { from_raw_parts(x, self.model.variable_count()) }.to_vec();
        if new_x != Truth::from(x != self.last[0]) {
            self.breaches.push(format!("new_x is {new_x}"));
        }
        match own {
            Some(place) => self.last[place].clone_from(&x),
            None if self.last[1] == x && self.last[2] == x => {}
            None => self
                .breaches
                .push("a derivative comes before f and g".to_owned()),
        }
        self.last[0].clone_from(&x);
        x
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Point {
    x: Vec<f64>,
    f: f64,
    y: Vec<f64>,
    z: [Vec<f64>; 2],
}

fn client<'a>(data: UserData) -> &'a mut Client {
    unsafe { &mut *data.cast() }
}

fn buffer<'a>(values: *mut f64, count: c_int) -> &'a mut [f64] {
    unsafe { from_raw_parts_mut(values, count as usize) }
}

fn write_pattern(pattern: Vec<(usize, usize)>, rows: *mut c_int, columns: *mut c_int) {
    for (k, (row, column)) in pattern.into_iter().enumerate() {
        unsafe { (*rows.add(k), *columns.add(k)) = (row as c_int + 1, column as c_int + 1) };
    }
}

extern "C" fn f(_: c_int, x: *mut f64, new_x: Truth, f: *mut f64, data: UserData) -> Answer {
    let client = client(data);
    let x = client.check(x, new_x, Some(1));
    buffer(f, 1)[0] = client.sign * client.model.objective(&x);
    client.answer("f")
}

extern "C" fn g(
    _: c_int,
    x: *mut f64,
    new_x: Truth,
    m: c_int,
    g: *mut f64,
    data: UserData,
) -> Answer {
    let x = client(data).check(x, new_x, Some(2));
    client(data).model.constraints(&x, buffer(g, m));
    1
}

extern "C" fn gradient(
    n: c_int,
    x: *mut f64,
    new_x: Truth,
    values: *mut f64,
    data: UserData,
) -> Answer {
    let client = client(data);
    let x = client.check(x, new_x, None);
    client.model.gradient(&x, buffer(values, n));
    buffer(values, n)
        .iter_mut()
        .for_each(|value| *value *= client.sign);
    client.answer("gradient")
}

extern "C" fn jacobian(
    _: c_int,
    x: *mut f64,
    new_x: Truth,
    _: c_int,
    count: c_int,
    rows: *mut c_int,
    columns: *mut c_int,
    values: *mut f64,
    data: UserData,
) -> Answer {
    let client = client(data);
    if values.is_null() {
        write_pattern(client.model.jacobian_pattern(), rows, columns);
    } else {
        let x = client.check(x, new_x, None);
        client.model.jacobian(&x, buffer(values, count));
    }
    client.answer("jacobian")
}

extern "C" fn hessian(
    _: c_int,
    x: *mut f64,
    new_x: Truth,
    weight: f64,
    m: c_int,
    y: *mut f64,
    new_y: Truth,
    count: c_int,
    rows: *mut c_int,
    columns: *mut c_int,
    values: *mut f64,
    data: UserData,
) -> Answer {
    let client = client(data);
    if values.is_null() {
        write_pattern(client.model.hessian_pattern(), rows, columns);
    } else {
        let (x, y) = (client.check(x, new_x, None), buffer(y, m));
        if new_y != Truth::from(std::mem::replace(&mut client.last[3], y.to_vec()) != y) {
            client.breaches.push(format!("new_lambda is {new_y}"));
        }
        client
            .model
            .hessian(&x, client.sign * weight, y, buffer(values, count));
    }
    client.answer("hessian")
}

extern "C" fn watch(
    _: c_int,
    _: c_int,
    _: f64,
    _: f64,
    _: f64,
    _: f64,
    _: f64,
    _: f64,
    _: f64,
    _: f64,
    _: c_int,
    data: UserData,
) -> Answer {
    let (handle, n) = (
        unsafe { client(data).handle.as_ref() },
        client(data).model.variable_count(),
    );
    let (mut x, mut residual, none) = (vec![0.0; n], vec![0.0; n], null_mut());
    let answers = unsafe {
        [
            GetIpoptCurrentIterate(
                handle,
                0,
                n as c_int,
                x.as_mut_ptr(),
                none,
                none,
                0,
                none,
                none,
            ),
            GetIpoptCurrentIterate(handle, 0, 1, x.as_mut_ptr(), none, none, 0, none, none),
            GetIpoptCurrentViolations(
                handle,
                0,
                n as c_int,
                none,
                none,
                none,
                none,
                residual.as_mut_ptr(),
                0,
                none,
                none,
            ),
            IpoptSolve(handle, x.as_mut_ptr(), none, none, none, none, none, data),
        ]
    };
    let client = client(data);
    if answers != [1, 0, 1, -100] || x != client.last[1] {
        client
            .breaches
            .push(format!("the queries give {answers:?} and {x:?}"));
    }
    (client.residuals).push(
        residual
            .iter()
            .fold(0.0, |most, value| value.abs().max(most)),
    );
    1
}

fn set(handle: &Handle, name: &CStr, value: &CStr) -> Truth {
    unsafe { AddIpoptStrOption(Some(handle), name.as_ptr(), value.as_ptr()) }
}

#[test]
fn derivatives_follow_f_and_g_and_new_x_is_true_in_every_mode() {
    let modes = [
        (c"hessian_approximation", c"exact"),
        (c"hessian_approximation", c"limited-memory"),
        (c"arcnlp.hessian", c"differences"),
        (c"jacobian_approximation", c"finite-difference-values"),
        (c"derivative_test", c"second-order"),
    ];
    // Each problem has a thread of its own.
    std::thread::scope(|scope| {
        for (name, optimum) in OPTIMA {
            scope.spawn(move || {
                for (option, value) in modes {
                    let mut client = Client::new(name);
                    let (handle, mut point) = (client.create(), client.start());
                    assert_eq!(set(&handle, option, value), 1);
                    assert_eq!(client.solve(&handle, &mut point), 0, "{name} {value:?}");
                    assert!(
                        (point.f - optimum).abs() < 1e-6 * optimum,
                        "{name} {value:?}"
                    );
                }
            });
        }
    });
}

#[test]
fn multipliers_have_ipopts_signs_in_either_sense_and_serve_a_warm_start() {
    for sign in [1.0, -1.0] {
        let mut client = Client::new("HS71");
        client.sign = sign;
        let (handle, mut point) = (client.create(), client.start());
        unsafe { SetIpoptProblemScaling(Some(&handle), sign, null(), null()) };
        set(&handle, c"nlp_scaling_method", c"user-scaling");
        SetIntermediateCallback(Some(&handle), Some(watch));
        assert_eq!(client.solve(&handle, &mut point), 0);
        // Ipopt's multipliers.
        let found = [point.y[0], point.y[1], point.z[0][0], point.z[1][0]];
        for (found, expected) in found
            .into_iter()
            .zip([-0.5522937, 0.1614686, 1.0878712, 0.0])
        {
            assert!((found - sign * expected).abs() < 1e-6, "{point:?}");
        }
        let cold = client.residuals.clone();
        assert!(cold[0] > 0.1 && cold[cold.len() - 1] < 1e-7, "{cold:?}");
        set(&handle, c"warm_start_init_point", c"yes");
        assert_eq!(client.solve(&handle, &mut point), 0);
        assert!(client.residuals.len() < cold.len());
        let (x, none) = (point.x.as_mut_ptr(), null_mut());
        assert_eq!(
            unsafe { IpoptSolve(Some(&handle), x, none, none, none, none, none, null_mut()) },
            -100
        );
        assert_eq!(
            unsafe { GetIpoptCurrentIterate(Some(&handle), 0, 4, x, none, none, 0, none, none) },
            0
        );
    }
}

#[test]
fn a_failing_callback_gives_ipopts_code_and_is_not_called_again() {
    for (failing, code) in [
        (("jacobian", 1), -100),
        (("hessian", 1), -12),
        (("f", 1), -13),
        (("gradient", 4), -13),
        (("jacobian", 4), -13),
        (("hessian", 3), -13),
    ] {
        let mut client = Client::new("HS71");
        let (handle, mut point) = (client.create(), client.start());
        client.failing = Some(failing);
        assert_eq!(client.solve(&handle, &mut point), code, "{failing:?}");
        assert_eq!(point == client.start(), code != -13);
        assert!(client.failures == 1 || failing.0 == "f", "{failing:?}");
        // The handle is none the worse for it.
        client.failing = None;
        assert_eq!(client.solve(&handle, &mut client.start()), 0);
    }
}

#[test]
fn setters_refuse_what_ipopt_refuses() {
    let handle = Client::new("HS71").create();
    let whole =
        |name: &CStr, value| unsafe { AddIpoptIntOption(Some(&handle), name.as_ptr(), value) };
    let real =
        |name: &CStr, value| unsafe { AddIpoptNumOption(Some(&handle), name.as_ptr(), value) };
    let taken = [
        whole(c"max_iter", 0),
        real(c"ma57_pivtol", 0.1),
        set(&handle, c"mu_strategy", c"Adaptive"),
    ];
    assert_eq!(taken, [1; 3]);
    let refused = [
        whole(c"tol", 1),
        whole(c"max_iter", -1),
        real(c"max_iter", 5.0),
        real(c"TOL", 1e-3),
        real(c"tol", f64::NAN),
        set(&handle, c"tol", c"1e-3"),
        set(&handle, c"arcnlp.typo", c"1"),
        unsafe { AddIpoptStrOption(Some(&handle), null(), null()) },
        unsafe { AddIpoptIntOption(None, c"max_iter".as_ptr(), 1) },
    ];
    assert_eq!(refused, [0; 9]);
    let mut client = Client::new("HS71");
    assert_eq!(client.solve(&handle, &mut client.start()), -1);
}

#[test]
fn impossible_problems_are_not_created() {
    let is_created = |n, m, entries, bounds: *const f64| unsafe {
        CreateIpoptProblem(
            n,
            bounds,
            bounds,
            m,
            bounds,
            bounds,
            entries,
            0,
            0,
            Some(f),
            Some(g),
            Some(gradient),
            Some(jacobian),
            None,
        )
        .is_some()
    };
    assert!(is_created(1, 0, 0, &0.0) && is_created(1, 1, 1, &0.0));
    for (n, m, entries) in [(0, 0, 0), (1, -1, 0), (1, 0, 1), (1, 1, 0)] {
        assert!(!is_created(n, m, entries, &0.0));
    }
    assert!(!is_created(1, 0, 0, null()));
}
