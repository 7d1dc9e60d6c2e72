/* The codes of the C interface. */
#ifndef ARCNLP_IPRETURNCODES_H
#define ARCNLP_IPRETURNCODES_H

#include "IpReturnCodes_inc.h"

#endif
