// The problem: minimise f(x) subject to g_l <= g(x) <= g_u and x_l <= x <= x_u.
#ifndef ARCNLP_IPTNLP_HPP
#define ARCNLP_IPTNLP_HPP

#include <map>

#include "IpAlgTypes.hpp"
#include "IpReturnCodes.hpp"

namespace Ipopt {

class IpoptCalculatedQuantities;
class IpoptData;
class IteratesVector;

/// The functions follow the rules of IpStdCInterface.h, but false from a derivative only shortens
/// the step. Any of them may throw, which ends the solve.
class TNLP : public ReferencedObject {
  public:
    enum LinearityType { LINEAR, NON_LINEAR };
    /// The first index of the patterns.
    enum IndexStyleEnum { C_STYLE = 0, FORTRAN_STYLE = 1 };

    using StringMetaDataMapType = std::map<std::string, std::vector<std::string>>;
    using IntegerMetaDataMapType = std::map<std::string, std::vector<Index>>;
    using NumericMetaDataMapType = std::map<std::string, std::vector<Number>>;

    DECLARE_STD_EXCEPTION(INVALID_TNLP);

    TNLP() = default;
    TNLP(const TNLP &) = delete;
    TNLP &operator=(const TNLP &) = delete;
    ~TNLP() override = default;

    virtual bool get_nlp_info(Index &n, Index &m, Index &jacobian_entries, Index &hessian_entries,
                              IndexStyleEnum &index_style) = 0;

    /// Notes on the n variables and the m constraints, which finalize_metadata gets back.
    virtual bool get_var_con_metadata(Index /*n*/, StringMetaDataMapType &,
                                      IntegerMetaDataMapType &, NumericMetaDataMapType &,
                                      Index /*m*/, StringMetaDataMapType &,
                                      IntegerMetaDataMapType &, NumericMetaDataMapType &) {
        return false;
    }

    /// A bound at 1e19 or beyond is none.
    virtual bool get_bounds_info(Index n, Number *x_l, Number *x_u, Index m, Number *g_l,
                                 Number *g_u) = 0;

    /// For nlp_scaling_method=user-scaling.
    virtual bool get_scaling_parameters(Number & /*objective*/, bool & /*scales_x*/, Index /*n*/,
                                        Number * /*x_factors*/, bool & /*scales_g*/, Index /*m*/,
                                        Number * /*g_factors*/) {
        return false;
    }

    /// Never called.
    virtual bool get_variables_linearity(Index, LinearityType *) { return false; }
    virtual bool get_constraints_linearity(Index, LinearityType *) { return false; }

    /// The multipliers are wanted with warm_start_init_point=yes.
    virtual bool get_starting_point(Index n, bool wants_x, Number *x, bool wants_z, Number *z_l,
                                    Number *z_u, Index m, bool wants_lambda, Number *lambda) = 0;

    /// Never called.
    virtual bool get_warm_start_iterate(IteratesVector &) { return false; }

    virtual bool eval_f(Index n, const Number *x, bool new_x, Number &f) = 0;
    virtual bool eval_grad_f(Index n, const Number *x, bool new_x, Number *gradient) = 0;
    virtual bool eval_g(Index n, const Number *x, bool new_x, Index m, Number *g) = 0;
    virtual bool eval_jac_g(Index n, const Number *x, bool new_x, Index m, Index entries,
                            Index *rows, Index *columns, Number *values) = 0;

    /// Without it, set hessian_approximation to limited-memory.
    virtual bool eval_h(Index /*n*/, const Number * /*x*/, bool /*new_x*/, Number /*obj_factor*/,
                        Index /*m*/, const Number * /*lambda*/, bool /*new_lambda*/,
                        Index /*entries*/, Index * /*rows*/, Index * /*columns*/,
                        Number * /*values*/) {
        return false;
    }

    /// Never called.
    virtual Index get_number_of_nonlinear_variables() { return -1; }
    virtual bool get_list_of_nonlinear_variables(Index, Index *) { return false; }

    /// Gets the last point, with grad f + J' lambda - z_l + z_u = 0 at a solution.
    virtual void finalize_solution(SolverReturn status, Index n, const Number *x, const Number *z_l,
                                   const Number *z_u, Index m, const Number *g,
                                   const Number *lambda, Number f, const IpoptData *data,
                                   IpoptCalculatedQuantities *quantities) = 0;

    virtual void finalize_metadata(Index /*n*/, const StringMetaDataMapType &,
                                   const IntegerMetaDataMapType &, const NumericMetaDataMapType &,
                                   Index /*m*/, const StringMetaDataMapType &,
                                   const IntegerMetaDataMapType &, const NumericMetaDataMapType &) {
    }

    /// Runs at the start and after each step. False stops the run at that point.
    virtual bool intermediate_callback(AlgorithmMode, Index /*iteration*/, Number /*f*/,
                                       Number /*inf_pr*/, Number /*inf_du*/, Number /*mu*/,
                                       Number /*d_norm*/, Number /*regularization*/,
                                       Number /*alpha_du*/, Number /*alpha_pr*/, Index /*trials*/,
                                       const IpoptData *, IpoptCalculatedQuantities *) {
        return true;
    }

    /// As GetIpoptCurrentIterate, for intermediate_callback and finalize_solution.
    bool get_curr_iterate(const IpoptData *data, IpoptCalculatedQuantities *quantities, bool scaled,
                          Index n, Number *x, Number *z_l, Number *z_u, Index m, Number *g,
                          Number *lambda) const;

    /// As GetIpoptCurrentViolations, for intermediate_callback.
    bool get_curr_violations(const IpoptData *data, IpoptCalculatedQuantities *quantities,
                             bool scaled, Index n, Number *below, Number *above,
                             Number *lower_products, Number *upper_products, Number *dual_residual,
                             Index m, Number *violation, Number *row_products) const;
};

}

#endif
