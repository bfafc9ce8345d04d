// A first-order filter at each node of a forest, fed by the node's children. For t from 1 to columns · hold,
//
//   y[t] = now · x[t] + before · x[t − 1] + feedback · y[t − 1] + source[⌈t / hold⌉],   x = N y,
//
// with N as in tree.h. That is one triangular system over all nodes and times, solved a node at a time.
#pragma once

#include "fused.h"

namespace thalweg {

enum TreeFilterArgument { kFilterParents, kFilterTaps, kFilterSignals, kFilterCotangent };

/// A node has a row of three taps, and a row of signals: its source in each column, and then y[0].
/// Its row of the result has, for each column, the sum of `hold` values of y from `lead` steps into it, and
/// then the last y. Its row of the gradient is that by its signals, and then that by its taps.
struct TreeFilterSettings {
  int32_t nodes, columns, hold, lead;
};

constexpr int32_t kFilterTapCount = 3;
/// Beside the series of each node, the kernels work in this many more.
constexpr int32_t kSpareSeries = 3;

/// Time 1 is one widest vector into a series, and there is room for one more after the last time.
static inline int64_t seriesLength(const TreeFilterSettings& s) {
  return paddedColumns(int64_t{s.columns} * s.hold) + 2 * kColumnPadding;
}

namespace footprints {

/// The result begins with the series, which are only a workspace.
static inline Footprint treeFilterGiving(int32_t extraWidth, const Fused& fused) {
  const auto s = settingsOf<TreeFilterSettings>(fused);
  if (volume(s.nodes, s.columns, s.hold) < 0 || s.lead < 0 || s.lead > 1) return kInvalidFootprint;
  const int64_t workspace = volume(int64_t{s.nodes} + kSpareSeries, seriesLength(s));
  const int64_t rows = volume(s.nodes, int64_t{s.columns} + 1 + extraWidth);
  if (workspace < 0 || rows < 0 || volume(workspace + rows) < 0) return kInvalidFootprint;
  Footprint footprint{};
  footprint.result = workspace + rows;
  footprint.arguments[kFilterParents] = s.nodes;
  footprint.arguments[kFilterTaps] = volume(s.nodes, kFilterTapCount);
  footprint.arguments[kFilterSignals] = volume(s.nodes, int64_t{s.columns} + 1);
  footprint.arguments[kFilterCotangent] = extraWidth > 0 ? footprint.arguments[kFilterSignals] : 0;
  footprint.units = footprint.grain = 1;
  footprint.cost = 1;
  return footprint;
}

static inline Footprint filterTree(const Fused& fused) { return treeFilterGiving(0, fused); }
static inline Footprint filterTreeGradient(const Fused& fused) {
  return treeFilterGiving(kFilterTapCount, fused);
}

}  // namespace footprints
}  // namespace thalweg
