//! The MPS and QPS dialect, and files as people save them.

mod common;

use std::fmt::Write as _;
use std::io::Write as _;

use arcnlp::{Error, LoadOptions, Model, Problem, load};

const INF: f64 = f64::INFINITY;

/// All that a problem says, with the functions at x = (1, 2, ...).
#[derive(Debug, PartialEq)]
struct Data {
    columns: Vec<(f64, f64)>,
    rows: Vec<(f64, f64)>,
    objective: f64,
    gradient: Vec<f64>,
    constraints: Vec<f64>,
    is_maximization: bool,
}

fn data(mut model: Model) -> Data {
    let (n, m) = (model.variable_count(), model.constraint_count());
    let bounds = |count: usize, write: &dyn Fn(&mut [f64], &mut [f64])| {
        let (mut lower, mut upper) = (vec![-INF; count], vec![INF; count]);
        write(&mut lower, &mut upper);
        lower.into_iter().zip(upper).collect()
    };
    let columns = bounds(n, &|lower, upper| model.variable_bounds(lower, upper));
    let rows = bounds(m, &|lower, upper| model.constraint_bounds(lower, upper));
    let x: Vec<_> = (1..=n).map(|k| k as f64).collect();
    let (mut gradient, mut constraints) = (vec![0.0; n], vec![0.0; m]);
    model.gradient(&x, &mut gradient);
    model.constraints(&x, &mut constraints);
    Data {
        columns,
        rows,
        objective: model.objective(&x),
        gradient,
        constraints,
        is_maximization: model.is_maximization(),
    }
}

fn load_bytes(name: &str, bytes: &[u8], parameters: &[(&str, &str)]) -> Result<Model, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let mut options = LoadOptions::default();
    for (key, value) in parameters {
        options.parameter(key, value);
    }
    load(folder.path().join(name), &options)
}

/// Semicolons stand for line ends.
fn read_with(text: &str, parameters: &[(&str, &str)]) -> Result<Data, String> {
    let model = load_bytes("f.mps", text.replace(';', "\n").as_bytes(), parameters);
    model.map(data).map_err(|error| error.to_string())
}

fn read(text: &str) -> Data {
    read_with(text, &[]).unwrap()
}

const FIXED: &str = "\
* A caf\u{e9}'s plan
NAME          PLAN A
ROWS
 N  COST
 L  OVEN 1
 G  SALES
COLUMNS
    RYE LOAF  COST               2.0   OVEN 1             1.0
    RYE LOAF  SALES              3.0
    BUN       COST              -1.5   SALES              1.0
RHS
              OVEN 1             4.0   COST              -7.0
RANGES
    WIDTHS    SALES              5.0
BOUNDS
 UP           BUN                6.0
ENDATA
";

fn plan() -> Data {
    Data {
        columns: vec![(0.0, INF), (0.0, 6.0)],
        rows: vec![(-INF, 4.0), (0.0, 5.0)],
        objective: 6.0,
        gradient: vec![2.0, -1.5],
        constraints: vec![1.0, 5.0],
        is_maximization: false,
    }
}

const FREE: &str = "NAME;ROWS; N cost; L oven[1]; G sales;COLUMNS; a_long_name cost 2 oven[1] 1;\
    \ta_long_name\tsales\t3D0; bun cost -1.5 sales +1. $ a comment;RHS; oven[1] 4 cost -7;\
    RANGES; set sales 5;BOUNDS; UP bun 6;ENDATA;";

#[test]
fn fixed_and_free_format_need_no_flag() {
    assert_eq!(read(FIXED), plan());
    assert_eq!(read(FREE), plan());
    assert_eq!(read(&FREE.to_lowercase()), plan());
    let unindented = FREE
        .replace("; ", ";")
        .replace(";oven[1] 4", ";RHS oven[1] 4");
    assert_eq!(read(&unindented), plan());
    let number = |line: &str| {
        if line.starts_with(' ') {
            format!("{line:72}PLAN0010\n")
        } else {
            format!("{line}\n")
        }
    };
    assert_eq!(read(&FIXED.lines().map(number).collect::<String>()), plan());
    let model = load_bytes("f.mps", FIXED.as_bytes(), &[]).unwrap();
    assert_eq!(model.variable_name(0).unwrap(), "RYE LOAF");
    assert_eq!(model.constraint_name(1).unwrap(), "SALES");
}

#[test]
fn each_way_of_saving_gives_the_clean_files_problem() {
    for text in [
        FIXED.to_owned(),
        format!("* caf\u{e9};{FREE}").replace(';', "\n"),
    ] {
        let marked = format!("\u{feff}{text}");
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        gzip.write_all(text.as_bytes()).unwrap();
        let forms: [(&str, Vec<u8>); 12] = [
            ("crlf.mps", text.replace('\n', "\r\n").into()),
            ("cr.mps", text.replace('\n', "\r").into()),
            ("mark.mps", marked.clone().into()),
            (
                "utf16le.mps",
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            ),
            (
                "utf16be.mps",
                marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            ),
            ("latin1.mps", text.chars().map(|c| c as u8).collect()),
            ("trailing.mps", text.replace('\n', " \t \n").into()),
            ("blank-lines.mps", text.replace('\n', "\n\n").into()),
            ("unended.mps", text.trim_end().into()),
            ("CAPITALS.MpS", text.clone().into()),
            ("a name with spaces.QPS", text.clone().into()),
            ("packed.mps.GZ", gzip.finish().unwrap()),
        ];
        for (name, bytes) in forms {
            assert_eq!(
                data(load_bytes(name, &bytes, &[]).unwrap()),
                plan(),
                "{name}"
            );
        }
    }
}

#[test]
fn a_tab_among_names_with_spaces_is_named_as_the_cause() {
    let message = read_with(&FIXED.replace("    BUN       COST", "\tBUN\tCOST"), &[]).unwrap_err();
    assert!(message.contains("f.mps:10: a tab"), "{message}");
}

#[test]
fn ranges_apply_to_every_row_type() {
    let text = "ROWS; N o; E a; E b; L c; L d; G e; G f; N g;COLUMNS; x g 1;RHS; a 10 b 10; c 10 d 10;\
        e 10 f 10;RANGES; a 2 b -2; c 2 d -2; e 2 f -2; g 1;ENDATA";
    let (up, down) = ((10.0, 12.0), (8.0, 10.0));
    assert_eq!(read(text).rows, [up, down, down, down, up, up]);
}

#[test]
fn every_bound_type_is_read_and_discrete_ones_need_the_relaxation() {
    let text = |cards: &str| format!("ROWS; N o;COLUMNS; x o 1;BOUNDS; {cards};ENDATA");
    for (cards, expected) in [
        ("UP b x 4", (0.0, 4.0)),
        ("UP b x 0", (0.0, 0.0)),
        ("UP b x -4", (-INF, -4.0)),
        ("UP b x -4; LO b x 0", (0.0, -4.0)),
        ("LO x -Infinity", (-INF, INF)),
        ("FX b x 2", (2.0, 2.0)),
        ("FR b x", (-INF, INF)),
        ("FR x 0", (-INF, INF)),
        ("UP b x 3; MI x", (-INF, 3.0)),
        ("UP b x 3; PL b x 0", (0.0, INF)),
        ("UP b x 3; UP other x 5", (0.0, 3.0)),
    ] {
        assert_eq!(read(&text(cards)).columns, [expected], "{cards}");
    }
    let marked = "ROWS; N o;COLUMNS; m 'MARKER' 'INTORG'; x o 1; m 'MARKER' 'INTEND';ENDATA";
    for (text, expected) in [
        (text("BV b x"), (0.0, 1.0)),
        (text("LI b x 2; UI b x 5"), (2.0, 5.0)),
        (text("LO b x 2; SC b x 5"), (0.0, 5.0)),
        (text("LO b x 2; SI b x 5"), (0.0, 5.0)),
        (text("UP b x 5;SOS; S1 SOS s 1; x 1"), (0.0, 5.0)),
        (marked.to_owned(), (0.0, 1.0)),
    ] {
        assert!(read_with(&text, &[]).unwrap_err().contains("-p relax=true"));
        assert_eq!(
            read_with(&text, &[("relax", "true")]).unwrap().columns,
            [expected]
        );
    }
}

#[test]
fn the_sense_the_objective_and_the_sets_can_be_chosen() {
    let body = "ROWS; N a; N b; L r;COLUMNS; x a 1 b 2;RHS; one r 1; two r 2;ENDATA";
    for head in ["OBJSENSE MAX;", "OBJSENSE;    MAXIMIZE;", "OBJSENSE;max;"] {
        assert!(read(&format!("{head}{body}")).is_maximization);
    }
    assert_eq!((read(body).objective, read(body).rows[0].1), (1.0, 1.0));
    assert_eq!(read(&format!("OBJNAME; b;{body}")).objective, 2.0);
    let chosen = read_with(body, &[("objective", "b"), ("rhs", "two")]).unwrap();
    assert_eq!((chosen.objective, chosen.rows[0].1), (2.0, 2.0));
    assert!(
        read_with(body, &[("rhs", "three")])
            .unwrap_err()
            .contains("no set \"three\"")
    );
    assert!(
        read_with(body, &[("N", "3")])
            .unwrap_err()
            .contains("parameter N=3")
    );
}

#[test]
fn the_model_ends_at_endata_but_for_an_appended_quadratic() {
    let body = "ROWS; N o;COLUMNS; x o 1;ENDATA;";
    for rest in [
        "BOUNDS; UP b x 1;ENDATA",
        "NAME B;ROWS; N p; L r;COLUMNS; y r 1;ENDATA",
        "Written by a tool; x 1",
    ] {
        assert_eq!(read(&format!("{body}{rest}")), read(body), "{rest}");
    }
    let appended = format!("{body}NAME Q;QUADOBJ; x x 4;ENDATA;BOUNDS; UP b x 1;ENDATA");
    assert_eq!(
        (read(&appended).objective, read(&appended).columns),
        (3.0, vec![(0.0, INF)])
    );
}

#[test]
fn a_dollar_starts_a_comment_unless_it_starts_a_declared_name() {
    let data =
        read("ROWS; N o $cost; L $r;COLUMNS; x o 2 $r 3; y o 1 $per unit;RHS; $r 4 $note;ENDATA");
    assert_eq!(
        (data.gradient, data.constraints, data.rows),
        (vec![2.0, 1.0], vec![3.0], vec![(-INF, 4.0)])
    );
}

#[test]
fn objectives_of_one_priority_are_blended_by_their_weights() {
    let text = |priority| {
        format!(
            "ROWS; N a 1 2 0 0; N b {priority} -3 0 0;COLUMNS; x a 1 b 5; y b 1;RHS; b 1;ENDATA"
        )
    };
    // 2x − 3 (5x + y − 1) at (1, 2).
    let blend = read(&text(1));
    assert_eq!(
        (blend.objective, blend.gradient),
        (-16.0, vec![-13.0, -3.0])
    );
    assert!(
        read_with(&text(2), &[])
            .unwrap_err()
            .contains(":3: objectives of different priorities")
    );
    assert_eq!(
        read_with(&text(2), &[("objective", "b")])
            .unwrap()
            .objective,
        6.0
    );
}

#[test]
fn a_triangle_and_a_full_matrix_give_the_same_quadratic() {
    // x + x² + 3xy + 2y² at (1, 2).
    for section in [
        "QUADOBJ; x x 2; x y 3; y y 4",
        "QSECTION o; x x 2; y x 3 y 4",
        "QMATRIX; x x 2; x y 3; y x 3; y y 4",
    ] {
        let data = read(&format!("ROWS; N o;COLUMNS; x o 1; y o 0;{section};ENDATA"));
        assert_eq!((data.objective, data.gradient), (16.0, vec![9.0, 11.0]));
    }
}

#[test]
fn a_faulty_file_is_refused_with_its_line_and_cause() {
    for (cards, expected) in [
        (" x s 1;ENDATA", ":7: row \"s\" is not in ROWS"),
        (" z r 1,5;ENDATA", ":7: \"1,5\" is not a number"),
        (" z r nan;ENDATA", ":7: \"nan\" is not a number"),
        (
            " z r 1e999;ENDATA",
            ":7: the coefficient \"1e999\" is not finite",
        ),
        (" z r;ENDATA", ":7: expected a name, then"),
        (
            " y r 2;ENDATA",
            ":7: column \"y\" has two entries in row \"r\"",
        ),
        (" x r 2;ENDATA", "column \"x\" has two entries in row \"r\""),
        ("RHS; r 1; r 2;ENDATA", ":9: \"r\" has two right sides"),
        (
            "BOUNDS; UP b z 1;ENDATA",
            ":8: column \"z\" is not in COLUMNS",
        ),
        ("BOUNDS; XX b x 1;ENDATA", ":8: unknown bound type"),
        ("BOUNDS; UP b x;ENDATA", ":8: a number is missing"),
        ("BOUND;ENDATA", ":7: unknown section \"BOUND\""),
        (
            "QUADOBJ; x y 1; y x 1;ENDATA",
            ":9: the entry of \"x\" and \"y\" is in both",
        ),
        ("QMATRIX; x y 1;ENDATA", "no mirror image"),
        (
            "QMATRIX; x y 1; y x 2;ENDATA",
            "differs from its mirror image",
        ),
        (
            "QCMATRIX r; x x 1;ENDATA",
            ":7: section \"QCMATRIX r\" is not supported",
        ),
        ("QSECTION r; x x 1;ENDATA", ":7: row \"r\" is quadratic"),
        ("RHS; r 1", "without ENDATA"),
    ] {
        let text = format!("ROWS; N o; L r;COLUMNS; x r 1; y r 1;{cards}");
        let message = read_with(&text, &[]).unwrap_err();
        assert!(message.contains(expected), "{cards}: {message}");
    }
}

#[test]
fn too_many_rows_are_refused() {
    let mut text = "ROWS\n".to_owned();
    (0..=5_000_000).for_each(|row| writeln!(text, " N  {row:x}").unwrap());
    let message = load_bytes("f.mps", text.as_bytes(), &[])
        .unwrap_err()
        .to_string();
    assert!(
        message.contains(":5000002: past the limit of 5000000 rows"),
        "{message}"
    );
}

#[test]
fn random_damage_gives_a_problem_or_a_message() {
    let (mut rng, mut refused) = (fastrand::Rng::with_seed(1), 0);
    let pieces = [
        " ",
        "\n",
        "\t",
        "\u{e9}",
        "-",
        "1e30",
        "$ ",
        "'MARKER'",
        "\nRHS\n",
        "\nQMATRIX\n",
    ];
    for trial in 0..2000 {
        let mut text: Vec<char> = [FIXED, FREE][trial % 2].chars().collect();
        for _ in 0..rng.usize(1..4) {
            let start = rng.usize(..text.len() - 3);
            text.splice(
                start..start + rng.usize(..3),
                pieces[rng.usize(..pieces.len())].chars(),
            );
        }
        if let Err(message) = read_with(&text.into_iter().collect::<String>(), &[]) {
            assert!(message.contains("f.mps"));
            refused += 1;
        }
    }
    assert!((500..2000).contains(&refused));
}
