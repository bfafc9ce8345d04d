// The interpreter of fused element-wise programs. It takes all the steps on one block of elements before it
// moves to the next, so that intermediate values stay in the level-1 cache.
#pragma once

#include "chain.h"
#include "compound.h"
#include "elementwise.h"
#include "generators.h"
#include "vm/variant.h"

namespace thalweg {
namespace {

constexpr int32_t kBlock = 512;
constexpr int32_t kMostInCache = 1 << 17;
/// Vectors that a step computes together, so that their latencies overlap. A scalar's slot fills one group.
constexpr int kGroup = 4;

/// Where a slot's block is. A scalar has stride 0.
struct Slot {
  float* data;
  intptr_t stride;
};

THALWEG_INLINE Slot slotAt(Slots slots, int32_t i) { return {slots.data[i], !slots.isScalar(i)}; }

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
  if (operand.rank == 2 && stride == 0 && first % operand.shape[1] == 0) {
    // One value for each row, such as each chain's.
    const intptr_t width = operand.shape[1], step = operand.strides[0];
    for (intptr_t at = 0, row = first / operand.shape[1]; at < total; at += width, row++) {
      const Floats value = repeat(data + row * step);
      for (intptr_t i = at; i < lesser<intptr_t>(at + width, total); i += kLanes) store(block + i, value);
    }
    return;
  }
  forEachRun(operand, first, total, [&](int64_t offset, int32_t done, int32_t count) {
    if (stride == 0) {
      for (int32_t i = 0; i < count; i += kLanes) store(block + done + i, repeat(data + offset));
    } else if (stride == 1) {
      int32_t i = 0;
      for (; i <= count - kLanes; i += kLanes) store(block + done + i, opaque(load(data + offset + i)));
      if (i < count) store(block + done + i, loadSome(data + offset + i, count - i));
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

/// Adds a register to a summed operand. The register has a vector of room to spare.
void sumBlock(const float* block, float* data, const Operand& operand, int32_t first, int32_t total) {
  const int32_t rows = operand.shape[1], width = operand.shape[2];
  int32_t column = first % width, row = first / width % rows;
  for (float* sums = data + first / width / rows * width; total > 0; column = 0) {
    const int32_t count = lesser(total, width - column);
    const int32_t terms = count == width ? lesser(total / width, rows - row) : 1;
    for (int32_t i = 0; i < count; i += kLanes) {
      Floats sum = row == 0 ? Floats{} : loadSome(sums + column + i, count - i);
      for (intptr_t term = 0; term < terms; term++) sum += load(block + term * width + i);
      storeSome(sums + column + i, sum, count - i);
    }
    block += terms * count;
    total -= terms * count;
    if ((row += terms) < rows) continue;
    row = 0;
    sums += width;
  }
}

template <auto function, class... Arguments>
__attribute__((noinline)) void apply(float* result, int32_t count, Arguments... arguments) {
  for (; count >= kGroup * kLanes; count -= kGroup * kLanes, result += kGroup * kLanes) {
    Floats values[kGroup];
#pragma GCC unroll 4
    for (int v = 0; v < kGroup; v++) values[v] = function(load(arguments.data + v * kLanes)...);
#pragma GCC unroll 4
    for (int v = 0; v < kGroup; v++) store(result + v * kLanes, values[v]);
    ((arguments.data += arguments.stride * kGroup * kLanes), ...);
  }
#pragma GCC unroll 1
  for (int32_t i = 0; i < count; i += kLanes) store(result + i, function(load(arguments.data + i)...));
}

template <auto formula>
__attribute__((noinline, flatten)) void applyCompound(const Step* steps, Slots slots, int32_t count) {
  Slot arguments[3 * kCompoundSteps];
  Floats scalars[3 * kCompoundSteps - kCompoundArrays];
  float* results[kCompoundResults];
  for (int i = 0; i < 3 * kCompoundSteps; i++) {
    const Step& step = steps[i / 3];
    arguments[i] = slotAt(slots, i % 3 == 0 ? step.a : i % 3 == 1 ? step.b : step.c);
    if (i >= kCompoundArrays) scalars[i - kCompoundArrays] = repeat(arguments[i].data);
    if (i < kCompoundResults) results[i] = slots.data[steps[i].result];
  }
  for (intptr_t at = 0; at < count; at += kLanes) {
    Floats arrays[kCompoundArrays], values[kCompoundResults];
    for (int i = 0; i < kCompoundArrays; i++) arrays[i] = load(arguments[i].data + at * arguments[i].stride);
    formula(arrays, scalars, values);
    for (int i = 0; i < kCompoundResults; i++) store(results[i] + at, values[i]);
  }
}

THALWEG_INLINE void takeStep(const Step* step, Slots slots, int32_t first, int32_t count) {
  float* const result = slots.data[step->result];
  const Slot a = slotAt(slots, step->a), b = slotAt(slots, step->b), c = slotAt(slots, step->c);
  const auto word = [](Slot scalar) { return as<uint32_t>(*scalar.data); };
  // clang-format off
  switch (step->operation) {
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
#define THALWEG_CASE(name) case MapOperation::name: return applyCompound<compounds::name>(step, slots, count);
    THALWEG_COMPOUNDS(THALWEG_CASE)
#undef THALWEG_CASE
    default: return;
  }
  // clang-format on
}

/// The element up to which the blocks after that at `first` hold the same values, as with a bias for each
/// row.
THALWEG_INLINE int32_t repeatsUntil(const Operand& operand, int32_t first) {
  const int last = operand.rank - 1;
  if (last == 0 || operand.strides[last - 1] != 0 || kBlock % operand.shape[last] != 0) return 0;
  const int32_t run = operand.shape[last - 1] * operand.shape[last];
  return first - first % run + run;
}

void map(const Map& program, Buffers buffers, Range elements) {
  const Operand* operands = after<Operand>(&program);
  const Step* steps = after<Step>(operands, program.operandCount);
  const Step* const lastStep = steps + program.stepCount;
  // The spare vectors also keep the registers off each other's cache sets.
  alignas(64) float registers[kMaxSlots][kBlock + 16];
  float* bound[kMaxSlots];
  for (int32_t i = 0; i < kMaxSlots; i++) bound[i] = registers[i];
  Slots slots{bound, 0};

  struct Array {
    float* data;
    int32_t slot, filledUntil;
    bool isDense;
  } arrays[kMaxSlots], *arraysEnd = arrays;
  for (int32_t i = 0; i < program.operandCount; i++) {
    float* data = resolve(buffers, operands[i].at);
    if (operands[i].rank > 0) {
      *arraysEnd++ = {data, i, 0, operands[i].rank == 1 && operands[i].strides[0] == 1};
      continue;
    }
    const Floats value = repeat(data);
    for (int v = 0; v < kGroup; v++) store(registers[i] + v * kLanes, value);
    slots.scalars |= uint64_t{1} << i;
  }

  // A step touches an array in one burst, which leaves memory idle during the other steps. So each step asks
  // for its share of a later block.
  const float* streams[kMaxSlots];
  int32_t streamCount = 0;
  for (const Array* array = arrays; array < arraysEnd && program.size > kMostInCache; array++) {
    if (array->isDense) streams[streamCount++] = array->data;
  }
  const int32_t stride = kBlock / (program.stepCount + 1) + kCacheLine;

  for (int32_t first = elements.begin, count; first < elements.end; first += count) {
    count = lesser(kBlock, elements.end - first);
    bool scatters = false;
    for (Array* array = arrays; array < arraysEnd; array++) {
      const bool isInPlace = array->isDense && count % kLanes == 0;
      bound[array->slot] = isInPlace ? array->data + first : registers[array->slot];
      if (isInPlace) continue;
      const Operand& operand = operands[array->slot];
      if (operand.use != Use::read) {
        scatters = true;
      } else if (first + count > array->filledUntil) {
        gatherBlock(registers[array->slot], array->data, operand, first, count);
        array->filledUntil = repeatsUntil(operand, first);
      }
    }
    int32_t ahead = 0;
    for (const Step* step = steps; step < lastStep;) {
      int32_t taken = isCompound(step->operation) ? kCompoundSteps : 1;
      if (isLink(step->operation)) {
        while (step + taken < lastStep && isLink(step[taken].operation)) taken++;
        applyChain(step, step + taken, slots, 0, count);
      } else {
        takeStep(step, slots, first, count);
      }
      step += taken;
      if (streamCount == 0) continue;
      for (const int32_t end = lesser(ahead + stride * taken, kBlock); ahead < end; ahead += kCacheLine) {
        for (int32_t i = 0; i < streamCount; i++) prefetch(streams[i], intptr_t{first} + 2 * kBlock + ahead);
      }
    }
    for (int32_t i = 0; i < program.operandCount && scatters; i++) {
      if (operands[i].use == Use::read || bound[i] != registers[i]) continue;
      const auto write = operands[i].use == Use::summed ? sumBlock : scatterBlock;
      write(registers[i], resolve(buffers, operands[i].at), operands[i], first, count);
    }
  }
}

}  // namespace
}  // namespace thalweg
