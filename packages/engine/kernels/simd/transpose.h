// Moves between the lanes of vectors, by shuffles that every variant has instructions for.
#pragma once

#include "vector.h"

namespace thalweg {
namespace {

/// Lane i of the result is lane `source(i)` of a and b laid end to end.
template <int (*source)(int), int... lanes>
THALWEG_INLINE Floats shuffle(Floats a, Floats b) {
  if constexpr (sizeof...(lanes) < kLanes) {
    return shuffle<source, lanes..., source(sizeof...(lanes))>(a, b);
  } else {
#if defined(__clang__)
    return __builtin_shufflevector(a, b, lanes...);
#else
    return __builtin_shuffle(a, b, Ints{lanes...});
#endif
  }
}

/// Within each four lanes, one half of a's and of b's, in turn.
template <int half>
constexpr int zipped(int lane) {
  return lane / 4 * 4 + 2 * half + lane % 4 / 2 + lane % 2 * kLanes;
}

/// Within each 2 · width lanes, one half of a's and then the same half of b's.
template <int width, int half>
constexpr int paired(int lane) {
  return (lane & ~width) + half * width + (lane & width ? kLanes : 0);
}

/// Lane i of the result combines the lanes of `vectors[i]`, pairwise.
template <Floats (*combine)(Floats, Floats), int count = kLanes>
THALWEG_INLINE Floats combineEach(const Floats* vectors) {
  if constexpr (count == 1) {
    return vectors[0];
  } else {
    constexpr int width = count / 2;
    const Floats a = combineEach<combine, width>(vectors), b = combineEach<combine, width>(vectors + width);
    return combine(shuffle<paired<width, 0>>(a, b), shuffle<paired<width, 1>>(a, b));
  }
}

/// Shuffles each vector of a square with the one that is `distance` further on.
template <int distance, int (*low)(int), int (*high)(int)>
THALWEG_INLINE void exchange(Floats* square) {
#pragma GCC unroll 16
  for (int i = 0; i < kLanes; i++) {
    if (i & distance) continue;
    const Floats a = square[i], b = square[i + distance];
    square[i] = shuffle<low>(a, b);
    square[i + distance] = shuffle<high>(a, b);
  }
}

/// Transposes kLanes vectors in place: first the blocks of 4 × 4, and then within each block.
template <int width = kLanes / 2>
THALWEG_INLINE void transposeSquare(Floats* square) {
  if constexpr (width >= 4) {
    exchange<width, paired<width, 0>, paired<width, 1>>(square);
    transposeSquare<width / 2>(square);
  } else {
    exchange<2, zipped<0>, zipped<1>>(square);
    exchange<1, zipped<0>, zipped<1>>(square);
  }
}

/// Copies `from[i · fromPitch + j]` to `to[j · toPitch + i]`, for i below `rows` and j below `columns`. Each
/// row of `to` is filled up with zeros to a whole vector.
__attribute__((noinline)) void copyTransposed(float* to, intptr_t toPitch, const float* from,
                                              intptr_t fromPitch, int32_t rows, int32_t columns) {
  for (int32_t i = 0; i < rows; i += kLanes) {
    for (int32_t j = 0; j < columns; j += kLanes) {
      const float* source = from + i * fromPitch + j;
      float* target = to + j * toPitch + i;
      const auto copy = [&](int32_t height, int32_t width) __attribute__((always_inline)) {
        Floats square[kLanes];
#pragma GCC unroll 16
        for (int k = 0; k < kLanes; k++) {
          square[k] = k < height ? loadSome(source + k * fromPitch, width) : Floats{};
        }
        transposeSquare(square);
#pragma GCC unroll 16
        for (int k = 0; k < kLanes; k++) {
          if (k < width) store(target + k * toPitch, square[k]);
        }
      };
      rows - i >= kLanes&& columns - j >= kLanes ? copy(kLanes, kLanes) : copy(rows - i, columns - j);
    }
  }
}

}  // namespace
}  // namespace thalweg
