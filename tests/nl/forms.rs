//! Files as people save them, and files that must be refused.

use std::io::Write;

use crate::file::{HS71, binary};
use crate::program::{User, assert_near, errors, utf16};

#[test]
fn every_way_of_saving_gives_the_same_problem() {
    let user = User::new();
    user.write("clean.nl", HS71);
    assert_near(&user.json("clean.nl --json")["objective"], 17.0140173, 1e-6);
    let evaluation = |name: &str| {
        let output = user.command("eval").arg(name).output().unwrap();
        assert!(output.status.success(), "{name}: {}", errors(&output));
        let mut fields: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        fields["problem"].take();
        fields
    };
    let commented = HS71.replace('\n', "\t# \u{e9}t\u{e9}\n");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(&binary('b', false)).unwrap();
    let big_endian = HS71.encode_utf16().flat_map(u16::to_be_bytes);
    let forms: [(&str, Vec<u8>); 21] = [
        ("crlf.nl", HS71.replace('\n', "\r\n").into()),
        ("mark.nl", format!("\u{feff}{HS71}").into()),
        ("utf16.nl", utf16(&commented)),
        ("utf16be.nl", big_endian.collect()),
        ("latin1.nl", commented.chars().map(|c| c as u8).collect()),
        ("blanks.nl", HS71.replace('\n', " \t \n").into()),
        ("tabs.nl", HS71.replace(' ', "\t").into()),
        ("empty-lines.nl", HS71.replace('\n', "\n\n").into()),
        ("no-newline.nl", HS71.trim_end().into()),
        ("CASE.Nl", HS71.into()),
        ("a folder/with space.nl", HS71.into()),
        ("little.nl", binary('b', false)),
        ("big.nl", binary('b', true)),
        ("short.nl", binary('z', true)),
        ("long.nl", binary('h', false)),
        ("capital-b.nl", binary('B', false)),
        ("capital-z.nl", binary('Z', false)),
        ("capital-h.nl", binary('H', true)),
        ("capital-g.nl", HS71.replacen('g', "G", 1).into()),
        (
            "unknown-count.nl",
            HS71.replacen(" 4 2 1 0 1", " 4 2 1 0 -1", 1).into(),
        ),
        ("packed.nl.gz", gzip.finish().unwrap()),
    ];
    for (name, content) in forms {
        user.write(name, content);
        assert_eq!(evaluation(name), evaluation("clean.nl"), "{name}");
    }
}

#[test]
fn what_we_cannot_solve_or_read_is_refused_with_its_line() {
    let user = User::new();
    #[rustfmt::skip]
    let cases = [
        (" 0 0 0 0 0\n", " 1 2 0 0 0\n", "m.nl:7: integer variables are not supported"),
        ("r\n2 25", "r\n5 1 5", "the complement 5 is no variable"),
        (" 4 2 1 0 1\n", " 4 2 1 0 1 1\n", "m.nl:2: logical constraints"),
        ("S0 1", "F0 1 -1 gsl_erf\nS0 1", "m.nl:11: there is no imported function 0"),
        ("priority", "sosno", "special ordered sets"),
        ("0\no2\nv0", "0\no4\nv0", "m.nl:16: operator o4 (mod)"),
        ("0\no2\nv0", "0\no2\nv4", "m.nl:17: defined variable 4 is used before"),
        ("0\no2\nv0", "0\no2\nv5", "m.nl:17: there is no variable 5"),
        ("0 0.5", "0 0,5", "m.nl:14: expected a number, found \"0,5\""),
        ("4 40", "4 40 000", "expected the end of the line, found \"000\""),
        ("4 40", "4 nan", "found NaN"),
        ("C1", "C0", "a second expression for constraint 0"),
        ("J1", "J0", "a second linear part"),
        ("o54\n4", "o54\n2000000000", "cannot hold 2000000000 items"),
        (" 4 2 1", " 4000000 2 1", "too short for the sizes in its header"),
        ("g3", "x3", "m.nl:1: this is no .nl file"),
    ];
    for (old, new, expected) in cases {
        user.write("m.nl", HS71.replacen(old, new, 1));
        user.is_refused("m -AMPL", expected);
        assert!(!user.path("m.sol").exists());
    }
}

#[test]
fn no_truncated_file_is_accepted() {
    let user = User::new();
    for bytes in [
        HS71.trim_end().as_bytes(),
        &binary('b', false),
        &binary('h', true),
    ] {
        for length in 0..bytes.len() {
            user.write("cut.nl", &bytes[..length]);
            let result = arcnlp::load(user.path("cut.nl"), &Default::default());
            assert!(result.is_err(), "{length} bytes");
        }
    }
}

#[test]
fn names_come_from_files_of_the_right_length() {
    use arcnlp::Problem;
    let user = User::new();
    user.write("m.nl", HS71);
    user.write("m.row", utf16("product\nsphere \ncost\n"));
    user.write("m.col", "of\nanother\nmodel\n");
    let model = arcnlp::load(user.path("m.nl"), &Default::default()).unwrap();
    assert_eq!(model.constraint_name(1).as_deref(), Some("sphere"));
    assert_eq!(model.variable_name(1), None);
}

#[test]
fn scaling_factors_reach_the_problem() {
    use arcnlp::Problem;
    let user = User::new();
    let more = "S4 2 scaling_factor\n1 1e-3\n2 0\nS2 1 scaling_factor\n0 20\nV4";
    user.write("m.nl", HS71.replacen("V4", more, 1));
    let model = arcnlp::load(user.path("m.nl"), &Default::default()).unwrap();
    assert_eq!(
        [0, 1, 2].map(|i| model.variable_scaling(i)),
        [None, Some(1e-3), None]
    );
    assert_eq!(
        [0, 1].map(|j| model.constraint_scaling(j)),
        [Some(0.5), None]
    );
    assert_eq!(model.objective_scaling(), Some(20.0));
}

#[test]
fn integer_variables_are_relaxed_on_request() {
    let user = User::new();
    user.write("m.nl", HS71.replacen(" 0 0 0 0 0\n", " 0 0 2 0 0\n", 1));
    user.is_refused("m.nl", "-p relax=true");
    assert_near(
        &user.json("m.nl -p relax=true --json")["objective"],
        17.0140173,
        1e-6,
    );
}

#[test]
fn a_binary_file_that_ipopt_reads_is_solved() {
    let path = crate::common::repository("tests/cases/header_z.nl");
    let mut model = arcnlp::load(path, &Default::default()).unwrap();
    let solution = arcnlp::solve(&mut model, &Default::default()).unwrap();
    assert!(solution.is_solved() && (solution.x[0] - 1.0).abs() < 1e-8);
}
