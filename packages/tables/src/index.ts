export type { Column, ReadOptions } from "./column.ts";
export { MAX_FILE_BYTES } from "./decode.ts";
export { TableError } from "./error.ts";
export { readLabels } from "./labels.ts";
export { readNumbers } from "./numbers.ts";
