// Where the log goes. A Journalist hands each text to those of its journals that accept its level.
#ifndef ARCNLP_IPJOURNALIST_HPP
#define ARCNLP_IPJOURNALIST_HPP

#include <cstdarg>
#include <cstdio>
#include <ostream>
#include <string>
#include <vector>

#include "IpSmartPtr.hpp"

namespace Ipopt {

// clang-format off
/// arcnlp prints errors at 1, warnings at 2, the summary at 3 and the iterations at 5.
enum EJournalLevel {
    J_INSUPPRESSIBLE = -1, J_NONE, J_ERROR, J_STRONGWARNING, J_SUMMARY, J_WARNING, J_ITERSUMMARY,
    J_DETAILED, J_MOREDETAILED, J_VECTOR, J_MOREVECTOR, J_MATRIX, J_MOREMATRIX, J_ALL, J_LAST_LEVEL
};

/// All of arcnlp's own log is J_MAIN.
enum EJournalCategory {
    J_DBG, J_STATISTICS, J_MAIN, J_INITIALIZATION, J_BARRIER_UPDATE, J_SOLVE_PD_SYSTEM,
    J_FRAC_TO_BOUND, J_LINEAR_ALGEBRA, J_LINE_SEARCH, J_HESSIAN_APPROXIMATION, J_SOLUTION,
    J_DOCUMENTATION, J_NLP, J_TIMING_STATISTICS, J_USER_APPLICATION, J_USER1, J_USER2, J_USER3,
    J_USER4, J_USER5, J_USER6, J_USER7, J_USER8, J_USER9, J_USER10, J_USER11, J_USER12, J_USER13,
    J_USER14, J_USER15, J_USER16, J_USER17, J_LAST_CATEGORY
};
// clang-format on

/// One destination, with a level for each category.
class Journal : public ReferencedObject {
  public:
    Journal(const std::string &name, EJournalLevel level);
    Journal(const Journal &) = delete;
    Journal &operator=(const Journal &) = delete;
    ~Journal() override;

    virtual std::string Name();
    virtual void SetPrintLevel(EJournalCategory category, EJournalLevel level);
    virtual void SetAllPrintLevels(EJournalLevel level);
    virtual bool IsAccepted(EJournalCategory category, EJournalLevel level) const;

    virtual void Print(EJournalCategory category, EJournalLevel level, const char *text);
    virtual void Printf(EJournalCategory category, EJournalLevel level, const char *format,
                        va_list arguments);
    virtual void FlushBuffer();

  protected:
    virtual void PrintImpl(EJournalCategory category, EJournalLevel level, const char *text) = 0;
    virtual void PrintfImpl(EJournalCategory category, EJournalLevel level, const char *format,
                            va_list arguments) = 0;
    virtual void FlushBufferImpl() = 0;

  private:
    std::string name_;
    Index print_levels_[J_LAST_CATEGORY];
};

class FileJournal : public Journal {
  public:
    FileJournal(const std::string &name, EJournalLevel level);
    ~FileJournal() override;

    /// The paths "stdout" and "stderr" stand for those streams.
    virtual bool Open(const char *path, bool appends = false);

  protected:
    void PrintImpl(EJournalCategory, EJournalLevel, const char *text) override;
    void PrintfImpl(EJournalCategory, EJournalLevel, const char *format,
                    va_list arguments) override;
    void FlushBufferImpl() override;

  private:
    void close();

    FILE *file_ = nullptr;
};

class StreamJournal : public Journal {
  public:
    StreamJournal(const std::string &name, EJournalLevel level);

    /// The stream stays the caller's.
    void SetOutputStream(std::ostream *stream);

  protected:
    void PrintImpl(EJournalCategory, EJournalLevel, const char *text) override;
    void PrintfImpl(EJournalCategory, EJournalLevel, const char *format,
                    va_list arguments) override;
    void FlushBufferImpl() override;

  private:
    std::ostream *os_ = nullptr;
    /// A longer text is cut.
    char buffer_[32768];
};

class Journalist : public ReferencedObject {
  public:
    Journalist();
    Journalist(const Journalist &) = delete;
    Journalist &operator=(const Journalist &) = delete;
    ~Journalist() override;

    ARCNLP_PRINTF(4)
    virtual void Printf(EJournalLevel level, EJournalCategory category, const char *format,
                        ...) const;
    /// Breaks a text at blanks. Each line but the first is indented.
    virtual void PrintStringOverLines(EJournalLevel level, EJournalCategory category, Index indent,
                                      Index width, const std::string &text) const;
    /// With two blanks for each step of depth.
    ARCNLP_PRINTF(5)
    virtual void PrintfIndented(EJournalLevel level, EJournalCategory category, Index depth,
                                const char *format, ...) const;
    virtual void VPrintf(EJournalLevel level, EJournalCategory category, const char *format,
                         va_list arguments) const;
    virtual void VPrintfIndented(EJournalLevel level, EJournalCategory category, Index depth,
                                 const char *format, va_list arguments) const;
    /// Whether any journal would print this.
    virtual bool ProduceOutput(EJournalLevel level, EJournalCategory category) const;
    virtual void FlushBuffer() const;

    /// False if its name is taken. `print_level` applies to the one that is called "console".
    virtual bool AddJournal(SmartPtr<Journal> journal);
    /// Null if the name is taken, or the file cannot be opened.
    virtual SmartPtr<Journal> AddFileJournal(const std::string &name, const std::string &path,
                                             EJournalLevel level = J_WARNING, bool appends = false);
    virtual SmartPtr<Journal> GetJournal(const std::string &name);
    virtual void DeleteAllJournals();

  private:
    std::vector<SmartPtr<Journal>> journals_;
};

}

#endif
