// Reductions along one axis. The order of the terms depends on the shape alone.
#pragma once

#include "elementwise.h"
#include "transpose.h"
#include "vm/variant.h"

namespace thalweg {
namespace {

using Combine = Floats (*)(Floats, Floats);

template <int vectors>
struct Totals {
  Floats at[vectors];
};

/// Combines `count` runs of `vectors` vectors that lie `stride` apart. Of a single vector, only the first
/// `lanes` lanes need be wanted. Halving long runs keeps the rounding error of a sum logarithmic in their
/// length.
template <Combine combine, int vectors = 1>
Totals<vectors> fold(const float* first, intptr_t stride, int32_t count, int32_t lanes = kLanes) {
  Totals<vectors> totals;
  if (count > 64) {
    const int32_t half = count / 2;
    const auto low = fold<combine, vectors>(first, stride, half, lanes);
    const auto high = fold<combine, vectors>(first + half * stride, stride, count - half, lanes);
    for (int v = 0; v < vectors; v++) totals.at[v] = combine(low.at[v], high.at[v]);
    return totals;
  }
  const auto term = [&](int32_t i, int v) {
    return loadSome(first + i * stride + v * kLanes, vectors > 1 ? kLanes : lanes);
  };
  for (int v = 0; v < vectors; v++) totals.at[v] = term(0, v);
  for (int32_t i = 1; i < count; i++) {
#pragma GCC unroll 4
    for (int v = 0; v < vectors; v++) totals.at[v] = combine(totals.at[v], term(i, v));
  }
  return totals;
}

/// Reduces up to kLanes adjacent rows of `extent` elements, each to one lane. A row is first folded to one
/// vector, whose lanes are then combined. The rows' tails are read column by column.
template <Combine combine>
Floats foldRows(const float* source, int32_t extent, int32_t rows) {
  constexpr int32_t kFewVectors = 8;
  const int32_t vectors = extent / kLanes, whole = vectors * kLanes;
  Floats folded[kLanes], total{};
  if (vectors > 0) {
    for (int32_t row = 0; row < kLanes; row++) {
      const float* first = source + (row < rows ? row : 0) * extent;
      if (vectors > kFewVectors) {
        folded[row] = row < rows ? fold<combine>(first, kLanes, vectors).at[0] : folded[0];
        continue;
      }
      Floats part = load(first);
      for (int32_t i = kLanes; i < whole; i += kLanes) part = combine(part, load(first + i));
      folded[row] = part;
    }
    total = combineEach<combine>(folded);
  }
  if (whole == extent) return total;
  copyTransposed(reinterpret_cast<float*>(folded), kLanes, source + whole, extent, rows, extent - whole);
  for (int32_t i = whole; i < extent; i++) total = i == 0 ? folded[0] : combine(total, folded[i - whole]);
  return total;
}

template <Combine combine>
void reduceBy(const Reduce& shape, const float* source, float* result, Range outer, Range inner) {
  if (shape.inner == 1) {
    for (int32_t row = outer.begin, rows; row < outer.end; row += rows) {
      rows = lesser(kLanes, outer.end - row);
      storeSome(result + row, foldRows<combine>(source + row * shape.extent, shape.extent, rows), rows);
    }
    return;
  }
  for (int32_t row = outer.begin; row < outer.end; row++) {
    for (int32_t column = inner.begin, lanes; column < inner.end; column += lanes) {
      const float* first = source + row * shape.extent * shape.inner + column;
      float* to = result + row * shape.inner + column;
      if (inner.end - column >= 4 * kLanes) {
        lanes = 4 * kLanes;
        const auto totals = fold<combine, 4>(first, shape.inner, shape.extent);
        for (int v = 0; v < 4; v++) store(to + v * kLanes, totals.at[v]);
      } else {
        lanes = lesser(kLanes, inner.end - column);
        storeSome(to, fold<combine>(first, shape.inner, shape.extent, lanes).at[0], lanes);
      }
    }
  }
}

/// The first index at which sign · value is greatest.
void locateExtreme(float sign, const Reduce& shape, const float* source, float* result, Range outer,
                   Range inner) {
  for (int32_t row = outer.begin; row < outer.end; row++) {
    for (int32_t column = inner.begin; column < inner.end; column++) {
      const float* values = source + row * shape.extent * shape.inner + column;
      float extreme = sign * values[0];
      int32_t best = 0;
      for (int32_t i = 1; i < shape.extent; i++) {
        const float value = sign * values[i * shape.inner];
        best = value > extreme ? i : best;
        extreme = value > extreme ? value : extreme;
      }
      __builtin_memcpy(result + row * shape.inner + column, &best, sizeof(best));
    }
  }
}

void reduce(const Reduce& shape, Buffers buffers, Range outer, Range inner) {
  const float* source = resolve(buffers, shape.source);
  float* result = resolve(buffers, shape.result);
  switch (shape.reduction) {
    case Reduction::sum:
      return reduceBy<elementwise::add>(shape, source, result, outer, inner);
    case Reduction::prod:
      return reduceBy<elementwise::mul>(shape, source, result, outer, inner);
    case Reduction::max:
      return reduceBy<elementwise::max>(shape, source, result, outer, inner);
    case Reduction::min:
      return reduceBy<elementwise::min>(shape, source, result, outer, inner);
    case Reduction::sumInt:
      return reduceBy<elementwise::addInt>(shape, source, result, outer, inner);
    case Reduction::maxInt:
      return reduceBy<elementwise::maxInt>(shape, source, result, outer, inner);
    case Reduction::minInt:
      return reduceBy<elementwise::minInt>(shape, source, result, outer, inner);
    case Reduction::argMax:
      return locateExtreme(1, shape, source, result, outer, inner);
    case Reduction::argMin:
      return locateExtreme(-1, shape, source, result, outer, inner);
    case Reduction::count:
      return;
  }
}

}  // namespace
}  // namespace thalweg
