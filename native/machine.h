/*
 * A kernel's memory accesses, and the imports of queues/common/hardware.ts.
 *
 * Plain accesses are plain, and atomic ones sequentially consistent. None is checked: V8 has reserved the memory
 * with guard pages behind it, so a stray address ends the process.
 */

#include <linux/futex.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#undef FUNC_PROLOGUE
#define FUNC_PROLOGUE u8* const base = instance->base

#define PLAIN(type, address) (((struct __attribute__((packed, may_alias)) { type value; }*)(base + (address)))->value)
#define CELL(type, address) ((type __attribute__((may_alias))*)(base + (address)))

#define LOAD(type, address) PLAIN(type, address)
#define STORE(type, address, value) PLAIN(type, address) = (type)(value)
#define ATOMIC_LOAD(type, address) __atomic_load_n(CELL(type, address), __ATOMIC_SEQ_CST)
#define ATOMIC_STORE(type, address, value) __atomic_store_n(CELL(type, address), value, __ATOMIC_SEQ_CST)
#define ATOMIC_RMW(operation, type, address, value) __atomic_##operation(CELL(type, address), value, __ATOMIC_SEQ_CST)
#define ATOMIC_CMPXCHG(type, address, expected, desired) \
  __sync_val_compare_and_swap(CELL(type, address), (type)(expected), (type)(desired))
#define atomic_fence() __atomic_thread_fence(__ATOMIC_SEQ_CST)

#define w2c_hardware_release32(_, address, value) __atomic_store_n(CELL(u32, address), value, __ATOMIC_RELEASE)
#define w2c_hardware_release64(_, address, value) __atomic_store_n(CELL(u64, address), value, __ATOMIC_RELEASE)
#define w2c_hardware_releaseFence(_) __atomic_thread_fence(__ATOMIC_RELEASE)
#define w2c_hardware_acquireFence(_) __atomic_thread_fence(__ATOMIC_ACQUIRE)
#define w2c_hardware_prefetch(_, address) __builtin_prefetch(base + (address))
#define w2c_hardware_prefetchForWrite(_, address) __builtin_prefetch(base + (address), 1)
#define w2c_hardware_notify(_, address, threads) futex_wake(base + (address), threads)
#define w2c_hardware_wait(_, address, value, nanoseconds) \
  futex_wait(base + (address), value, &(struct timespec){(nanoseconds) / 1000000000, (nanoseconds) % 1000000000})

#if defined(__x86_64__)
#define w2c_hardware_pause(_) __builtin_ia32_pause()
#elif defined(__aarch64__)
#define w2c_hardware_pause(_) __asm__ volatile("isb")
#else
#define w2c_hardware_pause(_) __asm__ volatile("")
#endif

static inline void futex_wait(void* word, u32 value, const struct timespec* timeout) {
  syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, value, timeout);
}

static inline void futex_wake(void* word, u32 threads) {
  syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, threads);
}
