// Arithmetic modulo a prime q < 2³⁰. Lanes are unsigned, so 4q fits in one.

// Takes x in [0, 2·bound) to [0, bound): where x − bound wraps around, x is the smaller of the two.
INLINE Vector reduce_once(Vector x, Vector bound) { return minimum(x, x - bound); }

// Factors w < q with their quotients ⌊w·2³²/q⌋ (Shoup), those of the odd lanes kept apart.
typedef struct {
  Vector w, even, odd;
} Factor;

INLINE Factor factor_of(Word w, Word q) {
  Vector quotient = splat(((uint64_t)w << 32) / q);
  return (Factor){splat(w), quotient, quotient};
}

// x·w mod q, left in [0, 2q), for any 32-bit x.
INLINE Vector multiply_lazy(Vector x, Factor factor, Vector q) {
  return x * factor.w - high_halves(multiply_even(x, factor.even), multiply_even(odd_lanes(x), factor.odd)) * q;
}

// q⁻¹ mod 2³², by Newton's iteration: an odd q is its own inverse to 3 bits, and each round doubles them.
INLINE Word word_inverse(Word q) {
  Word inverse = q;
  EACH(round, 4) inverse *= 2 - q * inverse;
  return inverse;
}

// A 64-bit sum for each lane.
typedef struct {
  Wide even, odd;
} Sum;

// A product is below q·2³⁰, so sixteen fit under the 4q·2³² that `reduce_sum` takes. From there on, `make_room`
// allows for eight more.
INLINE int is_full(size_t terms) { return terms >= 16 && terms % 8 == 0; }

INLINE Sum make_room(Sum sum, Word q) {
  Vector room = (Vector)((Wide){0} + ((uint64_t)q << 33));
  return (Sum){(Wide)reduce_once((Vector)sum.even, room), (Wide)reduce_once((Vector)sum.odd, room)};
}

INLINE Sum add_product(Sum sum, Vector x, Vector y_even, Vector y_odd) {
  return (Sum){sum.even + multiply_even(x, y_even), sum.odd + multiply_even(odd_lanes(x), y_odd)};
}

// sum / 2³² mod q in [0, q) (Montgomery), for a sum below 4q·2³².
INLINE Vector reduce_sum(Sum sum, Vector q, Vector inverse) {
  Wide even = multiply_even((Vector)multiply_even((Vector)sum.even, inverse), q);
  Wide odd = multiply_even((Vector)multiply_even((Vector)sum.odd, inverse), q);
  Vector difference = reduce_once(reduce_once(high_halves(sum.even, sum.odd), q + q), q) - high_halves(even, odd);
  return minimum(difference, difference + q);
}
