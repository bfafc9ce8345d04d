// The B-splines of one input that are not 0, for a vector of points at a time. Whatever the points and the
// knots are, NaN and unsorted included, every position that is computed here is within bounds.
#pragma once

#include "vector.h"
#include "vm/spline.h"

namespace thalweg {
namespace {

/// As a template's degree: the one in the settings. Cubic splines have instances of their own.
constexpr int kAnyDegree = -1;

/// The most functions that are live at a point.
template <int fixedDegree>
constexpr int kRoom = (fixedDegree == kAnyDegree ? kMaxSplineDegree : fixedDegree) + 1;

/// Points are taken this many rows at a time.
constexpr int32_t kSplineRows = 256;

/// One number for each of those rows. The spare line keeps neighbours off each other's cache sets.
struct alignas(64) Track {
  float at[kSplineRows + 16];
};

THALWEG_INLINE Ints splatInt(int32_t value) { return value + Ints{}; }

THALWEG_INLINE Ints clampInt(Ints x, int32_t low, int32_t high) {
  x = x < splatInt(low) ? splatInt(low) : x;
  return x > splatInt(high) ? splatInt(high) : x;
}

/// Knots in any ascending order. A cell is found by bisection.
class AnyKnots {
 public:
  AnyKnots(const float* knots, int32_t count) : knots_(knots), count_(count) {}

  /// The cell of each point, and the distances from the point to the `degree` knots on either side.
  THALWEG_INLINE Ints find(Floats x, int degree, Floats* below, Floats* above) const {
    Ints cell{};
    for (int32_t step = 1 << (31 - __builtin_clz(count_ - 1)); step > 0; step >>= 1) {
      const Ints probe = cell + clampInt(count_ - 2 - cell, 0, step);
      cell = at(probe) <= x ? probe : cell;
    }
    for (int j = 0; j < degree; j++) {
      below[j] = x - at(clampInt(cell - j, 0, count_ - 1));
      above[j] = at(cell + clampInt(count_ - 1 - cell, 0, j + 1)) - x;
    }
    return cell;
  }

  /// A value over the length of a run of cells, given both as a distance and as a count.
  THALWEG_INLINE Floats divide(Floats value, Floats length, int) const { return value / length; }
  /// How much those distances change with x.
  float slope() const { return 1; }

 private:
  THALWEG_INLINE Floats at(Ints index) const {
#if defined(__AVX512F__)
    // A few permutations are much faster than a gather.
    if (count_ <= 256) {
      Floats found{};
      for (int32_t first = 0; first < count_; first += 2 * kLanes) {
        const int32_t left = count_ - first;
        const Floats low = loadSome(knots_ + first, left);
        const Floats high = left > kLanes ? loadSome(knots_ + first + kLanes, left - kLanes) : low;
        found = index >= first ? Floats(_mm512_permutex2var_ps(low, as<__m512i>(index), high)) : found;
      }
      return found;
    }
#elif defined(__AVX2__)
    if (count_ <= 48) {
      Floats found{};
      for (int32_t first = 0; first < count_; first += kLanes) {
        const Floats some = loadSome(knots_ + first, count_ - first);
        found = index >= first ? Floats(_mm256_permutevar8x32_ps(some, as<__m256i>(index))) : found;
      }
      return found;
    }
#endif
    Floats found{};
    for (int lane = 0; lane < kLanes; lane++) found[lane] = knots_[index[lane]];
    return found;
  }

  const float* knots_;
  int32_t count_;
};

/// Evenly spaced knots, which need no search and no division. Distances are counted in cells.
class EvenKnots {
 public:
  EvenKnots(const float* knots, int32_t count)
      : first_(knots[0]), cells_(count - 1), density_(float(cells_) / (knots[cells_] - first_)) {}

  /// Whether these are the knots, up to rounding.
  bool matches(const float* knots) const {
    const Floats tolerance = splat(float(cells_) * 0x1p-22f);
    Ints isOff{};
    for (int32_t left = cells_; left > 0; left -= lesser(left, kLanes)) {
      const int32_t j = cells_ - left;
      const Floats position = __builtin_convertvector(countFrom(j), Floats);
      const Floats error = (loadSome(knots + j, left) - first_) * density_ - position;
      isOff |= (as<Ints>(countFrom(0)) < left) & ~((error <= tolerance) & (-error <= tolerance));
    }
    return cells_ < (1 << 20) && !any(isOff);
  }

  THALWEG_INLINE Ints find(Floats x, int degree, Floats* below, Floats* above) const {
    const Floats position = (x - first_) * density_;
    const Floats bounded = position > 0 ? clamp(position, 0, float(cells_ - 1)) : Floats{};
    const Ints cell = __builtin_convertvector(bounded, Ints);
    const Floats within = position - __builtin_convertvector(cell, Floats);
    for (int j = 0; j < degree; j++) {
      below[j] = within + float(j);
      above[j] = float(j + 1) - within;
    }
    return cell;
  }

  THALWEG_INLINE Floats divide(Floats value, Floats, int cells) const {
    return value * (1.0f / float(cells));
  }
  float slope() const { return density_; }

 private:
  float first_;
  int32_t cells_;
  float density_;
};

/// De Boor's triangle, whose last `order` steps differentiate. It leaves the cell in the first track, and the
/// values in the others.
template <int fixedDegree, class Knots>
__attribute__((noinline)) void evaluateBasis(const SplineSettings s, const Knots knots, const Track& points,
                                             Track* tracks, int32_t rows) {
  const int degree = fixedDegree == kAnyDegree ? s.degree : fixedDegree;
  for (int32_t row = 0; row < rows; row += kLanes) {
    Floats below[kRoom<fixedDegree>], above[kRoom<fixedDegree>], values[kRoom<fixedDegree>];
    store(tracks[0].at + row, as<Floats>(knots.find(load(points.at + row), degree, below, above)));
    values[0] = splat(1);
#pragma GCC unroll 3
    for (int p = 1; p <= degree; p++) {
      const bool differentiates = p > degree - s.order;
      const Floats slope = splat(float(p) * knots.slope());
      Floats carried{};
#pragma GCC unroll 3
      for (int r = 0; r < p; r++) {
        const Floats share = knots.divide(values[r], above[r] + below[p - 1 - r], p);
        values[r] = fused(share, differentiates ? -slope : above[r], carried);
        carried = share * (differentiates ? slope : below[p - 1 - r]);
      }
      values[p] = carried;
    }
#pragma GCC unroll 4
    for (int m = 0; m <= degree; m++) store(tracks[1 + m].at + row, values[m]);
  }
}

/// The outer cells have fewer functions. Their window moves inwards, and is filled up with zeros. This is a
/// loop of its own because processors overlap two short chains of operations better than one long one.
template <int fixedDegree>
__attribute__((noinline)) void placeBasis(const SplineSettings s, float low, float high, const Track& points,
                                          const Track& factors, Track* tracks, int32_t rows) {
  const int degree = fixedDegree == kAnyDegree ? s.degree : fixedDegree;
  for (int32_t row = 0; row < rows; row += kLanes) {
    const Floats x = load(points.at + row), factor = s.hasFactor ? load(factors.at + row) : splat(1);
    const Ints start = as<Ints>(load(tracks[0].at + row)) - degree;
    const Ints first = clampInt(start, 0, basisSize(s) - degree - 1), shift = first - start;
    const Ints isInside = (x >= low) & (x < high);
    const Floats outside = x == x ? Floats{} : x;
    Floats values[kRoom<fixedDegree>];
#pragma GCC unroll 4
    for (int r = 0; r <= degree; r++) values[r] = load(tracks[1 + r].at + row);
    store(tracks[0].at + row, as<Floats>(first));
#pragma GCC unroll 4
    for (int m = 0; m <= degree; m++) {
      Floats value{};
#pragma GCC unroll 4
      for (int r = 0; r <= degree; r++) value = shift == r - m ? values[r] : value;
      store(tracks[1 + m].at + row, (isInside ? value : outside) * factor);
    }
  }
}

/// Fills `degree + 2` tracks: the first with the index of the first live function, and the others with the
/// values of the live functions, times any factors.
template <int fixedDegree>
void liveBasis(const SplineSettings& s, const float* knots, const Track& points, const Track& factors,
               Track* tracks, int32_t rows) {
  const EvenKnots even(knots, s.knotCount);
  // The highest derivative jumps at each knot, so there the side must be decided by the knot itself.
  if (s.order < s.degree && even.matches(knots)) {
    evaluateBasis<fixedDegree>(s, even, points, tracks, rows);
  } else {
    evaluateBasis<fixedDegree>(s, AnyKnots(knots, s.knotCount), points, tracks, rows);
  }
  placeBasis<fixedDegree>(s, knots[0], knots[s.knotCount - 1], points, factors, tracks, rows);
}

}  // namespace
}  // namespace thalweg
