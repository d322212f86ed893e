// The assignment step of k-means. The server has the centres, and the client learns the nearest to each of its points.
import { connect, prepareScores } from "blindrank/client";
import { startServer } from "blindrank/server";

// The centres and the points are made up. The last point is as near to centre 0 as to centre 1, so it may get either.
const centres = [
  [2, 2],
  [8, 2],
  [5, 8],
];
const points = [
  [1, 1.5],
  [9, 3],
  [4.5, 9],
  [3, 2.5],
  [6, 6],
  [7, 0.5],
  [0, 10],
  [5, 1],
];

const models = { centres: { kind: "distance", points: centres, range: { min: 0, max: 10 } } };
const server = await startServer({ port: 0, models });
try {
  const client = await connect({ url: server.url, token: server.token });
  const query = { type: "argmin" };
  const plan = await client.plan(prepareScores("centres", points, query));
  const nearest = await client.score("centres", points, query);

  console.log("The nearest centre to each made-up point");
  console.log(`Resolution: ${plan.model.resolution.toPrecision(4)} (squared distances closer than this may swap)`);
  for (const [i, point] of points.entries()) console.log(`${point.join(", ")} → ${nearest[i]}`);
} finally {
  await server.close();
}
