// The kernels, written once and compiled for each vector layer. No branch and no address depends on a residue.
#include "modular.h"
#include "ntt.h"
#include "products.h"

// The automorphisms map each aligned run of places onto another, so one load serves a whole vector.
KERNEL void permute(Word *out, const Word *source, size_t n, const Word *permutation) {
  for (size_t at = 0; at < n; at += LANES) {
    Vector run = load(source + (permutation[at] / 4 & (n - LANES)));
    store(out + at, pick(run, load(permutation + at) / 4));
  }
}

// Twelve independent chains hide the multiplier's latency, which leaves its throughput to be timed.
KERNEL void spin_multiplier(size_t rounds) {
  Vector chains[3][4];
  EACH(i, 3) EACH(j, 4) chains[i][j] = splat(rounds);
  for (size_t round = 0; round < rounds; round++) {
    EACH(i, 3) EACH(j, 4) {
      chains[i][j] = (Vector)multiply_even(chains[i][j], chains[i][j]);
      PIN(chains[i][j]);
    }
  }
}

const Kernels KERNELS = {
    ntt, inverse_ntt, add, multiply, sum_products, combine_rows, round_fractions, permute, spin_multiplier,
};
