// The whole layer as one unit, which compiles several times as fast as its parts.

// NOLINTBEGIN(bugprone-suspicious-include)
#include "application.cpp"
#include "callbacks.cpp"
#include "journal.cpp"
#include "options_list.cpp"
#include "registered_option.cpp"
#include "registered_options.cpp"
#include "session.cpp"
#include "statistics.cpp"
#include "utilities.cpp"
// NOLINTEND(bugprone-suspicious-include)
