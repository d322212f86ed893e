// Says so before a long job begins, while it still costs nothing to stop.
import type { Plan, Request } from "@blindrank/client-sdk";
import { GROUPABLE_TYPES } from "@blindrank/shared-protocol";
import { duration, megabytes } from "./output.ts";

const LONG_SECONDS = 60;
/** Fewer levels than this leave little to round away. */
const FEW_LEVELS = 256;

/** Without a request, the values are stored, and cannot be sent in another way. */
function curesFor({ kernels, linkSeconds = 0 }: Plan, seconds: number, request: Request | undefined): string[] {
  const { input, queries = [], refresh, method = "auto" } = request ?? {};
  const cures: [applies: unknown, cure: string][] = [
    [method !== "auto", "leave --method out, and the cheapest is taken"],
    [refresh === "never", "leave --refresh never out, so that this computer can help the server"],
    [
      queries.some(({ type }) => type !== "mode" && !GROUPABLE_TYPES.includes(type)),
      "ask for a median, quantiles or a histogram, which take far less than ranks or a sort",
    ],
    [input && "levels" in input && input.levels > FEW_LEVELS, "round the values, since each digit takes time"],
    [kernels === "wasm", "give the server its native kernels, with `blindrank kernels build`"],
    [linkSeconds > seconds / 2, "run it on a faster link to the server, and state that with --link-speed"],
    [true, request ? "take fewer rows" : "ask for fewer answers"],
  ];
  return cures.flatMap(([applies, cure]) => (applies ? [cure] : []));
}

/** Undefined for a job of up to a minute. */
export function longJobWarning(plan: Plan, request?: Request): string | undefined {
  const { bytes, wholeSeconds: seconds = plan.seconds + (plan.linkSeconds ?? 0) } = plan;
  if (seconds <= LONG_SECONDS) return undefined;
  const sent = megabytes(bytes.keys + bytes.input + bytes.result + (bytes.refresh ?? 0));
  const cures = curesFor(plan, seconds, request).map((cure) => `\n  - ${cure}`);
  return `This job is planned at about ${duration(seconds)} and ${sent}. To make it cheaper:${cures.join("")}`;
}

export function warnIfLong(say: (warning: string) => void, plan: Plan, request?: Request): void {
  const warning = longJobWarning(plan, request);
  if (warning) say(warning);
}
