// Convolution and its gradients as products with the patch matrix, which exists only a block at a time, in
// the cache. A block's strides are constants, so a tile can have more rows than there are address registers,
// and a result of few columns still fills the vector registers.
#pragma once

#include "matmul.h"
#include "windows.h"

namespace thalweg {
namespace {

/// The shape of a block for convolve. Its rows are a multiple of every tile's.
constexpr int32_t kPatchRows = 24, kPatchColumns = 288;
/// The windows in a block for convolveByFilter.
constexpr int32_t kFilterDepth = 48;

/// Multiplies `rows` rows of a block by one panel. It reads the block up to the next whole tile.
template <int rowStride, int depthStride, int vectors = kTileVectors>
THALWEG_INLINE void multiplyBlock(int32_t rows, Tile tile) {
  if constexpr (vectors > 1) {
    if (tile.columns <= (vectors - 1) * kLanes)
      return multiplyBlock<rowStride, depthStride, vectors - 1>(rows, tile);
  }
  constexpr int kFitting = kTileRows * kTileVectors / vectors;
  constexpr int kRows = kFitting >= 12 ? 12 : (kFitting >= 6 ? 6 : 4);
  static_assert(kPatchRows % kRows == 0 && kFilterRows % kRows == 0);
  const float* const left = tile.left;
  float* const result = tile.result;
  for (int32_t row = 0; row < rows; row += kRows) {
    tile.rows = rows - row;
    tile.left = left + row * rowStride;
    tile.result = result + row * tile.resultRowStride;
    multiply<kRows, vectors, rowStride, depthStride>(tile);
  }
}

namespace primitives {

/// y = P(x) · filter.
void convolve(const Fused& fused, Buffers buffers, Range windows) {
  constexpr int32_t kPitch = kPatchColumns + 16;
  const auto s = settingsOf<WindowSettings>(fused);
  const float* images = resolve(buffers, fused.arguments[kImages]);
  const float* panels = resolve(buffers, fused.arguments[kFilter]);
  float* result = resolve(buffers, fused.result);
  const int32_t depth = int32_t(tapCount(s)) * s.channels;
  alignas(64) float block[kPatchRows * kPitch];
  clear(block, kPatchRows * kPitch);

  Tile tile{};
  tile.left = block;
  tile.resultRowStride = s.outputs;
  for (int32_t row = windows.begin, rows; row < windows.end; row += rows) {
    rows = lesser(kPatchRows, windows.end - row);
    for (int32_t k = 0; k < depth; k += tile.depth) {
      tile.depth = lesser(kPatchColumns, depth - k);
      tile.accumulate = k > 0;
      unfold(s, images, {row, row + rows}, {k, k + tile.depth}, block, kPitch);
      for (int32_t column = 0; column < s.outputs; column += tile.columns) {
        tile.columns = lesser(kPanelWidth, s.outputs - column);
        tile.panelWidth = widthOfPanelAt(column, s.outputs);
        tile.panel = panels + column * depth + k * tile.panelWidth;
        tile.result = result + row * s.outputs + column;
        multiplyBlock<kPitch, 1>(rows, tile);
      }
    }
  }
}

/// x = Pᵀ(y · filterᵀ).
void convolveByInput(const Fused& fused, Buffers buffers, Range batch) {
  constexpr int32_t kColumns = 192, kPitch = kColumns + 16;
  static_assert(kColumns % kPanelWidth == 0);
  const auto s = settingsOf<WindowSettings>(fused);
  const float* panels = resolve(buffers, fused.arguments[kFilter]);
  const float* responses = resolve(buffers, fused.arguments[kResponses]);
  float* result = resolve(buffers, fused.result);
  const int32_t width = int32_t(tapCount(s)) * s.channels, imageSize = int32_t(pixelCount(s)) * s.channels;
  const int32_t windows = int32_t(windowCount(s));
  alignas(64) float block[kPatchRows * kPitch];

  Tile tile{};
  tile.leftRowStride = s.outputs;
  tile.leftDepthStride = 1;
  tile.depth = s.outputs;
  tile.resultRowStride = kPitch;
  for (int32_t image = batch.begin; image < batch.end; image++) {
    clear(result + image * imageSize, imageSize);
    for (int32_t row = image * windows, end = row + windows, rows; row < end; row += rows) {
      rows = lesser(kPatchRows, end - row);
      for (int32_t first = 0, columns; first < width; first += columns) {
        columns = lesser(kColumns, width - first);
        for (int32_t column = 0; column < columns; column += kPanelWidth) {
          tile.columns = tile.panelWidth = widthOfPanelAt(first + column, width);
          tile.panel = panels + (first + column) * s.outputs;
          for (int32_t top = 0; top < rows; top += kTileRows) {
            tile.left = responses + (row + top) * s.outputs;
            tile.result = block + top * kPitch + column;
            multiplyUpTo(rows - top, tile);
          }
        }
        foldBack(s, result, {row, row + rows}, {first, first + columns}, block, kPitch);
      }
    }
  }
}

/// filter = P(x)ᵀ · y, for each part of the windows.
void convolveByFilter(const Fused& fused, Buffers buffers, Range units) {
  constexpr int32_t kPitch = kFilterRows + 16;
  const auto s = settingsOf<WindowSettings>(fused);
  const float* images = resolve(buffers, fused.arguments[kImages]);
  const float* responses = resolve(buffers, fused.arguments[kResponses]);
  const int32_t height = int32_t(tapCount(s)) * s.channels, unitsInPart = (height - 1) / kFilterRows + 1;
  // y is read in place, but for a last panel that ends inside a vector.
  const int32_t ragged = s.outputs % kLanes == 0 ? s.outputs : s.outputs / kPanelWidth * kPanelWidth;
  alignas(64) float block[kFilterDepth * kPitch], lastPanel[kFilterDepth * kPanelWidth];
  clear(block, kFilterDepth * kPitch);

  Tile tile{};
  tile.left = block;
  tile.resultRowStride = s.outputs;
  for (int32_t unit = units.begin, count; unit < units.end; unit += count) {
    const int32_t part = unit / unitsInPart, top = unit % unitsInPart * kFilterRows;
    count = lesser(units.end - unit, unitsInPart - unit % unitsInPart);
    const int32_t bottom = int32_t(lesser<int64_t>(height, top + int64_t{count} * kFilterRows));
    float* result = resolve(buffers, fused.result) + part * height * s.outputs;
    clear(result + top * s.outputs, (bottom - top) * s.outputs);
    tile.accumulate = true;

    const Range windows = partOf(s.batch * windowCount(s), part, s.parts);
    for (int32_t window = windows.begin; window < windows.end; window += tile.depth) {
      tile.depth = lesser(kFilterDepth, windows.end - window);
      const float* y = responses + window * s.outputs;
      Prefetcher nextResponses(y, tile.depth * s.outputs, lesser(tile.depth * s.outputs, 4096), count);
      for (int32_t column = ragged; column < s.outputs; column += lesser(kLanes, s.outputs - column)) {
        for (int32_t k = 0; k < tile.depth; k++) {
          store(lastPanel + k * kPanelWidth + (column - ragged),
                loadSome(y + k * s.outputs + column, s.outputs - column));
        }
      }
      for (int32_t row = top, rows; row < bottom; row += rows) {
        rows = lesser(kFilterRows, bottom - row);
        unfold(s, images, {window, window + tile.depth}, {row, row + rows}, block, kPitch);
        nextResponses.advance();
        for (int32_t column = 0; column < s.outputs; column += tile.columns) {
          tile.columns = lesser(kPanelWidth, s.outputs - column);
          tile.panel = column < ragged ? y + column : lastPanel;
          tile.panelWidth = column < ragged ? s.outputs : kPanelWidth;
          tile.result = result + row * s.outputs + column;
          multiplyBlock<1, kPitch>(rows, tile);
        }
      }
    }
  }
}

}  // namespace primitives
}  // namespace
}  // namespace thalweg
