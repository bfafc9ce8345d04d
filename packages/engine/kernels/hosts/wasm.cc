// The exports of the WebAssembly module. JavaScript owns the heap, and lays out each run's buffers in it.
#include "vm/machine.h"

#define THALWEG_EXPORT(name) extern "C" __attribute__((export_name(#name)))

extern "C" __attribute__((import_module("env"), import_name("callHost"))) bool callHost(void* context,
                                                                                        int32_t index,
                                                                                        float* frame);

namespace {

thalweg::Pool pool;

}  // namespace

THALWEG_EXPORT(operationNames) const char* operationNames() { return thalweg::kOperationNames; }

THALWEG_EXPORT(run)
void run(int threads, const int32_t* code, int32_t length, thalweg::Buffers buffers, const int32_t* sizes,
         int32_t bufferCount, thalweg::Outcome* outcome) {
  const thalweg::Machine machine{**thalweg::supportedVariants(), pool, threads, callHost, nullptr};
  *outcome = thalweg::execute(machine, code, length, buffers, sizes, bufferCount);
}

/// Called by each worker on an instance of its own, over the same memory.
THALWEG_EXPORT(serve) void serve(int thread) { pool.serve(thread); }

THALWEG_EXPORT(stop) void stop() { pool.stop(); }
