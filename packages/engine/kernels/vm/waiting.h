// How a thread waits: the one part of the pool that differs between native code and WebAssembly.
#pragma once

#include <stdint.h>

#include <atomic>

#if !defined(__wasm__)
#include <condition_variable>
#include <mutex>
#include <thread>
#endif

namespace thalweg {

#if defined(__wasm__)

/// Lets some tens of nanoseconds pass.
inline void relax() {
  for (int i = 0; i < 64; i++) __asm__ volatile("");
}

/// WebAssembly cannot give up its time slice.
inline void yield() { relax(); }

class Parking {
 public:
  void sleepWhile(std::atomic<int32_t>& word, int32_t value) {
    __builtin_wasm_memory_atomic_wait32(reinterpret_cast<int32_t*>(&word), value, -1);
  }

  void wake(std::atomic<int32_t>& word) {
    __builtin_wasm_memory_atomic_notify(reinterpret_cast<int32_t*>(&word), 1);
  }
};

#else

/// Lets some tens of nanoseconds pass.
inline void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#else
  __asm__ volatile("isb");
#endif
}

inline void yield() { std::this_thread::yield(); }

class Parking {
 public:
  void sleepWhile(std::atomic<int32_t>& word, int32_t value) {
    std::unique_lock<std::mutex> lock(mutex_);
    changed_.wait(lock, [&] { return word.load() != value; });
  }

  void wake(std::atomic<int32_t>&) {
    // Taking the lock puts this after a sleeper's look at the word.
    mutex_.lock();
    mutex_.unlock();
    changed_.notify_one();
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
};

#endif

}  // namespace thalweg
