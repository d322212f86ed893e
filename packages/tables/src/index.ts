export type { Column, ColumnInfo, DateStyle, NumberColumn, ReadOptions } from "./column.ts";
export { formatDate } from "./dates.ts";
export { MAX_FILE_BYTES } from "./decode.ts";
export { TableError } from "./error.ts";
export { openFile, readLabels, readNumbers, type TableFile } from "./file.ts";
export { formatNumber, type OutputCell, writeCsv } from "./write.ts";
