#include "ArcnlpExtensions.h"
#include "IpOptionsList.hpp"
#include "session.hpp"
#include "text.hpp"

namespace Ipopt {
namespace {

/// One of the options that the C library lists.
struct Row {
    std::string name;
    RegisteredOptionType type;
    std::string usual;
    std::vector<std::string> words;
    /// For a number: the default, and the ends of its interval.
    Number value = 0, lower = 0, upper = 0;
    bool is_lower_open = false, is_upper_open = false;
};

void add_row(const char *name, ArcnlpOptionType type, const char *usual, const char *allowed,
             UserDataPtr rows) noexcept {
    const std::string none = "-", range = allowed;
    Row row{name, static_cast<RegisteredOptionType>(type), usual == none ? "" : usual, {}};
    if (type == ArcnlpText) {
        std::istringstream words(range == none ? "*" : range);
        for (std::string word; std::getline(words, word, '|');) {
            row.words.push_back(word);
        }
    } else {
        const auto comma = range.find(',');
        row.value = row.usual.empty() ? 0 : arcnlp::read_number(row.usual);
        row.lower = arcnlp::read_number(range.substr(1, comma - 1));
        row.upper = arcnlp::read_number(range.substr(comma + 1, range.size() - comma - 2));
        row.is_lower_open = range.front() == '(';
        row.is_upper_open = range.back() == ')';
    }
    static_cast<std::vector<Row> *>(rows)->push_back(row);
}

const std::vector<Row> &rows_of_ipopt() {
    static const std::vector<Row> rows = [] {
        std::vector<Row> listed;
        ArcnlpListOptions(add_row, &listed);
        return listed;
    }();
    return rows;
}

bool is_chosen(const std::list<std::string> &names, const std::string &name) {
    return names.empty() || std::find(names.begin(), names.end(), name) != names.end();
}

}

/// An option and its category own each other.
RegisteredOptions::~RegisteredOptions() {
    for (const auto &category : registered_categories_) {
        category.second->regoptions_.clear();
    }
}

void RegisteredOptions::SetRegisteringCategory(Text name, int priority) {
    auto &category = registered_categories_[name];
    if (IsNull(category)) {
        category = new RegisteredCategory(name, priority);
    }
    current_registering_category_ = category;
}

void RegisteredOptions::SetRegisteringCategory(SmartPtr<RegisteredCategory> category) {
    current_registering_category_ = category;
    if (IsValid(category)) {
        current_registering_category_ =
            registered_categories_.emplace(category->Name(), category).first->second;
    }
}

SmartPtr<RegisteredCategory> RegisteredOptions::RegisteringCategory() {
    return current_registering_category_;
}

RegisteredOption &RegisteredOptions::add(Text name, RegisteredOptionType type, Text summary,
                                         Text details, bool is_advanced) {
    if (IsNull(current_registering_category_)) {
        SetRegisteringCategory("");
    }
    auto &option = registered_options_[name];
    if (IsValid(option)) {
        THROW_EXCEPTION(OPTION_ALREADY_REGISTERED, "there is an option " + name + " already")
    }
    option = new RegisteredOption(name, summary, details, current_registering_category_,
                                  next_counter_++, is_advanced);
    option->SetType(type);
    current_registering_category_->regoptions_.push_back(option);
    return *option;
}

void RegisteredOptions::add_those_of_ipopt() {
    SetRegisteringCategory(arcnlp::category_of_ipopt);
    for (const Row &row : rows_of_ipopt()) {
        RegisteredOption &option = add(row.name, row.type, "", "", false);
        if (row.type == OT_String) {
            option.SetDefaultString(row.usual);
            for (const auto &word : row.words) {
                option.AddValidStringSetting(word, "");
            }
            continue;
        }
        option.SetDefaultNumber(row.value);
        if (std::isfinite(row.lower)) {
            option.SetLowerNumber(row.lower, row.is_lower_open);
        }
        if (std::isfinite(row.upper)) {
            option.SetUpperNumber(row.upper, row.is_upper_open);
        }
    }
    current_registering_category_ = nullptr;
}

void RegisteredOptions::AddNumberOption(Text name, Text summary, Number usual, Text details,
                                        bool is_advanced) {
    add(name, OT_Number, summary, details, is_advanced).SetDefaultNumber(usual);
}

void RegisteredOptions::AddLowerBoundedNumberOption(Text name, Text summary, Number lower,
                                                    bool is_strict, Number usual, Text details,
                                                    bool is_advanced) {
    AddNumberOption(name, summary, usual, details, is_advanced);
    registered_options_[name]->SetLowerNumber(lower, is_strict);
}

void RegisteredOptions::AddUpperBoundedNumberOption(Text name, Text summary, Number upper,
                                                    bool is_strict, Number usual, Text details,
                                                    bool is_advanced) {
    AddNumberOption(name, summary, usual, details, is_advanced);
    registered_options_[name]->SetUpperNumber(upper, is_strict);
}

void RegisteredOptions::AddBoundedNumberOption(Text name, Text summary, Number lower,
                                               bool is_lower_strict, Number upper,
                                               bool is_upper_strict, Number usual, Text details,
                                               bool is_advanced) {
    AddLowerBoundedNumberOption(name, summary, lower, is_lower_strict, usual, details, is_advanced);
    registered_options_[name]->SetUpperNumber(upper, is_upper_strict);
}

void RegisteredOptions::AddIntegerOption(Text name, Text summary, Index usual, Text details,
                                         bool is_advanced) {
    add(name, OT_Integer, summary, details, is_advanced).SetDefaultInteger(usual);
}

void RegisteredOptions::AddLowerBoundedIntegerOption(Text name, Text summary, Index lower,
                                                     Index usual, Text details, bool is_advanced) {
    AddIntegerOption(name, summary, usual, details, is_advanced);
    registered_options_[name]->SetLowerInteger(lower);
}

void RegisteredOptions::AddUpperBoundedIntegerOption(Text name, Text summary, Index upper,
                                                     Index usual, Text details, bool is_advanced) {
    AddIntegerOption(name, summary, usual, details, is_advanced);
    registered_options_[name]->SetUpperInteger(upper);
}

void RegisteredOptions::AddBoundedIntegerOption(Text name, Text summary, Index lower, Index upper,
                                                Index usual, Text details, bool is_advanced) {
    AddLowerBoundedIntegerOption(name, summary, lower, usual, details, is_advanced);
    registered_options_[name]->SetUpperInteger(upper);
}

void RegisteredOptions::AddStringOption(Text name, Text summary, Text usual,
                                        const std::vector<std::string> &words,
                                        const std::vector<std::string> &descriptions, Text details,
                                        bool is_advanced) {
    RegisteredOption &option = add(name, OT_String, summary, details, is_advanced);
    option.SetDefaultString(usual);
    for (std::size_t k = 0; k < words.size(); ++k) {
        option.AddValidStringSetting(words[k], k < descriptions.size() ? descriptions[k] : "");
    }
}

void RegisteredOptions::add_words(Text name, Text summary, Text usual,
                                  const std::vector<const std::string *> &pairs, Text details,
                                  bool is_advanced) {
    AddStringOption(name, summary, usual, {}, {}, details, is_advanced);
    for (std::size_t k = 0; k < pairs.size(); k += 2) {
        registered_options_[name]->AddValidStringSetting(*pairs[k], *pairs[k + 1]);
    }
}

void RegisteredOptions::AddBoolOption(Text name, Text summary, bool usual, Text details,
                                      bool is_advanced) {
    AddStringOption(name, summary, usual ? "yes" : "no", {"yes", "no"}, {}, details, is_advanced);
}

SmartPtr<const RegisteredOption> RegisteredOptions::GetOption(Text name) {
    // Without a dot, npos + 1 is 0.
    const auto found = registered_options_.find(name.substr(name.rfind('.') + 1));
    return found == registered_options_.end() ? nullptr : GetRawPtr(found->second);
}

void RegisteredOptions::OutputOptionDocumentation(const Journalist &journalist,
                                                  SmartPtr<OptionsList>, int least_priority) const {
    for (const auto &category : registered_categories_) {
        if (category.second->Priority() >= least_priority) {
            OutputOptionDocumentation(journalist, std::list<std::string>{category.first});
        }
    }
}

void RegisteredOptions::OutputOptionDocumentation(const Journalist &journalist,
                                                  const std::list<std::string> &categories) const {
    for (const auto &category : registered_categories_) {
        if (is_chosen(categories, category.first)) {
            journalist.Printf(J_SUMMARY, J_DOCUMENTATION, "\n### %s ###\n\n",
                              category.first.c_str());
            for (const auto &option : category.second->RegisteredOptions()) {
                option->OutputDescription(journalist);
            }
        }
    }
}

void RegisteredOptions::OutputLatexOptionDocumentation(const Journalist &journalist,
                                                       const std::list<std::string> &names) const {
    for (const auto &option : registered_options_) {
        if (is_chosen(names, option.first)) {
            option.second->OutputDescription(journalist);
        }
    }
}

void RegisteredOptions::OutputDoxygenOptionDocumentation(
    const Journalist &journalist, const std::list<std::string> &names) const {
    OutputLatexOptionDocumentation(journalist, names);
}

}
