// Shared ownership of a ReferencedObject, which the last owner deletes.
#ifndef ARCNLP_IPSMARTPTR_HPP
#define ARCNLP_IPSMARTPTR_HPP

#include <functional>
#include <utility>

#include "IpReferenced.hpp"

namespace Ipopt {

template <class T> class SmartPtr : public Referencer {
  public:
    SmartPtr() = default;
    SmartPtr(T *object) : ptr_(object) {
        if (ptr_) {
            ptr_->AddRef(this);
        }
    }
    SmartPtr(const SmartPtr &other) : SmartPtr(other.ptr_) {}
    template <class U> SmartPtr(const SmartPtr<U> &other) : SmartPtr(other.operator->()) {}

    ~SmartPtr() {
        if (ptr_) {
            ptr_->ReleaseRef(this);
            if (ptr_->ReferenceCount() == 0) {
                delete ptr_;
            }
        }
    }

    SmartPtr &operator=(T *object) {
        SmartPtr other(object);
        swap(*this, other);
        return *this;
    }
    // The new owner counts before the old one lets go.
    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment)
    SmartPtr &operator=(const SmartPtr &other) { return *this = other.ptr_; }
    template <class U> SmartPtr &operator=(const SmartPtr<U> &other) {
        return *this = other.operator->();
    }

    T *operator->() const { return ptr_; }
    T &operator*() const { return *ptr_; }

    friend void swap(SmartPtr &a, SmartPtr &b) noexcept { std::swap(a.ptr_, b.ptr_); }

  private:
    T *ptr_ = nullptr;
};

template <class T> T *GetRawPtr(const SmartPtr<T> &pointer) { return pointer.operator->(); }
template <class T> SmartPtr<const T> ConstPtr(const SmartPtr<T> &pointer) { return pointer; }
template <class T> bool IsNull(const SmartPtr<T> &pointer) { return GetRawPtr(pointer) == nullptr; }
template <class T> bool IsValid(const SmartPtr<T> &pointer) { return !IsNull(pointer); }

/// Pointers of any two types are equal if they own the same object.
inline bool ComparePointers(const ReferencedObject *a, const ReferencedObject *b) { return a == b; }

template <class T, class U> bool operator==(const SmartPtr<T> &a, U *b) {
    return ComparePointers(GetRawPtr(a), b);
}
template <class T, class U> bool operator==(T *a, const SmartPtr<U> &b) {
    return ComparePointers(a, GetRawPtr(b));
}
template <class T, class U> bool operator==(const SmartPtr<T> &a, const SmartPtr<U> &b) {
    return ComparePointers(GetRawPtr(a), GetRawPtr(b));
}
template <class T, class U> bool operator!=(const SmartPtr<T> &a, U *b) { return !(a == b); }
template <class T, class U> bool operator!=(T *a, const SmartPtr<U> &b) { return !(a == b); }
template <class T, class U> bool operator!=(const SmartPtr<T> &a, const SmartPtr<U> &b) {
    return !(a == b);
}

template <class T> bool operator<(const SmartPtr<T> &a, const SmartPtr<T> &b) {
    return std::less<T *>()(GetRawPtr(a), GetRawPtr(b));
}
template <class T> bool operator>(const SmartPtr<T> &a, const SmartPtr<T> &b) { return b < a; }
template <class T> bool operator<=(const SmartPtr<T> &a, const SmartPtr<T> &b) { return !(b < a); }
template <class T> bool operator>=(const SmartPtr<T> &a, const SmartPtr<T> &b) { return !(a < b); }

}

#endif
