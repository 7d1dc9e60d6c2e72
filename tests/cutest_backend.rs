//! The `cutest` back end, on our stand-in for CUTEst and on the real one if `$CUTEST` is set.
#![cfg(all(unix, feature = "cli"))]

mod common;
mod program;

use std::env::consts::DLL_EXTENSION;
use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

use cutest_sys::{Error, Files, Problem};
use program::installation::{Layout, mock, real, users};
use program::{User, assert_near, errors, small_problem, utf16};
use serde_json::json;

fn decode(user: &User, arguments: &str) -> PathBuf {
    user.run(&format!("decode {arguments}")).trim_end().into()
}

fn library_name() -> String {
    format!("libproblem.{DLL_EXTENSION}")
}

#[test]
fn every_layout_is_found_and_solves() {
    for user in users()
        .into_iter()
        .chain([mock(Layout::Classic), mock(Layout::Homebrew)])
    {
        let result = user.json("PAIR --json");
        assert_eq!(result["backend"], "cutest");
        assert_near(&result["objective"], 8.0, 1e-6);
        assert!(user.run("check PAIR").contains("Hessian   agrees"));
    }
}

#[test]
fn the_owner_evaluates_holds_one_problem_and_frees_it() {
    for user in users() {
        let doctor = user.run("doctor");
        let shared = doctor.lines().find_map(|line| {
            line.strip_prefix("CUTEst")?
                .trim()
                .strip_suffix(" (shared)")
        });
        let open = |folder: &PathBuf| {
            let (data, library) = (&folder.join("OUTSDIF.d"), &folder.join(library_name()));
            // SAFETY: the files come from one decoding, and no other test here opens a problem.
            unsafe {
                Problem::open(Files {
                    data,
                    library,
                    shared_cutest: shared.map(AsRef::as_ref),
                })
            }
        };
        user.write("A_LONGER_NAME.SIF", small_problem("PAIR"));
        let (long, short) = (decode(&user, "A_LONGER_NAME"), decode(&user, "BOWL"));

        let mut pair = open(&long).unwrap();
        assert!(matches!(open(&short), Err(Error::Busy)));
        assert_eq!(pair.name(), "PAIR");
        assert_eq!(pair.variable_name(1).unwrap(), "Y");
        assert_eq!(pair.constraint_name(1).unwrap(), "BALANCE");
        assert_eq!(pair.description().is_linear, [false, true]);
        let (x, y, mut product, mut hessian) = ([3.0, 5.0], [7.0, 11.0], [0.0; 2], [0.0; 3]);
        assert_eq!(pair.objective(&x).unwrap(), 34.0);
        pair.hessian(&x, 0.25, &y, &mut hessian).unwrap();
        for ((row, column), value) in pair.hessian_pattern().into_iter().zip(hessian) {
            assert_eq!(value, if row == column { 0.5 } else { 7.0 });
        }
        pair.hessian_product(&x, &y, &[1.0, 10.0], &mut product)
            .unwrap();
        assert_eq!(product, [72.0, 27.0]);
        let calls = pair.report().unwrap().calls;
        assert_eq!((calls[0], calls[3]), (1.0, 1.0));
        // cfn and csh agree with the routines for one part or for any weight.
        let (mut together, mut apart, mut unweighted) = ([0.0; 2], [0.0; 2], [0.0; 3]);
        assert_eq!(pair.values(&x, &mut together).unwrap(), 34.0);
        pair.constraints(&x, &mut apart).unwrap();
        pair.lagrangian_hessian(&x, &y, &mut unweighted).unwrap();
        pair.hessian(&x, 1.0, &y, &mut hessian).unwrap();
        assert_eq!((together, unweighted), (apart, hessian));
        assert_eq!(unweighted.iter().sum::<f64>(), 11.0);
        std::thread::spawn(|| drop(pair)).join().unwrap();

        // At t = 3 the second derivative of t⁴ is 108.
        let (mut bowl, mut value) = (open(&short).unwrap(), [0.0]);
        bowl.hessian(&[5.0], 0.5, &[], &mut value).unwrap();
        assert_eq!(value, [54.0]);
        bowl.lagrangian_hessian(&[5.0], &[], &mut value).unwrap();
        assert_eq!(
            (value, bowl.values(&[5.0], &mut []).unwrap()),
            ([108.0], 81.0)
        );
        bowl.hessian_product(&[5.0], &[], &[2.0], &mut value)
            .unwrap();
        assert_eq!(value, [216.0]);
        assert_eq!(bowl.report().unwrap().calls[3], 1.0);
    }
}

#[test]
fn the_cache_follows_content_and_parameters_and_needs_no_compiler() {
    for user in users() {
        let first = decode(&user, "BOWL");
        // 4 is not a listed value, and another parameter stands between those that are.
        assert_eq!(user.json("eval BOWL -p SHIFT=4")["gradient"], json!([4.0]));
        user.write("BOWL.SIF", utf16(&small_problem("BOWL")));
        assert_eq!(decode(&user, "BOWL"), first);
        fs::remove_file(first.join("OUTSDIF.d")).unwrap();
        assert_eq!(user.json("eval BOWL")["objective"], 81.0);
        user.write(
            "BOWL.SIF",
            small_problem("BOWL").replace("2.0      ", "3.0      "),
        );
        assert_eq!(user.json("eval BOWL")["objective"], 16.0);
        assert_eq!(user.with("PATH", "").json("eval BOWL")["objective"], 16.0);
    }
}

#[test]
fn runs_at_once_share_one_cache_entry() {
    for user in users() {
        let runs: Vec<_> = (0..4)
            .map(|_| {
                user.command("eval PAIR")
                    .stdout(Stdio::null())
                    .spawn()
                    .unwrap()
            })
            .collect();
        assert!(
            runs.into_iter()
                .all(|mut run| run.wait().unwrap().success())
        );
        assert_eq!(fs::read_dir(user.path("cache")).unwrap().count(), 1);
    }
}

#[test]
fn what_the_user_decoded_loads() {
    for user in users() {
        let (cached, library) = (decode(&user, "PAIR"), library_name());
        let copy = |from: &str, to: &str| user.write(to, fs::read(cached.join(from)).unwrap());
        for file in ["OUTSDIF.d", "ELFUN.f", "GROUP.f", "RANGE.f"] {
            copy(file, &format!("all/sources/{file}"));
            copy(file, &format!("suffixed/{}", file.replace('.', "_PAIR.")));
        }
        copy("OUTSDIF.d", "built/OUTSDIF.d");
        copy(&library, &format!("built/{library}"));
        for input in [
            "all/sources",
            "suffixed",
            "built",
            &format!("built/{library}"),
        ] {
            let values = user.json(&format!("eval {input}"));
            assert_eq!(
                (&values["problem"], &values["objective"]),
                (&json!("PAIR"), &json!(34.0))
            );
        }
        user.run("batch all --out all.csv");
        assert_eq!(user.table("all.csv")[0]["solved"], "1");
        user.is_refused("built --backend native", "needs --backend cutest");
        user.is_refused("built -p N=1", "parameters are fixed");
        user.write("built/OUTSDIF.d", &user.read("built/OUTSDIF.d")[..400]);
        user.is_refused("built", "OUTSDIF.d:");
    }
}

#[test]
fn a_library_without_cutest_joins_a_static_installation() {
    let (shared, user) = (mock(Layout::Shared), mock(Layout::Static));
    let cached = decode(&shared, "PAIR");
    let library = format!("julia/libPAIR_double_standalone.{DLL_EXTENSION}");
    user.write(&library, fs::read(cached.join(library_name())).unwrap());
    user.write(
        "julia/OUTSDIF_PAIR.d",
        fs::read(cached.join("OUTSDIF.d")).unwrap(),
    );
    assert_eq!(user.json("eval julia")["objective"], 34.0);
}

#[test]
fn bad_input_and_set_up_get_one_message() {
    let pair = small_problem("PAIR");
    for user in users() {
        for end in [
            pair.find("GROUP USES"),
            pair.find("ELEMENTS "),
            pair.find(" G  B"),
        ] {
            user.write("CUT.SIF", &pair[..end.unwrap()]);
            user.is_refused("CUT --backend cutest", "CUT.SIF");
        }
        user.write("NAME.SIF", pair.replace("A * B", "A * UNDEFINED"));
        user.is_refused("NAME --backend cutest", "NAME.SIF:");
        user.write("TAB.SIF", pair.replace("PRODUCT   4.0", "PRODUCT\t4.0"));
        user.is_refused("TAB --backend cutest", "a tab");
        user.is_refused("BOWL -p N=3 --backend cutest", "no parameter N");
        user.is_refused(
            "BOWL -p SHIFT=1.23456789012 --backend cutest",
            "12 characters",
        );

        user.write("empty.c", "int unrelated;");
        user.write(
            "odd/OUTSDIF.d",
            fs::read(decode(&user, "PAIR").join("OUTSDIF.d")).unwrap(),
        );
        let library = format!("odd/{}", library_name());
        assert!(
            user.program("cc")
                .args(["-shared", "-fPIC", "empty.c", "-o", &library])
                .status()
                .unwrap()
                .success()
        );
        user.is_refused(&library, "lacks the routine elfun_");

        let deep = user.path(&"long/".repeat(60));
        let user = user.with("ARCNLP_CACHE", deep);
        user.is_refused("BOWL", "256 bytes");
        user.with("FC", "no-such-compiler")
            .is_refused("PAIR --backend cutest", "no-such-compiler was not found");
    }
    User::new().is_refused("HS100 --backend cutest", "CUTEST=");
}

#[test]
fn fortran_can_neither_break_the_json_nor_pass_for_a_solution() {
    let user = mock(Layout::Shared).with("MOCK_FAULT", "print");
    assert_eq!(user.json("eval BOWL")["objective"], 81.0);
    user.with("MOCK_FAULT", "stop")
        .is_refused("BOWL --json", "Fortran STOP");
}

#[test]
fn a_stop_a_crash_a_hang_or_a_leak_costs_one_row() {
    let mut user = mock(Layout::Shared);
    for (fault, status, message) in [
        ("stop", "crashed", "Fortran STOP"),
        ("crash", "crashed", "SIGKILL"),
        ("hang", "time_limit", "killed within an iteration"),
        ("grow", "crashed", "memory limit of 100 MB"),
    ] {
        user = user.with("MOCK_FAULT", fault);
        user.run(&format!(
            "batch BOWL PAIR --time-limit 1 --memory-limit 100 --out {fault}.csv"
        ));
        let rows = user.table(&format!("{fault}.csv"));
        assert_eq!(
            [&rows[0]["status"], &rows[0]["n"], &rows[1]["status"]],
            [status, "1", "optimal"]
        );
        assert!(rows[0]["message"].contains(message), "{rows:?}");
    }
}

#[test]
fn real_cutest_solves_hs100_with_each_driver_and_sees_a_linear_problem() {
    let Some(user) = real() else { return };
    for method in ["paper-arc", "paper-arc-simple", "paper-line"] {
        let result = user.json(&format!("HS100 --backend cutest --method {method} --json"));
        assert_near(&result["objective"], 680.630_057_3, 1e-5);
    }
    let pair = small_problem("PAIR");
    user.write(
        "FLAT.SIF",
        pair[..pair.find("ELEMENT TYPE").unwrap()].to_owned() + "ENDATA\n",
    );
    let output = user.command("info FLAT --backend cutest").output().unwrap();
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("Hessian entries     0"),
        "{}",
        errors(&output)
    );
}
