// The vector layer on sixteen lanes. avx2.c says what each function does.
#include <immintrin.h>

#include "kernels.h"

#define KERNELS avx512_kernels
#define TARGET "avx512f,avx512dq"
#define LANES 16
#include "vector.h"

INLINE Vector minimum(Vector a, Vector b) { return (Vector)_mm512_min_epu32((__m512i)a, (__m512i)b); }

INLINE Wide multiply_even(Vector a, Vector b) { return (Wide)_mm512_mul_epu32((__m512i)a, (__m512i)b); }

INLINE Vector odd_lanes(Vector x) { return (Vector)_mm512_shuffle_epi32((__m512i)x, _MM_PERM_DDBB); }

INLINE Vector high_halves(Wide even, Wide odd) {
  return (Vector)_mm512_mask_shuffle_epi32((__m512i)odd, 0x5555, (__m512i)even, _MM_PERM_DDBB);
}

INLINE Vector pick(Vector x, Vector lanes) { return (Vector)_mm512_permutexvar_epi32((__m512i)lanes, (__m512i)x); }

INLINE Vector load_repeated(const Word *at, int count) {
  if (count == 1) return splat(*at);
  if (count == 2) return (Vector)_mm512_broadcastq_epi64(_mm_loadl_epi64((const __m128i *)at));
  if (count == 4) return (Vector)_mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)at));
  if (count == 8) return (Vector)_mm512_broadcast_i32x8(_mm256_loadu_si256((const __m256i *)at));
  return load(at);
}

INLINE Vector reverse(Vector x) { return pick(x, (Vector){15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0}); }

INLINE void pick_both(Vector *a, Vector *b, Vector lanes, Word shift) {
  __m512i x = (__m512i)*a, y = (__m512i)*b;
  *a = (Vector)_mm512_permutex2var_epi32(x, (__m512i)lanes, y);
  *b = (Vector)_mm512_permutex2var_epi32(x, (__m512i)(lanes + shift), y);
}

INLINE void zip(Vector *a, Vector *b) {
  pick_both(a, b, (Vector){0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23}, 8);
}

INLINE void unzip(Vector *a, Vector *b) {
  pick_both(a, b, (Vector){0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30}, 1);
}

#include "instance.h"
