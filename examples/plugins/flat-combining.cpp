// The flat-combining priority queue of libcds. On Debian: apt install g++ libcds-dev libboost-thread-dev
// LDLIBS="-lcds -lboost_thread" pqbench throughput --queue ./flat-combining.cpp

#include <cds/container/fcpriority_queue.h>
#include <pqbench.h>

#include <functional>
#include <queue>
#include <vector>

// The key is in the high half, so elements compare as numbers.
using Element = uint64_t;
using Heap = std::priority_queue<Element, std::vector<Element>, std::greater<Element>>;
using Queue = cds::container::FCPriorityQueue<Element, Heap>;

// The queue keeps a record for each thread in thread-local storage.
void* pqbench_create(uint32_t, uint64_t, const char*) { return new Queue; }
void* pqbench_attach(void* queue, uint32_t) { return queue; }

void pqbench_insert(void* handle, uint32_t key, uint32_t value) {
  static_cast<Queue*>(handle)->push(Element{key} << 32 | value);
}

int pqbench_delete_min(void* handle, uint32_t* key, uint32_t* value) {
  Element element;
  if (!static_cast<Queue*>(handle)->pop(element)) return 0;
  *key = element >> 32;
  *value = static_cast<uint32_t>(element);
  return 1;
}

const char* pqbench_declaration() { return R"({ "guarantees": { "consistency": "linearizable" } })"; }
