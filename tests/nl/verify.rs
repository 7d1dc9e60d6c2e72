//! `arcnlp verify`, and the reader of answers behind it.

use arcnlp::{Answer, Error, LoadOptions, Model, Status};
use serde_json::Value;

use crate::file::{HS71, bounded};
use crate::program::{User, utf16};

/// What Ipopt 3.14's own program writes for [`HS71`].
const IPOPTS: &str = include_str!("ipopt.sol");
/// The same for its binary form.
const IPOPTS_BINARY: &[u8] = include_bytes!("ipopt-binary.sol");

fn user() -> User {
    let user = User::new();
    user.write("model.nl", HS71);
    user
}

fn model(user: &User) -> Model {
    arcnlp::load(user.path("model.nl"), &LoadOptions::default()).unwrap()
}

fn read(user: &User, model: &mut Model, content: impl AsRef<[u8]>) -> Result<Answer, Error> {
    user.write("answer", content);
    Answer::read(user.path("answer"), model)
}

fn numbers(answer: &Answer) -> Vec<f64> {
    let parts = [&answer.y, &answer.z].into_iter().flatten().flatten();
    answer.x.iter().chain(parts).copied().collect()
}

#[test]
fn our_own_verdicts_verify_from_either_file() {
    let (free, sum, disc) = (["3", "3"], "o0 v0 v1", "o0 o77 v0 o77 v1");
    let maximum = bounded(&[(disc, "1 2")], &["1 0.5", "3"], sum).replace("O0 0", "O0 1");
    let complements = |bounds| {
        bounded(
            &[("o1 v1 n1", "5 3 1"), ("v1", bounds)],
            &["0 0 2", "3"],
            "o0 o77 o1 v0 n1 o77 o1 v1 n3",
        )
    };
    for (text, status) in [
        (HS71.to_owned(), "optimal"),
        (maximum, "optimal"),
        (complements("3"), "optimal"),
        (complements("1 0"), "optimal"),
        (
            bounded(&[(sum, "1 1"), (sum, "2 2")], &free, "v0"),
            "infeasible",
        ),
        (
            bounded(&[(disc, "1 1"), (sum, "2 3")], &free, "v0"),
            "infeasible",
        ),
        (bounded(&[(sum, "1 1")], &free, "v0"), "unbounded"),
        (bounded(&[("o77 v1", "1 1")], &free, sum), "unbounded"),
    ] {
        let user = User::new();
        user.write("model.nl", &text);
        user.write(
            "model.json",
            user.ends(i32::from(status != "optimal"), "model.nl --json"),
        );
        user.run("model -AMPL");
        for answer in ["model.json", "model.sol"] {
            let found = user.json(&format!("verify model.nl {answer} --json"));
            assert!(
                found["claim"] == status && found["proves"] == status,
                "{found}"
            );
            assert_eq!(found["has_estimates"], false, "{text}");
        }
    }
}

#[test]
fn ipopts_files_are_read_in_our_signs() {
    let user = user();
    // Hock and Schittkowski's point, and the multipliers that balance its gradient.
    let expected = [
        1.0, 4.7429996, 3.8211500, 1.3794083, -0.5522937, 0.1614686, 1.0878712, 0.0, 0.0, 0.0,
    ];
    for content in [IPOPTS.as_bytes(), IPOPTS_BINARY] {
        let answer = read(&user, &mut model(&user), content).unwrap();
        let found = numbers(&answer);
        assert_eq!(
            (answer.status, found.len()),
            (Status::Optimal, expected.len())
        );
        assert!(
            found
                .iter()
                .zip(expected)
                .all(|(a, b)| (a - b).abs() < 1e-6),
            "{found:?}"
        );
        assert!(
            user.run("verify model.nl answer")
                .contains("optimal: holds")
        );
    }
}

#[test]
fn what_an_answer_lacks_is_estimated() {
    let user = user();
    let (values, _) = IPOPTS.split_once("objno").unwrap();
    let x: Vec<_> = values.lines().skip(values.lines().count() - 4).collect();
    for answer in [
        values.to_owned(),
        format!(
            "no duals\n\nOptions\n3\n1\n1\n0\n2\n0\n4\n4\n{}\nobjno 0 7\n",
            x.join("\n")
        ),
        format!(
            "a tolerance\n\nOptions\n5\n1\n3\n0\n2\n0\n4\n4\n1e-6\n{}\n",
            x.join("\n")
        ),
        format!(
            "no options\n\n{}\nobjno 0 0\nsuffix 0 1 8 9 2\nsstatus\n1 bas\n2 low\n0 2\n",
            x.join("\n")
        ),
        format!("{{\"x\": [{}]}}", x.join(", ")),
    ] {
        user.write("answer", &answer);
        assert_eq!(
            user.json("verify model.nl answer --json")["has_estimates"],
            true,
            "{answer}"
        );
    }
}

#[test]
fn a_claim_that_the_numbers_do_not_prove_gives_exit_code_1() {
    let user = user();
    for (old, new, claim) in [
        ("\n4.74", "\n4.75", "optimal"),
        ("\n0.55", "\n-0.55", "optimal"),
        ("\n0 1.08", "\n0 1.18", "optimal"),
        ("objno 0 0", "objno 0 220", "infeasible"),
        ("objno 0 0", "objno 0 301", "unbounded"),
    ] {
        assert!(IPOPTS.contains(old));
        user.write("answer", IPOPTS.replace(old, new));
        let found: Value =
            serde_json::from_str(&user.ends(1, "verify model.nl answer --json")).unwrap();
        assert!(
            found["claim"] == claim && found["holds"] == false,
            "{found}"
        );
    }
    user.write("answer", IPOPTS);
    assert!(
        user.ends(1, "verify model.nl answer --tol 1e-14")
            .contains("ABOVE")
    );
}

#[test]
fn a_damaged_answer_is_refused_with_its_line() {
    let user = user();
    let json = |fields: &str| format!("{{\n\"x\": [1, 2, 3, 4],\n{fields}\n}}");
    for (answer, expected) in [
        (String::new(), "answer: the file is empty"),
        (
            "hello".to_owned(),
            "answer:1: this is neither JSON nor a .sol file",
        ),
        (
            IPOPTS.replace("\n4\n4\n", "\n5\n5\n"),
            "answer:12: it has 5 variables and 2 constraints",
        ),
        (
            IPOPTS.replace("\n4\n4\n", "\n4\n3\n"),
            "answer:12: it has 3 values for 4 variables",
        ),
        (
            IPOPTS.replace("\n4.74", "\n4,74"),
            "answer:16: expected a number",
        ),
        (
            IPOPTS.replace("\n4.74", "\nnan\n4.74"),
            "answer:16: expected a finite number",
        ),
        (
            IPOPTS.replace("\n4.74", "\n1\n4.74"),
            "answer:19: expected objno",
        ),
        (
            IPOPTS.split("\n4.74").next().unwrap().to_owned(),
            "answer:15: the file ends too early",
        ),
        (
            IPOPTS.replace("objno 0", "objno 1"),
            "answer:19: it answers objective 2",
        ),
        (
            IPOPTS.replace("objno 0 0", "objno 0 1000"),
            "answer:19: 1000 is no solve_result_num",
        ),
        (
            IPOPTS.replace("\n0 1.08", "\n4 1.08"),
            "the suffix has index 4",
        ),
        (
            IPOPTS.replace("zU_out", "zL_out"),
            "a second suffix ipopt_zL_out",
        ),
        (
            json("\"y\": [1]"),
            "answer:3: \"y\" has 1 entries, but the model needs 2",
        ),
        (
            json("\"z\": [0, null, 0, 0]"),
            "answer:3: \"z\" has no finite number at index 1",
        ),
        (json("\"n\": 5"), "another model"),
        (json("\"n\": \"4\""), "answer:3: \"n\" is no number"),
        (
            json("\"problem\": \"other\", \"objective\": 1"),
            "another model",
        ),
        (
            json("\"status\": \"fine\""),
            "answer:3: \"status\" is none of optimal",
        ),
        (json("\"y\": [1, 2"), "answer:4: the JSON is damaged"),
        ("{\"y\": [1, 2]}".to_owned(), "there is no point"),
    ] {
        user.write("answer", answer);
        user.is_refused("verify model.nl answer", expected);
    }
    user.write("answer", &IPOPTS_BINARY[..150]);
    user.is_refused("verify model.nl answer", "the file ends too early");
    user.is_refused("verify model.nl missing.sol", "missing.sol");
    user.is_refused("verify model.nl answer --tol -1", "must be positive");
}

#[test]
fn every_way_of_saving_gives_the_same_answer() {
    let user = user();
    let (mut model, json) = (model(&user), user.run("model.nl --json"));
    for text in [IPOPTS, &json] {
        let expected = numbers(&read(&user, &mut model, text).unwrap());
        let padded = text.replace('\n', " \r\n\r\n\t").into_bytes();
        for content in [utf16(text), padded, text.trim().into()] {
            assert_eq!(
                numbers(&read(&user, &mut model, content).unwrap()),
                expected
            );
        }
    }
}

#[test]
fn random_damage_gives_an_error_or_an_answer_of_the_right_sizes() {
    let user = user();
    let (mut model, json) = (model(&user), user.run("model.nl --json"));
    let (mut random, mut refused) = (fastrand::Rng::with_seed(3), 0);
    for round in 0..3000 {
        let mut bytes = [IPOPTS.as_bytes(), IPOPTS_BINARY, json.as_bytes()][round % 3].to_vec();
        let place = random.usize(..bytes.len());
        match random.u8(..4) {
            0 => bytes.truncate(place),
            1 => bytes[place] = random.u8(..),
            2 => drop(bytes.drain(place..bytes.len().min(place + random.usize(1..30)))),
            _ => drop(bytes.splice(
                place..place,
                *random.choice([b"9999999999", b"\n-1\n1e999\n"]).unwrap(),
            )),
        }
        match read(&user, &mut model, &bytes) {
            Ok(answer) => {
                let fits =
                    |part: &Option<Vec<f64>>, size| part.as_ref().is_none_or(|it| it.len() == size);
                assert!(answer.x.len() == 4 && fits(&answer.y, 2) && fits(&answer.z, 4));
                assert!(numbers(&answer).iter().all(|value| value.is_finite()));
            }
            Err(error) => {
                assert!(matches!(error, Error::Input { file, .. } if file.ends_with("answer")));
                refused += 1;
            }
        }
    }
    assert!((1000..3000).contains(&refused), "{refused}");
}

#[test]
fn a_batch_has_the_judges_word_in_its_last_column() {
    let user = user();
    user.run("batch model.nl --method auto,lp-arc,paper-arc --set paper-arc.relaxation=1e-2 -q --out r.csv");
    assert!(
        user.read("r.csv")
            .lines()
            .next()
            .unwrap()
            .ends_with(",format,verified")
    );
    let rows = user.table("r.csv");
    let words = rows.iter().map(|row| [&*row["status"], &*row["verified"]]);
    // The paper's own test is met outside the bounds that it has relaxed.
    assert_eq!(
        words.collect::<Vec<_>>(),
        [["optimal", "1"], ["unsupported", ""], ["optimal", "0"]]
    );
}
