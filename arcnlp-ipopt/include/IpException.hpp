// The exceptions of the interface, and the macros that declare and throw them.
#ifndef ARCNLP_IPEXCEPTION_HPP
#define ARCNLP_IPEXCEPTION_HPP

#include "IpJournalist.hpp"
#include "IpUtils.hpp"

namespace Ipopt {

class IpoptException {
  public:
    IpoptException(const std::string &message, const std::string &file, Index line,
                   const std::string &type = "IpoptException")
        : msg_(message), file_name_(file), line_number_(line), type_(type) {}
    IpoptException(const IpoptException &) = default;
    virtual ~IpoptException() = default;

    const std::string &Message() const { return msg_; }

    void ReportException(const Journalist &journalist, EJournalLevel level = J_ERROR) const {
        journalist.Printf(level, J_MAIN, "%s: %s (%s:%d)\n", type_.c_str(), msg_.c_str(),
                          file_name_.c_str(), line_number_);
    }

  private:
    std::string msg_;
    std::string file_name_;
    Index line_number_;
    std::string type_;
};

}

#define DECLARE_STD_EXCEPTION(Type)                                                                \
    class Type : public Ipopt::IpoptException {                                                    \
      public:                                                                                      \
        Type(const std::string &message, const std::string &file, Ipopt::Index line)               \
            : Ipopt::IpoptException(message, file, line, #Type) {}                                 \
    }

// Programs use these two with and without a semicolon.
#define THROW_EXCEPTION(Type, message) throw Type(message, __FILE__, __LINE__);
#define ASSERT_EXCEPTION(condition, Type, message)                                                 \
    if (!(condition)) {                                                                            \
        THROW_EXCEPTION(Type, std::string(#condition " does not hold: ") + (message))              \
    }

#endif
