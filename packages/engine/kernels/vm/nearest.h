// For each query, the index of the point of its batch that is nearest to it. No distance is stored.
#pragma once

#include "fused.h"

namespace thalweg {

/// A unit of work is at most this many queries of one batch.
constexpr int32_t kNearestQueries = 64, kMaxNearestDimensions = 16;

/// The arguments are batches × queries × dimensions and batches × points × dimensions.
struct NearestSettings {
  int32_t batches, queries, points, dimensions;
};

static inline int32_t queryBlocks(const NearestSettings& s) { return (s.queries - 1) / kNearestQueries + 1; }

namespace footprints {

static inline Footprint nearestIndices(const Fused& fused) {
  const auto s = settingsOf<NearestSettings>(fused);
  Footprint footprint{};
  footprint.result = volume(s.batches, s.queries);
  footprint.arguments[0] = volume(s.batches, s.queries, s.dimensions);
  footprint.arguments[1] = volume(s.batches, s.points, s.dimensions);
  if (footprint.arguments[0] < 0 || footprint.arguments[1] < 0 || s.dimensions > kMaxNearestDimensions) {
    return kInvalidFootprint;
  }
  footprint.units = volume(s.batches, queryBlocks(s));
  footprint.grain = 1;
  footprint.cost = footprint.arguments[0] * s.points;
  return footprint;
}

}  // namespace footprints
}  // namespace thalweg
