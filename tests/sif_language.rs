//! The SIF language, bad input and limits. Expected values are derived in the comments.

mod common;

use arcnlp::{Backend, Error, LoadOptions, Model, Problem};
use common::reference_values::checksums;

fn load_with(bytes: &[u8], parameters: &[(&str, &str)]) -> Result<Model, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my problem.sif");
    std::fs::write(&path, bytes).unwrap();
    let mut options = LoadOptions::default();
    options.backend = Backend::Native;
    for (name, value) in parameters {
        options.parameter(name, value);
    }
    arcnlp::load(path, &options)
}

fn load(text: &str) -> Result<Model, Error> {
    load_with(text.as_bytes(), &[])
}

fn free(cards: &str) -> String {
    format!("NAME          T\nFREE FORMAT\n{cards}\nENDATA\n")
}

fn ours(name: &str) -> String {
    std::fs::read_to_string(common::repository(&format!("problems/{name}.SIF"))).unwrap()
}

#[track_caller]
fn assert_refused(text: &str, cause: &str) {
    let message = load(text).unwrap_err().to_string();
    assert!(
        message.contains(cause) && message.contains("my problem.sif"),
        "{message}"
    );
}

/// A problem whose objective is an expression in A and B, with no derivatives given.
fn formula(expression: &str) -> String {
    let data = "VARIABLES; _ X; _ Y\nGROUPS; N F\nELEMENT TYPE; EV T A _ B\n\
        ELEMENT USES; T E T; V E A _ X; V E B _ Y\nGROUP USES; E F E";
    let mut text = free(data) + "ELEMENTS T\nINDIVIDUALS\nT T\n";
    for (index, piece) in expression.as_bytes().chunks(40).enumerate() {
        let (code, piece) = (
            if index == 0 { "F" } else { "F+" },
            String::from_utf8_lossy(piece),
        );
        text += &format!("{code} _ _ {piece}\n");
    }
    text + "ENDATA\n"
}

/// The lower triangle of a Hessian in two variables.
fn hessian(model: &mut Model, x: &[f64], weight: f64, y: &[f64]) -> [f64; 3] {
    let pattern = model.hessian_pattern();
    let (mut values, mut dense) = (vec![f64::NAN; pattern.len()], [0.0; 3]);
    model.hessian(x, weight, y, &mut values);
    (pattern.iter().zip(values)).for_each(|((i, j), value)| dense[i + j] += value);
    dense
}

#[test]
fn expressions_follow_fortran() {
    let cases = [
        ("1/2*A + 7/2", 3.0),
        ("-A**2", -4.0),
        ("A**B**2", 512.0),
        ("A**-1*B", 1.5),
        ("B-A-1", 0.0),
        ("0.1*A", 2.0 * f64::from(0.1_f32)),
        ("0.1d0*a", 0.2),
        ("1.0/3.0*B", 3.0 * f64::from(1.0_f32 / 3.0)),
        ("INT(B)/INT(A)", 1.0),
        ("MAX(A,1.0,B) + SIGN(A,-B) + MOD(B,A)", 2.0),
    ];
    for (expression, value) in cases {
        let mut model = load(&formula(expression)).unwrap();
        assert_eq!(model.objective(&[2.0, 3.0]), value, "{expression}");
    }
}

/// An expression that is smooth almost everywhere, and its value.
fn random_expression(random: &mut fastrand::Rng, depth: u32, x: [f64; 2]) -> (String, f64) {
    if depth == 0 {
        let leaves = [("A", x[0]), ("B", x[1]), ("0.75D0", 0.75)];
        let (text, value) = leaves[random.usize(..3)];
        return (text.to_owned(), value);
    }
    let (p, a) = random_expression(random, depth - 1, x);
    let (q, b) = random_expression(random, depth - 1, x);
    let (r, c) = (format!("(2+SIN({q}))"), 2.0 + b.sin());
    match random.u8(..12) {
        0 => (format!("({p}-{q})"), a - b),
        1 => (format!("({p}*{q})"), a * b),
        2 => (format!("({p}/{r})"), a / c),
        3 => (format!("({r}**COS({p}))"), c.powf(a.cos())),
        4 => (format!("ATAN2({p},{r})"), a.atan2(c)),
        5 => (format!("(LOG{r}*TANH({p}))"), c.ln() * a.tanh()),
        6 => (format!("(SQRT{r}+ATAN({p}))"), c.sqrt() + a.atan()),
        7 => (format!("(ASIN({r}/4)*{p})"), (c / 4.0).asin() * a),
        8 => (
            format!("(ACOS({r}/4)+TAN({r}/4))"),
            (c / 4.0).acos() + (c / 4.0).tan(),
        ),
        9 => (format!("(SINH{r}/COSH({p}))"), c.sinh() / a.cosh()),
        10 => (format!("(EXP(-{r})*LOG10{r})"), (-c).exp() * c.log10()),
        _ => (format!("MIN(ABS({p}),{r}**(-3))"), a.abs().min(c.powi(-3))),
    }
}

#[test]
fn missing_derivatives_are_computed_exactly() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..200 {
        let x = [0.2 + random.f64(), -0.2 - random.f64()];
        let (text, value) = random_expression(&mut random, 3, x);
        let mut model = load(&formula(&text)).unwrap();
        assert!((model.objective(&x) - value).abs() < 1e-11, "{text}");
        let second = hessian(&mut model, &x, 1.0, &[]);
        let mut first_order = |i: usize, step: f64| {
            let (mut x, mut gradient) = (x, [0.0; 2]);
            x[i] += step;
            model.gradient(&x, &mut gradient);
            [model.objective(&x), gradient[0], gradient[1]]
        };
        for i in 0..2 {
            let [behind, here, ahead] = [-1e-6, 0.0, 1e-6].map(|step| first_order(i, step));
            for (k, exact) in [here[1 + i], second[i], second[i + 1]]
                .into_iter()
                .enumerate()
            {
                let difference = (ahead[k] - behind[k]) / 2e-6;
                assert!(
                    (difference - exact).abs() < 1e-6 * (1.0 + exact.abs()),
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn the_hessian_pattern_is_empty_only_for_a_linear_problem() {
    let is_linear = |text| load(&formula(text)).unwrap().hessian_pattern().is_empty();
    assert!(is_linear("2*A-B/4"));
    assert!(!is_linear("ABS(A)") && !is_linear("A*B"));
}

#[test]
fn a_zero_weight_hides_an_undefined_function() {
    let mut model = load(&formula("SQRT(A)*B")).unwrap();
    assert!(model.objective(&[-1.0, 1.0]).is_nan());
    assert_eq!(hessian(&mut model, &[-1.0, 1.0], 0.0, &[]), [0.0; 3]);
}

#[test]
fn linear_sections_keep_the_quirks_of_sifdecode() {
    let mut model = load(&free(
        "VARIABLES; _ X; _ Y\n\
         GROUPS; N F X 1 X 2; N F2 Y 1; N F2 'SCALE' 4; E A X 1; L B Y 1; DG C A 2 B 3\n\
         CONSTANTS; _ R F 5; _ OTHER A 9\nRANGES; _ R A 1 B -2; X R C -4\n\
         BOUNDS; UP B X 0; UP B Y -1\nQUADRATIC; _ X X 2 Y 1; _ Y X 1",
    ))
    .unwrap();
    // 3x + y/4 − 5 + x² + 2xy
    assert_eq!(model.objective(&[1.0, 4.0]), 8.0);
    assert_eq!(
        hessian(&mut model, &[1.0, 4.0], 0.5, &[1.0; 3]),
        [1.0, 1.0, 0.0]
    );
    let (mut lower, mut upper) = ([0.0; 3], [0.0; 3]);
    model.constraints(&[1.0, 4.0], &mut lower);
    assert_eq!(lower, [1.0, 4.0, 14.0]);
    model.constraint_bounds(&mut lower, &mut upper);
    assert_eq!((lower, upper), ([0.0, -2.0, 0.0], [0.0, 0.0, -4.0]));
    model.variable_bounds(&mut lower[..2], &mut upper[..2]);
    assert_eq!(
        [lower[0], upper[0], lower[1], upper[1]],
        [f64::NEG_INFINITY, 0.0, 0.0, -1.0]
    );
    assert!(model.constraint_is_linear(2));
    assert_eq!(model.constraint_name(2).as_deref(), Some("C"));
}

#[test]
fn every_way_of_saving_gives_the_same_problem() {
    let text = ours("HS100").replace("Problem", "Probl\u{e8}me");
    let sums = |bytes: &[u8]| {
        let mut model = load_with(bytes, &[]).unwrap();
        checksums(&mut model).sums.map(|(_, sum)| sum.value)
    };
    let marked = format!("\u{feff}{text}");
    let forms: [Vec<u8>; 8] = [
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', "  \t \n").into(),
        text.trim_end().into(),
        text.chars().map(|c| c as u8).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
    ];
    for form in forms {
        assert_eq!(sums(&form), sums(text.as_bytes()));
    }
}

#[test]
fn bad_files_are_refused_with_the_cause() {
    let text = ours("HS100");
    assert_refused("", "not a SIF file");
    assert_refused(
        &text.replace(" G  C1        X3", " G\tC1\tX3"),
        "a tab in column 3",
    );
    assert_refused(
        &text.replace("-127.0", "-127,0"),
        "`-127,0` in columns 25-36",
    );
    let overlong = text.replace("A * A", &format!("A{:>40}A", "*"));
    assert_refused(&overlong, "runs past column 65");
    assert_refused(
        &free("VARIABLES; _ X\nGROUPS; N F Z 1"),
        ":4: variable `Z` is not defined",
    );
    assert_refused(&free("IE 0 _ 0; ID N 0 1"), "divided by zero");
    assert_refused(&free("IE 1 _ 1; DO I 1 _ 1"), "loop is still open");
    assert_refused(&formula("A*C"), "`C` is not defined");
    assert_refused(&formula("(A*B"), "`)` is needed");
    assert_refused(&formula("PHI(A)"), "`PHI` is not a known function");
    for (end, _) in text
        .match_indices('\n')
        .filter(|&(end, _)| end + 1 < text.len())
    {
        assert_refused(&text[..end], "truncated");
    }
}

#[test]
fn external_fortran_is_left_to_cutest() {
    let text = formula("PHI(A)") + "FIXED FORMAT\n      DOUBLE PRECISION FUNCTION PHI( A )\n";
    let Err(Error::Unsupported(message)) = load(&text) else {
        panic!("external Fortran must be unsupported");
    };
    assert!(message.contains("PHI") && message.contains("--backend cutest"));
}

#[test]
fn bad_parameters_are_refused_with_the_known_ones() {
    let message = |setting| load_with(ours("ARCCTRL").as_bytes(), &[setting]).unwrap_err();
    assert!(message(("M", "3")).to_string().ends_with("it has N"));
    assert!(
        message(("N", "2.5"))
            .to_string()
            .contains("must be an integer")
    );
}

#[test]
fn files_past_a_limit_are_refused() {
    assert_refused(&formula(&"(".repeat(10_000)), "levels of nesting");
    assert_refused(
        &free("IE 1 _ 1; IE N _ 2000000000; DO I 1 _ N; ND"),
        "loop steps",
    );
    let dense = free(
        "IE 1 _ 1; IE N _ 20000\nVARIABLES; DO I 1 _ N; X X(I); ND\n\
         GROUPS; DO I 1 _ N; XN F X(I) 1; ND\nGROUP TYPE; GV S R\nGROUP USES; T F S",
    );
    let square = "GROUPS T\nINDIVIDUALS; T S; F _ _ R*R\nENDATA";
    // It loads, since a solve lifts the long group.
    let model = load_with((dense + square).as_bytes(), &[]).unwrap();
    let refusal = model.plan_derivatives(true).unwrap_err().to_string();
    assert!(refusal.contains("entries in the Hessian"), "{refusal}");
}

#[test]
fn damaged_files_never_panic() {
    let mut random = fastrand::Rng::with_seed(3);
    let samples = ["HS71", "HUBFIT", "HS104", "ARCCTRL", "TWOBARS"].map(ours);
    let (mut loaded, mut refused) = (0, 0);
    for text in samples.iter().cycle().take(3000) {
        let mut lines: Vec<Vec<u8>> = text.lines().map(Into::into).collect();
        for _ in 0..random.usize(1..4) {
            let (a, b) = (random.usize(..lines.len()), random.usize(..lines.len()));
            match (random.u8(..4), lines[a].len()) {
                (0, _) => lines.swap(a, b),
                (1, _) | (_, 0) => lines[a] = lines[b].clone(),
                (_, length) => {
                    let bytes = b" 019-.(),*$'XZEGNTV\xe9\t";
                    lines[a][random.usize(..length)] = bytes[random.usize(..bytes.len())];
                }
            }
        }
        match load_with(&lines.join(&b'\n'), &[]) {
            Ok(mut model) => loaded += usize::from(checksums(&mut model).counts[0].1 > 0),
            Err(_) => refused += 1,
        }
    }
    assert!(loaded > 100 && refused > 100);
}
