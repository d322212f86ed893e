// The words through which threads wait for each other.

import type { Team } from "../../evaluator/encrypted/team.ts";
import { MAX_THREADS } from "../../planner/memory.ts";

const STOP = 0;
const LOCK = 1;
/** Each team has a cache line to itself. */
const WORDS_PER_TEAM = 16;
const [NEXT, ARRIVED, ROUND] = [0, 1, 2];
/** Members mostly arrive within a millisecond of each other, and in a virtual machine sleeping and waking can take as long. */
const SPINS = 200_000;
/** How soon a sleeping member notices that the job has stopped. */
const POLL_MS = 20;

export function createSignals(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * WORDS_PER_TEAM * (MAX_THREADS + 1)));
}

/** Makes every thread leave its task at its next loop. `signals.fill(0)` undoes it, once they all have. */
export function stop(signals: Int32Array): void {
  Atomics.store(signals, STOP, 1);
}

class Stopped extends Error {
  override readonly name = "Stopped";
}

/** A function of its own, since V8 optimises it at once, and would do so again for each branch around it. */
function spinWhile(own: Int32Array, round: number): void {
  for (let spin = 0; spin < SPINS && Atomics.load(own, ROUND) === round; ) spin++;
}

export class ThreadTeam implements Team {
  readonly size: number;
  readonly member: number;
  readonly #signals: Int32Array;
  readonly #own: Int32Array;

  constructor(signals: Int32Array, team: number, size: number, member: number) {
    this.size = size;
    this.member = member;
    this.#signals = signals;
    this.#own = signals.subarray(WORDS_PER_TEAM * (team + 1));
  }

  forEach(count: number, work: (index: number) => void): void {
    this.#checkStop();
    for (let index = Atomics.add(this.#own, NEXT, 1); index < count; index = Atomics.add(this.#own, NEXT, 1))
      work(index);
    this.#meet();
  }

  exclusively(work: () => void): void {
    while (Atomics.exchange(this.#signals, LOCK, 1) === 1) this.#checkStop();
    try {
      work();
    } finally {
      Atomics.store(this.#signals, LOCK, 0);
    }
  }

  /** A barrier. The last to arrive makes the counters ready for the next loop. */
  #meet(): void {
    const own = this.#own;
    const round = Atomics.load(own, ROUND);
    if (Atomics.add(own, ARRIVED, 1) === this.size - 1) {
      Atomics.store(own, NEXT, 0);
      Atomics.store(own, ARRIVED, 0);
      Atomics.add(own, ROUND, 1);
      Atomics.notify(own, ROUND);
      return;
    }
    spinWhile(own, round);
    while (Atomics.load(own, ROUND) === round) {
      this.#checkStop();
      Atomics.wait(own, ROUND, round, POLL_MS);
    }
  }

  #checkStop(): void {
    if (Atomics.load(this.#signals, STOP) !== 0) throw new Stopped();
  }
}
