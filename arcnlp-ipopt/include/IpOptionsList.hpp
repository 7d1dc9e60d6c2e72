// The values that options have been given.
#ifndef ARCNLP_IPOPTIONSLIST_HPP
#define ARCNLP_IPOPTIONSLIST_HPP

#include <iostream>
#include <map>

#include "IpRegOptions.hpp"

namespace arcnlp {
class Session;
}

namespace Ipopt {

DECLARE_STD_EXCEPTION(OPTION_INVALID);

/// Letter case does not count in a name. "arcnlp.KEY" reaches arcnlp's own settings, with any
/// setter.
class OptionsList : public ReferencedObject {
    using Text = const std::string &;

  public:
    OptionsList() = default;
    OptionsList(SmartPtr<RegisteredOptions> registered, SmartPtr<Journalist> journalist)
        : reg_options_(registered), jnlst_(journalist) {}
    OptionsList(const OptionsList &) = default;
    ~OptionsList() override = default;

    virtual OptionsList &operator=(const OptionsList &other);
    virtual void clear();
    virtual void SetRegisteredOptions(SmartPtr<RegisteredOptions> registered);
    virtual void SetJournalist(SmartPtr<Journalist> journalist);

    /// False, with the reason in the log, for an unknown name, the wrong type or a value out of
    /// range. A value that was set without `may_change` stays, with a warning. `is_hidden` keeps it
    /// out of PrintUserOptions.
    virtual bool SetStringValue(Text name, Text value, bool may_change = true,
                                bool is_hidden = false);
    virtual bool SetNumericValue(Text name, Number value, bool may_change = true,
                                 bool is_hidden = false);
    virtual bool SetIntegerValue(Text name, Index value, bool may_change = true,
                                 bool is_hidden = false);
    virtual bool SetBoolValue(Text name, bool value, bool may_change = true,
                              bool is_hidden = false);
    virtual bool UnsetValue(Text name);
    virtual bool SetStringValueIfUnset(Text name, Text value, bool may_change = true,
                                       bool is_hidden = false);
    virtual bool SetNumericValueIfUnset(Text name, Number value, bool may_change = true,
                                        bool is_hidden = false);
    virtual bool SetIntegerValueIfUnset(Text name, Index value, bool may_change = true,
                                        bool is_hidden = false);
    virtual bool SetBoolValueIfUnset(Text name, bool value, bool may_change = true,
                                     bool is_hidden = false);

    /// True if it was set, with the prefix or without. Else `value` gets the default. Throws
    /// OPTION_INVALID for an unknown name or the wrong type.
    virtual bool GetStringValue(Text name, std::string &value, Text prefix) const;
    virtual bool GetEnumValue(Text name, Index &value, Text prefix) const;
    virtual bool GetBoolValue(Text name, bool &value, Text prefix) const;
    virtual bool GetNumericValue(Text name, Number &value, Text prefix) const;
    virtual bool GetIntegerValue(Text name, Index &value, Text prefix) const;

    virtual void PrintList(std::string &list) const;
    virtual void PrintUserOptions(std::string &list) const;

    /// Reads the text of an option file. Throws OPTION_INVALID at the first fault.
    virtual bool ReadFromStream(const Journalist &journalist, std::istream &stream,
                                bool may_change = false);

  private:
    friend class arcnlp::Session;

    struct OptionValue {
        std::string value_;
        Index counter_;
        bool initialized_;
        bool allow_clobber_;
        bool dont_print_;
    };

    bool set(Text name, RegisteredOptionType type, Text value, bool may_change, bool is_hidden);
    std::string find_fault(Text name, RegisteredOptionType type, Text value) const;
    const std::string *find(Text name, Text prefix) const;
    SmartPtr<const RegisteredOption> registered(Text name, RegisteredOptionType type) const;
    std::string list(bool shows_hidden) const;

    std::map<std::string, OptionValue> options_;
    SmartPtr<RegisteredOptions> reg_options_;
    SmartPtr<Journalist> jnlst_;
    /// Unused, but a program that was built for Ipopt constructs and destroys it.
    std::string lowercase_buffer_;
};

}

#endif
