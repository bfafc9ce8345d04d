// Nearest neighbours by exhaustive search. Each lane holds a query, and the points pass by one at a time.
#pragma once

#include "vector.h"
#include "vm/nearest.h"
#include "vm/variant.h"

namespace thalweg {
namespace {

/// The vectors of queries that share each load of a point. With the least distances they fill the registers.
constexpr int kQueryVectors = kTileVectors, kQueryTile = kQueryVectors * kLanes;

/// Searches for `count` queries, a tile at most. A `fixed` number of dimensions keeps them in registers.
/// Distances are sums of squared differences, rounded at each step, so every variant gives the same indices.
template <int fixed>
void searchTile(const NearestSettings& s, const float* queries, int32_t count, const float* points,
                float* result) {
  const int32_t dimensions = fixed ? fixed : s.dimensions;
  Floats query[fixed ? fixed : kMaxNearestDimensions][kQueryVectors] = {};
  for (int32_t axis = 0; axis < dimensions; axis++) {
    float column[kQueryTile] = {};
    for (int32_t i = 0; i < count; i++) column[i] = queries[i * dimensions + axis];
    for (int v = 0; v < kQueryVectors; v++) query[axis][v] = load(column + v * kLanes);
  }

  Floats least[kQueryVectors];
  Ints nearest[kQueryVectors] = {}, index{};
  for (Floats& distance : least) distance = splat(kInfinity);
  for (int32_t i = 0; i < s.points; i++, points += dimensions, index += 1) {
#pragma GCC unroll 4
    for (int v = 0; v < kQueryVectors; v++) {
      Floats distance = query[0][v] - points[0];
      distance *= distance;
#pragma GCC unroll 2
      for (int32_t axis = 1; axis < dimensions; axis++) {
        const Floats gap = query[axis][v] - points[axis];
        distance += gap * gap;
      }
      const Ints isNearer = distance < least[v];
      nearest[v] = isNearer ? index : nearest[v];
      least[v] = isNearer ? distance : least[v];
    }
  }
  for (int v = 0; v < kQueryVectors && v * kLanes < count; v++) {
    storeSome(result + v * kLanes, as<Floats>(nearest[v]), count - v * kLanes);
  }
}

namespace primitives {

void nearestIndices(const Fused& instruction, Buffers buffers, Range units) {
  const auto s = settingsOf<NearestSettings>(instruction);
  const float* queries = resolve(buffers, instruction.arguments[0]);
  const float* points = resolve(buffers, instruction.arguments[1]);
  float* result = resolve(buffers, instruction.result);
  const auto search = s.dimensions == 3 ? searchTile<3> : s.dimensions == 2 ? searchTile<2> : searchTile<0>;
  for (int32_t unit = units.begin; unit < units.end; unit++) {
    const int32_t batch = unit / queryBlocks(s), first = unit % queryBlocks(s) * kNearestQueries;
    for (int32_t done = 0; done < kNearestQueries && done < s.queries - first; done += kQueryTile) {
      const int32_t row = batch * s.queries + first + done, left = s.queries - first - done;
      search(s, queries + row * s.dimensions, left < kQueryTile ? left : kQueryTile,
             points + batch * s.points * s.dimensions, result + row);
    }
  }
}

}  // namespace primitives
}  // namespace
}  // namespace thalweg
