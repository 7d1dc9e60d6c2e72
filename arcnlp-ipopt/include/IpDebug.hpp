// Ipopt's macros for its debug builds. As in its usual build, they do nothing.
#ifndef ARCNLP_IPDEBUG_HPP
#define ARCNLP_IPDEBUG_HPP

#include "IpTypes.hpp"

#define DBG_ASSERT(...)
#define DBG_ASSERT_EXCEPTION(...)
#define DBG_DO(...)
#define DBG_EXEC(...)
#define DBG_PRINT(...)
#define DBG_START_FUN(...)
#define DBG_START_METH(...)

#endif
