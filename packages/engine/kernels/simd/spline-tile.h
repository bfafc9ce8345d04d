// The inner loops of the spline kernels, on a tile of rows, a few inputs and a few vectors of outputs.
#pragma once

#include "spline-basis.h"

namespace thalweg {
namespace {

/// A tile has any number of vectors up to the first of these, or exactly the second, which keeps every
/// multiplier busy and spreads the cost of reading the weights.
constexpr int kSplineVectors = 4, kWideVectors = kLanes < 16 ? 8 : 4;
/// Room for the coefficients of a tile, in floats.
constexpr int32_t kStageSize = 8192;
/// With this many rows for each function, it pays to take them cell by cell.
constexpr int32_t kRowsPerCell = 6;

/// Each pointer is to the tile's first row, input and column.
struct SplineTile {
  int32_t rows, inputs, columns, degree, basisSize;
  intptr_t allInputs, allOutputs;
  /// `degree + 2` for each input, as `liveBasis` leaves them.
  const Track* tracks;
  float* coefficients;
  /// Null, or an array like the coefficients that is read as soon as the tile is done.
  const float* neededNext;
  /// Null for 1.
  const float* scale;
  /// [rows, outputs]: the result of splineForward, or the cotangent.
  float* byOutput;
  /// [rows, inputs]: the result of splineByInput.
  float* byInput;
  /// Whether the tile is the first to write its part of the result.
  bool opens;
  /// Null if there are so few rows that the live coefficients are best read where they are.
  float* stage;
};

/// A staged tile copies its coefficients, scaled and aligned, to where they stay in the level-1 cache. The
/// bits of splineForward and splineByInput are the same either way.
template <int fixedDegree, int vectors, bool isStaged>
class SplineLoops {
 public:
  explicit SplineLoops(const SplineTile& tile) : t_(tile) {}

  THALWEG_INLINE void forward() const {
    stageCoefficients();
    Prefetcher upcoming = prefetcher(t_.coefficients, 1, t_.rows);
    for (int32_t row = 0; row < t_.rows; row++) {
      upcoming.advance();
      float* result = t_.byOutput + row * t_.allOutputs;
      Floats sums[vectors], curve[vectors];
      each([&](int v) { sums[v] = t_.opens ? Floats{} : read(result, v); });
      for (int32_t i = 0; i < t_.inputs; i++) {
        if constexpr (vectors > kSplineVectors) {
          eachLive(row, i, [&](int, Floats weight, const float* coefficients) {
            each([&](int v) { sums[v] = fused(weight, scaled(coefficients, i, v), sums[v]); });
          });
        } else {
          // So few sums would each wait for the last multiplication.
          evaluate(row, i, curve);
          each([&](int v) { sums[v] += curve[v]; });
        }
      }
      each([&](int v) { write(result, v, sums[v]); });
    }
  }

  THALWEG_INLINE void byInput() const {
    stageCoefficients();
    Prefetcher upcoming = prefetcher(t_.coefficients, 1, t_.rows);
    for (int32_t row = 0; row < t_.rows; row++) {
      upcoming.advance();
      float* result = t_.byInput + row * t_.allInputs;
      Floats cotangent[vectors], curve[vectors];
      each([&](int v) { cotangent[v] = read(t_.byOutput + row * t_.allOutputs, v); });
      for (int32_t i = 0; i < t_.inputs; i++) {
        evaluate(row, i, curve);
        // The lanes beyond the last column hold 0 times the weights, which may be infinite.
        curve[vectors - 1] = as<Ints>(countFrom(0)) < width(vectors - 1) ? curve[vectors - 1] : Floats{};
        Floats products{};
        each([&](int v) { products = fused(curve[v], cotangent[v], products); });
        result[i] = (t_.opens ? 0 : result[i]) + sumOfLanes(products);
      }
    }
  }

  THALWEG_INLINE void byCoefficient() const {
    const int32_t lines = t_.inputs * t_.basisSize;
    for (int32_t j = 0; j < lines && (isStaged || t_.opens); j++) {
      each([&](int v) { put(line(j), v, Floats{}); });
    }
    if constexpr (isStaged && fixedDegree != kAnyDegree) {
      t_.rows / kRowsPerCell >= t_.basisSize ? accumulateByCell() : accumulateByRow();
    } else {
      accumulateByRow();
    }
    for (int32_t j = 0; j < lines && isStaged; j++) {
      float* result = t_.coefficients + j * t_.allOutputs;
      each([&](int v) { write(result, v, t_.opens ? get(line(j), v) : get(line(j), v) + read(result, v)); });
    }
  }

 private:
  template <int count = vectors, class Visit>
  static THALWEG_INLINE void each(Visit visit) {
#pragma GCC unroll 8
    for (int v = 0; v < count; v++) visit(v);
  }

  THALWEG_INLINE int32_t width(int v) const {
    return v < vectors - 1 || vectors > kSplineVectors ? kLanes : t_.columns - v * kLanes;
  }
  THALWEG_INLINE Floats read(const float* row, int v) const { return loadSome(row + v * kLanes, width(v)); }
  THALWEG_INLINE void write(float* row, int v, Floats value) const {
    storeSome(row + v * kLanes, value, width(v));
  }

  /// The coefficients of one function, counted over all the tile's inputs.
  THALWEG_INLINE float* line(intptr_t j) const {
    return isStaged ? t_.stage + j * vectors * kLanes : t_.coefficients + j * t_.allOutputs;
  }
  THALWEG_INLINE Floats get(const float* from, int v) const {
    return isStaged ? load(from + v * kLanes) : read(from, v);
  }
  THALWEG_INLINE void put(float* to, int v, Floats value) const {
    isStaged ? store(to + v * kLanes, value) : write(to, v, value);
  }

  /// For the coefficients of a tile this many further on, if they are staged from one run of memory.
  THALWEG_INLINE Prefetcher prefetcher(const float* coefficients, int tiles, int32_t turns) const {
    const bool isRun = isStaged && coefficients && t_.columns == t_.allOutputs;
    const int32_t count = isRun ? t_.inputs * t_.basisSize * t_.columns : 0;
    return {coefficients, tiles * count, count, turns};
  }

  THALWEG_INLINE Floats scale(int32_t i, int v) const {
    return t_.scale ? read(t_.scale + i * t_.allOutputs, v) : splat(1);
  }

  THALWEG_INLINE Floats scaled(const float* coefficients, int32_t i, int v) const {
    return isStaged ? get(coefficients, v) : get(coefficients, v) * scale(i, v);
  }

  THALWEG_INLINE void stageCoefficients() const {
    for (int32_t i = 0; i < t_.inputs && isStaged; i++) {
      Floats scales[vectors];
      each([&](int v) { scales[v] = scale(i, v); });
      for (int32_t j = i * t_.basisSize; j < (i + 1) * t_.basisSize; j++) {
        each([&](int v) { put(line(j), v, read(t_.coefficients + j * t_.allOutputs, v) * scales[v]); });
      }
    }
  }

  template <class Visit>
  THALWEG_INLINE void eachLive(int32_t row, int32_t i, Visit visit) const {
    const int degree = fixedDegree == kAnyDegree ? t_.degree : fixedDegree;
    const Track* tracks = t_.tracks + i * (degree + 2);
    const intptr_t first = i * t_.basisSize + as<int32_t>(tracks[0].at[row]);
    visit(0, splat(tracks[1].at[row]), line(first));
#pragma GCC unroll 3
    for (int m = 1; m <= degree; m++) visit(m, splat(tracks[1 + m].at[row]), line(first + m));
  }

  THALWEG_INLINE void evaluate(int32_t row, int32_t i, Floats* curve) const {
    eachLive(row, i, [&](int m, Floats weight, const float* coefficients) {
      each([&](int v) {
        const Floats coefficient = scaled(coefficients, i, v);
        curve[v] = m == 0 ? weight * coefficient : fused(weight, coefficient, curve[v]);
      });
    });
  }

  THALWEG_INLINE void accumulateByRow() const {
    Prefetcher upcoming = prefetcher(t_.coefficients, 0, t_.rows);
    for (int32_t row = 0; row < t_.rows; row++) {
      upcoming.advance();
      Floats cotangent[vectors];
      each([&](int v) { cotangent[v] = read(t_.byOutput + row * t_.allOutputs, v); });
      for (int32_t i = 0; i < t_.inputs; i++) {
        eachLive(row, i, [&](int, Floats weight, float* sums) {
          each([&](int v) { put(sums, v, fused(weight, cotangent[v], get(sums, v))); });
        });
      }
    }
  }

  /// Chains the rows of each cell together, so that their sums stay in registers and are stored once.
  THALWEG_INLINE void accumulateByCell() const {
    const int32_t cells = t_.inputs * (t_.basisSize - fixedDegree);
    Prefetcher upcoming[] = {prefetcher(t_.coefficients, 0, cells), prefetcher(t_.neededNext, 0, cells)};
    for (int32_t i = 0; i < t_.inputs; i++) {
      const Track* tracks = t_.tracks + i * (fixedDegree + 2);
      int32_t heads[kSplineRows / kRowsPerCell], next[kSplineRows];
      for (int32_t cell = 0; cell < t_.basisSize; cell++) heads[cell] = -1;
      for (int32_t row = 0; row < t_.rows; row++) {
        int32_t& head = heads[as<int32_t>(tracks[0].at[row])];
        next[row] = head;
        head = row;
      }
      for (int32_t cell = 0; cell < t_.basisSize - fixedDegree; cell++) {
        for (Prefetcher& run : upcoming) run.advance();
        if (heads[cell] >= 0)
          accumulateChain<0>(tracks + 1, heads[cell], next, line(i * t_.basisSize + cell));
      }
    }
  }

  /// One cell's rows, on as many vectors at a time as there are registers for.
  template <int first>
  THALWEG_INLINE void accumulateChain(const Track* weights, int32_t head, const int32_t* next,
                                      float* lines) const {
    constexpr int live = fixedDegree + 1, room = kTileRows * kTileVectors / live;
    constexpr int count = vectors - first < room ? vectors - first : room;
    Floats sums[live][count], cotangent[count];
    const auto eachSum = [&](auto visit) {
      each<live>([&](int m) { each<count>([&](int v) { visit(m, v); }); });
    };
    eachSum([&](int m, int v) { sums[m][v] = get(lines, m * vectors + first + v); });
    for (intptr_t row = head; row >= 0; row = next[row]) {
      each<count>([&](int v) { cotangent[v] = read(t_.byOutput + row * t_.allOutputs, first + v); });
      eachSum([&](int m, int v) { sums[m][v] = fused(splat(weights[m].at[row]), cotangent[v], sums[m][v]); });
    }
    eachSum([&](int m, int v) { put(lines, m * vectors + first + v, sums[m][v]); });
    if constexpr (first + count < vectors) accumulateChain<first + count>(weights, head, next, lines);
  }

  const SplineTile t_;
};

template <FusedKernel kernel, int fixedDegree, int vectors, bool isStaged>
__attribute__((noinline, flatten)) void runSplineLoops(const SplineTile& tile) {
  const SplineLoops<fixedDegree, vectors, isStaged> loops(tile);
  if constexpr (kernel == FusedKernel::splineForward) loops.forward();
  if constexpr (kernel == FusedKernel::splineByInput) loops.byInput();
  if constexpr (kernel == FusedKernel::splineByCoefficient) loops.byCoefficient();
}

/// The width of the next tile, when this many columns are left.
THALWEG_INLINE int32_t splineTileColumns(int32_t left) {
  return left >= kWideVectors * kLanes ? kWideVectors * kLanes : lesser(left, kSplineVectors * kLanes);
}

/// Picks the instance for a tile's width.
template <FusedKernel kernel, int fixedDegree, int vectors = kWideVectors>
THALWEG_INLINE void runSplineTile(const SplineTile& tile) {
  if constexpr (vectors > 1) {
    constexpr int fewer = vectors > kSplineVectors ? kSplineVectors : vectors - 1;
    if (tile.columns <= fewer * kLanes) return runSplineTile<kernel, fixedDegree, fewer>(tile);
  }
  if (tile.stage) return runSplineLoops<kernel, fixedDegree, vectors, true>(tile);
  runSplineLoops<kernel, fixedDegree, vectors, false>(tile);
}

}  // namespace
}  // namespace thalweg
