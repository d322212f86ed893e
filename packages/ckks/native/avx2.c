// The vector layer on eight lanes.
#include <immintrin.h>

#include "kernels.h"

#define KERNELS avx2_kernels
#define TARGET "avx2"
#define LANES 8
#include "vector.h"

INLINE Vector minimum(Vector a, Vector b) { return (Vector)_mm256_min_epu32((__m256i)a, (__m256i)b); }

// The whole products of lanes 0, 2, 4 and so on.
INLINE Wide multiply_even(Vector a, Vector b) { return (Wide)_mm256_mul_epu32((__m256i)a, (__m256i)b); }

// Moves the odd lanes to where `multiply_even` reads.
INLINE Vector odd_lanes(Vector x) { return (Vector)_mm256_shuffle_epi32((__m256i)x, 0xf5); }

// The high halves of the even and the odd lanes' products, each back in its lane.
INLINE Vector high_halves(Wide even, Wide odd) {
  return (Vector)_mm256_blend_epi32((__m256i)odd_lanes((Vector)even), (__m256i)odd, 0xaa);
}

// Lane i gets lane `lanes[i] % LANES` of x.
INLINE Vector pick(Vector x, Vector lanes) { return (Vector)_mm256_permutevar8x32_epi32((__m256i)x, (__m256i)lanes); }

// Lane i gets `at[i % count]`, for a power of two up to LANES.
INLINE Vector load_repeated(const Word *at, int count) {
  if (count == 1) return splat(*at);
  if (count == 2) return (Vector)_mm256_broadcastq_epi64(_mm_loadl_epi64((const __m128i *)at));
  if (count == 4) return (Vector)_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)at));
  return load(at);
}

INLINE Vector reverse(Vector x) { return pick(x, (Vector){7, 6, 5, 4, 3, 2, 1, 0}); }

// a and b become a0 b0 a1 b1 and so on.
INLINE void zip(Vector *a, Vector *b) {
  __m256i low = _mm256_unpacklo_epi32((__m256i)*a, (__m256i)*b);
  __m256i high = _mm256_unpackhi_epi32((__m256i)*a, (__m256i)*b);
  *a = (Vector)_mm256_permute2x128_si256(low, high, 0x20);
  *b = (Vector)_mm256_permute2x128_si256(low, high, 0x31);
}

// Undoes `zip`.
INLINE void unzip(Vector *a, Vector *b) {
  __m256 low = _mm256_permute2f128_ps((__m256)*a, (__m256)*b, 0x20);
  __m256 high = _mm256_permute2f128_ps((__m256)*a, (__m256)*b, 0x31);
  *a = (Vector)_mm256_shuffle_ps(low, high, 0x88);
  *b = (Vector)_mm256_shuffle_ps(low, high, 0xdd);
}

#include "instance.h"
