#include "core/stats/random.h"

#include <Random123/philox.h>

#if defined(__x86_64__)
#include <immintrin.h>
// glibc's view of the CPU, unlike the compiler's, obeys GLIBC_TUNABLES. Its header is C.
#define _Bool bool
extern "C" {
#include <sys/platform/x86.h>
}
#endif

namespace jobcast {
namespace {

#if defined(__x86_64__)
// Four blocks, with each 32-bit word in the low half of a 64-bit lane.
struct FourBlocks {
  __m256i x0, x1, x2, x3;
};

[[gnu::target("avx2")]] inline FourBlocks Counters(uint64_t first_block, uint32_t lane) {
  // In this order the unpacking in Store leaves the blocks ascending.
  const __m256i block = _mm256_set1_epi64x(first_block) + _mm256_setr_epi64x(0, 2, 1, 3);
  return {block, _mm256_srli_epi64(block, 32), _mm256_set1_epi64x(lane), _mm256_setzero_si256()};
}

[[gnu::target("avx2")]] inline FourBlocks Round(const FourBlocks& x, __m256i key0, __m256i key1) {
  const __m256i first = _mm256_mul_epu32(x.x0, _mm256_set1_epi64x(PHILOX_M4x32_0));
  const __m256i second = _mm256_mul_epu32(x.x2, _mm256_set1_epi64x(PHILOX_M4x32_1));
  return {_mm256_srli_epi64(second, 32) ^ (x.x1 ^ key0), second,
          _mm256_srli_epi64(first, 32) ^ (x.x3 ^ key1), first};
}

[[gnu::target("avx2")]] inline void Store(const FourBlocks& x, uint64_t* words) {
  const __m256i even = _mm256_blend_epi32(x.x0, _mm256_slli_epi64(x.x1, 32), 0xaa);
  const __m256i odd = _mm256_blend_epi32(x.x2, _mm256_slli_epi64(x.x3, 32), 0xaa);
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(words), _mm256_unpacklo_epi64(even, odd));
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(words + 4), _mm256_unpackhi_epi64(even, odd));
}

[[gnu::target("avx2")]] void PhiloxAvx2(uint64_t seed, uint32_t lane, uint64_t first_block,
                                        std::span<uint64_t> words) {
  for (size_t i = 0; i < words.size(); i += 16) {
    // Two groups at once hide the latency of the multiplications.
    FourBlocks low = Counters(first_block + i / 2, lane);
    FourBlocks high = Counters(first_block + i / 2 + 4, lane);
    __m256i key0 = _mm256_set1_epi64x(seed);
    __m256i key1 = _mm256_set1_epi64x(seed >> 32);
#pragma GCC unroll 10
    for (int round = 0; round < 10; ++round) {
      low = Round(low, key0, key1);
      high = Round(high, key0, key1);
      key0 = _mm256_add_epi32(key0, _mm256_set1_epi64x(PHILOX_W32_0));
      key1 = _mm256_add_epi32(key1, _mm256_set1_epi64x(PHILOX_W32_1));
    }
    Store(low, &words[i]);
    Store(high, &words[i + 8]);
  }
}
#endif

}  // namespace

void PhiloxScalar(uint64_t seed, uint32_t lane, uint64_t first_block, std::span<uint64_t> words) {
  const philox4x32_key_t key = {{static_cast<uint32_t>(seed), static_cast<uint32_t>(seed >> 32)}};
  for (size_t i = 0; i < words.size(); i += 2) {
    const uint64_t block = first_block + i / 2;
    const philox4x32_ctr_t counter = {
        {static_cast<uint32_t>(block), static_cast<uint32_t>(block >> 32), lane, 0}};
    const philox4x32_ctr_t bits = philox4x32_R(10, counter, key);
    words[i] = uint64_t{bits.v[1]} << 32 | bits.v[0];
    words[i + 1] = uint64_t{bits.v[3]} << 32 | bits.v[2];
  }
}

void Philox(uint64_t seed, uint32_t lane, uint64_t first_block, std::span<uint64_t> words) {
#if defined(__x86_64__)
  static const bool has_avx2 = CPU_FEATURE_ACTIVE(AVX2);
  if (has_avx2) return PhiloxAvx2(seed, lane, first_block, words);
#endif
  PhiloxScalar(seed, lane, first_block, words);
}

}  // namespace jobcast
