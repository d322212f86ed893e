import type { Address, Allocator, Ring } from "@blindrank/ckks";
import type { Team } from "./team.ts";

/** c0 and c1, transformed, with every residue multiplied by 2³² (Montgomery's form). */
export type Pair = readonly [Address[], Address[]];

export function allocatePair(allocator: Allocator, limbs: number): Pair {
  return [allocator.allocate(limbs), allocator.allocate(limbs)];
}

/** A fixed set of blocks. Members of a team each hold a copy and make the same calls, so they get the same answers. */
export class BlockList implements Allocator {
  readonly #blocks: Address[];

  constructor(blocks: readonly Address[]) {
    this.#blocks = [...blocks].reverse();
  }

  get room(): number {
    return this.#blocks.length;
  }

  allocate(count: number): Address[] {
    if (count > this.#blocks.length) throw new Error("A task outgrew its workspace.");
    return this.#blocks.splice(this.#blocks.length - count).reverse();
  }

  free(blocks: readonly Address[]): void {
    this.#blocks.push(...blocks);
  }
}

/** What one thread needs to work on ciphertexts with its team. */
export class Workspace {
  readonly ring: Ring;
  readonly team: Team;
  readonly allocator: BlockList;
  readonly #temporary: Address[] = [];

  constructor(ring: Ring, team: Team, allocator: BlockList) {
    this.ring = ring;
    this.team = team;
    this.allocator = allocator;
  }

  /** Blocks that the whole team sees, until the enclosing `scope` ends. */
  shared(count: number): Address[] {
    const blocks = this.allocator.allocate(count);
    this.#temporary.push(...blocks);
    return blocks;
  }

  /** How many more blocks `own` can give. */
  get ownRoom(): number {
    return Math.floor(this.allocator.room / this.team.size);
  }

  /** Blocks for this thread alone, until the enclosing `scope` ends. */
  own(count: number): Address[] {
    const { size, member } = this.team;
    return this.shared(count * size).slice(count * member, count * (member + 1));
  }

  scope<Result>(work: () => Result): Result {
    const mark = this.#temporary.length;
    const result = work();
    this.allocator.free(this.#temporary.splice(mark));
    return result;
  }
}
