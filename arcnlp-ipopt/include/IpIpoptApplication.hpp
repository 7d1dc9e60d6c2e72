// The way in to Ipopt's C++ interface, over arcnlp.
#ifndef ARCNLP_IPIPOPTAPPLICATION_HPP
#define ARCNLP_IPIPOPTAPPLICATION_HPP

//
// A program that was built for Ipopt 3.14 runs on this library too. So in all of these headers,
// each virtual function keeps its place in the order, and each data member its offset.
#include <iostream>

#include "IpNLP.hpp"
#include "IpTNLP.hpp"

namespace Ipopt {

class SolveStatistics;

/// For what arcnlp does not offer.
DECLARE_STD_EXCEPTION(IPOPT_APPLICATION_ERROR);

/// One thread at a time may use an application. Different ones are independent.
class IpoptApplication : public ReferencedObject {
  public:
    /// An empty one has no journalist and knows no options.
    IpoptApplication(bool has_console = true, bool is_empty = false);
    IpoptApplication(SmartPtr<RegisteredOptions> registered, SmartPtr<OptionsList> options,
                     SmartPtr<Journalist> journalist);
    IpoptApplication(const IpoptApplication &) = delete;
    IpoptApplication &operator=(const IpoptApplication &) = delete;
    ~IpoptApplication() override;

    /// With the same journalist, and a copy of the options.
    virtual SmartPtr<IpoptApplication> clone();

    /// Reads options and opens `output_file`. Without a stream or a path, `option_file_name`
    /// counts.
    virtual ApplicationReturnStatus Initialize(std::istream &stream, bool may_change = false);
    virtual ApplicationReturnStatus Initialize(std::string path, bool may_change = false);
    virtual ApplicationReturnStatus Initialize(const char *path, bool may_change = false);
    virtual ApplicationReturnStatus Initialize(bool may_change = false);

    /// Keeps the analysis of the matrix from the last solve if the patterns allow, whatever the
    /// bounds.
    virtual ApplicationReturnStatus OptimizeTNLP(const SmartPtr<TNLP> &problem);
    /// Not offered: these give Invalid_Problem_Definition, as does ReOptimizeNLP.
    virtual ApplicationReturnStatus OptimizeNLP(const SmartPtr<NLP> &);
    virtual ApplicationReturnStatus OptimizeNLP(const SmartPtr<NLP> &,
                                                SmartPtr<AlgorithmBuilder> &);
    /// OptimizeTNLP, but it throws INVALID_WARMSTART unless this was the last problem.
    virtual ApplicationReturnStatus ReOptimizeTNLP(const SmartPtr<TNLP> &problem);
    virtual ApplicationReturnStatus ReOptimizeNLP(const SmartPtr<NLP> &);

    virtual bool OpenOutputFile(std::string path, EJournalLevel level, bool appends = false);
    virtual SmartPtr<Journalist> Jnlst();
    virtual SmartPtr<RegisteredOptions> RegOptions();
    virtual SmartPtr<OptionsList> Options();
    virtual SmartPtr<const OptionsList> Options() const;
    /// Null unless the last solve has run.
    virtual SmartPtr<SolveStatistics> Statistics();

    /// Not offered: this and AlgorithmObject throw.
    virtual SmartPtr<IpoptNLP> IpoptNLPObject();
    SmartPtr<IpoptAlgorithm> AlgorithmObject();
    SmartPtr<IpoptData> IpoptDataObject();
    virtual SmartPtr<IpoptCalculatedQuantities> IpoptCQObject();

    void PrintCopyrightMessage();

    /// Whether a callback's exception leaves OptimizeTNLP, in place of NonIpopt_Exception_Thrown.
    /// Gives the choice that held before.
    bool RethrowNonIpoptException(bool rethrows) {
        std::swap(rethrows, rethrow_nonipoptexception_);
        return rethrows;
    }

    static void RegisterAllIpoptOptions(const SmartPtr<RegisteredOptions> &registered);
    static void Version(int &major, int &minor, int &release);

  private:
    ApplicationReturnStatus status_of_current_exception() const;
    void set_console_level() const;

    bool is_solving_ = false;
    bool rethrow_nonipoptexception_ = false;
    SmartPtr<Journalist> jnlst_;
    SmartPtr<RegisteredOptions> reg_options_;
    SmartPtr<OptionsList> options_;
    SmartPtr<arcnlp::Session> session_;
    IPOPT_UNUSED void *gap_[6] = {};
};

}

extern "C" Ipopt::IpoptApplication *IpoptApplicationFactory();

#endif
