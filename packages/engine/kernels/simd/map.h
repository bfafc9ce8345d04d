// The interpreter of fused element-wise programs. It takes all the steps on one block of elements before it
// moves to the next, so that intermediate values stay in the level-1 cache.
#pragma once

#include "elementwise.h"
#include "generators.h"
#include "vm/variant.h"

namespace thalweg {
namespace {

constexpr int32_t kBlock = 512;

/// Where a slot's block is. A scalar is one vector that does not advance.
struct Slot {
  float* data;
  intptr_t advance;
};

/// Calls `visit(offset, done, count)` on each run, along the last axis, of an operand's elements.
template <class Visit>
THALWEG_INLINE void forEachRun(const Operand& operand, int32_t first, int32_t total, Visit visit) {
  const int last = operand.rank - 1;
  int32_t index[kMaxRank] = {};
  int64_t offset = 0;
  for (int axis = last; axis >= 0; axis--) {
    index[axis] = first % operand.shape[axis];
    first /= operand.shape[axis];
    if (axis < last) offset += int64_t{index[axis]} * operand.strides[axis];
  }
  for (int32_t done = 0, start = index[last]; done < total; start = 0) {
    const int32_t count = lesser(total - done, operand.shape[last] - start);
    visit(offset + int64_t{start} * operand.strides[last], done, count);
    done += count;
    for (int axis = last - 1; axis >= 0; axis--) {
      offset += operand.strides[axis];
      if (++index[axis] < operand.shape[axis]) break;
      offset -= int64_t{operand.shape[axis]} * operand.strides[axis];
      index[axis] = 0;
    }
  }
}

/// Fills a register from an operand. The register has a vector of room to spare.
void gatherBlock(float* block, const float* data, const Operand& operand, int32_t first, int32_t total) {
  const int32_t stride = operand.strides[operand.rank - 1];
  store(block + total / kLanes * kLanes, Floats{});
  forEachRun(operand, first, total, [&](int64_t offset, int32_t done, int32_t count) {
    if (stride == 0) {
      for (int32_t i = 0; i < count; i += kLanes) store(block + done + i, repeat(data + offset));
    } else {
      copyRun(block + done, 1, data + offset, stride, count);
    }
  });
}

void scatterBlock(const float* block, float* data, const Operand& operand, int32_t first, int32_t total) {
  forEachRun(operand, first, total, [&](int64_t offset, int32_t done, int32_t count) {
    copyRun(data + offset, operand.strides[operand.rank - 1], block + done, 1, count);
  });
}

template <auto function, class... Slots>
__attribute__((noinline)) void apply(float* result, int32_t count, Slots... arguments) {
#pragma GCC unroll 2
  for (const float* end = result + count; result < end; result += kLanes) {
    store(result, function(load(arguments.data)...));
    ((arguments.data += arguments.advance), ...);
  }
}

THALWEG_INLINE void takeStep(MapOperation operation, float* result, Slot a, Slot b, Slot c, int32_t first,
                             int32_t count) {
  const auto word = [](Slot slot) { return as<uint32_t>(*slot.data); };
  // clang-format off
  switch (operation) {
#define THALWEG_CASE(name) case MapOperation::name: return apply<elementwise::name>(result, count, a);
    THALWEG_UNARY(THALWEG_CASE)
#undef THALWEG_CASE
#define THALWEG_CASE(name) case MapOperation::name: return apply<elementwise::name>(result, count, a, b);
    THALWEG_BINARY(THALWEG_CASE)
#undef THALWEG_CASE
#define THALWEG_CASE(name) case MapOperation::name: return apply<elementwise::name>(result, count, a, b, c);
    THALWEG_TERNARY(THALWEG_CASE)
#undef THALWEG_CASE
#define THALWEG_CASE(name) \
    case MapOperation::name: return generators::name(result, {word(a), word(b), word(c)}, first, count);
    THALWEG_GENERATORS(THALWEG_CASE)
#undef THALWEG_CASE
    case MapOperation::count: return;
  }
  // clang-format on
}

/// Whether every whole block of an operand holds the same values, as with a bias added to each row.
THALWEG_INLINE bool repeatsEachBlock(const Operand& operand) {
  return operand.rank == 2 && operand.strides[0] == 0 && kBlock % operand.shape[1] == 0;
}

void map(const Map& program, Buffers buffers, Range elements) {
  const Operand* operands = after<Operand>(&program);
  const Step* steps = after<Step>(operands, program.operandCount);
  // The spare vectors also keep the registers off each other's cache sets.
  alignas(64) float registers[kMaxSlots][kBlock + 16];
  Slot bound[kMaxSlots];
  const auto slot = [&](int32_t i) {
    return i < program.operandCount ? bound[i] : Slot{registers[i], kLanes};
  };

  for (int32_t first = elements.begin, count; first < elements.end; first += count) {
    count = lesser(kBlock, elements.end - first);
    const bool opening = first == elements.begin;
    for (int32_t i = 0; i < program.operandCount; i++) {
      const Operand& operand = operands[i];
      float* data = resolve(buffers, operand.at);
      if (operand.rank == 0) {
        if (opening) store(registers[i], repeat(data));
        bound[i] = {registers[i], 0};
      } else if (operand.rank == 1 && operand.strides[0] == 1 && count % kLanes == 0) {
        bound[i] = {data + first, kLanes};
      } else {
        if (!operand.written && (opening || !repeatsEachBlock(operand))) {
          gatherBlock(registers[i], data, operand, first, count);
        }
        bound[i] = {registers[i], kLanes};
      }
    }
    for (const Step* step = steps; step < steps + program.stepCount; step++) {
      takeStep(step->operation, slot(step->result).data, slot(step->a), slot(step->b), slot(step->c), first,
               count);
    }
    for (int32_t i = 0; i < program.operandCount; i++) {
      if (operands[i].written && bound[i].data == registers[i]) {
        scatterBlock(registers[i], resolve(buffers, operands[i].at), operands[i], first, count);
      }
    }
  }
}

}  // namespace
}  // namespace thalweg
