// A 3×3 convolution at stride 1 by Winograd's F(4×4, 3×3). A tile of 4×4 responses is Aᵀ((G g Gᵀ) ⊙ (Bᵀ d
// B))A, for the filter g and the 6×6 pixels d under the tile: 36 products in place of 144. The settings are
// those of `convolve`, with one plane to an image.
#pragma once

#include "windows.h"

namespace thalweg {

/// Responses and pixels along the side of a tile, and the products that it takes.
constexpr int32_t kTileSide = 4, kPatchSide = 6, kProducts = kPatchSide * kPatchSide;
/// A unit of winogradByFilter is a block of the filter of this many inputs and outputs, in one part.
constexpr int32_t kWinogradInputs = 32, kWinogradOutputs = 64;

static inline int32_t tilesAlong(const WindowAxis& axis) { return (axis.count - 1) / kTileSide + 1; }
static inline int64_t tileCount(const WindowSettings& s) {
  return volume(s.batch, tilesAlong(s.height), tilesAlong(s.width));
}

namespace footprints {

static inline int64_t transformedSize(const WindowSettings& s) {
  return volume(kProducts, s.channels, paddedColumns(s.outputs));
}

static inline Footprint byTiles(WindowArgument missing, const WindowSettings& s, int64_t filterSize) {
  // A patch may reach beyond the last window.
  const auto fits = [&](WindowAxis axis) {
    if (axis.taps != 3 || axis.stride != 1 || axis.dilation != 1) return false;
    axis.taps = kPatchSide;
    return isAddressable(axis, s.channels) && isAddressable(axis, s.outputs);
  };
  if (!fits(s.height) || !fits(s.width) || s.depth.length != 1 || s.depth.count != 1)
    return kInvalidFootprint;
  return sliding(missing, s, filterSize, filterSize / 32);
}

/// G g Gᵀ: kProducts matrices of inputs × outputs, each packed as for a Matmul. A unit is an input.
static inline Footprint winogradFilter(const Fused& fused) {
  const auto s = settingsOf<WindowSettings>(fused);
  const int64_t size = transformedSize(s);
  return {size, {0, volume(9, s.channels, s.outputs)}, s.channels, 1, size};
}

/// It reads what winogradFilter gives. A unit is a tile.
static inline Footprint winograd(const Fused& fused) {
  const auto s = settingsOf<WindowSettings>(fused);
  Footprint footprint = byTiles(kResponses, s, transformedSize(s));
  if (footprint.result > 0) footprint.units = tileCount(s);
  return footprint;
}

static inline Footprint winogradByFilter(const Fused& fused) {
  const auto s = settingsOf<WindowSettings>(fused);
  Footprint footprint = byTiles(kFilter, s, volume(9, s.channels, s.outputs));
  if (footprint.result < 0) return kInvalidFootprint;
  footprint.units =
      volume(s.parts, (s.channels - 1) / kWinogradInputs + 1, (s.outputs - 1) / kWinogradOutputs + 1);
  footprint.cost *= 4;
  return footprint;
}

}  // namespace footprints
}  // namespace thalweg
