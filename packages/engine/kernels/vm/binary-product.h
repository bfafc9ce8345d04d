// A matrix product that is quicker where the left matrix holds only 0 and 1, such as binary units.
#pragma once

#include "fused.h"

namespace thalweg {

/// A unit of work is a block of the result of at most this many rows and columns.
constexpr int32_t kBinaryRows = 128, kBinaryColumns = 64;

/// The left matrix is rows × depth and the right is depth × columns. Each is dense, and may be stored
/// transposed.
struct BinaryProductSettings {
  int32_t rows, depth, columns, isLeftTransposed, isRightTransposed;
};

static inline int32_t columnBlocks(const BinaryProductSettings& s) {
  return (s.columns - 1) / kBinaryColumns + 1;
}

namespace footprints {

static inline Footprint binaryProduct(const Fused& fused) {
  const auto s = settingsOf<BinaryProductSettings>(fused);
  Footprint footprint{};
  footprint.result = volume(s.rows, s.columns);
  footprint.arguments[0] = volume(s.rows, s.depth);
  footprint.arguments[1] = volume(s.depth, s.columns);
  if (footprint.result < 0 || footprint.arguments[0] < 0 || footprint.arguments[1] < 0) {
    return kInvalidFootprint;
  }
  footprint.units = volume((s.rows - 1) / kBinaryRows + 1, columnBlocks(s));
  footprint.grain = 1;
  footprint.cost = footprint.result * (1 + s.depth / 32);
  return footprint;
}

}  // namespace footprints
}  // namespace thalweg
