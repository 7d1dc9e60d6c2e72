// Ipopt's C++ interface in a control loop. This compiles against Ipopt or against arcnlp:
//
//     arcnlp-ipopt/install PREFIX --cxx
//     c++ examples/stand_in.cpp $(PKG_CONFIG_PATH=PREFIX/lib/pkgconfig pkg-config --cflags --libs
//     ipopt)
//
// Minimise x^2 + y^2 on the hyperbola x y = p, with x, y >= 0. The solution is x = y = sqrt(p),
// with a multiplier of -2. Each solve has a new p, and starts from the last solution.

#include <cstdio>
#include <stdexcept>

#include <IpIpoptApplication.hpp>
#include <IpSolveStatistics.hpp>
#include <IpTNLP.hpp>

using Ipopt::Index;
using Ipopt::Number;

namespace {

class Hyperbola : public Ipopt::TNLP {
  public:
    Number product = 1;
    Number point[2] = {3, 0.5};
    Number multiplier = 0;
    /// The objective throws once it has been called so often.
    int calls_left = 1000;

    bool get_nlp_info(Index &n, Index &m, Index &jacobian_entries, Index &hessian_entries,
                      IndexStyleEnum &index_style) override {
        n = 2;
        m = 1;
        jacobian_entries = 2;
        hessian_entries = 3;
        index_style = C_STYLE;
        return true;
    }

    bool get_bounds_info(Index, Number *x_l, Number *x_u, Index, Number *g_l,
                         Number *g_u) override {
        x_l[0] = x_l[1] = 0;
        x_u[0] = x_u[1] = 1e19;
        g_l[0] = g_u[0] = product;
        return true;
    }

    bool get_starting_point(Index, bool, Number *x, bool wants_z, Number *z_l, Number *z_u, Index,
                            bool wants_lambda, Number *lambda) override {
        std::copy_n(point, 2, x);
        if (wants_z) {
            z_l[0] = z_l[1] = z_u[0] = z_u[1] = 0;
        }
        if (wants_lambda) {
            lambda[0] = multiplier;
        }
        return true;
    }

    bool eval_f(Index, const Number *x, bool, Number &f) override {
        if (--calls_left < 0) {
            throw std::runtime_error("the sensor has failed");
        }
        f = x[0] * x[0] + x[1] * x[1];
        return true;
    }

    bool eval_grad_f(Index, const Number *x, bool, Number *gradient) override {
        gradient[0] = 2 * x[0];
        gradient[1] = 2 * x[1];
        return true;
    }

    bool eval_g(Index, const Number *x, bool, Index, Number *g) override {
        g[0] = x[0] * x[1];
        return true;
    }

    bool eval_jac_g(Index, const Number *x, bool, Index, Index, Index *rows, Index *columns,
                    Number *values) override {
        if (values) {
            values[0] = x[1];
            values[1] = x[0];
        } else {
            rows[0] = rows[1] = columns[0] = 0;
            columns[1] = 1;
        }
        return true;
    }

    bool eval_h(Index, const Number *, bool, Number weight, Index, const Number *lambda, bool,
                Index, Index *rows, Index *columns, Number *values) override {
        if (values) {
            values[0] = values[2] = 2 * weight;
            values[1] = lambda[0];
        } else {
            rows[0] = columns[0] = columns[1] = 0;
            rows[1] = rows[2] = columns[2] = 1;
        }
        return true;
    }

    void finalize_solution(Ipopt::SolverReturn, Index, const Number *x, const Number *,
                           const Number *, Index, const Number *, const Number *lambda, Number,
                           const Ipopt::IpoptData *, Ipopt::IpoptCalculatedQuantities *) override {
        std::copy_n(x, 2, point);
        multiplier = lambda[0];
    }
};

}

int main() {
    const Ipopt::SmartPtr<Hyperbola> problem = new Hyperbola;
    const Ipopt::SmartPtr<Ipopt::IpoptApplication> application = IpoptApplicationFactory();
    application->Options()->SetIntegerValue("print_level", 0);
    application->Options()->SetStringValue("sb", "yes");
    application->RethrowNonIpoptException(true);
    if (application->Initialize() != Ipopt::Solve_Succeeded) {
        return 1;
    }

    for (const Number product : {1.0, 4.0, 9.0, 16.0}) {
        problem->product = product;
        problem->calls_left = product == 9 ? 1 : 1000;
        try {
            const int code = application->OptimizeTNLP(problem);
            std::printf("p = %g: code %d at (%.4f, %.4f) with the multiplier %.4f\n", product, code,
                        problem->point[0], problem->point[1], problem->multiplier);
        } catch (const std::runtime_error &error) {
            std::printf("p = %g: %s\n", product, error.what());
        }
        application->Options()->SetStringValue("warm_start_init_point", "yes");
    }
    return application->Statistics()->IterationCount() > 0 ? 0 : 1;
}
