// The negacyclic transforms, by Harvey's lazy butterflies. The groups of all layers form a tree, in which group g has
// the twiddle at g, and its halves are groups 2g and 2g + 1. Both transforms walk it depth first, so that all but the
// outer layers work within the first-level cache.
//
// The inverse needs no table of its own. Its twiddles are minus those of the tree's mirror image, where group g's
// halves are 2g + 1 and 2g, and each butterfly takes the minus by subtracting the other way round.

// So many butterflies go side by side, step by step, which hides the latency of each step.
#define ABREAST 4
// A leaf is a group of two vectors.
#define LEAF (2 * LANES)
#define LEAF_LAYERS (__builtin_ctz(LEAF))
#define LEAVES ABREAST
// Groups of this many words are done layer by layer, since calls would cost more than they save.
#define CACHED 1024

// The twiddles of `count` neighbouring groups, repeated over the lanes.
INLINE Factor twiddle(Twiddles table, size_t group, int count) {
  Vector quotients = load_repeated(table.quotients + group, count);
  return (Factor){load_repeated(table.powers + group, count), quotients, count > 1 ? odd_lanes(quotients) : quotients};
}

// The leaves' twiddles take twice the room of a limb, so they seldom stay in the caches. This asks for those of the
// `LEAVES` groups from `group` on.
INLINE void prefetch_twiddles(Twiddles table, size_t group) {
  EACH(layer, LEAF_LAYERS) EACH(line, ((LEAVES << layer) + 15) / 16) {
    __builtin_prefetch(table.powers + (group << layer) + 16 * line);
    __builtin_prefetch(table.quotients + (group << layer) + 16 * line);
  }
}

// Whether an odd number of layers lies between a group of this size and its leaves.
INLINE int has_odd_layer(size_t size) { return __builtin_ctzl(size / LEAF) % 2; }

// The first half of `multiply_lazy`, which leaves y·w in y, and answers how many q to take off that.
INLINE Vector begin_product(Vector *y, Factor w) {
  Vector quotient = high_halves(multiply_even(*y, w.even), multiply_even(odd_lanes(*y), w.odd));
  PIN(quotient);
  *y *= w.w;
  PIN(*y);
  return quotient;
}

// What both directions do: takes each x below 2q, and makes y − excess the lazy product of y and w.
INLINE void multiply_and_reduce(Vector *x, Vector *y, Vector *excess, const Factor *w, int count, Vector q) {
  EACH(i, count) excess[i] = begin_product(&y[i], w[i]);
  EACH(i, count) {
    excess[i] *= q;
    PIN(excess[i]);
    x[i] = reduce_once(x[i], q + q);
    PIN(x[i]);
  }
}

// Residues stay in [0, 4q).
INLINE void butterflies(Vector *x, Vector *y, const Factor *w, int count, Vector q) {
  Vector excess[ABREAST];
  multiply_and_reduce(x, y, excess, w, count, q);
  EACH(i, count) {
    Vector product = y[i] - excess[i];
    PIN(product);
    y[i] = x[i] + (q + q) - product;
    x[i] += product;
    PIN(x[i]);
    PIN(y[i]);
  }
}

// Two layers work on the next two vectors of each quarter. This is where the i-th lies, of those in two quarters.
INLINE size_t place(int i, size_t gap) { return i % 2 * LANES + i / 2 * gap; }

// From the pairs of a group to those of its halves, and back.
INLINE void regroup(Vector *x, Vector *y) {
  EACH(i, 2) {
    Vector moved = x[2 + i];
    x[2 + i] = y[i], y[i] = moved;
  }
}

INLINE void one_layer(Word *out, const Word *source, size_t half, Vector q, Factor w) {
  for (size_t at = 0; at < half; at += 2 * LANES) {
    Vector x[2], y[2];
    EACH(i, 2) x[i] = load(source + at + i * LANES), y[i] = load(source + at + half + i * LANES);
    butterflies(x, y, (Factor[]){w, w}, 2, q);
    EACH(i, 2) store(out + at + i * LANES, x[i]), store(out + at + half + i * LANES, y[i]);
  }
}

INLINE void two_layers(Word *out, const Word *source, size_t quarter, Vector q, Twiddles table, size_t group) {
  Factor outer[ABREAST], inner[ABREAST];
  EACH(i, ABREAST) outer[i] = twiddle(table, group, 1), inner[i] = twiddle(table, 2 * group + i / 2, 1);
  for (size_t at = 0; at < quarter; at += 2 * LANES) {
    Vector x[ABREAST], y[ABREAST];
    EACH(i, ABREAST) x[i] = load(source + at + place(i, quarter)), y[i] = load(source + at + place(i + 4, quarter));
    butterflies(x, y, outer, ABREAST, q);
    regroup(x, y);
    butterflies(x, y, inner, ABREAST, q);
    EACH(i, ABREAST) store(out + at + place(i, 2 * quarter), x[i]), store(out + at + place(i, 2 * quarter) + quarter, y[i]);
  }
}

// Each `zip` rotates the bits of a residue's place by one. That brings the next layer's pairs face to face, with their
// groups in the order of the table, and the last one restores the places.
INLINE void leaves(Word *out, const Word *source, int count, Vector q, Twiddles table, size_t group) {
  Vector x[LEAVES], y[LEAVES];
  EACH(i, count) x[i] = load(source + i * LEAF), y[i] = load(source + i * LEAF + LANES);
  EACH(layer, LEAF_LAYERS) {
    Factor w[LEAVES];
    EACH(i, count) w[i] = twiddle(table, (group + i) << layer, 1 << layer);
    // In twos, since each has twiddles of its own, and more would not fit the registers.
    EACH(two, (count + 1) / 2) {
      int first = 2 * two, both = count > 1 ? 2 : 1;
      butterflies(x + first, y + first, w + first, both, q);
      EACH(i, both) zip(&x[first + i], &y[first + i]);
    }
  }
  EACH(i, count) {
    store(out + i * LEAF, reduce_once(reduce_once(x[i], q + q), q));
    store(out + i * LEAF + LANES, reduce_once(reduce_once(y[i], q + q), q));
  }
}

KERNEL void forward(Word *out, const Word *source, size_t size, Word prime, Twiddles table, size_t group) {
  Vector q = splat(prime);
  if (size == LEAF) {
    leaves(out, source, 1, q, table, group);
  } else if (has_odd_layer(size)) {
    one_layer(out, source, size / 2, q, twiddle(table, group, 1));
    EACH(i, 2) forward(out + i * size / 2, out + i * size / 2, size / 2, prime, table, 2 * group + i);
  } else if (size > CACHED) {
    two_layers(out, source, size / 4, q, table, group);
    EACH(i, 4) forward(out + i * size / 4, out + i * size / 4, size / 4, prime, table, 4 * group + i);
  } else {
    size_t count = 1;
    for (; size > LEAF; size /= 4, count *= 4, group *= 4, source = out) {
      for (size_t i = 0; i < count; i++) two_layers(out + i * size, source + i * size, size / 4, q, table, group + i);
    }
    for (size_t i = 0; i < count; i += LEAVES) {
      prefetch_twiddles(table, group + i + count);
      leaves(out + i * LEAF, out + i * LEAF, LEAVES, q, table, group + i);
    }
  }
}

KERNEL void ntt(Word *out, const Word *source, size_t n, Word q, Twiddles table) {
  forward(out, source, n, q, table, 1);
}

// Residues stay in [0, 2q).
INLINE void inverse_butterflies(Vector *x, Vector *y, const Factor *w, int count, Vector q) {
  Vector excess[ABREAST];
  EACH(i, count) {
    Vector sum = x[i] + y[i];
    y[i] += (q + q) - x[i];
    PIN(y[i]);
    x[i] = sum;
    PIN(x[i]);
  }
  multiply_and_reduce(x, y, excess, w, count, q);
  EACH(i, count) y[i] -= excess[i];
}

INLINE void inverse_one_layer(Word *data, size_t half, Vector q, Factor w) {
  for (size_t at = 0; at < half; at += 2 * LANES) {
    Vector x[2], y[2];
    EACH(i, 2) x[i] = load(data + at + i * LANES), y[i] = load(data + at + half + i * LANES);
    inverse_butterflies(x, y, (Factor[]){w, w}, 2, q);
    EACH(i, 2) store(data + at + i * LANES, x[i]), store(data + at + half + i * LANES, y[i]);
  }
}

INLINE void inverse_two_layers(Word *data, size_t quarter, Vector q, Twiddles table, size_t group) {
  Factor outer[ABREAST], inner[ABREAST];
  EACH(i, ABREAST) outer[i] = twiddle(table, group, 1), inner[i] = twiddle(table, 2 * group + 1 - i / 2, 1);
  for (Word *at = data; at < data + quarter; at += 2 * LANES) {
    Vector x[ABREAST], y[ABREAST];
    EACH(i, ABREAST) x[i] = load(at + place(i, 2 * quarter)), y[i] = load(at + place(i, 2 * quarter) + quarter);
    inverse_butterflies(x, y, inner, ABREAST, q);
    regroup(x, y);
    inverse_butterflies(x, y, outer, ABREAST, q);
    EACH(i, ABREAST) store(at + place(i, quarter), x[i]), store(at + place(i + 4, quarter), y[i]);
  }
}

// The residues are held in reverse, which puts the mirrored groups in the order of the table.
INLINE void inverse_leaves(Word *out, const Word *source, int count, Vector q, Twiddles table, size_t group) {
  Vector x[LEAVES], y[LEAVES];
  EACH(i, count) x[i] = reverse(load(source + i * LEAF)), y[i] = reverse(load(source + i * LEAF + LANES));
  EACH(step, LEAF_LAYERS) {
    int layer = LEAF_LAYERS - 1 - step;
    Factor w[LEAVES];
    EACH(i, count) unzip(&y[i], &x[i]), w[i] = twiddle(table, (group - i) << layer, 1 << layer);
    inverse_butterflies(x, y, w, count, q);
  }
  EACH(i, count) store(out + i * LEAF, reverse(x[i])), store(out + i * LEAF + LANES, reverse(y[i]));
}

KERNEL void backward(Word *out, const Word *source, size_t size, Word prime, Twiddles table, size_t group) {
  Vector q = splat(prime);
  if (size == LEAF) {
    inverse_leaves(out, source, 1, q, table, group);
  } else if (has_odd_layer(size)) {
    EACH(i, 2) backward(out + i * size / 2, source + i * size / 2, size / 2, prime, table, 2 * group + 1 - i);
    inverse_one_layer(out, size / 2, q, twiddle(table, group, 1));
  } else if (size > CACHED) {
    EACH(i, 4) backward(out + i * size / 4, source + i * size / 4, size / 4, prime, table, 4 * group + 3 - i);
    inverse_two_layers(out, size / 4, q, table, group);
  } else {
    size_t count = size / LEAF, first = (group + 1) * count - 1;
    for (size_t i = 0; i < count; i += LEAVES) {
      prefetch_twiddles(table, first - i - count - (LEAVES - 1));
      inverse_leaves(out + i * LEAF, source + i * LEAF, LEAVES, q, table, first - i);
    }
    for (size_t quarter = LEAF; quarter < size; quarter *= 4) {
      count /= 4, first /= 4;
      for (size_t i = 0; i < count; i++) inverse_two_layers(out + 4 * i * quarter, quarter, q, table, first - i);
    }
  }
}

KERNEL void multiply(Word *out, const Word *source, size_t n, Word prime, Word factor) {
  Vector q = splat(prime);
  Factor w = factor_of(factor, prime);
  for (size_t at = 0; at < n; at += LANES) store(out + at, reduce_once(multiply_lazy(load(source + at), w, q), q));
}

// The last layer also multiplies by `factor`, and reduces fully.
KERNEL void inverse_ntt(Word *out, const Word *source, size_t n, Word prime, Twiddles table, Word factor) {
  if (n == LEAF) {
    backward(out, source, n, prime, table, 1);
    multiply(out, out, n, prime, factor);
    return;
  }
  EACH(i, 2) backward(out + i * n / 2, source + i * n / 2, n / 2, prime, table, 3 - i);
  Vector q = splat(prime);
  Factor upper = factor_of(factor, prime), lower = factor_of((uint64_t)factor * table.powers[1] % prime, prime);
  for (size_t at = 0; at < n / 2; at += LANES) {
    Vector x = load(out + at), y = load(out + at + n / 2);
    store(out + at, reduce_once(multiply_lazy(x + y, upper, q), q));
    store(out + at + n / 2, reduce_once(multiply_lazy(y + (q + q) - x, lower, q), q));
  }
}
