// The options that exist, with their types, ranges and defaults. A program may add its own.
#ifndef ARCNLP_IPREGOPTIONS_HPP
#define ARCNLP_IPREGOPTIONS_HPP

#include <list>
#include <map>
#include <set>

#include "IpException.hpp"

namespace Ipopt {

enum RegisteredOptionType { OT_Number, OT_Integer, OT_String, OT_Unknown };

class OptionsList;
class RegisteredOption;

class RegisteredCategory : public ReferencedObject {
  public:
    RegisteredCategory(const std::string &name, int priority) : name_(name), priority_(priority) {}

    const std::string &Name() const { return name_; }
    int Priority() const { return priority_; }
    const std::list<SmartPtr<RegisteredOption>> &RegisteredOptions() const { return regoptions_; }

  private:
    friend class RegisteredOptions;

    std::string name_;
    int priority_;
    std::list<SmartPtr<RegisteredOption>> regoptions_;
};

class RegisteredOption : public ReferencedObject {
  public:
    /// A word that the option allows. "*" allows any text.
    struct string_entry {
        string_entry(const std::string &value, const std::string &description)
            : value_(value), description_(description) {}
        std::string value_;
        std::string description_;
    };

    DECLARE_STD_EXCEPTION(ERROR_CONVERTING_STRING_TO_ENUM);

    RegisteredOption(const std::string &name, const std::string &summary,
                     const std::string &details, const SmartPtr<RegisteredCategory> &category,
                     Index counter, bool is_advanced = false)
        : name_(name), short_description_(summary), long_description_(details),
          registering_category_(category), advanced_(is_advanced), counter_(counter) {}

    virtual const std::string &Name() const { return name_; }
    virtual void SetName(const std::string &name) { name_ = name; }
    virtual const std::string &ShortDescription() const { return short_description_; }
    virtual const std::string &LongDescription() const { return long_description_; }
    virtual void SetShortDescription(const std::string &text) { short_description_ = text; }
    virtual void SetLongDescription(const std::string &text) { long_description_ = text; }
    virtual const RegisteredCategory &RegisteringCategory() const { return *registering_category_; }
    virtual const RegisteredOptionType &Type() const { return type_; }
    virtual void SetType(const RegisteredOptionType &type) { type_ = type; }
    virtual bool Advanced() const { return advanced_; }
    virtual void SetAdvanced(bool is_advanced = true) { advanced_ = is_advanced; }
    /// Its place in the order of registration.
    virtual Index Counter() const { return counter_; }

    virtual const bool &HasLower() const { return has_lower_; }
    virtual const bool &LowerStrict() const { return lower_strict_; }
    virtual Number LowerNumber() const { return lower_; }
    virtual void SetLowerNumber(const Number &limit, const bool &is_strict);
    virtual Index LowerInteger() const { return static_cast<Index>(lower_); }
    virtual void SetLowerInteger(const Index &limit) { SetLowerNumber(limit, false); }
    virtual const bool &HasUpper() const { return has_upper_; }
    virtual const bool &UpperStrict() const { return upper_strict_; }
    virtual Number UpperNumber() const { return upper_; }
    virtual void SetUpperNumber(const Number &limit, const bool &is_strict);
    virtual Index UpperInteger() const { return static_cast<Index>(upper_); }
    virtual void SetUpperInteger(const Index &limit) { SetUpperNumber(limit, false); }
    virtual void AddValidStringSetting(const std::string &word, const std::string &description);

    virtual Number DefaultNumber() const { return default_number_; }
    virtual void SetDefaultNumber(const Number &value) { default_number_ = value; }
    virtual Index DefaultInteger() const { return static_cast<Index>(default_number_); }
    virtual void SetDefaultInteger(const Index &value) { default_number_ = value; }
    virtual std::string DefaultString() const { return default_string_; }
    virtual Index DefaultStringAsEnum() const { return MapStringSettingToEnum(default_string_); }
    virtual void SetDefaultString(const std::string &value) { default_string_ = value; }
    virtual std::vector<string_entry> GetValidStrings() const { return valid_strings_; }

    virtual bool IsValidNumberSetting(const Number &value) const;
    virtual bool IsValidIntegerSetting(const Index &value) const;
    /// Letter case does not count.
    virtual bool IsValidStringSetting(const std::string &value) const;
    /// The word as it was registered, and its place among the words.
    virtual std::string MapStringSetting(const std::string &value) const;
    virtual Index MapStringSettingToEnum(const std::string &value) const;

    /// All four print plain text.
    virtual void OutputDescription(const Journalist &journalist) const;
    virtual void OutputShortDescription(const Journalist &journalist) const;
    virtual void OutputLatexDescription(const Journalist &journalist) const;
    virtual void OutputDoxygenDescription(const Journalist &journalist) const;

  private:
    std::string name_;
    std::string short_description_;
    std::string long_description_;
    SmartPtr<RegisteredCategory> registering_category_;
    RegisteredOptionType type_ = OT_Unknown;
    bool advanced_;
    bool has_lower_ = false;
    bool lower_strict_ = false;
    Number lower_ = 0;
    bool has_upper_ = false;
    bool upper_strict_ = false;
    Number upper_ = 0;
    Number default_number_ = 0;
    std::vector<string_entry> valid_strings_;
    std::string default_string_;
    Index counter_;
};

class RegisteredOptions : public ReferencedObject {
    using Text = const std::string &;

  public:
    using RegOptionsList = std::map<std::string, SmartPtr<RegisteredOption>>;
    using RegCategoriesList = std::map<std::string, SmartPtr<RegisteredCategory>>;

    DECLARE_STD_EXCEPTION(OPTION_ALREADY_REGISTERED);

    RegisteredOptions() = default;
    ~RegisteredOptions() override;

    /// The category of the options that are added from now on.
    virtual void SetRegisteringCategory(Text name, int priority = 0);
    virtual void SetRegisteringCategory(SmartPtr<RegisteredCategory> category);
    virtual SmartPtr<RegisteredCategory> RegisteringCategory();

    virtual void AddNumberOption(Text name, Text summary, Number usual, Text details = "",
                                 bool is_advanced = false);
    virtual void AddLowerBoundedNumberOption(Text name, Text summary, Number lower, bool is_strict,
                                             Number usual, Text details = "",
                                             bool is_advanced = false);
    virtual void AddUpperBoundedNumberOption(Text name, Text summary, Number upper, bool is_strict,
                                             Number usual, Text details = "",
                                             bool is_advanced = false);
    virtual void AddBoundedNumberOption(Text name, Text summary, Number lower, bool is_lower_strict,
                                        Number upper, bool is_upper_strict, Number usual,
                                        Text details = "", bool is_advanced = false);
    virtual void AddIntegerOption(Text name, Text summary, Index usual, Text details = "",
                                  bool is_advanced = false);
    virtual void AddLowerBoundedIntegerOption(Text name, Text summary, Index lower, Index usual,
                                              Text details = "", bool is_advanced = false);
    virtual void AddUpperBoundedIntegerOption(Text name, Text summary, Index upper, Index usual,
                                              Text details = "", bool is_advanced = false);
    virtual void AddBoundedIntegerOption(Text name, Text summary, Index lower, Index upper,
                                         Index usual, Text details = "", bool is_advanced = false);
    virtual void AddStringOption(Text name, Text summary, Text usual,
                                 const std::vector<std::string> &words,
                                 const std::vector<std::string> &descriptions, Text details = "",
                                 bool is_advanced = false);

    // AddStringOption1 to AddStringOption10 take that many words, each followed by its description.
    // clang-format off
#define ARCNLP_UP_TO_1(each) each(1)
#define ARCNLP_UP_TO_2(each) ARCNLP_UP_TO_1(each), each(2)
#define ARCNLP_UP_TO_3(each) ARCNLP_UP_TO_2(each), each(3)
#define ARCNLP_UP_TO_4(each) ARCNLP_UP_TO_3(each), each(4)
#define ARCNLP_UP_TO_5(each) ARCNLP_UP_TO_4(each), each(5)
#define ARCNLP_UP_TO_6(each) ARCNLP_UP_TO_5(each), each(6)
#define ARCNLP_UP_TO_7(each) ARCNLP_UP_TO_6(each), each(7)
#define ARCNLP_UP_TO_8(each) ARCNLP_UP_TO_7(each), each(8)
#define ARCNLP_UP_TO_9(each) ARCNLP_UP_TO_8(each), each(9)
#define ARCNLP_UP_TO_10(each) ARCNLP_UP_TO_9(each), each(10)
#define ARCNLP_PAIR(k) Text word##k, Text description##k
#define ARCNLP_ADDRESSES(k) &word##k, &description##k
#define ARCNLP_ADD_WORDS(count)                                                                    \
    virtual void AddStringOption##count(Text name, Text summary, Text usual,                       \
                                        ARCNLP_UP_TO_##count(ARCNLP_PAIR), Text details = "",      \
                                        bool is_advanced = false) {                                \
        add_words(name, summary, usual, {ARCNLP_UP_TO_##count(ARCNLP_ADDRESSES)}, details,         \
                  is_advanced);                                                                    \
    }
    ARCNLP_ADD_WORDS(1) ARCNLP_ADD_WORDS(2) ARCNLP_ADD_WORDS(3) ARCNLP_ADD_WORDS(4)
    ARCNLP_ADD_WORDS(5) ARCNLP_ADD_WORDS(6) ARCNLP_ADD_WORDS(7) ARCNLP_ADD_WORDS(8)
    ARCNLP_ADD_WORDS(9) ARCNLP_ADD_WORDS(10)

    virtual void AddBoolOption(Text name, Text summary, bool usual, Text details = "",
                               bool is_advanced = false);
    // clang-format on

    /// Null for an unknown name. A prefix such as "resto." does not count.
    virtual SmartPtr<const RegisteredOption> GetOption(Text name);
    const RegOptionsList &RegisteredOptionsList() const { return registered_options_; }
    const RegCategoriesList &RegisteredCategories() const { return registered_categories_; }

    /// All four print plain text. An empty list stands for all.
    virtual void OutputOptionDocumentation(const Journalist &journalist,
                                           SmartPtr<OptionsList> options,
                                           int least_priority = 0) const;
    virtual void OutputOptionDocumentation(const Journalist &journalist,
                                           const std::list<std::string> &categories = {}) const;
    virtual void OutputLatexOptionDocumentation(const Journalist &journalist,
                                                const std::list<std::string> &names = {}) const;
    virtual void OutputDoxygenOptionDocumentation(const Journalist &journalist,
                                                  const std::list<std::string> &names = {}) const;

  private:
    friend class IpoptApplication;

    RegisteredOption &add(Text name, RegisteredOptionType type, Text summary, Text details,
                          bool is_advanced);
    void add_words(Text name, Text summary, Text usual,
                   const std::vector<const std::string *> &pairs, Text details, bool is_advanced);
    void add_those_of_ipopt();

    RegOptionsList registered_options_;
    RegCategoriesList registered_categories_;
    Index next_counter_ = 0;
    SmartPtr<RegisteredCategory> current_registering_category_;
};

}

#endif
