// For large runs, whose time goes into waiting for memory.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace cidc {

inline constexpr std::size_t kCacheLine = 64;

// Starts arrays on a cache line, and asks for huge pages for large ones. Items that are given no
// value are left unset, so that the threads that fill an array also fetch its pages.
template <typename T>
struct AlignedAllocator {
  using value_type = T;
  static constexpr std::size_t kHugePage = std::size_t{2} << 20;

  AlignedAllocator() = default;
  template <typename U>
  explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}

  static std::align_val_t alignment(std::size_t count) {
    return std::align_val_t{count * sizeof(T) >= kHugePage ? kHugePage : kCacheLine};
  }

  T* allocate(std::size_t count) {
    void* memory = ::operator new(count * sizeof(T), alignment(count));
#ifdef MADV_HUGEPAGE
    if (count * sizeof(T) >= kHugePage) madvise(memory, count * sizeof(T), MADV_HUGEPAGE);
#endif
    return static_cast<T*>(memory);
  }

  template <typename U>
  void construct(U* item) {
    ::new (static_cast<void*>(item)) U;
  }

  void deallocate(T* memory, std::size_t count) { ::operator delete(memory, alignment(count)); }

  bool operator==(const AlignedAllocator& /*other*/) const { return true; }
};

template <typename T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

// Starts fetching `count` items into the cache.
template <typename T>
void prefetch([[maybe_unused]] const T* items, [[maybe_unused]] std::size_t count = 1) {
#ifdef __GNUC__
  const auto* bytes = reinterpret_cast<const char*>(items);
  const std::size_t size = count * sizeof(T);
  for (std::size_t at = 0; at < size; at += kCacheLine) __builtin_prefetch(bytes + at);
  if (size > alignof(T)) __builtin_prefetch(bytes + size - 1);
  // Without this GCC takes a function that only prefetches for one without effect, and drops the
  // call.
  asm volatile("");
#endif
}

}  // namespace cidc
