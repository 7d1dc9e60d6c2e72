#include "IpSolveStatistics.hpp"

namespace Ipopt {

Index SolveStatistics::IterationCount() const { return iterations_; }

Number SolveStatistics::TotalCpuTime() const { return user_seconds_; }

Number SolveStatistics::TotalSysTime() const { return system_seconds_; }

Number SolveStatistics::TotalWallclockTime() const { return seconds_; }

void SolveStatistics::NumberOfEvaluations(Index &f, Index &g, Index &gradient, Index &jacobian,
                                          Index &hessian) const {
    f = evaluations_[0];
    g = evaluations_[1];
    gradient = evaluations_[2];
    jacobian = evaluations_[3];
    hessian = evaluations_[4];
}

void SolveStatistics::Infeasibilities(Number &dual, Number &rows, Number &products,
                                      Number &largest) const {
    dual = dual_residual_;
    rows = violation_;
    products = complementarity_;
    largest = Max(dual, rows, products);
}

void SolveStatistics::Infeasibilities(Number &dual, Number &rows, Number &bounds, Number &products,
                                      Number &largest) const {
    bounds = 0;
    Infeasibilities(dual, rows, products, largest);
}

void SolveStatistics::ScaledInfeasibilities(Number &dual, Number &rows, Number &products,
                                            Number &largest) const {
    Infeasibilities(dual, rows, products, largest);
}

void SolveStatistics::ScaledInfeasibilities(Number &dual, Number &rows, Number &bounds,
                                            Number &products, Number &largest) const {
    Infeasibilities(dual, rows, bounds, products, largest);
}

Number SolveStatistics::FinalObjective() const { return objective_; }

Number SolveStatistics::FinalScaledObjective() const { return objective_; }

}
