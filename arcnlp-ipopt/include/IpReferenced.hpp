// The base of all that a SmartPtr can own.
#ifndef ARCNLP_IPREFERENCED_HPP
#define ARCNLP_IPREFERENCED_HPP

#include <list>

#include "IpDebug.hpp"

namespace Ipopt {

class Referencer {};

/// Counts its owners, for one thread at a time.
class ReferencedObject {
  public:
    ReferencedObject() = default;
    /// A copy has no owners yet, and an assignment leaves each side its own.
    ReferencedObject(const ReferencedObject &) {}
    ReferencedObject &operator=(const ReferencedObject &) { return *this; }
    virtual ~ReferencedObject() = default;

    Index ReferenceCount() const { return reference_count_; }
    void AddRef(const Referencer *) const { ++reference_count_; }
    void ReleaseRef(const Referencer *) const { --reference_count_; }

  private:
    mutable Index reference_count_ = 0;
};

}

#endif
