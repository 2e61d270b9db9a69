// Arithmetic on arrays of floats, eight at a time. Every sum is taken in one fixed order, so every
// CPU gives the same forecasts.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "core/base/wide.h"
#include "core/forecast/online/fast_math.h"

namespace jobcast::forecast {

inline constexpr size_t kLanes = 8;

// Eight floats of an array, wherever it lies in memory.
using Lanes = float __attribute__((vector_size(kLanes * sizeof(float)), aligned(4), may_alias));

template <size_t N>
const Lanes* LanesOf(const std::array<float, N>& a) {
  static_assert(N % kLanes == 0);
  return static_cast<const Lanes*>(static_cast<const void*>(a.data()));
}

inline float Total(const Lanes& s) {
  return ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]));
}

template <size_t N>
float Dot(const std::array<float, N>& a, const std::array<float, N>& b) {
  Lanes sum = LanesOf(a)[0] * LanesOf(b)[0];
#pragma GCC unroll 8
  for (size_t i = 1; i < N / kLanes; ++i) sum += LanesOf(a)[i] * LanesOf(b)[i];
  return Total(sum);
}

template <size_t N>
float Sum(const std::array<float, N>& a) {
  Lanes sum = LanesOf(a)[0];
#pragma GCC unroll 8
  for (size_t i = 1; i < N / kLanes; ++i) sum += LanesOf(a)[i];
  return Total(sum);
}

template <size_t N>
void AddScaled(std::array<float, N>& sum, float scale, const std::array<float, N>& a) {
  auto* lanes = static_cast<Lanes*>(static_cast<void*>(sum.data()));
#pragma GCC unroll 8
  for (size_t i = 0; i < N / kLanes; ++i) lanes[i] += scale * LanesOf(a)[i];
}

// The sum of scale(i) * row(i) over i below `count`, kept in registers.
template <size_t N, typename Scale, typename Row>
std::array<float, N> Combine(size_t count, Scale scale, Row row) {
  Lanes sums[N / kLanes] = {};
  for (size_t i = 0; i < count; ++i) {
    const float x = scale(i);
    const Lanes* lanes = LanesOf<N>(row(i));
#pragma GCC unroll 8
    for (size_t j = 0; j < N / kLanes; ++j) sums[j] += x * lanes[j];
  }
  std::array<float, N> out;
  auto* lanes = static_cast<Lanes*>(static_cast<void*>(out.data()));
#pragma GCC unroll 8
  for (size_t j = 0; j < N / kLanes; ++j) lanes[j] = sums[j];
  return out;
}

template <size_t N>
void Normalise(std::array<float, N>& a) {
  const float scale = 1 / (Sum(a) + 1e-30F);
  for (float& value : a) value *= scale;
}

// Replaces scores, in bits, with probabilities.
template <size_t N>
void Softmax(std::array<float, N>& a) {
  std::array<float, kLanes> tops;
  std::copy_n(a.begin(), kLanes, tops.begin());
  for (size_t i = kLanes; i < N; i += kLanes) {
    for (size_t j = 0; j < kLanes; ++j) tops[j] = Larger(tops[j], a[i + j]);
  }
  const float top = std::ranges::max(tops);
  for (float& value : a) value = Exp2(value - top);
  Normalise(a);
}

}  // namespace jobcast::forecast
