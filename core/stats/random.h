#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace jobcast {

// Fills `words` (a multiple of 16 long) with the Philox4x32-10 blocks from `first_block` on, two
// words a block (Salmon, Moraes, Dror and Shaw, 2011). Both give the same bits; the second picks
// vector instructions where the CPU has them.
void PhiloxScalar(uint64_t seed, uint32_t lane, uint64_t first_block, std::span<uint64_t> words);
void Philox(uint64_t seed, uint32_t lane, uint64_t first_block, std::span<uint64_t> words);

// Maps 32 random bits evenly onto [0, count).
inline uint32_t Below(uint32_t bits, uint32_t count) { return uint64_t{bits} * count >> 32; }

// Random bits that are the same on every machine. Word i is a function of (seed, lane, i), so the
// whole state is a position. The lanes of a seed are independent.
class Random {
 public:
  explicit Random(uint64_t seed, uint32_t lane = 0) : seed_(seed), lane_(lane) {}

  // About a nanosecond; hot loops use each half for a draw.
  uint64_t Bits() {
    if (position_ % kWords == 0) [[unlikely]] {
      Refill();
    }
    return words_[position_++ % kWords];
  }
  // Uniform on (0, 1): never 0 or 1.
  double Uniform() { return (static_cast<double>(Bits() >> 12) + 0.5) * 0x1p-52; }
  // Uniform on [0, count).
  uint64_t Below(uint64_t count) { return static_cast<__uint128_t>(Bits()) * count >> 64; }

  uint64_t position() const { return position_; }
  void Seek(uint64_t position) {
    position_ = position;
    Refill();
  }

 private:
  static constexpr size_t kWords = 128;

  void Refill() { Philox(seed_, lane_, position_ / kWords * (kWords / 2), words_); }

  uint64_t seed_;
  uint32_t lane_;
  uint64_t position_ = 0;
  std::array<uint64_t, kWords> words_{};
};

}  // namespace jobcast
