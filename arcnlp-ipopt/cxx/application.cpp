#include <fstream>

#include "IpIpoptApplication.hpp"
#include "session.hpp"

namespace Ipopt {
namespace {

constexpr const char *console = "console";
constexpr const char *usual_option_file = "ipopt.opt";

bool is_on(const OptionsList &options, const char *name) {
    bool value = false;
    options.GetBoolValue(name, value, "");
    return value;
}

EJournalLevel level_of(const OptionsList &options, const char *name, EJournalLevel otherwise) {
    Index level = 0;
    return options.GetIntegerValue(name, level, "") ? static_cast<EJournalLevel>(level) : otherwise;
}

void set_level(Journal &journal, EJournalLevel level) {
    journal.SetAllPrintLevels(level);
    journal.SetPrintLevel(J_DBG, J_NONE);
}

/// Sets a flag for as long as it lives.
class Raised {
  public:
    explicit Raised(bool &flag) : flag_(flag) { flag_ = true; }
    Raised(const Raised &) = delete;
    Raised &operator=(const Raised &) = delete;
    ~Raised() { flag_ = false; }

  private:
    bool &flag_;
};

}

IpoptApplication::IpoptApplication(bool has_console, bool is_empty)
    : options_(new OptionsList), session_(new arcnlp::Session) {
    if (is_empty) {
        return;
    }
    jnlst_ = new Journalist;
    if (has_console) {
        set_level(*jnlst_->AddFileJournal(console, "stdout"), J_ITERSUMMARY);
    }
    reg_options_ = new RegisteredOptions;
    RegisterAllIpoptOptions(reg_options_);
    options_->SetRegisteredOptions(reg_options_);
    options_->SetJournalist(jnlst_);
}

IpoptApplication::IpoptApplication(SmartPtr<RegisteredOptions> registered,
                                   SmartPtr<OptionsList> options, SmartPtr<Journalist> journalist)
    : jnlst_(journalist), reg_options_(registered), options_(options),
      session_(new arcnlp::Session) {}

IpoptApplication::~IpoptApplication() = default;

SmartPtr<IpoptApplication> IpoptApplication::clone() {
    const SmartPtr<IpoptApplication> copy =
        new IpoptApplication(reg_options_, new OptionsList(*options_), jnlst_);
    copy->RethrowNonIpoptException(rethrow_nonipoptexception_);
    return copy;
}

/// Call within a handler. It throws again what the program has asked to get.
ApplicationReturnStatus IpoptApplication::status_of_current_exception() const {
    const auto report = [this](const char *what) {
        jnlst_->Printf(J_ERROR, J_MAIN, "arcnlp: an exception has ended the run: %s\n", what);
    };
    try {
        throw;
    } catch (const OPTION_INVALID &exception) {
        exception.ReportException(*jnlst_);
        return Invalid_Option;
    } catch (const IpoptException &exception) {
        exception.ReportException(*jnlst_);
        return Unrecoverable_Exception;
    } catch (const std::bad_alloc &) {
        report("out of memory");
        return Insufficient_Memory;
    } catch (const std::exception &exception) {
        if (rethrow_nonipoptexception_) {
            throw;
        }
        report(exception.what());
    } catch (...) {
        if (rethrow_nonipoptexception_) {
            throw;
        }
        report("it is of an unknown type");
    }
    return NonIpopt_Exception_Thrown;
}

void IpoptApplication::set_console_level() const {
    const auto journal = jnlst_->GetJournal(console);
    if (IsValid(journal)) {
        set_level(*journal, level_of(*options_, "print_level", J_ITERSUMMARY));
    }
}

ApplicationReturnStatus IpoptApplication::Initialize(std::istream &stream, bool may_change) {
    if (IsNull(jnlst_)) {
        return Unrecoverable_Exception;
    }
    try {
        options_->ReadFromStream(*jnlst_, stream, may_change);
        if (is_on(*options_, "suppress_all_output")) {
            jnlst_->DeleteAllJournals();
            return Solve_Succeeded;
        }
        set_console_level();
        std::string path;
        options_->GetStringValue("output_file", path, "");
        const auto level = level_of(*options_, "file_print_level",
                                    level_of(*options_, "print_level", J_ITERSUMMARY));
        if (!path.empty() && !OpenOutputFile(path, level, is_on(*options_, "file_append"))) {
            THROW_EXCEPTION(OPTION_INVALID, "the output_file " + path + " cannot be opened")
        }
        if (is_on(*options_, "print_options_documentation") && IsValid(reg_options_)) {
            reg_options_->OutputOptionDocumentation(*jnlst_, options_);
        }
        return Solve_Succeeded;
    } catch (...) {
        return status_of_current_exception();
    }
}

ApplicationReturnStatus IpoptApplication::Initialize(std::string path, bool may_change) {
    std::ifstream file(path);
    const bool is_missed = !file && !path.empty() && path != usual_option_file;
    const auto status = Initialize(file, may_change);
    if (is_missed && IsValid(jnlst_)) {
        jnlst_->Printf(J_STRONGWARNING, J_MAIN, "warning: the option file %s does not exist\n",
                       path.c_str());
    }
    return status;
}

ApplicationReturnStatus IpoptApplication::Initialize(const char *path, bool may_change) {
    return Initialize(std::string(path ? path : ""), may_change);
}

ApplicationReturnStatus IpoptApplication::Initialize(bool may_change) {
    std::string path = usual_option_file;
    options_->GetStringValue("option_file_name", path, "");
    return Initialize(path, may_change);
}

ApplicationReturnStatus IpoptApplication::OptimizeTNLP(const SmartPtr<TNLP> &problem) {
    if (IsNull(jnlst_)) {
        return Unrecoverable_Exception;
    }
    if (is_solving_) {
        jnlst_->Printf(J_ERROR, J_MAIN, "arcnlp: this application is solving a problem already\n");
        return Unrecoverable_Exception;
    }
    auto status = Internal_Error;
    try {
        const Raised solving(is_solving_);
        set_console_level();
        if (is_on(*options_, "print_user_options")) {
            std::string list;
            options_->PrintUserOptions(list);
            jnlst_->Printf(J_ERROR, J_MAIN, "\nList of user-set options:\n\n%s\n", list.c_str());
        }
        status = session_->solve(problem, *options_, jnlst_);
    } catch (...) {
        status = status_of_current_exception();
    }
    try {
        const Raised solving(is_solving_);
        if (!is_on(*options_, "skip_finalize_solution_call")) {
            session_->finalize(status);
        }
    } catch (...) {
        status = status_of_current_exception();
    }
    jnlst_->FlushBuffer();
    return status;
}

ApplicationReturnStatus IpoptApplication::ReOptimizeTNLP(const SmartPtr<TNLP> &problem) {
    if (IsNull(problem) || problem != session_->problem()) {
        THROW_EXCEPTION(INVALID_WARMSTART,
                        "ReOptimizeTNLP needs the problem of the last OptimizeTNLP")
    }
    return OptimizeTNLP(problem);
}

ApplicationReturnStatus IpoptApplication::OptimizeNLP(const SmartPtr<NLP> &) {
    if (IsValid(jnlst_)) {
        jnlst_->Printf(J_ERROR, J_MAIN, "arcnlp: only a TNLP can be solved\n");
    }
    return Invalid_Problem_Definition;
}

ApplicationReturnStatus IpoptApplication::OptimizeNLP(const SmartPtr<NLP> &problem,
                                                      SmartPtr<AlgorithmBuilder> &) {
    return OptimizeNLP(problem);
}

ApplicationReturnStatus IpoptApplication::ReOptimizeNLP(const SmartPtr<NLP> &problem) {
    return OptimizeNLP(problem);
}

bool IpoptApplication::OpenOutputFile(std::string path, EJournalLevel level, bool appends) {
    if (IsNull(jnlst_)) {
        return false;
    }
    const std::string name = "OutputFile:" + path;
    auto journal = jnlst_->GetJournal(name);
    if (IsNull(journal)) {
        journal = jnlst_->AddFileJournal(name, path, level, appends);
    }
    if (IsValid(journal)) {
        set_level(*journal, level);
    }
    return IsValid(journal);
}

SmartPtr<Journalist> IpoptApplication::Jnlst() { return jnlst_; }

SmartPtr<RegisteredOptions> IpoptApplication::RegOptions() { return reg_options_; }

SmartPtr<OptionsList> IpoptApplication::Options() { return options_; }

SmartPtr<const OptionsList> IpoptApplication::Options() const { return options_; }

SmartPtr<SolveStatistics> IpoptApplication::Statistics() { return session_->statistics(); }

SmartPtr<IpoptData> IpoptApplication::IpoptDataObject() { return session_; }

SmartPtr<IpoptCalculatedQuantities> IpoptApplication::IpoptCQObject() {
    return session_->quantities();
}

SmartPtr<IpoptNLP> IpoptApplication::IpoptNLPObject(){
    THROW_EXCEPTION(IPOPT_APPLICATION_ERROR, "arcnlp has no IpoptNLP")}

SmartPtr<IpoptAlgorithm> IpoptApplication::AlgorithmObject() {
    THROW_EXCEPTION(IPOPT_APPLICATION_ERROR, "arcnlp has no IpoptAlgorithm")
}

void IpoptApplication::PrintCopyrightMessage() {
    if (IsValid(jnlst_)) {
        jnlst_->Printf(J_INSUPPRESSIBLE, J_MAIN,
                       "This is arcnlp, standing in for Ipopt version %s.\n", IPOPT_VERSION);
    }
}

void IpoptApplication::RegisterAllIpoptOptions(const SmartPtr<RegisteredOptions> &registered) {
    registered->add_those_of_ipopt();
}

void IpoptApplication::Version(int &major, int &minor, int &release) {
    GetIpoptVersion(&major, &minor, &release);
}

}

Ipopt::IpoptApplication *IpoptApplicationFactory() { return new Ipopt::IpoptApplication; }
