// Steps through a program, and divides each instruction that is large enough between threads.
#include "machine.h"

#if !defined(__wasm__)
#include <vector>
#endif

#include "fused.h"
#include "verify.h"

namespace thalweg {
namespace {

/// The least work worth handing to another thread, in element-wise operations.
constexpr int64_t kTaskCost = 1 << 15;
/// An element-wise operation takes about as long as this many of a matmul's multiply-adds.
constexpr int64_t kMultiplyAddsPerOperation = 4;
constexpr int kTasksPerThread = 4;
/// Rows of a matmul that stay in the level-2 cache while the panels stream past.
constexpr int32_t kBlockRows = 96;
constexpr int32_t kRowGrain = 6;
constexpr int32_t kElementGrain = 512;
/// Of an element-wise loop: a few carries of this length fit in the level-1 cache twice.
constexpr int32_t kLoopElements = 1024;

int64_t ceilDivide(int64_t a, int64_t b) { return (a + b - 1) / b; }

/// An extent cut into `wanted` pieces, or as many as it has grains. They differ by at most one grain, so
/// threads finish together, and each gets the same rows however many pieces there are.
class Cut {
 public:
  Cut(int32_t extent, int64_t wanted, int32_t grain)
      : extent_(extent), grain_(grain), grains_(ceilDivide(extent, grain)), count_(lesser(wanted, grains_)) {}

  int32_t count() const { return int32_t(count_); }

  Range operator[](int64_t piece) const { return {start(piece), start(piece + 1)}; }

 private:
  int32_t start(int64_t piece) const { return int32_t(lesser(extent_, piece * grains_ / count_ * grain_)); }

  int64_t extent_, grain_, grains_, count_;
};

/// No two tasks may add to the same sums.
int32_t grainOf(const Map& map) {
  const Operand* operands = after<Operand>(&map);
  for (const Operand* operand = operands; operand < operands + map.operandCount; operand++) {
    if (operand->use == Use::summed) return operand->shape[1] * operand->shape[2];
  }
  return kElementGrain;
}

/// The body of a loop, if that is one map in which no element of the carries depends on another.
const Map* elementwiseBody(const Loop& loop, const Program& body) {
  const int32_t* sizes = after<int32_t>(&body);
  const Map* map = after<Map>(sizes, body.inputCount + body.outputCount);
  if (loop.guarded || body.instructionCount != 1 || map->opcode != Opcode::map) return nullptr;
  const int32_t firstCarry = kFirstInput + 1, firstPort = firstCarry + loop.carryCount;
  const Operand* operands = after<Operand>(map);
  for (const Operand* operand = operands; operand < operands + map->operandCount; operand++) {
    const int32_t buffer = operand->at.buffer;
    const bool changes = operand->use != Use::read || (buffer >= firstCarry && buffer < firstPort);
    const bool isDense = operand->rank == 1 && operand->strides[0] == 1 && operand->at.offset == 0;
    if (buffer == kFrame || (changes && !isDense)) return nullptr;
  }
  for (int32_t i = 0; i < loop.carryCount; i++) {
    if (sizes[1 + i] != map->size) return nullptr;
  }
  return map;
}

/// The first thing to go wrong in a run, on any thread.
class Failure {
 public:
  void report(Outcome outcome) {
    if (!happened_.exchange(true)) outcome_ = outcome;
  }
  bool happened() const { return happened_.load(std::memory_order_relaxed); }
  Outcome outcome() const { return outcome_; }

 private:
  std::atomic<bool> happened_{false};
  Outcome outcome_{};
};

class Interpreter {
 public:
  Interpreter(const Machine& machine, Failure& failure)
      : machine_(machine), kernels_(machine.variant), failure_(failure), threads_(machine.threads) {}

  void run(const Program& program, Buffers buffers) const {
    const int32_t* word = after<int32_t>(&program) + program.inputCount + program.outputCount;
    for (int32_t i = 0; i < program.instructionCount && !failure_.happened(); i++) {
      const Instruction& instruction = *reinterpret_cast<const Instruction*>(word);
      dispatch(instruction, buffers);
      word += instruction.length;
    }
  }

 private:
  void dispatch(const Instruction& instruction, Buffers buffers) const {
    switch (instruction.opcode) {
      case Opcode::map:
        return run(static_cast<const Map&>(instruction), buffers);
      case Opcode::pack:
        return run(static_cast<const Pack&>(instruction), buffers);
      case Opcode::matmul:
        return run(static_cast<const Matmul&>(instruction), buffers);
      case Opcode::reduce:
        return run(static_cast<const Reduce&>(instruction), buffers);
      case Opcode::gather:
        return run(static_cast<const Gather&>(instruction), buffers);
      case Opcode::scatter:
        return kernels_.scatter(static_cast<const Scatter&>(instruction), buffers);
      case Opcode::loop:
        return run(static_cast<const Loop&>(instruction), buffers);
      case Opcode::host:
        return run(static_cast<const Host&>(instruction), buffers);
      case Opcode::fused:
        return run(static_cast<const Fused&>(instruction), buffers);
    }
  }

  /// How many tasks to make of work that costs so much: 1, or the same number for each thread.
  int64_t tasksFor(int64_t cost) const {
    const int64_t worthwhile = cost / kTaskCost;
    if (threads_ == 1 || worthwhile < 2) return 1;
    return worthwhile < threads_ ? worthwhile
                                 : lesser<int64_t>(worthwhile / threads_, kTasksPerThread) * threads_;
  }

  template <class Task>
  void forEach(int32_t count, int64_t threads, const Task& task) const {
    threads = lesser<int64_t>(threads, threads_);
    if (count > 1 && threads > 1) return machine_.pool.forEach(count, int(threads), task);
    for (int32_t index = 0; index < count; index++) task(index);
  }

  void run(const Map& map, Buffers buffers) const {
    const int64_t tasks = tasksFor(int64_t{map.size} * (map.stepCount + map.operandCount));
    if (tasks == 1) return kernels_.map(map, buffers, {0, map.size});
    const Cut elements(map.size, tasks, grainOf(map));
    forEach(elements.count(), tasks, [&](int32_t task) { kernels_.map(map, buffers, elements[task]); });
  }

  void run(const Pack& pack, Buffers buffers) const {
    const int64_t tasks = tasksFor(int64_t{pack.batch} * pack.depth * pack.columns * 2);
    const Cut depth(pack.depth, ceilDivide(tasks, pack.batch), 16);
    forEach(pack.batch * depth.count(), tasks, [&](int32_t task) {
      kernels_.pack(pack, buffers, task / depth.count(), depth[task % depth.count()]);
    });
  }

  void run(const Matmul& matmul, Buffers buffers) const {
    const int64_t results = int64_t{matmul.batch} * matmul.rows * paddedColumns(matmul.columns);
    const Map* epilogue = matmul.hasEpilogue ? after<Map>(&matmul) : nullptr;
    const int64_t depth = lesser<int64_t>(matmul.depth, kTaskCost * kMaxThreads);
    const int64_t tasks =
        tasksFor(results * (1 + depth / kMultiplyAddsPerOperation + (epilogue ? epilogue->stepCount : 0)));
    const int64_t perMatrix = ceilDivide(tasks, matmul.batch);
    const Cut rows(matmul.rows, ceilDivide(matmul.rows, kBlockRows * perMatrix) * perMatrix, kRowGrain);
    const Cut columns(matmul.columns, perMatrix > rows.count() ? perMatrix / rows.count() : 1,
                      kernels_.panelWidth);

    forEach(matmul.batch * rows.count() * columns.count(), tasks, [&](int32_t task) {
      const int32_t batch = task / columns.count() / rows.count();
      const Range down = rows[task / columns.count() % rows.count()],
                  across = columns[task % columns.count()];
      kernels_.matmul(matmul, buffers, batch, down, across);
      if (!epilogue) return;
      const auto start = [&](int32_t row) { return (batch * matmul.rows + row) * matmul.columns; };
      if (columns.count() == 1) return kernels_.map(*epilogue, buffers, {start(down.begin), start(down.end)});
      for (int32_t row = down.begin; row < down.end; row++) {
        kernels_.map(*epilogue, buffers, {start(row) + across.begin, start(row) + across.end});
      }
    });
  }

  void run(const Reduce& reduce, Buffers buffers) const {
    const int64_t tasks = tasksFor(int64_t{reduce.outer} * reduce.extent * reduce.inner);
    const Cut outer(reduce.outer, tasks, 1), inner(reduce.inner, ceilDivide(tasks, outer.count()), 64);
    forEach(outer.count() * inner.count(), tasks, [&](int32_t task) {
      kernels_.reduce(reduce, buffers, outer[task / inner.count()], inner[task % inner.count()]);
    });
  }

  void run(const Gather& gather, Buffers buffers) const {
    const int32_t rowCount = gather.batch * gather.outer * gather.count;
    const int64_t tasks = tasksFor(rowCount * (int64_t{gather.inner} + 16));
    const Cut rows(rowCount, tasks, 1);
    forEach(rows.count(), tasks, [&](int32_t task) {
      int32_t index = 0;
      if (!kernels_.gather(gather, buffers, rows[task], index)) {
        failure_.report({Status::indexOutOfRange, index, gather.extent});
      }
    });
  }

  void run(const Fused& fused, Buffers buffers) const {
    const Footprint footprint = footprintOf(fused);
    const int64_t tasks = tasksFor(footprint.cost);
    const Cut units(int32_t(footprint.units), tasks, footprint.grain);
    forEach(units.count(), tasks, [&](int32_t task) { kernels_.fused(fused, buffers, units[task]); });
  }

  void run(const Host& host, Buffers buffers) const {
    if (!machine_.callHost(machine_.context, host.index, buffers[kFrame])) {
      failure_.report({Status::hostFailed, 0, 0});
    }
  }

  void run(const Loop& loop, Buffers outer) const {
    const Port* ports = after<Port>(after<Carry>(&loop), loop.carryCount);
    const Program& body = *after<Program>(ports, loop.inputCount + loop.outputCount);
    const Map* map = elementwiseBody(loop, body);
    if (!map) return iterate(loop, body, outer, [&](Buffers buffers) { run(body, buffers); });

    // A few elements at a time go through every iteration, so they stay in cache and threads meet only once.
    const int64_t perIteration = int64_t{map->size} * (map->stepCount + map->operandCount);
    const int64_t tasks =
        tasksFor(lesser(perIteration, kTaskCost * kTaskCost) * lesser<int64_t>(loop.count, kTaskCost));
    const Cut elements(map->size, ceilDivide(map->size, kLoopElements), kElementGrain);
    forEach(elements.count(), tasks, [&](int32_t task) {
      iterate(loop, body, outer, [&](Buffers buffers) { kernels_.map(*map, buffers, elements[task]); });
    });
  }

  /// Not inlined, so that its table of buffers leaves the stack when it returns.
  template <class Iteration>
  __attribute__((noinline)) void iterate(const Loop& loop, const Program& body, Buffers outer,
                                         const Iteration& iteration) const {
    const Carry* carries = after<Carry>(&loop);
    const Port* inputs = after<Port>(carries, loop.carryCount);
    const Port* outputs = inputs + loop.inputCount;

    const int32_t bufferCount = kFirstInput + body.inputCount + body.outputCount;
#if defined(__wasm__)
    float** buffers = static_cast<float**>(__builtin_alloca(sizeof(float*) * bufferCount));
#else
    // A Node worker leaves native code as little as 192 KB of stack, and a map's registers take 132 of them.
    std::vector<float*> table(bufferCount);
    float** buffers = table.data();
#endif
    float** current = buffers + kFirstInput + 1;
    float** next = current + loop.carryCount + loop.inputCount;
    int32_t index = 0;
    buffers[kFrame] = resolve(outer, loop.frame);
    buffers[kLiterals] = outer[kLiterals];
    buffers[kFirstInput] = reinterpret_cast<float*>(&index);
    for (int32_t i = 0; i < loop.carryCount; i++) current[i] = resolve(outer, carries[i].initial);

    const auto place = [&](float** table, const Port* ports, int32_t count) {
      for (int32_t i = 0; i < count; i++) table[i] = resolve(outer, ports[i].at) + index * ports[i].stride;
    };
    for (; index < loop.count && !(loop.guarded && *current[0] == 0) && !failure_.happened(); index++) {
      // Counted from the end, so that a loop that runs in full finishes in the results.
      const bool toResult = (loop.count - index) % 2 == 1;
      for (int32_t i = 0; i < loop.carryCount; i++) {
        next[i] = resolve(outer, toResult ? carries[i].result : carries[i].spare);
      }
      place(current + loop.carryCount, inputs, loop.inputCount);
      place(next + loop.carryCount, outputs, loop.outputCount);
      iteration(buffers);
      for (int32_t i = 0; i < loop.carryCount; i++) current[i] = next[i];
    }

    for (int32_t i = 0; i < loop.carryCount && !failure_.happened(); i++) {
      float* result = resolve(outer, carries[i].result);
      if (current[i] != result)
        __builtin_memmove(result, current[i], sizeof(float) * after<int32_t>(&body)[1 + i]);
    }
  }

  const Machine& machine_;
  const Variant& kernels_;
  Failure& failure_;
  int threads_;
};

}  // namespace

Outcome execute(const Machine& machine, const int32_t* code, int64_t length, Buffers buffers,
                const int32_t* sizes, int32_t bufferCount) {
  if (!verify(code, length, sizes, bufferCount)) return {Status::invalidProgram, 0, 0};
  Failure failure;
  Interpreter(machine, failure).run(*reinterpret_cast<const Program*>(code), buffers);
  return failure.outcome();
}

}  // namespace thalweg
