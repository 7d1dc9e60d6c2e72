// The codes of the C interface, once more in the namespace.
#ifndef ARCNLP_IPRETURNCODES_HPP
#define ARCNLP_IPRETURNCODES_HPP

namespace Ipopt {
#include "IpReturnCodes_inc.h"
}

#endif
