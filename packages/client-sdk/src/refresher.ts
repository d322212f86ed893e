// The key holder's end of a job's refreshes. It answers those of the plan that it checked, and no others.
import {
  BlindrankError,
  CHUNK_BYTES,
  type Plan,
  type RefreshRequest,
  refreshBytes,
  refreshName,
  refreshReplyFormat,
  refreshRequestFormat,
  sha256,
} from "@blindrank/shared-protocol";
import type { KeyHolder } from "./keys/holder.ts";
import { checkPlan } from "./plan-check.ts";

/** A server starts a job again after a restart. More runs than this, and it is only making the key holder work. */
const MAX_RUNS = 8;

function refuse(fault: string): never {
  throw new BlindrankError(
    "UNSAFE_PLAN",
    `The server's refresh is refused: ${fault}. Use a server that you trust to run blindrank unchanged.`,
  );
}

interface Run {
  readonly name: string;
  /** By the name of a shape, how many more refreshes may have it. */
  readonly left: Map<string, number>;
  next: number;
}

export class Refresher {
  /** Of the requests that were answered, and of their replies. */
  readonly total = { refreshes: 0, bytes: 0 };
  readonly #plan: ReturnType<typeof checkPlan>;
  readonly #holder: KeyHolder;
  readonly #keySet: string;
  readonly #runs = new Set<string>();
  #run: Run | undefined;
  #last: { hash: string; reply: Promise<Uint8Array> } | undefined;

  constructor(plan: Plan, holder: KeyHolder, keySet: string) {
    this.#plan = checkPlan(plan);
    this.#holder = holder;
    this.#keySet = keySet;
  }

  /** The very same request again gets the very same reply. Any other gets new masks. */
  async answer(bytes: Uint8Array): Promise<Uint8Array> {
    const request = refreshRequestFormat.decode(bytes);
    const hash = await sha256(bytes);
    if (this.#last?.hash !== hash) {
      this.#allow(request);
      this.#last = { hash, reply: this.#reply(request, bytes.length) };
    }
    return this.#last.reply;
  }

  #allow({ run: name, sequence, ringDimension, items }: RefreshRequest): void {
    const { refreshShapes = [] } = this.#plan;
    if (ringDimension !== this.#plan.ringDimension) refuse("it is in another ring than the plan");
    if (this.#run?.name !== name) {
      if (this.#runs.has(name)) refuse("it belongs to a run of the job that has since started again");
      if (this.#runs.size === MAX_RUNS) refuse(`the job has already started ${MAX_RUNS} times`);
      this.#runs.add(name);
      this.#run = { name, left: new Map(refreshShapes.map((shape) => [refreshName(shape), shape.count])), next: 0 };
    }
    const run = this.#run;
    if (sequence < run.next) refuse("its number has been used before");
    run.next = sequence + 1;
    for (const shape of items.map(refreshName)) {
      const left = run.left.get(shape) ?? 0;
      if (left === 0) refuse(`the plan has no more refreshes of ${shape}`);
      run.left.set(shape, left - 1);
    }
    const up = items.reduce((sum, item) => sum + refreshBytes(ringDimension, item).up, 0);
    if (up > CHUNK_BYTES) refuse("its reply would not fit one message");
  }

  async #reply({ items, ...heading }: RefreshRequest, requestBytes: number): Promise<Uint8Array> {
    const refreshed = await this.#holder.refresh(this.#plan.chain, items);
    const reply = refreshReplyFormat.encode({ ...heading, keySet: this.#keySet, items: refreshed });
    this.total.refreshes += items.length;
    this.total.bytes += requestBytes + reply.length;
    return reply;
  }
}
