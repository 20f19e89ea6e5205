/* A plug-in's functions: linked in from its source, or with PQBENCH_SHARED looked up in its library. */

#include <dlfcn.h>

#ifdef PQBENCH_SHARED

static void* (*pqbench_create)(u32, u64, const char*);
static void* (*pqbench_attach)(void*, u32);
static void (*pqbench_insert)(void*, u32, u32);
static int (*pqbench_delete_min)(void*, u32*, u32*);
static int (*pqbench_sweep)(void*, u32*, u32*);
static void (*pqbench_detach)(void*);
static void (*pqbench_destroy)(void*);
static const char* (*pqbench_declaration)(void);

#define LOOK_UP(name) (name = dlsym(library, #name))

/* Returns what went wrong, or null. */
static const char* load_plugin(const char* path) {
  void* library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!library) return dlerror();
  LOOK_UP(pqbench_sweep);
  LOOK_UP(pqbench_detach);
  LOOK_UP(pqbench_destroy);
  LOOK_UP(pqbench_declaration);
  bool is_whole = LOOK_UP(pqbench_create) && LOOK_UP(pqbench_attach) && LOOK_UP(pqbench_insert) && LOOK_UP(pqbench_delete_min);
  return is_whole ? NULL : dlerror();
}

#else

#include <pqbench.h>

#pragma weak pqbench_sweep
#pragma weak pqbench_detach
#pragma weak pqbench_destroy
#pragma weak pqbench_declaration

static const char* load_plugin(const char* path) {
  return NULL;
}

#endif
