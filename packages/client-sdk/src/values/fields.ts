// From decrypted slots to whole numbers. Nothing unrounded gets past this file.
import { BlindrankError, type PackedField } from "@blindrank/shared-protocol";

/** Plans keep the error below this. A slot that is further from a whole number means that something is wrong. */
const TOLERANCE = 0.4;
/**
 * No answer has a digit this large. From 2⁵² on every double is whole, so a result with a tiny scale would pass the
 * check, and rounding would remove none of its noise.
 */
const MAX_DIGIT = 2 ** 40;

/** One message for every fault, since telling them apart would say something about the noise. */
export function implausible(): never {
  throw new BlindrankError(
    "DECRYPTION_FAILED",
    "The result does not decrypt to a possible answer. Check that the keys, the plan and the result belong to this very job; if they do, a contribution was out of range or the server computed wrongly.",
  );
}

/**
 * The numbers of each field of each query. Every other slot must be zero.
 * Scores that are too close to call leave fractions, so `exact` is false for them.
 */
export function readFields(
  results: readonly Float64Array[],
  answers: readonly (readonly PackedField[])[],
  exact: boolean,
): bigint[][][] {
  const size = results[0].length;
  const isRead = new Uint8Array(results.length * size);
  // Raw slots are read where they lie, so that there is no copy to wipe.
  const at = (slot: number): number => results[Math.floor(slot / size)]?.[slot % size];
  const whole = (slot: number): bigint => {
    const value = at(slot);
    const isWhole = Math.abs(value - Math.round(value)) <= (exact ? TOLERANCE : 0.5);
    if (!isWhole || Math.abs(value) > MAX_DIGIT) implausible();
    isRead[slot] = 1;
    return BigInt(Math.round(value));
  };
  const read = ({ digits, base, slots: places }: PackedField): bigint[] => {
    if (places.length % (4 * digits) !== 0) implausible();
    const view = new DataView(places.buffer, places.byteOffset, places.byteLength);
    return Array.from({ length: places.length / 4 / digits }, (_, item) => {
      let number = 0n;
      for (let digit = digits - 1; digit >= 0; digit--) {
        number = number * BigInt(base) + whole(view.getUint32(4 * (item * digits + digit), true));
      }
      return number;
    });
  };
  const fields = answers.map((answer) => answer.map(read));
  if (!isRead.every((flag, slot) => flag || Math.abs(at(slot)) <= TOLERANCE)) implausible();
  return fields;
}

/** Cuts a field into the equal shares of a batch's instances. */
export function shareOf(field: readonly bigint[] | undefined, instance: number, instances: number): bigint[] {
  const size = (field ?? implausible()).length / instances;
  return Number.isInteger(size) ? (field ?? []).slice(instance * size, (instance + 1) * size) : implausible();
}

/** Exactly `count` numbers, each from `low` to `high`. */
export function within(field: readonly bigint[] | undefined, count: number, low: number, high: number): number[] {
  const numbers = (field ?? implausible()).map(Number);
  return numbers.length === count && numbers.every((number) => number >= low && number <= high)
    ? numbers
    : implausible();
}
