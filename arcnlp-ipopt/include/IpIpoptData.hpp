// The numbers of the latest iteration. Its vectors come from TNLP::get_curr_iterate.
#ifndef ARCNLP_IPIPOPTDATA_HPP
#define ARCNLP_IPIPOPTDATA_HPP

#include "IpOptionsList.hpp"

namespace Ipopt {

class IpoptData : public ReferencedObject {
  public:
    Index iter_count() const { return iter_count_; }
    Number curr_mu() const { return curr_mu_; }
    Number tol() const { return tol_; }
    Number info_regu_x() const { return info_regu_x_; }
    Number info_alpha_primal() const { return info_alpha_primal_; }
    Number info_alpha_dual() const { return info_alpha_dual_; }
    Index info_ls_count() const { return info_ls_count_; }
    const std::string &info_string() const { return info_string_; }

  protected:
    // A program that was built for Ipopt reads these at their places. The gaps hold zeros.
    void *gap_before_count_[6] = {};
    Index gap_beside_count_ = 0;
    Index iter_count_ = 0;
    Number curr_mu_ = 0;
    void *gap_before_tol_[3] = {};
    Number tol_ = 0;
    void *gap_after_tol_ = nullptr;
    Number info_regu_x_ = 0;
    Number info_alpha_primal_ = 0;
    char info_alpha_primal_char_ = ' ';
    Number info_alpha_dual_ = 0;
    Index info_ls_count_ = 0;
    std::string info_string_;
    Number gap_of_timers_[255] = {};
};

}

#endif
