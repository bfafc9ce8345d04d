// The layout of a program, which src/plan/encode.ts writes. Every field is one 32-bit word, and every
// size, offset and stride counts 32-bit elements.
#pragma once

#include <stdint.h>

#include "operations.h"

namespace thalweg {

constexpr int kMaxRank = 8;
constexpr int kMaxSlots = 64;
constexpr int kMaxNesting = 16;
constexpr int kMaxFusedSettings = 24;
constexpr int kMaxFusedArguments = 8;
/// Counted over a program and the loops that enclose it: in WebAssembly their tables live on the stack.
constexpr int kMaxBuffers = 16384;
/// A packed matrix pads its columns to a multiple of this, the widest vector of any variant.
constexpr int kColumnPadding = 16;

/// A program's buffers: its frame in the arena, the literal pool, then its inputs and its outputs.
enum Buffer { kFrame, kLiterals, kFirstInput };
using Buffers = float* const*;

struct Address {
  int32_t buffer, offset;
};

/// Followed by the size of each input and output, and then by the instructions.
struct Program {
  int32_t frameSize, inputCount, outputCount, instructionCount;
};

enum class Opcode : int32_t { map, pack, matmul, reduce, gather, scatter, loop, host, fused };

struct Instruction {
  Opcode opcode;
  /// In words, with all that follows the instruction's fixed fields.
  int32_t length;
};

/// A summed operand is written too. It has the shape [pieces, rows, width] and the strides [width, 0, 1], and
/// the elements that fall on one place are added up in order.
enum class Use : int32_t { read, written, summed };

/// Element i of a map is found by reading i as a row-major index into `shape`. Rank 0 is a scalar.
struct Operand {
  Address at;
  Use use;
  int32_t rank, shape[kMaxRank], strides[kMaxRank];
};

/// Slots are the map's operands, then its registers.
struct Step {
  MapOperation operation;
  int32_t result, a, b, c;
};

/// A compound's steps all have its operation. Their arguments, read in order, are its arrays and then its
/// scalars, and the first few have its results.
constexpr int kCompoundSteps = 5, kCompoundArrays = 4, kCompoundResults = 3;

static inline bool isCompound(MapOperation operation) {
#define THALWEG_IS(name) operation == MapOperation::name ||
  return THALWEG_COMPOUNDS(THALWEG_IS) false;
#undef THALWEG_IS
}

/// As a link's first argument, this slot is the result of the link before. As its result, it stores nothing.
constexpr int32_t kHeld = kMaxSlots - 1;

static inline bool isLink(MapOperation operation) { return operation >= MapOperation::thenNeg; }

/// A fused element-wise program. Followed by its operands and its steps.
struct Map : Instruction {
  int32_t size, operandCount, stepCount;
};

/// A stack of matrices in any layout.
struct Matrices {
  Address at;
  int32_t batchStride, rowStride, columnStride;
};

/// Rearranges [batch, depth, columns] into the panels that Matmul reads.
struct Pack : Instruction {
  int32_t batch, depth, columns;
  Matrices source;
  Address result;
};

/// [batch, rows, depth] × packed [batch, depth, columns]. An epilogue is a Map over the result that
/// follows these fields, and runs on each block while that is still in cache.
struct Matmul : Instruction {
  int32_t batch, rows, depth, columns;
  Matrices left;
  Address packed;
  int32_t packedBatchStride;
  Address result;
  int32_t hasEpilogue;
};

/// [outer, extent, inner] → [outer, inner].
struct Reduce : Instruction {
  Reduction reduction;
  int32_t outer, extent, inner;
  Address source, result;
};

/// [batch, outer, extent, inner] at indices [batch, count] → [batch, outer, count, inner].
struct Gather : Instruction {
  int32_t batch, outer, extent, inner, count;
  Address source, indices, result;
};

/// Sums [count, inner] into [extent, inner] by indices [count]. Rows whose index is out of range are dropped.
struct Scatter : Instruction {
  int32_t extent, inner, count;
  Address source, indices, result;
};

/// A primitive with an algorithm of its own, from dense arrays to a dense array. Its footprint, in fused.h,
/// says which arguments it reads and how large they are.
struct Fused : Instruction {
  FusedKernel kernel;
  int32_t settings[kMaxFusedSettings];
  Address arguments[kMaxFusedArguments], result;
};

/// A value that passes from one iteration to the next, alternating between `result` and `spare`.
struct Carry {
  Address initial, result, spare;
};

/// A buffer of a loop's body that moves on by `stride` at each iteration.
struct Port {
  Address at;
  int32_t stride;
};

/// Followed by its carries, its input and output ports, and its body. The body's inputs are the iteration
/// number, the carries and the input ports; its outputs are the carries and the output ports.
struct Loop : Instruction {
  int32_t count;
  /// If set, the loop also ends as soon as its first carry is 0.
  int32_t guarded;
  /// The body's frame, inside this program's.
  Address frame;
  int32_t carryCount, inputCount, outputCount;
};

/// Hands control to JavaScript, which reads and writes the current frame.
struct Host : Instruction {
  int32_t index;
};

// These are static so that the linker never shares one variant's machine code with another.

/// What is stored after `count` items.
template <class Next, class Item>
static inline const Next* after(const Item* items, int32_t count = 1) {
  return reinterpret_cast<const Next*>(items + count);
}

static inline float* resolve(Buffers buffers, Address at) { return buffers[at.buffer] + at.offset; }

static inline int64_t paddedColumns(int64_t columns) {
  return (columns + kColumnPadding - 1) / kColumnPadding * kColumnPadding;
}

/// The product of positive extents, or -1 if one is not positive or the product does not fit 32 bits.
template <class... Extents>
static inline int64_t volume(Extents... extents) {
  int64_t product = 1;
  const int64_t factors[] = {extents...};
  for (const int64_t factor : factors) {
    if (factor <= 0 || factor > INT32_MAX || (product *= factor) > INT32_MAX) return -1;
  }
  return product;
}

template <class T>
static inline T lesser(T a, T b) {
  return b < a ? b : a;
}

}  // namespace thalweg
