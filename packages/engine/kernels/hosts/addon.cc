// The Node-API addon. It trusts none of its arguments. Each JavaScript thread that loads it gets its own
// pool.
#include <node_api.h>

#if defined(__linux__)
#include <sys/mman.h>
#endif

#include <string>
#include <system_error>
#include <thread>
#include <vector>

#include "vm/machine.h"

namespace thalweg {
namespace {

class Instance {
 public:
  ~Instance() {
    pool.stop();
    for (std::thread& thread : threads_) thread.join();
  }

  /// Threads start when first needed. If the system has none to give, the others do the work.
  void startThreads(int count) try {
    for (int thread = int(threads_.size()) + 1; thread < count; thread++) {
      threads_.emplace_back([this, thread] { pool.serve(thread); });
    }
  } catch (const std::system_error&) {
  }

  Pool pool;

 private:
  std::vector<std::thread> threads_;
};

/// The memory of a Float32Array or an Int32Array.
struct Span {
  float* data = nullptr;
  size_t length = 0;

  bool read(napi_env env, napi_value value) {
    napi_typedarray_type type;
    void* start = nullptr;
    if (napi_get_typedarray_info(env, value, &type, &length, &start, nullptr, nullptr) != napi_ok)
      return false;
    data = static_cast<float*>(start);
    if (!data) length = 0;
    return (type == napi_float32_array || type == napi_int32_array) && length <= INT32_MAX;
  }
};

/// Asks for huge pages for those that lie wholly in an array. First touching a new result in small ones can
/// take as long as computing it.
void preferHugePages([[maybe_unused]] Span array) {
#if defined(MADV_HUGEPAGE)
  constexpr uintptr_t kHugePage = 1 << 21;
  const uintptr_t first = (reinterpret_cast<uintptr_t>(array.data) + kHugePage - 1) & -kHugePage;
  const uintptr_t end = reinterpret_cast<uintptr_t>(array.data + array.length) & -kHugePage;
  if (first < end) madvise(reinterpret_cast<void*>(first), end - first, MADV_HUGEPAGE);
#endif
}

/// The buffers of a run.
class Table {
 public:
  /// Collects the arrays. That can run getters, so their memory is looked up afterwards, by `locate`.
  bool collect(napi_env env, napi_value list) {
    uint32_t count = 0;
    if (napi_get_array_length(env, list, &count) != napi_ok || count < kFirstInput || count > kMaxBuffers) {
      return false;
    }
    arrays_.resize(count);
    for (uint32_t i = 0; i < count; i++) {
      if (napi_get_element(env, list, i, &arrays_[i]) != napi_ok) return false;
    }
    return true;
  }

  bool locate(napi_env env) {
    spans_.resize(arrays_.size());
    data.reserve(arrays_.size());
    sizes.reserve(arrays_.size());
    for (size_t i = 0; i < arrays_.size(); i++) {
      if (!spans_[i].read(env, arrays_[i])) return false;
      preferHugePages(spans_[i]);
      data.push_back(spans_[i].data);
      sizes.push_back(int32_t(spans_[i].length));
    }
    // The arena starts at its first whole cache line.
    const int32_t skipped =
        lesser<int32_t>(-reinterpret_cast<uintptr_t>(data[kFrame]) % 64 / 4, sizes[kFrame]);
    data[kFrame] += skipped;
    sizes[kFrame] -= skipped;
    return true;
  }

  /// JavaScript can detach or shrink an array while it has control.
  bool unmoved(napi_env env) const {
    for (size_t i = 0; i < arrays_.size(); i++) {
      Span now;
      if (!now.read(env, arrays_[i]) || now.data != spans_[i].data || now.length < spans_[i].length)
        return false;
    }
    return true;
  }

  const float* arena() const { return spans_[kFrame].data; }

  std::vector<float*> data;
  std::vector<int32_t> sizes;

 private:
  std::vector<napi_value> arrays_;
  std::vector<Span> spans_;
};

struct HostCall {
  napi_env env;
  napi_value function;
  const Table& table;

  /// Calls `function(index, offset of the frame in the arena)`. What it throws is left pending.
  static bool invoke(void* context, int32_t index, float* frame) {
    const auto& [env, function, table] = *static_cast<HostCall*>(context);
    napi_handle_scope scope;
    if (napi_open_handle_scope(env, &scope) != napi_ok) return false;
    napi_value arguments[2];
    const bool succeeded = napi_create_int32(env, index, &arguments[0]) == napi_ok &&
                           napi_create_int64(env, frame - table.arena(), &arguments[1]) == napi_ok &&
                           napi_call_function(env, function, function, 2, arguments, nullptr) == napi_ok &&
                           table.unmoved(env);
    napi_close_handle_scope(env, scope);
    return succeeded;
  }
};

const Variant* variantAt(int32_t index) {
  const Variant* const* variant = supportedVariants();
  for (; *variant && index > 0; index--) variant++;
  return index == 0 ? *variant : nullptr;
}

/// run(variant, threads, code, buffers, callHost) gives undefined, or [status, index, extent] on failure.
napi_value run(napi_env env, napi_callback_info info) {
  size_t count = 5;
  napi_value arguments[5];
  void* instance = nullptr;
  int32_t variant = 0, threads = 0;
  Table table;
  Span code;
  if (napi_get_cb_info(env, info, &count, arguments, nullptr, &instance) != napi_ok ||
      napi_get_value_int32(env, arguments[0], &variant) != napi_ok || !variantAt(variant) ||
      napi_get_value_int32(env, arguments[1], &threads) != napi_ok || threads < 1 || threads > kMaxThreads ||
      !table.collect(env, arguments[3]) || !table.locate(env) || !code.read(env, arguments[2])) {
    napi_throw_type_error(env, nullptr,
                          "run: expected a variant, a thread count, code and a list of 32-bit arrays.");
    return nullptr;
  }

  // A copy, so that nothing can change the program once it is verified.
  const int32_t* first = reinterpret_cast<const int32_t*>(code.data);
  const std::vector<int32_t> words(first, first + code.length);
  Instance& owner = *static_cast<Instance*>(instance);
  owner.startThreads(threads);
  HostCall host{env, arguments[4], table};
  const Outcome outcome =
      execute({*variantAt(variant), owner.pool, threads, HostCall::invoke, &host}, words.data(),
              int64_t(words.size()), table.data.data(), table.sizes.data(), int32_t(table.sizes.size()));

  napi_value result = nullptr, field;
  if (outcome.status == Status::ok || napi_create_array(env, &result) != napi_ok) return nullptr;
  const int32_t fields[] = {static_cast<int32_t>(outcome.status), outcome.index, outcome.extent};
  for (uint32_t i = 0; i < 3; i++) {
    if (napi_create_int32(env, fields[i], &field) == napi_ok) napi_set_element(env, result, i, field);
  }
  return result;
}

bool exportText(napi_env env, napi_value exports, const char* name, const std::string& text) {
  napi_value value;
  return napi_create_string_utf8(env, text.data(), text.size(), &value) == napi_ok &&
         napi_set_named_property(env, exports, name, value) == napi_ok;
}

}  // namespace
}  // namespace thalweg

NAPI_MODULE_INIT() {
  using namespace thalweg;
  Instance* instance = new Instance;
  const auto destroy = [](napi_env, void* data, void*) { delete static_cast<Instance*>(data); };
  std::string variants;
  for (const Variant* const* variant = supportedVariants(); *variant; variant++) {
    variants.append((*variant)->name).append(" ");
  }
  napi_value function;
  const bool succeeded =
      napi_set_instance_data(env, instance, destroy, nullptr) == napi_ok &&
      napi_create_function(env, "run", NAPI_AUTO_LENGTH, run, instance, &function) == napi_ok &&
      napi_set_named_property(env, exports, "run", function) == napi_ok &&
      exportText(env, exports, "variants", variants) &&
      exportText(env, exports, "operationNames", kOperationNames);
  return succeeded ? exports : nullptr;
}
