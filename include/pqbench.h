/* What a native plug-in of pqbench defines. docs/native.md has the rules. */

#ifndef PQBENCH_H
#define PQBENCH_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Makes an empty queue for so many threads. It will hold at most `capacity` elements. `params` is "k=4:c=2", or "". */
void* pqbench_create(uint32_t threads, uint64_t capacity, const char* params);

/* Makes a handle, on the thread that will use it. Threads count from 0, and may attach at the same time. */
void* pqbench_attach(void* queue, uint32_t thread);

/* Keys repeat, and every key and value is legal. Smaller keys go first. */
void pqbench_insert(void* handle, uint32_t key, uint32_t value);

/* Returns 0 when nothing was found, which a relaxed queue may do while it has elements. It must not wait for an insert. */
int pqbench_delete_min(void* handle, uint32_t* key, uint32_t* value);

/* The rest is optional. */

/* A delete for emptying the queue: if it fails on every thread after the last insert, nothing is left. */
int pqbench_sweep(void* handle, uint32_t* key, uint32_t* value);

/* Comes on the handle's thread, after all threads have made their last operation. */
void pqbench_detach(void* handle);

/* Comes after every handle has been detached. */
void pqbench_destroy(void* queue);

/* JSON with any of "name", "summary", "parameters" and "guarantees". */
const char* pqbench_declaration(void);

#ifdef __cplusplus
}
#endif

#endif
