/* A binary heap behind one mutex: pqbench throughput --queue ./heap.c */

#include <pqbench.h>
#include <pthread.h>
#include <stdlib.h>

typedef struct {
  uint32_t key, value;
} Element;

typedef struct {
  pthread_mutex_t lock;
  size_t size;
  Element* nodes;
} Heap;

const char* pqbench_declaration(void) {
  return "{ \"guarantees\": { \"consistency\": \"linearizable\" } }";
}

void* pqbench_create(uint32_t threads, uint64_t capacity, const char* params) {
  Heap* heap = calloc(1, sizeof(Heap));
  (void)threads, (void)params;
  pthread_mutex_init(&heap->lock, NULL);
  heap->nodes = malloc(capacity * sizeof(Element));
  return heap;
}

/* A thread needs no state of its own, so the queue is its handle. */
void* pqbench_attach(void* queue, uint32_t thread) {
  (void)thread;
  return queue;
}

void pqbench_insert(void* handle, uint32_t key, uint32_t value) {
  Heap* heap = handle;
  pthread_mutex_lock(&heap->lock);
  size_t hole = heap->size++;
  for (; hole > 0 && heap->nodes[(hole - 1) / 2].key > key; hole = (hole - 1) / 2) {
    heap->nodes[hole] = heap->nodes[(hole - 1) / 2];
  }
  heap->nodes[hole] = (Element){key, value};
  pthread_mutex_unlock(&heap->lock);
}

int pqbench_delete_min(void* handle, uint32_t* key, uint32_t* value) {
  Heap* heap = handle;
  pthread_mutex_lock(&heap->lock);
  int found = heap->size > 0;
  if (found) {
    Element* nodes = heap->nodes;
    Element last = nodes[--heap->size];
    size_t hole = 0;
    *key = nodes[0].key;
    *value = nodes[0].value;
    for (size_t child = 1; child < heap->size; hole = child, child = 2 * hole + 1) {
      child += child + 1 < heap->size && nodes[child + 1].key < nodes[child].key;
      if (last.key <= nodes[child].key) break;
      nodes[hole] = nodes[child];
    }
    nodes[hole] = last;
  }
  pthread_mutex_unlock(&heap->lock);
  return found;
}

void pqbench_destroy(void* queue) {
  Heap* heap = queue;
  pthread_mutex_destroy(&heap->lock);
  free(heap->nodes);
  free(heap);
}
