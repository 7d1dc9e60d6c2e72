// Hock and Schittkowski's problem 71 through CppAD's ipopt::solve.

#include <cstdio>

#include <cppad/ipopt/solve.hpp>

namespace {

struct Functions {
    using ADvector = std::vector<CppAD::AD<double>>;

    void operator()(ADvector &values, const ADvector &x) const {
        values[0] = x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2];
        values[1] = x[0] * x[1] * x[2] * x[3];
        values[2] = x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3];
    }
};

}

int main() {
    using Vector = std::vector<double>;
    for (const std::string mode : {"", "Sparse true reverse\n", "Retape true\n"}) {
        const std::string options =
            mode + "Integer print_level 3\nNumeric tol 1e-9\nString sb yes\n";
        Functions functions;
        CppAD::ipopt::solve_result<Vector> result;
        CppAD::ipopt::solve<Vector>(options, {1, 5, 5, 1}, Vector(4, 1), Vector(4, 5), {25, 40},
                                    {1e19, 40}, functions, result);
        std::printf("result: %d %.5f", result.status == result.success, result.obj_value);
        for (const Vector &values : {result.x, result.lambda, result.zl}) {
            for (const double value : values) {
                std::printf(" %.5f", value);
            }
        }
        std::printf("\n");
    }
}
