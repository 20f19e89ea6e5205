// The throughput workloads on TBB's concurrent_priority_queue, as a baseline that needs only Debian's libtbb-dev.
//
//   tbb THREADS PREFILL SECONDS uniform|monotonic [C STICKINESS]
//
// It prints the operations per second. The last two arguments are for a MultiQueue's driver, and ignored here.

#include <sched.h>
#include <tbb/concurrent_priority_queue.h>

#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <string>
#include <thread>
#include <vector>

namespace {

// A key in the high half and a value in the low half.
using Element = std::uint64_t;
using Queue = tbb::concurrent_priority_queue<Element, std::greater<Element>>;

struct Shared {
  Queue queue;
  alignas(128) std::atomic<int> ready{0};
  std::atomic<bool> hasStarted{false};
  std::atomic<bool> isOver{false};
  std::atomic<std::uint64_t> operations{0};
};

// SplitMix64, as in the kernels.
std::uint64_t next(std::uint64_t& state) {
  std::uint64_t z = state += 0x9e3779b97f4a7c15;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

void pin(int thread) {
  cpu_set_t allowed, one;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  CPU_ZERO(&one);
  for (int cpu = 0, left = thread % CPU_COUNT(&allowed); left >= 0; cpu++) {
    if (CPU_ISSET(cpu, &allowed) && left-- == 0) CPU_SET(cpu, &one);
  }
  sched_setaffinity(0, sizeof one, &one);
}

void work(Shared& shared, int thread, long prefill, bool isMonotonic) {
  pin(thread);
  std::uint64_t random = std::uint64_t(thread) << 48, operations = 0;
  std::uint32_t value = 0;
  const int keyBits = isMonotonic ? 20 : 32;
  const auto insert = [&](std::uint64_t base) {
    shared.queue.push((base + (next(random) >> (64 - keyBits))) << 32 | value++);
  };
  for (long i = 0; i < prefill; i++) insert(0);
  shared.ready++;
  while (!shared.hasStarted) std::this_thread::yield();
  while (!shared.isOver.load(std::memory_order_relaxed)) {
    const std::uint64_t inserts = isMonotonic ? 0 : next(random);
    for (int i = 0; i < 64; i++) {
      Element removed;
      if (inserts >> i & 1) {
        insert(0);
        operations++;
      } else if (shared.queue.try_pop(removed)) {
        if (isMonotonic) insert(removed >> 32);
        operations += isMonotonic ? 2 : 1;
      }
    }
  }
  shared.operations += operations;
}

}  // namespace

int main(int count, char** arguments) {
  if (count < 5) return std::fputs("usage: tbb THREADS PREFILL SECONDS uniform|monotonic\n", stderr), 2;
  const int threads = std::atoi(arguments[1]);
  const long share = std::atof(arguments[2]) / threads;
  Shared shared;
  std::vector<std::thread> workers;
  for (int thread = 0; thread < threads; thread++) {
    workers.emplace_back(work, std::ref(shared), thread, share, std::string(arguments[4]) == "monotonic");
  }
  while (shared.ready < threads) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  const auto start = std::chrono::steady_clock::now();
  shared.hasStarted = true;
  std::this_thread::sleep_for(std::chrono::duration<double>(std::atof(arguments[3])));
  shared.isOver = true;
  for (auto& worker : workers) worker.join();
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  std::printf("%.0f\n", shared.operations / elapsed.count());
}
