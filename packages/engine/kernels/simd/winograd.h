// The kernels of vm/winograd.h. They transform a few tiles at a time, with channels as lanes, and take one
// matrix product over the channels for each of the 36 places, so the transformed arrays never leave the
// cache.
#pragma once

#include "convolution.h"
#include "vm/winograd.h"
#include "winograd-transforms.h"

namespace thalweg {
namespace {

/// A block has a row for each tile, which holds some channels of each place in turn.
constexpr int32_t kBlockTiles = 24, kBlockChannels = 64, kTilePitch = kProducts * kBlockChannels + 16;

struct WinogradScratch {
  alignas(64) float pixels[kBlockTiles * kTilePitch], responses[kBlockTiles * kTilePitch];
  alignas(64) float sums[kWinogradInputs * kTilePitch];
};

#if defined(__wasm__)
#define THALWEG_SCRATCH(name) WinogradScratch name
#else
/// A Node worker leaves native code too little stack for it.
__attribute__((noinline)) WinogradScratch& scratchOfThread() {
  static thread_local WinogradScratch scratch;
  return scratch;
}
#define THALWEG_SCRATCH(name) WinogradScratch& name = scratchOfThread()
#endif

THALWEG_INLINE int32_t wholeVectors(int32_t count) { return (count + kLanes - 1) / kLanes * kLanes; }

/// Some channels of the images or of the responses, as squares of `side` × `side` places, one for each tile.
template <int side>
struct Squares {
  /// At the first of the `count` channels that are wanted.
  float* data;
  int32_t count, channels, height, width, top, left, tilesDown, tilesAcross;

  THALWEG_INLINE Cursor tileAt(int32_t index) const { return Cursor(index, 1, tilesDown, tilesAcross); }

  /// Where each place of a tile's square is. Those beyond the edge get `outside`.
  THALWEG_INLINE void locate(const Cursor& tile, float* outside, float** places) const {
    const int32_t first = left + tile.x * kTileSide;
    for (int32_t row = 0, y = top + tile.y * kTileSide; row < side; row++, y++) {
      const bool hasRow = y >= 0 && y < height;
      float* line = hasRow ? data + (tile.box * height + y) * width * channels : outside;
#pragma GCC unroll 6
      for (int32_t column = 0; column < side; column++) {
        const int32_t x = first + column;
        *places++ = hasRow && x >= 0 && x < width ? line + x * channels : outside;
      }
    }
  }

  /// Asks for the last rows and columns of a tile's square, which earlier tiles have not touched.
  THALWEG_INLINE void prefetchTile(int32_t index) const {
    const Cursor tile = tileAt(index);
    const int64_t y = top + tile.y * kTileSide, x = left + tile.x * kTileSide + (side - kTileSide) / 2;
    for (int32_t row = tile.y == 0 ? 0 : side - kTileSide; row < side; row++) {
      const int64_t start = ((int64_t{tile.box} * height + y + row) * width + x) * channels;
      for (int32_t column = 0; column < kTileSide; column++) {
        for (int32_t c = 0; c < count; c += kCacheLine)
          prefetch(data, intptr_t(start + column * channels + c));
      }
    }
  }
};

THALWEG_INLINE Squares<kPatchSide> patchesOf(const WindowSettings& s, float* images, int32_t first,
                                             int32_t most) {
  return {images + first,     lesser(most, s.channels - first),
          s.channels,         s.height.length,
          s.width.length,     -s.height.before,
          -s.width.before,    tilesAlong(s.height),
          tilesAlong(s.width)};
}

THALWEG_INLINE Squares<kTileSide> tilesOf(const WindowSettings& s, float* responses, int32_t first) {
  return {responses + first,
          lesser(kBlockChannels, s.outputs - first),
          s.outputs,
          s.height.count,
          s.width.count,
          0,
          0,
          tilesAlong(s.height),
          tilesAlong(s.width)};
}

/// Calls `visit(places, channel, lanes, row)` for each vector of each tile, with its first place in a block.
template <int side, class Visit>
THALWEG_INLINE void forEachSquare(const Squares<side>& squares, Range tiles, float* block, Visit visit) {
  alignas(64) float outside[kBlockChannels] = {};
  float* places[side * side];
  Cursor tile = squares.tileAt(tiles.begin);
  for (int32_t index = tiles.begin; index < tiles.end; index++, tile.advance(1), block += kTilePitch) {
    squares.locate(tile, outside, places);
    int32_t c = 0;
    for (; c <= squares.count - kLanes; c += kLanes) visit(places, c, kLanes, block + c);
    if (c < squares.count) visit(places, c, squares.count - c, block + c);
  }
}

template <class Transform>
__attribute__((noinline, flatten)) void transformInto(float* block, const Squares<Transform::kFrom> squares,
                                                      Range tiles) {
  const intptr_t step = wholeVectors(squares.count);
  forEachSquare(squares, tiles, block,
                [=](float* const* places, intptr_t channel, int32_t lanes, float* row) {
                  transforms::onSquare<Transform>([=](int i) { return loadSome(places[i] + channel, lanes); },
                                                  [=](int i, Floats value) { store(row + i * step, value); });
                });
}

__attribute__((noinline, flatten)) void transformBack(float* block, const Squares<kTileSide> squares,
                                                      Range tiles) {
  const intptr_t step = wholeVectors(squares.count);
  forEachSquare(squares, tiles, block,
                [=](float* const* places, intptr_t channel, int32_t lanes, float* row) {
                  transforms::onSquare<transforms::Responses>(
                      [=](int i) { return load(row + i * step); },
                      [=](int i, Floats value) { storeSome(places[i] + channel, value, lanes); });
                });
}

namespace primitives {

__attribute__((flatten)) void winogradFilter(const Fused& fused, Buffers buffers, Range inputs) {
  const auto s = settingsOf<WindowSettings>(fused);
  const int32_t padded = int32_t(paddedColumns(s.outputs));
  for (int32_t input = inputs.begin; input < inputs.end; input++) {
    for (int32_t column = 0; column < s.outputs; column += kLanes) {
      const int32_t panel = column / kPanelWidth * kPanelWidth;
      const float* from = resolve(buffers, fused.arguments[kFilter]) + input * s.outputs + column;
      float* to = resolve(buffers, fused.result) + panel * s.channels +
                  input * widthOfPanelAt(panel, s.outputs) + (column - panel);
      transforms::onSquare<transforms::Filter>(
          [=](int i) { return loadSome(from + i * s.channels * s.outputs, s.outputs - column); },
          [=](int i, Floats value) { store(to + i * s.channels * padded, value); });
    }
  }
}

void winograd(const Fused& fused, Buffers buffers, Range tiles) {
  const auto s = settingsOf<WindowSettings>(fused);
  const float* panels = resolve(buffers, fused.arguments[kFilter]);
  const int32_t matrixSize = s.channels * int32_t(paddedColumns(s.outputs));
  THALWEG_SCRATCH(scratch);
  Tile tile{};
  tile.resultRowStride = kTilePitch;
  for (int32_t first = tiles.begin, rows; first < tiles.end; first += rows) {
    rows = lesser(kBlockTiles, tiles.end - first);
    for (int32_t output = 0; output < s.outputs; output += kBlockChannels) {
      const auto responses = tilesOf(s, resolve(buffers, fused.result), output);
      const int32_t columns = wholeVectors(responses.count);
      for (int32_t input = 0; input < s.channels; input += kBlockChannels) {
        const auto patches = patchesOf(s, resolve(buffers, fused.arguments[kImages]), input, kBlockChannels);
        transformInto<transforms::Pixels>(scratch.pixels, patches, {first, first + rows});
        tile.depth = patches.count;
        tile.accumulate = input > 0;
        for (int32_t place = 0; place < kProducts; place++) {
          if (place < rows && input == 0) responses.prefetchTile(first + place);
          if (place < tiles.end - first - rows && place < rows && output == 0)
            patches.prefetchTile(first + rows + place);
          tile.left = scratch.pixels + place * wholeVectors(patches.count);
          for (int32_t column = 0; column < columns; column += kPanelWidth) {
            tile.columns = lesser(kPanelWidth, columns - column);
            tile.panelWidth = widthOfPanelAt(output + column, s.outputs);
            tile.panel =
                panels + place * matrixSize + (output + column) * s.channels + input * tile.panelWidth;
            tile.result = scratch.responses + place * columns + column;
            multiplyBlock<kTilePitch, 1>(rows, tile);
          }
        }
      }
      transformBack(scratch.responses, responses, {first, first + rows});
    }
  }
}

/// Gᵀ (Σ (Bᵀ d B) ⊙ (A y Aᵀ)) G, over each part of the tiles.
void winogradByFilter(const Fused& fused, Buffers buffers, Range units) {
  static_assert(kWinogradOutputs == kBlockChannels);
  const auto s = settingsOf<WindowSettings>(fused);
  const int32_t tapSize = s.channels * s.outputs;
  THALWEG_SCRATCH(scratch);
  Tile tile{};
  tile.panelWidth = tile.resultRowStride = kTilePitch;
  Cursor unit(units.begin, 1, (s.outputs - 1) / kWinogradOutputs + 1, (s.channels - 1) / kWinogradInputs + 1);
  for (int32_t index = units.begin; index < units.end; index++, unit.advance(1)) {
    const int32_t input = unit.x * kWinogradInputs, output = unit.y * kWinogradOutputs;
    const auto patches = patchesOf(s, resolve(buffers, fused.arguments[kImages]), input, kWinogradInputs);
    const auto responses = tilesOf(s, resolve(buffers, fused.arguments[kResponses]), output);
    const int32_t columns = wholeVectors(responses.count);
    const Range tiles = partOf(tileCount(s), unit.box, s.parts);
    // A part without tiles still takes one turn, which sets its sums to zero.
    int32_t first = tiles.begin;
    do {
      tile.depth = lesser(kBlockTiles, tiles.end - first);
      tile.accumulate = first > tiles.begin;
      const int32_t next = first + tile.depth;
      transformInto<transforms::Pixels>(scratch.pixels, patches, {first, next});
      transformInto<transforms::ResponsesAdjoint>(scratch.responses, responses, {first, next});
      for (int32_t place = 0; place < kProducts; place++) {
        if (place < lesser(kBlockTiles, tiles.end - next)) {
          patches.prefetchTile(next + place);
          responses.prefetchTile(next + place);
        }
        tile.left = scratch.pixels + place * wholeVectors(patches.count);
        for (int32_t column = 0; column < columns; column += kPanelWidth) {
          tile.columns = lesser(kPanelWidth, columns - column);
          tile.panel = scratch.responses + place * columns + column;
          tile.result = scratch.sums + place * columns + column;
          multiplyBlock<1, kTilePitch>(patches.count, tile);
        }
      }
      first = next;
    } while (first < tiles.end);

    float* result = resolve(buffers, fused.result) + unit.box * 9 * tapSize + input * s.outputs + output;
    for (int32_t row = 0; row < patches.count; row++) {
      for (int32_t column = 0; column < columns; column += kLanes) {
        const float* from = scratch.sums + row * kTilePitch + column;
        float* to = result + row * s.outputs + column;
        transforms::onSquare<transforms::FilterAdjoint>(
            [=](int i) { return load(from + i * columns); },
            [=](int i, Floats value) { storeSome(to + i * tapSize, value, responses.count - column); });
      }
    }
  }
}

#undef THALWEG_SCRATCH

}  // namespace primitives
}  // namespace
}  // namespace thalweg
