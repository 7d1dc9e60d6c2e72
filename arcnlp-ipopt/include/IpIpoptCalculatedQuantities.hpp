// Only the name is offered. TNLP::get_curr_iterate and get_curr_violations give the values.
#ifndef ARCNLP_IPIPOPTCALCULATEDQUANTITIES_HPP
#define ARCNLP_IPIPOPTCALCULATEDQUANTITIES_HPP

#include "IpIpoptData.hpp"
#include "IpNLP.hpp"

#endif
