// What Microsoft SEAL costs as the key holder, beside the built-in one.
import { isRight } from "./reference.ts";
import type { Round } from "./seal-process.ts";
import { hear, Site } from "./site.ts";
import { parseJob } from "./speed.ts";
import { megabytes, startTable, verdict } from "./table.ts";

const JOBS = "rank:128,sort:128";

const clientSeconds = ({ report: { seconds } }: Round): number => seconds.keygen + seconds.encrypt + seconds.decrypt;

export async function benchmarkSeal(
  names: string | undefined,
  values: readonly number[],
  threads: number,
): Promise<boolean> {
  const jobs = (names ?? JOBS).split(",").map((name) => parseJob(name, values));
  console.log("\nA new process does each job twice, each time with a new key set. Loading is what the first key set");
  console.log("takes longer than the second, and contexts the same for the job. The other times are the second's.");
  const steps = ["Loading", "Key set", "Contexts", "Keys", "Encrypt", "Decrypt"].map((step) => `${step}, s`);
  const print = startTable(["Job", "Crypto", ...steps, "Client peak, MB", "Answer"]);
  let allRight = true;
  for (const job of jobs) {
    for (const crypto of ["builtin", "seal"]) {
      const { rounds, peakBytes } = await Site.use(async (site) => {
        const { endpoint } = await site.startServer(threads, { data: undefined });
        const client = site.fork("seal", [JSON.stringify({ options: { ...endpoint, crypto }, job })]);
        return hear<{ rounds: Round[]; peakBytes: number }>(client);
      });
      const [cold, warm] = rounds;
      const { keygen, encrypt, decrypt } = warm.report.seconds;
      const [loading, contexts] = [cold.keySetSeconds - warm.keySetSeconds, clientSeconds(cold) - clientSeconds(warm)];
      const times = [loading, warm.keySetSeconds, contexts, keygen, encrypt, decrypt].map((time) => time.toFixed(2));
      const right = rounds.every(({ report }) =>
        job.vectors.every((vector, i) => isRight(vector, job.query, report.result[i])),
      );
      print([job.name, crypto, ...times, megabytes(peakBytes), verdict(right)]);
      allRight &&= right;
    }
  }
  return allRight;
}
