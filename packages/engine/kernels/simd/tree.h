// Substitution on a forest: one pass from the leaves to the roots, or one back.
#pragma once

#include "indexing.h"
#include "vm/tree.h"

namespace thalweg {
namespace {

/// The parents are data, so each is checked. A node whose parent is not a later node is a root.
THALWEG_INLINE bool isParent(int32_t parent, int32_t node, int32_t nodes) {
  return parent > node && parent < nodes;
}

namespace primitives {

void solveTree(const Fused& instruction, Buffers buffers, Range) {
  const auto [nodes, isTransposed] = settingsOf<TreeSettings>(instruction);
  const float* parents = resolve(buffers, instruction.arguments[kParents]);
  const float* gains = resolve(buffers, instruction.arguments[kGains]);
  const float* sources = resolve(buffers, instruction.arguments[kSources]);
  float* x = resolve(buffers, instruction.result);
  if (isTransposed) {
    for (int32_t node = nodes - 1; node >= 0; node--) {
      const int32_t parent = indexAt(parents, node);
      x[node] = isParent(parent, node, nodes) ? gains[parent] * x[parent] + sources[parent] : 0;
    }
    return;
  }
  const float zero = 0;
  copyRun(x, 1, &zero, 0, nodes);
  for (int32_t node = 0; node < nodes; node++) {
    const int32_t parent = indexAt(parents, node);
    if (isParent(parent, node, nodes)) x[parent] += gains[node] * x[node] + sources[node];
  }
}

}  // namespace primitives
}  // namespace
}  // namespace thalweg
