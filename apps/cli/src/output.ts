// Results go to stdout, and everything else to stderr.
import type { Progress, Report } from "@blindrank/client-sdk";
import { SingleBar } from "cli-progress";

const STAGES: Readonly<Record<Progress["stage"], string>> = {
  keys: "making keys",
  encrypt: "encrypting ",
  evaluate: "evaluating ",
  decrypt: "decrypting ",
};
/** Without a terminal, only a long job reports, one line at a time. */
const LOG_INTERVAL_MS = 10_000;

export function note(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** A user's text cannot move the cursor or start a new line. */
export function plain(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0)} MB`;
}

export function duration(seconds: number): string {
  if (seconds < 120) return `${seconds.toFixed(seconds < 10 ? 2 : 0)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** An answer on one line. An entry of `top` is its position and its value. */
export function inline(answer: unknown): string {
  if (Array.isArray(answer)) return answer.map(inline).join(",");
  if (typeof answer === "object") return answer === null ? "" : Object.values(answer).join(" ");
  return plain(String(answer));
}

/** A list has one line for each item, so that ranks line up with the file's rows. */
export function lines(answer: unknown): string {
  return Array.isArray(answer) ? answer.map(inline).join("\n") : inline(answer);
}

export function summary({ parameters, seconds, bytes, threads, kernels }: Report<unknown>): string {
  return (
    `Evaluated under encryption in ${duration(seconds.evaluate)} on ${threads} thread${threads > 1 ? "s" : ""} ` +
    `(${kernels} kernels, ring ${parameters.ringDimension}, 128-bit security, ${megabytes(bytes.keys)} of keys).`
  );
}

export function progressMeter(): { update(progress: Progress): void; stop(): void } {
  if (!process.stderr.isTTY) {
    let last = performance.now();
    const update = ({ stage, fraction }: Progress): void => {
      if (performance.now() - last < LOG_INTERVAL_MS) return;
      last = performance.now();
      note(`${STAGES[stage]} ${Math.floor(100 * fraction)}%`);
    };
    return { update, stop() {} };
  }
  const bar = new SingleBar({
    format: "{stage} {bar} {percentage}%",
    stream: process.stderr,
    clearOnComplete: true,
    linewrap: true,
  });
  bar.start(1, 0, { stage: "planning   " });
  return { update: ({ stage, fraction }) => bar.update(fraction, { stage: STAGES[stage] }), stop: () => bar.stop() };
}
