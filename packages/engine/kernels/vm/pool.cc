#include "pool.h"

namespace thalweg {
namespace {

/// About 0.2 ms: long enough to bridge the gap between two instructions or two calls. Then a thread sleeps.
constexpr int kPatience = 8192;

}  // namespace

void Pool::share(int32_t count, int threads, const void* closure, Call call) {
  threads_ = threads < count ? threads : count;
  closure_ = closure;
  call_ = call;
  for (int thread = 0; thread < threads_; thread++) {
    seats_[thread].next.store(uint32_t(int64_t{count} * thread / threads_), std::memory_order_relaxed);
    seats_[thread].end = uint32_t(int64_t{count} * (thread + 1) / threads_);
  }
  for (int thread = 1; thread < threads_; thread++) signal(seats_[thread], kInvited);
  work(0);
  for (int thread = 1; thread < threads_; thread++) {
    std::atomic<int32_t>& state = seats_[thread].state;
    int32_t unanswered = kInvited;
    if (state.compare_exchange_strong(unanswered, kIdle)) continue;
    for (int64_t waited = 0; state.load() == kWorking; waited++) waited < kPatience ? relax() : yield();
  }
}

void Pool::signal(Seat& seat, State state) {
  if (seat.state.exchange(state) == kAsleep) seat.parking.wake(seat.state);
}

void Pool::work(int thread) {
  for (int turn = 0; turn < threads_; turn++) {
    Seat& owner = seats_[(thread + turn) % threads_];
    for (uint32_t index; (index = owner.next.fetch_add(1, std::memory_order_relaxed)) < owner.end;) {
      call_(closure_, int32_t(index));
    }
  }
}

void Pool::serve(int thread) {
  Seat& seat = seats_[thread];
  for (int waited = 0;;) {
    int32_t state = seat.state.load();
    if (state == kStopped) return;
    if (state == kInvited) {
      if (!seat.state.compare_exchange_strong(state, kWorking)) continue;
      work(thread);
      seat.state.store(kIdle);
      waited = 0;
    } else if (waited++ < kPatience) {
      relax();
    } else if (seat.state.compare_exchange_strong(state, kAsleep)) {
      seat.parking.sleepWhile(seat.state, kAsleep);
      waited = 0;
    }
  }
}

void Pool::stop() {
  for (Seat& seat : seats_) signal(seat, kStopped);
}

}  // namespace thalweg
