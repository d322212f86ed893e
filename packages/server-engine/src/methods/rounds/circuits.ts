import { seriesInputScale } from "../../approximation/paterson-stockmeyer.ts";
import { type Context, times } from "../../circuit/context.ts";
import { digitSpan } from "../../circuit/packing.ts";
import type { Ciphertext } from "../../evaluator/evaluator.ts";
import { compareDigit } from "../../gadgets/compare.ts";
import { emit, lowerForResult, weighForResult } from "../../gadgets/emit.ts";
import { CLEAN_DEPTH, cleanMask } from "../../gadgets/one-hot.ts";
import { PICK_DEPTH, pickDigits } from "../../gadgets/pick.ts";
import { evaluateStep } from "../../gadgets/step.ts";
import { mergeDigits } from "../../gadgets/verdict.ts";
import { digitsOf } from "../../inputs/registry.ts";
import { pattern, sumAlongRows, sumRows, sumWindow } from "../../matrix/grid.ts";
import { transpose } from "../../matrix/tiles.ts";
import { direction, rankOffset, tieSign } from "../../query/ordering.ts";
import { answerRows, type RoundsConfig } from "./config.ts";

/** A heat's winners await the rescales of a cubed mask, of their transposition, and of the mask that places them. */
const WINNER_PRIMES = CLEAN_DEPTH + PICK_DEPTH + 2;

type At<Value> = (row: number, column: number, lane: number) => Value;

/** Contenders against the opponents of the rows. */
interface Match {
  /** One digit of the contenders less that of the opponents, with an offset. */
  readonly difference: (part: number, offset: At<number>) => Ciphertext;
  /** The row in which a slot's contender is the opponent. Undefined where there is no contender. */
  readonly home: At<number | undefined>;
  readonly hasOpponent: At<boolean>;
}

/** −1 where the contender comes before all its opponents, and 1 elsewhere. */
function play({ evaluator, config }: Context<RoundsConfig>, { difference, home, hasOpponent }: Match): Ciphertext {
  const { grid, layout, ordering, digitParts } = config;
  // A missing opponent's digits are 0, and this puts it behind every contender.
  const forfeit = ordering.descending ? Math.floor(layout.base / 2) + 1 : -Math.ceil(layout.base / 2);
  const offsetOf =
    (part: number): At<number> =>
    (row, column, lane) => {
      const own = home(row, column, lane);
      if (own === undefined) return 0;
      const tie = part === 0 ? tieSign(ordering, row < own) / 2 : 0;
      return (hasOpponent(row, column, lane) ? tie : forfeit) / digitSpan(config);
    };
  const { sign } = mergeDigits(evaluator, [0, digitParts], (part) =>
    compareDigit(evaluator, difference(part, offsetOf(part)), config.comparison),
  );
  const tallies = sumRows(evaluator, grid, sign);
  return evaluateStep(evaluator, grid, config.step, config.realTallies ? evaluator.realPart(tallies) : tallies, {
    slope: direction(ordering) / 2,
    intercept: (row, column, lane) =>
      home(row, column, lane) === undefined ? undefined : rankOffset(grid.rows, ordering) - 1.5,
  });
}

/** Adds the winners among a tile's contenders to those of the other tiles: their digits, and their rows. */
export function heats(context: Context<RoundsConfig>, tile: number): void {
  const { evaluator, config } = context;
  const { grid, count, digitParts } = config;
  const exists = (member: number, lane: number): boolean => member < grid.rows && lane * grid.rows + member < count;
  const memberAt = (column: number): number => tile * grid.columns + column;
  const contenders: Ciphertext[] = [];
  const beaten = play(context, {
    difference(part, offset) {
      const digits = evaluator.times(digitsOf(config.source).column(context, 0, part), 1 / digitSpan(config));
      const scale = digits.scale * evaluator.divisor(digits.limbs);
      contenders[part] = transpose(evaluator, grid, digits, { index: 0, period: 1 }, tile, scale);
      return evaluator.subtract(evaluator.rescale(contenders[part], 1), digits, pattern(grid, offset));
    },
    home: (_, column, lane) => (exists(memberAt(column), lane) ? memberAt(column) : undefined),
    hasOpponent: (row, _, lane) => exists(row, lane),
  });
  const mask = cleanMask(evaluator, beaten);
  contenders.forEach((digits, part) => {
    context.write(pickDigits(evaluator, mask, digits, 1), "heat winners", part);
  });
  if (!config.wantsIndex) return;
  const members = pattern(grid, (_, column) => (memberAt(column) % grid.rows) / grid.rows - 0.5);
  context.write(evaluator.weigh(mask, members, mask.scale * contenders[0].scale), "heat winners", digitParts);
}

/**
 * One part of the heats' winners, as the two sides of the final, in the last column. They start in the first column
 * of every row, and a window that spreads a lone entry leftwards covers the last column of the row above.
 */
function finalists(context: Context<RoundsConfig>, part: number): { contenders: Ciphertext; opponents: Ciphertext } {
  const { evaluator, config } = context;
  const { grid } = config;
  const winners = sumAlongRows(evaluator, grid, context.read("heat winners", part));
  const scale =
    seriesInputScale(evaluator, winners.limbs - WINNER_PRIMES) * evaluator.divisor(winners.limbs, WINNER_PRIMES);
  const keep = (at: At<boolean>): Ciphertext =>
    evaluator.weigh(
      winners,
      pattern(grid, (row, column, lane) => Number(column === 0 && at(row, column, lane))),
      scale,
    );
  const diagonal = keep((row, _, lane) => row === (lane + 1) % grid.rows);
  return {
    contenders: evaluator.rescale(
      evaluator.rotate(
        keep(() => true),
        grid.lanes,
      ),
      WINNER_PRIMES,
    ),
    opponents: evaluator.rescale(sumWindow(evaluator, diagonal, 1, 2 * grid.lanes), WINNER_PRIMES),
  };
}

export function final(context: Context<RoundsConfig>): void {
  const { evaluator, config } = context;
  const { grid, count, digitParts } = config;
  const [lastColumn, heatCount] = [grid.columns - 1, Math.ceil(count / grid.rows)];
  const sides = times(digitParts, (part) => finalists(context, part));
  const beaten = play(context, {
    difference: (part, offset) =>
      evaluator.subtract(sides[part].contenders, sides[part].opponents, pattern(grid, offset)),
    home: (_, column, lane) => (column === lastColumn && lane < heatCount ? lane : undefined),
    hasOpponent: (row) => row < heatCount,
  });
  const mask = cleanMask(evaluator, lowerForResult(context, "winners", beaten));
  const pick = (digits: Ciphertext, span: number): Ciphertext => pickDigits(evaluator, mask, digits, span);
  const answer = (picked: Ciphertext, home: number): void => {
    const kept = pattern(grid, (row, column, lane) => Number(row === home && column === lastColumn && lane === 0));
    const weighed = weighForResult(context, "winners", sumWindow(evaluator, picked, 1, grid.lanes), kept);
    emit(context, weighed, { result: 0, shift: 0 });
  };

  if (config.wantsValue)
    for (const [part, { contenders }] of sides.entries()) answer(pick(contenders, digitSpan(config)), part);
  if (!config.wantsIndex) return;
  const member = pick(finalists(context, digitParts).contenders, grid.rows);
  answer(member, answerRows(config).member);
  const lanes = pattern(grid, (_, __, lane) => lane - grid.rows / 2);
  answer(evaluator.weigh(mask, lanes, member.scale), answerRows(config).heat);
}
