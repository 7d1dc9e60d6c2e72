#include "session.hpp"

#include <utility>

namespace arcnlp {
namespace {

/// A program that was built for Ipopt may call the virtual functions of this class, of which there
/// are fewer than 32. Each slot throws.
class Quantities : public Ipopt::IpoptCalculatedQuantities {
    [[noreturn]] static void refuse(){THROW_EXCEPTION(
        Ipopt::IPOPT_APPLICATION_ERROR,
        "arcnlp has no IpoptCalculatedQuantities: use get_curr_iterate or get_curr_violations")}

    // clang-format off
#define SLOT(name) virtual void name() const { refuse(); }
#define SLOTS_2(name) SLOT(name##0) SLOT(name##1)
#define SLOTS_8(name) SLOTS_2(name##0) SLOTS_2(name##1) SLOTS_2(name##2) SLOTS_2(name##3)
    SLOTS_8(slot0) SLOTS_8(slot1) SLOTS_8(slot2) SLOTS_8(slot3)
};
// clang-format on

/// The application and its journals have honoured these already.
bool is_of_the_application(const std::string &name) {
    static const std::set<std::string> names = {"option_file_name", "output_file", "print_level",
                                                "print_options_documentation",
                                                "print_user_options"};
    return names.count(name) > 0;
}

std::string word(const Ipopt::OptionsList &options, const char *name) {
    std::string value;
    options.GetStringValue(name, value, "");
    return value;
}

bool names_method(const Ipopt::OptionsList &options) {
    return !word(options, "arcnlp.method").empty() ||
           word(options, "arcnlp").find("method=") != std::string::npos;
}

void require(bool has_succeeded, const char *function) {
    if (!has_succeeded) {
        THROW_EXCEPTION(Ipopt::TNLP::INVALID_TNLP, std::string(function) + " has failed")
    }
}

Ipopt::SolverReturn ending_of(Ipopt::ApplicationReturnStatus status) {
    switch (status) {
    case Ipopt::Solve_Succeeded:
        return Ipopt::SUCCESS;
    case Ipopt::Solved_To_Acceptable_Level:
        return Ipopt::STOP_AT_ACCEPTABLE_POINT;
    case Ipopt::Infeasible_Problem_Detected:
        return Ipopt::LOCAL_INFEASIBILITY;
    case Ipopt::Diverging_Iterates:
        return Ipopt::DIVERGING_ITERATES;
    case Ipopt::User_Requested_Stop:
        return Ipopt::USER_REQUESTED_STOP;
    case Ipopt::Maximum_Iterations_Exceeded:
        return Ipopt::MAXITER_EXCEEDED;
    case Ipopt::Error_In_Step_Computation:
        return Ipopt::ERROR_IN_STEP_COMPUTATION;
    case Ipopt::Maximum_CpuTime_Exceeded:
        return Ipopt::CPUTIME_EXCEEDED;
    case Ipopt::Maximum_WallTime_Exceeded:
        return Ipopt::WALLTIME_EXCEEDED;
    case Ipopt::Invalid_Number_Detected:
        return Ipopt::INVALID_NUMBER_DETECTED;
    case Ipopt::Invalid_Option:
        return Ipopt::INVALID_OPTION;
    case Ipopt::Insufficient_Memory:
        return Ipopt::OUT_OF_MEMORY;
    default:
        return Ipopt::INTERNAL_ERROR;
    }
}

}

Session::Session() : quantities_(new Quantities) {}

Ipopt::ApplicationReturnStatus
Session::solve(const Ipopt::SmartPtr<Ipopt::TNLP> &problem, const Ipopt::OptionsList &options,
               const Ipopt::SmartPtr<Ipopt::Journalist> &journalist) {
    problem_ = problem;
    journalist_ = journalist;
    statistics_ = nullptr;
    exception_ = nullptr;
    has_last_point_ = false;
    iter_count_ = 0;
    std::fill(std::begin(evaluations_), std::end(evaluations_), 0);
    options.GetNumericValue("tol", tol_, "");

    describe();
    auto status = Ipopt::Invalid_Option;
    if (pass_options(options)) {
        pass_scaling(options);
        read_start(options);
        status = run();
    }
    if (exception_) {
        std::rethrow_exception(std::exchange(exception_, nullptr));
    }
    return status;
}

/// Gives the C library the sizes and the bounds. A problem of the same sizes is kept, and its
/// analysis.
void Session::describe() {
    Sizes sizes;
    require(IsValid(problem_) && problem_->get_nlp_info(sizes.n, sizes.m, sizes.jacobian,
                                                        sizes.hessian, sizes.first_index),
            "get_nlp_info");
    if (std::min({sizes.n, sizes.m, sizes.jacobian, sizes.hessian}) < 0) {
        THROW_EXCEPTION(Ipopt::TNLP::INVALID_TNLP, "get_nlp_info gives a negative size")
    }
    Notes &of_x = variable_notes_ = {}, &of_g = constraint_notes_ = {};
    problem_->get_var_con_metadata(sizes.n, of_x.texts, of_x.integers, of_x.numbers, sizes.m,
                                   of_g.texts, of_g.integers, of_g.numbers);

    std::vector<Number> x_l(sizes.padded_n()), x_u(x_l), g_l(sizes.m), g_u(g_l);
    require(
        problem_->get_bounds_info(sizes.n, x_l.data(), x_u.data(), sizes.m, g_l.data(), g_u.data()),
        "get_bounds_info");
    if (handle_ && sizes.tied() == sizes_.tied()) {
        ArcnlpSetBounds(handle(), x_l.data(), x_u.data(), g_l.data(), g_u.data());
        return;
    }
    sizes_ = sizes;
    handle_.reset(CreateIpoptProblem(sizes.padded_n(), x_l.data(), x_u.data(), sizes.m, g_l.data(),
                                     g_u.data(), sizes.padded_jacobian(), sizes.hessian,
                                     sizes.first_index, objective, constraints, gradient, jacobian,
                                     hessian));
    if (!handle_) {
        THROW_EXCEPTION(Ipopt::TNLP::INVALID_TNLP, "get_nlp_info gives no valid index_style")
    }
    SetIntermediateCallback(handle(), intermediate);
    ArcnlpSetLog(handle(), print, this);
}

bool Session::pass_options(const Ipopt::OptionsList &options) {
    int level = Ipopt::J_ITERSUMMARY;
    while (level > Ipopt::J_NONE &&
           !journalist_->ProduceOutput(static_cast<Ipopt::EJournalLevel>(level), Ipopt::J_MAIN)) {
        --level;
    }
    ArcnlpClearOptions(handle());
    AddIpoptIntOption(handle(), "print_level", level);
    AddIpoptStrOption(handle(), "option_file_name", "");
    // Most clients of this interface differentiate automatically, and then a Jacobian costs several
    // times what the values do. Another method may lack the setting.
    if (!names_method(options)) {
        ArcnlpSetOption(handle(), "arcnlp.arc_gradients", "false");
    }
    const auto is_of_the_program = [&](const std::string &name) {
        if (IsNull(options.reg_options_) || is_own_option(name)) {
            return false;
        }
        const auto option = options.reg_options_->GetOption(name);
        return IsValid(option) && option->RegisteringCategory().Name() != category_of_ipopt;
    };
    return std::all_of(options.options_.begin(), options.options_.end(), [&](const auto &option) {
        const auto &[name, given] = option;
        return is_of_the_application(name) || is_of_the_program(name) ||
               ArcnlpSetOption(handle(), name.c_str(), given.value_.c_str());
    });
}

void Session::pass_scaling(const Ipopt::OptionsList &options) {
    if (word(options, "nlp_scaling_method") != "user-scaling") {
        return;
    }
    std::vector<Number> of_x(sizes_.padded_n(), 1), of_g(sizes_.m, 1);
    Number of_f = 1;
    bool scales_x = false, scales_g = false;
    if (!problem_->get_scaling_parameters(of_f, scales_x, sizes_.n, of_x.data(), scales_g, sizes_.m,
                                          of_g.data())) {
        THROW_EXCEPTION(Ipopt::OPTION_INVALID, "user-scaling needs get_scaling_parameters")
    }
    SetIpoptProblemScaling(handle(), of_f, scales_x ? of_x.data() : nullptr,
                           scales_g ? of_g.data() : nullptr);
}

void Session::read_start(const Ipopt::OptionsList &options) {
    for (auto *values : {&x_, &z_l_, &z_u_}) {
        values->assign(sizes_.padded_n(), 0);
    }
    g_.assign(sizes_.m, 0);
    lambda_.assign(sizes_.m, 0);
    const bool is_warm = word(options, "warm_start_init_point") == "yes";
    require(problem_->get_starting_point(sizes_.n, true, x_.data(), is_warm, z_l_.data(),
                                         z_u_.data(), sizes_.m, is_warm, lambda_.data()),
            "get_starting_point");
}

Ipopt::ApplicationReturnStatus Session::run() {
    const Number user_seconds = Ipopt::CpuTime(), system_seconds = Ipopt::SysTime();
    const auto code = IpoptSolve(handle(), x_.data(), g_.data(), &f_, lambda_.data(), z_l_.data(),
                                 z_u_.data(), this);
    ArcnlpStatistics found{};
    has_last_point_ = ArcnlpGetStatistics(handle(), &found);
    if (has_last_point_) {
        statistics_ = new Ipopt::SolveStatistics;
        statistics_->iterations_ = iter_count_ = found.iterations;
        statistics_->user_seconds_ = Ipopt::CpuTime() - user_seconds;
        statistics_->system_seconds_ = Ipopt::SysTime() - system_seconds;
        statistics_->seconds_ = found.seconds;
        std::copy(std::begin(evaluations_), std::end(evaluations_), statistics_->evaluations_);
        statistics_->objective_ = f_;
        statistics_->dual_residual_ = found.dual_infeasibility;
        statistics_->violation_ = found.constraint_violation;
        statistics_->complementarity_ = found.complementarity;
    }
    return static_cast<Ipopt::ApplicationReturnStatus>(code);
}

void Session::finalize(Ipopt::ApplicationReturnStatus status) {
    if (!has_last_point_) {
        return;
    }
    const Notes &of_x = variable_notes_, &of_g = constraint_notes_;
    problem_->finalize_metadata(sizes_.n, of_x.texts, of_x.integers, of_x.numbers, sizes_.m,
                                of_g.texts, of_g.integers, of_g.numbers);
    problem_->finalize_solution(ending_of(status), sizes_.n, x_.data(), z_l_.data(), z_u_.data(),
                                sizes_.m, g_.data(), lambda_.data(), f_, this,
                                GetRawPtr(quantities_));
}

bool Session::show_iterate(Index n, Number *x, Number *z_l, Number *z_u, Index m, Number *g,
                           Number *lambda) const {
    if (sizes_.n == 0) {
        x = z_l = z_u = nullptr;
    }
    if (!has_last_point_) {
        return GetIpoptCurrentIterate(handle(), false, n, x, z_l, z_u, m, g, lambda);
    }
    const auto copy = [](const std::vector<Number> &values, Index count, Number *target) {
        const bool fits = static_cast<Index>(values.size()) == count;
        if (target && fits) {
            std::copy(values.begin(), values.end(), target);
        }
        return fits || !target;
    };
    return copy(x_, n, x) && copy(z_l_, n, z_l) && copy(z_u_, n, z_u) && copy(g_, m, g) &&
           copy(lambda_, m, lambda);
}

}

namespace Ipopt {

bool TNLP::get_curr_iterate(const IpoptData *data, IpoptCalculatedQuantities *, bool, Index n,
                            Number *x, Number *z_l, Number *z_u, Index m, Number *g,
                            Number *lambda) const {
    const auto *session = static_cast<const arcnlp::Session *>(data);
    return session && session->show_iterate(n, x, z_l, z_u, m, g, lambda);
}

bool TNLP::get_curr_violations(const IpoptData *data, IpoptCalculatedQuantities *, bool scaled,
                               Index n, Number *below, Number *above, Number *lower_products,
                               Number *upper_products, Number *dual_residual, Index m,
                               Number *violation, Number *row_products) const {
    const auto *session = static_cast<const arcnlp::Session *>(data);
    return session &&
           GetIpoptCurrentViolations(session->handle(), scaled, n, below, above, lower_products,
                                     upper_products, dual_residual, m, violation, row_products);
}

}
