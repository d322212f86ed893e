// From what the searches have found to the results. An item has its rows to itself, and lies in their first column.

import type { Output } from "@blindrank/shared-protocol";
import { times } from "../../circuit/context.ts";
import { type Digit, digitAt, type Field } from "../../circuit/fields.ts";
import type { Ciphertext } from "../../evaluator/evaluator.ts";
import { hideCarries } from "../../gadgets/blend.ts";
import { emit, weighForResult } from "../../gadgets/emit.ts";
import { pattern, slotAt } from "../../matrix/grid.ts";
import { bitsOfRound, type Item, type RadixConfig, type RadixContext, type RadixJob, roundsOf } from "./config.ts";

/** Sizes come at the scale of two primes. The last mask has to clear them, and is more exact the lower they are. */
const SIZE_SCALE_FACTOR = 2 ** 18;

function placeOf({ grid }: RadixJob, { firstRow }: Item, digit: number): { result: number; row: number } {
  return { result: Math.floor((firstRow + digit) / grid.rows), row: (firstRow + digit) % grid.rows };
}

export function digitsOfItem(job: RadixJob, { kind }: Item): number {
  return kind === "value" ? roundsOf(job) : 1;
}

export function emitItem(context: RadixContext, index: number): void {
  const { evaluator, config } = context;
  const { grid, digitBits } = config;
  const item = config.items[index];
  const rounds = roundsOf(config);
  const send = (x: Ciphertext, digit: number, column: number, weight: number): void => {
    const { result, row } = placeOf(config, item, digit);
    const kept = pattern(grid, (at, own) => (at === row && own === column ? weight : 0));
    emit(context, weighForResult(context, "wide", x, kept), { result, shift: column * grid.lanes });
  };
  for (const { batch, column, weight } of item.terms) {
    if (item.kind === "count") send(context.read(`distance ${rounds - 1}`, batch), 0, column, weight);
    for (let round = 0; item.kind === "value" && round < rounds; round++) {
      // The digit is one less than the number of candidates whose sign is −.
      const rowsEach = 2 ** (digitBits - bitsOfRound(config, round).length);
      send(context.read(`signs ${round}`, batch), rounds - 1 - round, column, -weight / 2 / rowsEach);
    }
  }
  if (!item.withSize) return;
  const sizes = context.read("sizes");
  const scale = (sizes.scale * SIZE_SCALE_FACTOR) / evaluator.divisor(sizes.limbs);
  send(evaluator.multiplyPlain(sizes, 1, scale), 0, 0, 1);
}

function digitsFor(config: RadixConfig, item: Item, group: number): Digit[] {
  const weight = item.terms.reduce((sum, term) => sum + term.weight, 0);
  const count = digitsOfItem(config, item);
  const digits = times(count, (digit) => {
    const { result, row } = placeOf(config, item, digit);
    const offset = item.kind === "value" ? weight * (2 ** bitsOfRound(config, count - 1 - digit).length / 2 - 1) : 0;
    return digitAt(config, { result, shift: 0 }, slotAt(config.grid, row, 0, group), offset);
  });
  return item.kind === "value" && item.terms.length > 1 ? hideCarries(digits, 2 ** config.digitBits) : digits;
}

/** An output's items, group by group. */
export function radixField(config: RadixConfig, output: Output): Field {
  const items = config.fields[JSON.stringify(output)].map((index) => config.items[index]);
  return {
    digits: digitsOfItem(config, items[0]),
    base: 2 ** config.digitBits,
    items: times(config.grid.lanes, (group) => items.map((item) => () => digitsFor(config, item, group))),
  };
}
