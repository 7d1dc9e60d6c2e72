//! The commands, flags, settings, JSON fields and exit codes.

use serde_json::Value;

use crate::program::{User, assert_near};

const LINEAR: &str = "ROWS\n N o\n G r\nCOLUMNS\n x o 2 r 1\nRHS\n b r 3\nENDATA\n";
/// Minimise x² with x ≥ 3.
const SQUARE: &str = "g3 1 1 0\n 1 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 0\n 0 1\n 0 0\n \
    0 0 0 0 0\nO0 0\no5\nv0\nn2\nb\n2 3\nG0 1\n0 0\n";

#[track_caller]
fn assert_fields(object: &Value, is_of_type: fn(&Value) -> bool, fields: &str) {
    for field in fields.split_whitespace() {
        assert!(
            object.get(field).is_some_and(is_of_type),
            "{field} in {object}"
        );
    }
}

#[test]
fn every_command_keeps_its_flags() {
    let loading = "--backend -p, --param";
    let method = "-m, --method --set --tol --max-iter --threads";
    let running = "-j, --jobs --time-limit --load-limit --memory-limit -q, --quiet -o, --out";
    let choosing = "--class --min-n --max-n --min-m --max-m --min-size --max-size --shard";
    let tables = "arc-search-nlp arc-search-nlp-2019 arc-search-lp csipm sqcqp";
    let user = User::new();
    for (command, flags) in [
        (
            "solve",
            &[loading, method, "--time-limit --json -q, --quiet"][..],
        ),
        ("info", &[loading, "--json"]),
        ("eval", &[loading, "--at"]),
        ("check", &[loading, "--at --variables"]),
        ("decode", &["-p, --param"]),
        ("batch", &[loading, method, running, choosing]),
        (
            "profile",
            &["--metric -o, --out iterations seconds evaluations"],
        ),
        ("reproduce", &[running, tables, "--problems --backend"]),
        ("completions", &["bash zsh fish elvish powershell"]),
        ("stand-in", &["--force"]),
        ("methods", &["-h,"]),
        ("doctor", &["-h,"]),
    ] {
        let help = user.run(&format!("{command} -h"));
        let words: Vec<_> = help.split([' ', '\n', ',', ']']).collect();
        for flag in flags.iter().flat_map(|flags| flags.split(' ')) {
            assert!(
                words.contains(&flag.trim_end_matches(',')),
                "{command} {flag}"
            );
        }
    }
    for flag in ["-v", "-V", "--version"] {
        assert!(user.run(flag).contains(env!("CARGO_PKG_VERSION")));
    }
}

/// Each line of `settings.txt` has methods, then each of their keys with its default at that time.
#[test]
fn every_setting_is_taken_with_each_of_its_words() {
    let user = User::new();
    user.write("linear.mps", LINEAR);
    let other_words = |method: &str| match method {
        "arc" => {
            "barrier=monotone corrections=2 scaling=false second_order=false retry=false \
             hessian=exact hessian=quasi-newton hessian=differences memory=7 update=sr1 update=bfgs"
        }
        "paper-line" => {
            "first_trial=full stopping=merit differences=coordinate centrality=false \
             boundary=halving slack_start=plain"
        }
        "lp-arc" => {
            "presolve=none presolve=1,3,5,7,9 start=lustig start=smaller step_factor=paper \
             correctors=0 stopping=paper system=normal system=augmented"
        }
        "isqcqp" => "subproblem=accurate slater_point=4 start=5",
        _ => "",
    };
    for line in include_str!("settings.txt").lines() {
        let (methods, defaults) = line.split_once(' ').unwrap();
        for method in methods.split(',') {
            let all = defaults.replace(' ', " --set ");
            for settings in other_words(method).split_whitespace().chain([&*all]) {
                let arguments = format!("linear.mps -m {method} --max-iter 0 --set {settings}");
                let output = user.command(&arguments).output().unwrap();
                assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
            }
        }
    }
    user.run("HS71 --method arc --set arc.barrier=monotone");
}

#[test]
fn a_result_keeps_its_fields() {
    let result = User::new().json("solve HS71 --backend native --tol 1e-9 --threads 1 --json");
    assert_fields(&result, Value::is_string, "problem method backend status");
    assert_fields(&result, Value::is_null, "message");
    assert_fields(&result, Value::is_array, "x y z");
    let counts = "n m iterations factorizations objective_evaluations gradient_evaluations \
        hessian_evaluations";
    assert_fields(&result, Value::is_u64, counts);
    let figures = "objective constraint_violation dual_infeasibility complementarity load_seconds \
        seconds evaluation_seconds analysis_seconds factorization_seconds linear_solve_seconds";
    assert_fields(&result, Value::is_f64, figures);
    // Hock and Schittkowski's value.
    assert_near(&result["objective"], 17.0140173, 1e-6);
}

#[test]
fn a_result_keeps_its_evidence_and_hints() {
    let user = User::new();
    let ending = |model: &str| -> Value {
        user.write("model.mps", model);
        serde_json::from_str(&user.ends(1, "model.mps --json")).unwrap()
    };
    let unbounded = ending(&LINEAR.replace("o 2", "o -2"));
    assert_fields(&unbounded, Value::is_array, "ray hints");
    assert_fields(&unbounded, Value::is_null, "certificate");
    let infeasible = ending(&LINEAR.replace("r 1", "r -1"));
    assert_fields(&infeasible, Value::is_array, "certificate hints");
    assert_fields(&infeasible, Value::is_null, "ray");
    assert!(infeasible["hints"][0].is_string());
    assert_eq!(user.json("HS71 --json")["hessian"], "exact");
    user.write(
        "model.mps",
        LINEAR.replace("ENDATA", "QUADOBJ\n x x 2\nENDATA"),
    );
    assert_eq!(user.json("model.mps --method qp --json")["method"], "qp");
}

#[test]
fn info_and_eval_keep_their_fields() {
    let user = User::new();
    let info = user.json("info ARCCTRL -p N=10 --json");
    assert_fields(
        &info,
        Value::is_string,
        "problem backend classification sense",
    );
    assert_fields(&info, Value::is_null, "file");
    let counts = "n m fixed_variables free_variables equalities linear_constraints \
        jacobian_entries hessian_entries";
    assert_fields(&info, Value::is_u64, counts);
    let parameter = &info["parameters"][0];
    assert_fields(parameter, Value::is_string, "name default comment");
    assert_fields(parameter, Value::is_boolean, "integer");
    assert_fields(parameter, Value::is_array, "listed");

    user.write("point.json", r#"{"x": [0, 2], "y": [1]}"#);
    let values = user.json("eval HS7 --at point.json");
    assert_fields(&values, Value::is_string, "problem backend");
    assert_fields(&values, Value::is_u64, "n m");
    assert_fields(
        &values,
        Value::is_array,
        "x0 xl xu cl cu constraints gradient",
    );
    for matrix in ["jacobian", "hessian"] {
        assert_fields(&values[matrix], Value::is_array, "rows columns values");
    }
    // log(1 + x₁²) − x₂, and no bound.
    assert_near(&values["objective"], -2.0, 0.0);
    assert!(values["xl"][0].is_null());
}

#[test]
fn exit_codes_keep_their_meaning() {
    let user = User::new();
    user.ends(0, "HS71 --quiet");
    user.ends(0, "check HS71 --variables 2");
    user.ends(0, "batch HS71 --max-iter 1 -q --out unsolved.csv");
    user.ends(1, "HS71 --max-iter 1");
    user.ends(1, "HS71 --time-limit 0");
    user.ends(2, "NO_SUCH_PROBLEM");
    user.ends(2, "HS71 --set no_such_key=1");
    user.ends(2, "HS71 --no-such-flag");
}

#[test]
fn the_solver_protocol_keeps_its_keywords_and_codes() {
    let user = User::new().with("arcnlp_options", "tol=1e-7");
    user.write("model.nl", SQUARE);
    let keywords = "max_iter=50 maxit=50 max_cpu_time=60 max_wall_time=60 print_level=0 outlev=0 \
        threads=1 method=line objno=1 warm_start_init_point=no wantsol=1 sb=yes mu_init=0.2 \
        mu_strategy=monotone bound_push=0.1 acceptable_tol=1e-5 nlp_scaling_method=none retry=false";
    for (keywords, code) in [(keywords, "objno 0 0\n"), ("max_iter=0", "objno 0 400\n")] {
        let output = user
            .command(&format!("model -AMPL {keywords}"))
            .output()
            .unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{output:?}"
        );
        assert!(user.read("model.sol").contains(code));
    }
}

#[cfg(unix)]
#[test]
fn the_stand_in_keeps_its_flags_and_suffixes() {
    let user = User::new().with("ipopt_options", "linear_solver=ma27");
    user.write("model.nl", SQUARE);
    user.run("stand-in bin");
    user.run("stand-in bin --force");
    let ipopt = |words: &str| {
        let mut program = user.program(user.path("bin/ipopt"));
        let output = program.args(words.split(' ')).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    for flag in ["-v", "--version"] {
        assert!(ipopt(flag).starts_with("Ipopt 3.14."));
    }
    for flag in ["-=", "--print-options"] {
        assert!(ipopt(flag).contains("max_iter"));
    }
    assert!(ipopt("-e -s model").contains("EXIT: Optimal Solution Found."));
    ipopt("-oother.sol -ifunctions.so -- model.nl arcnlp.method=line arcnlp.threads=1");
    for file in ["model.sol", "other.sol"] {
        let text = user.read(file);
        assert!(text.contains("ipopt_zU_out\n") && text.contains("ipopt_zL_out\n0 "));
    }
    user.run("model -AMPL");
    assert!(user.read("model.sol").contains("arcnlp_z_out\n0 "));
    user.run("model.nl -p relax=true,objno=1,functions=functions.so");
}
