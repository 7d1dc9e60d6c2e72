//! Values against direct evaluation, and derivatives against differences.

use arcnlp::{LoadOptions, Model, Problem};

use crate::file;

const N: usize = 4;
type Point = [f64; N];
type Operator = (&'static str, usize, fn(&[f64]) -> f64);

#[rustfmt::skip]
const OPERATORS: &[Operator] = &[
    ("o0", 2, |u| u[0] + u[1]), ("o1", 2, |u| u[0] - u[1]), ("o2", 2, |u| u[0] * u[1]),
    ("o3", 2, |u| u[0] / u[1]), ("o5", 2, |u| u[0].powf(u[1])), ("o6", 2, |u| (u[0] - u[1]).max(0.0)),
    ("o11 3", 3, |u| u[0].min(u[1]).min(u[2])), ("o12 2", 2, |u| u[0].max(u[1])),
    ("o13", 1, |u| u[0].floor()), ("o14", 1, |u| u[0].ceil()), ("o15", 1, |u| u[0].abs()),
    ("o16", 1, |u| -u[0]), ("o37", 1, |u| u[0].tanh()), ("o38", 1, |u| u[0].tan()),
    ("o39", 1, |u| u[0].sqrt()), ("o40", 1, |u| u[0].sinh()), ("o41", 1, |u| u[0].sin()),
    ("o42", 1, |u| u[0].log10()), ("o43", 1, |u| u[0].ln()), ("o44", 1, |u| u[0].exp()),
    ("o45", 1, |u| u[0].cosh()), ("o46", 1, |u| u[0].cos()), ("o47", 1, |u| u[0].atanh()),
    ("o48", 2, |u| u[0].atan2(u[1])), ("o49", 1, |u| u[0].atan()), ("o50", 1, |u| u[0].asinh()),
    ("o51", 1, |u| u[0].asin()), ("o52", 1, |u| u[0].acosh()), ("o53", 1, |u| u[0].acos()),
    ("o54 3", 3, |u| u[0] + u[1] + u[2]), ("o77", 1, |u| u[0] * u[0]),
    ("o79", 1, |u| 1.0 / (1.0 + (-u[0]).exp())),
    ("o35 o22 v0", 3, |u| if POINT[0] < u[0] { u[1] } else { u[2] }),
    ("o35 o34 o29 v1", 3, |u| if POINT[1] > u[0] { u[2] } else { u[1] }),
    ("o35 o21 o28 v0 n0 o23 v1", 3, |u| if POINT[1] <= u[0] { u[1] } else { u[2] }),
    ("o35 o20 o24 v0 n0 o30 v1 n0", 2, |u| u[0]),
];
const POINT: Point = [0.37, 1.43, -0.61, 0.83];

/// An expression and its value at `POINT`. Each operation is smooth and moderate there.
fn expression(random: &mut fastrand::Rng, depth: usize, variables: &[f64]) -> (String, f64) {
    if depth == 0 || random.u8(..5) == 0 {
        let index = random.usize(..variables.len());
        let constant = [-1.0, 0.7, 2.0, 3.0, 4.0][random.usize(..5)];
        return match random.u8(..4) {
            0 => (format!("n{constant}"), constant),
            _ => (format!("v{index}"), variables[index]),
        };
    }
    loop {
        let (code, count, function) = OPERATORS[random.usize(..OPERATORS.len())];
        let operands = (0..count).map(|_| expression(random, depth - 1, variables));
        let (texts, values): (Vec<_>, Vec<_>) = operands.unzip();
        let value = function(&values);
        let is_smooth = (0..count).all(|place| {
            let [below, above] = [-1e-2, 1e-2].map(|shift| {
                let mut moved = values.clone();
                moved[place] += shift;
                function(&moved)
            });
            let is_clear = |x: &f64| !code.starts_with("o35") || (x - values[0]).abs() > 1e-2;
            (below + above - 2.0 * value).abs() < 1e-3 && POINT.iter().all(is_clear)
        });
        if is_smooth && value.abs() < 5.0 {
            return (format!("{code} {}", texts.join(" ")), value);
        }
    }
}

fn load(text: &str) -> Model {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.nl");
    std::fs::write(&path, text).unwrap();
    arcnlp::load(path, &LoadOptions::default()).unwrap()
}

const WEIGHT: f64 = 0.6;
const Y: [f64; 2] = [-1.3, 0.9];

/// The Lagrangian and its gradient.
fn lagrangian(model: &mut Model, x: &Point) -> (f64, Point) {
    let (pattern, mut c, mut gradient) = (model.jacobian_pattern(), [0.0; 2], [0.0; N]);
    let mut jacobian = vec![0.0; pattern.len()];
    model.gradient(x, &mut gradient);
    gradient = gradient.map(|entry| WEIGHT * entry);
    model.jacobian(x, &mut jacobian);
    for (&(row, column), entry) in pattern.iter().zip(jacobian) {
        gradient[column] += Y[row] * entry;
    }
    model.constraints(x, &mut c);
    (
        WEIGHT * model.objective(x) + Y[0] * c[0] + Y[1] * c[1],
        gradient,
    )
}

fn hessian(model: &mut Model, x: &Point, weight: f64, y: &[f64]) -> [Point; N] {
    let (pattern, mut matrix) = (model.hessian_pattern(), [[0.0; N]; N]);
    let mut values = vec![f64::NAN; pattern.len()];
    model.hessian(x, weight, y, &mut values);
    for (&(row, column), value) in pattern.iter().zip(values) {
        matrix[row][column] += value;
        matrix[column][row] = matrix[row][column];
    }
    matrix
}

#[test]
fn random_expressions_have_the_right_values_and_derivatives() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let (mut values, mut texts) = (POINT.to_vec(), Vec::new());
        for place in 0..5 {
            let (text, value) = expression(&mut random, 3, &values[..N + place.min(2)]);
            texts.push(text);
            values.push(value);
        }
        let mut model = load(&file::text(N, &texts[..2], &texts[2..4], &texts[4]));
        let near = |found: f64, expected: f64, tolerance: f64| {
            let is_near = (found - expected).abs() <= tolerance * (1.0 + expected.abs());
            assert!(is_near, "{found} is not {expected} for {texts:?}");
        };
        let (value, gradient) = lagrangian(&mut model, &POINT);
        near(
            value,
            Y[0] * values[6] + Y[1] * values[7] + WEIGHT * values[8],
            1e-12,
        );
        let matrix = hessian(&mut model, &POINT, WEIGHT, &Y);
        for i in 0..N {
            let [below, above] = [-1e-6, 1e-6].map(|shift| {
                let mut x = POINT;
                x[i] += shift;
                lagrangian(&mut model, &x)
            });
            near(gradient[i], (above.0 - below.0) / 2e-6, 1e-6);
            for (j, &entry) in matrix[i].iter().enumerate() {
                near(entry, (above.1[j] - below.1[j]) / 2e-6, 1e-6);
            }
        }
    }
}

#[test]
fn powers_have_their_derivatives_at_zero_and_below() {
    let mut model = load(&file::text(
        N,
        &[],
        &[],
        "o54 3 o5 v0 n3 o5 v1 n2.5 o5 v2 n3",
    ));
    let (x, mut gradient) = ([0.0, 0.0, -2.0, 0.0], [f64::NAN; N]);
    model.gradient(&x, &mut gradient);
    assert_eq!(gradient, [0.0, 0.0, 12.0, 0.0]);
    let matrix = hessian(&mut model, &x, 1.0, &[]);
    assert_eq!([0, 1, 2].map(|i| matrix[i][i]), [0.0, 0.0, -12.0]);
}

#[test]
fn a_quadratic_hessian_follows_its_multipliers() {
    let mut model = load(&file::text(N, &[], &["o2 v0 v1".into()], "o2 o2 n3 v0 v0"));
    for (weight, y) in [(0.0, 0.0), (1.0, 2.0), (1.0, 2.0), (1.0, 5.0), (0.0, 5.0)] {
        let matrix = hessian(&mut model, &POINT, weight, &[y]);
        assert_eq!(matrix[0][..2], [6.0 * weight, y]);
    }
}

#[test]
fn sums_are_separated_through_factors_and_only_linear_models_lack_a_hessian() {
    let pattern = |objective| load(&file::text(N, &[], &[], objective)).hessian_pattern();
    assert_eq!(pattern("o3 o16 o0 o41 v0 o2 v1 v2 n3"), [(0, 0), (2, 1)]);
    assert_eq!(pattern("o2 o44 n1 o1 v0 o5 v1 n1"), []);
    assert_ne!(pattern("o15 v1"), []);
}

#[test]
fn a_defined_variable_is_not_expanded() {
    // Each is (v + v) / 2 of the one before, so the last has 2²⁰⁰ paths to x₃.
    let defined: Vec<_> = (3..203).map(|v| format!("o3 o0 v{v} v{v} n2")).collect();
    let mut model = load(&file::text(N, &defined, &[], "o2 v203 v203"));
    assert_eq!(hessian(&mut model, &POINT, 1.0, &[])[3][3], 2.0);
}

#[test]
fn a_signed_power_is_odd() {
    let mut model = load(&file::text(1, &[], &[], "o80 v0 n2.5"));
    for sign in [1.0, -1.0] {
        let (x, mut slope, mut curvature) = ([4.0 * sign], [0.0], [0.0]);
        model.gradient(&x, &mut slope);
        model.hessian(&x, 1.0, &[], &mut curvature);
        assert_eq!(
            (model.objective(&x), slope, curvature),
            (32.0 * sign, [20.0], [7.5 * sign])
        );
    }
}
