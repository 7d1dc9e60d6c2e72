//! Each limit of docs/sif.md ends in its message and exit code 2, within 2 GB and 10 s of CPU.
//! Those that take seconds to reach run with `cargo test --test sif_limits -- --ignored`.
#![cfg(all(feature = "cli", target_os = "linux"))]

mod common;
mod program;

use std::io::Write;

use program::{User, errors};

const CAPPED: &str = r#"ulimit -v 2000000 && ulimit -t 10 && exec "$0" info T.SIF"#;

/// An element E of type T in the variables A and B, used by the objective.
const ONE_ELEMENT: &str = "VARIABLES; _ X; _ Y\nGROUPS; N F\nELEMENT TYPE; EV T A _ B\n\
    ELEMENT USES; T E T; V E A _ X; V E B _ Y\nGROUP USES; E F E";

fn file(data: &str, functions: &str) -> String {
    format!("NAME          T\nFREE FORMAT\nIE 1 _ 1\n{data}\nENDATA\n{functions}\nENDATA\n")
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|k| line(k) + "\n").collect()
}

/// Type T with this value.
fn formula(expression: &str) -> String {
    let pieces = expression.as_bytes().chunks(40);
    let cards = pieces.map(|piece| format!("F+ _ _ {}\n", String::from_utf8_lossy(piece)));
    format!(
        "ELEMENTS T\nINDIVIDUALS; T T; F\n{}",
        String::from_iter(cards)
    )
}

#[track_caller]
fn assert_refused_for(user: &User, cause: &str) {
    let mut shell = user.program("sh");
    shell.args(["-c", CAPPED, env!("CARGO_BIN_EXE_arcnlp")]);
    let output = shell.output().unwrap();
    let message = errors(&output);
    assert_eq!(
        output.status.code(),
        Some(2),
        "{}: {message}",
        output.status
    );
    assert!(
        message.contains("T.SIF") && message.contains(cause),
        "{message}"
    );
}

#[track_caller]
fn assert_past(limit: &str, data: &str, functions: &str) {
    let user = User::new();
    user.write("T.SIF", file(data, functions));
    assert_refused_for(&user, &format!("past the limit of {limit}"));
}

#[test]
fn file_size() {
    let user = User::new();
    let sparse = std::fs::File::create(user.path("T.SIF")).unwrap();
    sparse.set_len(500_000_001).unwrap();
    assert_refused_for(&user, "the file is past the limit of 500 MB");
}

#[test]
fn decompressed_size() {
    let (user, level) = (User::new(), flate2::Compression::fast());
    let mut member = flate2::write::GzEncoder::new(Vec::new(), level);
    member.write_all(&vec![b' '; 1_000_000]).unwrap();
    user.write("T.SIF", member.finish().unwrap().repeat(3000));
    assert_refused_for(&user, "the decompressed file is past the limit of 500 MB");
}

#[test]
fn types() {
    for (section, code) in [("ELEMENT", "EV"), ("GROUP", "GV")] {
        let cards = lines(10_001, |k| format!("{code} T{k} A"));
        let data = format!("{section} TYPE\n{cards}");
        assert_past("10000 element or group types", &data, "");
    }
}

#[test]
fn names_of_one_type() {
    for code in ["EV", "IV", "EP"] {
        let data = "ELEMENT TYPE\n".to_owned() + &lines(10_001, |k| format!("{code} T A{k}"));
        assert_past("10000 variables or parameters of one type", &data, "");
    }
}

#[test]
fn names_of_all_types() {
    let cards = lines(500_001, |k| format!("EV T{} A{k} _ B{k}", k / 5000));
    let data = format!("ELEMENT TYPE\n{cards}");
    assert_past("1000000 variables and parameters of all types", &data, "");
}

#[test]
fn loop_nesting() {
    let loops = lines(4, |k| format!("DO I{k} 1 _ 1"));
    assert_past("3 nested loops", &loops, "");
}

#[test]
fn cards_in_a_loop() {
    let data = format!("VARIABLES; DO I 1 _ 1\n{}ND", "X X(I)\n".repeat(1_000_001));
    assert_past("1000000 cards in one loop", &data, "");
}

#[test]
fn cards_on_a_line() {
    assert_past("10000 cards on one line", &"ND;".repeat(20_000_000), "");
}

#[test]
fn function_cards() {
    let functions = formula("A") + &"F+ _ _ +A\n".repeat(1_000_000);
    assert_past(
        "1000000 cards that define functions",
        ONE_ELEMENT,
        &functions,
    );
}

#[test]
fn loop_steps_known_beforehand() {
    let data = "IE N _ 2000000000; DO I 1 _ N; ND";
    assert_past("600000000 loop steps", data, "");
}

#[test]
fn expression_nesting() {
    for opening in ["(", "-", "SIN(", "A**", ".NOT."] {
        let functions = formula(&opening.repeat(100_000));
        assert_past("200 levels of nesting", ONE_ELEMENT, &functions);
    }
}

#[test]
fn stored_values() {
    let data = "IE N _ 200000\nVARIABLES; _ X\nGROUPS; N F\nELEMENT TYPE; EV T A\n\
        ELEMENT USES; DO I 1 _ N; XT E(I) T; ZV E(I) A _ X; ND\n\
        GROUP USES; DO I 1 _ N; XE F E(I); ND";
    let sum: String = (1..1000).map(|k| format!("+EXP({k}*A)")).collect();
    assert_past("100000000 stored function values", data, &formula(&sum));
}

#[test]
fn terms_of_the_jacobian() {
    let names = lines(100, |k| format!("EV T A{k}"));
    let arguments = lines(100, |k| format!("V E A{k} _ X"));
    let data = format!(
        "IE N _ 500001\nVARIABLES; _ X\nGROUPS; N F\nELEMENT TYPE\n{names}\
         ELEMENT USES; T E T\n{arguments}GROUP USES; DO I 1 _ N; XE F E; ND"
    );
    let sum: String = (0..100).map(|k| format!("+A{k}")).collect();
    assert_past("50000000 terms of a sparse", &data, &formula(&sum));
}

#[test]
fn terms_of_element_hessians() {
    let names = lines(100, |k| format!("EV T A{k}"));
    let arguments = lines(100, |k| format!("ZV E(I) A{k} _ X"));
    let data = format!(
        "IE N _ 10000\nVARIABLES; _ X\nGROUPS; N F\nELEMENT TYPE\n{names}\
         ELEMENT USES; DO I 1 _ N; XT E(I) T\n{arguments}ND\nGROUP USES; DO I 1 _ N; XE F E(I); ND"
    );
    let sum: String = (0..100).map(|k| format!("+A{k}")).collect();
    let functions = formula(&format!("EXP({sum})"));
    assert_past("50000000 terms of a sparse", &data, &functions);
}

const SQUARE: &str = "GROUPS T\nINDIVIDUALS; T S; F _ _ R*R";

/// `count` squared groups. Each has `own` variables of its own and `shared` that all have.
fn squares(count: usize, own: usize, shared: usize) -> String {
    format!(
        "IE M _ {count}; IE K _ {own}; IE N _ {shared}\n\
         VARIABLES; DO J 1 _ N; X X(J); ND; DO I 1 _ M; DO J 1 _ K; X Y(I,J); ND\n\
         GROUPS; DO I 1 _ M; DO J 1 _ N; XN F(I) X(J) 1; OD; DO J 1 _ K; XN F(I) Y(I,J) 1; ND\n\
         GROUP TYPE; GV S R\nGROUP USES; T 'DEFAULT' S"
    )
}

#[test]
fn entries_of_one_hessian_block() {
    let data = squares(1, 0, 20_000);
    assert_past("100000000 entries in the Hessian", &data, SQUARE);
}

#[test]
fn terms_of_dense_blocks() {
    let data = squares(30, 1, 10_000);
    assert_past("1000000000 terms of dense", &data, SQUARE);
}

#[test]
#[ignore = "takes seconds"]
fn entries_of_many_hessian_blocks() {
    let data = squares(9, 5000, 0);
    assert_past("100000000 entries in the Hessian", &data, SQUARE);
}

#[test]
#[ignore = "takes seconds"]
fn terms_of_short_groups() {
    let data = squares(800_000, 1, 10);
    assert_past("50000000 terms of a sparse", &data, SQUARE);
}

#[test]
#[ignore = "takes seconds"]
fn operations_in_an_expression() {
    let functions = formula(&("A".to_owned() + &"*B+A".repeat(9_000_000)));
    assert_past("5000000 operations", ONE_ELEMENT, &functions);
}

#[test]
#[ignore = "takes seconds"]
fn operations_in_a_call() {
    let functions = formula(&format!("MAX(A{})", ",B".repeat(19_000_000)));
    assert_past("5000000 operations", ONE_ELEMENT, &functions);
}

#[test]
#[ignore = "takes seconds"]
fn operations_in_a_derivative() {
    let functions = formula(&("A".to_owned() + &"/A".repeat(4_000_000)));
    assert_past("5000000 operations", ONE_ELEMENT, &functions);
}

#[test]
#[ignore = "takes seconds"]
fn loop_steps_counted_on_the_way() {
    let data = "IE N _ 30000; DO I 1 _ N; DO J 1 _ N; IA K J 1; ND";
    assert_past("600000000 loop steps", data, "");
}

#[test]
#[ignore = "takes seconds"]
fn dimensions() {
    let repeat = |cards: &str| format!("IE N _ 11000000; DO I 1 _ N; {cards}; ND");
    let elements = "ELEMENT TYPE; EV T A\nELEMENT USES";
    let coefficients = "VARIABLES; _ X\nGROUPS";
    for (limit, head, cards) in [
        ("7000000 variables", "VARIABLES", "X X(I)"),
        ("7000000 groups", "GROUPS", "XN G(I)"),
        ("7000000 parameters", "", "AE R(I) _ 1"),
        ("10000000 elements", elements, "XT E(I) T"),
        (
            "33000000 coefficients",
            coefficients,
            "XN F X 1 X 1; XN F X 1 X 1",
        ),
    ] {
        assert_past(limit, &format!("{head}\n{}", repeat(cards)), "");
    }
}

#[test]
#[ignore = "takes seconds"]
fn integer_parameters() {
    let data = lines(7_000_000, |k| format!("IE N{k} _ 1"));
    assert_past("7000000 parameters", &data, "");
}

#[test]
fn short_forms_of_many_temporaries_are_found_in_time() {
    let temporaries = lines(100_000, |k| format!("R T{k}"));
    let sum = "+LONGNA".repeat(100_000) + "+C";
    let functions = formula(&sum).replace(
        "INDIVIDUALS",
        &format!("TEMPORARIES; R LONGNAME\n{temporaries}GLOBALS; A LONGNAME _ 1\nINDIVIDUALS"),
    );
    let user = User::new();
    user.write("T.SIF", file(ONE_ELEMENT, &functions));
    assert_refused_for(&user, "`C` is not defined");
}
