// Vectors of LANES words, with C's operators acting on each lane. Only functions marked here use the instructions
// of TARGET, so the addon loads on any x86-64 processor.
#define KERNEL static __attribute__((target(TARGET)))
#define INLINE static inline __attribute__((target(TARGET), always_inline))
// A loop of a fixed, small count, laid out in full so that the arrays which it indexes live in registers.
#define EACH(i, count) _Pragma("GCC unroll 8") for (int i = 0; i < (count); i++)
// Makes the compiler finish `x` here, so that the steps of independent chains stay interleaved as they are written.
#define PIN(x) __asm__ volatile("" : "+v"(x))

typedef Word Vector __attribute__((vector_size(4 * LANES)));
typedef uint64_t Wide __attribute__((vector_size(4 * LANES)));
typedef int32_t Signed __attribute__((vector_size(4 * LANES)));
typedef float Floats __attribute__((vector_size(4 * LANES)));
typedef Word Unaligned __attribute__((vector_size(4 * LANES), aligned(4)));

INLINE Vector load(const Word *at) { return *(const Unaligned *)at; }

INLINE void store(Word *at, Vector x) { *(Unaligned *)at = x; }

INLINE Vector splat(Word x) { return (Vector){0} + x; }
