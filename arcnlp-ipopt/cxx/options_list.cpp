#include <iomanip>
#include <optional>

#include "IpOptionsList.hpp"
#include "session.hpp"
#include "text.hpp"

namespace Ipopt {
namespace {

constexpr int name_width = 40;

const char *name_of(RegisteredOptionType type) {
    return type == OT_Number ? "a number" : type == OT_Integer ? "a whole number" : "a word";
}

bool allows(const RegisteredOption &option, const std::string &value) {
    if (option.Type() == OT_String) {
        return option.IsValidStringSetting(value);
    }
    const Number number = arcnlp::read_number(value);
    const bool is_whole =
        number == std::floor(number) && std::abs(number) <= std::numeric_limits<Index>::max();
    return option.IsValidNumberSetting(number) && (option.Type() == OT_Number || is_whole);
}

/// The words of an option file: `#` begins a comment where a word could begin, and `"` holds
/// blanks.
class Words {
  public:
    explicit Words(std::istream &stream) : stream_(stream) {}

    std::optional<std::string> next() {
        while (!(line_ >> std::ws) || line_.eof() || line_.peek() == '#') {
            std::string text;
            if (!std::getline(stream_, text)) {
                return std::nullopt;
            }
            ++line_number_;
            line_ = std::istringstream(text);
        }
        std::string word;
        // A backslash is a letter like any other.
        if (!(line_ >> std::quoted(word, '"', '\0'))) {
            fail("a quote is not closed");
        }
        return word;
    }

    [[noreturn]] void fail(const std::string &cause) const {
        throw OPTION_INVALID(cause, "the option file", line_number_);
    }

  private:
    std::istream &stream_;
    std::istringstream line_;
    Index line_number_ = 0;
};

}

OptionsList &OptionsList::operator=(const OptionsList &other) = default;

void OptionsList::clear() { options_.clear(); }

void OptionsList::SetRegisteredOptions(SmartPtr<RegisteredOptions> registered) {
    reg_options_ = registered;
}

void OptionsList::SetJournalist(SmartPtr<Journalist> journalist) { jnlst_ = journalist; }

/// Empty if there is none. OT_Unknown stands for the option's own type.
std::string OptionsList::find_fault(Text name, RegisteredOptionType type, Text value) const {
    if (IsNull(reg_options_) || arcnlp::is_own_option(name)) {
        return "";
    }
    const auto option = reg_options_->GetOption(name);
    if (IsNull(option)) {
        return "unknown option " + name;
    }
    if (type != OT_Unknown && type != option->Type()) {
        return name + " takes " + name_of(option->Type()) + ", not " + name_of(type);
    }
    return allows(*option, value) ? "" : name + " cannot be " + value;
}

bool OptionsList::set(Text name, RegisteredOptionType type, Text value, bool may_change,
                      bool is_hidden) {
    const std::string key = arcnlp::lowered(name), fault = find_fault(key, type, value);
    const auto earlier = options_.find(key);
    const auto say = [this](EJournalLevel level, const std::string &text) {
        if (IsValid(jnlst_)) {
            jnlst_->Printf(level, J_MAIN, "arcnlp: %s\n", text.c_str());
        }
    };
    if (!fault.empty()) {
        say(J_ERROR, fault);
    } else if (earlier == options_.end() || earlier->second.allow_clobber_) {
        options_[key] = {value, 0, true, may_change, is_hidden};
    } else if (earlier->second.value_ != value) {
        say(J_WARNING, "warning: " + key + " may not change, and stays " + earlier->second.value_);
    }
    return fault.empty();
}

bool OptionsList::SetStringValue(Text name, Text value, bool may_change, bool is_hidden) {
    return set(name, OT_String, value, may_change, is_hidden);
}

bool OptionsList::SetNumericValue(Text name, Number value, bool may_change, bool is_hidden) {
    return set(name, OT_Number, arcnlp::write_number(value), may_change, is_hidden);
}

bool OptionsList::SetIntegerValue(Text name, Index value, bool may_change, bool is_hidden) {
    return set(name, OT_Integer, std::to_string(value), may_change, is_hidden);
}

bool OptionsList::SetBoolValue(Text name, bool value, bool may_change, bool is_hidden) {
    return SetStringValue(name, value ? "yes" : "no", may_change, is_hidden);
}

bool OptionsList::UnsetValue(Text name) {
    const auto found = options_.find(arcnlp::lowered(name));
    if (found == options_.end() || !found->second.allow_clobber_) {
        return false;
    }
    options_.erase(found);
    return true;
}

bool OptionsList::SetStringValueIfUnset(Text name, Text value, bool may_change, bool is_hidden) {
    return find(name, "") || SetStringValue(name, value, may_change, is_hidden);
}

bool OptionsList::SetNumericValueIfUnset(Text name, Number value, bool may_change, bool is_hidden) {
    return find(name, "") || SetNumericValue(name, value, may_change, is_hidden);
}

bool OptionsList::SetIntegerValueIfUnset(Text name, Index value, bool may_change, bool is_hidden) {
    return find(name, "") || SetIntegerValue(name, value, may_change, is_hidden);
}

bool OptionsList::SetBoolValueIfUnset(Text name, bool value, bool may_change, bool is_hidden) {
    return find(name, "") || SetBoolValue(name, value, may_change, is_hidden);
}

const std::string *OptionsList::find(Text name, Text prefix) const {
    auto found = options_.find(arcnlp::lowered(prefix + name));
    if (found == options_.end() && !prefix.empty()) {
        found = options_.find(arcnlp::lowered(name));
    }
    return found == options_.end() ? nullptr : &found->second.value_;
}

/// Null if there is nothing to check against.
SmartPtr<const RegisteredOption> OptionsList::registered(Text name,
                                                         RegisteredOptionType type) const {
    if (IsNull(reg_options_) || arcnlp::is_own_option(name)) {
        return nullptr;
    }
    const auto option = reg_options_->GetOption(arcnlp::lowered(name));
    if (IsNull(option) || option->Type() != type) {
        THROW_EXCEPTION(OPTION_INVALID, name + " is no option that takes " + name_of(type))
    }
    return option;
}

bool OptionsList::GetStringValue(Text name, std::string &value, Text prefix) const {
    const auto option = registered(name, OT_String);
    const std::string *given = find(name, prefix);
    if (IsValid(option)) {
        value = given ? option->MapStringSetting(*given) : option->DefaultString();
    } else if (given) {
        value = *given;
    }
    return given != nullptr;
}

bool OptionsList::GetEnumValue(Text name, Index &value, Text prefix) const {
    const auto option = registered(name, OT_String);
    std::string word;
    const bool is_given = GetStringValue(name, word, prefix);
    if (IsValid(option)) {
        value = option->MapStringSettingToEnum(word);
    }
    return is_given;
}

bool OptionsList::GetBoolValue(Text name, bool &value, Text prefix) const {
    std::string word;
    const bool is_given = GetStringValue(name, word, prefix);
    if (word == "yes" || word == "true" || word == "on") {
        value = true;
    } else if (word == "no" || word == "false" || word == "off") {
        value = false;
    } else if (!word.empty()) {
        THROW_EXCEPTION(OPTION_INVALID, name + " is " + word + ", and neither yes nor no")
    }
    return is_given;
}

bool OptionsList::GetNumericValue(Text name, Number &value, Text prefix) const {
    const auto option = registered(name, OT_Number);
    const std::string *given = find(name, prefix);
    if (given || IsValid(option)) {
        value = given ? arcnlp::read_number(*given) : option->DefaultNumber();
    }
    return given != nullptr;
}

bool OptionsList::GetIntegerValue(Text name, Index &value, Text prefix) const {
    const auto option = registered(name, OT_Integer);
    const std::string *given = find(name, prefix);
    if (given || IsValid(option)) {
        value = given ? static_cast<Index>(arcnlp::read_number(*given)) : option->DefaultInteger();
    }
    return given != nullptr;
}

std::string OptionsList::list(bool shows_hidden) const {
    std::ostringstream lines;
    for (const auto &[name, value] : options_) {
        if (shows_hidden || !value.dont_print_) {
            lines << std::setw(name_width) << name << " = " << value.value_ << '\n';
        }
    }
    return lines.str();
}

void OptionsList::PrintList(std::string &list) const { list = this->list(true); }

void OptionsList::PrintUserOptions(std::string &list) const { list = this->list(false); }

bool OptionsList::ReadFromStream(const Journalist &, std::istream &stream, bool may_change) {
    Words words(stream);
    while (const auto name = words.next()) {
        const auto value = words.next();
        if (!value) {
            words.fail(*name + " needs a value");
        }
        const std::string fault = find_fault(arcnlp::lowered(*name), OT_Unknown, *value);
        if (!fault.empty()) {
            words.fail(fault);
        }
        set(*name, OT_Unknown, *value, may_change, false);
    }
    return true;
}

}
