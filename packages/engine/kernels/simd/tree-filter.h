// The lanes of a vector are successive times of one node, so a chain of nodes runs as fast as a bush.
#pragma once

#include "tree.h"
#include "vm/tree-filter.h"

namespace thalweg {
namespace {

/// Lane i takes lane i − by, or 0 if there is none.
template <int by>
THALWEG_INLINE Floats shifted(Floats x) {
#if defined(__clang__)
  Floats moved{};
  for (int lane = 0; lane < kLanes; lane++) {
    if (lane - by >= 0 && lane - by < kLanes) moved[lane] = x[lane - by];
  }
  return moved;
#else
  const Ints from = as<Ints>(countFrom(0)) - by;
  return __builtin_shuffle(x, Floats{}, ((from >= 0) & (from < kLanes)) ? from : Ints{} + kLanes);
#endif
}

/// y[t] = u[t] + c · y[t − direction], a vector at a time. Within one, 1/(1 − cD) = (1 + cD)(1 + c²D²)…
template <int direction>
class Recursion {
 public:
  THALWEG_INLINE Recursion(float c, float start) : c_(splat(c)), last_(splat(start)) {
    Floats impulse{};
    impulse[direction > 0 ? 0 : kLanes - 1] = c;
    powers_ = fromRest(impulse, c_);
  }

  THALWEG_INLINE Floats next(Floats u) {
    const Floats y = fused(powers_, last_, fromRest(u, c_));
    last_ = splat(y[direction > 0 ? kLanes - 1 : 0]);
    return y;
  }

 private:
  template <int span = 1>
  static THALWEG_INLINE Floats fromRest(Floats u, Floats power) {
    if constexpr (span == kLanes) {
      return u;
    } else {
      return fromRest<2 * span>(fused(power, shifted<direction * span>(u), u), power * power);
    }
  }

  Floats c_, last_, powers_;
};

class TreeFilter {
 public:
  TreeFilter(const Fused& instruction, Buffers buffers)
      : s_(settingsOf<TreeFilterSettings>(instruction)),
        times_(s_.columns * s_.hold),
        length_(int32_t(seriesLength(s_))),
        parents_(resolve(buffers, instruction.arguments[kFilterParents])),
        taps_(resolve(buffers, instruction.arguments[kFilterTaps])),
        signals_(resolve(buffers, instruction.arguments[kFilterSignals])),
        workspace_(resolve(buffers, instruction.result)) {}

  /// Leaves x in the series of each node.
  void forward(bool writesResult) const {
    float* y = series(s_.nodes);
    clear(s_.nodes, s_.nodes + kSpareSeries);
    // A series is cleared when it is first needed, so that it is still in the cache.
    for (int32_t node = 0, cleared = 0; node < s_.nodes; node++) {
      const int32_t parent = indexAt(parents_, node);
      const int32_t last = isParent(parent, node, s_.nodes) ? parent : node;
      if (last >= cleared) clear(cleared, last + 1), cleared = last + 1;
      filter(node, y);
      if (last != node) {
        float* x = series(parent);
        x[0] += y[0];
        for (int32_t t = 1; t <= times_; t += kLanes) store(x + t, load(x + t) + load(y + t));
      }
      if (!writesResult) continue;
      float* row = rows() + node * (s_.columns + 1);
      sumColumns(row, y + s_.lead);
      row[s_.columns] = y[times_];
    }
  }

  /// After `forward`. With g the gradient by y, the adjoint is λ[t] = g[t] + feedback · λ[t + 1]. A node's x
  /// is then replaced by the gradient by x, which is part of g for each of its children.
  void backward(const float* cotangent) const {
    float *y = series(s_.nodes), *adjoint = series(s_.nodes + 1);
    const float* nothing = series(s_.nodes + 2);
    for (int32_t node = s_.nodes - 1; node >= 0; node--) {
      const float *taps = taps_ + node * kFilterTapCount, *seeds = cotangent + node * (s_.columns + 1);
      const int32_t parent = indexAt(parents_, node);
      const float* passed = isParent(parent, node, s_.nodes) ? series(parent) : nothing;
      float* x = series(node);
      adjoint[0] = 0;
      holdColumns(adjoint + s_.lead, seeds);
      adjoint[times_] += seeds[s_.columns];
      filter(node, y);

      Recursion<-1> recursion(taps[2], 0);
      Floats byNow{}, byBefore{}, byFeedback{};
      for (int32_t t = 1 + (times_ - 1) / kLanes * kLanes; t >= 1; t -= kLanes) {
        const Floats lambda = recursion.next(load(adjoint + t) + load(passed + t));
        store(adjoint + t, lambda);
        byNow = fused(lambda, load(x + t), byNow);
        byBefore = fused(lambda, load(x + t - 1), byBefore);
        byFeedback = fused(lambda, load(y + t - 1), byFeedback);
      }
      float* row = rows() + node * (s_.columns + 1 + kFilterTapCount);
      row[s_.columns] = adjoint[0] + passed[0] + taps[2] * adjoint[1];
      row[s_.columns + 1] = sumOfLanes(byNow);
      row[s_.columns + 2] = sumOfLanes(byBefore);
      row[s_.columns + 3] = sumOfLanes(byFeedback);
      sumColumns(row, adjoint + 1);
      x[0] = taps[1] * adjoint[1];
      for (int32_t t = 1; t <= times_; t += kLanes) {
        store(x + t, fused(splat(taps[0]), load(adjoint + t), taps[1] * load(adjoint + t + 1)));
      }
    }
  }

 private:
  /// Indexed by time.
  float* series(int32_t index) const { return workspace_ + index * length_ + kColumnPadding - 1; }
  float* rows() const { return workspace_ + (s_.nodes + kSpareSeries) * length_; }

  void clear(int32_t begin, int32_t end) const {
    for (int32_t i = begin * length_; i < end * length_; i += kLanes) store(workspace_ + i, opaque(Floats{}));
  }

  /// Writes each column's value `hold` times, and then a vector of zeros.
  THALWEG_INLINE void holdColumns(float* to, const float* columns) const {
    const int32_t hold = s_.hold;
    if (hold == 1) copyRun(to, 1, columns, 1, times_);
    for (int32_t column = 0; hold > 1 && column < s_.columns; column++) {
      for (int32_t i = 0; i < hold; i += kLanes) store(to + column * hold + i, splat(columns[column]));
    }
    store(to + times_, Floats{});
  }

  THALWEG_INLINE void sumColumns(float* columns, const float* from) const {
    const int32_t hold = s_.hold;
    if (hold == 1) return copyRun(columns, 1, from, 1, times_);
    for (int32_t column = 0; column < s_.columns; column++, from += hold) {
      Floats sum = loadSome(from, hold);
      for (int32_t i = kLanes; i < hold; i += kLanes) sum += loadSome(from + i, hold - i);
      columns[column] = sumOfLanes(sum);
    }
  }

  THALWEG_INLINE void filter(int32_t node, float* y) const {
    const float *taps = taps_ + node * kFilterTapCount, *signals = signals_ + node * (s_.columns + 1);
    const float* x = series(node);
    holdColumns(y + 1, signals);
    y[0] = signals[s_.columns];
    const Floats now = splat(taps[0]), before = splat(taps[1]);
    Recursion<1> recursion(taps[2], y[0]);
    for (int32_t t = 1; t <= times_; t += kLanes) {
      store(y + t, recursion.next(fused(now, load(x + t), fused(before, load(x + t - 1), load(y + t)))));
    }
  }

  const TreeFilterSettings s_;
  const int32_t times_, length_;
  const float *parents_, *taps_, *signals_;
  float* workspace_;
};

namespace primitives {

void filterTree(const Fused& instruction, Buffers buffers, Range) {
  TreeFilter(instruction, buffers).forward(true);
}

void filterTreeGradient(const Fused& instruction, Buffers buffers, Range) {
  const TreeFilter filter(instruction, buffers);
  filter.forward(false);
  filter.backward(resolve(buffers, instruction.arguments[kFilterCotangent]));
}

}  // namespace primitives
}  // namespace
}  // namespace thalweg
