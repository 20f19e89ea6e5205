// The simplest MultiQueue: c heaps per thread, and a delete takes from the better of two. It shows parameters, state
// for each thread, and a sweep: pqbench quality --simulate --threads 64 --queue ./two-heaps.cpp --c 2,4

#include <pqbench.h>

#include <atomic>
#include <cstdio>
#include <functional>
#include <mutex>
#include <queue>
#include <random>
#include <vector>

namespace {

// The key is in the high half, so elements compare as numbers.
using Element = uint64_t;
constexpr uint64_t NO_KEY = uint64_t{1} << 32;

struct alignas(128) Heap {
  std::mutex lock;
  std::atomic<uint64_t> minimum{NO_KEY};
  std::priority_queue<Element, std::vector<Element>, std::greater<Element>> elements;

  void publish() { minimum.store(elements.empty() ? NO_KEY : elements.top() >> 32, std::memory_order_relaxed); }

  bool pop(uint32_t* key, uint32_t* value) {
    std::lock_guard<std::mutex> held(lock);
    if (elements.empty()) return false;
    *key = elements.top() >> 32;
    *value = static_cast<uint32_t>(elements.top());
    elements.pop();
    publish();
    return true;
  }
};

using Queue = std::vector<Heap>;

struct alignas(128) Handle {
  Queue& heaps;
  std::mt19937 random;

  Heap& draw() { return heaps[uint64_t{random()} * heaps.size() >> 32]; }
};

}  // namespace

const char* pqbench_declaration() {
  return R"({ "parameters": { "c": { "description": "heaps per thread", "default": 2, "min": 1, "max": 64 } } })";
}

void* pqbench_create(uint32_t threads, uint64_t, const char* params) {
  unsigned c = 0;
  std::sscanf(params, "c=%u", &c);
  return new Queue(c * threads);
}

void* pqbench_attach(void* queue, uint32_t thread) {
  return new Handle{*static_cast<Queue*>(queue), std::mt19937(thread)};
}

void pqbench_insert(void* handle, uint32_t key, uint32_t value) {
  Heap& heap = static_cast<Handle*>(handle)->draw();
  std::lock_guard<std::mutex> held(heap.lock);
  heap.elements.push(Element{key} << 32 | value);
  heap.publish();
}

int pqbench_delete_min(void* handle, uint32_t* key, uint32_t* value) {
  Heap& first = static_cast<Handle*>(handle)->draw();
  Heap& second = static_cast<Handle*>(handle)->draw();
  return (first.minimum <= second.minimum ? first : second).pop(key, value);
}

// A delete looks at two heaps and may fail, so this looks at all of them. It starts as a delete, to stay quick.
int pqbench_sweep(void* handle, uint32_t* key, uint32_t* value) {
  if (pqbench_delete_min(handle, key, value)) return 1;
  for (Heap& heap : static_cast<Handle*>(handle)->heaps)
    if (heap.pop(key, value)) return 1;
  return 0;
}

void pqbench_detach(void* handle) { delete static_cast<Handle*>(handle); }
void pqbench_destroy(void* queue) { delete static_cast<Queue*>(queue); }
