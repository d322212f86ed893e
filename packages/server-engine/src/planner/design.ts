// Completes one configuration: its depth, its keys and its cost.

import { blockBytes, Parameters, packedBytes } from "@blindrank/ckks";
import { MAX_BIT_INPUTS, MAX_INPUTS, PRIVATE_MASK_GAP } from "@blindrank/shared-protocol";
import { arithmeticCost, inRing } from "../evaluator/cost.ts";
import { OutOfPrimes } from "../evaluator/evaluator.ts";
import { MAX_WRAP_ODDS } from "../evaluator/noise.ts";
import { inputCount } from "../inputs/registry.ts";
import type { BaseConfig } from "../methods/method.ts";
import { methodOf } from "../methods/registry.ts";
import type { Problem } from "../query/problem.ts";
import { chooseKeys, KEY_BYTE_COST, type KeyChoice, MAX_DIGITS } from "./keys.ts";
import { leastBlocks, MAX_HEAP_BYTES } from "./memory.ts";
import { minimisesWhole, uploadByteCost } from "./rates.ts";
import { type Refreshes, refreshesOf } from "./refreshes.ts";
import { specimensOf, type Trace, traceJob } from "./trace.ts";

/** For each version of the layout: the most ciphertexts and bytes of a job, and the limbs that stored ones keep spare. */
export const INPUT_LIMITS = {
  1: { count: MAX_INPUTS, bytes: 1.25 * 2 ** 30, spareLimbs: 3 },
  // A later circuit can have bits refreshed, so they keep just what a job of many more ranks needs.
  2: { count: MAX_BIT_INPUTS, bytes: 12 * 2 ** 30, spareLimbs: 1 },
  3: { count: MAX_BIT_INPUTS, bytes: 12 * 2 ** 30, spareLimbs: 0 },
  4: { count: MAX_INPUTS, bytes: 2 ** 29, spareLimbs: 0 },
  5: { count: MAX_INPUTS, bytes: 2 ** 29, spareLimbs: 0 },
} as const;

/**
 * A trustee's private mask hides a message to within Σ|mᵢ| over twice the mask, where the odds of a wrap are that sum over
 * the modulus. So this keeps the statistical distance of all a report's refreshes within 2⁻⁴¹.
 */
const MAX_TRUSTEES_WRAP_ODDS = 2 ** (-41 - (PRIVATE_MASK_GAP - 1));

/** How a request will be computed. */
export interface Design extends Trace, Problem {
  readonly keys: KeyChoice;
  /** How many primes of the chain are in use, special ones too. */
  readonly primes: number;
  /** In transforms at the cost ring. */
  readonly cost: number;
  readonly inputBytes: number;
  readonly refreshes: Refreshes;
}

function traceExactly(chain: Parameters, config: BaseConfig): Trace | undefined {
  const specimens = specimensOf(config);
  try {
    const generous = chain.primes.length;
    const limbs =
      methodOf(config).inputLimbs?.(config) ?? generous - traceJob(chain, config, specimens, generous).spareLimbs;
    // A client wants one prime above the input, which encryption under a public key uses.
    return limbs < generous ? traceJob(chain, config, specimens, limbs) : undefined;
  } catch (error) {
    if (error instanceof OutOfPrimes) return undefined;
    throw error;
  }
}

/** The spare limbs are of use only if the chain has special primes left above them. */
function storableLimbs({ primes }: Parameters, spareLimbs: number): number {
  return Math.floor(((primes.length - 1) * MAX_DIGITS) / (MAX_DIGITS + 1)) - spareLimbs;
}

/** Undefined if the configuration does not fit its ring. */
export function complete(problem: Problem, ringDimension: number, config: BaseConfig | undefined): Design | undefined {
  const chain = Parameters.standard(ringDimension);
  const traced = config && traceExactly(chain, config);
  if (!traced) return undefined;
  const limits = INPUT_LIMITS[config.layout.version];
  const refreshes = refreshesOf(traced);
  const maxOdds = problem.request.report?.parties ? MAX_TRUSTEES_WRAP_ODDS : MAX_WRAP_ODDS;
  if (config.layout.groups * config.layout.parts > limits.count || refreshes.wrapOdds > maxOdds) return undefined;

  const { request } = problem;
  const { storage } = request;
  const { groups } = config.layout;
  const { limbs } = traced.shapes.input;
  if (storage && limbs > (storage.stored?.limbs ?? storableLimbs(chain, limits.spareLimbs))) return undefined;
  const inputBytes =
    groups *
    inputCount(traced.config) *
    packedBytes(ringDimension, request.encryption === "public" ? 2 * limbs : limbs);
  const programs = traced.programs.map(({ program, count }) => ({ program, count: count * groups }));
  // A packed limb of a key becomes two blocks.
  const spareBlocks = MAX_HEAP_BYTES / blockBytes(ringDimension) - leastBlocks(traced);
  const room = packedBytes(ringDimension, spareBlocks / 2);
  const price = minimisesWhole(request) && refreshes.count === 0 ? uploadByteCost(request) : KEY_BYTE_COST;
  const keys = (storage || inputBytes <= limits.bytes) && room > 0 && chooseKeys(chain, programs, room, price);
  if (!keys) return undefined;

  const primes = Math.max(
    limbs + 1,
    ...refreshes.shapes.map(({ to }) => to),
    ...keys.specs.map((spec) => spec.limbs + spec.specialLimbs),
  );
  const arithmetic = programs.reduce((sum, { program, count }) => sum + count * arithmeticCost(program), 0);
  const cost = keys.cost + inRing(arithmetic, ringDimension);
  return { ...traced, ...problem, keys, primes, cost, inputBytes, refreshes };
}
