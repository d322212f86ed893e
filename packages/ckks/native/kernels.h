// What each instruction set provides. The contract of each kernel is in src/kernels/kernels.ts.
#pragma once
#include <stddef.h>
#include <stdint.h>

typedef uint32_t Word;

// Every length is a multiple of this many words.
#define TILE 32
// The most outputs of `combineRows`: the sums for four fill half of the registers.
#define MAX_ROWS 4

// A vector and what multiplies it: the vector `other`, or else the bits of a scalar.
typedef struct {
  const Word *vector;
  const Word *other;
  Word scalar;
} Term;

typedef struct {
  Word *out;
  Word q;
  const Word *scalars;
} Row;

typedef struct {
  const Word *powers;
  const Word *quotients;
} Twiddles;

typedef struct {
  void (*ntt)(Word *out, const Word *source, size_t n, Word q, Twiddles twiddles);
  void (*inverse_ntt)(Word *out, const Word *source, size_t n, Word q, Twiddles twiddles, Word factor);
  void (*add)(Word *out, const Word *a, const Word *b, size_t n, Word q);
  void (*multiply)(Word *out, const Word *source, size_t n, Word q, Word factor);
  void (*sum_products)(Word *out, size_t n, Word q, const Term *terms, size_t pairs, size_t count, Word constant);
  void (*combine_rows)(size_t n, const Term *terms, size_t count, const Row *rows, size_t height);
  void (*round_fractions)(Word *out, size_t from, size_t to, const Term *terms, size_t count);
  void (*permute)(Word *out, const Word *source, size_t n, const Word *permutation);
  void (*spin_multiplier)(size_t rounds);
} Kernels;

extern const Kernels avx2_kernels, avx512_kernels;
