#include "IpRegOptions.hpp"
#include "text.hpp"

namespace Ipopt {
namespace {

constexpr const char *any_text = "*";
constexpr Index description_indent = 3;
constexpr Index description_width = 76;

/// The end of the words if none allows the value.
auto find_word(const std::vector<RegisteredOption::string_entry> &words, const std::string &value) {
    return std::find_if(words.begin(), words.end(), [&](const auto &word) {
        return word.value_ == any_text || arcnlp::lowered(word.value_) == arcnlp::lowered(value);
    });
}

}

void RegisteredOption::SetLowerNumber(const Number &limit, const bool &is_strict) {
    has_lower_ = true;
    lower_ = limit;
    lower_strict_ = is_strict;
}

void RegisteredOption::SetUpperNumber(const Number &limit, const bool &is_strict) {
    has_upper_ = true;
    upper_ = limit;
    upper_strict_ = is_strict;
}

void RegisteredOption::AddValidStringSetting(const std::string &word,
                                             const std::string &description) {
    valid_strings_.emplace_back(word, description);
}

bool RegisteredOption::IsValidNumberSetting(const Number &value) const {
    const bool is_above = !has_lower_ || value > lower_ || (value == lower_ && !lower_strict_);
    const bool is_below = !has_upper_ || value < upper_ || (value == upper_ && !upper_strict_);
    return is_above && is_below && !std::isnan(value);
}

bool RegisteredOption::IsValidIntegerSetting(const Index &value) const {
    return IsValidNumberSetting(value);
}

bool RegisteredOption::IsValidStringSetting(const std::string &value) const {
    return find_word(valid_strings_, value) != valid_strings_.end();
}

std::string RegisteredOption::MapStringSetting(const std::string &value) const {
    const auto word = find_word(valid_strings_, value);
    if (word == valid_strings_.end()) {
        return "";
    }
    return word->value_ == any_text ? value : word->value_;
}

Index RegisteredOption::MapStringSettingToEnum(const std::string &value) const {
    const auto word = find_word(valid_strings_, value);
    if (word == valid_strings_.end() || word->value_ == any_text) {
        THROW_EXCEPTION(ERROR_CONVERTING_STRING_TO_ENUM, value + " is no word of " + name_)
    }
    return static_cast<Index>(word - valid_strings_.begin());
}

void RegisteredOption::OutputShortDescription(const Journalist &journalist) const {
    using arcnlp::write_number;
    std::string allowed;
    if (type_ == OT_String) {
        for (const auto &word : valid_strings_) {
            allowed += (allowed.empty() ? "" : "|") + word.value_;
        }
    } else {
        allowed = has_lower_ ? (lower_strict_ ? "(" : "[") + write_number(lower_) : "(-inf";
        allowed += "," + (has_upper_ ? write_number(upper_) + (upper_strict_ ? ")" : "]") : "inf)");
    }
    const std::string usual = type_ == OT_String ? default_string_ : write_number(default_number_);
    journalist.Printf(J_SUMMARY, J_DOCUMENTATION, "%-36s %-16s %s\n", name_.c_str(), usual.c_str(),
                      allowed.c_str());
}

void RegisteredOption::OutputDescription(const Journalist &journalist) const {
    OutputShortDescription(journalist);
    if (!short_description_.empty()) {
        journalist.Printf(J_SUMMARY, J_DOCUMENTATION, "%*s", description_indent, "");
        journalist.PrintStringOverLines(J_SUMMARY, J_DOCUMENTATION, description_indent,
                                        description_width,
                                        short_description_ + " " + long_description_);
        journalist.Printf(J_SUMMARY, J_DOCUMENTATION, "\n");
    }
}

void RegisteredOption::OutputLatexDescription(const Journalist &journalist) const {
    OutputDescription(journalist);
}

void RegisteredOption::OutputDoxygenDescription(const Journalist &journalist) const {
    OutputDescription(journalist);
}

}
