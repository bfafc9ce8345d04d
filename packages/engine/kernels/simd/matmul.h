// Matrix products. The right matrix is packed into panels of kPanelWidth columns, each stored row by row, and
// the last of them narrower. The left one is read in place, through its strides.
#pragma once

#include "transpose.h"
#include "vm/variant.h"

namespace thalweg {
namespace {

constexpr int32_t kPanelWidth = kTileVectors * kLanes;
/// Terms summed in registers before they are added to the result. It keeps a slice of a panel in cache, and
/// bounds the rounding error of a long sum.
constexpr int32_t kDepthBlock = 256;

THALWEG_INLINE int32_t widthOfPanelAt(int32_t column, int32_t columns) {
  return int32_t(lesser<int64_t>(kPanelWidth, paddedColumns(columns) - column));
}

void pack(const Pack& pack, Buffers buffers, int32_t batch, Range depth) {
  const Matrices& source = pack.source;
  const float* matrix = resolve(buffers, source.at) + batch * source.batchStride;
  float* panels = resolve(buffers, pack.result) + batch * pack.depth * paddedColumns(pack.columns);
  // A few rows at a time, so that a transposed source is also read in whole cache lines.
  for (int32_t top = depth.begin, bottom; top < depth.end; top = bottom) {
    bottom = top + lesser(16, depth.end - top);
    for (int32_t column = 0; column < pack.columns; column += kPanelWidth) {
      const int32_t width = widthOfPanelAt(column, pack.columns), used = lesser(width, pack.columns - column);
      if (source.rowStride == 1 && source.columnStride != 1) {
        copyTransposed(panels + column * pack.depth + top * width, width,
                       matrix + top + column * source.columnStride, source.columnStride, used, bottom - top);
        continue;
      }
      for (int32_t k = top; k < bottom; k++) {
        float* row = panels + column * pack.depth + k * width;
        if (used % kLanes != 0) store(row + used / kLanes * kLanes, Floats{});
        copyRun(row, 1, matrix + k * source.rowStride + column * source.columnStride, source.columnStride,
                used);
      }
    }
  }
}

struct Tile {
  const float* left;
  intptr_t leftRowStride, leftDepthStride;
  const float* panel;
  intptr_t panelWidth;
  float* result;
  intptr_t resultRowStride;
  int32_t rows, depth, columns;
  bool accumulate;
};

/// The left matrix's strides may be given as constants. It then has all the rows, but only `tile.rows` are
/// stored.
template <int rows, int vectors, int fixedRowStride = 0, int fixedDepthStride = 0>
__attribute__((noinline)) void multiply(const Tile& tile) {
  Floats sums[rows][vectors] = {};
  const float *left = tile.left, *panel = tile.panel;
  const intptr_t rowStride = fixedRowStride ? fixedRowStride : tile.leftRowStride;
  const intptr_t depthStride = fixedDepthStride ? fixedDepthStride : tile.leftDepthStride;
  const intptr_t width = tile.panelWidth;
  for (int32_t k = tile.depth; k > 0; k--, left += depthStride, panel += width) {
    Floats right[vectors];
#pragma GCC unroll 4
    for (int v = 0; v < vectors; v++) right[v] = load(panel + v * kLanes);
#pragma GCC unroll 12
    for (int row = 0; row < rows; row++) {
      const Floats factor = splat(left[row * rowStride]);
#pragma GCC unroll 4
      for (int v = 0; v < vectors; v++) sums[row][v] = fused(factor, right[v], sums[row][v]);
    }
  }

  const int32_t columns = tile.columns, stored = fixedRowStride ? tile.rows : rows;
  const bool accumulate = tile.accumulate;
  float* const result = tile.result;
  const intptr_t resultRowStride = tile.resultRowStride;
#pragma GCC unroll 12
  for (int row = 0; row < rows; row++) {
    if (row >= stored) break;
#pragma GCC unroll 4
    for (int v = 0; v < vectors; v++) {
      float* to = result + row * resultRowStride + v * kLanes;
      const int32_t count = v < vectors - 1 ? kLanes : columns - v * kLanes;
      storeSome(to, accumulate ? loadSome(to, count) + sums[row][v] : sums[row][v], count);
    }
  }
}

/// Picks the instance of `multiply` for a tile at the edge of the result.
template <int maxRows = kTileRows, int maxVectors = kTileVectors>
THALWEG_INLINE void multiplyUpTo(int32_t rows, const Tile& tile) {
  if constexpr (maxRows > 1) {
    if (rows < maxRows) return multiplyUpTo<maxRows - 1, maxVectors>(rows, tile);
  }
  if constexpr (maxVectors > 1) {
    if (tile.columns <= (maxVectors - 1) * kLanes)
      return multiplyUpTo<maxRows, maxVectors - 1>(maxRows, tile);
  }
  multiply<maxRows, maxVectors>(tile);
}

void matmul(const Matmul& matmul, Buffers buffers, int32_t batch, Range rows, Range columns) {
  const float* left = resolve(buffers, matmul.left.at) + batch * matmul.left.batchStride;
  const float* panels = resolve(buffers, matmul.packed) + batch * matmul.packedBatchStride;
  float* result = resolve(buffers, matmul.result) + batch * matmul.rows * matmul.columns;
  Tile tile;
  tile.leftRowStride = matmul.left.rowStride;
  tile.leftDepthStride = matmul.left.columnStride;
  tile.resultRowStride = matmul.columns;
  for (int32_t k = 0; k < matmul.depth; k += tile.depth) {
    tile.depth = lesser(kDepthBlock, matmul.depth - k);
    tile.accumulate = k > 0;
    for (int32_t column = columns.begin; column < columns.end; column += tile.columns) {
      tile.columns = lesser(kPanelWidth, columns.end - column);
      tile.panelWidth = widthOfPanelAt(column, matmul.columns);
      tile.panel = panels + column * matmul.depth + k * tile.panelWidth;
      for (int32_t row = rows.begin; row < rows.end; row += kTileRows) {
        tile.left = left + row * tile.leftRowStride + k * tile.leftDepthStride;
        tile.result = result + row * tile.resultRowStride + column;
        multiplyUpTo(rows.end - row, tile);
      }
    }
  }
}

}  // namespace
}  // namespace thalweg
