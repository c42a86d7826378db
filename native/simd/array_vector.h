// A vector for compilers without vector extensions. It has only the operators that the kernels use.
#pragma once

#include <array>
#include <cstddef>

namespace cidc {

template <typename T, std::size_t kSize>
struct ArrayVector {
  std::array<T, kSize> elements;

  T& operator[](std::size_t i) { return elements[i]; }
  T operator[](std::size_t i) const { return elements[i]; }

#define CIDC_ELEMENTWISE(op)                                                     \
  friend ArrayVector operator op(ArrayVector a, ArrayVector b) {                 \
    for (std::size_t i = 0; i < kSize; ++i) a[i] = static_cast<T>(a[i] op b[i]); \
    return a;                                                                    \
  }                                                                              \
  friend ArrayVector operator op(ArrayVector a, T b) {                           \
    for (std::size_t i = 0; i < kSize; ++i) a[i] = static_cast<T>(a[i] op b);    \
    return a;                                                                    \
  }
  CIDC_ELEMENTWISE(+)
  CIDC_ELEMENTWISE(-)
  CIDC_ELEMENTWISE(*)
  CIDC_ELEMENTWISE(&)
  CIDC_ELEMENTWISE(^)
  CIDC_ELEMENTWISE(<<)
#undef CIDC_ELEMENTWISE
};

}  // namespace cidc
