/*
 * Makes the translated bridge a program of its own, since a sanitizer has to be there when a process starts. It only
 * starts threads: they run the kernel's workload. The sanitizer watches the plug-in, and ends the process if it objects.
 *
 * Arguments: threads, operations per thread, capacity, the spread of the keys, a seed, and the plug-in's parameters.
 */

#include <pthread.h>
#include <stdio.h>

#include "contract.h"

#define MEMORY_BYTES (1 << 24)

typedef struct {
  w2c_kernel kernel;
  u32 thread;
  void* handle;
  u32* slot;
} Host;

static struct {
  u32 threads, operations;
  u64 capacity, spread, seed;
  const char* params;
  void* queue;
  wasm_rt_memory_t memory;
  pthread_barrier_t barrier;
} run;

static void start_instance(Host*);

static void wasm_rt_trap(const char* cause) {
  fprintf(stderr, "%s\n", cause);
  abort();
}

wasm_rt_shared_memory_t* w2c_env_memory(struct w2c_env* host) {
  return &run.memory;
}

static inline f64 host_now(Host* host) {
  return 0;
}

static inline void host_fault(Host* host, u32 name) {
  wasm_rt_trap("the workload has failed");
}

static inline void bridge_create(Host* host, u32 threads, u32 expected_size) {
  run.queue = pqbench_create(threads, run.capacity, run.params);
}

static inline void bridge_attach(Host* host, u32 thread, u32 threads, u32 seed, u32 slot) {
  host->handle = pqbench_attach(run.queue, thread);
  host->slot = (u32*)(run.memory.data + slot);
}

static inline u32 bridge_insert(Host* host, u32 key, u32 value) {
  pqbench_insert(host->handle, key, value);
  return 1;
}

static inline u32 bridge_deleteMin(Host* host) {
  return pqbench_delete_min(host->handle, host->slot + 1, host->slot) != 0;
}

static inline u32 bridge_sweep(Host* host) {
  return (pqbench_sweep ? pqbench_sweep : pqbench_delete_min)(host->handle, host->slot + 1, host->slot) != 0;
}

static void* work(void* data) {
  Host* host = data;
  w2c_kernel* kernel = &host->kernel;
  w2c_kernel_attach(kernel, 0, host->thread, run.threads, run.seed + host->thread);
  w2c_kernel_startWorkload(kernel, run.seed * 4096 + host->thread, 0, 0, run.spread);
  pthread_barrier_wait(&run.barrier);
  // The queue is nearly empty, grows, and then runs down.
  for (const u32 *mix = (u32[]){MIX_RANDOM, MIX_INSERTS, MIX_RANDOM}, *end = mix + 3; mix < end; mix++) {
    w2c_kernel_beginPhase(kernel, *mix);
    w2c_kernel_run(kernel, run.operations / 3);
  }
  pthread_barrier_wait(&run.barrier);
  w2c_kernel_drain(kernel, run.capacity);
  pthread_barrier_wait(&run.barrier);
  if (pqbench_detach) pqbench_detach(host->handle);
  return NULL;
}

int main(int count, char** words) {
  run.threads = atoi(words[1]);
  run.operations = atoi(words[2]);
  run.capacity = atoll(words[3]);
  run.spread = atoll(words[4]);
  run.seed = atoll(words[5]);
  run.params = words[6];
  run.memory = (wasm_rt_memory_t){aligned_alloc(4096, MEMORY_BYTES), MEMORY_BYTES};
  pthread_barrier_init(&run.barrier, NULL, run.threads);
  Host* hosts = calloc(run.threads, sizeof(Host));
  pthread_t* threads = calloc(run.threads, sizeof(pthread_t));
  for (u32 thread = 0; thread < run.threads; thread++) {
    hosts[thread].thread = thread;
    start_instance(&hosts[thread]);
  }
  w2c_kernel_create(&hosts->kernel, run.threads, MEMORY_BYTES, 0);
  for (u32 thread = 0; thread < run.threads; thread++) {
    if (pthread_create(&threads[thread], NULL, work, &hosts[thread]) != 0) wasm_rt_trap("cannot start a thread");
  }
  for (u32 thread = 0; thread < run.threads; thread++) pthread_join(threads[thread], NULL);
  if (pqbench_destroy) pqbench_destroy(run.queue);
  return 0;
}
