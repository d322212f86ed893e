/** `fetch` with the body as a blob. While DevTools listens, Chromium sends one many times faster than an array. */
export const send: typeof fetch = (url, init) =>
  fetch(url, init?.body ? { ...init, body: new Blob([init.body as BlobPart]) } : init);
