// Numbers and words, in no locale.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <locale>
#include <sstream>
#include <string>

namespace arcnlp {

constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

inline std::string lowered(std::string text) {
    for (char &letter : text) {
        letter = std::tolower(letter, std::locale::classic());
    }
    return text;
}

/// NaN unless the whole text is a number. Fortran's 1d-8 is one.
inline double read_number(const std::string &given) {
    std::string text = lowered(given);
    if (text == "inf" || text == "+inf" || text == "-inf") {
        return text[0] == '-' ? -HUGE_VAL : HUGE_VAL;
    }
    std::replace(text.begin(), text.end(), 'd', 'e');
    std::istringstream stream(text);
    stream.imbue(std::locale::classic());
    double value = 0;
    return stream >> value && stream.eof() ? value : no_number;
}

/// With 15 digits if those read back as the same number, and else with 17.
inline std::string write_number(double value) {
    const auto with = [value](int digits) {
        std::ostringstream stream;
        stream.imbue(std::locale::classic());
        stream.precision(digits);
        stream << value;
        return stream.str();
    };
    const std::string text = with(std::numeric_limits<double>::digits10);
    return read_number(text) == value ? text : with(std::numeric_limits<double>::max_digits10);
}

}
