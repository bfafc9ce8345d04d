// A sparse triangular solve on a forest whose nodes come before their parents. With N[parent, child] = 1, it
// finds the x for which
//
//   x = N (gains · x + sources),   or the same with N transposed.
//
// As maps from the sources to x, the two are each other's adjoint.
#pragma once

#include "fused.h"

namespace thalweg {

enum TreeArgument { kParents, kGains, kSources };

struct TreeSettings {
  int32_t nodes, isTransposed;
};

namespace footprints {

static inline Footprint solveTree(const Fused& fused) {
  const int64_t nodes = volume(settingsOf<TreeSettings>(fused).nodes);
  if (nodes < 0) return kInvalidFootprint;
  Footprint footprint{};
  footprint.result = nodes;
  footprint.arguments[kParents] = footprint.arguments[kGains] = footprint.arguments[kSources] = nodes;
  // Any node may depend on the one before it.
  footprint.units = footprint.grain = 1;
  footprint.cost = 1;
  return footprint;
}

}  // namespace footprints
}  // namespace thalweg
