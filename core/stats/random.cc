#include "core/stats/random.h"

#include <array>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace jobcast {
namespace {

// The constants of Philox4x32-10, from Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as
// easy as 1, 2, 3" (SC 2011).
constexpr int kRounds = 10;
constexpr uint32_t kFirstFactor = 0xD251'1F53;
constexpr uint32_t kSecondFactor = 0xCD9E'8D57;
constexpr uint32_t kFirstKeyStep = 0x9E37'79B9;
constexpr uint32_t kSecondKeyStep = 0xBB67'AE85;

#if defined(__x86_64__)
// Each 32-bit word of a block sits in the low half of a 64-bit lane. Only the multiplication and
// the final shuffle differ between instruction sets.
struct Avx2 {
  using Lanes = uint64_t __attribute__((vector_size(32)));
  // In this order the unpacking in Store leaves the blocks ascending.
  static constexpr Lanes kBlocks = {0, 2, 1, 3};

  [[gnu::target("avx2")]] static void Multiply(Lanes& lanes, uint32_t factor) {
    lanes = Lanes(_mm256_mul_epu32(__m256i(lanes), _mm256_set1_epi64x(factor)));
  }
  [[gnu::target("avx2")]] static void Store(const Lanes& even, const Lanes& odd, uint64_t* words) {
    auto* out = reinterpret_cast<__m256i*>(words);
    _mm256_storeu_si256(out, _mm256_unpacklo_epi64(__m256i(even), __m256i(odd)));
    _mm256_storeu_si256(out + 1, _mm256_unpackhi_epi64(__m256i(even), __m256i(odd)));
  }
};

struct Avx512 {
  using Lanes = uint64_t __attribute__((vector_size(64)));
  static constexpr Lanes kBlocks = {0, 4, 1, 5, 2, 6, 3, 7};

  // The masked forms, since GCC 12 warns of the undefined value in the plain ones.
  [[gnu::target("avx512f")]] static void Multiply(Lanes& lanes, uint32_t factor) {
    lanes = Lanes(_mm512_maskz_mul_epu32(0xff, __m512i(lanes), _mm512_set1_epi64(factor)));
  }
  [[gnu::target("avx512f")]] static void Store(const Lanes& even, const Lanes& odd,
                                               uint64_t* words) {
    _mm512_storeu_si512(words, _mm512_maskz_unpacklo_epi64(0xff, __m512i(even), __m512i(odd)));
    _mm512_storeu_si512(words + 8, _mm512_maskz_unpackhi_epi64(0xff, __m512i(even), __m512i(odd)));
  }
};

template <typename Set>
inline void PhiloxVectors(uint64_t seed, uint32_t lane, uint64_t first_block,
                          std::span<uint64_t> words) {
  using Lanes = typename Set::Lanes;
  constexpr size_t kLanes = sizeof(Lanes) / sizeof(uint64_t);
  constexpr size_t kGroups = kLanes / 2;  // As many as fit the registers, to hide their latency.
  for (size_t i = 0; i < words.size(); i += 2 * kLanes * kGroups) {
    Lanes x[kGroups][4] = {};
#pragma GCC unroll 4
    for (size_t group = 0; group < kGroups; ++group) {
      x[group][0] = Set::kBlocks + (first_block + i / 2 + group * kLanes);
      x[group][1] = x[group][0] >> 32;
      x[group][2] += lane;
    }
    Lanes key0 = Lanes{} + seed;
    Lanes key1 = Lanes{} + (seed >> 32);
    for (int round = 0; round < kRounds; ++round, key0 += kFirstKeyStep, key1 += kSecondKeyStep) {
#pragma GCC unroll 4
      for (auto& word : x) {
        Lanes first = word[0];
        Lanes second = word[2];
        Set::Multiply(first, kFirstFactor);
        Set::Multiply(second, kSecondFactor);
        word[0] = second >> 32 ^ word[1] ^ key0;
        word[1] = second;
        word[2] = first >> 32 ^ word[3] ^ key1;
        word[3] = first;
      }
    }
#pragma GCC unroll 4
    for (size_t group = 0; group < kGroups; ++group) {
      const auto& word = x[group];
      Set::Store((word[0] & 0xffff'ffff) | word[1] << 32, (word[2] & 0xffff'ffff) | word[3] << 32,
                 &words[i + 2 * group * kLanes]);
    }
  }
}

[[gnu::target("avx2"), gnu::flatten]] void PhiloxAvx2(uint64_t seed, uint32_t lane,
                                                      uint64_t first_block,
                                                      std::span<uint64_t> words) {
  PhiloxVectors<Avx2>(seed, lane, first_block, words);
}

[[gnu::target("avx512f"), gnu::flatten]] void PhiloxAvx512(uint64_t seed, uint32_t lane,
                                                           uint64_t first_block,
                                                           std::span<uint64_t> words) {
  PhiloxVectors<Avx512>(seed, lane, first_block, words);
}
#endif

}  // namespace

void PhiloxScalar(uint64_t seed, uint32_t lane, uint64_t first_block, std::span<uint64_t> words) {
  for (size_t i = 0; i < words.size(); i += 2) {
    const uint64_t block = first_block + i / 2;
    std::array<uint32_t, 4> word = {static_cast<uint32_t>(block),
                                    static_cast<uint32_t>(block >> 32), lane, 0};
    auto key0 = static_cast<uint32_t>(seed);
    auto key1 = static_cast<uint32_t>(seed >> 32);
    for (int round = 0; round < kRounds; ++round, key0 += kFirstKeyStep, key1 += kSecondKeyStep) {
      const uint64_t first = uint64_t{word[0]} * kFirstFactor;
      const uint64_t second = uint64_t{word[2]} * kSecondFactor;
      word = {static_cast<uint32_t>(second >> 32) ^ word[1] ^ key0, static_cast<uint32_t>(second),
              static_cast<uint32_t>(first >> 32) ^ word[3] ^ key1, static_cast<uint32_t>(first)};
    }
    words[i] = uint64_t{word[1]} << 32 | word[0];
    words[i + 1] = uint64_t{word[3]} << 32 | word[2];
  }
}

void Philox(uint64_t seed, uint32_t lane, uint64_t first_block, std::span<uint64_t> words) {
#if defined(__x86_64__)
  static const bool has_avx2 = __builtin_cpu_supports("avx2");
  static const bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512f");
  if (has_avx512 && words.size() % 64 == 0) return PhiloxAvx512(seed, lane, first_block, words);
  if (has_avx2) return PhiloxAvx2(seed, lane, first_block, words);
#endif
  PhiloxScalar(seed, lane, first_block, words);
}

}  // namespace jobcast
