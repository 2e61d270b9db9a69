// The arithmetic of the learners: single precision, without libm, and written so that the compiler
// can vectorise it without reordering a sum. So every CPU gives the same forecasts.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

// Compiles a hot function twice, and picks the AVX2 copy at run time where the CPU has it.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define JOBCAST_WIDE __attribute__((target_clones("avx2", "default"), flatten))
#else
#define JOBCAST_WIDE
#endif

namespace jobcast::forecast {

// The last class also holds everything above it: 2^23 is 97 days, or 8 million processors.
inline constexpr size_t kLiveClasses = 24;
using Distribution = std::array<float, kLiveClasses>;

inline size_t LiveClass(uint64_t value) {
  return std::min<size_t>(std::bit_width(value | 1U) - 1, kLiveClasses - 1);
}

// Unlike std::max and std::min, these take values, and compile to one vector instruction.
inline float Larger(float a, float b) { return a > b ? a : b; }
inline float Smaller(float a, float b) { return a < b ? a : b; }

// log2(x) for x > 0, within 2e-4.
inline float Log2(float x) {
  const auto bits = std::bit_cast<int32_t>(x);
  const float m = std::bit_cast<float>((bits & 0x7FFFFF) | 0x3F800000) - 1;
  return static_cast<float>((bits >> 23) - 127) +
         m * (1.4380676F + m * (-0.6746666F + m * (0.3170012F + m * -0.0804022F)));
}

// 2^x within 1e-5 of itself for x in [-60, 60]. Lower x, down to -1e9, give about 2^-60: no
// denormals.
inline float Exp2(float x) {
  const auto whole = static_cast<int32_t>(x + 64) - 64;
  const float f = x - static_cast<float>(whole);
  const float m = 1 + f * (0.6930321F + f * (0.2413797F + f * (0.0520324F + f * 0.0135558F)));
  return m * std::bit_cast<float>((std::max(whole, -60) + 127) << 23);
}

// The inverse of Exp2 within 1e-6, so that a runtime survives the trip there and back.
inline float FineLog2(float x) {
  const float rough = Log2(x);
  return rough + (x / Exp2(rough) - 1) * 1.442695F;
}

// log2(1 + x), with a negative x taken as 0.
template <typename T>
float LogOf(T x) {
  return Log2(1 + std::max(static_cast<float>(x), 0.0F));
}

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

// 0 for what is too small to matter, and would turn denormal and slow.
inline float WithoutDust(float x) { return (x + 1e-3F) - 1e-3F; }

template <size_t N>
void Normalise(std::array<float, N>& a) {
  const float scale = 1 / (Sum(a) + 1e-30F);
  for (float& value : a) value *= scale;
}

// `a` with probability `share`, and else `b`.
inline Distribution Blend(float share, const Distribution& a, const Distribution& b) {
  Distribution blend{};
  AddScaled(blend, share, a);
  AddScaled(blend, 1 - share, b);
  return blend;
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

inline Distribution Certainly(size_t outcome) {
  Distribution certain{};
  certain[outcome] = 1;
  return certain;
}

// A network's input in [-4, 4), as one byte: inputs wait in memory until their job finishes.
inline constexpr float kFeatureStep = 1.0F / 32;
inline int8_t Feature(float x) {
  return static_cast<int8_t>(std::clamp(static_cast<int32_t>(x / kFeatureStep), -127, 127));
}
inline int8_t Feature(bool x) { return Feature(x ? 1.0F : 0.0F); }

// A hash of a few integers. The finaliser is SplitMix64's (Steele, Lea and Flood, 2014).
template <typename... Parts>
uint64_t Key(Parts... parts) {
  uint64_t h = 0;
  ((h = (std::rotl(h, 29) + static_cast<uint64_t>(parts) + 1) * 0x9E3779B97F4A7C15U), ...);
  h = (h ^ (h >> 30U)) * 0xBF58476D1CE4E5B9U;
  h = (h ^ (h >> 27U)) * 0x94D049BB133111EBU;
  return h ^ (h >> 31U);
}

template <typename... Parts>
uint32_t ShortKey(Parts... parts) {
  return static_cast<uint32_t>(Key(parts...));
}

}  // namespace jobcast::forecast
