// Runs recorded programs without Node: replay VARIANT THREADS heap|pages RUNS RESULTS
//
// Both files are lists of arrays, each a length and that many 32-bit words. A run is [buffer count, output
// count], its code and its buffers. Its result is [status, index, extent] and its outputs.
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <deque>
#include <string>
#include <thread>
#include <vector>

#include "vm/machine.h"

namespace thalweg {
namespace {

void require(bool holds, const char* complaint) {
  if (holds) return;
  std::fprintf(stderr, "replay: %s\n", complaint);
  std::_Exit(2);
}

/// AddressSanitizer watches both ends of a block on the heap, but not the masked accesses of AVX-512.
/// A forbidden page right after the block stops any access, and needs no sanitizer.
enum class Guard { heap, pages };

/// Exactly as much memory as the next array of a file needs.
class Array {
 public:
  Array(std::FILE* file, Guard guard) {
    require(std::fread(&size, sizeof(size), 1, file) == 1 && size >= 0, "the recording is cut short");
    const size_t bytes = sizeof(int32_t) * size;
    words = static_cast<int32_t*>(guard == Guard::heap ? std::malloc(bytes) : beforeForbiddenPage(bytes));
    require(std::fread(words, 1, bytes, file) == bytes, "the recording is cut short");
  }
  Array(const Array&) = delete;
  ~Array() { mapping_ ? void(munmap(mapping_, mapped_)) : std::free(words); }

  int32_t size = 0;
  int32_t* words = nullptr;

 private:
  void* beforeForbiddenPage(size_t bytes) {
    const size_t page = sysconf(_SC_PAGESIZE), usable = (bytes + page - 1) / page * page;
    mapped_ = usable + page;
    mapping_ = mmap(nullptr, mapped_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    require(mapping_ != MAP_FAILED, "there is no memory left");
    char* end = static_cast<char*>(mapping_) + usable;
    require(mprotect(end, page, PROT_NONE) == 0, "a page could not be protected");
    return end - bytes;
  }

  void* mapping_ = nullptr;
  size_t mapped_ = 0;
};

void writeArray(std::FILE* file, const int32_t* words, int32_t size) {
  require(std::fwrite(&size, sizeof(size), 1, file) == 1 &&
              std::fwrite(words, sizeof(int32_t), size, file) == size_t(size),
          "the results could not be written");
}

void replayNext(const Machine& machine, Guard guard, std::FILE* runs, std::FILE* results) {
  const Array counts(runs, guard), code(runs, guard);
  const int32_t bufferCount = counts.words[0], outputCount = counts.words[1];
  std::deque<Array> arrays;
  std::vector<float*> buffers;
  std::vector<int32_t> sizes;
  for (int32_t i = 0; i < bufferCount; i++) {
    const Array& array = arrays.emplace_back(runs, guard);
    buffers.push_back(reinterpret_cast<float*>(array.words));
    sizes.push_back(array.size);
  }
  const Outcome outcome = execute(machine, code.words, code.size, buffers.data(), sizes.data(), bufferCount);
  const int32_t fields[] = {static_cast<int32_t>(outcome.status), outcome.index, outcome.extent};
  writeArray(results, fields, 3);
  for (int32_t i = bufferCount - outputCount; i < bufferCount; i++) {
    writeArray(results, arrays[i].words, sizes[i]);
  }
}

const Variant& variantNamed(const std::string& name) {
  const Variant* const* variant = supportedVariants();
  while (*variant && (*variant)->name != name) variant++;
  require(*variant, "this processor cannot run that variant");
  return **variant;
}

bool hasMore(std::FILE* file) { return std::ungetc(std::fgetc(file), file) != EOF; }

}  // namespace
}  // namespace thalweg

int main(int count, char** arguments) {
  using namespace thalweg;
  require(count == 6, "expected VARIANT THREADS heap|pages RUNS RESULTS");
  const int threads = std::atoi(arguments[2]);
  require(threads >= 1 && threads <= kMaxThreads, "the thread count is out of range");
  const Guard guard = std::string(arguments[3]) == "heap" ? Guard::heap : Guard::pages;
  std::FILE *runs = std::fopen(arguments[4], "rb"), *results = std::fopen(arguments[5], "wb");
  require(runs && results, "a file could not be opened");

  Pool pool;
  std::vector<std::thread> workers;
  for (int thread = 1; thread < threads; thread++) workers.emplace_back([&, thread] { pool.serve(thread); });
  const auto ignoreHostCall = [](void*, int32_t, float*) { return true; };
  const Machine machine{variantNamed(arguments[1]), pool, threads, ignoreHostCall, nullptr};
  while (hasMore(runs)) replayNext(machine, guard, runs, results);
  pool.stop();
  for (std::thread& worker : workers) worker.join();
  require(std::fclose(runs) == 0 && std::fclose(results) == 0, "the results could not be written");
}
