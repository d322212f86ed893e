// Passes over many vectors at once. These wait for memory more than for arithmetic.

#define TILE_VECTORS (TILE / LANES)
// The processor follows too few streams by itself, so each is asked for this many words ahead.
#define AHEAD 256

INLINE Vector load_streaming(const Word *at) {
  __builtin_prefetch(at + AHEAD);
  return load(at);
}

KERNEL void add(Word *out, const Word *a, const Word *b, size_t n, Word q) {
  for (size_t at = 0; at < n; at += LANES) store(out + at, reduce_once(load(a + at) + load(b + at), splat(q)));
}

KERNEL void sum_products(Word *out, size_t n, Word q, const Term *terms, size_t pairs, size_t count, Word constant) {
  Vector inverse = splat(word_inverse(q));
  for (size_t at = 0; at < n; at += TILE) {
    Sum sums[TILE_VECTORS];
    EACH(i, TILE_VECTORS) sums[i].even = sums[i].odd = (Wide){0} + constant;
    for (size_t term = 0; term < count; term++) {
      if (is_full(term)) EACH(i, TILE_VECTORS) sums[i] = make_room(sums[i], q);
      EACH(i, TILE_VECTORS) {
        size_t place = at + i * LANES;
        Vector y = term < pairs ? load_streaming(terms[term].other + place) : splat(terms[term].scalar);
        sums[i] = add_product(sums[i], load_streaming(terms[term].vector + place), y, term < pairs ? odd_lanes(y) : y);
      }
    }
    EACH(i, TILE_VECTORS) store(out + at + i * LANES, reduce_sum(sums[i], splat(q), inverse));
  }
}

// Sixteen lanes come with twice the registers.
#define ROW_VECTORS (LANES / 8)

INLINE void combine_fixed_rows(size_t n, const Term *terms, size_t count, const Row *rows, int height) {
  Word inverses[MAX_ROWS];
  EACH(row, height) inverses[row] = word_inverse(rows[row].q);
  for (size_t at = 0; at < n; at += ROW_VECTORS * LANES) {
    Sum sums[MAX_ROWS][ROW_VECTORS];
    EACH(row, height) EACH(i, ROW_VECTORS) sums[row][i].even = sums[row][i].odd = (Wide){0};
    for (size_t term = 0; term < count; term++) {
      if (is_full(term)) EACH(row, height) EACH(i, ROW_VECTORS) sums[row][i] = make_room(sums[row][i], rows[row].q);
      Vector x[ROW_VECTORS];
      EACH(i, ROW_VECTORS) x[i] = load_streaming(terms[term].vector + at + i * LANES);
      EACH(row, height) {
        Vector scalar = splat(rows[row].scalars[term]);
        EACH(i, ROW_VECTORS) sums[row][i] = add_product(sums[row][i], x[i], scalar, scalar);
      }
    }
    EACH(row, height) EACH(i, ROW_VECTORS) {
      store(rows[row].out + at + i * LANES, reduce_sum(sums[row][i], splat(rows[row].q), splat(inverses[row])));
    }
  }
}

// Each height gets code of its own, with its sums in registers.
KERNEL void combine_rows(size_t n, const Term *terms, size_t count, const Row *rows, size_t height) {
  if (height == 1) combine_fixed_rows(n, terms, count, rows, 1);
  if (height == 2) combine_fixed_rows(n, terms, count, rows, 2);
  if (height == 3) combine_fixed_rows(n, terms, count, rows, 3);
  if (height == 4) combine_fixed_rows(n, terms, count, rows, 4);
}

// WebAssembly rounds each product and each sum, so the build forbids fusing them here.
KERNEL void round_fractions(Word *out, size_t from, size_t to, const Term *terms, size_t count) {
  // Floats in [2²³, 2²⁴) are whole numbers, so adding 2²³ rounds a sum and leaves it in the low bits.
  Floats shift = (Floats){0} + 0x1p23f;
  for (size_t at = from; at < to; at += TILE) {
    Floats sums[TILE_VECTORS] = {0};
    for (size_t term = 0; term < count; term++) {
      EACH(i, TILE_VECTORS) {
        Signed x = (Signed)load_streaming(terms[term].vector + at + i * LANES);
        sums[i] += __builtin_convertvector(x, Floats) * (Floats)splat(terms[term].scalar);
      }
    }
    EACH(i, TILE_VECTORS) store(out + at + i * LANES, (Vector)(sums[i] + shift) - (Vector)shift);
  }
}
