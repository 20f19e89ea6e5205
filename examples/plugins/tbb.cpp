// TBB's concurrent_priority_queue. On Debian: apt install g++ libtbb-dev
// LDLIBS=-ltbb pqbench throughput --queue ./tbb.cpp

#include <pqbench.h>
#include <tbb/concurrent_priority_queue.h>

#include <functional>

// The key is in the high half, so elements compare as numbers.
using Element = uint64_t;
using Queue = tbb::concurrent_priority_queue<Element, std::greater<Element>>;

void* pqbench_create(uint32_t, uint64_t capacity, const char*) { return new Queue(capacity); }
void* pqbench_attach(void* queue, uint32_t) { return queue; }
void pqbench_destroy(void* queue) { delete static_cast<Queue*>(queue); }

void pqbench_insert(void* handle, uint32_t key, uint32_t value) {
  static_cast<Queue*>(handle)->push(Element{key} << 32 | value);
}

int pqbench_delete_min(void* handle, uint32_t* key, uint32_t* value) {
  Element element;
  if (!static_cast<Queue*>(handle)->try_pop(element)) return 0;
  *key = element >> 32;
  *value = static_cast<uint32_t>(element);
  return 1;
}

const char* pqbench_declaration() { return R"({ "guarantees": { "consistency": "linearizable" } })"; }
