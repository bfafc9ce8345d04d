#pragma once

#include "waiting.h"

namespace thalweg {

constexpr int kMaxThreads = 64;

/// Shares numbered tasks between the calling thread, which is thread 0, and threads that the host starts.
///
/// Each thread begins on its own run of tasks, so that it meets the same rows in one instruction after
/// another, and then helps the others. The caller never waits for a thread that has not begun: one that is
/// asleep, busy elsewhere or not yet started costs nothing.
class Pool {
 public:
  /// Calls `task(index)` once for each index below `count`, on at most `threads` threads.
  template <class Task>
  void forEach(int32_t count, int threads, const Task& task) {
    share(count, threads, &task,
          [](const void* closure, int32_t index) { (*static_cast<const Task*>(closure))(index); });
  }

  /// The life of one of the host's threads. It returns after `stop`.
  void serve(int thread);
  void stop();

 private:
  using Call = void (*)(const void* closure, int32_t index);

  enum State : int32_t { kIdle, kAsleep, kInvited, kWorking, kStopped };

  struct alignas(128) Seat {
    std::atomic<int32_t> state{kIdle};
    std::atomic<uint32_t> next{0};
    uint32_t end = 0;
    Parking parking;
  };

  void share(int32_t count, int threads, const void* closure, Call call);
  void signal(Seat& seat, State state);
  void work(int thread);

  Seat seats_[kMaxThreads];
  int threads_ = 0;
  const void* closure_ = nullptr;
  Call call_ = nullptr;
};

}  // namespace thalweg
