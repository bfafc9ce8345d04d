// Operations whose result depends on the element's position: counting, and keyed random draws.
//
// Draws must equal those of packages/tensor/src/random/threefry.ts bit for bit, on every variant. So this
// file uses only +, −, ×, ÷ and √, which IEEE 754 fixes, and never `fused`.
#pragma once

#include "elementary.h"
#include "vm/format.h"

namespace thalweg {
namespace {
namespace generators {

/// The scalar arguments of a generator.
struct Arguments {
  uint32_t a, b, c;
};

/// Elements come in groups of 32: counter 16g + i makes elements 32g + i and 32g + 16 + i. So no variant
/// needs to shuffle lanes, and all of them number the elements alike.
constexpr uint32_t kGroup = 32, kHalfGroup = kGroup / 2;
/// The counter's second word keeps draws apart from derived keys.
enum Purpose : uint32_t { kDraws, kKeys };

/// Vectors that are hashed side by side, because each round waits for the one before.
constexpr int kWays = 4;

/// Threefry-2×32 with 20 rounds (Salmon, Moraes, Dror and Shaw, 2011), on `ways` vectors.
template <int ways>
THALWEG_INLINE void threefry(uint32_t key0, uint32_t key1, Words* x, Words* y) {
  constexpr int kRotations[] = {13, 15, 26, 6, 17, 29, 16, 24};
  const uint32_t keys[] = {key0, key1, key0 ^ key1 ^ 0x1BD11BDAu};
#pragma GCC unroll 21
  for (int round = 0; round <= 20; round++) {
#pragma GCC unroll 4
    for (int way = 0; way < ways; way++) {
      if (round % 4 == 0) {
        x[way] += keys[round / 4 % 3];
        y[way] += keys[(round / 4 + 1) % 3] + round / 4;
      }
      if (round == 20) continue;
      x[way] += y[way];
      y[way] = ((y[way] << kRotations[round % 8]) | (y[way] >> (32 - kRotations[round % 8]))) ^ x[way];
    }
  }
}

struct Pair {
  Floats first, second;
};

THALWEG_INLINE Floats toFloats(Words x) { return __builtin_convertvector(as<Ints>(x), Floats); }

THALWEG_INLINE Pair bitsFrom(Words x, Words y) { return {as<Floats>(x), as<Floats>(y)}; }

/// Multiples of 2⁻²⁴ in [0, 1).
THALWEG_INLINE Pair uniformsFrom(Words x, Words y) {
  return {toFloats(x >> 8) * 0x1p-24f, toFloats(y >> 8) * 0x1p-24f};
}

/// Box–Muller. x gives the radius √(−2 ln u). y gives an angle within ±π/4, and its two low bits reflect
/// that into the other quadrants.
THALWEG_INLINE Pair normalsFrom(Words x, Words y) {
  const Mantissa u(toFloats((x >> 1) | 1) * 0x1p-31f);
  const Floats s = (u.m - 1) / (u.m + 1), s2 = s * s;
  const Floats radius =
      squareRoot(u.e * -1.38629436f - s * (4 + s2 * (4.f / 3 + s2 * (4.f / 5 + s2 * (4.f / 7)))));
  const Floats angle = __builtin_convertvector((as<Ints>(y) >> 7) | 1, Floats) * (0.785398163f * 0x1p-24f);
  const Floats a2 = angle * angle;
  const Floats sin = angle * (1 + a2 * (-1.f / 6 + a2 * (1.f / 120 + a2 * (-1.f / 5040))));
  const Floats cos = 1 + a2 * (-1.f / 2 + a2 * (1.f / 24 + a2 * (-1.f / 720 + a2 * (1.f / 40320))));
  const Floats along = as<Floats>(as<Words>(radius * cos) ^ (y << 31)), across = radius * sin;
  const Ints swapped = (y & 2) != 0;
  return {swapped ? across : along, swapped ? along : across};
}

/// Writes elements `first` to `first + count` of the stream of a key, a batch of whole groups at a time.
template <Pair (*convert)(Words, Words)>
void draw(float* result, uint32_t key0, uint32_t key1, uint32_t first, int32_t count) {
  constexpr int32_t kBatch = 2 * kWays * kLanes;
  static_assert(kBatch % kGroup == 0);
  alignas(64) float spill[kBatch];
  for (int32_t skip = first % kGroup, done = 0; done < count; done += kBatch - skip, skip = 0) {
    const bool whole = skip == 0 && count - done >= kBatch;
    float* to = whole ? result + done : spill;
    Words x[kWays], y[kWays];
#pragma GCC unroll 4
    for (int way = 0; way < kWays; way++) {
      x[way] = countFrom((first + done - skip) / 2 + way * kLanes);
      y[way] = Words{} + uint32_t{kDraws};
    }
    threefry<kWays>(key0, key1, x, y);
#pragma GCC unroll 4
    for (int way = 0; way < kWays; way++) {
      const Pair pair = convert(x[way], y[way]);
      const uint32_t counter = way * kLanes, element = counter / kHalfGroup * kGroup + counter % kHalfGroup;
      store(to + element, pair.first);
      store(to + element + kHalfGroup, pair.second);
    }
    if (!whole) copyRun(result + done, 1, spill + skip, 1, lesser(count - done, kBatch - skip));
  }
}

// The arguments of a draw are the key's two words.

void bits(float* result, Arguments in, uint32_t first, int32_t count) {
  draw<bitsFrom>(result, in.a, in.b, first, count);
}

void uniform(float* result, Arguments in, uint32_t first, int32_t count) {
  draw<uniformsFrom>(result, in.a, in.b, first, count);
}

void normal(float* result, Arguments in, uint32_t first, int32_t count) {
  draw<normalsFrom>(result, in.a, in.b, first, count);
}

/// The two words of the key that is derived from the key (a, b) and the number c, in turn.
void foldIn(float* result, Arguments in, uint32_t first, int32_t count) {
  Words x = Words{} + in.c, y = Words{} + uint32_t{kKeys};
  threefry<1>(in.a, in.b, &x, &y);
  const Words words = (countFrom(first) & 1) != 0 ? y : x;
  for (int32_t i = 0; i < count; i += kLanes) store(result + i, as<Floats>(words));
}

/// a, a + 1, and so on.
void iota(float* result, Arguments in, uint32_t first, int32_t count) {
  for (int32_t i = 0; i < count; i += kLanes) store(result + i, as<Floats>(countFrom(in.a + first + i)));
}

}  // namespace generators
}  // namespace
}  // namespace thalweg
