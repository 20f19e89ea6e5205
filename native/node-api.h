/* The part of Node-API that addon.h uses. It is a stable interface, so no headers of Node are needed. */

typedef void *napi_env, *napi_value, *napi_ref, *napi_callback_info, *napi_handle_scope;
typedef napi_value (*napi_callback)(napi_env, napi_callback_info);

/* Weak, so that the linker can be told to refuse every other undefined symbol. Each returns 0 if it has worked. */
#define NAPI extern __attribute__((weak, visibility("default"))) int

NAPI napi_call_function(napi_env, napi_value receiver, napi_value function, size_t, const napi_value*, napi_value*);
NAPI napi_close_handle_scope(napi_env, napi_handle_scope);
NAPI napi_coerce_to_number(napi_env, napi_value, napi_value*);
NAPI napi_create_double(napi_env, double, napi_value*);
NAPI napi_create_function(napi_env, const char* name, size_t, napi_callback, void* data, napi_value*);
NAPI napi_create_object(napi_env, napi_value*);
NAPI napi_create_reference(napi_env, napi_value, uint32_t count, napi_ref*);
NAPI napi_create_string_utf8(napi_env, const char*, size_t, napi_value*);
NAPI napi_get_cb_info(napi_env, napi_callback_info, size_t*, napi_value*, napi_value* receiver, void** data);
NAPI napi_get_named_property(napi_env, napi_value, const char*, napi_value*);
NAPI napi_get_reference_value(napi_env, napi_ref, napi_value*);
NAPI napi_get_typedarray_info(napi_env, napi_value, int* type, size_t* length, void** data, napi_value*, size_t*);
NAPI napi_get_value_bigint_uint64(napi_env, napi_value, uint64_t*, bool* is_exact);
NAPI napi_get_value_double(napi_env, napi_value, double*);
NAPI napi_open_handle_scope(napi_env, napi_handle_scope*);
NAPI napi_set_named_property(napi_env, napi_value, const char*, napi_value);
NAPI napi_throw_error(napi_env, const char* code, const char* message);
