/** A client's name for a file, made fit for messages and summaries. */
export function printableName(name: string): string {
  return name.replace(/\p{Cc}/gu, '?').slice(0, 1024);
}
