import type { PlannedJob } from "@blindrank/server-engine/hosting";
import { BlindrankError } from "@blindrank/shared-protocol";

export interface JobLimits {
  readonly memoryBytes: number;
  readonly maxJobSeconds: number;
}

/** By the planner's estimates, so that a job is refused before any key is made for it. */
export function checkJobLimits({ plan, leastBytes }: PlannedJob, { memoryBytes, maxJobSeconds }: JobLimits): void {
  const refuse = (needed: number, limit: number, unit: string): never => {
    const message = `The job needs about ${Math.ceil(needed)} ${unit}, and this server allows ${Math.floor(limit)}.`;
    throw new BlindrankError("TOO_LARGE", `${message} Use fewer or narrower values, or raise the server's limit.`);
  };
  if (leastBytes > memoryBytes) refuse(leastBytes / 1e6, memoryBytes / 1e6, "MB of memory");
  if (plan.seconds > maxJobSeconds) refuse(plan.seconds, maxJobSeconds, "seconds");
}
