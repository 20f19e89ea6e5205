/*
 * A real thread for each virtual one, so that a plug-in's thread-local state is that thread's own. The simulator
 * passes the turn to one and sleeps until it comes back. All stay on one CPU, where that is a switch and no wake-up call.
 */

#include <pthread.h>
#include <sched.h>

typedef struct __attribute__((aligned(128))) {
  /* 1 while the turn is this thread's. */
  u32 has_turn;
  void (*act)(void*);
  void* data;
} Actor;

static void await_turn(Actor* actor, u32 wanted) {
  while (__atomic_load_n(&actor->has_turn, __ATOMIC_ACQUIRE) != wanted) futex_wait(&actor->has_turn, !wanted, NULL);
}

static void pass_turn(Actor* actor, u32 value) {
  __atomic_store_n(&actor->has_turn, value, __ATOMIC_RELEASE);
  futex_wake(&actor->has_turn, 1);
}

static void* serve(void* data) {
  for (Actor* actor = data;; pass_turn(actor, 0)) {
    await_turn(actor, 1);
    actor->act(actor->data);
  }
}

/* Each virtual thread keeps its real one from queue to queue. Null if the system has no more. */
static Actor* actor_for(u32 thread) {
  static Actor* actors[PQBENCH_MOST_THREADS];
  if (actors[thread]) return actors[thread];
  // A new thread inherits both settings. With SCHED_BATCH, waking a thread does not preempt the one about to sleep.
  cpu_set_t cpus = {0};
  CPU_SET(sched_getcpu(), &cpus);
  sched_setaffinity(0, sizeof cpus, &cpus);
  sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
  Actor* actor = memset(aligned_alloc(_Alignof(Actor), sizeof(Actor)), 0, sizeof(Actor));
  if (pthread_create(&(pthread_t){0}, NULL, serve, actor) != 0) return NULL;
  return actors[thread] = actor;
}

/* Without an actor, it runs on the calling thread. */
static void act_as(Actor* actor, void (*act)(void*), void* data) {
  if (!actor) return act(data);
  actor->act = act;
  actor->data = data;
  pass_turn(actor, 1);
  await_turn(actor, 0);
}
