import fc from "fast-check";

const scaled = (max, divisor) => fc.integer({ min: -max, max }).map((whole) => whole / divisor);

/** Columns of every width. Drawing from a small pool makes ties and close neighbours common. */
export function columns(minLength, maxLength) {
  const kinds = [
    fc.integer({ min: 0, max: 3 }),
    scaled(50, 100),
    scaled(2000, 10),
    scaled(2 ** 31 - 1, 100),
    fc.maxSafeInteger(),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
  ];
  return fc.tuple(fc.constantFrom(...kinds), fc.integer({ min: minLength, max: maxLength })).chain(([kind, length]) => {
    const exactly = { minLength: length, maxLength: length };
    const pooled = fc
      .array(kind, { minLength: 1, maxLength: 6 })
      .chain((pool) => fc.array(fc.constantFrom(...pool), exactly));
    return fc.oneof(fc.array(kind, exactly), pooled);
  });
}

export function queries(length) {
  const k = fc.integer({ min: 1, max: length });
  const descending = fc.boolean();
  const q = fc.oneof(
    fc.constantFrom(0, 0.1, 0.25, 0.5, 0.75, 0.95, 0.99, 1),
    fc.double({ min: 0, max: 1, noNaN: true }),
  );
  const type = fc.constantFrom;
  return fc.oneof(
    fc.record({ type: type("rank"), ties: type("average", "ordinal", "min", "max"), descending }),
    fc.record({ type: type("sort", "argsort"), descending }),
    fc.record({ type: type("min", "max", "argmin", "argmax", "median") }),
    fc.record({ type: type("kth", "mask"), k, descending }),
    fc.record({ type: type("top", "bottom"), k }),
    fc.record({ type: type("quantile"), q: fc.oneof(q, fc.array(q, { minLength: 1, maxLength: 5 })) }),
  );
}

/** A column with up to `most` queries on it. */
export function questions(minLength, maxLength, most) {
  return columns(minLength, maxLength).chain((values) =>
    fc.tuple(fc.constant(values), fc.array(queries(values.length), { minLength: 1, maxLength: most })),
  );
}

/** One query of each type, and each tie rule. */
export function everyQuery(length) {
  const k = Math.ceil(length / 3);
  return [
    ...["average", "ordinal", "min", "max"].map((ties) => ({ type: "rank", ties })),
    ...["sort", "argsort", "min", "max", "argmin", "argmax", "median"].map((type) => ({ type })),
    ...["kth", "mask", "bottom", "top"].map((type) => ({ type, k })),
    { type: "quantile", q: [0.25, 0.75, 0.99] },
  ];
}

/** Made-up whole numbers below `levels`, the same on every run. */
export function madeUp(length, levels, seed = 1) {
  return fc.sample(fc.noBias(fc.integer({ min: 0, max: levels - 1 })), { numRuns: length, seed });
}

/** The queries that count. A histogram's edges lie on values, beside them, and beyond them all. */
export function countingQueries(values) {
  const near = fc
    .tuple(fc.constantFrom(...values), fc.constantFrom(0, 0, 0.001, -0.5, 1e300, -1e300))
    .map(([value, step]) => value + step + 0);
  const edges = fc
    .uniqueArray(near.filter(Number.isFinite), { minLength: 1, maxLength: 10 })
    .map((list) => list.sort((a, b) => a - b));
  return fc.oneof(fc.constant({ type: "count" }), fc.record({ type: fc.constant("histogram"), edges }));
}
