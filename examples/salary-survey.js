// The quartiles of salaries that nobody holds together. The salaries are made up.
// A real survey needs a far larger minimum: the quartiles of a few entries say much about each.
import { connect, KeySet, openCollection } from "blindrank/client";
import { startServer } from "blindrank/server";

const salaries = [61_250, 48_300, 135_000, 52_775];
const quartiles = { type: "quantile", q: [0.25, 0.5, 0.75] };

const server = await startServer({ port: 0 });
try {
  const keys = KeySet.generate();
  const organiser = await connect({ url: server.url, token: server.token, keys });
  const { link } = await organiser.collections.create({
    title: "Yearly salary",
    format: { min: 0, max: 1_000_000, step: 1 },
    capacity: 4,
    minimum: 4,
    allow: [quartiles],
  });

  // Each contributor needs only the link, and would run this on a machine of their own.
  for (const salary of salaries) await (await openCollection(link)).submit(salary);

  const [[lower, median, upper]] = await (await openCollection(link)).query(keys, [quartiles]);

  console.log(`A survey of ${salaries.length} made-up salaries`);
  console.log(`Lower quartile: ${lower}`);
  console.log(`Median: ${median}`);
  console.log(`Upper quartile: ${upper}`);
} finally {
  await server.close();
}
