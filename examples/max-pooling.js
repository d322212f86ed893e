// Max pooling, as in a convolutional network. All the windows share ciphertexts, and so the cost of one job.
import { connect } from "blindrank/client";
import { startServer } from "blindrank/server";

const WINDOW = 3;
// A made-up image, with a brightness from 0 to 9 in each pixel.
const image = [
  [0, 1, 0, 2, 5, 3, 0, 0, 1],
  [1, 3, 2, 6, 9, 7, 2, 1, 0],
  [0, 2, 1, 4, 8, 8, 4, 1, 0],
  [0, 0, 0, 1, 3, 6, 7, 3, 1],
  [0, 0, 0, 0, 1, 2, 5, 8, 4],
  [0, 0, 0, 0, 0, 1, 2, 6, 8],
];

const starts = (size) => Array.from({ length: size / WINDOW }, (_, i) => i * WINDOW);
const [tops, lefts] = [starts(image.length), starts(image[0].length)];
const windows = tops.flatMap((top) =>
  lefts.map((left) => image.slice(top, top + WINDOW).flatMap((row) => row.slice(left, left + WINDOW))),
);

const server = await startServer({ port: 0 });
try {
  const client = await connect({ url: server.url, token: server.token });
  const maxima = await client.batch(windows, { type: "max" }, { format: { min: 0, max: 9, step: 1 } });
  const pooled = tops.map((_, row) => maxima.slice(row * lefts.length, (row + 1) * lefts.length));

  const draw = (rows) => rows.map((row) => row.join(" ")).join("\n");
  console.log(`A made-up image:\n${draw(image)}\n`);
  console.log(`The maximum of each ${WINDOW}×${WINDOW} window:\n${draw(pooled)}`);
} finally {
  await server.close();
}
