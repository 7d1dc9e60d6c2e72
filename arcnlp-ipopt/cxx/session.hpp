// The link between a TNLP and a problem of the C library, which lasts from one solve to the next.
#pragma once

#include <exception>
#include <memory>
#include <tuple>

#include "ArcnlpExtensions.h"
#include "IpIpoptApplication.hpp"
#include "IpIpoptData.hpp"
#include "IpSolveStatistics.hpp"

namespace arcnlp {

/// The category of the options that the C library knows. A program's own are in others.
constexpr const char *category_of_ipopt = "Ipopt";

/// Whether it is one of arcnlp's own settings, which only the C library can check.
inline bool is_own_option(const std::string &name) { return name.rfind("arcnlp.", 0) == 0; }

/// Callbacks get the session as their IpoptData.
class Session : public Ipopt::IpoptData {
  public:
    using Index = Ipopt::Index;
    using Number = Ipopt::Number;

    Session();

    /// Throws what a callback has thrown, once the C library has returned.
    Ipopt::ApplicationReturnStatus solve(const Ipopt::SmartPtr<Ipopt::TNLP> &problem,
                                         const Ipopt::OptionsList &options,
                                         const Ipopt::SmartPtr<Ipopt::Journalist> &journalist);
    /// Hands the last point to the problem, if the solve came as far as that.
    void finalize(Ipopt::ApplicationReturnStatus status);

    bool show_iterate(Index n, Number *x, Number *z_l, Number *z_u, Index m, Number *g,
                      Number *lambda) const;

    IpoptProblem handle() const { return handle_.get(); }
    const Ipopt::SmartPtr<Ipopt::TNLP> &problem() const { return problem_; }
    const Ipopt::SmartPtr<Ipopt::SolveStatistics> &statistics() const { return statistics_; }
    const Ipopt::SmartPtr<Ipopt::IpoptCalculatedQuantities> &quantities() const {
        return quantities_;
    }

  private:
    /// The C library wants a variable, and an entry of the Jacobian if there are constraints. Where
    /// the problem has none, it gets a fixed variable and an entry of 0.
    struct Sizes {
        Index n = 0, m = 0, jacobian = 0, hessian = 0;
        Ipopt::TNLP::IndexStyleEnum first_index = Ipopt::TNLP::C_STYLE;

        Index padded_n() const { return std::max(n, 1); }
        Index padded_jacobian() const { return m > 0 ? std::max(jacobian, 1) : 0; }
        auto tied() const { return std::tie(n, m, jacobian, hessian, first_index); }
    };

    struct Notes {
        Ipopt::TNLP::StringMetaDataMapType texts;
        Ipopt::TNLP::IntegerMetaDataMapType integers;
        Ipopt::TNLP::NumericMetaDataMapType numbers;
    };

    /// In the order of SolveStatistics::NumberOfEvaluations.
    enum Function { Objective, Constraints, Gradient, Jacobian, Hessian };

    void describe();
    bool pass_options(const Ipopt::OptionsList &options);
    void pass_scaling(const Ipopt::OptionsList &options);
    void read_start(const Ipopt::OptionsList &options);
    Ipopt::ApplicationReturnStatus run();

    template <class Body> static bool guarded(UserDataPtr data, Body body) noexcept;
    bool differentiated(Function function, bool has_succeeded, Number *values, Index count);
    static bool objective(Index, Number *x, bool new_x, Number *f, UserDataPtr data) noexcept;
    static bool constraints(Index, Number *x, bool new_x, Index m, Number *g,
                            UserDataPtr data) noexcept;
    static bool gradient(Index n, Number *x, bool new_x, Number *values, UserDataPtr data) noexcept;
    static bool jacobian(Index, Number *x, bool new_x, Index m, Index count, Index *rows,
                         Index *columns, Number *values, UserDataPtr data) noexcept;
    static bool hessian(Index, Number *x, bool new_x, Number weight, Index m, Number *lambda,
                        bool new_lambda, Index count, Index *rows, Index *columns, Number *values,
                        UserDataPtr data) noexcept;
    static bool intermediate(Index mode, Index number, Number f, Number primal, Number dual,
                             Number mu, Number norm, Number shift, Number dual_step,
                             Number primal_step, Index trials, UserDataPtr data) noexcept;
    static void print(int level, const char *text, size_t length, UserDataPtr data) noexcept;

    std::unique_ptr<IpoptProblemInfo, void (*)(IpoptProblem)> handle_{nullptr, FreeIpoptProblem};
    Ipopt::SmartPtr<Ipopt::TNLP> problem_;
    Ipopt::SmartPtr<Ipopt::Journalist> journalist_;
    Ipopt::SmartPtr<Ipopt::SolveStatistics> statistics_;
    Ipopt::SmartPtr<Ipopt::IpoptCalculatedQuantities> quantities_;
    Sizes sizes_;
    Notes variable_notes_, constraint_notes_;
    /// The start, and after a solve its last point.
    std::vector<Number> x_, z_l_, z_u_, g_, lambda_;
    Number f_ = 0;
    bool has_last_point_ = false;
    Index evaluations_[5] = {};
    /// The first one of this solve. After it, the problem is called no more.
    std::exception_ptr exception_;
};

}
