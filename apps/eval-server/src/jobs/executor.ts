import type { JobOptions, Outcome } from "@blindrank/server-engine";
import type { Blob, Outline, Supplies } from "@blindrank/server-engine/hosting";

/** A stored blob, whose id is its hash. */
export interface StoredBlob extends Blob {
  readonly id: string;
}

/** What runs jobs: this machine's threads, or workers elsewhere. */
export interface Executor {
  evaluate(schedule: Outline["schedule"], supplies: Supplies<StoredBlob>, options: JobOptions): Promise<Outcome>;
  close(): Promise<void>;
}
