// Damage for fast-check to do to something valid. A mutation is small plain data, so a failure shrinks and prints well.
import { BlindrankError, decodeFrame, encodeFrame } from "@blindrank/shared-protocol";
import fc from "fast-check";
import { expect } from "vitest";

/** `npm run fuzz` multiplies each property's runs by this. */
const FACTOR = Number(process.env.BLINDRANK_FUZZ_TIMES ?? 1);

const NUMBERS = [0, 1, 2, -1, 0.5, 2 ** 17, 2 ** 31, 2 ** 32, 2 ** 53 - 1, 2 ** 64, 1e308, 5e-324, Infinity, NaN];
const TEXTS = ["", "0", "\0", "../..", "__proto__", "'; --", "é".repeat(300), "0".repeat(32), "0".repeat(64)];
const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);
const OTHERS = [undefined, null, true, [], {}, [null], { length: 1e9 }, new Uint8Array(0), nested(12), nested(40)];

const place = fc.noBias(fc.nat());
const mutation = fc.record({ where: place, how: place, at: place, byte: fc.nat(255) });
export const mutations = fc.array(mutation, { minLength: 1, maxLength: 2 });

/** For a string, a list or bytes. */
function resized(list, at) {
  const cut = at % (list.length + 1);
  const joined = (a, b) => (list instanceof Uint8Array ? Buffer.concat([a, b]) : a.concat(b));
  return [
    () => list.slice(0, cut),
    () => list.slice(0, -1),
    () => joined(list.slice(0, cut), list.slice(cut + 1)),
    () => joined(list, list.slice(0, cut + 1)),
  ];
}

/** Values of the same type, which get furthest into a decoder. */
function neighboursOf(value, { at, byte }) {
  if (typeof value === "number") return [...NUMBERS, value + 1, value - 1, 2 * value, value / 2].map((x) => () => x);
  if (typeof value === "boolean") return [() => !value];
  const index = at % Math.max(1, value?.length);
  if (typeof value === "string") {
    const changed = () => value.slice(0, index) + String.fromCharCode(byte) + value.slice(index + 1);
    return [changed, changed, () => TEXTS[at % TEXTS.length], ...resized(value, at)];
  }
  if (value instanceof Uint8Array) {
    const filled = (fill, length) => () => new Uint8Array(value).fill(fill, index, index + length);
    return [filled(byte, 1), filled(byte, 1), filled(0xff, 8), filled(0, value.length), ...resized(value, at)];
  }
  if (Array.isArray(value)) return [() => value.toReversed(), ...resized(value, at)];
  return [() => ({ ...value, [TEXTS[at % TEXTS.length]]: byte })];
}

const isBranch = (value) => Object(value) === value && !(value instanceof Uint8Array);

/** Of a list only the ends, so that a long one does not draw all the damage. */
function pathsOf(value) {
  if (!isBranch(value)) return [[]];
  const keys = Object.keys(value).filter((_, i, all) => !Array.isArray(value) || i === 0 || i === all.length - 1);
  return [[], ...keys.flatMap((key) => pathsOf(value[key]).map((path) => [key, ...path]))];
}

function changeAt(value, [key, ...rest], change) {
  if (key === undefined) return change(value);
  const part = changeAt(value[key], rest, change);
  return Array.isArray(value) ? value.with(Number(key), part) : { ...value, [key]: part };
}

/** Replaces parts of a value: three times in four with a neighbour, and otherwise with another type. */
export function mutate(value, list) {
  return list.reduce((current, mutation) => {
    const { where, how } = mutation;
    const paths = pathsOf(current);
    const pick = (options) => options[(how >> 2) % options.length];
    return changeAt(current, paths[where % paths.length], (part) =>
      how % 4 === 0 ? pick([...OTHERS, 1, "1"]) : pick(neighboursOf(part, mutation))(),
    );
  }, value);
}

/** Damage to a frame: mostly to its decoded value, or else to the bytes of its header, or to all its bytes. */
export const frameDamage = fc.record({
  layer: fc.noBias(fc.constantFrom("value", "value", "value", "header", "bytes")),
  list: mutations,
});

export function damage(frame, { layer, list }) {
  if (layer === "value") return encodeFrame(mutate(decodeFrame(frame), list));
  const end = layer === "header" ? 12 + Buffer.from(frame).readUInt32LE(8) : frame.length;
  const start = list.reduce(
    (bytes, mutation) => {
      const options = neighboursOf(bytes, mutation);
      return options[mutation.how % options.length]();
    },
    frame.subarray(0, end),
  );
  return new Uint8Array(Buffer.concat([start, frame.subarray(end)]));
}

/**
 * Each attempt must succeed, or throw a BlindrankError with one of `codes`. Some must be refused, or else the damage
 * has not reached the decoder.
 */
export async function fuzz(arbitrary, runs, codes, attempt) {
  let refused = 0;
  const property = fc.asyncProperty(arbitrary, async (drawn) => {
    try {
      await attempt(drawn);
    } catch (error) {
      if (!(error instanceof BlindrankError && codes.includes(error.code))) throw error;
      refused++;
    }
  });
  await fc.assert(property, { numRuns: Math.ceil(runs * FACTOR) });
  expect(refused).toBeGreaterThan(0);
}
