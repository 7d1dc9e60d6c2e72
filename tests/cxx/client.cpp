// Uses the C++ and the Fortran interface in many ways, and prints what must be the same with real
// Ipopt. With an argument it prints instead what arcnlp alone promises.

#include <cmath>
#include <fstream>
#include <functional>

#include <IpBlas.hpp>
#include <IpIpoptApplication.hpp>
#include <IpIpoptData.hpp>
#include <IpLinearSolvers.h>
#include <IpSolveStatistics.hpp>

using namespace Ipopt;

namespace {

using Vector = std::vector<Number>;

template <class... Values> void say(const char *label, const Values &...values) {
    std::cout << label << ':';
    ((std::cout << ' ' << values), ...);
    std::cout << '\n';
}

Number rounded(Number value) { return std::round(1e4 * value) / 1e4 + 0.0; }

/// Minimise the sum of (x_i - 2)^4 + x_i^2, for x >= `lowest`, with one row: the sum of all x_i, or
/// with `has_empty_row` the constant 0.
struct Quartic : TNLP {
    Index size = 3;
    IndexStyleEnum style = C_STYLE;
    Number total = 1, lowest = -5, factor = 1;
    bool has_empty_row = false, has_hessian = true;
    /// Each function calls it with its name first, and fails if it gives false.
    std::function<bool(const std::string &)> hook = [](const std::string &) { return true; };
    std::function<bool(Index, const IpoptData *, IpoptCalculatedQuantities *)> watch;

    Vector x, z_l, z_u, lambda;
    int ending = -1, iterations = -1;
    std::string note;

    bool get_nlp_info(Index &n, Index &m, Index &jacobian, Index &hessian,
                      IndexStyleEnum &first) override {
        n = hessian = size;
        m = 1;
        jacobian = has_empty_row ? 0 : size;
        first = style;
        return hook("info");
    }
    bool get_var_con_metadata(Index n, StringMetaDataMapType &texts, IntegerMetaDataMapType &,
                              NumericMetaDataMapType &, Index, StringMetaDataMapType &,
                              IntegerMetaDataMapType &, NumericMetaDataMapType &) override {
        texts["unit"].assign(n, "metre");
        return true;
    }
    bool get_bounds_info(Index n, Number *x_l, Number *x_u, Index, Number *g_l,
                         Number *g_u) override {
        std::fill_n(x_l, n, lowest);
        std::fill_n(x_u, n, 5);
        *g_l = -1e19;
        *g_u = total;
        return hook("bounds");
    }
    bool get_scaling_parameters(Number &of_f, bool &scales_x, Index, Number *, bool &scales_g,
                                Index, Number *of_g) override {
        of_f = factor;
        scales_x = false;
        scales_g = true;
        *of_g = 10;
        return hook("scaling");
    }
    bool get_starting_point(Index n, bool, Number *start, bool is_warm, Number *lower,
                            Number *upper, Index, bool, Number *y) override {
        std::fill_n(start, n, -1);
        if (is_warm) {
            IpBlasCopy(n, x.data(), 1, start, 1);
            IpBlasCopy(n, z_l.data(), 1, lower, 1);
            IpBlasCopy(n, z_u.data(), 1, upper, 1);
            *y = lambda[0];
        }
        return hook("start");
    }
    bool eval_f(Index n, const Number *at, bool, Number &f) override {
        f = 0;
        for (Index i = 0; i < n; ++i) {
            f += std::pow(at[i] - 2, 4) + at[i] * at[i];
        }
        return hook("f");
    }
    bool eval_grad_f(Index n, const Number *at, bool, Number *gradient) override {
        for (Index i = 0; i < n; ++i) {
            gradient[i] = 4 * std::pow(at[i] - 2, 3) + 2 * at[i];
        }
        return hook("gradient");
    }
    bool eval_g(Index n, const Number *at, bool, Index, Number *g) override {
        const Number weight = has_empty_row ? 0 : 1;
        *g = IpBlasDot(n, at, 1, Vector(n, weight).data(), 1);
        return hook("g");
    }
    bool eval_jac_g(Index, const Number *, bool, Index, Index count, Index *rows, Index *columns,
                    Number *values) override {
        for (Index k = 0; k < count; ++k) {
            if (values) {
                values[k] = 1;
            } else {
                rows[k] = style;
                columns[k] = k + style;
            }
        }
        return !values || hook("jacobian");
    }
    bool eval_h(Index n, const Number *at, bool, Number weight, Index, const Number *, bool, Index,
                Index *rows, Index *columns, Number *values) override {
        for (Index i = 0; i < n && has_hessian; ++i) {
            if (values) {
                values[i] = weight * (12 * std::pow(at[i] - 2, 2) + 2);
            } else {
                rows[i] = columns[i] = i + style;
            }
        }
        return has_hessian && (!values || hook("hessian"));
    }
    bool intermediate_callback(AlgorithmMode, Index number, Number, Number, Number, Number, Number,
                               Number, Number, Number, Index, const IpoptData *data,
                               IpoptCalculatedQuantities *quantities) override {
        return hook("intermediate") && (!watch || watch(number, data, quantities));
    }
    void finalize_metadata(Index, const StringMetaDataMapType &texts,
                           const IntegerMetaDataMapType &, const NumericMetaDataMapType &, Index,
                           const StringMetaDataMapType &, const IntegerMetaDataMapType &,
                           const NumericMetaDataMapType &) override {
        note = texts.count("unit") > 0 && size > 0 ? texts.at("unit").back() : "";
    }
    void finalize_solution(SolverReturn status, Index n, const Number *at, const Number *lower,
                           const Number *upper, Index, const Number *, const Number *y, Number,
                           const IpoptData *data, IpoptCalculatedQuantities *) override {
        ending = status;
        x.assign(at, at + n);
        z_l.assign(lower, lower + n);
        z_u.assign(upper, upper + n);
        lambda.assign(y, y + 1);
        iterations = data ? data->iter_count() : 0;
    }
};

/// An application whose console is a string.
struct Run {
    std::ostringstream log;
    SmartPtr<Quartic> problem = new Quartic;
    SmartPtr<IpoptApplication> application = new IpoptApplication(false);

    explicit Run(const std::string &options = "") {
        const SmartPtr<StreamJournal> journal = new StreamJournal("console", J_ITERSUMMARY);
        journal->SetOutputStream(&log);
        application->Jnlst()->AddJournal(GetRawPtr(journal));
        std::istringstream text(options);
        initialized = application->Initialize(text, true);
    }
    int solve() const { return application->OptimizeTNLP(problem); }
    void report(const char *label) const {
        const int code = solve();
        say(label, code, problem->ending, rounded(problem->x[0]), rounded(problem->lambda[0]),
            rounded(problem->z_l[0]), rounded(problem->z_u[0]));
    }
    bool has_logged(const char *text) const { return log.str().find(text) != std::string::npos; }

    int initialized;
};

void solves() {
    Run run;
    run.report("plain");
    const auto statistics = run.application->Statistics();
    Number dual = 1, rows = 1, bounds = 1, products = 1, largest = 1;
    statistics->Infeasibilities(dual, rows, bounds, products, largest);
    Index f = 0, g = 0, gradient = 0, jacobian = 0, hessian = 0;
    statistics->NumberOfEvaluations(f, g, gradient, jacobian, hessian);
    say("statistics", rounded(statistics->FinalObjective()),
        statistics->IterationCount() == run.problem->iterations, largest < 1e-6,
        Min(Min(f, g), gradient, jacobian, hessian) > 2, statistics->TotalWallclockTime() > 0);
    say("log", run.has_logged("iter    objective"),
        run.has_logged("EXIT: Optimal Solution Found."));

    const int cold = run.problem->iterations;
    run.application->Options()->SetStringValue("warm_start_init_point", "yes");
    run.application->Options()->SetNumericValue("mu_init", 1e-8);
    const int code = run.application->ReOptimizeTNLP(run.problem);
    say("warm", code, 2 * run.problem->iterations < cold);
    run.problem->total = 2;
    run.report("new row bound");
    run.problem->total = 10;
    run.problem->lowest = 3;
    run.report("new variable bounds");
    run.application->Options()->UnsetValue("warm_start_init_point");
    run.problem->size = 2;
    run.problem->style = TNLP::FORTRAN_STYLE;
    run.report("new sizes");
    run.problem->has_empty_row = true;
    run.report("empty row");
    run.problem->lowest = 6;
    say("crossed bounds", run.solve());

    Run reversed("nlp_scaling_method user-scaling");
    reversed.problem->factor = -0.01;
    // From 2 on f rises, so there is one local maximum.
    reversed.problem->lowest = 2;
    reversed.problem->total = 20;
    reversed.report("maximum by scaling");
    Run limited("hessian_approximation limited-memory"), lacking;
    limited.problem->has_hessian = lacking.problem->has_hessian = false;
    limited.report("no Hessian");
    say("no Hessian, unannounced", lacking.solve());
    Run cut("max_iter 1"), skipping("skip_finalize_solution_call yes"), conflict;
    conflict.problem->lowest = 1;
    for (const Run *other : {&cut, &skipping, &conflict}) {
        const int status = other->solve();
        say("ending", status, other->problem->ending);
    }
}

void callbacks() {
    Run run;
    Vector x(3), residual(3);
    bool is_consistent = true;
    run.problem->watch = [&](Index number, const IpoptData *data,
                             IpoptCalculatedQuantities *quantities) {
        Number g = 0;
        is_consistent =
            is_consistent && data->iter_count() == number && data->tol() == 1e-8 &&
            run.problem->get_curr_iterate(data, quantities, false, 3, x.data(), nullptr, nullptr, 1,
                                          &g, nullptr) &&
            run.problem->get_curr_violations(data, quantities, false, 3, nullptr, nullptr, nullptr,
                                             nullptr, residual.data(), 1, nullptr, nullptr) &&
            std::abs(g - x[0] - x[1] - x[2]) < 1e-12;
        return number < 2;
    };
    const int code = run.solve();
    say("stopped", code, run.problem->ending, run.problem->iterations, is_consistent,
        x == run.problem->x, IpBlasNrm2(3, residual.data(), 1) > 0);
}

void exceptions() {
    for (const std::string place :
         {"info", "bounds", "start", "f", "g", "gradient", "jacobian", "hessian", "intermediate"}) {
        Run run;
        std::function<void()> raise;
        int calls_after = 0;
        run.problem->hook = [&](const std::string &name) {
            calls_after += calls_after > 0 ? 1 : 0;
            if (name == place && raise) {
                calls_after = Max(calls_after, 1);
                raise();
            }
            return true;
        };
        raise = [] { throw std::domain_error("thrown"); };
        const int plain = run.solve();
        const int later_calls = calls_after - 1;
        raise = [] { throw 7; };
        run.application->RethrowNonIpoptException(true);
        int caught = 0;
        try {
            run.solve();
        } catch (const int value) {
            caught = value;
        }
        raise = nullptr;
        say(place.c_str(), plain, later_calls, caught, run.solve());
    }
    for (const std::string place : {"info", "bounds", "start", "f", "gradient", "scaling"}) {
        Run run("nlp_scaling_method user-scaling");
        run.problem->hook = [&](const std::string &name) { return name != place; };
        say("false", place, run.solve());
    }
    try {
        Run().application->ReOptimizeTNLP(new Quartic);
    } catch (const INVALID_WARMSTART &) {
        say("no earlier solve");
    }
}

void options() {
    Run run("# a comment\nmax_iter\n  7 output_file \"a log#1\" tol 1d-3 print_level 0 "
            "file_print_level 3");
    OptionsList &list = *run.application->Options();
    say("refused", list.SetNumericValue("tol", -1), list.SetIntegerValue("tol", 1),
        list.SetStringValue("mu_strategy", "fast"), list.SetNumericValue("no_such_option", 1));
    say("accepted", list.SetStringValue("mu_strategy", "ADAPTIVE"),
        list.SetNumericValue("resto.tol", 0.5), list.SetIntegerValueIfUnset("max_iter", 9),
        list.SetBoolValue("sb", true));
    list.SetNumericValue("mu_init", 0.25, false);
    list.SetNumericValue("mu_init", 0.5);
    Number tol = 0, inner = 0, mu = 0, limit = 0;
    Index count = 0, place = 0;
    std::string word;
    say("found", list.GetNumericValue("tol", tol, ""), list.GetNumericValue("tol", inner, "resto."),
        list.GetNumericValue("mu_init", mu, ""), list.GetNumericValue("constr_viol_tol", limit, ""),
        list.GetIntegerValue("max_iter", count, ""), list.GetStringValue("mu_strategy", word, ""),
        list.GetEnumValue("mu_strategy", place, ""));
    say("values", tol, inner, mu, limit, count, word, place);

    const auto registered = run.application->RegOptions();
    registered->SetRegisteringCategory("Mine");
    registered->AddBoundedIntegerOption("stages", "How many.", 1, 9, 4);
    registered->AddStringOption2("shape", "Which.", "round", "flat", "a plane", "round", "a ball");
    say("own", list.SetIntegerValue("stages", 10), list.SetIntegerValue("stages", 9),
        list.SetStringValue("shape", "flat"), registered->GetOption("shape")->DefaultStringAsEnum(),
        registered->RegisteredOptionsList().at("bound_frac")->UpperNumber());
    list.SetIntegerValue("max_iter", 100);
    say("with own options", run.solve(), run.log.str().empty());
    std::stringstream file;
    file << std::ifstream("a log#1").rdbuf();
    say("file", file.str().find("EXIT") != std::string::npos,
        file.str().find("iter    objective") != std::string::npos);

    const auto copy = run.application->clone();
    copy->Options()->SetIntegerValue("max_iter", 0);
    say("clone", copy->OptimizeTNLP(run.problem), run.solve());
    say("bad files", Run("tol -1").initialized, Run("max_iter 1.5").initialized,
        Run("to 1").initialized, Run("output_file no/such/folder").initialized);
}

// Minimise (x - data[0])^2 subject to x^2 <= 1.
void fortran_f(int *, double *x, int *, double *f, int *, double *data, int *) {
    *f = std::pow(*x - *data, 2);
}
void fortran_gradient(int *, double *x, int *, double *slope, int *, double *data, int *) {
    *slope = 2 * (*x - *data);
}
void fortran_g(int *, double *x, int *, int *, double *g, int *, double *, int *) { *g = *x * *x; }
void fortran_jacobian(int *task, int *, double *x, int *, int *, int *, int *row, int *column,
                      double *value, int *, double *, int *) {
    if (*task == 0) {
        *row = *column = 1;
    } else {
        *value = 2 * *x;
    }
}
void fortran_hessian(int *task, int *, double *, int *, double *weight, int *, double *y, int *,
                     int *, int *row, int *column, double *value, int *, double *, int *) {
    if (*task == 0) {
        *row = *column = 1;
    } else {
        *value = 2 * (*weight + *y);
    }
}

}

extern "C" {
void *ipcreate_(...);
void ipfree_(void **);
void ipsetcallback_(...);
void ipunsetcallback_(void **);
int ipsolve_(...);
int ipaddstroption_(...);
int ipaddnumoption_(...);
int ipaddintoption_(...);
int ipopenoutputfile_(...);
int ipsetproblemscaling_(...);
int ipgetcurriterate_(...);
int ipgetcurrviolations_(...);
}

namespace {

void *fortran_problem;

/// Stops at the iteration `last`, and leaves x and the violation there in data[1] and data[2].
void fortran_watch(int *, int *number, double *, double *, double *, double *, double *, double *,
                   double *, double *, int *, int *last, double *data, int *stop) {
    int no = 0, one = 1;
    double unused = 0;
    ipgetcurriterate_(&fortran_problem, &no, &one, &no, &no, &no, &one, data + 1, &unused, &unused,
                      &one, &unused, &unused);
    ipgetcurrviolations_(&fortran_problem, &no, &no, &no, &no, &one, &one, &unused, &unused,
                         &unused, &unused, &unused, &one, data + 2, &unused);
    *stop = *number == *last ? 1 : 0;
}

void fortran() {
    int zero = 0, one = 1, last = 0;
    double none[] = {-1e19, 1e19}, limit = 1, tol = 1e-9, data[] = {3, 0, 0}, x = 2, g = 0, f = 0,
           y = 0, z_l = 0, z_u = 0;
    void **problem = &fortran_problem;
    *problem = ipcreate_(&one, none, none + 1, &one, none, &limit, &one, &one, &one, fortran_f,
                         fortran_g, fortran_gradient, fortran_jacobian, fortran_hessian);
    say("Fortran options", ipaddintoption_(problem, "print_level  #", &zero, 13),
        ipaddstroption_(problem, "sb", "yes   ", 2, 6), ipaddnumoption_(problem, "tol", &tol, 3),
        ipopenoutputfile_(problem, "fortran.log", &one, 11),
        ipsetproblemscaling_(problem, &limit, &limit, &limit));
    ipsetcallback_(problem, fortran_watch);
    int code = ipsolve_(problem, &x, &g, &f, &y, &z_l, &z_u, &last, data);
    say("Fortran stopped", code, data[1], rounded(data[2]));
    ipunsetcallback_(problem);
    code = ipsolve_(problem, &x, &g, &f, &y, &z_l, &z_u, &last, data);
    ipfree_(problem);
    say("Fortran", code, rounded(x), rounded(g), rounded(f), rounded(y), *problem == nullptr);
    say("MUMPS", (IpoptGetAvailableLinearSolvers(0) & IPOPTLINEARSOLVER_MUMPS) != 0);
}

void own_promises() {
    Run run("print_timing_statistics yes arcnlp \"retry=false memory=3\"");
    for (const Number total : {1.0, 2.0, -3.0}) {
        run.problem->total = total;
        run.problem->lowest = total - 5;
        run.log.str("");
        const int code = run.solve();
        say("analysis kept", code,
            run.has_logged("Analysis of the matrix..............:   0.000000000"));
    }
    int inner = 0;
    run.problem->watch = [&](Index, const IpoptData *, IpoptCalculatedQuantities *) {
        return (inner = run.solve()) != 0;
    };
    const int outer = run.solve();
    say("solve within a solve", outer, inner);
    run.problem->watch = nullptr;
    int gradients = 0;
    run.problem->hook = [&](const std::string &name) {
        return name != "gradient" || ++gradients != 3;
    };
    say("one gradient fails", run.solve());
    say("no value, open quote", Run("tol").initialized, Run("output_file \"a").initialized);
    say("note", run.problem->note);
    // Ipopt 3.14.19 crashes if these come before its first iterate.
    run.problem->hook = [](const std::string &) -> bool {
        THROW_EXCEPTION(INTERNAL_ABORT, "thrown")
    };
    say("an exception of the interface", run.solve());
    run.problem->hook = [](const std::string &) -> bool { throw std::bad_alloc(); };
    say("no memory", run.solve());
    run.problem->hook = Quartic().hook;
    run.problem->size = 0;
    say("no variables", run.solve());
    run.application->Options()->SetStringValue("arcnlp.retry", "perhaps");
    const int code = run.solve();
    say("bad setting", code, run.has_logged("retry=perhaps"));
}

}

int main(int count, char **) {
    if (count > 1) {
        own_promises();
        return 0;
    }
    solves();
    callbacks();
    exceptions();
    options();
    fortran();
}
