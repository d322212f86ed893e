import type { PackedCiphertext } from "@blindrank/shared-protocol";
import { familyOf } from "../../circuit/context.ts";
import { workspaceBlocks } from "../../evaluator/cost.ts";
import type { SwitchingKey } from "../../evaluator/encrypted/key-switch.ts";
import { allocatePair } from "../../evaluator/encrypted/workspace.ts";
import type { Program } from "../../evaluator/program.ts";
import { MAX_TEAM, namesOf, taskBlocks } from "../../planner/memory.ts";
import { programOf, type Setting, type Task } from "../../planner/tasks.ts";
import type { Room } from "../job/blobs.ts";
import type { Backend } from "../job/execute.ts";
import type { KeyCache } from "./key-cache.ts";
import { type Pool, settle } from "./pool.ts";
import { readAhead, share } from "./rooms.ts";
import { Store } from "./store.ts";

/** What a job has while the turn is its own. */
export interface Machinery {
  readonly pool: Pool;
  readonly keyCache: KeyCache;
  readonly keys: readonly SwitchingKey[];
}

export interface ThreadedJob {
  readonly setting: Setting;
  readonly input: (index: number, room: Room) => Promise<PackedCiphertext>;
  /** The heap stays within this many blocks, unless a single task needs more. */
  readonly budget: number;
  /** Throws if the job has been cancelled. */
  readonly checkpoint: () => void;
}

/** Runs tasks in waves: one thread each while there are enough of them, and teams that split the limbs otherwise. */
export class ThreadedBackend implements Backend<PackedCiphertext> {
  #pool: Pool;
  #keyCache: KeyCache;
  #keys: readonly SwitchingKey[];
  readonly #job: ThreadedJob;
  readonly #store: Store;
  #setting: Setting;

  constructor({ pool, keyCache, keys }: Machinery, job: ThreadedJob) {
    this.#keys = keys;
    this.#pool = pool;
    this.#keyCache = keyCache;
    this.#job = job;
    this.#setting = job.setting;
    this.#store = new Store(keyCache.heap, pool.memory, keyCache.ringDimension, job.setting.shapes);
  }

  get width(): number {
    return this.#pool.size;
  }

  async begin(setting: Setting): Promise<void> {
    this.#setting = setting;
    await this.#pool.askAll("prepare", () => ({ setting, keys: this.#keys }));
  }

  load(inputs: readonly { name: string; index: number }[]): Promise<void> {
    return readAhead(
      inputs,
      this.#keyCache.rooms,
      ({ index }, room) => this.#job.input(index, room),
      ({ name }, ciphertext, room) => this.#put(name, ciphertext, room),
    );
  }

  put(name: string, ciphertext: PackedCiphertext): Promise<void> {
    return this.#put(name, ciphertext, this.#keyCache.rooms[0]);
  }

  async #put(name: string, ciphertext: PackedCiphertext, room: Room): Promise<void> {
    this.#job.checkpoint();
    const { heap } = this.#keyCache;
    const { named, blank } = await this.#store.fetch([name], this.#job.budget);
    const [value] = named.values();
    const [pair, sum] = blank.length > 0 ? [value] : [allocatePair(heap, value[0].length), value];
    const packed = share(ciphertext, room);
    try {
      await this.#pool.askAll("loadCiphertext", (seat) => ({ packed, pair, sum, seat }));
    } finally {
      if (sum) heap.free(pair.flat());
    }
  }

  async run(tasks: readonly Task[]): Promise<number> {
    this.#job.checkpoint();
    const { heap } = this.#keyCache;
    const programs = this.#nextWave(tasks);
    const size = this.#teamSize(programs.length);
    const specs = this.#keys.map(({ spec }) => spec);
    const sizes = programs.map((program) => workspaceBlocks(program, specs, size));
    const limit = this.#job.budget - sizes.reduce((sum, blocks) => sum + blocks, 0);
    const { named, blank } = await this.#store.fetch(programs.flatMap(namesOf), limit);
    if (blank.length > 0) await this.#pool.askAll("clear", (seat) => ({ blocks: blank, seat }));
    const workspaces = sizes.map((blocks) => heap.allocate(blocks));
    try {
      const orders = workspaces.flatMap((workspace, team) =>
        Array.from({ length: size }, (_, member) => ({
          task: tasks[team],
          team,
          seat: { size, member },
          named,
          workspace,
        })),
      );
      await settle(orders.map((order, thread) => this.#pool.ask(thread, "run", order)));
    } finally {
      // In reverse, so that the next wave gets the same blocks in the same order, and touches no new pages.
      heap.free(workspaces.flat().reverse());
    }
    return programs.length;
  }

  async unload(name: string): Promise<PackedCiphertext> {
    const [pair] = (await this.#store.fetch([name], this.#job.budget)).named.values();
    return this.#pool.ask(0, "unloadCiphertext", { pair, scale: this.#setting.shapes[familyOf(name)].scale });
  }

  forget(unwanted: (name: string) => boolean): Promise<void> {
    return this.#store.forget(unwanted);
  }

  /** Gives up all its memory. Only `resume` and `close` may follow. */
  suspend(): Promise<void> {
    return this.#store.vacate();
  }

  async resume({ pool, keyCache, keys }: Machinery): Promise<void> {
    [this.#pool, this.#keyCache, this.#keys] = [pool, keyCache, keys];
    this.#store.moveTo(keyCache.heap, pool.memory);
    await this.begin(this.#setting);
  }

  close(): Promise<void> {
    return this.#store.close();
  }

  #teamSize(teams: number): number {
    return Math.min(MAX_TEAM, Math.floor(this.#pool.size / teams));
  }

  /** As many tasks as there are threads and room for, but no more than divides the threads without leaving many idle. */
  #nextWave(tasks: readonly Task[]): Program[] {
    const { setting, budget } = this.#job;
    const specs = this.#keys.map(({ spec }) => spec);
    let room = budget - (this.#keyCache.heap.blocksInUse - this.#store.blocks);
    const wave: Program[] = [];
    for (const task of tasks.slice(0, this.#pool.size)) {
      const program = programOf(this.#setting, task);
      room -= taskBlocks(program, setting.shapes, specs, this.#teamSize(wave.length + 1));
      if (wave.length > 0 && room < 0) break;
      wave.push(program);
    }
    const busy = (teams: number): number => teams * this.#teamSize(teams);
    while (wave.length > 1 && busy(wave.length) < 0.75 * this.#pool.size) wave.pop();
    return wave;
  }
}
