// The two types of number.
#ifndef ARCNLP_IPTYPES_HPP
#define ARCNLP_IPTYPES_HPP

#include "IpTypes.h"

namespace Ipopt {
using Number = ipnumber;
using Index = ipindex;
using Int = int;
}

#endif
