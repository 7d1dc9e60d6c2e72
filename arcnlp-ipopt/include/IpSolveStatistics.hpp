// What the last solve cost, and how near it came.
#ifndef ARCNLP_IPSOLVESTATISTICS_HPP
#define ARCNLP_IPSOLVESTATISTICS_HPP

#include "IpSmartPtr.hpp"
#include "IpUtils.hpp"

namespace arcnlp {
class Session;
}

namespace Ipopt {

/// All is in the problem's own units, the "scaled" values too.
class SolveStatistics : public ReferencedObject {
  public:
    virtual Index IterationCount() const;
    virtual Number TotalCpuTime() const;
    Number TotalCPUTime() const { return TotalCpuTime(); }
    virtual Number TotalSysTime() const;
    virtual Number TotalWallclockTime() const;
    virtual void NumberOfEvaluations(Index &f, Index &g, Index &gradient, Index &jacobian,
                                     Index &hessian) const;

    /// Max norms, and the largest of them. No bound of a variable is ever violated.
    virtual void Infeasibilities(Number &dual, Number &rows, Number &products,
                                 Number &largest) const;
    virtual void Infeasibilities(Number &dual, Number &rows, Number &bounds, Number &products,
                                 Number &largest) const;
    virtual void ScaledInfeasibilities(Number &dual, Number &rows, Number &products,
                                       Number &largest) const;
    virtual void ScaledInfeasibilities(Number &dual, Number &rows, Number &bounds, Number &products,
                                       Number &largest) const;

    virtual Number FinalObjective() const;
    virtual Number FinalScaledObjective() const;

  private:
    friend class arcnlp::Session;

    SolveStatistics() = default;

    Index iterations_ = 0;
    Number user_seconds_ = 0;
    Number system_seconds_ = 0;
    Number seconds_ = 0;
    /// In the order of NumberOfEvaluations.
    Index evaluations_[5] = {};
    Number objective_ = 0;
    Number dual_residual_ = 0;
    Number violation_ = 0;
    Number complementarity_ = 0;
    /// A program that was built for Ipopt frees an object of its size.
    IPOPT_UNUSED Number gap_[8] = {};
};

}

#endif
