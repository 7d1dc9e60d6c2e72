#include <algorithm>
#include <cstring>
#include <sstream>

#include "IpJournalist.hpp"

namespace Ipopt {

Journal::Journal(const std::string &name, EJournalLevel level) : name_(name), print_levels_() {
    Journal::SetAllPrintLevels(level);
}

Journal::~Journal() = default;

std::string Journal::Name() { return name_; }

void Journal::SetPrintLevel(EJournalCategory category, EJournalLevel level) {
    print_levels_[category] = level;
}

void Journal::SetAllPrintLevels(EJournalLevel level) {
    std::fill_n(print_levels_, J_LAST_CATEGORY, level);
}

bool Journal::IsAccepted(EJournalCategory category, EJournalLevel level) const {
    return level <= print_levels_[category];
}

void Journal::Print(EJournalCategory category, EJournalLevel level, const char *text) {
    PrintImpl(category, level, text);
}

void Journal::Printf(EJournalCategory category, EJournalLevel level, const char *format,
                     va_list arguments) {
    PrintfImpl(category, level, format, arguments);
}

void Journal::FlushBuffer() { FlushBufferImpl(); }

FileJournal::FileJournal(const std::string &name, EJournalLevel level) : Journal(name, level) {}

FileJournal::~FileJournal() { close(); }

void FileJournal::close() {
    if (file_ && file_ != stdout && file_ != stderr) {
        const bool has_failed = std::ferror(file_) != 0;
        if (std::fclose(file_) != 0 || has_failed) {
            std::fprintf(stderr, "arcnlp: warning: the log %s is incomplete\n",
                         Journal::Name().c_str());
        }
    }
    file_ = nullptr;
}

bool FileJournal::Open(const char *path, bool appends) {
    close();
    if (std::strcmp(path, "stdout") == 0) {
        file_ = stdout;
    } else if (std::strcmp(path, "stderr") == 0) {
        file_ = stderr;
    } else {
        file_ = std::fopen(path, appends ? "a" : "w");
    }
    return file_ != nullptr;
}

void FileJournal::PrintImpl(EJournalCategory, EJournalLevel, const char *text) {
    if (file_) {
        std::fputs(text, file_);
    }
}

void FileJournal::PrintfImpl(EJournalCategory, EJournalLevel, const char *format,
                             va_list arguments) {
    if (file_) {
        std::vfprintf(file_, format, arguments);
    }
}

void FileJournal::FlushBufferImpl() {
    if (file_) {
        std::fflush(file_);
    }
}

StreamJournal::StreamJournal(const std::string &name, EJournalLevel level)
    : Journal(name, level), buffer_() {}

void StreamJournal::SetOutputStream(std::ostream *stream) { os_ = stream; }

void StreamJournal::PrintImpl(EJournalCategory, EJournalLevel, const char *text) {
    if (os_) {
        *os_ << text;
    }
}

void StreamJournal::PrintfImpl(EJournalCategory category, EJournalLevel level, const char *format,
                               va_list arguments) {
    std::vsnprintf(buffer_, sizeof buffer_, format, arguments);
    StreamJournal::PrintImpl(category, level, buffer_);
}

void StreamJournal::FlushBufferImpl() {
    if (os_) {
        os_->flush();
    }
}

Journalist::Journalist() = default;

Journalist::~Journalist() = default;

void Journalist::Printf(EJournalLevel level, EJournalCategory category, const char *format,
                        ...) const {
    va_list arguments;
    va_start(arguments, format);
    VPrintf(level, category, format, arguments);
    va_end(arguments);
}

void Journalist::PrintStringOverLines(EJournalLevel level, EJournalCategory category, Index indent,
                                      Index width, const std::string &text) const {
    std::istringstream words(text);
    Index used = 0;
    for (std::string word; words >> word;) {
        const auto length = static_cast<Index>(word.size());
        if (used > 0 && used + 1 + length > width) {
            Printf(level, category, "\n%*s", indent, "");
            used = 0;
        }
        Printf(level, category, "%s%s", used > 0 ? " " : "", word.c_str());
        used += length + (used > 0 ? 1 : 0);
    }
}

void Journalist::PrintfIndented(EJournalLevel level, EJournalCategory category, Index depth,
                                const char *format, ...) const {
    va_list arguments;
    va_start(arguments, format);
    VPrintfIndented(level, category, depth, format, arguments);
    va_end(arguments);
}

void Journalist::VPrintf(EJournalLevel level, EJournalCategory category, const char *format,
                         va_list arguments) const {
    VPrintfIndented(level, category, 0, format, arguments);
}

void Journalist::VPrintfIndented(EJournalLevel level, EJournalCategory category, Index depth,
                                 const char *format, va_list arguments) const {
    for (const auto &journal : journals_) {
        if (!journal->IsAccepted(category, level)) {
            continue;
        }
        for (Index step = 0; step < depth; ++step) {
            journal->Print(category, level, "  ");
        }
        va_list own;
        va_copy(own, arguments);
        journal->Printf(category, level, format, own);
        va_end(own);
    }
}

bool Journalist::ProduceOutput(EJournalLevel level, EJournalCategory category) const {
    return std::any_of(journals_.begin(), journals_.end(),
                       [=](const auto &journal) { return journal->IsAccepted(category, level); });
}

void Journalist::FlushBuffer() const {
    for (const auto &journal : journals_) {
        journal->FlushBuffer();
    }
}

bool Journalist::AddJournal(SmartPtr<Journal> journal) {
    if (IsNull(journal) || IsValid(GetJournal(journal->Name()))) {
        return false;
    }
    journals_.push_back(journal);
    return true;
}

SmartPtr<Journal> Journalist::AddFileJournal(const std::string &name, const std::string &path,
                                             EJournalLevel level, bool appends) {
    const SmartPtr<FileJournal> journal = new FileJournal(name, level);
    if (IsNull(GetJournal(name)) && journal->Open(path.c_str(), appends) && AddJournal(journal)) {
        return journal;
    }
    return nullptr;
}

SmartPtr<Journal> Journalist::GetJournal(const std::string &name) {
    for (const auto &journal : journals_) {
        if (journal->Name() == name) {
            return journal;
        }
    }
    return nullptr;
}

void Journalist::DeleteAllJournals() { journals_.clear(); }

}
