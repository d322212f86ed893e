// The Node-API face of the kernels. Each function takes a Uint32Array over the whole memory, and then the arguments
// that src/kernels/kernels.ts gives it. Nothing is kept between calls, so any thread may call, on any memory.
#define NAPI_VERSION 8
#include <node_api.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "kernels.h"

#define MAX_ARGUMENTS 8

typedef struct {
  napi_env env;
  const Kernels *kernels;
  Word *memory;
  size_t words;
  // Those after the memory.
  Word arguments[MAX_ARGUMENTS];
  // The first thing that was wrong. A kernel runs only if there is none.
  const char *fault;
} Call;

static bool demand(Call *call, bool holds, const char *fault) {
  if (!holds && !call->fault) call->fault = fault;
  return !call->fault;
}

static Call begin(napi_env env, napi_callback_info info, size_t count) {
  Call call = {.env = env};
  napi_value values[1 + MAX_ARGUMENTS];
  size_t given = 1 + MAX_ARGUMENTS;
  napi_typedarray_type type;
  bool read = napi_get_cb_info(env, info, &given, values, NULL, (void **)&call.kernels) == napi_ok &&
              napi_get_typedarray_info(env, values[0], &type, &call.words, (void **)&call.memory, NULL, NULL) == napi_ok &&
              type == napi_uint32_array;
  for (size_t i = 0; read && i < count; i++) {
    read = napi_get_value_uint32(env, values[1 + i], &call.arguments[i]) == napi_ok;
  }
  demand(&call, read, "A kernel takes a Uint32Array and then numbers.");
  return call;
}

static napi_value end(const Call *call) {
  if (call->fault) napi_throw_range_error(call->env, NULL, call->fault);
  return NULL;
}

// `words` words at a byte address.
static Word *span(Call *call, Word address, size_t words) {
  bool inside = address % 4 == 0 && address / 4 + words <= call->words;
  return demand(call, inside, "A kernel's address is unaligned or out of bounds.") ? call->memory + address / 4 : NULL;
}

static Word *vector(Call *call, int argument, size_t n) { return span(call, call->arguments[argument], n); }

static size_t length(Call *call, int argument) {
  Word n = call->arguments[argument];
  demand(call, n >= TILE && (n & (n - 1)) == 0, "A kernel's length is not a power of two from 32 up.");
  return n;
}

static Word modulus(Call *call, Word q) {
  demand(call, q % 2 == 1 && q < 1 << 30, "A kernel's modulus is not odd and below 2^30.");
  return q;
}

// The table has `stride` words for each term. It is copied, so that nothing can change an address once it is checked.
static Term *read_terms(Call *call, const Word *table, size_t stride, size_t pairs, size_t count, size_t n) {
  Term *terms = call->fault ? NULL : calloc(count + 1, sizeof(Term));
  if (!demand(call, terms != NULL, "There is no memory for a kernel's terms.")) return NULL;
  for (size_t i = 0; i < count; i++, table += stride) {
    terms[i].vector = span(call, table[0], n);
    if (i < pairs) terms[i].other = span(call, table[1], n);
    else if (stride == 2) terms[i].scalar = table[1];
  }
  return terms;
}

static napi_value ntt(napi_env env, napi_callback_info info) {
  Call call = begin(env, info, 6);
  size_t n = length(&call, 2);
  Word *out = vector(&call, 0, n), *source = vector(&call, 1, n), q = modulus(&call, call.arguments[3]);
  Twiddles twiddles = {vector(&call, 4, n), vector(&call, 5, n)};
  if (!call.fault) call.kernels->ntt(out, source, n, q, twiddles);
  return end(&call);
}

static napi_value inverse_ntt(napi_env env, napi_callback_info info) {
  Call call = begin(env, info, 7);
  size_t n = length(&call, 2);
  Word *out = vector(&call, 0, n), *source = vector(&call, 1, n), q = modulus(&call, call.arguments[3]);
  Twiddles twiddles = {vector(&call, 4, n), vector(&call, 5, n)};
  if (!call.fault) call.kernels->inverse_ntt(out, source, n, q, twiddles, call.arguments[6]);
  return end(&call);
}

static napi_value add(napi_env env, napi_callback_info info) {
  Call call = begin(env, info, 5);
  size_t n = length(&call, 3);
  Word *out = vector(&call, 0, n), *a = vector(&call, 1, n), *b = vector(&call, 2, n);
  Word q = modulus(&call, call.arguments[4]);
  if (!call.fault) call.kernels->add(out, a, b, n, q);
  return end(&call);
}

static napi_value multiply(napi_env env, napi_callback_info info) {
  Call call = begin(env, info, 5);
  size_t n = length(&call, 2);
  Word *out = vector(&call, 0, n), *source = vector(&call, 1, n), q = modulus(&call, call.arguments[3]);
  if (!call.fault) call.kernels->multiply(out, source, n, q, call.arguments[4]);
  return end(&call);
}

static napi_value sum_products(napi_env env, napi_callback_info info) {
  Call call = begin(env, info, 7);
  size_t n = length(&call, 1), pairs = call.arguments[4], count = call.arguments[5];
  Word *out = vector(&call, 0, n), q = modulus(&call, call.arguments[2]);
  Term *terms = read_terms(&call, vector(&call, 3, 2 * count), 2, pairs, count, n);
  if (!call.fault) call.kernels->sum_products(out, n, q, terms, pairs, count, call.arguments[6]);
  free(terms);
  return end(&call);
}

static napi_value combine_rows(napi_env env, napi_callback_info info) {
  Call call = begin(env, info, 4);
  size_t n = length(&call, 0), count = call.arguments[2], height = call.arguments[3];
  demand(&call, height <= MAX_ROWS, "A kernel's matrix has more than four rows.");
  const Word *table = vector(&call, 1, count + height * (2 + count));
  Term *terms = read_terms(&call, table, 1, 0, count, n);
  Row rows[MAX_ROWS];
  for (size_t i = 0; !call.fault && i < height; i++) {
    const Word *row = table + count + i * (2 + count);
    rows[i] = (Row){span(&call, row[0], n), modulus(&call, row[1]), row + 2};
  }
  if (!call.fault) call.kernels->combine_rows(n, terms, count, rows, height);
  free(terms);
  return end(&call);
}

static napi_value round_fractions(napi_env env, napi_callback_info info) {
  Call call = begin(env, info, 5);
  size_t from = call.arguments[1], to = call.arguments[2], count = call.arguments[4];
  demand(&call, from % TILE == 0 && to % TILE == 0, "A kernel's places are not multiples of 32.");
  Word *out = vector(&call, 0, to);
  Term *terms = read_terms(&call, vector(&call, 3, 2 * count), 2, 0, count, to);
  if (!call.fault) call.kernels->round_fractions(out, from, to, terms, count);
  free(terms);
  return end(&call);
}

static napi_value permute(napi_env env, napi_callback_info info) {
  Call call = begin(env, info, 4);
  size_t n = length(&call, 2);
  Word *out = vector(&call, 0, n), *source = vector(&call, 1, n), *permutation = vector(&call, 3, n);
  if (!call.fault) call.kernels->permute(out, source, n, permutation);
  return end(&call);
}

static napi_value spin_multiplier(napi_env env, napi_callback_info info) {
  Call call = begin(env, info, 1);
  if (!call.fault) call.kernels->spin_multiplier(call.arguments[0]);
  return end(&call);
}

// Fewer page faults and fewer misses in the address cache. It is only advice, so a refusal does not matter.
static napi_value advise_huge_pages(napi_env env, napi_callback_info info) {
  Call call = begin(env, info, 0);
#ifdef MADV_HUGEPAGE
  if (!call.fault) madvise(call.memory, 4 * call.words, MADV_HUGEPAGE);
#endif
  return end(&call);
}

static void offer(napi_env env, napi_value exports, const char *name, const Kernels *kernels) {
#define METHOD(key, function) {.utf8name = key, .method = function, .attributes = napi_enumerable, .data = (void *)kernels}
  napi_property_descriptor methods[] = {
      METHOD("ntt", ntt),
      METHOD("inverseNtt", inverse_ntt),
      METHOD("add", add),
      METHOD("multiply", multiply),
      METHOD("sumProducts", sum_products),
      METHOD("combineRows", combine_rows),
      METHOD("roundFractions", round_fractions),
      METHOD("permute", permute),
      METHOD("spinMultiplier", spin_multiplier),
      METHOD("adviseHugePages", advise_huge_pages),
  };
  napi_value object;
  if (napi_create_object(env, &object) != napi_ok) return;
  if (napi_define_properties(env, object, sizeof methods / sizeof *methods, methods) != napi_ok) return;
  napi_set_named_property(env, exports, name, object);
}

// Exports the instruction sets that this processor has, the fastest first.
NAPI_MODULE_INIT() {
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
    offer(env, exports, "avx512", &avx512_kernels);
  }
  if (__builtin_cpu_supports("avx2")) offer(env, exports, "avx2", &avx2_kernels);
  return exports;
}
