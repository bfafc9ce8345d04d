#include "verify.h"

#include "fused.h"

namespace thalweg {
namespace {

/// Takes structures off the front of a run of words, and gives null when there are too few left.
class Reader {
 public:
  Reader(const void* words, int64_t length) : next_(static_cast<const int32_t*>(words)), left_(length) {}

  template <class T>
  const T* take(int64_t count = 1) {
    const int64_t words = count * int64_t{sizeof(T) / sizeof(int32_t)};
    if (count < 0 || words > left_) return nullptr;
    const T* taken = reinterpret_cast<const T*>(next_);
    next_ += words;
    left_ -= words;
    return taken;
  }

  const Instruction* takeInstruction() {
    const Instruction* head = Reader(*this).take<Instruction>();
    return head && head->length >= 2 && take<int32_t>(head->length) ? head : nullptr;
  }

  bool finished() const { return left_ == 0; }

 private:
  const int32_t* next_;
  int64_t left_;
};

/// The offsets that a strided access reaches, relative to its address.
struct Reach {
  int64_t lowest, highest;

  Reach along(int32_t extent, int32_t stride) const {
    // Clamped well outside any buffer, so that the sums cannot overflow.
    constexpr int64_t kFar = int64_t{1} << 40;
    const int64_t span = (int64_t{extent} - 1) * stride;
    if (span < 0) return {lowest - lesser(-span, kFar), highest};
    return {lowest, highest + lesser(span, kFar)};
  }
};

Reach dense(int64_t size) { return {0, size - 1}; }

enum Access { kRead, kWrite };

class Verifier {
 public:
  Verifier(const Program& program, int32_t literalCount, int nesting, int64_t enclosingBuffers)
      : program_(program),
        sizes_(after<int32_t>(&program)),
        literalCount_(literalCount),
        nesting_(nesting),
        bufferCount_(int64_t{kFirstInput} + program.inputCount + program.outputCount),
        tableSize_(enclosingBuffers + bufferCount_) {}

  /// Checks the rest of a program, whose fixed fields have been taken from `reader`.
  bool check(Reader& reader) const {
    if (program_.frameSize < 0 || program_.inputCount < 0 || program_.outputCount < 0) return false;
    if (nesting_ > kMaxNesting || tableSize_ > kMaxBuffers) return false;
    if (!reader.take<int32_t>(bufferCount_ - kFirstInput)) return false;
    for (int32_t i = 0; i < program_.instructionCount; i++) {
      if (!instruction(reader.takeInstruction())) return false;
    }
    return reader.finished();
  }

 private:
  bool fits(Address at, Reach reach, Access access) const {
    if (at.buffer < 0 || at.buffer >= bufferCount_ || reach.highest < 0) return false;
    const bool writable = at.buffer == kFrame || at.buffer >= kFirstInput + program_.inputCount;
    const int64_t size = at.buffer == kFrame      ? program_.frameSize
                         : at.buffer == kLiterals ? literalCount_
                                                  : sizes_[at.buffer - kFirstInput];
    return (writable || access == kRead) && at.offset + reach.lowest >= 0 && at.offset + reach.highest < size;
  }

  bool fits(const Matrices& matrices, int32_t batch, int32_t rows, int32_t columns) const {
    const Reach reach = dense(1)
                            .along(batch, matrices.batchStride)
                            .along(rows, matrices.rowStride)
                            .along(columns, matrices.columnStride);
    return fits(matrices.at, reach, kRead);
  }

  bool fits(const Operand& operand, int32_t size) const {
    if (operand.rank < 0 || operand.rank > kMaxRank) return false;
    Reach reach = dense(1);
    int64_t elements = 1;
    for (int axis = 0; axis < operand.rank; axis++) {
      elements = volume(elements, operand.shape[axis]);
      reach = reach.along(operand.shape[axis], operand.strides[axis]);
    }
    if (operand.use < Use::read || operand.use > Use::summed) return false;
    const bool isSum = operand.rank == 3 && operand.strides[0] == operand.shape[2] &&
                       operand.strides[1] == 0 && operand.strides[2] == 1;
    if (operand.use == Use::summed && !isSum) return false;
    const bool isScalar = operand.rank == 0 && operand.use == Use::read;
    return (isScalar || (operand.rank > 0 && elements == size)) &&
           fits(operand.at, reach, operand.use == Use::read ? kRead : kWrite);
  }

  template <class Kind>
  bool as(const Instruction& head) const {
    Reader reader(&head, head.length);
    const Kind* fields = reader.take<Kind>();
    return fields && valid(*fields, reader) && reader.finished();
  }

  bool instruction(const Instruction* head) const {
    if (!head) return false;
    switch (head->opcode) {
      case Opcode::map:
        return as<Map>(*head);
      case Opcode::pack:
        return as<Pack>(*head);
      case Opcode::matmul:
        return as<Matmul>(*head);
      case Opcode::reduce:
        return as<Reduce>(*head);
      case Opcode::gather:
        return as<Gather>(*head);
      case Opcode::scatter:
        return as<Scatter>(*head);
      case Opcode::loop:
        return as<Loop>(*head);
      case Opcode::host:
        return as<Host>(*head);
      case Opcode::fused:
        return as<Fused>(*head);
    }
    return false;
  }

  bool valid(const Map& map, Reader& rest) const {
    const Operand* operands = rest.take<Operand>(map.operandCount);
    const Step* steps = rest.take<Step>(map.stepCount);
    if (!operands || !steps || map.size <= 0 || map.operandCount > kMaxSlots) return false;
    for (int32_t i = 0; i < map.operandCount; i++) {
      if (!fits(operands[i], map.size)) return false;
    }
    const auto below = [](int32_t value, int32_t limit) { return value >= 0 && value < limit; };
    for (const Step* step = steps; step < steps + map.stepCount; step++) {
      if (!below(static_cast<int>(step->operation), static_cast<int>(MapOperation::count))) return false;
      const int32_t slots[] = {step->result, step->a, step->b, step->c};
      for (const int32_t slot : slots) {
        if (!below(slot, kMaxSlots)) return false;
      }
      if (step->result < map.operandCount && operands[step->result].use == Use::read) return false;
    }
    for (int32_t i = 0; i < map.stepCount; i++) {
      if (isCompound(steps[i].operation) && (i += kCompoundSteps - 1) >= map.stepCount) return false;
    }
    return true;
  }

  bool valid(const Pack& pack, Reader&) const {
    return fits(pack.result, dense(volume(pack.batch, pack.depth, paddedColumns(pack.columns))), kWrite) &&
           fits(pack.source, pack.batch, pack.depth, pack.columns);
  }

  bool valid(const Matmul& matmul, Reader& rest) const {
    const int64_t size = volume(matmul.batch, matmul.rows, matmul.columns);
    const int64_t packedSize = volume(matmul.depth, paddedColumns(matmul.columns));
    if (packedSize < 0 || !fits(matmul.result, dense(size), kWrite) ||
        !fits(matmul.left, matmul.batch, matmul.rows, matmul.depth) ||
        !fits(matmul.packed, dense(packedSize).along(matmul.batch, matmul.packedBatchStride), kRead)) {
      return false;
    }
    if (!matmul.hasEpilogue) return true;
    const Instruction* epilogue = rest.takeInstruction();
    return epilogue && as<Map>(*epilogue) && static_cast<const Map*>(epilogue)->size == size;
  }

  bool valid(const Reduce& reduce, Reader&) const {
    return static_cast<int>(reduce.reduction) >= 0 && reduce.reduction < Reduction::count &&
           fits(reduce.source, dense(volume(reduce.outer, reduce.extent, reduce.inner)), kRead) &&
           fits(reduce.result, dense(volume(reduce.outer, reduce.inner)), kWrite);
  }

  bool valid(const Gather& gather, Reader&) const {
    const int64_t slices = volume(gather.batch, gather.outer, gather.inner);
    return fits(gather.source, dense(volume(slices, gather.extent)), kRead) &&
           fits(gather.indices, dense(volume(gather.batch, gather.count)), kRead) &&
           fits(gather.result, dense(volume(slices, gather.count)), kWrite);
  }

  bool valid(const Scatter& scatter, Reader&) const {
    return fits(scatter.source, dense(volume(scatter.count, scatter.inner)), kRead) &&
           fits(scatter.indices, dense(volume(scatter.count)), kRead) &&
           fits(scatter.result, dense(volume(scatter.extent, scatter.inner)), kWrite);
  }

  bool valid(const Fused& fused, Reader&) const {
    const Footprint footprint = footprintOf(fused);
    for (int i = 0; i < kMaxFusedArguments; i++) {
      const int64_t size = footprint.arguments[i];
      if (size != 0 && !fits(fused.arguments[i], dense(size), kRead)) return false;
    }
    return volume(footprint.units) > 0 && fits(fused.result, dense(footprint.result), kWrite);
  }

  bool valid(const Loop& loop, Reader& rest) const {
    const Carry* carries = rest.take<Carry>(loop.carryCount);
    const Port* inputs = rest.take<Port>(loop.inputCount);
    const Port* outputs = rest.take<Port>(loop.outputCount);
    const Program* body = rest.take<Program>();
    if (!carries || !inputs || !outputs || !body || loop.count <= 0) return false;
    if (loop.guarded && loop.carryCount == 0) return false;
    if (body->inputCount != 1 + int64_t{loop.carryCount} + loop.inputCount ||
        body->outputCount != int64_t{loop.carryCount} + loop.outputCount ||
        !Verifier(*body, literalCount_, nesting_ + 1, tableSize_).check(rest)) {
      return false;
    }
    if (loop.frame.buffer != kFrame || !fits(loop.frame, dense(body->frameSize), kWrite)) return false;

    const int32_t* size = after<int32_t>(body);
    const auto portsFit = [&](const Port* ports, int32_t count, Access access) {
      for (int32_t i = 0; i < count; i++, size++) {
        if (*size <= 0 || !fits(ports[i].at, dense(*size).along(loop.count, ports[i].stride), access)) {
          return false;
        }
      }
      return true;
    };
    if (*size++ != 1) return false;
    for (int32_t i = 0; i < loop.carryCount; i++, size++) {
      const Reach reach = dense(*size);
      if (size[loop.carryCount + loop.inputCount] != *size || !fits(carries[i].initial, reach, kRead) ||
          !fits(carries[i].result, reach, kWrite) || !fits(carries[i].spare, reach, kWrite)) {
        return false;
      }
    }
    if (!portsFit(inputs, loop.inputCount, kRead)) return false;
    size += loop.carryCount;
    return portsFit(outputs, loop.outputCount, kWrite);
  }

  bool valid(const Host&, Reader&) const { return true; }

  const Program& program_;
  const int32_t* sizes_;
  int32_t literalCount_;
  int nesting_;
  int64_t bufferCount_, tableSize_;
};

}  // namespace

bool verify(const int32_t* code, int64_t length, const int32_t* sizes, int32_t bufferCount) {
  Reader reader(code, length);
  const Program* program = reader.take<Program>();
  if (!program || bufferCount != int64_t{kFirstInput} + program->inputCount + program->outputCount ||
      bufferCount < kFirstInput || !Verifier(*program, sizes[kLiterals], 0, 0).check(reader)) {
    return false;
  }
  for (int32_t i = kFirstInput; i < bufferCount; i++) {
    if (sizes[i] < after<int32_t>(program)[i - kFirstInput]) return false;
  }
  return sizes[kFrame] >= program->frameSize;
}

}  // namespace thalweg
